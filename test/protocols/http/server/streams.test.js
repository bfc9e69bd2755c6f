import assert from 'node:assert/strict';
import { connection, eventually, serve } from '../../../support/http.js';

const files = {
  'Feed.ts': `
    import { PassThrough, Readable } from 'node:stream';
    import { ServerSentEvent } from 'si-run';
    export class Feed {
      made = 0;
      closed = false;
      got = [];
      quiet = new PassThrough({ objectMode: true });
      async *endless() {
        try { for (;;) yield { n: this.made++, padding: 'x'.repeat(10_000) }; } finally { this.closed = true; }
      }
      silent() { return this.quiet; }
      async *events() {
        yield new ServerSentEvent({ id: '1', event: 'a\\nb', retry: 5, comment: 'hi', data: ' x\\r\\n\\nevent: forged' });
      }
      async *failsLater() { yield 1; await new Promise(setImmediate); throw new Error('the source broke'); }
      async *failsAtOnce() { throw new Error('the source broke'); }
      bytes() { return Readable.from([Buffer.from('ab'), Buffer.from('cd')], { objectMode: false }); }
      async take(items) { for await (const item of items) this.got.push(item); }
      async *double(items) { for await (const { n } of items) yield { n: n * 2 }; }
      validate(item) { return item.n !== 13; }
    }`,
};
const FLUX = 'request-payload-type="reactor.core.publisher.Flux"';
const NDJSON = 'application/x-ndjson';

async function serving(method, element = 'inbound-gateway request-channel="in"', options = {}) {
  const flow = await serve(
    `<int-webflux:${element} path="/it"/>
    <int:service-activator input-channel="in" ref="feed" method="${method}"/><bean id="feed" class="Feed"/>
    <int:channel id="kept"><int:queue/></int:channel>`,
    { files, ...options },
  );
  return {
    flow,
    feed: await flow.bean('feed'),
    get: (Accept, init) => flow.fetch('/it', { headers: { Accept }, ...init }),
    post: (body, type = NDJSON) => flow.fetch('/it', { method: 'POST', body, headers: { 'Content-Type': type } }),
  };
}

const chunk = (text) => `${text.length.toString(16)}\r\n${text}\r\n`;
const CHUNKED = `POST /it HTTP/1.1\r\nHost: x\r\nContent-Type: ${NDJSON}\r\nTransfer-Encoding: chunked\r\n\r\n`;

describe('a reply that is an async iterable', () => {
  it('is pulled no faster than the client reads, and closed when the client goes', async () => {
    const { flow, feed } = await serving('endless');
    const client = await connection(flow.port);
    client.socket.pause();
    await client.write(`GET /it HTTP/1.1\r\nHost: x\r\nAccept: ${NDJSON}\r\n\r\n`);
    let [seen, still] = [0, 0];
    await eventually(
      () => (
        (still = feed.made > 0 && feed.made === seen ? still + 1 : 0),
        (seen = feed.made),
        still > 200 || seen > 5000
      ),
    );
    assert.ok(seen <= 5000, 'More was made than the sockets can hold');
    client.socket.resume();
    await eventually(() => feed.made > seen);
    client.socket.destroy();
    await eventually(() => feed.closed && flow.calls() === 0);
    assert.deepEqual(flow.logged('error'), []);
  });

  it('has its headers sent before its first event, and is closed though it is waiting', async () => {
    const { flow, feed, get } = await serving('silent');
    const leaving = new AbortController();
    assert.equal((await get('text/event-stream', { signal: leaving.signal })).status, 200);
    leaving.abort();
    await eventually(() => feed.quiet.closed && flow.calls() === 0);
    assert.deepEqual(flow.logged('error'), []);
  });

  it('is closed unread for HEAD, or if nothing that it can be is accepted', async () => {
    for (const [method, accept, status] of [
      ['HEAD', NDJSON, 200],
      ['GET', 'image/png', 406],
    ]) {
      const { feed, get } = await serving('silent');
      assert.equal((await get(accept, { method })).status, status);
      await eventually(() => feed.quiet.destroyed);
    }
  });

  it('writes every field of an event, and no line break forges another', async () => {
    const { get } = await serving('events');
    assert.equal(
      await (await get('text/event-stream')).text(),
      'id: 1\nevent: a\nevent: b\nretry: 5\n: hi\ndata:  x\ndata: \ndata: event: forged\n\n',
    );
  });

  it('is 500 if it fails before its first item', async () => {
    assert.equal((await (await serving('failsAtOnce')).get(NDJSON)).status, 500);
  });

  it('breaks the connection if it fails later, so that the client does not take a part for the whole', async () => {
    const { flow, get } = await serving('failsLater');
    await assert.rejects(get(NDJSON).then((response) => response.text()));
    assert.deepEqual(flow.logged('error'), ['GET /it could not be answered: the source broke']);
  });

  it('goes as it is if it is a stream of bytes', async () => {
    const response = await (await serving('bytes')).get('*/*');
    assert.deepEqual(
      [response.headers.get('content-type'), await response.text()],
      ['application/octet-stream', 'abcd'],
    );
  });
});

describe('a request that is read as a stream', () => {
  const ADAPTER = `inbound-channel-adapter channel="in" ${FLUX}`;

  it('is answered item by item while it is still being sent', async () => {
    const { flow } = await serving('double', `inbound-gateway request-channel="in" ${FLUX}`);
    const client = await connection(flow.port);
    await client.write(CHUNKED + chunk('{"n":1}\n{"n"'));
    await client.waitFor(/\{"n":2\}\n/);
    await client.write(`${chunk(':21}\n')}0\r\n\r\n`);
    assert.match(await client.waitFor(/0\r\n\r\n$/), /\{"n":42\}\n/);
  });

  it('may be larger than the limit on a body, if no item is', async () => {
    const { feed, post } = await serving('take', ADAPTER, { maxBodySize: 20 });
    assert.equal((await post('{"n":1}\n'.repeat(1000))).status, 200);
    assert.equal(feed.got.length, 1000);
    assert.equal((await post(`{"n":"${'x'.repeat(200_000)}"}\n`)).status, 413);
  });

  it('gives text as lines', async () => {
    const { feed, post } = await serving('take', ADAPTER);
    await post('a\r\né', 'text/plain');
    assert.deepEqual(feed.got, ['a', 'é']);
  });

  it('is 400 at a malformed or invalid item, after the flow has had those before it', async () => {
    const { feed, post } = await serving('take', `${ADAPTER} validator="feed"`);
    assert.equal((await post('{"n":1}\n{oops}\n{"n":2}\n')).status, 400);
    assert.equal((await post('{"n":3}\n{"n":13}\n')).status, 400);
    assert.deepEqual(feed.got, [{ n: 1 }, { n: 3 }]);
  });

  it('fails the flow if the client goes, rather than ending as if complete', async () => {
    const { flow, feed } = await serving('take', `${ADAPTER} error-channel="kept"`);
    const client = await connection(flow.port);
    await client.write(CHUNKED + chunk('{"n":1}\n'));
    await eventually(() => feed.got.length === 1);
    client.socket.destroy();
    assert.equal((await flow.receive('kept')).payload.cause.message, 'The body was cut off.');
  });

  it('is read in full before it is acknowledged, if its message waits in a queue', async () => {
    const { flow, feed, post } = await serving('take', `inbound-channel-adapter channel="kept" ${FLUX}`);
    assert.equal((await post('{"n":1}\n{"n":2}\n')).status, 200);
    await feed.take(flow.payloads('kept')[0]);
    assert.deepEqual(feed.got, [{ n: 1 }, { n: 2 }]);
  });
});
