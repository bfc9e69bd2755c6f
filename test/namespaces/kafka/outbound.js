import assert from 'node:assert/strict';
import { certificate, trustStore } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { codec, consuming, container, producing, property, queue, replying, SPRING } from './peer.js';

const adapter = (more) => `<int-kafka:outbound-channel-adapter id="in" kafka-template="template" ${more}/>`;
const texts = (headers) => Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));

export function outbound(broker, peer) {
  describe('an outbound adapter', () => {
    it('writes the payload, and headers with their Java types', async () => {
      const topic = await peer.topic();
      const flow = await start(producing(broker.port) + adapter(`topic="${topic}" message-key="k"`));
      const headers = { s: 'grüße', i: 1, l: 2 ** 40, m: { a: [1] }, raw: Buffer.from('r'), kafka_offset: 3 };
      await flow.send('in', 'hello', { ...headers, replyChannel: flow.runtime.channel('in') });
      const [record] = await peer.read(topic, 1);
      assert.deepEqual([String(record.key), String(record.value)], ['k', 'hello']);
      const types =
        '{"s":"java.lang.String","i":"java.lang.Integer","l":"java.lang.Long","m":"java.util.LinkedHashMap"}';
      const expected = { s: 'grüße', i: '1', l: '1099511627776', m: '{"a":[1]}', raw: 'r' };
      assert.deepEqual(texts(record.headers), { ...expected, spring_json_header_types: types });
    });

    it('takes the topic, key, partition and time from headers or expressions, and reports what was written', async () => {
      const topic = await peer.topic(3);
      const flow = await start(`${producing(broker.port, { 'compression.type': 'gzip' })}${queue('sent')}
        ${adapter('send-success-channel="sent"')}
        <int-kafka:outbound-channel-adapter id="computed" kafka-template="template" topic-expression="'${topic}'"
          message-key-expression="payload + '!'" partition-id-expression="'2'" timestamp-expression="2000"/>
        <int-kafka:outbound-channel-adapter id="fixed" kafka-template="template" topic="${topic}" partition-id="0"/>
        <int:chain input-channel="delete">
          <int:transformer expression="T(${SPRING}.support.KafkaNull).INSTANCE"/>
          <int-kafka:outbound-channel-adapter kafka-template="template" topic="${topic}" partition-id="0"/>
        </int:chain>`);
      await flow.send('in', 'a', {
        kafka_topic: topic,
        kafka_messageKey: 'k',
        kafka_partitionId: 1,
        kafka_timestamp: 1000,
      });
      await flow.send('computed', 'b');
      await flow.send('fixed', 'c', { kafka_timestamp: 3000 });
      await flow.send('delete', 'd', { kafka_timestamp: 4000, kafka_messageKey: 'k' });
      const records = (await peer.read(topic, 4)).map((it) => `${it.timestamp} ${it.partition} ${it.key} ${it.value}`);
      assert.deepEqual(records.sort(), ['1000 1 k a', '2000 2 b! b', '3000 0 null c', '4000 0 k null']);
      const written = flow.messages('sent').map(({ headers }) => headers.kafka_recordMetadata);
      assert.deepEqual(written, [{ topic, partition: 1, offset: 0, timestamp: 1000 }]);
      await assert.rejects(flow.send('in', 'a'), /there is no topic/);
      await assert.rejects(flow.send('in', 'a', { kafka_topic: '../x' }), /cannot be the name of a topic/);
      await assert.rejects(flow.send('in', 'a', { kafka_topic: topic, kafka_partitionId: 3 }), /has no partition 3/);
      await assert.rejects(flow.send('fixed', 7), /StringSerializer cannot write/);
      await assert.rejects(flow.send('fixed', 'x'.repeat(2 ** 20)), /over max.request.size/);
    });

    it('goes round the partitions, with no acknowledgement if none is asked for', async () => {
      const topic = await peer.topic(2);
      const settings = { acks: 0, 'partitioner.class': 'org.apache.kafka.clients.producer.RoundRobinPartitioner' };
      const flow = await start(producing(broker.port, settings) + adapter(`topic="${topic}" message-key="k"`));
      for (const value of 'abc') await flow.send('in', value);
      assert.deepEqual((await peer.read(topic, 3)).map((it) => it.value + it.partition).sort(), ['a0', 'b1', 'c0']);
    });

    it('writes only the headers that its mapper allows', async () => {
      const topic = await peer.topic();
      const flow = await start(`${producing(broker.port)}${adapter(`topic="${topic}" header-mapper="m"`)}
        <bean id="m" class="${SPRING}.support.JsonKafkaHeaderMapper">
          <constructor-arg value="!x-secret, x-*"/>${property('mapAllStringsOut', true)}
        </bean>`);
      await flow.send('in', 'a', { 'x-secret': 's', 'x-open': 'o', other: 'p' });
      assert.deepEqual(texts((await peer.read(topic, 1))[0].headers), { 'x-open': 'o' });
    });

    it('fails its sender when the broker is away, unless a flow takes the failure and it is not sync', async () => {
      const files = { 'ems.js': 'export const buildErrorMessage = (error) => `lost ${error.record.value}`;' };
      const flow = await start(
        `${producing(await freePort(), { 'max.block.ms': 20 })}${queue('failed')}${adapter('topic="t"')}
        <int-kafka:outbound-channel-adapter id="told" kafka-template="template" topic="t" send-failure-channel="failed"/>
        <int-kafka:outbound-channel-adapter id="both" kafka-template="template" topic="t" send-failure-channel="failed"
          sync="true" error-message-strategy="./ems.js"/>`,
        { files },
      );
      await assert.rejects(flow.send('in', 'a'), /cannot write to t: .*ECONNREFUSED/);
      await flow.send('told', 'b');
      await assert.rejects(flow.send('both', 'c'), /cannot write to t/);
      const [first, second] = flow.payloads('failed');
      assert.deepEqual([first.name, first.failedMessage.payload, second], ['KafkaSendFailureException', 'b', 'lost c']);
      assert.match([...flow.runtime.links][0].problem, /ECONNREFUSED/);
    });
  });

  describe('TLS and SASL', () => {
    const secure = (mechanism, password, more) => ({
      'security.protocol': 'SASL_SSL',
      'sasl.mechanism': mechanism,
      'sasl.jaas.config': `a.LoginModule required username='app' password=&quot;${password}&quot;;`,
      ...more,
    });
    const STORE = { 'ssl.truststore.location': 'classpath:trusted.p12', 'ssl.truststore.password': 'changeit' };
    const files = { 'trusted.p12': trustStore() };

    it('writes with PLAIN and reads with SCRAM', async () => {
      const topic = await peer.topic();
      const pem = { 'ssl.truststore.certificates': certificate('server').cert };
      const flow = await start(
        `${producing(broker.securePort, secure('PLAIN', 'plain-secret', STORE))}${adapter(`topic="${topic}"`)}
        ${consuming(broker.securePort, secure('SCRAM-SHA-512', 'scram-secret', pem))}${container(topic)}${queue('out')}
        <int-kafka:message-driven-channel-adapter listener-container="container" channel="out"/>`,
        { files },
      );
      await flow.send('in', 'private');
      assert.equal((await flow.receive('out')).payload, 'private');
    });

    for (const [what, settings, reason] of [
      ['a broker that it does not trust', secure('PLAIN', 'plain-secret', { 'max.block.ms': 0 }), /self-signed/],
      ['a wrong password', secure('PLAIN', 'wrong-secret', STORE), /Invalid username or password/],
    ]) {
      it(`says so of ${what}, and shows no secret`, async () => {
        const flow = await start(producing(broker.securePort, settings) + adapter('topic="t"'), { files });
        await assert.rejects(flow.send('in', 'a'), reason);
        assert.match(flow.logged('warn').join(), reason);
        assert.doesNotMatch(JSON.stringify(flow.logs), /-secret/);
      });
    }
  });

  describe('gateways', () => {
    const asking = (
      requests,
      replies,
      inner,
    ) => `${producing(broker.port)}${consuming(broker.port)}${replying(replies, inner)}
      <int-kafka:outbound-gateway request-channel="in" kafka-template="replying" topic="${requests}"/>`;
    const answering = (requests, more = '') => `${producing(broker.port)}${consuming(broker.port)}${container(requests)}
      <int-kafka:inbound-gateway listener-container="container" kafka-template="template" request-channel="asked" ${more}/>
      <int:transformer input-channel="asked" expression="payload == 'bad' ? 1 / 0 : payload.toUpperCase()"/>
      <int:transformer input-channel="errors" expression="'failed at ' + headers.kafka_data.offset"/>`;

    it('give each process the replies to its own requests, on a reply topic that they share', async () => {
      const [requests, replies] = await Promise.all([peer.topic(2), peer.topic(2)]);
      await start(answering(requests, 'error-channel="errors" group-id="answerers"'));
      const askers = [await start(asking(requests, replies)), await start(asking(requests, replies))];
      const headers = { kafka_partitionId: 1, mine: 1 };
      assert.equal((await askers[0].request('in', 'bad', headers)).payload, 'failed at 0');
      const all = await Promise.all([...'abcdef'].map((text, at) => askers[at % 2].request('in', text, headers)));
      assert.equal(all.map(({ payload }) => payload).join(''), 'ABCDEF');
      const { mine, kafka_receivedTopic, kafka_correlationId, kafka_replyTopic, kafka_partitionId } = all[0].headers;
      assert.deepEqual([mine, kafka_receivedTopic], [1, replies]);
      assert.equal(kafka_correlationId ?? kafka_replyTopic ?? kafka_partitionId, undefined);
      await peer.commits(requests, [0, 7], 'answerers');
    });

    it('fail a request that has no reply in time, on topics that did not exist', async () => {
      const name = `${await peer.topic()}-new`;
      const flow = await start(asking(name, `${name}-replies`, property('defaultReplyTimeout', 30)));
      await assert.rejects(flow.request('in', 'a'), /no reply to a request on .* came in 30 ms/);
      assert.equal(String((await peer.read(name, 1))[0].headers.kafka_replyTopic), `${name}-replies`);
    });
  });

  describe('serializers', () => {
    const through = async (topic, writes, reads, more = '', files = {}) =>
      start(
        `${producing(broker.port, writes)}${adapter(`topic="${topic}"`)}${consuming(broker.port, reads)}${container(topic)}
        <int-kafka:message-driven-channel-adapter listener-container="container" channel="out" ${more}/>${queue('out')}`,
        { files },
      );

    it('write numbers as Java does', async () => {
      const topic = await peer.topic();
      const pair = (end) => ({
        [`key.${end.toLowerCase()}`]: codec(`Long${end}`),
        [`value.${end.toLowerCase()}`]: codec(`Double${end}`),
      });
      const flow = await through(topic, pair('Serializer'), pair('Deserializer'));
      await flow.send('in', 1.5, { kafka_messageKey: 2n ** 60n });
      const [[{ key, value }], { payload, headers }] = [await peer.read(topic, 1), await flow.receive('out')];
      assert.deepEqual([key.toString('hex'), value.toString('hex')], ['1000000000000000', '3ff8000000000000']);
      assert.deepEqual([headers.kafka_receivedMessageKey, payload], [2n ** 60n, 1.5]);
    });

    it('bind JSON to a class that the settings name, and never to one that only a record names', async () => {
      const topic = await peer.topic();
      const mapping = { 'spring.json.type.mapping': 'order:com.acme.Order' };
      const reads = { ...mapping, 'value.deserializer': `${SPRING}.support.serializer.JacksonJsonDeserializer` };
      const files = { 'Order.js': 'export class Order { n = 0; }', 'Other.js': 'export class Other {}' };
      const flow = await through(
        topic,
        { ...mapping, 'value.serializer': `${SPRING}.support.serializer.JsonSerializer` },
        reads,
        '',
        files,
      );
      const typed = (type) => ({ value: '{"n":2}', headers: { __TypeId__: type } });
      await peer.put(topic, typed('order'), typed('com.acme.Other'));
      const [order, other] = [await flow.receive('out'), await flow.receive('out')];
      assert.deepEqual([order.payload.constructor.name, order.payload.n, other.payload], ['Order', 2, { n: 2 }]);
      assert.equal(order.headers.__TypeId__, undefined);
      await flow.send('in', order.payload);
      assert.equal(String((await peer.read(topic, 3))[2].headers.__TypeId__), 'order');
    });

    it('may be the user’s own', async () => {
      const topic = await peer.topic();
      const own =
        'export class Twice { serialize(topic, it) { return it + it; } deserialize(topic, it) { return it.length; } }';
      const flow = await through(
        topic,
        { 'value.serializer': 'com.acme.Twice' },
        { 'value.deserializer': 'com.acme.Twice' },
        '',
        { 'Twice.js': own },
      );
      await flow.send('in', 'abc');
      assert.deepEqual(await eventually(() => flow.payloads('out')[0]), 6);
    });
  });
}
