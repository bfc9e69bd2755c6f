import type { BuildContext } from '../../config/build-context.js';
import { expression } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { describe, isPlainObject } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { message } from '../../messaging/message.js';
import type { Api } from './api.js';
import { digits, long, POST_FIELDS, toTweet, TweetData, type User } from './payloads.js';
import { template } from './template.js';

export const HEADERS = { DM_TARGET_USER_ID: 'twitter_dmTargetUserId', SEARCH_METADATA: 'twitter_searchMetadata' };

function patiently<T>(api: Api, { runtime, definition }: BuildContext, work: () => Promise<T>): Promise<T> {
  return api.patiently(work, (limit) => runtime.log.info({}, `${definition.label} waits: ${limit.message}`));
}

function postOf(value: unknown): object {
  if (value instanceof TweetData) return value.toRequest();
  const text = isPlainObject(value) ? value.text : value;
  if (typeof text === 'string') return { text };
  throw new IllegalArgumentException(`a post is made from text, a Tweet or a TweetData, not ${describe(value)}`);
}

const post = consumer('outbound-channel-adapter', {
  summary: 'Posts the payload.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...template,
    'tweet-data-expression': expression('Gives text, a Tweet or a TweetData to post instead.'),
  },
  handler: ({ 'twitter-template': api, 'tweet-data-expression': dataOf }, handling, context) =>
    handling.consuming(async (request) => {
      const body = postOf(dataOf === undefined ? request.payload : await dataOf(request));
      await patiently(api, context, () => api.call('POST', '/2/tweets', body));
    }),
});

/** Text is a screen name, even if it is all digits. */
async function userId(api: Api, target: unknown): Promise<string> {
  if (typeof target === 'number' || typeof target === 'bigint') return digits(target, 'the id of a user');
  const [, name] = /^@?(\w{1,15})$/.exec(typeof target === 'string' ? target : '') ?? [];
  if (name === undefined) {
    throw new IllegalArgumentException(
      `the header ${HEADERS.DM_TARGET_USER_ID} must be a screen name, or an id as a number`,
    );
  }
  return (await api.call<{ data: User }>('GET', `/2/users/by/username/${name}`)).data.id;
}

const directMessage = consumer('dm-outbound-channel-adapter', {
  summary: `Sends text as a direct message to the user in the ${HEADERS.DM_TARGET_USER_ID} header.`,
  shape: 'adapter',
  advised: true,
  attributes: template,
  handler: ({ 'twitter-template': api }, handling, context) =>
    handling.consuming(async (request) => {
      const { payload: text } = request;
      if (typeof text !== 'string')
        throw new IllegalArgumentException(`a direct message is text, not ${describe(text)}`);
      const id = await patiently(api, context, () => userId(api, request.header(HEADERS.DM_TARGET_USER_ID)));
      await patiently(api, context, () => api.call('POST', `/2/dm_conversations/with/${id}/messages`, { text }));
    }),
});

const searchGateway = consumer('search-outbound-gateway', {
  summary: 'Searches recent posts, and replies with a list of them, newest first.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...template,
    'search-args-expression': expression(
      'Gives the query, or a list: query, page size, since id, greatest id. By default the payload.',
    ),
  },
  handler: ({ 'twitter-template': api, 'search-args-expression': argumentsOf }, handling, context) =>
    handling.replying(async (request) => {
      const given: unknown[] = [argumentsOf === undefined ? request.payload : await argumentsOf(request)].flat();
      const [query, size = 20, ...ids] = given;
      if (typeof query !== 'string' || typeof size !== 'number' || size < 1 || ids.length > 2) {
        throw new IllegalArgumentException(
          'a search takes a query, or a list: query, page size, since id, greatest id',
        );
      }
      const [since, greatest] = ids.map((id) => BigInt(digits(id, 'the id of a post')));
      const range = {
        since_id: since ? String(since) : undefined,
        until_id: greatest ? String(greatest + 1n) : undefined,
      };
      const asked = { query, ...POST_FIELDS, max_results: Math.min(Math.max(size, 10), 100), ...range };
      const page = await patiently(api, context, () => api.get('/2/tweets/search/recent', asked));
      const tweets = (page.data ?? []).slice(0, size).map((each) => toTweet(each, page));
      const metadata = { maxId: long(page.meta?.newest_id) ?? 0, sinceId: long(range.since_id) ?? 0 };
      return message(tweets, { [HEADERS.SEARCH_METADATA]: metadata });
    }),
});

export const outboundEndpoints = [post, directMessage, searchGateway];
