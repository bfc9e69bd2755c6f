// The part of the X API v2 that the adapters use, written from its OpenAPI description (2.159). It refuses parameters that
// the description lacks, gives only the fields that are asked for, and checks OAuth 1.0a signatures by RFC 5849.
import { createHmac } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { httpServer } from './feed.js';

export const KEYS = ['app-key', 'app-s3cret', 'user-token', 'user-s3cret'];
export const BEARER = 'bearer-of-the-app';
export const ME = { id: '7', name: 'Bot', username: 'bot' };
export const OTHER = { id: '9007199254740993', name: 'Kiosk', username: 'kiosk' };

const POST_FIELDS =
  'author_id created_at entities in_reply_to_user_id lang note_tweet public_metrics referenced_tweets';
const CHOICES = {
  'tweet.fields': POST_FIELDS,
  'dm_event.fields': 'created_at dm_conversation_id sender_id text',
  'user.fields': 'profile_image_url',
  expansions: 'author_id in_reply_to_user_id sender_id',
  event_types: 'MessageCreate',
};
const OF_POSTS = 'since_id until_id max_results pagination_token tweet.fields expansions user.fields';
/** The list, the least `max_results`, the parameters, and whether an application may ask with no user. */
const LISTS = {
  '/2/users/7/timelines/reverse_chronological': ['timeline', 1, OF_POSTS],
  '/2/users/7/mentions': ['mentions', 5, OF_POSTS, true],
  '/2/tweets/search/recent': ['search', 10, `${OF_POSTS} query next_token`, true],
  '/2/dm_events': ['events', 1, 'max_results pagination_token event_types dm_event.fields expansions user.fields'],
};

/** An id that was made at that time. */
export const idAt = (time) => BigInt(time - 1288834974657) << 22n;

const encoded = (value) =>
  encodeURIComponent(value).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

function isSigned(method, url, header) {
  const given = Array.from(header.matchAll(/(oauth_\w+)="([^"]*)"/g), ([, name, value]) => [
    name,
    decodeURIComponent(value),
  ]);
  const { oauth_signature: signature, ...oauth } = Object.fromEntries(given);
  const pairs = [...Object.entries(oauth), ...url.searchParams].map((pair) => pair.map(encoded));
  const sorted = pairs.sort(([one], [other]) => (one < other ? -1 : 1)).map((pair) => pair.join('='));
  const base = [method, url.origin + url.pathname, sorted.join('&')].map(encoded).join('&');
  const expected = createHmac('sha1', `${KEYS[1]}&${KEYS[3]}`).update(base).digest('base64');
  return signature === expected && oauth.oauth_consumer_key === KEYS[0] && oauth.oauth_token === KEYS[2];
}

const invalid = (message) => [400, { title: 'Invalid Request', errors: [{ message }] }];

function pageOf(items, [name, least, known], query) {
  for (const [parameter, value] of Object.entries(query)) {
    const isChoice = (each) => CHOICES[parameter]?.split(' ').includes(each) ?? true;
    if (!known.split(' ').includes(parameter) || !value.split(',').every(isChoice)) return invalid(`bad ${parameter}`);
  }
  const { max_results: size = 10, since_id: since, until_id: until, query: words = '' } = query;
  if (size < least || size > 100) return invalid('bad max_results');
  if (name === 'search' && since && BigInt(since) < idAt(Date.now() - 7 * 86_400_000)) return invalid('old since_id');
  const before = query.next_token ?? query.pagination_token ?? until;
  const inRange = ({ id }) => BigInt(id) > BigInt(since ?? 0) && (before === undefined || BigInt(id) < BigInt(before));
  const found = items.filter((item) => inRange(item) && item.text.includes(words)).reverse();
  const fields = `id,text,${query['tweet.fields'] ?? query['dm_event.fields']}`.split(',');
  const data = found.slice(0, size).map((item) => Object.fromEntries(fields.map((field) => [field, item[field]])));
  if (data.length === 0) return [200, { meta: { result_count: 0 } }];
  const meta = {
    result_count: data.length,
    newest_id: data[0].id,
    next_token: found.length > size ? data.at(-1).id : undefined,
  };
  return [200, { data, meta, includes: query.expansions && { users: [ME, OTHER] } }];
}

export async function xApi() {
  let lastId = idAt(Date.now());
  const api = {
    lists: { timeline: [], mentions: [], search: [], events: [] },
    /** `{ method, path, query, json, status }`, in order. */
    requests: [],
    /** May give `[status, body, headers]` in place of the usual answer. */
    intercept: () => undefined,
    add(list, words, more) {
      const by = list === 'events' ? { sender_id: OTHER.id } : { author_id: OTHER.id };
      api.lists[list].push({
        id: String(++lastId),
        text: words,
        created_at: '2026-03-01T10:00:00.000Z',
        ...by,
        ...more,
      });
      return api.lists[list].at(-1).id;
    },
  };
  const answer = ({ method, path, query, json }, url, authorization = '') => {
    if (path === '/oauth2/token' && authorization === `Basic ${btoa(`${KEYS[0]}:${KEYS[1]}`)}`) {
      return [200, { token_type: 'bearer', access_token: BEARER }];
    }
    const isUser = isSigned(method, url, authorization);
    if (!isUser && authorization !== `Bearer ${BEARER}`)
      return [401, { title: 'Unauthorized', detail: 'Unauthorized' }];
    if (!isUser && !LISTS[path]?.[3]) return [403, { title: 'Unsupported Authentication', detail: 'A user is needed' }];
    if (method === 'POST') {
      if (!json?.text) return invalid('text is missing');
      if (path === '/2/tweets') return [201, { data: { id: String(++lastId), text: json.text } }];
      if (/^\/2\/dm_conversations\/with\/\d{1,19}\/messages$/.test(path)) {
        return [201, { data: { dm_conversation_id: '7-9', dm_event_id: String(++lastId) } }];
      }
    } else if (path in LISTS) return pageOf(api.lists[LISTS[path][0]], LISTS[path], query);
    else if (path === '/2/users/me') return [200, { data: ME }];
    else if (path.startsWith('/2/users/by/username/')) {
      return [200, path.endsWith('/kiosk') ? { data: OTHER } : { errors: [{ detail: 'Could not find the user' }] }];
    }
    return [404, { title: 'Not Found' }];
  };
  const server = await httpServer(async (incoming, response) => {
    const { method, headers } = incoming;
    const url = new URL(incoming.url, `http://${headers.host}`);
    const body = await text(incoming).catch(() => '');
    const json = body && headers['content-type'] === 'application/json' ? JSON.parse(body) : undefined;
    const request = { method, path: url.pathname, query: Object.fromEntries(url.searchParams), json };
    const [status, content, more] = api.intercept(request) ?? answer(request, url, headers.authorization);
    api.requests.push({ ...request, status });
    response.writeHead(status, { 'content-type': 'application/json', ...more });
    response.end(typeof content === 'string' ? content : JSON.stringify(content));
  });
  /** The bean "twitter", which reaches only this server. */
  const template = (keys = KEYS) => `
    <bean id="twitter" class="org.springframework.social.twitter.api.impl.TwitterTemplate" p:baseUrl="${server.origin}">
      ${keys.map((key) => `<constructor-arg value="${key}"/>`).join('')}
    </bean>`;
  return Object.assign(api, server, { template });
}
