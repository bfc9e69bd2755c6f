import assert from 'node:assert/strict';
import { once } from 'node:events';
import { until } from '../../../src/container/lifecycle.ts';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { mistake, start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { needs } from '../../support/servers/needs.js';
import { freePort } from '../../support/servers/process.js';
import {
  asking,
  client,
  CONNECTIONS,
  deafPort,
  events,
  listen,
  queue,
  SERIALIZERS,
  server,
  shouting,
} from './peers.js';

const upper = (line) => line.toUpperCase();
const ask = async (flow, text, headers) => String((await flow.request('in', text, headers)).payload);
const failure = (promise) =>
  promise.then(
    () => assert.fail('It succeeded'),
    (error) => error,
  );
const telling = (more = '', factory = 'client') =>
  `<int-ip:tcp-outbound-channel-adapter id="teller" channel="in" connection-factory="${factory}" ${more}/>`;
const hearing = (more = '', factory = 'client') =>
  `${queue('out')}<int-ip:tcp-inbound-channel-adapter id="ear" channel="out" connection-factory="${factory}" ${more}/>`;
const caching = (size, inside = '') => `<bean id="pool" class="${CONNECTIONS}.CachingClientConnectionFactory">
  <constructor-arg ref="client"/><constructor-arg value="${size}"/>${inside}</bean>`;
const failover = (inside = '') => `<bean id="either" class="${CONNECTIONS}.FailoverClientConnectionFactory">
  <constructor-arg><list><ref bean="first"/><ref bean="second"/></list></constructor-arg>${inside}</bean>`;

describe('the TCP outbound gateway', () => {
  it('has requests take turns on one connection, and keeps their headers', async () => {
    const far = await listen(upper);
    const flow = await start(client(far.port) + asking());
    const replies = await Promise.all(['a', 'b', 'c'].map((text) => flow.request('in', text, { tag: text })));
    assert.deepEqual(
      replies.map(({ payload, headers }) => payload + headers.tag),
      ['Aa', 'Bb', 'Cc'],
    );
    assert.deepEqual([far.peers.length, replies[0].headers.ip_tcp_remotePort], [1, far.port]);
  });

  it('closes the connection at a timeout, so that a late reply reaches nobody', async () => {
    const [far, clock] = [await listen(), new ManualClock()];
    const flow = await start(client(far.port) + asking('remote-timeout="500"'), { clock });
    const [first, second] = [failure(ask(flow, 'a')), ask(flow, 'b')];
    const slow = await far.next();
    assert.equal(await slow.line(), 'a');
    await clock.advance(500);
    slow.socket.end('late\r\n');
    assert.equal((await first).name, 'MessageTimeoutException');
    const fresh = await far.next();
    fresh.write(`${upper(await fresh.line())}\r\n`);
    assert.deepEqual([await second, await slow.closed], ['B', '']);
  });

  it('takes the timeout from an expression, and gives up on a turn after request-timeout', async () => {
    const [far, clock] = [await listen(), new ManualClock()];
    const flow = await start(
      client(far.port) + asking('request-timeout="100" remote-timeout-expression="headers[wait]"'),
      { clock },
    );
    const [first, second] = [failure(ask(flow, 'a', { wait: 700 })), failure(ask(flow, 'b'))];
    await (await far.next()).line();
    await clock.advance(700);
    assert.match((await second).message, /was not free within 100 ms/);
    assert.match((await first).message, /gave no reply within 700 ms/);
  });

  it('does not give a frame that came with a reply to the next caller', async () => {
    const far = await listen((line) => `${upper(line)}\r\nextra`);
    const flow = await start(client(far.port) + asking());
    assert.deepEqual(await Promise.all([ask(flow, 'a'), ask(flow, 'b')]), ['A', 'B']);
    assert.equal(flow.runtime.activity.lateReplies, 2);
  });

  for (const [what, sent, name] of [
    ['closes with no reply', '', 'SoftEndOfStreamException'],
    ['closes in mid-frame', 'par', 'FrameCutOffException'],
    ['sends too much', 'x'.repeat(3000), 'FrameTooLongException'],
    ['stalls in mid-frame', undefined, 'SocketTimeoutException'],
  ]) {
    it(`fails the caller when the server ${what}, and connects again`, async () => {
      const far = await listen();
      const flow = await start(
        client(far.port, sent === undefined ? 'so-timeout="400"' : '') + asking('remote-timeout="-1"'),
      );
      const failing = failure(ask(flow, 'a'));
      const peer = await far.next();
      await peer.line();
      if (sent === undefined) peer.write('par');
      else peer.socket.end(sent);
      assert.equal((await failing).cause.name, name);
      void far.next().then(async (next) => next.write(`${await next.line()}!\r\n`));
      assert.equal(await ask(flow, 'b'), 'b!');
    });
  }

  it('says which server refuses, and recovers when that is back', async () => {
    const port = await freePort();
    const flow = await start(
      client(port, 'connect-timeout="20"') + asking() + events(`${CONNECTIONS}.TcpConnectionFailedEvent`),
    );
    const { cause } = await failure(ask(flow, 'a'));
    assert.equal(cause.name, 'ConnectException');
    assert.match(cause.message, new RegExp(`^No connection to 127.0.0.1:${port}`));
    assert.equal((await flow.receive('events')).payload.cause, cause);
    await listen(upper, port);
    assert.equal(await ask(flow, 'b'), 'B');
  });

  it('fails on a payload that is neither text nor bytes, and serves the next', async () => {
    const flow = await start(client((await listen(upper)).port) + asking());
    await assert.rejects(ask(flow, { a: 1 }), /only text and bytes can be sent/);
    assert.equal(await ask(flow, 'b'), 'B');
  });

  it('ends a raw request by closing its side, with a server of the same context', async () => {
    const raw = 'serializer="raw" deserializer="raw" single-use="true"';
    const flow = await start(`<bean id="raw" class="${SERIALIZERS}.ByteArrayRawSerializer"/>${server(raw)}${shouting()}
      ${client('#{server.port}', raw)}${asking('close-stream-after-send="true"')}`);
    assert.deepEqual(await Promise.all([ask(flow, 'a'), ask(flow, 'b')]), ['A', 'B']);
    await until(() => flow.bean('client').getOpenConnectionIds().length === 0);
  });

  it('lets the sender go on if async, and publishes a failure', async () => {
    const far = await listen();
    const flow = await start(
      client(far.port) + queue('out') + queue('errors') + asking('async="true" reply-channel="out"'),
    );
    await flow.send('in', 'a');
    const peer = await far.next();
    peer.write(`${await peer.line()}!\r\n`);
    assert.equal(String((await flow.receive('out')).payload), 'a!');
    await flow.send('in', 'b', { errorChannel: 'errors' });
    peer.socket.end('cut');
    assert.equal((await flow.receive('errors')).payload.failedMessage.payload, 'b');
  });

  it('keeps its connection and its turns across a reload, in a chain too', async () => {
    const far = await listen();
    const version = (mark) => `${client(far.port)}<int:chain input-channel="in">
      <int-ip:tcp-outbound-gateway connection-factory="client"/>
      <int:transformer expression="new String(payload) + ${mark}"/></int:chain>`;
    const flow = await startReloadable(version(1));
    const first = flow.request('in', 'a');
    const peer = await far.next();
    await peer.line();
    await flow.reload(version(2));
    const second = flow.request('in', 'b');
    assert.equal(await peer.ask('A'), 'b');
    await flow.settled();
    peer.write('B\r\n');
    assert.deepEqual([await first, await second, far.peers.length], ['A1', 'B2', 1]);
  });

  it('finishes a request whose gateway a reload has removed, and then closes', async () => {
    const far = await listen();
    const flow = await startReloadable(client(far.port) + asking());
    const reply = flow.request('in', 'a');
    const peer = await far.next();
    await peer.line();
    await flow.reload(client(far.port));
    peer.write('A\r\n');
    assert.equal(String(await reply), 'A');
    await once(peer.socket, 'end');
  });

  it('lets interceptors shake hands before the first request', async () => {
    const files = {
      'Handshake.js': `export class Handshake {
        getInterceptor() {
          let greeted, answer;
          return {
            async send(message, connection) {
              if (!connection.isServer) await (greeted ??= new Promise((go) => ((answer = go), connection.send('hello'))));
              return message;
            },
            async onMessage(message, connection) {
              const word = String(message.payload);
              if (word === 'hello') await connection.send('welcome');
              else if (word === 'welcome') answer();
              else return word + (connection.isServer ? '>' : '<');
            },
          };
        }
      }`,
    };
    const chained = 'interceptor-factory-chain="chain"';
    const xml = `<bean id="chain" class="${CONNECTIONS}.TcpConnectionInterceptorFactoryChain">
      <property name="interceptors"><array><bean class="Handshake"/></array></property></bean>
      ${server(chained)}${shouting('payload.toUpperCase()')}${client('#{server.port}', chained)}${asking()}`;
    const flow = await start(xml, { files });
    assert.deepEqual([await ask(flow, 'a'), await ask(flow, 'b')], ['A><', 'B><']);
  });
});

describe('TCP client adapters', () => {
  it('share a connection, on which replies come in any order', async () => {
    const far = await listen();
    const flow = await start(client(far.port) + telling() + hearing());
    await Promise.all([flow.send('in', 'a'), flow.send('in', Buffer.from('b'))]);
    const peer = await far.next();
    assert.equal(await peer.read(6), 'a\r\nb\r\n');
    peer.write('B\r\nA\r\n');
    assert.equal((await flow.receive('out')).payload + (await flow.receive('out')).payload, 'BA');
  });

  it('send a message once more, on a new connection, if its connection breaks under it', async () => {
    const far = await listen();
    const flow = await start(client(far.port) + telling());
    const sending = flow.send('in', Buffer.alloc(2 ** 24, 'x'));
    const first = await far.next();
    await first.read(1);
    first.socket.resetAndDestroy();
    assert.equal((await (await far.next()).read(2 ** 24 + 2)).slice(-3), 'x\r\n');
    await sending;
  });

  it('close a single-use connection after the send, or after the reply if that is listened for', async () => {
    const far = await listen(upper);
    await (await start(client(far.port, 'single-use="true"') + telling())).send('in', 'a');
    await (
      await far.next()
    ).closed;
    const flow = await start(client(far.port, 'single-use="true"') + telling() + hearing());
    await flow.send('in', 'b');
    await flow.idle();
    assert.deepEqual(flow.payloads('out').map(String), ['B']);
    await (
      await far.next()
    ).closed;
  });

  it('connect in client mode, and again each retry-interval, while readiness says so', async () => {
    const [port, clock] = [await freePort(), new ManualClock()];
    const flow = await start(client(port) + hearing('client-mode="true" retry-interval="5000"'), { clock });
    const [link] = flow.runtime.links;
    await until(() => link.problem !== undefined);
    const far = await listen(undefined, port);
    await clock.advance(5000);
    const peer = await far.next();
    peer.write('news\r\n');
    assert.equal(String((await flow.receive('out')).payload), 'news');
    assert.deepEqual([link.problem, flow.bean('ear').isClientModeConnected()], [undefined, true]);
    peer.socket.destroy();
    await until(() => link.problem !== undefined);
    await flow.bean('ear').retryConnection();
    assert.equal(flow.bean('ear').isClientModeConnected(), true);
  });

  it('answer a server’s requests through a gateway in client mode, across a reload', async () => {
    const far = await listen();
    const version = (expression) => client(far.port, '', 'server') + shouting(expression, 'client-mode="true"');
    const flow = await startReloadable(version("'one'"));
    const peer = await far.next();
    assert.equal(await peer.ask('x'), 'one');
    await flow.reload(version("'two'"));
    await flow.settled();
    assert.deepEqual([await peer.ask('x'), far.peers.length], ['two', 1]);
  });

  it('connect when an outbound adapter in client mode starts, and close when it stops', async () => {
    const far = await listen(upper);
    const flow = await start(client(far.port) + telling('client-mode="true" auto-startup="false"'));
    await flow.bean('teller').start();
    const peer = await far.next();
    await until(() => flow.bean('teller').isClientModeConnected());
    await flow.bean('teller').stop();
    await peer.closed;
  });
});

describe('TCP factories in front of others', () => {
  it('caching: lends up to its size at once, and uses each again', async () => {
    const far = await listen(upper);
    const flow = await start(client(far.port) + caching(2) + asking('', 'pool'));
    assert.deepEqual(await Promise.all([...'abcde'].map((text) => ask(flow, text))), [...'ABCDE']);
    const { headers } = await flow.request('in', 'f');
    assert.equal(headers.ip_connectionId, `Cached:${headers.ip_actualConnectionId}`);
    assert.deepEqual([far.peers.length, flow.bean('pool').getIdleCount()], [2, 2]);
    far.peers.forEach(({ socket }) => socket.destroy());
    await until(() => flow.bean('pool').getIdleCount() === 0);
    assert.equal(await ask(flow, 'g'), 'G');
  });

  it('caching: gives up after connectionWaitTimeout, and gets back a connection that timed out', async () => {
    const [far, clock] = [await listen(), new ManualClock()];
    const pool = caching(1, '<property name="connectionWaitTimeout" value="50"/>');
    const flow = await start(client(far.port) + pool + asking('remote-timeout="90"', 'pool'), { clock });
    const [first, second] = [failure(ask(flow, 'a')), failure(ask(flow, 'b'))];
    await (await far.next()).line();
    await clock.advance(90);
    assert.match((await second).message, /came free within 50 ms/);
    assert.match((await first).message, /no reply/);
    assert.deepEqual([flow.bean('pool').getActiveCount(), flow.bean('pool').getIdleCount()], [0, 0]);
  });

  it('caching: takes a connection back from collaborating adapters once its reply is in', async () => {
    const far = await listen(upper);
    const flow = await start(client(far.port) + caching(1) + telling('', 'pool') + hearing('', 'pool'));
    for (const text of 'abc') await flow.send('in', text);
    await flow.idle();
    assert.deepEqual([flow.payloads('out').join(''), far.peers.length], ['ABC', 1]);
  });

  it('failover: moves to the server that answers, and back only after refreshSharedInterval', async () => {
    const [port, spare, clock] = [await freePort(), await listen(() => 'spare'), new ManualClock()];
    const refresh = '<property name="refreshSharedInterval" value="1000"/>';
    const flow = await start(
      client(port, '', 'first') + client(spare.port, '', 'second') + failover(refresh) + asking('', 'either'),
      { clock },
    );
    assert.equal(await ask(flow, 'x'), 'spare');
    const main = await listen(() => 'main', port);
    assert.equal(await ask(flow, 'x'), 'spare');
    await clock.advance(1001);
    assert.equal(await ask(flow, 'x'), 'main');
    await spare.peers[0].closed;
    [main, spare].forEach(({ stop }) => stop());
    await until(() => flow.bean('first').getOpenConnectionIds().length === 0);
    await assert.rejects(ask(flow, 'x'), /No connection to/);
  });

  it('failover: refuses factories that differ in single-use', async () => {
    const xml = client(1, 'single-use="true"', 'first') + client(2, '', 'second') + failover() + asking('', 'either');
    assert.equal((await mistake(xml)).code, 'SI2560');
  });
});

describe('a TCP client whose server does not answer', () => {
  needs('Linux', () => process.platform === 'linux');

  it('gives up after connect-timeout', async () => {
    const flow = await start(client(await deafPort(), 'connect-timeout="1"') + asking());
    const { cause } = await failure(ask(flow, 'a'));
    assert.equal(cause.name, 'SocketTimeoutException');
    assert.match(cause.message, /^No connection to 127.0.0.1:\d+: no answer within 1000 ms$/);
  });
});
