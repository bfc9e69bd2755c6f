// What outbound endpoints send with.
import { randomBytes } from 'node:crypto';
import { attribute, type Attribute, noEffect, refused, required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, instanceOf, text } from '../../config/kinds.js';
import { namedMethod } from '../../container/build/methods.js';
import { toText } from '../../expression/index.js';
import { Managed } from '../../messaging/managed.js';
import { Message } from '../../messaging/message.js';
import type { WireRecord } from './client/fetched.js';
import type { Member } from './client/member.js';
import type { Written } from './client/producer.js';
import { container, type Topics } from './containers.js';
import { converter, defaultConverter, topicName } from './converters.js';
import { KafkaException, KafkaReplyTimeoutException } from './errors.js';
import { type ProducerFactory, producerFactory } from './factories.js';
import { HEADERS } from './headers.js';
import { Reader } from './reader.js';
import { bigEndian, type ConsumerRecord, ProducerRecord } from './records.js';

export interface SendResult {
  readonly producerRecord: ProducerRecord;
  readonly recordMetadata: Written;
}

export class KafkaTemplate {
  constructor(
    readonly factory: ProducerFactory,
    readonly defaultTopic: string | undefined,
    private readonly messageConverter: object,
    /** Only a `ReplyingKafkaTemplate` has it. */
    readonly replies?: Replies,
  ) {}

  /** Takes a message, a record, or the arguments of a record. Resolves once the broker has it. */
  async send(first: unknown, ...rest: unknown[]): Promise<SendResult> {
    const given =
      first instanceof Message
        ? await namedMethod(this.messageConverter, 'fromMessage')(first, this.defaultTopic)
        : first;
    const producerRecord = given instanceof ProducerRecord ? given : recordOf(given, rest);
    return { producerRecord, recordMetadata: await this.factory.send(producerRecord) };
  }

  sendDefault(...rest: unknown[]): Promise<SendResult> {
    return this.send(topicName(this.defaultTopic), ...rest);
  }
}

/** From a topic and the rest, or from the plain object that a user's converter gives. */
function recordOf(given: unknown, rest: unknown[]): ProducerRecord {
  if (typeof given === 'string') return new ProducerRecord(topicName(given), ...rest);
  const { topic, partition, timestamp, key, value } = given as ProducerRecord;
  return new ProducerRecord(topicName(topic), partition, timestamp, key, value);
}

/** How long a request waits for the reply topic to be read. */
const ASSIGNMENT_MILLISECONDS = 20_000;
const AT_A_TIME = 500;

/** Reads the whole of the reply topic with no group, so that each process sees the replies to its own requests. */
class Replies {
  /** By correlation id. A reply to one version's request may be read by the next. */
  readonly #waiting: Map<string, (reply: WireRecord) => void>;
  #member: Member | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly names: { correlation: string; topic: string; partition: string },
    private readonly timeout: number,
    private readonly context: BuildContext,
  ) {
    this.#waiting = context.carry('requests', () => new Map<string, (reply: WireRecord) => void>()).state;
  }

  start(): void {
    void this.#read((this.#member = this.reader.acquire()));
  }

  async stop(): Promise<void> {
    const member = this.#member;
    this.#member = undefined;
    member?.changed.raise();
    if (member !== undefined) await this.reader.release();
  }

  async ask(record: ProducerRecord, send: () => Promise<unknown>): Promise<ConsumerRecord> {
    const member = this.#member;
    const isReading = (): boolean => member !== undefined && member.isSettled && member.partitions.length > 0;
    if (!(await member?.changed.until(isReading, ASSIGNMENT_MILLISECONDS))) {
      throw new KafkaException(`the reply topic is not being read: ${member?.link.problem ?? 'it has no partition'}`);
    }
    const id = randomBytes(16);
    this.#address(record, this.reader.properties.topics);
    record.headers.remove(this.names.correlation).add(this.names.correlation, id);
    let cancel: (() => void) | undefined;
    try {
      const reply = new Promise<WireRecord>((resolve) => this.#waiting.set(id.toString('hex'), resolve));
      await send();
      const late = new Promise<undefined>((resolve) => {
        cancel = this.context.runtime.clock.schedule(this.timeout, () => resolve(undefined));
      });
      const wire = await Promise.race([reply, late]);
      if (wire !== undefined) return await this.reader.consuming.read(wire);
      this.context.runtime.activity.timeouts++;
      throw new KafkaReplyTimeoutException(`no reply to a request on ${record.topic} came in ${this.timeout} ms`);
    } finally {
      cancel?.();
      this.#waiting.delete(id.toString('hex'));
    }
  }

  #address({ headers }: ProducerRecord, topics: Topics): void {
    if (headers.lastHeader(this.names.topic) !== null) return;
    const [only, more] = topics instanceof RegExp ? [] : topics;
    if (only === undefined || more !== undefined) {
      throw new KafkaException(
        `the reply container has several topics, so the header ${HEADERS.REPLY_TOPIC} must name one`,
      );
    }
    headers.add(this.names.topic, typeof only === 'string' ? only : only.topic);
    if (typeof only !== 'string') headers.add(this.names.partition, bigEndian(only.partition, 4));
  }

  async #read(member: Member): Promise<void> {
    while (this.#member === member) {
      const loan = member.take(AT_A_TIME);
      for (const wire of loan?.records ?? []) {
        const id = wire.headers.findLast(([name]) => name === this.names.correlation)?.[1];
        if (id) this.#waiting.get(id.toString('hex'))?.(wire);
      }
      if (loan === undefined) await member.changed.next();
      else loan.end(true);
    }
  }
}

