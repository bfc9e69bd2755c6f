// The other side of the tests: kafkajs through its own API, which shares no consumer or producer with si-run.
import { randomUUID } from 'node:crypto';
import { Kafka, Partitioners } from 'kafkajs';
import { eventually } from '../../support/servers/process.js';

export const SPRING = 'org.springframework.kafka';
export const codec = (name) => `org.apache.kafka.common.serialization.${name}`;

const map = (entries) =>
  `<map>${Object.entries(entries)
    .map(([key, value]) => `<entry key="${key}" value="${value}"/>`)
    .join('')}</map>`;

/** The beans "pf" and "template". */
export const producing = (port, more = {}, inner = '') => `
  <bean id="pf" class="${SPRING}.core.DefaultKafkaProducerFactory"><constructor-arg>${map({
    'bootstrap.servers': `127.0.0.1:${port}`,
    'key.serializer': codec('StringSerializer'),
    'value.serializer': codec('StringSerializer'),
    ...more,
  })}</constructor-arg>${inner}</bean>
  <bean id="template" class="${SPRING}.core.KafkaTemplate"><constructor-arg ref="pf"/></bean>`;

/** The bean "cf". */
export const consuming = (port, more = {}, inner = '') => `
  <bean id="cf" class="${SPRING}.core.DefaultKafkaConsumerFactory"><constructor-arg>${map({
    'bootstrap.servers': `127.0.0.1:${port}`,
    'auto.offset.reset': 'earliest',
    'heartbeat.interval.ms': 100,
    'key.deserializer': codec('StringDeserializer'),
    'value.deserializer': codec('StringDeserializer'),
    ...more,
  })}</constructor-arg>${inner}</bean>`;

export const property = (name, value) => `<property name="${name}" value="${value}"/>`;

/** In the group that has the topic's name. */
export const properties = (topic, inner = '', Class = 'ContainerProperties', id = '') => `
  <bean ${id && `id="${id}"`} class="${SPRING}.listener.${Class}">
    <constructor-arg type="java.lang.String[]" value="${topic}"/>${property('groupId', topic)}${inner}
  </bean>`;

export const container = (topic, { id = 'container', settings = '', inner = '' } = {}) => `
  <bean id="${id}" class="${SPRING}.listener.ConcurrentMessageListenerContainer">
    <constructor-arg ref="cf"/><constructor-arg>${properties(topic, settings)}</constructor-arg>${inner}
  </bean>`;

export const replying = (topic, inner = '') => `${container(topic, { id: 'replies' })}
  <bean id="replying" class="${SPRING}.requestreply.ReplyingKafkaTemplate">
    <constructor-arg ref="pf"/><constructor-arg ref="replies"/>${inner || property('defaultReplyTimeout', '#{T(java.time.Duration).ofSeconds(40)}')}
  </bean>`;

export const containerFactory = `
  <bean id="containers" class="${SPRING}.config.ConcurrentKafkaListenerContainerFactory">
    <property name="consumerFactory" ref="cf"/>
  </bean>`;

export const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;

/** Call inside a `describe`, after `needsKafka`. */
export function kafkaPeer(broker) {
  let admin, producer;
  const peer = {
    async connect() {
      const retry = { retries: 100, initialRetryTime: 50, maxRetryTime: 300 };
      peer.client = new Kafka({ brokers: [`127.0.0.1:${broker.port}`], logLevel: 0, connectionTimeout: 20_000, retry });
      admin = peer.client.admin();
      producer = peer.client.producer({ createPartitioner: Partitioners.DefaultPartitioner });
      await Promise.all([admin.connect(), producer.connect()]);
      // The coordinator of groups is made, or loaded, when it is first asked for.
      await eventually(() => admin.describeGroups(['any']).catch(() => false), 'the coordinator', 200_000);
    },
    disconnect: () => Promise.all([admin?.disconnect(), producer?.disconnect()]),
    async topic(numPartitions = 1, topic = `t${randomUUID().slice(0, 8)}`) {
      await admin.createTopics({ topics: [{ topic, numPartitions }], waitForLeaders: false });
      await eventually(() => admin.fetchTopicOffsets(topic).catch(() => false));
      return topic;
    },
    /** Each is a value, or `{ key, value, partition, headers }`. */
    put: (topic, ...all) =>
      producer.send({ topic, messages: all.map((each) => (typeof each === 'string' ? { value: each } : each)) }),
    async read(topic, count) {
      const [consumer, records] = [peer.client.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 20 }), []];
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({ eachMessage: async ({ partition, message }) => records.push({ partition, ...message }) });
      await eventually(() => records.length >= count).finally(() => consumer.disconnect());
      return records;
    },
    /** The offsets of the group that has the topic's name, by partition. */
    async committed(topic, groupId = topic) {
      const [{ partitions }] = await admin.fetchOffsets({ groupId, topics: [topic] });
      return partitions.sort((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
    },
    commits: (topic, offsets, groupId) =>
      eventually(async () => String(await peer.committed(topic, groupId)) === String(offsets), `offsets ${offsets}`),
    members: async (groupId) => (await admin.describeGroups([groupId])).groups[0].members,
    addPartitions: (topic, count) => admin.createPartitions({ topicPartitions: [{ topic, count }] }),
    dropBefore: (topic, offset) => admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset }] }),
  };
  before(function () {
    this.timeout(300_000);
    return peer.connect();
  });
  after(() => peer.disconnect());
  return peer;
}
