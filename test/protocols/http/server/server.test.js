import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import path from 'node:path';
import { siRun } from '../../../support/cli.js';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { beans, folderWith } from '../../../support/files.js';
import { connection, eventually, listening, serve } from '../../../support/http.js';

const ECHO = `<int-http:inbound-gateway id="door" path="/echo" request-channel="in"/><int:bridge input-channel="in"/>`;
const HELD = `
  <int-http:inbound-gateway path="/held" request-channel="in"/>
  <int:service-activator input-channel="in" ref="gate" method="wait"/><bean id="gate" class="Gate"/>`;
const files = {
  'Gate.ts': `export class Gate {
    waiting = [];
    wait(payload) { return new Promise((resolve) => this.waiting.push(() => resolve(payload))); }
  }`,
};
const post = (target, body, length = body.length) =>
  `POST ${target} HTTP/1.1\r\nHost: x\r\nContent-Type: text/plain\r\nContent-Length: ${length}\r\n\r\n${body}`;
const refusesConnections = (port) =>
  once(connect(port, '127.0.0.1').end(), 'connect').then(
    () => false,
    () => true,
  );

describe('the HTTP server', () => {
  it('logs where it listens, and serves under the base path only', async () => {
    const { port, url } = await serve(ECHO, { basePath: 'api/v1/' });
    assert.equal(url, `http://127.0.0.1:${port}/api/v1`);
    const status = async (target) => (await fetch(`http://127.0.0.1:${port}${target}`)).status;
    assert.deepEqual(await Promise.all(['/api/v1/echo', '/echo', '/api/v1echo'].map(status)), [200, 404, 404]);
  });

  it('opens no port for a context that has no path to serve', async () => {
    const flow = await start(`<int-http:inbound-channel-adapter id="in"/><int:bridge input-channel="in"/>`);
    assert.equal(listening(flow), undefined);
  });

  it('reports a busy port at the endpoint, having started no source', async () => {
    const { port } = await serve(ECHO);
    const folder = folderWith({
      'context.xml': beans(`${ECHO}
        <int:inbound-channel-adapter channel="out" expression="'tick'"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>
        <int-stream:stdout-channel-adapter id="out"/>`),
    });
    const args = [path.join(folder, 'context.xml'), '--host', '127.0.0.1', '--port', String(port)];
    const { status, stdout, stderr } = await siRun(args);
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(
      stderr,
      new RegExp(`context.xml:2:1: error SI4001: port ${port} of 127.0.0.1 cannot be opened: it is in use`),
    );
  });

  it('holds a caller who comes before the context has started', async () => {
    const late = `export class Late {
      start() { return new Promise((resolve) => globalThis.lateStart(resolve)); }
      stop() {}
      isRunning() { return false; }
    }`;
    const spare = await serve(ECHO);
    await spare.stop();
    const reached = new Promise((resolve) => (globalThis.lateStart = resolve));
    const starting = start(`${ECHO}<bean class="Late"/>`, { files: { 'Late.ts': late }, port: spare.port });
    const release = await reached;
    delete globalThis.lateStart;
    const client = await connection(spare.port);
    await client.write(post('/echo', 'early'));
    for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
    release();
    await starting;
    assert.match(await client.waitFor(/\r\n\r\n./), /^HTTP\/1.1 200 OK\r\n.*early$/s);
  });

  it('is never idle while it listens', async () => {
    const { runtime } = await serve(ECHO);
    assert.deepEqual([runtime.activity.isQuiet(), runtime.activity.isIdle()], [true, false]);
  });

  it('answers 503 while an endpoint is stopped', async () => {
    const flow = await serve(ECHO);
    await (await flow.bean('door')).stop();
    assert.equal((await flow.fetch('/echo')).status, 503);
    await (await flow.bean('door')).start();
    assert.equal((await flow.fetch('/echo')).status, 200);
  });

  it('at shutdown closes idle connections, takes no new ones, and finishes requests under way', async () => {
    const flow = await serve(HELD, { files });
    const { waiting } = await flow.bean('gate');
    const [idle, inFlow, sending] = await Promise.all([1, 2, 3].map(() => connection(flow.port)));
    await idle.write('GET /nothing HTTP/1.1\r\nHost: x\r\n\r\n');
    await idle.waitFor(/404.*\}$/s);
    await inFlow.write(post('/held', 'first'));
    await sending.write(post('/held', 'sec', 6));
    await eventually(() => waiting.length === 1 && flow.calls() === 2);
    const stopping = flow.stop();
    await idle.closed;
    assert.equal(await refusesConnections(flow.port), true);
    await sending.write('ond');
    await eventually(() => waiting.length === 2);
    for (const release of waiting) release();
    assert.match(await inFlow.closed, /^HTTP\/1.1 200 OK\r\n.*Connection: close\r\n.*first$/s);
    assert.match(await sending.closed, /^HTTP\/1.1 200 OK\r\n.*second$/s);
    assert.deepEqual(await stopping, { abandoned: 0, failed: 0, orderly: true });
  });

  it('cuts off a request that outlasts the shutdown deadline, and says so', async () => {
    const flow = await serve(HELD, { files });
    const client = await connection(flow.port);
    await client.write(post('/held', 'x'));
    await eventually(async () => (await flow.bean('gate')).waiting.length === 1);
    assert.equal((await flow.stop(0)).abandoned, 1);
    assert.equal(await client.closed, '');
  });

  it('answers pipelined requests in order', async () => {
    const client = await connection((await serve(ECHO)).port);
    await client.write(['one', 'two', 'three'].map((body) => post('/echo', body)).join(''));
    assert.match(await client.waitFor(/three/), /200 OK.*one.*200 OK.*two.*200 OK.*three$/s);
  });

  it('gives each of many callers at once its own reply', async () => {
    const flow = await serve(ECHO);
    const bodies = Array.from({ length: 80 }, (_, index) => `caller ${index}`);
    const echo = async (body) => (await flow.fetch('/echo', { method: 'POST', body })).text();
    assert.deepEqual(await Promise.all(bodies.map(echo)), bodies);
  });

  it('keeps nothing for clients that go, in mid-body, in mid-flow or with requests pipelined', async () => {
    const flow = await serve(HELD, { files });
    const { activity } = flow.runtime;
    const { waiting } = await flow.bean('gate');
    const [sending, pipelining] = await Promise.all([1, 2].map(() => connection(flow.port)));
    await sending.write(post('/held', 'part', 100));
    await pipelining.write(post('/held', 'a') + post('/held', 'b'));
    await eventually(() => waiting.length === 1 && flow.calls() === 2);
    sending.socket.destroy();
    pipelining.socket.destroy();
    await eventually(() => flow.calls() === 0);
    waiting[0]();
    await eventually(() => activity.inFlight === 0);
    assert.deepEqual([waiting.length, flow.logged('error')], [1, []]);
  });
});

