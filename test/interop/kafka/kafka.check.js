// Kafka against a live Spring Integration. Both sides run the same XML.
import assert from 'node:assert/strict';
import {
  consuming,
  container,
  containerFactory,
  kafkaPeer,
  producing,
  queue,
  replying,
  SPRING,
} from '../../namespaces/kafka/peer.js';
import { start } from '../../support/context.js';
import { needsKafka } from '../../support/servers/kafka.js';
import { eventually } from '../../support/servers/process.js';
import { liveSpring } from '../ip/spring.js';

const send = (topic, id = 'in') =>
  `<int-kafka:outbound-channel-adapter id="${id}" kafka-template="template" topic="${topic}" sync="true"/>`;
const LISTEN = '<int-kafka:message-driven-channel-adapter listener-container="container" channel="out"/>';
const built = (payload, headers = '{:}') =>
  `T(org.springframework.messaging.support.MessageBuilder).withPayload(${payload}).copyHeaders(${headers}).build()`;
const UUID = '0a1b2c3d-0000-4000-8000-000000000001';

/** Each as Java makes it, as si-run has it, and its class in Java. */
const HEADERS = {
  text: ["'grüße'", 'grüße', 'String'],
  empty: ["''", '', 'String'],
  quoted: [`'"a" b'`, '"a" b', 'String'],
  int: ['7', 7, 'Integer'],
  big: ['1099511627776L', 2 ** 40, 'Long'],
  fraction: ['1.5', 1.5, 'Double'],
  flag: ['true', true, 'Boolean'],
  bytes: ["'raw'.bytes", Buffer.from('raw'), 'byte[]'],
  date: ['new java.util.Date(86400000L)', new Date(86_400_000), 'Date'],
  list: ["new java.util.ArrayList({1, 'a'})", [1, 'a'], 'ArrayList'],
  map: ['new java.util.LinkedHashMap({a: 1})', { a: 1 }, 'LinkedHashMap'],
};
/** JavaScript cannot tell these from others, so they keep their class only by passing through. */
const PASSING = {
  small: ['2L', 2, 'Long'],
  whole: ['2.0', 2, 'Double'],
  uuid: [`T(java.util.UUID).fromString('${UUID}')`, UUID, 'UUID'],
};
const column = (rows, at) => Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, row[at]]));
const literal = (rows) => `{${Object.entries(rows).map(([name, [java]]) => `'${name}': ${java}`)}}`;

