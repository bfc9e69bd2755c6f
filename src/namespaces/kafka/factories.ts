import { refused, required, noEffect } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, instanceOf } from '../../config/kinds.js';
import { linkTo } from '../../container/build/link.js';
import { describe } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import { propagation } from '../../messaging/trace-context.js';
import { digestOf } from '../../protocols/digest.js';
import { serverNames } from './client/cluster.js';
import type { WireRecord } from './client/fetched.js';
import { Producer, type ProducerSettings, type Written } from './client/producer.js';
import { CONSUMER_KEYS, PRODUCER_KEYS } from './config-keys.js';
import { checkEntries, clusterSettings, type ConsumerConfig, type Given, readConfig, settingsMap } from './config.js';
import { DeserializationException, SerializationException } from './errors.js';
import { ConsumerRecord, KafkaNull, placeOf, type ProducerRecord, RecordHeaders } from './records.js';
import { codecBean, codecFor, type Deserializer, forgiving, type Serializer, type Side } from './serializers.js';

export class ProducerFactory {
  constructor(
    readonly producer: Producer,
    private readonly serializers: Record<Side, Serializer>,
  ) {}

  async send(record: ProducerRecord): Promise<Written> {
    const { topic, partition, timestamp } = record;
    const headers = new RecordHeaders(record.headers.all);
    propagation?.inject((name, value) => headers.remove(name).add(name, value));
    const write = async (side: Side): Promise<Buffer | null> => {
      const data = record[side];
      if (data == null || data instanceof KafkaNull) return null;
      const bytes = await this.serializers[side].serialize(topic, data, headers);
      if (bytes == null || Buffer.isBuffer(bytes)) return bytes ?? null;
      if (typeof bytes === 'string' || bytes instanceof Uint8Array) return Buffer.from(bytes);
      throw new SerializationException(`the ${side} serializer gave ${describe(bytes)}, not bytes`);
    };
    const [key, value] = [await write('key'), await write('value')];
    return this.producer.send({ topic, partition, timestamp, key, value, headers: headers.all });
  }
}

/** A record that cannot be read, and whether the configuration lets the consumer go on past it. */
export class Unreadable extends DeserializationException {
  override name = 'DeserializationException';

  constructor(
    text: string,
    cause: unknown,
    readonly data: Buffer,
    readonly maySkip: boolean,
  ) {
    super(text, cause);
  }
}

export interface Consuming {
  readonly config: ConsumerConfig;
  read(wire: WireRecord): Promise<ConsumerRecord>;
}

export class ConsumerFactory {
  constructor(
    private readonly given: Given,
    private readonly own: Record<Side, unknown>,
  ) {}

  /** @param more Settings that win over the factory's. */
  async configure(more: Given, context: BuildContext): Promise<Consuming> {
    const config = await readConfig(CONSUMER_KEYS, { ...this.given, ...more }, context, Object.keys(more));
    const reader = (side: Side): Deserializer => {
      const key = `${side}.deserializer` as const;
      return codecFor('deserialize', this.own[side] ?? config[key], key, config, side, context);
    };
    const readers = { key: reader('key'), value: reader('value') };
    const read = async (wire: WireRecord, side: Side, headers: RecordHeaders): Promise<unknown> => {
      const bytes = wire[side];
      if (bytes === null) return null;
      try {
        return await readers[side].deserialize(wire.topic, bytes, headers);
      } catch (error) {
        const text = `the ${side} of ${placeOf(wire)} cannot be read: ${toError(error).message}`;
        throw new Unreadable(text, error, bytes, forgiving.has(readers[side]));
      }
    };
    return {
      config,
      async read(wire) {
        const headers = new RecordHeaders(wire.headers);
        return new ConsumerRecord(wire, await read(wire, 'key', headers), await read(wire, 'value', headers), headers);
      },
    };
  }
}

export const producerFactory = required(
  beanOf('a DefaultKafkaProducerFactory', instanceOf(ProducerFactory), 'The brokers, and how records are written.'),
);

export const consumerFactory = required(
  beanOf('a DefaultKafkaConsumerFactory', instanceOf(ConsumerFactory), 'The brokers, and how records are read.'),
);

const configs = required(settingsMap('The client’s settings, under Kafka’s names.'));

const serializers = {
  keySerializer: codecBean('serialize', 'Writes keys, in place of key.serializer.'),
  valueSerializer: codecBean('serialize', 'Writes values, in place of value.serializer.'),
};

const deserializers = {
  keyDeserializer: codecBean('deserialize', 'Reads keys, in place of key.deserializer.'),
  valueDeserializer: codecBean('deserialize', 'Reads values, in place of value.deserializer.'),
};

export const factoryClasses = [
  builtin('DefaultKafkaProducerFactory', {
    summary: 'One producer, which its templates share.',
    arguments: { configs, ...serializers },
    properties: {
      ...serializers,
      transactionIdPrefix: refused('Kafka’s transactions are not supported.'),
      producerPerThread: noEffect('There is one thread.'),
      physicalCloseTimeout: noEffect('A stop waits for the flows, and each of them for its record.'),
    },
    check: (definition, diagnostics) => checkEntries(PRODUCER_KEYS, definition, diagnostics),
    async create(values, context) {
      const config = await readConfig(PRODUCER_KEYS, values.configs, context);
      const acks = config.acks === 'all' ? -1 : Number(config.acks);
      const settings: ProducerSettings = {
        ...clusterSettings(config, context),
        acks,
        isIdempotent: config['enable.idempotence'] && acks === -1 && config.retries > 0,
        compresses: config['compression.type'] !== 'none',
        inTurn: config['partitioner.class'] === 'RoundRobinPartitioner',
        ignoresKeys: config['partitioner.ignore.keys'],
        retries: config.retries,
        retryDelay: config['retry.backoff.ms'],
        batchSize: config['batch.size'],
        largestRecord: config['max.request.size'],
        memory: config['buffer.memory'],
        longestBlock: config['max.block.ms'],
        deliveryTimeout: config['delivery.timeout.ms'],
      };
      const writer = (side: Side): Serializer => {
        const key = `${side}.serializer` as const;
        return codecFor('serialize', values[`${side}Serializer`] ?? config[key], key, config, side, context);
      };
      const writers = { key: writer('key'), value: writer('value') };
      const link = linkTo(serverNames(settings), context, config['reconnect.backoff.max.ms']);
      const carried = context.carry(`producer ${digestOf(settings)}`, () => new Producer(settings, link));
      context.onDestroy(() => carried.inCharge && carried.state.close());
      return new ProducerFactory(carried.state, writers);
    },
  }),
  builtin('DefaultKafkaConsumerFactory', {
    summary: 'The settings that its consumers share.',
    arguments: { configs, ...deserializers },
    properties: deserializers,
    check: (definition, diagnostics) => checkEntries(CONSUMER_KEYS, definition, diagnostics),
    async create(values, context) {
      // A mistake is reported here, and not at each consumer.
      clusterSettings(await readConfig(CONSUMER_KEYS, values.configs, context), context);
      return new ConsumerFactory(values.configs, { key: values.keyDeserializer, value: values.valueDeserializer });
    },
  }),
];
