import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { mistake, start } from '../../support/context.js';
import { deliverySuite } from '../../support/delivery-suite.js';
import { folderWith } from '../../support/files.js';
import { feedServer, rss } from '../../support/servers/feed.js';
import { eventually } from '../../support/servers/process.js';
import { ATOM, RSS_1, RSS_2 } from './documents.js';

const STORE = 'org.springframework.integration.metadata.PropertiesPersistingMetadataStore';
const storeIn = (folder, id = 'metadataStore') => `<bean id="${id}" class="${STORE}" p:baseDirectory="${folder}"/>`;
const reader = (attributes, more = '') => `
  <int-feed:inbound-channel-adapter id="news" channel="out" ${attributes}>
    <int:poller fixed-delay="5" max-messages-per-poll="-1" error-channel="errors"/>
  </int-feed:inbound-channel-adapter>
  <int:channel id="out"><int:queue/></int:channel><int:channel id="errors"><int:queue/></int:channel>${more}`;
const item = (title, day) => `<title>${title}</title>${day ? `<pubDate>${day} Mar 2026 10:00:00 GMT</pubDate>` : ''}`;

async function entries(flow, count) {
  const taken = [];
  while (taken.length < count) taken.push((await flow.receive('out')).payload);
  return taken;
}

const titles = async (flow, count) => (await entries(flow, count)).map(({ title }) => title);
const read = async (document, count, attributes = '', more = '') =>
  entries(
    await start(reader(`resource="classpath:feed.xml" ${attributes}`, more), { files: { 'feed.xml': document } }),
    count,
  );

