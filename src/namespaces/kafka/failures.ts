// What becomes of a record whose flow keeps failing.
import { noEffect, required } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { bean, beanOf, instanceOf } from '../../config/kinds.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import { typeOf } from '../../expression/index.js';
import { MessageConversionException } from '../../messaging/exceptions.js';
import { causeChain } from '../../messaging/failures.js';
import type { WireRecord } from './client/fetched.js';
import type { Producer } from './client/producer.js';
import { ConversionException, DeserializationException } from './errors.js';
import { bigEndian, type ConsumerRecord, rawRecord, RecordHeaders } from './records.js';

export interface Failed {
  readonly wire: WireRecord;
  /** Undefined if it could not be read. */
  readonly record: ConsumerRecord | undefined;
  readonly error: Error;
  readonly groupId: string | undefined;
}

type Recover = (failed: Failed) => unknown;

interface BackOff {
  delay(retries: number, waited: number): number | undefined;
}

const DEFAULT_RETRIES = 9;
const AT_ONCE: BackOff = { delay: (retries) => (retries < DEFAULT_RETRIES ? 0 : undefined) };
const HOPELESS = [DeserializationException, ConversionException, MessageConversionException];

export class ErrorHandler {
  constructor(
    private readonly backOff = AT_ONCE,
    /** Without it, the record is logged and passed over. */
    readonly recover?: Recover | undefined,
  ) {}

  /** The wait before another attempt; undefined if there is to be none. */
  delay(error: Error, retries: number, waited: number): number | undefined {
    const isHopeless = causeChain(error).some((each) => HOPELESS.some((Class) => each instanceof Class));
    return isHopeless ? undefined : this.backOff.delay(retries, waited);
  }
}

export const errorHandler = beanOf(
  'a DefaultErrorHandler',
  instanceOf(ErrorHandler),
  'How often a record that fails is tried, and where it goes then; by default ten times, and then to the log.',
);

class DeadLetters {
  constructor(readonly recover: Recover) {}
}

const LONGEST_TEXT = 8192;

function deadLetters(producer: Producer, resolver: unknown): Recover {
  const resolve = resolver !== undefined && chooseMethod(resolver, undefined, undefined, ['apply']);
  return async ({ wire, record, error, groupId }) => {
    const { topic, partition } = resolve
      ? ((await resolve(record ?? rawRecord(wire), error)) as { topic: string; partition: number })
      : { topic: `${wire.topic}-dlt`, partition: wire.partition };
    const cause = causeChain(error).at(-1) as Error;
    const nameOf = (each: Error): string => (each.constructor as { javaName?: string }).javaName ?? typeOf(each).name;
    const headers = new RecordHeaders(wire.headers.filter(([name]) => !name.startsWith('kafka_dlt-exception-')))
      .add('kafka_dlt-exception-fqcn', nameOf(error))
      .add('kafka_dlt-exception-cause-fqcn', nameOf(cause))
      .add('kafka_dlt-exception-message', error.message.slice(0, LONGEST_TEXT))
      .add('kafka_dlt-exception-stacktrace', (cause.stack ?? '').slice(0, LONGEST_TEXT))
      .add('kafka_dlt-original-topic', wire.topic)
      .add('kafka_dlt-original-partition', bigEndian(wire.partition, 4))
      .add('kafka_dlt-original-offset', bigEndian(wire.offset, 8))
      .add('kafka_dlt-original-timestamp', bigEndian(wire.timestamp, 8))
      .add('kafka_dlt-original-timestamp-type', wire.timestampType === 'CREATE_TIME' ? 'CreateTime' : 'LogAppendTime');
    if (groupId !== undefined) headers.add('kafka_dlt-original-consumer-group', groupId);
    const exists = partition >= 0 && partition < (await producer.partitions(topic));
    const { key, value } = wire;
    await producer.send({ topic, partition: exists ? partition : undefined, key, value, headers: headers.all });
  };
}

const isBackOff = (value: unknown): value is BackOff => hasMethod(value, 'delay');
const isTemplate = (value: unknown): value is { factory: { producer: Producer } } => hasMethod(value, 'sendDefault');

export const failureClasses = [
  builtin('DefaultErrorHandler', {
    summary: 'Tries a failed record again, and then hands it to a recoverer.',
    arguments: {
      recoverer: bean('A DeadLetterPublishingRecoverer, or a bean with accept(record, error). It may be left out.'),
      backOff: beanOf('a back-off', isBackOff, 'The waits between attempts, and how many there are.'),
    },
    properties: { logLevel: noEffect('A record that is given up is always logged as an error.') },
    create({ recoverer, backOff }) {
      if (recoverer === undefined) return new ErrorHandler(backOff);
      if (isBackOff(recoverer)) return new ErrorHandler(recoverer);
      if (recoverer instanceof DeadLetters) return new ErrorHandler(backOff, recoverer.recover);
      const accept = chooseMethod(recoverer, undefined, undefined, ['accept']);
      return new ErrorHandler(backOff, ({ wire, record, error }) => accept(record ?? rawRecord(wire), error));
    },
  }),
  builtin('DeadLetterPublishingRecoverer', {
    summary: 'Writes a failed record, as it came, to its topic’s name with "-dlt".',
    arguments: {
      template: required(beanOf('a KafkaTemplate', isTemplate, 'Its producer writes the record.')),
      destinationResolver: bean('Its apply(record, error) gives another { topic, partition }.'),
    },
    create: ({ template, destinationResolver }) =>
      new DeadLetters(deadLetters(template.factory.producer, destinationResolver)),
  }),
];
