// From records to messages and back.
import { type Attribute, noEffect } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, flag } from '../../config/kinds.js';
import { bind } from '../../container/build/binding.js';
import { hasMethod, namedMethod } from '../../container/build/methods.js';
import { describe, type JavaType, toText } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { type HeaderValues, Message, message } from '../../messaging/message.js';
import type { Runtime } from '../../messaging/runtime.js';
import { propagation } from '../../messaging/trace-context.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import { redeem, withoutSteering } from '../../protocols/serialized.js';
import { defaultMapper, type HeaderMapper, headerMapper, HEADERS, LOCAL } from './headers.js';
import { type ConsumerRecord, KafkaNull, ProducerRecord, RecordHeaders } from './records.js';

const describing = (record: ConsumerRecord): HeaderValues => ({
  [HEADERS.RECEIVED_KEY]: record.key,
  [HEADERS.RECEIVED_TOPIC]: record.topic,
  [HEADERS.RECEIVED_PARTITION]: record.partition,
  [HEADERS.OFFSET]: record.offset,
  [HEADERS.TIMESTAMP_TYPE]: record.timestampType,
  [HEADERS.RECEIVED_TIMESTAMP]: record.timestamp,
});

export function topicName(topic: unknown): string {
  const name = topic instanceof Uint8Array ? Buffer.from(topic).toString() : topic == null ? '' : toText(topic);
  if (/^[\w.-]{1,249}$/.test(name)) return name;
  if (name !== '')
    throw new IllegalStateException(`${JSON.stringify(name.slice(0, 250))} cannot be the name of a topic`);
  throw new IllegalStateException(`there is no topic: set "topic", the header ${HEADERS.TOPIC} or a defaultTopic`);
}

export function wholeNumber(value: unknown, what: string): number | undefined {
  if (value == null) return undefined;
  const number = Buffer.isBuffer(value) && value.length === 4 ? value.readInt32BE() : Number(value);
  if (Number.isSafeInteger(number) && number >= 0 && value !== '') return number;
  throw new IllegalStateException(`the ${what} is ${describe(value)}, and must be a whole number from 0`);
}

export class Converter {
  constructor(
    private readonly mapper: HeaderMapper,
    private readonly runtime: Runtime,
    private readonly options: { json?: 'text' | 'bytes' | undefined; rawRecordHeader?: boolean } = {},
  ) {}

