import { refused, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { badValue, beanOf, flag, instanceOf, scalar, text } from '../../config/kinds.js';
import { HTTP_DEFAULTS } from '../../config/options.js';
import { filePath } from '../../config/resources.js';
import { linkTo } from '../../container/build/link.js';
import { source } from '../../container/build/source.js';
import { toError } from '../../messaging/failures.js';
import { type Message, message } from '../../messaging/message.js';
import { BackingOff } from '../../protocols/backing-off.js';
import { RequestFactory } from '../../protocols/http/client/request-factory.js';
import { describeTarget, toTarget } from '../../protocols/http/client/uri-template.js';
import { loadXmlParser } from '../../protocols/xml/index.js';
import { defaultMetadataStore } from '../../container/build/default-store.js';
import { metadataStore } from '../../stores/kinds.js';
import { entriesOf, FeedException } from './entries.js';
import { digest, type Item, Ledger } from './ledger.js';
import { fileOrigin, httpOrigin, type Origin } from './origin.js';

const TIMEOUT = 30_000;
const HTTP = /^https?:/i;

class FeedInput {
  constructor(readonly keepsWire: boolean) {}
}

const keepsWire = flag(undefined, 'Gives each entry its own XML element, as wireEntry.');

export const feedInput = builtin('SyndFeedInput', {
  summary: 'How a feed is read.',
  properties: {
    preserveWireFeed: keepsWire,
    allowDoctypes: scalar('boolean', 'Only false: a feed with a DOCTYPE is never read.', (value) => {
      if (value !== 'false') throw badValue(value, 'false', 'Remove it. A DTD from a peer is never read.');
    }),
    xmlHealerOn: refused('Remove it. A feed has to be well-formed XML, and HTML entities are not mended.'),
  },
  create: (values) => new FeedInput(values.preserveWireFeed ?? false),
});

function location(summary: string, schemes: RegExp, fix: string) {
  return scalar('location', summary, (value) => {
    if (!schemes.test(value)) throw badValue(value, 'the location of a feed', fix);
    if (HTTP.test(value) && !URL.canParse(value)) throw badValue(value, 'a URL', fix);
    return value;
  });
}

/** What outlives a reload. */
class Progress {
  /** The newest first. */
  waiting: Item[] = [];
  reading: Promise<void> | undefined;
  conditions: readonly string[] = [];
  lastRead = '';
}

/** The origin, and its name with no secret in it. */
function originAt(place: string, context: BuildContext): [Origin, string] {
  const { maxBodySize = HTTP_DEFAULTS.maxBodySize } = context.options;
  if (!HTTP.test(place)) {
    // Named by file:, it may come to exist later.
    const file = place.startsWith('file:') ? filePath(place) : context.resources.require(place);
    return [fileOrigin(file, maxBodySize), place];
  }
  const target = toTarget(new URL(place).href.replace(/#.*/s, ''));
  const limits = { connectTimeout: TIMEOUT, readTimeout: TIMEOUT, maxResponseSize: maxBodySize };
  return [
    httpOrigin(target, new RequestFactory({ ...limits, followsRedirects: true }, context)),
    describeTarget(target),
  ];
}

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Sends each new entry of an RSS or Atom feed, oldest first.',
  attributes: {
    id: required(text('The name of the endpoint, and the start of its keys in the metadata store.')),
    url: location('The feed’s address.', /^(https?|file|classpath):/i, 'Start it with https://, http:// or file:.'),
    resource: location(
      'The feed as a classpath: or file: resource, or a URL.',
      /^((https?|file|classpath):|(?![a-z]{2,}:))/i,
      'Start it with classpath: or file:.',
    ),
    'metadata-store': metadataStore('Remembers what was sent; by default the bean "metadataStore", else memory.'),
    'feed-input': beanOf('a SyndFeedInput', instanceOf(FeedInput), 'How the feed is read.'),
    'preserve-wire-feed': keepsWire,
    'feed-fetcher': refused('Remove it. Requests are conditional already; put a user and password in the url.'),
  },
  oneOf: [['url', 'resource']],
  exclusive: [['feed-input', 'preserve-wire-feed']],
  flow: { acknowledges: true, backlog: true, caption: 'url' },
  async source(values, context) {
    const place = (values.url ?? values.resource) as string;
    const [origin, name] = originAt(place, context);
    const store = values['metadata-store'] ?? (await defaultMetadataStore(context));
    const withWire = values['feed-input']?.keepsWire ?? values['preserve-wire-feed'] ?? false;
    const { parseXml } = await loadXmlParser();
    const server = new BackingOff(linkTo(name, context, 60_000));
    const create = (): [Progress, Ledger] => [new Progress(), new Ledger(values.id)];
    const [progress, ledger] = context.carry(`entries of ${digest(place)}`, create).state;
    const sent = new WeakMap<Message, Item>();

    async function read(): Promise<void> {
      const fetched = await server.ask(() => origin(progress.conditions));
      if (fetched === undefined) return;
      const version = digest(fetched.bytes);
      const noteRead = (): void => void Object.assign(progress, { lastRead: version, conditions: fetched.conditions });
      if (version === progress.lastRead) return noteRead();
      let entries;
      try {
        entries = entriesOf(parseXml(fetched.bytes, fetched.charset), withWire);
      } catch (error) {
        // Each broken version is reported once.
        noteRead();
        throw new FeedException(`the feed at ${name} cannot be read: ${toError(error).message}`, error);
      }
      progress.waiting = (await ledger.fresh(entries, store)).reverse();
      noteRead();
    }

    return {
      async receive() {
        if (progress.waiting.length === 0) {
          await (progress.reading ??= read().finally(() => (progress.reading = undefined)));
        }
        const item = progress.waiting.pop();
        if (item === undefined) return undefined;
        const made = message(item.entry);
        sent.set(made, item);
        return made;
      },
      async settle(made) {
        await ledger.record(sent.get(made) as Item, store);
        if (progress.waiting.length === 0) await store.flush?.();
      },
    };
  },
});
