import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import path from 'node:path';
import { inspect } from 'node:util';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { certificate, clientKeyStore } from '../../support/certificates.js';
import { diagnostics, mistake, start } from '../../support/context.js';
import { folderWith, root } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';
import { mqttFactory, mqttPeer, needsMosquittoProgram, ownMosquitto } from '../../support/servers/mosquitto.js';
import { program } from '../../support/servers/needs.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { relayTo } from '../../support/servers/relay.js';

const MQTT = 'org.springframework.integration.mqtt';
const QUEUES = ['out', 'errors'].map((id) => `<int:channel id="${id}"><int:queue/></int:channel>`).join('');
const LASTING = mqttFactory('p:cleanSession="false"');
const pem = (name) => path.join(root, 'test/support/certificates', name);
const events = (...names) =>
  `<int-event:inbound-channel-adapter channel="out" event-types="${names.map((name) => `${MQTT}.event.${name}`)}"/>`;

describe('the MQTT adapters', () => {
  needsMosquittoProgram();
  let broker, peer, name, ports;
  before(async () => {
    ports = { tls: await freePort(), misnamed: await freePort() };
    const passwords = path.join(folderWith({ passwords: '' }), 'passwords');
    execFileSync(program('mosquitto_passwd'), ['-b', passwords, 'meter', 'open sesame']);
    const secure = (port, who) =>
      `listener ${port} 127.0.0.1\ncertfile ${pem(`${who}.crt`)}\nkeyfile ${pem(`${who}.key`)}`;
    broker = await ownMosquitto(`${secure(ports.tls, 'server')}
      cafile ${pem('client.crt')}
      require_certificate true
      password_file ${passwords}
      ${secure(ports.misnamed, 'elsewhere')}
      allow_anonymous true`);
  });
  after(() => broker?.stop());
  beforeEach(async () => {
    [name, peer] = [randomUUID(), await mqttPeer(broker.port)];
    await peer.subscribeAsync(`${name}/#`, { qos: 2 });
  });
  afterEach(() => peer.end(true));

  const url = (port = broker.port) => `tcp://127.0.0.1:${port}`;
  const inbound = (attributes, at = url()) =>
    `<int-mqtt:message-driven-channel-adapter id="source" url="${at}" client-id="${name}-in" ${attributes}/>`;
  const outbound = (attributes, at = url()) =>
    `<int-mqtt:outbound-channel-adapter id="in" url="${at}" client-id="${name}-out" ${attributes}/>`;
  const put = (text, qos = 1, topic = name) => peer.publishAsync(topic, text, { qos });
  const heard = (count) => eventually(() => peer.heard.length >= count && peer.heard);
  const next = async (flow) => (await flow.receive('out')).payload;

  it('take topic, QoS and retention from headers, else from the defaults', async () => {
    const flow = await start(outbound(`default-topic="${name}" default-qos="2"`));
    await flow.send('in', Buffer.of(1), { mqtt_topic: `${name}/kept`, mqtt_qos: '1', mqtt_retained: true });
    await flow.send('in', 'é');
    assert.deepEqual(
      (await heard(2)).map(({ topic, payload, qos }) => [topic, payload.toString('hex'), qos]),
      [
        [`${name}/kept`, '01', 1],
        [name, 'c3a9', 2],
      ],
    );
    const late = await start(QUEUES + inbound(`channel="out" topics="other, ${name}/+" qos="2, 0"`));
    const headers = {
      mqtt_id: 0,
      mqtt_receivedQos: 0,
      mqtt_duplicate: false,
      mqtt_receivedRetained: true,
      mqtt_receivedTopic: `${name}/kept`,
    };
    assert.deepEqual((await late.receive('out')).shared, headers);
  });

  it('take them from expressions, and keep the order of many senders', async () => {
    const flow = await start(
      outbound(
        `topic-expression="'${name}/' + payload" qos-expression="1" retained-expression="payload == '7'" default-retained="true"`,
      ),
    );
    const texts = Array.from({ length: 60 }, (_, index) => String(index));
    await Promise.all(texts.map((text) => flow.send('in', text)));
    assert.deepEqual(
      (await heard(60)).map(({ topic, qos }) => [topic, qos]),
      texts.map((text) => [`${name}/${text}`, 1]),
    );
    assert.equal(await next(await start(QUEUES + inbound(`channel="out" topics="${name}/#"`))), '7');
  });

  it('fail the sender of what a broker would not take', async () => {
    const flow = await start(outbound(''));
    await assert.rejects(flow.send('in', 'a'), /there is no topic/);
    await assert.rejects(flow.send('in', 'a', { mqtt_topic: 'a/#' }), /not a topic to publish to/);
    await assert.rejects(flow.send('in', 'a', { mqtt_topic: name, mqtt_qos: 3 }), /a QoS is 0, 1 or 2/);
    await assert.rejects(flow.send('in', {}, { mqtt_topic: name }), /only text or bytes/);
  });

  it('convert by charset, as bytes, or by a bean', async () => {
    const own = `export const toMessage = (topic, { payload, qos }) => [topic, payload.length, qos];`;
    const flow = await start(
      `${QUEUES}<bean id="latin" class="${MQTT}.support.DefaultPahoMessageConverter" c:_0="1" c:_1="false" c:_2="ISO-8859-1" p:payloadAsBytes="true"/>
      ${outbound(`default-topic="${name}" converter="latin"`)}${inbound(`channel="out" topics="${name}" converter="latin"`)}
      <int-mqtt:message-driven-channel-adapter channel="errors" url="${url()}" client-id="${name}-own" topics="${name}" converter="own"/>`,
      { files: { 'own.js': own } },
    );
    await flow.send('in', 'é');
    assert.deepEqual([await next(flow), (await flow.receive('errors')).payload], [Buffer.of(0xe9), [name, 1, 1]]);
  });

  it('let an async sender go on, and tell of each message by events', async () => {
    const flow = await start(
      QUEUES +
        outbound(`default-topic="${name}" default-qos="2" async="true" async-events="true"`) +
        events('MqttMessageDeliveryEvent'),
    );
    await flow.send('in', 'a');
    const [sent, delivered] = [await next(flow), await next(flow)];
    assert.deepEqual([sent.message.payload, sent.topic, sent.clientId], ['a', name, `${name}-out`]);
    assert.deepEqual([delivered.constructor.name, delivered.messageId], ['MqttMessageDeliveredEvent', sent.messageId]);
  });

  it('report what was on its way when the connection broke, and connect again', async () => {
    const relay = await relayTo(broker.port);
    try {
      const flow = await start(
        QUEUES + outbound(`default-topic="${name}" default-qos="1" async="true"`, url(relay.port)),
      );
      await flow.send('in', 'first');
      await flow.idle();
      relay.cutAfter(1);
      await flow.send('in', 'cut', { errorChannel: 'errors' });
      assert.equal((await flow.receive('errors')).payload.failedMessage.payload, 'cut');
      await flow.send('in', 'last');
      await eventually(() => peer.heard.some(({ payload }) => String(payload) === 'last'));
    } finally {
      await relay.stop();
    }
  });

  it('leave a message with the broker until the flow acknowledges it', async () => {
    const xml =
      QUEUES + LASTING + inbound(`channel="out" topics="${name}" client-factory="factory" manual-acks="true"`);
    const first = await start(xml);
    for (const text of ['acknowledged', 'forgotten']) await put(text);
    (await first.receive('out')).headers.acknowledgmentCallback.acknowledge();
    await first.receive('out');
    await first.stop();
    const { payload, headers } = await (await start(xml)).receive('out');
    assert.deepEqual([payload, headers.mqtt_duplicate], ['forgotten', true]);
  });

  it('acknowledge a failure that the error channel takes, and a message that is too large', async () => {
    const xml = `${QUEUES}${LASTING}${inbound(`topics="${name}" client-factory="factory" error-channel="errors"`)}
      <int:transformer input-channel="source" output-channel="out" expression="new Integer(payload)"/>`;
    const first = await start(xml, { maxBodySize: 1000 });
    for (const text of ['x', 'y'.repeat(300_000), '1']) await put(text);
    assert.equal(await next(first), 1);
    assert.match(
      first
        .payloads('errors')
        .map(({ message }) => message)
        .join('\n'),
      /"x"[^]*has 3000\d\d bytes, more than --max-body-size/,
    );
    await first.stop();
    const second = await start(xml);
    await put('2');
    assert.deepEqual([await next(second), second.payloads('errors')], [2, []]);
  });

  it('start though the session’s backlog is more than may wait in memory', async () => {
    const xml = `${QUEUES}${LASTING}${inbound(`topics="${name}-big" client-factory="factory"`)}
      <int:transformer input-channel="source" output-channel="out" expression="payload.length()"/>`;
    await (await start(xml)).stop();
    for (let count = 0; count < 4; count++) await put(Buffer.alloc(9e6, 'x'), 1, `${name}-big`);
    const flow = await start(xml);
    for (let count = 0; count < 4; count++) assert.equal(await next(flow), 9e6);
  });

  it('run a QoS 2 flow once, though the connection breaks during it', async () => {
    const relay = await relayTo(broker.port);
    try {
      const flow =
        await startReloadable(`${LASTING}${inbound(`topics="${name}" qos="2" client-factory="factory"`, url(relay.port))}
        <int:outbound-channel-adapter channel="source" expression="@probe.note(payload == 'slow' ? @probe.hold(payload) : payload)"/>`);
      await put('slow', 2);
      await flow.holding('slow');
      relay.cut();
      await eventually(() => flow.logs.some(({ text }) => /is connected again/.test(text)));
      await flow.release('slow');
      await put('next', 2);
      assert.deepEqual(await flow.noted(2), ['slow', 'next']);
    } finally {
      await relay.stop();
    }
  });

  it('lose nothing behind a slow flow', async () => {
    const flow = await startReloadable(`${mqttFactory('')}${inbound(`topics="${name}" client-factory="factory"`)}
      <int:outbound-channel-adapter channel="source" expression="@probe.note(payload == 'slow' ? @probe.hold(payload) : payload)"/>`);
    const texts = ['slow', ...Array.from({ length: 1500 }, (_, index) => String(index).padEnd(100))];
    for (const text of texts) await put(text, 0);
    await heard(texts.length);
    await flow.release('slow');
    assert.deepEqual([await flow.noted(texts.length), flow.logs.filter(({ level }) => level === 'warn')], [texts, []]);
  });

  it('change topics by command and by reload, on one connection', async () => {
    const xml = (topic) =>
      `${QUEUES}${inbound(`channel="out" topics="${name}/${topic}"`)}<int:control-bus input-channel="in"/>`;
    const flow = await startReloadable(xml('a'));
    await flow.send('in', `@'source'.addTopic('${name}/b', 2)`);
    await flow.reload(xml('c'));
    assert.deepEqual(await flow.request('in', "@'source'.getTopic()"), [`${name}/b`, `${name}/c`]);
    await flow.send('in', `@'source'.addTopic('${name}/d')`);
    await flow.send('in', `@'source'.removeTopic('${name}/d')`);
    for (const topic of 'adbc') await put(topic, 1, `${name}/${topic}`);
    const out = await flow.bean('out');
    assert.deepEqual([(await out.receive()).payload, (await out.receive()).payload], ['b', 'c']);
    await flow.send('in', "@'source'.stop()");
    await flow.send('in', "@'source'.start()");
    await eventually(() => broker.output.split(` as ${name}-in `).length === 3);
  });

  it('try each broker in turn, speak MQTT 3.1, and leave a will', async () => {
    const relay = await relayTo(broker.port);
    const will = `<bean class="${MQTT}.core.DefaultMqttPahoClientFactory$Will" c:_0="${name}/will" c:_1="gone" c:_2="1"/>`;
    const options = mqttFactory(
      `p:mqttVersion="3" p:serverURIs="${url(await freePort())},${url(relay.port)}"`,
      `<property name="will">${will}</property>`,
    );
    const flow = await start(`${QUEUES}${options}${events('MqttSubscribedEvent', 'MqttConnectionFailedEvent')}
      <int-mqtt:message-driven-channel-adapter channel="nullChannel" client-id="${name.slice(0, 20)}" client-factory="factory" topics="t"/>`).finally(
      relay.stop,
    );
    assert.equal((await next(flow)).message, 'Connected and subscribed to [t]');
    assert.equal((await next(flow)).constructor.name, 'MqttConnectionFailedEvent');
    assert.equal(String((await heard(1))[0].payload), 'gone');
    assert.match(broker.output, new RegExp(` as ${name.slice(0, 20)} \\(p1`));
  });

  it('verify a broker by TLS, and give a certificate and a password', async () => {
    const files = {
      'server.pem': certificate('server').cert,
      'elsewhere.pem': certificate('elsewhere').cert,
      'keys.p12': clientKeyStore(),
    };
    const send = async (port, options, inner) => {
      const adapter = outbound(
        `default-topic="${name}" default-qos="1" client-factory="factory"`,
        `ssl://127.0.0.1:${port}`,
      );
      const flow = await start(mqttFactory(options, inner) + adapter, { files });
      const outcome = await flow.send('in', 'a').then(
        () => 'sent',
        ({ message }) => message,
      );
      assert.doesNotMatch(inspect([outcome, flow.logs, await flow.bean('factory')], { depth: 9 }), /sesame/);
      await flow.stop();
      return outcome;
    };
    const user = 'p:keyStore="keys.p12" p:keyStorePassword="changeit" p:userName="meter" p:password="open sesame';
    const trust = `<property name="SSLProperties"><props><prop key="com.ibm.ssl.trustStore">${pem('server.crt')}</prop></props></property>`;
    assert.equal(await send(ports.tls, `${user}"`, trust), 'sent');
    assert.match(await send(ports.tls, `${user}!" p:trustStore="server.pem"`), /not authorized/);
    assert.match(await send(ports.tls, `${user}"`), /self-signed certificate/);
    assert.match(await send(ports.misnamed, 'p:trustStore="elsewhere.pem"'), /does not match/);
    assert.equal(
      await send(ports.misnamed, 'p:trustStore="elsewhere.pem" p:httpsHostnameVerificationEnabled="false"'),
      'sent',
    );
  });

  it('reach a broker through a WebSocket', async () => {
    // Not every build of Mosquitto listens for them itself.
    const front = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(front, 'listening');
    const asked = [];
    front.on('connection', (socket, { url, headers }) => {
      asked.push([url, socket.protocol, headers['x-key']]);
      const [near, far] = [createWebSocketStream(socket), connect(broker.port, '127.0.0.1')];
      near
        .on('error', () => far.destroy())
        .pipe(far.on('error', () => near.destroy()))
        .pipe(near);
    });
    const options = mqttFactory(
      '',
      '<property name="customWebSocketHeaders"><props><prop key="X-Key">k</prop></props></property>',
    );
    const flow = await start(
      QUEUES +
        options +
        inbound(`channel="out" topics="${name}" client-factory="factory"`, `ws://127.0.0.1:${front.address().port}`),
    );
    front.close();
    await put('a');
    assert.deepEqual([await next(flow), asked], ['a', [['/mqtt', 'mqtt', 'k']]]);
  });

  it('fail a message that finds a queue full for longer than send-timeout', async () => {
    const flow = await start(`${QUEUES}<int:channel id="small"><int:queue capacity="1"/></int:channel>
      ${inbound(`channel="small" topics="${name}" send-timeout="0" error-channel="errors"`)}`);
    for (const text of 'ab') await put(text);
    assert.equal((await flow.receive('errors')).payload.failedMessage.payload, 'b');
  });

  it('leave a broker that has stopped answering pings', async () => {
    const ACCEPTED = Buffer.of(0x20, 2, 0, 0);
    const server = createServer((socket) =>
      socket
        .on('error', () => undefined)
        .resume()
        .write(ACCEPTED),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const adapter = inbound(
      'channel="nullChannel" client-factory="factory" recovery-interval="10"',
      url(server.address().port),
    );
    const flow = await start(
      QUEUES + mqttFactory('p:keepAliveInterval="1"') + adapter + events('MqttConnectionFailedEvent'),
    );
    server.close();
    assert.match((await next(flow)).cause.message, /does not answer pings/);
    for (let tries = 0; tries < 15; tries++) assert.match((await next(flow)).cause.message, /ECONNREFUSED/);
  });

  for (const [what, answer, options, text] of [
    ['another protocol', 'HTTP/1.1 400 Bad Request\r\n'.repeat(9), '', /not MQTT/],
    ['silence', '', 'p:connectionTimeout="1"', /no answer within 1000 ms/],
  ]) {
    it(`fail the sender when the port answers with ${what}`, async () => {
      const server = createServer((socket) =>
        socket
          .on('error', () => undefined)
          .resume()
          .write(answer),
      ).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const flow = await start(
        mqttFactory(options) + outbound('default-topic="t" client-factory="factory"', url(server.address().port)),
      );
      await assert.rejects(
        flow.send('in', 'a').finally(() => server.close()),
        text,
      );
    });
  }
});

describe('mistakes in the mqtt namespace', () => {
  const source = (attributes) =>
    `<int-mqtt:message-driven-channel-adapter channel="nullChannel" client-id="a" ${attributes}/>`;
  const sink = (attributes) =>
    `<int-mqtt:outbound-channel-adapter id="in" client-id="a" url="tcp://127.0.0.1" ${attributes}/>`;
  const URL = 'url="tcp://127.0.0.1"';

  for (const [what, xml, code] of [
    ['no broker', source(''), 'SI2005'],
    ['another scheme', source('url="http://127.0.0.1"'), 'SI2003'],
    ['a bad filter', source(`${URL} topics="a/#/b"`), 'SI2003'],
    ['too few QoS levels', source(`${URL} topics="a,b,c" qos="0,1"`), 'SI2003'],
    ['a wildcard to publish to', sink('default-topic="a/+"'), 'SI2003'],
    ['a shared client id', source(URL) + sink(''), 'SI5590'],
    [
      'a QoS that a converter overrides',
      `<bean id="c" class="${MQTT}.support.DefaultPahoMessageConverter"/>${sink('converter="c" default-qos="1"')}`,
      'SI5591',
    ],
  ]) {
    it(`finds ${what} without connecting`, async () =>
      assert.deepEqual(
        (await diagnostics(xml)).map((each) => each.code),
        [code],
      ));
  }

  it('refuses a trust store with no TLS', async () => {
    const xml = mqttFactory('p:trustStore="t.pem"') + sink('client-factory="factory"');
    assert.equal((await mistake(xml, { files: { 't.pem': '' } })).code, 'SI2590');
  });

  it('refuses async with a persistence in files', async () => {
    const factory = `<bean id="f" class="${MQTT}.core.DefaultMqttPahoClientFactory">
      <property name="persistence"><bean class="org.eclipse.paho.client.mqttv3.persist.MqttDefaultFilePersistence"/></property></bean>`;
    assert.equal((await mistake(factory + sink('client-factory="f" async="true"'))).code, 'SI2007');
  });
});