  async toMessage(record: ConsumerRecord, type?: JavaType): Promise<Message> {
    const headers = Object.assign(await this.#headersOf(record), describing(record));
    if (this.options.rawRecordHeader) headers[HEADERS.RAW_DATA] = record;
    return message(this.#payloadOf(record, type), headers);
  }

  async toBatch(records: readonly ConsumerRecord[], type?: JavaType): Promise<Message> {
    const described = records.map(describing);
    const lists = Object.keys(described[0] ?? {}).map((name) => [name, described.map((each) => each[name] ?? null)]);
    return message(
      records.map((record) => this.#payloadOf(record, type)),
      {
        ...(Object.fromEntries(lists) as HeaderValues),
        [HEADERS.BATCH_CONVERTED_HEADERS]: await Promise.all(records.map((record) => this.#headersOf(record))),
        [HEADERS.RAW_DATA]: this.options.rawRecordHeader ? records : undefined,
      },
    );
  }

  async fromMessage(sent: Message, defaultTopic: string | undefined): Promise<ProducerRecord> {
    const { json } = this.options;
    const headers = new RecordHeaders();
    await this.mapper.fromHeaders(sent.headers, headers);
    const text = json && !(sent.payload instanceof KafkaNull) ? stringifyJson(sent.payload) : undefined;
    return new ProducerRecord(
      topicName(sent.header(HEADERS.TOPIC) ?? defaultTopic),
      wholeNumber(sent.header(HEADERS.PARTITION), 'partition'),
      wholeNumber(sent.header(HEADERS.TIMESTAMP), 'timestamp'),
      sent.header(HEADERS.KEY),
      text === undefined ? sent.payload : json === 'bytes' ? Buffer.from(text) : text,
      headers,
    );
  }

  #payloadOf({ value }: ConsumerRecord, type: JavaType | undefined): unknown {
    if (value == null || this.options.json === undefined) return value ?? KafkaNull.INSTANCE;
    const data = parseJson(Buffer.from(value as string).toString());
    return (type === undefined ? data : bind(data, type)) ?? KafkaNull.INSTANCE;
  }

  async #headersOf(record: ConsumerRecord): Promise<Record<string, unknown>> {
    const [mapped, safe]: [Record<string, unknown>, Record<string, unknown>] = [{}, {}];
    if (record.headers.all.length > 0) await this.mapper.toHeaders(record.headers, mapped);
    for (const [name, value] of Object.entries(mapped)) {
      if (isAllowedFromWire(name) && !LOCAL.has(name)) safe[name] = value;
      else if (name === 'replyChannel' || name === 'errorChannel') safe[name] = redeem(value, this.runtime);
    }
    return safe;
  }
}

export const defaultConverter = (context: BuildContext): Converter =>
  new Converter(context.service(defaultMapper), context.runtime);

export const converter = (summary: string): Attribute<object | undefined> =>
  beanOf(
    'a converter, with toMessage or fromMessage',
    (value): value is object => hasMethod(value, 'toMessage') || hasMethod(value, 'fromMessage'),
    summary,
  );

export type Reading = (records: readonly ConsumerRecord[]) => Promise<Message>;

export function reading(
  given: object | undefined,
  type: JavaType | undefined,
  isBatch: boolean,
  context: BuildContext,
): Reading {
  const convert = converting(given, type, isBatch, context);
  // The records of a batch may each belong to another trace.
  if (isBatch || propagation === undefined) return convert;
  return async (records) => {
    const made = await convert(records);
    propagation?.extract(made, (name) => records[0]?.headers.lastHeader(name)?.value);
    return made;
  };
}

/** A user's converter is called with the record, or in a batch with all of them. */
function converting(
  given: object | undefined,
  type: JavaType | undefined,
  isBatch: boolean,
  context: BuildContext,
): Reading {
  const chosen = given ?? context.service(defaultConverter);
  if (chosen instanceof Converter) {
    return (records) =>
      isBatch ? chosen.toBatch(records, type) : chosen.toMessage(records[0] as ConsumerRecord, type);
  }
  const convert = namedMethod(chosen, 'toMessage', context.definition.at('message-converter'));
  return async (records) => {
    const made = await convert(isBatch ? records : records[0], type);
    return made instanceof Message ? (withoutSteering(made, context.runtime) as Message) : message(made);
  };
}

const properties = {
  headerMapper: headerMapper('Reads and writes the headers.'),
  rawRecordHeader: flag(false, `Puts the record in the header ${HEADERS.RAW_DATA}.`),
  generateMessageId: noEffect('Every message has an id.'),
  generateTimestamp: noEffect('Every message has a timestamp.'),
};

const PAYLOADS = {
  MessagingMessageConverter: undefined,
  StringJsonMessageConverter: 'text',
  StringJacksonJsonMessageConverter: 'text',
  ByteArrayJsonMessageConverter: 'bytes',
  ByteArrayJacksonJsonMessageConverter: 'bytes',
} as const;

export const converterClasses = [
  ...Object.entries(PAYLOADS).map(([name, json]) =>
    builtin(name, {
      summary: json ? `Reads JSON into payload-type, and writes it as ${json}.` : 'Makes a message of each record.',
      properties,
      create: ({ headerMapper: mapper, rawRecordHeader }, context) =>
        new Converter(mapper ?? context.service(defaultMapper), context.runtime, { json, rawRecordHeader }),
    }),
  ),
  builtin('BatchMessagingMessageConverter', {
    summary: 'Makes one message of several records.',
    arguments: { recordConverter: beanOf('a built-in converter', (it) => it instanceof Converter, 'Reads each.') },
    create: ({ recordConverter }, context) => recordConverter ?? context.service(defaultConverter),
  }),
];
