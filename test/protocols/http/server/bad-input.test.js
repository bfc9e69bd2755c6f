import assert from 'node:assert/strict';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { connection, eventually, serve } from '../../../support/http.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const ECHO = `
  <int-http:inbound-gateway path="/echo" request-channel="in" mapped-request-headers="*"/>
  <int-http:inbound-gateway path="/json" request-channel="in" request-payload-type="java.util.Map"/>
  <int-http:inbound-channel-adapter path="/keep" channel="kept" mapped-request-headers="*"/>
  <int:channel id="kept"><int:queue/></int:channel>
  <int:bridge input-channel="in"/>`;
const head = (...lines) =>
  ['POST /keep HTTP/1.1', 'Host: x', 'Content-Type: text/plain', ...lines, '\r\n'].join('\r\n');
const post = (flow, path, body, headers) =>
  flow.fetch(path, { method: 'POST', body, headers: { 'Content-Type': 'text/plain', ...headers } });

describe('bad HTTP input', () => {
  it('answers malformed JSON with 400 and a reason', async () => {
    const response = await post(await serve(ECHO), '/json', '{"a":', { 'Content-Type': 'application/json' });
    assert.equal(response.headers.get('content-type'), 'application/problem+json');
    assert.deepEqual(await response.json(), {
      status: 400,
      title: 'Bad Request',
      detail: 'The body cannot be read: Unexpected end of JSON input.',
    });
  });

  for (const header of [
    { 'Content-Type': 'nonsense' },
    { 'Content-Type': 'text/plain;charset=klingon' },
    { Accept: 'x' },
  ]) {
    it(`answers ${JSON.stringify(header)} with 400`, async () => {
      assert.equal((await post(await serve(ECHO), '/echo', 'x', header)).status, 400);
    });
  }

  it('answers malformed JSON with 400 in WebFlux too', async () => {
    const flow = await serve(
      `<int-webflux:inbound-channel-adapter path="/json" channel="nullChannel" request-payload-type="java.util.Map"/>`,
    );
    assert.equal((await post(flow, '/json', '{', { 'Content-Type': 'application/json' })).status, 400);
  });

  it('takes a body of exactly the limit, and refuses one byte more', async () => {
    const flow = await serve(ECHO, { maxBodySize: 5 });
    assert.equal((await post(flow, '/keep', '12345')).status, 200);
    assert.equal((await post(flow, '/keep', '123456')).status, 413);
    assert.deepEqual(flow.payloads('kept'), ['12345']);
  });

  it('refuses a declared length before any of the body is sent, and does not ask for it', async () => {
    const client = await connection((await serve(ECHO)).port);
    await client.write(head('Content-Length: 10485761', 'Expect: 100-continue'));
    assert.match(await client.waitFor(/\}$/), /^HTTP\/1.1 413 .*Connection: close.*limit of 10485760 bytes/s);
  });

  it('asks for a body that it will take', async () => {
    const flow = await serve(ECHO);
    const client = await connection(flow.port);
    await client.write(head('Content-Length: 2', 'Expect: 100-continue'));
    await client.waitFor(/100 Continue/);
    await client.write('ok');
    assert.equal((await flow.receive('kept')).payload, 'ok');
  });

  it('refuses a chunked body as soon as it passes the limit, and closes on a client that goes on', async () => {
    const clock = new ManualClock();
    const flow = await serve(ECHO, { maxBodySize: 5, clock });
    const client = await connection(flow.port);
    await client.write(`${head('Transfer-Encoding: chunked')}4\r\n1234\r\n4\r\n5678\r\n`);
    await client.waitFor(/413.*\}$/s);
    await clock.advance(2000);
    await client.closed;
    assert.deepEqual(flow.payloads('kept'), []);
  });

  it('lets a client that sends all of a large body see the refusal', async () => {
    const flow = await serve(ECHO, { maxBodySize: 1000 });
    assert.equal((await post(flow, '/keep', Buffer.alloc(8_000_000))).status, 413);
  });

  for (const [encoding, compress] of Object.entries({ gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync })) {
    it(`unpacks ${encoding}, and does not call the response that`, async () => {
      const response = await post(await serve(ECHO), '/echo', compress('héllo'), { 'Content-Encoding': encoding });
      assert.deepEqual([await response.text(), response.headers.get('content-encoding')], ['héllo', null]);
    });
  }

  it('refuses a body that unpacks past the limit, is corrupt, is cut short or has an unknown encoding', async () => {
    const flow = await serve(ECHO, { maxBodySize: 100_000 });
    const status = async (body, encoding = 'gzip') =>
      (await post(flow, '/keep', body, { 'Content-Encoding': encoding })).status;
    assert.equal(await status(gzipSync(Buffer.alloc(20_000_000))), 413);
    assert.equal(await status('not gzip'), 400);
    assert.equal(await status(gzipSync('hello').subarray(0, 15)), 400);
    assert.equal(await status('x', 'lzma'), 415);
    assert.deepEqual(flow.payloads('kept'), []);
  });

  describe('a slow client', () => {
    async function sending(length) {
      const clock = new ManualClock();
      const flow = await serve(ECHO, { clock });
      const client = await connection(flow.port);
      await client.write(head(`Content-Length: ${length}`));
      await eventually(() => flow.calls() === 1);
      const drip = async (text, times) => {
        for (let sent = 0; sent < times; sent++) await client.write(text).then(() => clock.advance(15_000));
      };
      return { flow, client, drip };
    }

    it('is 408 if its body only trickles', async () => {
      const { flow, client, drip } = await sending(100);
      await drip('x', 6);
      assert.match(await client.closed, /^HTTP\/1.1 408 /);
      assert.deepEqual(flow.payloads('kept'), []);
    });

    it('may take any time if its body keeps coming', async () => {
      const { flow, drip } = await sending(20_000);
      await drip('x'.repeat(1000), 20);
      assert.equal((await flow.receive('kept')).payload.length, 20_000);
    });

    it('is dropped if it never finishes its headers, or sends nothing', async () => {
      const { port } = await serve(ECHO, { clientTimeout: 50 });
      const [partial, silent] = [await connection(port), await connection(port)];
      await partial.write('GET /echo HTTP/1.1\r\nHo');
      assert.match(await partial.closed, /^HTTP\/1.1 408 /);
      assert.match(await silent.closed, /^HTTP\/1.1 408 /);
    });

    it('is dropped if it does not read its response', async () => {
      const clock = new ManualClock();
      const files = { 'large.ts': 'export default () => Buffer.alloc(50_000_000);' };
      const xml = `<int-http:inbound-gateway path="/large" request-channel="in"/><int:service-activator input-channel="in" ref="large"/>`;
      const flow = await serve(xml, { clock, files });
      const client = await connection(flow.port);
      client.socket.pause();
      await client.write('GET /large HTTP/1.1\r\nHost: x\r\n\r\n');
      await eventually(() => flow.calls() === 1);
      await eventually(() => clock.advance(75_000).then(() => flow.calls() === 0));
      client.socket.resume();
      assert.ok((await client.closed).length < 50_000_000);
    });

    it('is not blamed for a slow flow', async () => {
      const clock = new ManualClock();
      const xml = `<int-http:inbound-gateway path="/slow" request-channel="nullChannel" reply-timeout="600000" reply-timeout-status-code-expression="504"/>`;
      const flow = await serve(xml, { clock });
      const response = post(flow, '/slow', 'x');
      await eventually(() => flow.runtime.activity.inFlight === 1);
      await clock.advance(600_000);
      assert.equal((await response).status, 504);
    });
  });

  it('tells the client nothing of a failure, and the log all of it', async () => {
    const files = { 'boom.ts': `export default () => { throw new Error('the secret is in /etc/shop'); };` };
    const flow = await serve(
      `<int-http:inbound-gateway path="/boom" request-channel="in"/><int:service-activator input-channel="in" ref="boom"/>`,
      { files },
    );
    const body = await (await flow.fetch('/boom')).json();
    assert.deepEqual(body, {
      status: 500,
      title: 'Internal Server Error',
      detail: 'The request could not be handled.',
    });
    assert.match(flow.logged('error')[0], /the secret is in \/etc\/shop/);
  });

  it('logs a whole message with no secret from its headers or its URL', async () => {
    const flow = await serve(`<int-http:inbound-channel-adapter path="/log" channel="log"/>
      <int:logging-channel-adapter id="log" level="WARN" log-full-message="true"/>`);
    await post(flow, '/log?access_token=hush&page=2', 'x', { Authorization: 'Bearer hush', Cookie: 'id=hush' });
    const line = flow.logged('warn').at(-1);
    assert.match(line, /\/log\?access_token=\*+&page=2/);
    assert.doesNotMatch(line, /hush/);
  });

  it('does not let a header value split the response', async () => {
    const flow = await serve(`
      <int-http:inbound-gateway path="/go" request-channel="in" payload-expression="'é'">
        <int-http:header name="Location" expression="#requestParams['to'][0]"/>
        <int-http:header name="contentType" expression="'text/plain;charset=UTF-8'"/>
      </int-http:inbound-gateway><int:bridge input-channel="in"/>`);
    const response = await flow.fetch('/go?to=/caf%C3%A9%0D%0ASet-Cookie:%20admin=1');
    assert.deepEqual(
      [response.headers.get('location'), response.headers.get('set-cookie'), await response.text()],
      ['/café  Set-Cookie: admin=1', null, 'é'],
    );
  });

  it('does not let a peer set the headers that steer a message or name its caller', async () => {
    const flow = await serve(ECHO);
    const client = await connection(flow.port);
    const forged = ['replyChannel', 'ERRORCHANNEL', 'routingslip', '__proto__', 'http_userPrincipal'];
    await client.write(head(...forged.map((name) => `${name}: kept`), 'X-Fine: 1'));
    const { shared } = await flow.receive('kept');
    assert.deepEqual(Object.keys(shared), ['Host', 'contentType', 'X-Fine', 'http_requestMethod', 'http_requestUrl']);
  });

  it('refuses a form of over ten thousand fields', async () => {
    const flow = await serve(ECHO);
    const status = async (count) =>
      (
        await post(flow, '/keep', Array(count).fill('a=1').join('&'), {
          'Content-Type': 'application/x-www-form-urlencoded',
        })
      ).status;
    assert.deepEqual([await status(10_000), await status(10_001)], [200, 400]);
  });

  it('does not try a long segment against a pattern that could backtrack for minutes', async () => {
    const flow = await serve('<int-http:inbound-channel-adapter path="/{a}-{b}-{c}.txt" channel="nullChannel"/>');
    assert.equal((await flow.fetch('/1-2-3.txt')).status, 200);
    assert.equal((await flow.fetch(`/${'-'.repeat(15_000)}`)).status, 404);
  });

  it('answers 500 in full when a reply has a header name that HTTP cannot carry', async () => {
    const flow = await serve(`
      <int-http:inbound-gateway path="/it" request-channel="in" mapped-response-headers="bad*">
        <int-http:header name="bad name" expression="1"/><int-http:header name="http_statusCode" expression="204"/>
      </int-http:inbound-gateway><int:bridge input-channel="in"/>`);
    assert.equal((await (await flow.fetch('/it')).json()).status, 500);
  });

  it('keeps __proto__ in a query as ordinary data', async () => {
    const response = await (
      await serve(ECHO)
    ).fetch('/echo?__proto__=x&constructor=y', { headers: { Accept: 'application/json' } });
    assert.equal(await response.text(), '{"__proto__":["x"],"constructor":["y"]}');
  });
});
