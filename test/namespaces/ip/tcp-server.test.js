import assert from 'node:assert/strict';
import { until } from '../../../src/container/lifecycle.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { accepts } from '../../support/servers/needs.js';
import { freePort } from '../../support/servers/process.js';
import { asking, client, CONNECTIONS, dial, events, listen, queue, SERIALIZERS, server, shouting } from './peers.js';

const receiving = `${queue('out')}<int-ip:tcp-inbound-channel-adapter id="door" connection-factory="server" channel="out"/>`;
const sending = '<int-ip:tcp-outbound-channel-adapter channel="in" connection-factory="server"/>';
const held = `<int-ip:tcp-inbound-gateway connection-factory="server" request-channel="requests"/>
  <int:chain input-channel="requests">
    <int:object-to-string-transformer/><int:service-activator ref="probe" method="hold"/>
  </int:chain>`;
const call = (flow, options) => dial(flow.bean('server').port, options);

describe('a TCP server', () => {
  it('gives each frame as bytes, with Spring’s headers', async () => {
    const flow = await start(server('lookup-host="false" apply-sequence="true"') + receiving);
    const peer = await call(flow);
    peer.write('one\r\ntwo\r\n');
    const [first, second] = [await flow.receive('out'), await flow.receive('out')];
    const { ip_connectionId, ip_localInetAddress, correlationId, ...rest } = first.shared;
    const { localPort, remotePort } = peer.socket;
    assert.deepEqual(first.payload, Buffer.from('one'));
    assert.deepEqual(rest, {
      ip_hostname: '127.0.0.1',
      ip_address: '127.0.0.1',
      ip_tcp_remotePort: localPort,
      sequenceNumber: 1,
    });
    assert.match(ip_connectionId, new RegExp(`^127.0.0.1:${localPort}:${remotePort}:[\\da-f-]{36}$`));
    assert.deepEqual([correlationId, String(ip_localInetAddress)], [ip_connectionId, '/127.0.0.1']);
    assert.equal(second.headers.sequenceNumber, 2);
  });

  it('names the peer’s host, by default', async () => {
    const flow = await start(server() + shouting('headers.ip_hostname'));
    assert.match(await (await call(flow)).ask('x'), /^localhost/);
  });

  it('listens only on local-address', async () => {
    const flow = await start(server('local-address="127.0.0.2" backlog="3"') + shouting());
    const { port } = flow.bean('server');
    assert.deepEqual([await accepts(port, '127.0.0.2'), await accepts(port)], [true, false]);
  });

  it('answers one connection in order, and another meanwhile', async () => {
    const flow = await startReloadable(server() + held);
    const [slow, quick] = [await call(flow), await call(flow)];
    slow.write('a\r\nb\r\n');
    await flow.holding('a');
    quick.write('c\r\n');
    await flow.release('c');
    assert.deepEqual([await quick.line(), flow.held()], ['c', ['a']]);
    await flow.release('a');
    await flow.release('b');
    assert.deepEqual([await slow.line(), await slow.line()], ['a', 'b']);
  });

  it('stops reading while the flow is full, and loses nothing', async () => {
    const flow = await start(`${server()}<int:channel id="out"><int:queue capacity="1"/></int:channel>
      <int-ip:tcp-inbound-channel-adapter connection-factory="server" channel="out"/>`);
    const peer = await call(flow);
    const count = 12_000;
    let isWritten = false;
    const all = Array.from({ length: count }, (_, index) => `${String(index).padEnd(2000)}\r\n`).join('');
    peer.socket.write(all, () => (isWritten = true));
    await flow.receive('out');
    for (let turn = 0; turn < 2000; turn++) await new Promise(setImmediate);
    assert.equal(isWritten, false);
    for (let index = 1; index < count; index++) assert.equal(Number((await flow.receive('out')).payload), index);
  });

  it('keeps the connection after a failure, and answers from the error channel if there is one', async () => {
    const dividing = (more) => server() + shouting("'' + 6 / new Integer(new String(payload))", more);
    const flow = await start(dividing());
    assert.equal(await (await call(flow)).ask('0\r\n2'), '3');
    assert.equal(flow.runtime.activity.failed, 1);
    const kind = await start(
      `${dividing('error-channel="sorry"')}<int:transformer input-channel="sorry" expression="'no'"/>`,
    );
    assert.equal(await (await call(kind)).ask('0'), 'no');
  });

  it('sends an adapter’s failures to its error channel', async () => {
    const flow = await start(`${server()}${queue('errors')}<int:transformer input-channel="bad" expression="1 / 0"/>
      <int-ip:tcp-inbound-channel-adapter connection-factory="server" id="bad" error-channel="errors"/>`);
    (await call(flow)).write('x\r\n');
    assert.equal(String((await flow.receive('errors')).payload.failedMessage.payload), 'x');
  });

  it('goes on to the next frame after reply-timeout, and takes replies from reply-channel', async () => {
    const flow = await start(`${server()}<int:channel id="replies"/>
      <int-ip:tcp-inbound-gateway connection-factory="server" request-channel="requests" reply-channel="replies" reply-timeout="1"/>
      <int:filter input-channel="requests" output-channel="replies" expression="payload.length > 1"/>`);
    assert.equal(await (await call(flow)).ask('x\r\nxx'), 'xx');
    assert.equal(flow.runtime.activity.timeouts, 1);
  });

  it('closes a single-use connection after the reply', async () => {
    const flow = await start(server('single-use="true" so-linger="5"') + shouting());
    const peer = await call(flow);
    peer.write('hi\r\n');
    assert.equal(await peer.closed, 'HI\r\n');
  });

  it('resets the connection with so-linger="0"', async () => {
    const peer = await call(await start(server('single-use="true" so-linger="0"') + receiving));
    peer.write('hi\r\n');
    await peer.closed;
    assert.equal(peer.error.code, 'ECONNRESET');
  });

  it('answers later through an outbound adapter, which closes a single-use connection', async () => {
    const flow = await start(
      server('single-use="true"') + receiving + sending + events(`${CONNECTIONS}.TcpConnectionFailedCorrelationEvent`),
    );
    const peer = await call(flow);
    peer.write('hi\r\n');
    const { ip_connectionId } = (await flow.receive('out')).headers;
    await flow.send('in', 'later', { ip_connectionId });
    assert.equal(await peer.closed, 'later\r\n');
    await assert.rejects(flow.send('in', 'again', { ip_connectionId }), /is not open/);
    assert.equal((await flow.receive('events')).payload.connectionId, ip_connectionId);
    await assert.rejects(flow.send('in', 'whom'), /no ip_connectionId header/);
  });

  it('does not take a busy process for a silent peer', async () => {
    const flow = await start(server('so-timeout="300" lookup-host="false"') + shouting());
    const peer = await call(flow);
    await peer.ask('a');
    await new Promise(setImmediate);
    const reply = peer.ask('b');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 350);
    assert.equal(await reply, 'B');
  });

  it('drops a peer that does not read, after so-timeout', async () => {
    const flow = await start(server('so-timeout="300"') + receiving + sending);
    const peer = await call(flow);
    peer.socket.pause().write('hi\r\n');
    const { ip_connectionId } = (await flow.receive('out')).headers;
    await assert.rejects(flow.send('in', Buffer.alloc(2 ** 25), { ip_connectionId }), /stopped reading/);
  });

  for (const [what, act, name, text] of [
    ['closes', (peer) => peer.socket.end(), 'FrameCutOffException', /closed the connection 3 bytes into a frame/],
    ['resets', (peer) => peer.socket.resetAndDestroy(), 'FrameCutOffException', /3 bytes into a frame/],
    ['stalls', () => {}, 'SocketTimeoutException', /sent nothing for 400 ms, 3 bytes into a frame/],
    ['runs on', (peer) => peer.write('x'.repeat(3000)), 'FrameTooLongException', /maxMessageSize is 2048/],
  ]) {
    it(`gives no partial message when the peer ${what} in mid-frame, and says which`, async () => {
      const limit = what === 'stalls' ? 'so-timeout="400"' : '';
      const flow = await start(server(limit) + receiving + events(`${SERIALIZERS}.TcpDeserializationExceptionEvent`));
      const peer = await call(flow);
      peer.write('whole\r\npar');
      assert.equal(String((await flow.receive('out')).payload), 'whole');
      act(peer);
      const { cause, buffer } = (await flow.receive('events')).payload;
      await peer.closed;
      assert.deepEqual([cause.name, buffer.toString('latin1', 0, 3), flow.payloads('out')], [name, 'par', []]);
      assert.match(flow.logged('error')[0], text);
    });
  }

  it('tells of its port and of each connection, so that a flow can greet', async () => {
    const flow = await start(`${server()}${receiving}${sending}${queue('events')}
      <int-ip:tcp-connection-event-inbound-channel-adapter channel="events"/>
      <int-event:inbound-channel-adapter channel="opened" event-types="${CONNECTIONS}.TcpConnectionOpenEvent"/>
      <int:chain input-channel="opened" output-channel="in">
        <int:header-enricher><int:header name="ip_connectionId" expression="payload.connectionId"/></int:header-enricher>
        <int:transformer expression="'welcome to ' + payload.connectionFactoryName"/>
      </int:chain>`);
    const peer = await dial((await flow.receive('events')).payload.port);
    assert.equal(await peer.line(), 'welcome to server');
    peer.socket.end();
    const next = async () => (await flow.receive('events')).payload.constructor.name;
    assert.deepEqual(
      [await next(), await next(), await next()],
      ['TcpConnectionOpenEvent', 'TcpConnectionExceptionEvent', 'TcpConnectionCloseEvent'],
    );
    assert.deepEqual(flow.logged('error'), []);
  });

  it('is opened and closed by the control bus, which can also drop one client', async () => {
    const flow = await start(
      `${server()}${shouting('headers.ip_connectionId', 'auto-startup="false"')}<int:control-bus input-channel="in"/>`,
    );
    assert.equal(flow.bean('server').isListening, false);
    await flow.send('in', 'door.start');
    const [first, second] = [await call(flow), await call(flow)];
    const command = `@server.closeConnection('${await first.ask('x')}')`;
    assert.equal((await flow.request('in', command)).payload, true);
    await first.closed;
    await second.ask('x');
    await flow.send('in', 'door.stop');
    await second.closed;
    assert.equal(await accepts(flow.bean('server').port), false);
  });

  it('answers the frames that it has read before it shuts down', async () => {
    const flow = await startReloadable(server() + held);
    const peer = await call(flow);
    peer.write('a\r\nb\r\n');
    await flow.holding('a');
    const stopping = flow.versions.stop();
    await until(() => !flow.bean('server').isListening);
    await flow.release('a');
    await flow.release('b');
    assert.deepEqual([await peer.closed, (await stopping).abandoned], ['a\r\nb\r\n', 0]);
  });

  it('sends headers through a converter, but takes none that steer from the peer', async () => {
    const flow = await start(`<bean id="json" class="${SERIALIZERS}.MapJsonSerializer"/>
      <bean id="whole" class="${CONNECTIONS}.MessageConvertingTcpMessageMapper"><constructor-arg>
        <bean class="org.springframework.integration.support.converter.MapMessageConverter">
          <property name="headerNames" value="tag"/>
        </bean>
      </constructor-arg></bean>${server('serializer="json" deserializer="json" mapper="whole"')}${receiving}${sending}`);
    const peer = await call(flow);
    peer.write('{"payload":"hi","headers":{"tag":7,"replyChannel":"in","ip_connectionId":"other"}}\n');
    const { payload, headers } = await flow.receive('out');
    assert.deepEqual([payload, headers.tag, headers.replyChannel], ['hi', 7, undefined]);
    await flow.send('in', 'ho', headers);
    assert.equal(await peer.read(37), '{"headers":{"tag":7},"payload":"ho"}\n');
  });

  it('takes a charset and a content type from the mapper, as a <bean> factory too', async () => {
    const flow = await start(`<bean id="server" class="${CONNECTIONS}.TcpNetServerConnectionFactory">
        <constructor-arg value="0"/><property name="singleUse" value="true"/>
        <property name="mapper"><bean class="${CONNECTIONS}.TcpMessageMapper">
          <property name="charset" value="ISO-8859-1"/><property name="addContentTypeHeader" value="true"/>
          <property name="contentType" value="text/plain"/>
        </bean></property>
      </bean>${shouting("'é ' + headers.contentType")}`);
    const peer = await call(flow);
    peer.write('x\r\n');
    assert.equal(await peer.closed, 'é text/plain\r\n');
  });

  it('hands each socket to the user’s support bean, after its options', async () => {
    const files = {
      'spy.js': 'export const sockets = []; export const postProcessSocket = (each) => sockets.push(each);',
    };
    const flow = await start(server('socket-support="spy" so-tcp-no-delay="true" so-keep-alive="true"') + shouting(), {
      files,
    });
    await (await call(flow)).ask('x');
    const [socket] = flow.bean('spy').sockets;
    const option = (name) =>
      socket[Object.getOwnPropertySymbols(socket).find(({ description }) => description === name)];
    assert.deepEqual([option('kSetNoDelay'), option('kSetKeepAlive')], [true, true]);
  });
});