describe('the feed adapter', () => {
  let server;
  beforeEach(async () => (server = await feedServer(rss())));
  afterEach(() => server.stop());

  const polled = (more = 3) => {
    const count = server.requests.length + more;
    return eventually(() => server.requests.length >= count);
  };
  const failure = async (flow) => (await flow.receive('errors')).payload;

  it('reads RSS 2.0, oldest first', async () => {
    const [first, second, third] = await read(RSS_2, 3);
    assert.deepEqual(
      [first, second, third].map(({ uri, link, publishedDate, author }) => [
        uri,
        link,
        publishedDate.toISOString(),
        author,
      ]),
      [
        [' http://harbour.example/1 ', ' http://harbour.example/1 ', '2026-03-01T08:00:00.250Z', ''],
        ['http://harbour.example/2', 'http://harbour.example/2', '2026-03-02T14:30:00.000Z', 'Desk'],
        ['n3', 'http://harbour.example/3', '2026-03-03T08:30:00.000Z', 'desk@harbour.example'],
      ],
    );
    assert.equal(third.title, 'Tides & times');
    assert.deepEqual(third.description, { type: 'text/html', value: '<b>High</b> at noon' });
    assert.deepEqual(third.enclosures, [{ url: 'http://harbour.example/3.mp3', type: 'audio/mpeg', length: 12 }]);
    assert.deepEqual([third.foreignMarkup[0].textContent, third.wireEntry], ['North', null]);
  });

  it('reads RSS 1.0', async () => {
    const [{ uri, title, description, publishedDate }] = await read(RSS_1, 1);
    assert.deepEqual(
      [uri, title, description.value, +publishedDate],
      ['urn:orchard:1', 'Plums', 'Ripe', Date.UTC(2026, 3, 1, 10)],
    );
  });

  it('reads Atom, by the date of the last change', async () => {
    const [oats, rye] = await read(ATOM, 2);
    assert.deepEqual([oats.title, oats.publishedDate, oats.description], ['Oats', null, null]);
    assert.deepEqual([rye.link, rye.author, rye.description.value], ['http://mill.example/2', 'Miller', 'Coarse']);
    assert.equal(rye.contents[0].value, '<div xmlns="http://www.w3.org/1999/xhtml">A <b>sack</b></div>');
  });

  it('keeps the element of each entry, if the adapter or its feed-input says so', async () => {
    const input = '<bean id="input" class="com.rometools.rome.io.SyndFeedInput" p:preserveWireFeed="true"/>';
    for (const attribute of ['preserve-wire-feed="true"', 'feed-input="input"']) {
      assert.equal((await read(RSS_1, 1, attribute, input))[0].wireEntry.localName, 'item');
    }
  });

  it('decodes by the declaration, else by the Content-Type, and unpacks', async () => {
    server.headers = { 'content-type': 'text/xml; charset=ISO-8859-1' };
    server.body = Buffer.from(rss(item('caf\xe9')), 'latin1');
    const flow = await start(reader(`url="${server.origin}/moved"`));
    assert.deepEqual(await titles(flow, 1), ['café']);
    server.headers['content-encoding'] = 'gzip';
    server.body = gzipSync(
      Buffer.from(`<?xml version="1.0" encoding="windows-1251"?>${rss(item('\xe4\xe0'))}`, 'latin1'),
    );
    assert.deepEqual(await titles(flow, 1), ['да']);
  });

  it('asks only for a feed that has changed', async () => {
    server.headers = { 'last-modified': 'Sun, 01 Mar 2020 10:00:00 GMT' };
    await start(reader(`url="${server.url}"`));
    await polled();
    assert.deepEqual(
      server.requests.slice(0, 3).map(({ status }) => status),
      [200, 304, 304],
    );
    assert.equal(server.requests[1].headers['if-modified-since'], 'Sun, 01 Mar 2020 10:00:00 GMT');
  });

  it('sends each entry once across a restart, whether its date is missing, equal or early', async () => {
    const xml = reader(`url="${server.url}" metadata-store="seen"`, storeIn(folderWith(), 'seen'));
    const old = [item('d', 5), item('c', 5), item('b'), item('a'), item('a')];
    server.body = rss(...old);
    const first = await start(xml);
    assert.deepEqual(await titles(first, 4), ['a', 'b', 'c', 'd']);
    await first.stop(0);
    server.body = rss(item('g', 5), item('f', 1), item('e'), ...old);
    const second = await start(xml);
    await polled();
    assert.deepEqual(
      second.payloads('out').map(({ title }) => title),
      ['e', 'f', 'g'],
    );
  });

  it('sends an entry again when its date moves on, and not when it leaves and returns', async () => {
    server.body = rss(item('b', 2), item('a', 1));
    const flow = await start(reader(`url="${server.url}"`));
    await titles(flow, 2);
    server.body = rss();
    await polled();
    server.body = rss(item('b', 3), item('a', 1));
    await polled();
    assert.deepEqual(
      flow.payloads('out').map(({ title }) => title),
      ['b'],
    );
  });

  it('goes on from the time that Spring stored', async () => {
    const folder = folderWith({ 'metadata-store.properties': `news=${Date.UTC(2026, 2, 2, 10)}` });
    server.body = rss(item('c', 3), item('b', 2), item('a', 1));
    const flow = await start(reader(`url="${server.url}"`, storeIn(folder)));
    await polled();
    assert.deepEqual(
      flow.payloads('out').map(({ title }) => title),
      ['c'],
    );
    assert.equal(flow.bean('metadataStore').get('news'), String(Date.UTC(2026, 2, 3, 10)));
  });

  for (const [what, body, cause] of [
    ['malformed', '<rss><channel>', /malformed XML at line 1/],
    ['no feed', '<html/>', /<html> does not hold an RSS or Atom feed/],
    ['led by a DTD', `<!DOCTYPE rss [<!ENTITY a "b">]>${rss(item('&a;'))}`, /has a DOCTYPE/],
    ['too large', rss(item('x'.repeat(3000))), /2000 bytes/],
  ]) {
    it(`reports once what is ${what}, and goes on`, async () => {
      server.body = body;
      const flow = await start(reader(`url="${server.url}"`), { maxBodySize: 2000 });
      assert.match((await failure(flow)).cause.message, cause);
      await polled(2);
      server.body = rss(item('mended'));
      assert.deepEqual(await titles(flow, 1), ['mended']);
      assert.deepEqual(flow.payloads('errors'), []);
    });
  }

  it('reports a refused login once, without the password, and tries again', async () => {
    Object.assign(server, { status: 401, body: rss(item('in')) });
    const flow = await start(reader(`url="${server.url.replace('//', '//reader:hush@')}"`));
    const error = await failure(flow);
    assert.match(error.message, /the server answered 401/);
    await polled(2);
    server.status = undefined;
    assert.deepEqual(await titles(flow, 1), ['in']);
    assert.equal(server.requests[0].headers.authorization, `Basic ${btoa('reader:hush')}`);
    assert.deepEqual([flow.payloads('errors'), flow.logged('warn').length], [[], 1]);
    assert.doesNotMatch(JSON.stringify(flow.logs) + error.message, /hush/);
  });

  it('waits for a file that is not there yet', async () => {
    const folder = folderWith();
    const flow = await start(reader(`url="file:${folder}/later.xml"`));
    assert.match((await failure(flow)).message, /ENOENT/);
    folderWith({ 'later.xml': rss(item('here')) }, folder);
    assert.deepEqual(await titles(flow, 1), ['here']);
  });

  it('refuses a location that it cannot read, and a wish for DTDs', async () => {
    assert.equal((await mistake(reader('url="news.xml"'))).message.includes('not the location of a feed'), true);
    const input = '<bean class="com.rometools.rome.io.SyndFeedInput" p:allowDoctypes="true"/>';
    assert.match((await mistake(input)).fix, /never read/);
  });

  deliverySuite('a feed', {
    atLeastOnce: true,
    redeliversFailed: false,
    open({ folder }) {
      const items = [];
      return {
        xml: `${storeIn(folder)}
          <int-feed:inbound-channel-adapter id="news" channel="in" url="${server.url}">
            <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
          </int-feed:inbound-channel-adapter>`,
        id: 'payload.title',
        put: (id) => void (items.unshift(item(id)), (server.body = rss(...items))),
        leave: server.stop,
        comeBack: server.start,
      };
    },
  });
});
