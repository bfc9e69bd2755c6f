import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { codec, consuming, container, producing, properties, property, queue, SPRING } from './peer.js';

const driven = (more = '') =>
  `<int-kafka:message-driven-channel-adapter listener-container="container" channel="in" ${more}/>`;
const FAILING = `${queue('tried')}${queue('out')}
  <int:channel id="in"><int:interceptors><int:wire-tap channel="tried"/></int:interceptors></int:channel>
  <int:transformer input-channel="in" output-channel="out" expression="payload == 'bad' ? 1 / 0 : payload"/>`;
const backOff = (interval, retries) =>
  `<bean class="org.springframework.util.backoff.FixedBackOff" c:interval="${interval}" c:maxAttempts="${retries}"/>`;
const handler = (...args) => `<property name="commonErrorHandler"><bean class="${SPRING}.listener.DefaultErrorHandler">
  ${args.map((each) => `<constructor-arg>${each}</constructor-arg>`).join('')}</bean></property>`;
const INTEGERS = { 'value.deserializer': codec('IntegerDeserializer') };
const four = (last) => ({ value: Buffer.of(0, 0, 0, last) });

export function inbound(broker, peer) {
  /** Runs until the topic is empty. */
  async function drain(records, xml, { reads, files, ...options } = {}) {
    const topic = await peer.topic();
    await peer.put(topic, ...records);
    const flow = await start(consuming(broker.port, reads) + container(topic, options) + xml, { files });
    const { activity } = flow.runtime;
    await eventually(
      () => [...activity.feeds].every((feed) => feed.emptySince(activity.epoch)) && activity.inFlight === 0,
    );
    return { ...flow, topic };
  }

  describe('a message-driven adapter', () => {
    it('gives Spring’s headers, and none by which a peer could steer', async () => {
      const types = { n: 'java.lang.Long', s: 'java.lang.String', replyChannel: 'java.lang.String' };
      const headers = { n: '2', s: 'x', raw: 'r', replyChannel: 'in', ErrorChannel: 'in', kafka_topic: 'other' };
      const record = {
        key: 'k',
        value: 'v',
        timestamp: '1000',
        headers: { ...headers, spring_json_header_types: JSON.stringify(types) },
      };
      const flow = await drain([record, { value: null }], driven() + queue('in'));
      const [first, tombstone] = flow.messages('in');
      assert.deepEqual(first.shared, {
        n: 2,
        s: 'x',
        raw: Buffer.from('r'),
        spring_json_header_types: { n: 'java.lang.Long' },
        kafka_receivedMessageKey: 'k',
        kafka_receivedTopic: flow.topic,
        kafka_receivedPartitionId: 0,
        kafka_offset: 0,
        kafka_timestampType: 'CREATE_TIME',
        kafka_receivedTimestamp: 1000,
        kafka_groupId: flow.topic,
      });
      assert.deepEqual([first.payload, tombstone.payload.constructor.name], ['v', 'KafkaNull']);
    });

    it('sends batches, less what its filter discards', async () => {
      const files = { 'odd.js': 'export const filter = (record) => record.value === "b";' };
      const xml = driven('mode="batch" record-filter-strategy="./odd.js" bind-source-record="true"') + queue('in');
      const flow = await drain([...'abcde'], xml, { files, reads: { 'max.poll.records': 3 } });
      const batches = flow
        .messages('in')
        .map(({ payload, headers }) => [payload, headers.kafka_offset, headers.sourceData.length]);
      assert.deepEqual(batches, [
        [['a', 'c'], [0, 2], 2],
        [['d', 'e'], [3, 4], 2],
      ]);
    });

    it('converts JSON to its payload-type, and sends what it cannot to the error channel', async () => {
      const xml = `${driven('message-converter="json" payload-type="com.acme.Order" error-channel="errors"')}
        <bean id="json" class="${SPRING}.support.converter.StringJsonMessageConverter"/>${queue('in')}${queue('errors')}`;
      const flow = await drain(['{', '{"n":1}'], xml, { files: { 'Order.js': 'export class Order { n = 0; }' } });
      const [[order], [failure]] = [flow.payloads('in'), flow.messages('errors')];
      assert.deepEqual([order.constructor.name, order.n], ['Order', 1]);
      assert.deepEqual([failure.payload.name, failure.headers.kafka_data.value], ['ConversionException', '{']);
    });

    it('takes the user’s converter and error-message-strategy', async () => {
      const files = {
        'own.js': `export const toMessage = ({ key, value }) => key ?? value;
          export const buildErrorMessage = (error, { inputMessage, kafka_data }) => inputMessage.payload + kafka_data.offset;`,
      };
      const xml =
        driven('message-converter="own" error-message-strategy="own" error-channel="errors"') +
        queue('errors') +
        FAILING;
      const flow = await drain([{ key: 'k', value: 'v' }, 'bad'], xml, { files });
      assert.deepEqual([flow.payloads('out'), flow.payloads('errors')], [['k'], ['bad1']]);
    });

    it('gives a record again after nack()', async () => {
      const files = {
        'ack.js': `let count = 0;
          export const take = (payload, { headers }) => (headers.kafka_acknowledgment[count++ ? 'acknowledge' : 'nack'](5), payload);`,
      };
      const xml = `${driven()}${queue('out')}<int:service-activator input-channel="in" output-channel="out" ref="ack"/>`;
      const flow = await drain(['a', 'b'], xml, { files, settings: property('ackMode', 'MANUAL') });
      assert.deepEqual(flow.payloads('out'), ['a', 'a', 'b']);
      await peer.commits(flow.topic, [2]);
    });

    it('commits only what is acknowledged under a manual mode', async () => {
      const files = { 'f.js': 'export const filter = (record) => record.value === "skip";' };
      const xml = driven('record-filter-strategy="./f.js" ack-discarded="true"') + queue('in');
      const flow = await drain(['skip', 'a', 'b'], xml, { files, settings: property('ackMode', 'MANUAL_IMMEDIATE') });
      assert.deepEqual(await peer.committed(flow.topic), [1]);
      flow.messages('in')[0].headers.kafka_acknowledgment.acknowledge();
      await peer.commits(flow.topic, [2]);
    });

    it('seeks where its callback says, and tells the rebalance listener', async () => {
      const files = {
        'hooks.js': `export const heard = [];
          export const accept = (offsets, seeker) => offsets.forEach((at, { topic, partition }) => seeker.seek(topic, partition, at + 2));
          export const onPartitionsAssigned = (all) => heard.push('+' + all.length);
          export const onPartitionsRevoked = (all) => heard.push('-' + all.length);
          export const said = () => heard;`,
      };
      const settings = '<property name="consumerRebalanceListener" ref="hooks"/>';
      const flow = await drain([...'abc'], driven('on-partitions-assigned-seek-callback="hooks"') + queue('in'), {
        files,
        settings,
      });
      assert.deepEqual(flow.payloads('in'), ['c']);
      const hooks = await flow.bean('hooks');
      await flow.stop();
      assert.deepEqual(hooks.said(), ['+1', '-1']);
    });

    it('reads topics by a pattern, and partitions that are added', async () => {
      const topic = await peer.topic();
      const pattern = `#{T(java.util.regex.Pattern).compile('${topic}.*')}`;
      const xml = container(topic).replace(`type="java.lang.String[]" value="${topic}"`, `value="${pattern}"`);
      const flow = await start(consuming(broker.port, { 'metadata.max.age.ms': 100 }) + xml + driven() + queue('in'));
      await peer.commits(topic, [0]);
      await Promise.all([peer.addPartitions(topic, 2), peer.topic(1, `${topic}-more`)]);
      await peer.commits(topic, [0, 0]);
      await peer.put(`${topic}-more`, 'a');
      assert.equal((await flow.receive('in')).payload, 'a');
    });

    it('reads a partition that it names, from where it says', async () => {
      const topic = await peer.topic(2);
      await peer.put(topic, ...[...'abcd'].map((value, at) => ({ value, partition: Math.min(at, 1) })));
      const place = `<bean class="${SPRING}.support.TopicPartitionOffset" c:topic="${topic}" c:partition="1" c:offset="-2"/>`;
      const xml = container(topic).replace(
        /<constructor-arg type.*?\/>/,
        `<constructor-arg>${place}</constructor-arg>`,
      );
      const flow = await start(
        consuming(broker.port, { 'auto.offset.reset': 'latest' }) + xml + driven() + queue('in'),
      );
      assert.deepEqual([(await flow.receive('in')).payload, (await flow.receive('in')).payload], ['c', 'd']);
      await peer.commits(topic, [-1, 3]);
    });

    it('commits where "latest" began, and warns when records were deleted before it read them', async () => {
      const first = await drain(['old'], driven() + queue('in'), { reads: { 'auto.offset.reset': 'latest' } });
      const { topic } = first;
      assert.deepEqual([first.payloads('in'), await peer.committed(topic)], [[], [1]]);
      await first.stop();
      await peer.put(topic, 'gone', 'kept');
      await peer.dropBefore(topic, '2');
      const flow = await start(consuming(broker.port) + container(topic) + driven() + queue('in'));
      assert.equal((await flow.receive('in')).payload, 'kept');
      assert.match(flow.logged('warn').join(), /no longer has offset 1, so reading goes on at 2/);
    });

    it('leaves out aborted transactions under read_committed', async () => {
      const topic = await peer.topic();
      const producer = peer.client.producer({ transactionalId: topic, createPartitioner: () => () => 0 });
      await producer.connect();
      for (const end of ['abort', 'commit', 'abort']) {
        const transaction = await producer.transaction();
        await transaction.send({ topic, messages: [{ value: end }] });
        await transaction[end]();
      }
      await producer.disconnect();
      await peer.put(topic, 'plain');
      const flow = await start(
        consuming(broker.port, { 'isolation.level': 'read_committed' }) + container(topic) + driven() + queue('in'),
      );
      await eventually(() => flow.runtime.channel('in').queueSize >= 2);
      assert.deepEqual(flow.payloads('in'), ['commit', 'plain']);
    });

    it('counts a broker that is away as a failure, so that --until-idle ends', async () => {
      const flow = await start(consuming(await freePort()) + container('t') + driven() + queue('in'));
      await flow.idle();
      assert.equal(flow.runtime.activity.failed, 1);
    });
  });

  describe('a record that keeps failing', () => {
    it('is tried ten times, then logged with its offset and passed over', async () => {
      const flow = await drain(['bad', 'good'], driven() + FAILING, {
        settings: property('deliveryAttemptHeader', true),
      });
      assert.deepEqual(
        flow.messages('tried').map(({ headers }) => headers.deliveryAttempt),
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 1],
      );
      assert.match(flow.logged('error').join(), new RegExp(`Passing over ${flow.topic}-0@0, after 10 attempts`));
      assert.deepEqual([flow.payloads('out'), flow.runtime.activity.failed], [['good'], 1]);
      await peer.commits(flow.topic, [2]);
    });

    it('goes to the dead-letter topic as it came', async () => {
      const recoverer = `<bean class="${SPRING}.listener.DeadLetterPublishingRecoverer"><constructor-arg ref="template"/></bean>`;
      const record = { key: 'k', value: 'bad', headers: { mine: 'm' } };
      const flow = await drain(['good', record], producing(broker.port) + driven() + FAILING, {
        inner: handler(recoverer, backOff(1, 1)),
      });
      const [{ key, value, headers }] = await peer.read(`${flow.topic}-dlt`, 1);
      assert.deepEqual([key, value, headers.mine, headers['kafka_dlt-original-topic']].map(String), [
        'k',
        'bad',
        'm',
        flow.topic,
      ]);
      assert.equal(headers['kafka_dlt-original-offset'].readBigInt64BE(), 1n);
      assert.deepEqual([flow.payloads('tried'), flow.runtime.activity.failed], [['good', 'bad', 'bad'], 0]);
    });

    it('stays, if its recoverer fails', async () => {
      const files = { 'r.js': 'export function accept() { throw new Error("full"); }' };
      const flow = await drain(['bad', 'good'], driven() + FAILING, {
        files,
        inner: handler('<ref bean="r"/>', backOff(0, 0)),
      });
      await flow.stop(0);
      assert.match(flow.logged('error').join(), /stays at offset 0: its recoverer failed: full/);
      assert.deepEqual([flow.payloads('out'), await peer.committed(flow.topic)], [[], [0]]);
    });

    it('does not hold up a stop while it waits for its next attempt, and is not committed', async () => {
      const topic = await peer.topic();
      await peer.put(topic, 'bad');
      const flow = await start(
        consuming(broker.port) + container(topic, { inner: handler(backOff(600_000, 5)) }) + driven() + FAILING,
      );
      await flow.receive('tried');
      await flow.stop(600_000);
      assert.deepEqual(await peer.committed(topic), [0]);
    });

    it('is retried by the retry-template, and ends at the recovery-callback', async () => {
      const xml = `${driven('retry-template="retry" recovery-callback="recoverer" record-filter-strategy="./f.js" filter-in-retry="true"')}
        <bean id="retry" class="org.springframework.core.retry.RetryTemplate"><constructor-arg
          value="#{T(org.springframework.core.retry.RetryPolicy).builder().maxRetries(2).delay(T(java.time.Duration).ZERO).build()}"/></bean>
        <bean id="recoverer" class="org.springframework.integration.handler.advice.ErrorMessageSendingRecoverer">
          <constructor-arg ref="errors"/></bean>${queue('errors')}${FAILING}`;
      const flow = await drain(['bad', 'bad'], xml, {
        files: { 'f.js': 'let asked = 0; export const filter = () => ++asked === 5;' },
      });
      assert.deepEqual(
        flow.messages('tried').map(({ headers }) => headers.deliveryAttempt),
        [1, 2, 3, 1],
      );
      assert.deepEqual([flow.payloads('errors').length, flow.runtime.activity.failed], [1, 0]);
    });

    it('holds its partition if it cannot be read', async () => {
      const flow = await drain([four(1), 'x', four(2)], driven('mode="batch"') + queue('in'), { reads: INTEGERS });
      assert.deepEqual(flow.payloads('in'), [[1]]);
      assert.match(flow.logged('error').join(), /stays at offset 1: .*needs 4 bytes.*ErrorHandlingDeserializer/);
      await peer.commits(flow.topic, [1]);
    });

    it('is passed over unread behind an ErrorHandlingDeserializer', async () => {
      const reads = {
        'value.deserializer': `${SPRING}.support.serializer.ErrorHandlingDeserializer`,
        'spring.deserializer.value.delegate.class': codec('IntegerDeserializer'),
      };
      const flow = await drain(['x', four(2)], driven() + queue('in'), { reads });
      assert.deepEqual(flow.payloads('in'), [2]);
      assert.match(flow.logged('error').join(), /Passing over .*@0, after 1 attempt/);
    });
  });

  describe('a polled adapter', () => {
    const polled = (topic, more = '') => `${consuming(broker.port)}${properties(topic, '', 'ConsumerProperties', 'cp')}
      <int-kafka:inbound-channel-adapter channel="in" consumer-factory="cf" consumer-properties="cp" ${more}>
        <int:poller fixed-delay="5"/>
      </int-kafka:inbound-channel-adapter>`;

    it('commits no further than the first record that has yet to be acknowledged, and requeues', async () => {
      const topic = await peer.topic();
      await peer.put(topic, ...'abc');
      const flow = await start(`${polled(topic, 'raw-header="true" ack-factory="acks"')}${queue('out')}
        <bean id="acks" class="org.springframework.integration.kafka.inbound.KafkaMessageSource$KafkaAckCallbackFactory"/>
        <int:transformer input-channel="in" output-channel="out" expression="headers.acknowledgmentCallback.noAutoAck() ?: payload"/>`);
      const [a, b, c] = [await flow.receive('out'), await flow.receive('out'), await flow.receive('out')];
      assert.equal(c.headers.kafka_data.offset, 2);
      c.headers.acknowledgmentCallback.acknowledge('ACCEPT');
      a.headers.acknowledgmentCallback.acknowledge('REJECT');
      await peer.commits(topic, [1]);
      b.headers.acknowledgmentCallback.acknowledge('REQUEUE');
      assert.deepEqual([(await flow.receive('out')).payload, (await flow.receive('out')).payload], ['b', 'c']);
    });

    it('converts to its payload-type, and tells the rebalance-listener', async () => {
      const topic = await peer.topic();
      await peer.put(topic, '{"n":1}');
      const files = {
        'Order.js': 'export class Order { n = 0; }',
        'Ears.js': 'export class Ears { onPartitionsAssigned(all) { this.heard = all; } }',
      };
      const flow = await start(
        `${polled(topic, 'message-converter="json" payload-type="Order" rebalance-listener="ears"')}${queue('in')}
        <bean id="json" class="${SPRING}.support.converter.StringJacksonJsonMessageConverter"/><bean id="ears" class="Ears"/>`,
        { files },
      );
      assert.equal((await flow.receive('in')).payload.constructor.name, 'Order');
      assert.deepEqual((await flow.bean('ears')).heard, [{ topic, partition: 0 }]);
    });

    it('passes over a record after ten failures, and takes the old attributes', async () => {
      const topic = await peer.topic();
      await peer.put(topic, 'bad', 'good');
      const old = `topics="${topic}" group-id="${topic}" client-id="old" poll-timeout="100"`;
      const flow = await start(polled(topic, old).replace('consumer-properties="cp"', '') + FAILING);
      assert.equal((await flow.receive('out')).payload, 'good');
      assert.equal(flow.payloads('tried').length, 11);
      assert.equal((await peer.members(topic))[0].clientId, 'old');
      await flow.idle();
    });
  });
}
