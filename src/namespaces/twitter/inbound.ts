import { createHash } from 'node:crypto';
import { type Attributes, required, withDefault } from '../../config/attribute.js';
import type { ElementDefinition } from '../../config/element.js';
import { integer, text } from '../../config/kinds.js';
import { linkTo } from '../../container/build/link.js';
import { source } from '../../container/build/source.js';
import { type Message, message } from '../../messaging/message.js';
import { BackingOff } from '../../protocols/backing-off.js';
import { defaultMetadataStore } from '../../container/build/default-store.js';
import { metadataStore } from '../../stores/kinds.js';
import { type Api, RateLimitExceededException } from './api.js';
import { Cursor, type Listing, type Taken } from './cursor.js';
import { EVENT_FIELDS, type Page, POST_FIELDS, toDirectMessage, toTweet } from './payloads.js';
import { template } from './template.js';

/** An id holds the time of its making, in milliseconds since this. */
const ID_EPOCH = 1_288_834_974_657;
/** The API refuses to search from an id of more than seven days ago. */
const SEARCHABLE = 7 * 86_400_000 - 3_600_000;

const common = {
  ...template,
  id: required(text('The name of the endpoint, and the start of its key in the metadata store.')),
  'metadata-store': metadataStore('Keeps the last id; by default the bean "metadataStore", else memory.'),
  'page-size': withDefault(20, integer('How many to ask for at a time, within what the API allows.', { min: 1 })),
};

type Lister = (api: Api, size: (least: number) => number, query: string) => Promise<Omit<Listing, 'key'>>;

const tweetsIn = (page: Page): Taken[] =>
  (page.data ?? []).map((post) => ({ id: BigInt(post.id), payload: toTweet(post, page) }));

function adapter(name: string, summary: string, lister: Lister, own: Attributes = {}): ElementDefinition {
  return source(name, {
    summary,
    attributes: { ...common, ...own } as typeof common,
    flow: { acknowledges: true, backlog: true },
    async source(values, context) {
      const { 'twitter-template': api, query = '' } = values as typeof values & { query?: string };
      const store = values['metadata-store'] ?? (await defaultMetadataStore(context));
      const server = new BackingOff(linkTo(new URL(api.baseUrl).host, context, 60_000));
      const settings = createHash('sha256').update(JSON.stringify([name, api.baseUrl, api.credentials, query]));
      const create = (): { cursor: Cursor; filling?: Promise<unknown> | undefined } => ({ cursor: new Cursor() });
      const shared = context.carry(`cursor ${settings.digest('hex')}`, create).state;
      const { cursor } = shared;
      const sent = new WeakMap<Message, Taken>();
      let limitedUntil = 0;

      async function fill(): Promise<void> {
        try {
          const key = api.isUser ? `${values.id}.${(await api.me()).id}` : values.id;
          const listing = await lister(api, (least) => Math.min(Math.max(values['page-size'], least), 100), query);
          await cursor.fill({ ...listing, key }, store);
          limitedUntil = 0;
        } catch (error) {
          if (!(error instanceof RateLimitExceededException)) {
            cursor.restart();
            throw error;
          }
          if (limitedUntil !== error.resetsAt)
            context.runtime.log.info({}, `${context.definition.label} waits: ${error.message}`);
          limitedUntil = error.resetsAt;
        }
      }

      return {
        async receive() {
          if (cursor.isEmpty) await (shared.filling ??= server.ask(fill).finally(() => (shared.filling = undefined)));
          for (let item = cursor.take(); item !== undefined; item = cursor.take()) {
            if (item.payload !== undefined) {
              const made = message(item.payload);
              sent.set(made, item);
              return made;
            }
            await cursor.settle(item, store);
          }
          return undefined;
        },
        settle: (made) => cursor.settle(sent.get(made) as Taken, store),
        isExhausted: () => limitedUntil === 0,
      };
    },
  });
}

const sinceId = (since: bigint | undefined): string | undefined => (since ? String(since) : undefined);

function timeline(path: string, least: number): Lister {
  return async (api, size) => {
    const { id } = await api.me();
    const query = { ...POST_FIELDS, max_results: size(least) };
    return {
      page: (since, token) =>
        api.get(`/2/users/${id}/${path}`, { ...query, since_id: sinceId(since), pagination_token: token }),
      payloads: tweetsIn,
    };
  };
}

const search: Lister = (api, size, query) =>
  Promise.resolve({
    page(since, token) {
      const isRecent = Number((since ?? 0n) >> 22n) + ID_EPOCH > Date.now() - SEARCHABLE;
      const from = { since_id: isRecent ? sinceId(since) : undefined, next_token: token };
      return api.get('/2/tweets/search/recent', { query, ...POST_FIELDS, max_results: size(10), ...from });
    },
    payloads: tweetsIn,
  });

/** This endpoint takes no since_id, and lists what the account sent too. */
const directMessages: Lister = async (api, size) => {
  const me = await api.me();
  return {
    page: (_, token) => api.get('/2/dm_events', { ...EVENT_FIELDS, max_results: size(1), pagination_token: token }),
    payloads: (page) =>
      (page.data ?? []).map((event) => ({
        id: BigInt(event.id),
        payload: event.sender_id === me.id ? undefined : toDirectMessage(event, page, me),
      })),
  };
};

export const inboundAdapters = [
  adapter(
    'inbound-channel-adapter',
    'Sends each new post of the home timeline.',
    timeline('timelines/reverse_chronological', 1),
  ),
  adapter(
    'mentions-inbound-channel-adapter',
    'Sends each new post that mentions the account.',
    timeline('mentions', 5),
  ),
  adapter('search-inbound-channel-adapter', 'Sends each new post that a query finds.', search, {
    query: required(text('What to search for, in the syntax of the X API v2.')),
  }),
  adapter('dm-inbound-channel-adapter', 'Sends each new direct message that the account receives.', directMessages),
];