describe('Kafka, with a live Spring', function () {
  this.timeout(180_000);
  const broker = needsKafka();
  const peer = kafkaPeer(broker);
  const spring = liveSpring(import.meta.dirname);
  const beans = (writes, reads) => producing(broker.port, writes) + consuming(broker.port, reads);
  const KEPT = '<bean id="kept" class="java.util.concurrent.atomic.AtomicReference"/>';
  const springReceives = () => spring.evaluate('@kept.set(@out.receive(60000))');

  async function springHas(rows) {
    for (const [name, [java, , Class]] of Object.entries(rows)) {
      const header = `@kept.get().headers['${name}']`;
      const found = await spring.evaluate(
        `{${header}.class.simpleName, T(java.util.Objects).deepEquals(${header}, ${java})}`,
      );
      assert.deepEqual([name, ...found], [name, Class, true]);
    }
  }

  it('passes payload, key and headers from Spring to si-run and back', async () => {
    const [there, back] = [await peer.topic(), await peer.topic()];
    await spring.load(beans() + send(there) + container(back) + LISTEN + queue('out') + KEPT);
    const flow = await start(`${beans()}${container(there)}${LISTEN}${queue('seen')}
      <int:channel id="out"><int:interceptors><int:wire-tap channel="seen"/></int:interceptors></int:channel>
      <int-kafka:outbound-channel-adapter channel="out" kafka-template="template" topic="${back}"
        message-key-expression="headers.kafka_receivedMessageKey"/>`);
    const all = { ...HEADERS, ...PASSING };
    await spring.evaluate(`@in.send(${built("'grüße 😀'", literal({ ...all, kafka_messageKey: ["'k'"] }))})`);
    const { payload, headers } = await flow.receive('seen');
    assert.equal(payload, 'grüße 😀');
    assert.deepEqual(Object.fromEntries(Object.keys(all).map((name) => [name, headers[name]])), column(all, 1));
    await springReceives();
    const got = await spring.evaluate('{@kept.get().payload, @kept.get().headers.kafka_receivedMessageKey}');
    assert.deepEqual(got, ['grüße 😀', 'k']);
    await springHas(all);
    const names = (list) => list.filter((name) => name.startsWith('kafka_') && name !== 'kafka_consumer').sort();
    assert.deepEqual(names(Object.keys(headers)), names(await spring.evaluate('@kept.get().headers.keySet()')));
  });

  it('passes JSON and headers from si-run to Spring and back', async () => {
    const [there, back] = [await peer.topic(), await peer.topic()];
    const json = beans(
      { 'value.serializer': `${SPRING}.support.serializer.JacksonJsonSerializer` },
      { 'value.deserializer': `${SPRING}.support.serializer.JacksonJsonDeserializer` },
    );
    await spring.load(json + send(back) + container(there) + LISTEN + queue('out') + KEPT);
    const flow = await start(json + send(there) + container(back) + LISTEN + queue('out'));
    const order = { id: 1, lines: ['a', 'b'], total: 2.5 };
    await flow.send('in', order, column(HEADERS, 1));
    await springReceives();
    assert.deepEqual(await spring.evaluate('@kept.get().payload'), order);
    await springHas(HEADERS);
    await spring.evaluate('@in.send(@kept.get())');
    const { payload, headers } = await flow.receive('out');
    assert.deepEqual(
      [payload, Object.keys(HEADERS).map((name) => headers[name])],
      [order, Object.values(column(HEADERS, 1))],
    );
  });

  const asking = (requests, replies) => `${beans()}${replying(replies)}<int:channel id="in"/>
    <int-kafka:outbound-gateway request-channel="in" kafka-template="replying" topic="${requests}"/>`;
  const answering = (requests) => `${beans()}${container(requests)}
    <int-kafka:inbound-gateway listener-container="container" kafka-template="template" request-channel="asked"/>
    <int:chain input-channel="asked">
      <int:header-enricher><int:header name="next" expression="headers.n + 1"/></int:header-enricher>
      <int:transformer expression="payload.toUpperCase()"/>
    </int:chain>`;

  it('answers Spring’s request', async () => {
    const [requests, replies] = [await peer.topic(), await peer.topic(2)];
    await Promise.all([start(answering(requests)), spring.load(asking(requests, replies) + KEPT)]);
    const template = 'new org.springframework.integration.core.MessagingTemplate()';
    await spring.evaluate(`@kept.set(${template}.sendAndReceive(@in, ${built("'grüß'", '{n: 1}')}))`);
    assert.deepEqual(await spring.evaluate('{@kept.get().payload, @kept.get().headers.next}'), ['GRÜSS', 2]);
  });

  it('has its request answered by Spring', async () => {
    const [requests, replies] = [await peer.topic(), await peer.topic(2)];
    await spring.load(answering(requests));
    const { payload, headers } = await (await start(asking(requests, replies))).request('in', 'grüß', { n: 1 }, 60_000);
    assert.deepEqual([payload, headers.next], ['GRÜSS', 2]);
  });

  it('puts each key in the partition that Java does', async () => {
    const topic = await peer.topic(7);
    const keys = Array.from({ length: 60 }, (_, at) => `kü${'xyz'.repeat(at).slice(0, at)}${at}`);
    await spring.load(beans() + send(topic));
    const flow = await start(beans() + send(topic));
    for (const key of keys) {
      await spring.evaluate(`@in.send(${built("'java'", `{kafka_messageKey: '${key}'}`)})`);
      await flow.send('in', 'node', { kafka_messageKey: key });
    }
    const records = await peer.read(topic, 120);
    const places = (side) =>
      records.filter(({ value }) => String(value) === side).map((it) => `${it.key} ${it.partition}`);
    assert.deepEqual(places('node').sort(), places('java').sort());
  });

  for (const codec of ['gzip', 'snappy', 'lz4', 'zstd']) {
    it(`reads what Java compresses with ${codec}`, async () => {
      const topic = await peer.topic();
      await spring.load(beans({ 'compression.type': codec }) + send(topic));
      const flow = await start(beans() + container(topic) + LISTEN + queue('out'));
      const texts = ['a', Array.from({ length: 60_000 }, (_, at) => at % 977).join(' ')];
      for (const text of texts) await spring.evaluate(`@in.send(${built(`'${text.slice(0, 5000)}'.repeat(40)`)})`);
      for (const text of texts) assert.equal((await flow.receive('out')).payload, text.slice(0, 5000).repeat(40));
    });
  }

  for (const leader of ['Spring', 'si-run']) {
    it(`shares a channel’s group that ${leader} leads, and each record is taken once`, async () => {
      const topic = await peer.topic(4);
      const xml = `${beans()}${containerFactory}${queue('out')}<int:bridge input-channel="in" output-channel="out"/>
        <int-kafka:channel id="in" topic="${topic}" group-id="${topic}" kafka-template="template" container-factory="containers"/>`;
      const settled = (count) =>
        eventually(
          async () => (await peer.members(topic)).filter((it) => it.memberAssignment.length > 0).length === count,
        );
      let flow;
      const joins = [() => spring.load(xml), async () => (flow = await start(xml))];
      for (const [at, join] of (leader === 'Spring' ? joins : joins.reverse()).entries())
        await join().then(() => settled(at + 1));
      for (const partition of [0, 1, 2, 3]) await flow.send('in', `p${partition}`, { kafka_partitionId: partition });
      await peer.commits(topic, [1, 1, 1, 1]);
      const [ours, theirs] = [flow.payloads('out'), await spring.evaluate('@out.clear().![payload]')];
      assert.deepEqual([ours.length, [...ours, ...theirs].sort()], [2, ['p0', 'p1', 'p2', 'p3']]);
    });
  }

  it('writes a dead letter as Spring does', async () => {
    const inner = `<property name="commonErrorHandler"><bean class="${SPRING}.listener.DefaultErrorHandler"><constructor-arg>
      <bean class="${SPRING}.listener.DeadLetterPublishingRecoverer"><constructor-arg ref="template"/></bean>
      </constructor-arg></bean></property>`;
    const letters = [];
    for (const load of [spring.load, start]) {
      const topic = await peer.topic();
      await Promise.all([peer.topic(1, `${topic}-dlt`), peer.put(topic, { key: 'k', value: 'v', timestamp: '1000' })]);
      const flow = await load(`${beans()}${container(topic, { inner })}${LISTEN}${queue('tried')}
        <int:channel id="out"><int:interceptors><int:wire-tap channel="tried"/></int:interceptors></int:channel>
        <int:transformer input-channel="out" expression="1 / 0"/>`);
      const [{ key, value, headers }] = await peer.read(`${topic}-dlt`, 1);
      const tries = flow ? flow.payloads('tried').length : await spring.evaluate('@tried.queueSize');
      const shown = Object.entries(headers).map(([name, bytes]) =>
        name.includes('exception') ? name : `${name} ${bytes.toString('latin1').replace(topic, 'T')}`,
      );
      letters.push([String(key), String(value), tries, shown.sort()]);
    }
    assert.deepEqual(letters[1], letters[0]);
  });
});
