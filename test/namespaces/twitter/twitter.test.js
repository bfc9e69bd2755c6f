import assert from 'node:assert/strict';
import { mistake, start } from '../../support/context.js';
import { deliverySuite } from '../../support/delivery-suite.js';
import { folderWith } from '../../support/files.js';
import { eventually } from '../../support/servers/process.js';
import { BEARER, idAt, KEYS, ME, OTHER, xApi } from '../../support/servers/x-api.js';

const STORE = 'org.springframework.integration.metadata.PropertiesPersistingMetadataStore';
const storeIn = (folder) => `<bean id="store" class="${STORE}" p:baseDirectory="${folder}"/>`;
const storeWith = (line) => storeIn(folderWith({ 'metadata-store.properties': line }));
const QUEUES = '<int:channel id="out"><int:queue/></int:channel><int:channel id="errors"><int:queue/></int:channel>';
const numbers = (length) => Array.from({ length }, (_, index) => `n${index}`);
const limited = (seconds) => ({
  'x-rate-limit-remaining': 0,
  'x-rate-limit-reset': Math.floor(Date.now() / 1000) + seconds,
});

describe('the Twitter adapters', () => {
  let api;
  beforeEach(async () => (api = await xApi()));
  afterEach(() => api.stop());

  const reading = (kind, attributes = '', more = '', keys = KEYS) =>
    start(`${api.template(keys)}${QUEUES}${more}
      <int-twitter:${kind}inbound-channel-adapter id="reader" channel="out" twitter-template="twitter" ${attributes}>
        <int:poller fixed-delay="5" max-messages-per-poll="-1" error-channel="errors"/>
      </int-twitter:${kind}inbound-channel-adapter>`);
  const sending = (element) =>
    start(`${api.template()}<int:channel id="in"/><int-twitter:${element} twitter-template="twitter"/>`);
  const texts = async (flow, count) => {
    const taken = [];
    while (taken.length < count) taken.push((await flow.receive('out')).payload.text);
    return taken;
  };
  const posted = () => api.requests.filter(({ status }) => status === 201).map(({ path, json }) => [path, json]);

  it('gives a post the properties of a Tweet, with exact ids', async () => {
    const id = api.add('timeline', 'cut…', {
      note_tweet: { text: 'the whole #text' },
      in_reply_to_user_id: ME.id,
      referenced_tweets: [{ type: 'replied_to', id: '12' }],
      entities: { hashtags: [{ tag: 'text' }] },
    });
    const { payload: tweet } = await (await reading('')).receive('out');
    assert.deepEqual(
      [tweet.id, tweet.text, tweet.fromUser, tweet.fromUserId, tweet.inReplyToScreenName, tweet.inReplyToStatusId],
      [BigInt(id), 'the whole #text', 'kiosk', 9007199254740993n, 'bot', 12],
    );
    assert.deepEqual([tweet.createdAt, tweet.entities.hashTags], [new Date('2026-03-01T10:00Z'), [{ text: 'text' }]]);
  });

  for (const [kind, list, attributes, least] of [
    ['', 'timeline', '', 2],
    ['mentions-', 'mentions', '', 5],
    ['search-', 'search', 'query="n"', 10],
    ['dm-', 'events', '', 2],
  ]) {
    it(`begins ${list} at its first page, then pages back to the last id, and sends the oldest first`, async () => {
      for (const text of numbers(12)) api.add(list, text);
      const flow = await reading(kind, `${attributes} page-size="2" metadata-store="store"`, storeIn(folderWith()));
      assert.deepEqual(await texts(flow, least), numbers(12).slice(-least));
      const ids = numbers(25).map((text) => api.add(list, text));
      assert.deepEqual(await texts(flow, 25), numbers(25));
      await eventually(() => flow.bean('store').get('reader.7') === ids.at(-1));
      assert.deepEqual(flow.payloads('errors'), []);
    });
  }

  it('loses nothing of a backlog that is longer than it holds', async () => {
    for (const text of numbers(1150)) api.add('timeline', text);
    const flow = await reading('', 'page-size="500" metadata-store="store"', storeWith('reader.7=1'));
    assert.deepEqual(await texts(flow, 1150), numbers(1150));
  });

  it('leaves out the direct messages that the account sent', async () => {
    api.add('events', 'mine', { sender_id: ME.id });
    api.add('events', 'theirs');
    const { text, sender, recipient } = (await (await reading('dm-')).receive('out')).payload;
    assert.deepEqual([text, sender.screenName, recipient.screenName], ['theirs', 'kiosk', 'bot']);
  });

  it('searches as an application, and from an id that is too old for the API', async () => {
    const query = "café (a+b) OR #tag's *";
    api.add('search', 'other');
    api.add('search', query);
    const store = (key) => storeWith(`${key}=${idAt(Date.now() - 30 * 86_400_000)}`);
    for (const [keys, key] of [
      [KEYS, 'reader.7'],
      [KEYS.slice(0, 2), 'reader'],
      [[BEARER], 'reader'],
    ]) {
      const flow = await reading('search-', `query="${query}" metadata-store="store"`, store(key), keys);
      assert.deepEqual(await texts(flow, 1), [query]);
    }
  });

  it('waits out a rate limit between two pages, and goes on from there', async () => {
    for (const text of numbers(4)) api.add('timeline', text);
    api.intercept = ({ query }) => query.pagination_token && ((api.intercept = () => undefined), [429, {}, limited(1)]);
    const flow = await reading('', 'page-size="2" metadata-store="store"', storeWith('reader.7=1'));
    assert.deepEqual(await texts(flow, 4), numbers(4));
    const pages = api.requests.slice(1, 4).map(({ query, status }) => [query.pagination_token !== undefined, status]);
    assert.deepEqual(pages, [
      [false, 200],
      [true, 429],
      [true, 200],
    ]);
    assert.deepEqual(flow.payloads('errors'), []);
  });

  it('reports a failed login once, with no secret, and tries again', async () => {
    const flow = await reading('', '', '', [...KEYS.slice(0, 3), 'wrong-s3cret']);
    await eventually(() => api.requests.length >= 3);
    const errors = flow.payloads('errors');
    assert.deepEqual(
      [errors.map(({ cause }) => cause.name), flow.logged('warn').length],
      [['NotAuthorizedException'], 1],
    );
    assert.doesNotMatch(JSON.stringify(flow.logs) + errors[0].message, /s3cret|user-token/);
  });

  it('reports an answer that is not JSON, and goes on', async () => {
    api.intercept = () => [200, '<html>'];
    const flow = await reading('');
    assert.match((await flow.receive('errors')).payload.message, /answered 200, and not in JSON/);
    api.intercept = () => undefined;
    api.add('timeline', 'next');
    assert.deepEqual(await texts(flow, 1), ['next']);
  });

  it('posts text, a Tweet, or what an expression gives', async () => {
    const flow = await sending('outbound-channel-adapter channel="in"');
    await flow.send('in', 'a=b & "c"');
    await flow.send('in', { text: 'again' });
    await assert.rejects(flow.send('in', 5), ({ cause }) => /made from text/.test(cause.message));
    await assert.rejects(flow.send('in', ''), ({ cause }) => /answered 400: text is missing/.test(cause.message));
    const data = 'new org.springframework.social.twitter.api.TweetData(payload).inReplyToStatus(headers.about)';
    const replying = await sending(`outbound-channel-adapter channel="in" tweet-data-expression="${data}"`);
    await replying.send('in', 'yes', { about: 9007199254740995n });
    assert.deepEqual(posted(), [
      ['/2/tweets', { text: 'a=b & "c"' }],
      ['/2/tweets', { text: 'again' }],
      ['/2/tweets', { text: 'yes', reply: { in_reply_to_tweet_id: '9007199254740995' } }],
    ]);
  });

  it('makes a sender wait for a short limit, and fails it at a long one without asking', async () => {
    const flow = await sending('outbound-channel-adapter channel="in"');
    api.intercept = () => ((api.intercept = () => undefined), [429, {}, limited(1)]);
    await flow.send('in', 'patient');
    api.intercept = () => [201, { data: {} }, limited(86_400)];
    await flow.send('in', 'last');
    await assert.rejects(flow.send('in', 'too many'), ({ cause }) => cause.name === 'RateLimitExceededException');
    assert.deepEqual(
      api.requests.map(({ status }) => status),
      [429, 201, 201],
    );
  });

  it('sends a direct message to a name or an id', async () => {
    const flow = await sending('dm-outbound-channel-adapter channel="in"');
    const to = (target) => flow.send('in', 'hello', { twitter_dmTargetUserId: target });
    await to('kiosk');
    await to(12);
    await assert.rejects(to('nobody'), ({ cause }) => /Could not find the user/.test(cause.message));
    await assert.rejects(to('a/b'), ({ cause }) => /must be a screen name/.test(cause.message));
    assert.deepEqual(
      posted(),
      [OTHER.id, 12].map((id) => [`/2/dm_conversations/with/${id}/messages`, { text: 'hello' }]),
    );
  });

  it('answers a search with a list', async () => {
    const ids = numbers(5).map((text) => BigInt(api.add('search', text)));
    const plain = await (await sending('search-outbound-gateway request-channel="in"')).request('in', 'n3');
    assert.deepEqual(
      [plain.payload.map(({ text }) => text), plain.headers.twitter_searchMetadata.maxId],
      [['n3'], ids[3]],
    );
    const list = 'search-args-expression="{payload, 2, headers.after, headers.last}"';
    const flow = await sending(`search-outbound-gateway request-channel="in" ${list}`);
    const { payload } = await flow.request('in', 'n', { after: ids[0], last: ids[3] });
    assert.deepEqual(
      payload.map(({ text }) => text),
      ['n3', 'n2'],
    );
  });

  it('takes its base URL from a property, and refuses half a login', async () => {
    const xml = `${api.template().replace(/p:baseUrl="[^"]*"/, '')}`;
    assert.equal(
      (await start(xml, { defines: { 'twitter.baseUrl': `${api.origin}/` } })).bean('twitter').baseUrl,
      api.origin,
    );
    assert.equal((await mistake(api.template(KEYS.slice(0, 3)))).message, 'the credentials of a user are incomplete');
  });

  for (const [kind, list, attributes = ''] of [
    ['', 'timeline'],
    ['mentions-', 'mentions'],
    ['search-', 'search', 'query="#"'],
    ['dm-', 'events'],
  ]) {
    deliverySuite(`Twitter’s ${list}`, {
      atLeastOnce: true,
      redeliversFailed: false,
      open: ({ folder }) => ({
        xml: `${api.template()}${storeIn(folder)}
          <int-twitter:${kind}inbound-channel-adapter id="reader" channel="in" twitter-template="twitter"
              metadata-store="store" ${attributes}>
            <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
          </int-twitter:${kind}inbound-channel-adapter>`,
        id: 'payload.text.substring(1)',
        put: (id) => void api.add(list, `#${id}`),
        leave: api.stop,
        comeBack: api.start,
      }),
    });
  }
});