describe('a TCP server, across a reload', () => {
  it('keeps its port, its connections and half a frame, even under a new id', async () => {
    const port = await freePort();
    const version = (id, expression) =>
      server('', id).replace('"0"', `"${port}"`) + shouting(expression).replace('"server"', `"${id}"`);
    const flow = await startReloadable(version('old', "'1' + new String(payload)"));
    const peer = await dial(port);
    peer.write('a\r\nha');
    assert.equal(await peer.line(), '1a');
    await flow.reload(version('new', "'2' + new String(payload)"));
    await flow.settled();
    assert.deepEqual([await peer.ask('lf'), await (await dial(port)).ask('b')], ['2half', '2b']);
  });

  it('finishes a request on the old version, and gives the next to the new', async () => {
    const flow = await startReloadable(server() + held);
    const peer = await call(flow);
    peer.write('a\r\nb\r\n');
    await flow.holding('a');
    await flow.reload(server() + shouting());
    await flow.release('a');
    assert.deepEqual([await peer.line(), await peer.line()], ['a', 'B']);
  });

  it('goes on after an edit that fails to start, and closes when the endpoint goes', async () => {
    const taken = await listen();
    const flow = await startReloadable(server() + shouting());
    const peer = await call(flow);
    const clash = `${server('', 'other').replace('"0"', `"${taken.port}"`)}${queue('out')}
      <int-ip:tcp-inbound-channel-adapter connection-factory="other" channel="out"/>`;
    const [error] = await flow.edit(server() + shouting("'new'") + clash);
    assert.deepEqual([error.code, error.message], ['SI4001', `TCP port ${taken.port} cannot be opened: it is in use`]);
    assert.equal(await peer.ask('a'), 'A');
    const { port } = flow.bean('server');
    await flow.reload(queue('other'));
    await peer.closed;
    assert.equal(await accepts(port), false);
  });
});