export const template = required(beanOf('a KafkaTemplate', instanceOf(KafkaTemplate), 'What it sends with.'));

function milliseconds(summary: string): Attribute<number | undefined> {
  const parse = (given: string): number => {
    const [, whole, minutes = 0, seconds = 0] = /^(\d+)$|^PT(?:(\d+)M)?(?:([\d.]+)S)?$/i.exec(given) ?? [];
    const time = whole === undefined ? (Number(minutes) * 60 + Number(seconds)) * 1000 : Number(whole);
    if (time > 0) return time;
    throw new Problem('SI2003', `"${given}" is not a length of time`, 'Write milliseconds, or a duration like PT30S.');
  };
  return attribute('duration', summary, { parse, resolve: (time) => time, accept: (value) => parse(toText(value)) });
}

const properties = {
  defaultTopic: text('The topic of a message that names none.'),
  messageConverter: converter('Makes the records of replies and of channels.'),
  transactionIdPrefix: refused('Kafka’s transactions are not supported.'),
  micrometerEnabled: noEffect('There is no Micrometer.'),
  observationEnabled: noEffect('There is no Micrometer.'),
};
const autoFlush = noEffect('Nothing is held back for a flush.');

export const templateClasses = [
  builtin('KafkaTemplate', {
    summary: 'Sends records. Handlers may call its send(topic, key, value).',
    arguments: { producerFactory, autoFlush },
    properties,
    create: (values, context) =>
      new KafkaTemplate(
        values.producerFactory,
        values.defaultTopic,
        values.messageConverter ?? context.service(defaultConverter),
      ),
  }),
  builtin('ReplyingKafkaTemplate', {
    summary: 'Sends requests, and reads their replies.',
    arguments: { producerFactory, replyContainer: container, autoFlush },
    properties: {
      ...properties,
      defaultReplyTimeout: withDefault(5000, milliseconds('How long to wait for a reply.')),
      correlationHeaderName: withDefault(HEADERS.CORRELATION_ID, text('The header that ties a reply to its request.')),
      replyTopicHeaderName: withDefault(HEADERS.REPLY_TOPIC, text('The header that names the reply topic.')),
      replyPartitionHeaderName: withDefault(HEADERS.REPLY_PARTITION, text('The header that names its partition.')),
      sharedReplyTopic: noEffect('The reply topic may always be shared.'),
    },
    async create(values, context) {
      const { factory, properties: wanted } = values.replyContainer;
      const reader = await Reader.of(factory, wanted, { listensIn: true }, context);
      const {
        correlationHeaderName: correlation,
        replyTopicHeaderName: topic,
        replyPartitionHeaderName: partition,
      } = values;
      const replies = new Replies(reader, { correlation, topic, partition }, values.defaultReplyTimeout, context);
      const component = { start: () => replies.start(), stop: () => replies.stop() };
      context.manage(new Managed(context.definition.label, { stage: 'consumer' }, component));
      const chosen = values.messageConverter ?? context.service(defaultConverter);
      return new KafkaTemplate(values.producerFactory, values.defaultTopic, chosen, replies);
    },
  }),
];