describe('checking HTTP endpoints', () => {
  const adapter = (attributes, inner = '') =>
    `<int-http:inbound-channel-adapter channel="nullChannel" ${attributes}>${inner}</int-http:inbound-channel-adapter>`;
  const found = async (xml) => (await diagnostics(xml)).map(({ line, code, message }) => [line, code, message]);

  for (const [pattern, reason] of Object.entries({
    '/a/{id': 'its braces do not pair up',
    '/a/**/b': '** and {*name} may stand only once, at the start or the end',
    '/{id}/{id}': 'it has the variable "id" twice',
    '/{id:[}': 'a regular expression in it is malformed',
    '/{1st}': '"1st" cannot name a variable',
  })) {
    it(`refuses the path ${pattern}`, async () => {
      assert.deepEqual(await found(adapter(`path="${pattern}"`)), [
        [2, 'SI2003', `"${pattern}" is not a path pattern: ${reason}`],
      ]);
    });
  }

  it('refuses two endpoints that take the same requests', async () => {
    const [[line, code]] = await found(`${adapter('path="/a"')}\n${adapter('path="a" supported-methods="POST, get"')}`);
    assert.deepEqual([line, code], [3, 'SI2400']);
  });

  it('warns of an endpoint with no path', async () => {
    assert.deepEqual(await found(adapter('')), [
      [2, 'SI5410', 'this endpoint has no path, so no request can reach it'],
    ]);
  });

  it('warns of a misspelt path variable, and suggests the right one', async () => {
    const [warning] = await diagnostics(adapter('path="/{orderId}" payload-expression="#pathVariables.orderID"'));
    assert.equal(warning.code, 'SI5411');
    assert.match(warning.fix, /"orderId"/);
  });

  it('refuses credentials for every origin', async () => {
    const { message } = await mistake(adapter('path="/a"', '<int-http:cross-origin allow-credentials="true"/>'));
    assert.equal(message, 'credentials cannot be allowed for every origin');
  });

  it('refuses a media type that is not one', async () => {
    const { message } = await mistake(adapter('path="/a"', '<int-http:request-mapping consumes="json"/>'));
    assert.equal(message, '"json" is not a media type');
  });

  for (const [flag, value] of [
    ['--max-body-size', 'lots'],
    ['--client-timeout', '0'],
    ['--tls-client-auth', 'maybe'],
  ]) {
    it(`refuses ${flag} ${value} as bad usage`, async () => {
      assert.equal((await siRun(['context.xml', flag, value])).status, 2);
    });
  }
});
