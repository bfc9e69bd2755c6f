// The beans that say what a consumer reads, and how many records it works on at once.
import {
  attribute,
  type Attribute,
  noEffect,
  refused,
  required,
  type Values,
  withDefault,
} from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, beanOf, choice, flag, instanceOf, integer, splitList, text, wholeMatch } from '../../config/kinds.js';
import { JavaType, toText } from '../../expression/index.js';
import { settingsMap } from './config.js';
import { type ConsumerFactory, consumerFactory } from './factories.js';
import { type ErrorHandler, errorHandler } from './failures.js';

export class TopicPartitionOffset {
  constructor(
    readonly topic: string,
    readonly partition: number,
    /** Where to begin: an offset, so many before the end, or one end. By default, the group's offset. */
    readonly start: number | 'BEGINNING' | 'END' | undefined,
  ) {}
}

export type Topics = readonly string[] | RegExp | readonly TopicPartitionOffset[];

const topics: Attribute<Topics | undefined> = attribute('topics', 'Their names, a Pattern, or TopicPartitionOffsets.', {
  parse: (names) => splitList(names),
  resolve: (names): Topics => names,
  accept(value) {
    const items = (Array.isArray(value) || value instanceof Set ? [...value] : [value]) as unknown[];
    if (items.every(instanceOf(TopicPartitionOffset))) return items;
    return items[0] === value ? wholeMatch(toText(value)) : items.map(toText);
  },
});

const ACK_MODES = ['BATCH', 'RECORD', 'TIME', 'COUNT', 'COUNT_TIME', 'MANUAL', 'MANUAL_IMMEDIATE'] as const;
const SOON = noEffect('An offset is committed moments after its flow.');
const THREADS = noEffect('There is no consumer thread.');

const consumerProperties = {
  groupId: text('The group, in place of group.id.'),
  clientId: text('The name that brokers know it by, in place of client.id.'),
  kafkaConsumerProperties: settingsMap('Settings that win over the factory’s.'),
  consumerRebalanceListener: bean('Has onPartitionsAssigned(partitions), onPartitionsRevoked(partitions) or both.'),
  pollTimeout: withDefault(5000, integer('How long a poll waits for a record that is on its way.', { min: 0 })),
  syncCommits: SOON,
  syncCommitTimeout: SOON,
  commitLogLevel: SOON,
  commitRetries: SOON,
};

const containerProperties = {
  ...consumerProperties,
  ackMode: withDefault(
    'BATCH',
    choice(ACK_MODES, 'RECORD commits before the next record. The MANUAL ones leave it to kafka_acknowledgment.'),
  ),
  deliveryAttemptHeader: flag(false, 'Counts the attempts at a record in the header deliveryAttempt.'),
  ackCount: SOON,
  ackTime: SOON,
  listenerTaskExecutor: THREADS,
  consumerTaskExecutor: THREADS,
  monitorInterval: THREADS,
  noPollThreshold: THREADS,
  shutdownTimeout: noEffect('The context’s own deadline applies.'),
  micrometerEnabled: noEffect('There is no Micrometer.'),
  observationEnabled: noEffect('There is no Micrometer.'),
  logContainerConfig: noEffect('Settings are not logged.'),
  messageListener: refused('Give the container to an <int-kafka:message-driven-channel-adapter>.'),
  transactionManager: refused('Kafka’s transactions are not supported.'),
  kafkaAwareTransactionManager: refused('Kafka’s transactions are not supported.'),
};

export type Properties = Partial<Values<typeof containerProperties>> & { readonly topics: Topics };

export class ConsumerProperties {
  constructor(readonly values: Properties) {}
}

export class Container {
  constructor(
    readonly factory: ConsumerFactory,
    readonly properties: Properties,
    readonly concurrency = 1,
    readonly errorHandler?: ErrorHandler | undefined,
  ) {}
}

export class ContainerFactory {
  constructor(readonly containerFor: (topic: string, groupId: string) => Container) {}
}

export const propertiesBean = beanOf(
  'a ConsumerProperties',
  instanceOf(ConsumerProperties),
  'The topics and the group.',
);

export const container = required(
  beanOf('a listener container', instanceOf(Container), 'Says which topics to read, and how.'),
);

const concurrency = withDefault(1, integer('How many partitions are worked on at once.', { min: 1 }));

const settings = {
  commonErrorHandler: errorHandler,
  autoStartup: noEffect('The endpoint starts its container.'),
  phase: noEffect('The endpoint starts its container.'),
};

const containerClass = (name: string, summary: string, more: { concurrency?: typeof concurrency }) =>
  builtin(name, {
    summary,
    arguments: { consumerFactory, containerProperties: required(propertiesBean) },
    properties: { ...settings, ...(more as Required<typeof more>) },
    create: (values) =>
      new Container(
        values.consumerFactory,
        values.containerProperties.values,
        values.concurrency,
        values.commonErrorHandler,
      ),
  });

const propertiesClass = <P extends typeof consumerProperties>(name: string, summary: string, properties: P) =>
  builtin(name, {
    summary,
    arguments: { topics: required(topics) },
    properties,
    create: (values) => new ConsumerProperties(values as Properties),
  });

export const containerClasses = [
  propertiesClass('ConsumerProperties', 'What a polled adapter reads.', consumerProperties),
  propertiesClass('ContainerProperties', 'What a container reads, and when it commits.', containerProperties),
  containerClass('KafkaMessageListenerContainer', 'Works on one record at a time.', {}),
  containerClass('ConcurrentMessageListenerContainer', 'Works on several partitions at a time.', { concurrency }),
  builtin('ConcurrentKafkaListenerContainerFactory', {
    summary: 'Makes the container of a channel.',
    properties: { consumerFactory, concurrency, ...settings },
    create: (values) =>
      new ContainerFactory(
        (topic, groupId) =>
          new Container(
            values.consumerFactory,
            { topics: [topic], groupId },
            values.concurrency,
            values.commonErrorHandler,
          ),
      ),
  }),
  builtin('TopicPartitionOffset', {
    summary: 'A partition to read without joining the group.',
    arguments: {
      topic: required(text('The topic.')),
      partition: required(integer('The partition.', { min: 0 })),
      offset: text('Where to begin: an offset, a negative count from the end, BEGINNING or END.'),
    },
    create({ topic, partition, offset }) {
      if (offset === undefined || offset === 'BEGINNING' || offset === 'END') {
        return new TopicPartitionOffset(topic, partition, offset);
      }
      if (/^-?\d+$/.test(offset)) return new TopicPartitionOffset(topic, partition, Number(offset));
      throw new Problem('SI2003', `"${offset}" is not an offset`, 'Write a whole number, BEGINNING or END.');
    },
  }),
];

export const AckMode = JavaType.of(
  'org.springframework.kafka.listener.ContainerProperties$AckMode',
  Object.fromEntries(ACK_MODES.map((mode) => [mode, mode])),
);