describe('mistakes with TCP factories', () => {
  const inbound = (more) => `${queue('out')}<int-ip:tcp-inbound-channel-adapter channel="out" ${more}/>`;
  for (const [what, xml, expected] of [
    ['a client with no host', '<int-ip:tcp-connection-factory id="c" type="client" port="1"/>', 'SI2005'],
    ['an adapter with no factory', inbound(''), 'SI2005'],
    ['an outbound gateway on a server', server() + asking('', 'server'), 'SI2560'],
    ['two readers', client(1) + asking() + inbound('connection-factory="client"'), 'SI2560'],
    ['client mode on a server', server() + inbound('connection-factory="server" client-mode="true"'), 'SI2560'],
    ['closing the stream of a shared connection', client(1) + asking('close-stream-after-send="true"'), 'SI2560'],
    [
      'a factory for each thread',
      `${client(1)}<bean class="${CONNECTIONS}.ThreadAffinityClientConnectionFactory"><constructor-arg ref="client"/></bean>`,
      'SI2007',
    ],
    ['a server that nothing reads', server() + sending, 'SI5560'],
    ['a server’s setting on a client', client(1, 'backlog="3"') + asking(), 'SI5561'],
  ]) {
    it(`validate finds ${what}`, async () => {
      const codes = (await diagnostics(xml)).map(({ code }) => code);
      assert.deepEqual(
        codes.filter((code) => !code.startsWith('SI51')),
        [expected],
      );
    });
  }

  it('refuses a bean that is no factory', async () => {
    assert.match((await mistake(inbound('connection-factory="out"'))).message, /not a TCP connection factory/);
  });
});
