// Message headers in a record's headers: text as it is, other values as JSON, and their Java types in one more header.
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { beanOf, flag, list } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { isMap, isPlainObject, JavaType, toText } from '../../expression/index.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { type HeaderValues, setOwn } from '../../messaging/message.js';
import { matchesPatterns } from '../../messaging/patterns.js';
import { settingsMap } from './config.js';
import type { RecordHeaders } from './records.js';

export const HEADERS = {
  PREFIX: 'kafka_',
  TOPIC: 'kafka_topic',
  KEY: 'kafka_messageKey',
  PARTITION: 'kafka_partitionId',
  TIMESTAMP: 'kafka_timestamp',
  OFFSET: 'kafka_offset',
  TIMESTAMP_TYPE: 'kafka_timestampType',
  RECEIVED_TOPIC: 'kafka_receivedTopic',
  RECEIVED_KEY: 'kafka_receivedMessageKey',
  RECEIVED_PARTITION: 'kafka_receivedPartitionId',
  RECEIVED_TIMESTAMP: 'kafka_receivedTimestamp',
  GROUP_ID: 'kafka_groupId',
  RAW_DATA: 'kafka_data',
  ACKNOWLEDGMENT: 'kafka_acknowledgment',
  CONSUMER: 'kafka_consumer',
  NATIVE_HEADERS: 'kafka_nativeHeaders',
  BATCH_CONVERTED_HEADERS: 'kafka_batchConvertedHeaders',
  DELIVERY_ATTEMPT: 'kafka_deliveryAttempt',
  RECORD_METADATA: 'kafka_recordMetadata',
  CORRELATION_ID: 'kafka_correlationId',
  REPLY_TOPIC: 'kafka_replyTopic',
  REPLY_PARTITION: 'kafka_replyPartition',
};

const CROSSING = [HEADERS.CORRELATION_ID, HEADERS.REPLY_TOPIC, HEADERS.REPLY_PARTITION];

/** These describe one record, or say where a message is to go. They never cross, so a peer cannot steer with them. */
export const LOCAL = new Set([
  ...Object.values(HEADERS).filter((name) => !CROSSING.includes(name)),
  ...['kafka_flush', 'kafka_futureToken', 'kafka_listenerInfo', 'acknowledgmentCallback', 'sourceData'],
]);

const TYPES = 'spring_json_header_types';
const STRING = 'java.lang.String';
const QUOTE = 0x22;

export interface HeaderMapper {
  fromHeaders(headers: HeaderValues, target: RecordHeaders): unknown;
  toHeaders(source: RecordHeaders, target: Record<string, unknown>): unknown;
}

export const headerMapper = (summary: string): Attribute<HeaderMapper | undefined> =>
  beanOf(
    'a header mapper, with fromHeaders and toHeaders',
    (value): value is HeaderMapper => hasMethod(value, 'fromHeaders') && hasMethod(value, 'toHeaders'),
    summary,
  );

function javaTypeOf(value: unknown): string | undefined {
  if (typeof value === 'string') return STRING;
  if (typeof value === 'boolean') return 'java.lang.Boolean';
  if (typeof value === 'bigint') return 'java.lang.Long';
  if (typeof value === 'number') {
    if (value === (value | 0)) return 'java.lang.Integer';
    return Number.isSafeInteger(value) ? 'java.lang.Long' : 'java.lang.Double';
  }
  if (value instanceof Date) return 'java.util.Date';
  if (value instanceof Set) return 'java.util.LinkedHashSet';
  if (Array.isArray(value)) return 'java.util.ArrayList';
  return isMap(value) ? 'java.util.LinkedHashMap' : undefined;
}

/** Whether a value can still go back under the type that it came with. */
function fits(type: string, value: unknown): boolean {
  if (/^java\.(lang\.(Double|Float)|math\.BigDecimal)$/.test(type)) return typeof value === 'number';
  if (/^java\.(lang\.(Long|Short|Byte)|math\.BigInteger)$/.test(type)) return Number.isSafeInteger(value);
  if (type === 'java.util.UUID') return typeof value === 'string' && /^[\da-f-]{36}$/i.test(value);
  return !type.startsWith('java.') && isPlainObject(value);
}

function readJson(bytes: Buffer): unknown {
  try {
    return parseJson(bytes.toString());
  } catch {
    return bytes;
  }
}

function readAs(type: string, bytes: Buffer): unknown {
  if (type === STRING && bytes[0] !== QUOTE) return bytes.toString();
  const value = readJson(bytes);
  if (type === STRING && typeof value !== 'string') return bytes.toString();
  if (type === 'java.util.Date' && typeof value !== 'object') return new Date(value as string);
  return /^java\.util\.\w*Set$/.test(type) && Array.isArray(value) ? new Set(value) : value;
}

const typeIn = (types: unknown, name: string): string | undefined =>
  isPlainObject(types) && Object.hasOwn(types, name) && typeof types[name] === 'string' ? types[name] : undefined;

interface Mapping {
  readonly isJson: boolean;
  readonly patterns?: readonly string[] | undefined;
  readonly mapAllStringsOut?: boolean;
  readonly encodeStrings?: boolean;
  /** Text that is written bare; if true, it is read as text too. */
  readonly rawMappedHeaders?: Readonly<Record<string, unknown>> | undefined;
}

function mapperOf(how: Mapping, context: BuildContext): HeaderMapper {
  const patterns = (how.patterns ?? ['!id', '!timestamp', '*']).map((each) => each.toLowerCase());
  const raw = new Map(Object.entries(how.rawMappedHeaders ?? {}).map(([name, is]) => [name, String(is) === 'true']));
  const own = new Map(context.userTypes().map((type) => [type.exported, type.name]));
  return {
    fromHeaders(headers, target) {
      const types: Record<string, string> = {};
      for (const [name, given] of Object.entries(headers)) {
        if (LOCAL.has(name) || name === TYPES || !matchesPatterns(patterns, name.toLowerCase())) continue;
        const value = name === 'contentType' && !(given instanceof Uint8Array) ? toText(given) : given;
        if (value instanceof Uint8Array || (typeof value === 'string' && (how.mapAllStringsOut || raw.has(name)))) {
          target.add(name, value);
          continue;
        }
        const before = typeIn(headers[TYPES], name);
        const type = before && fits(before, value) ? before : javaTypeOf(value);
        const named = type ?? (value instanceof JavaType ? 'java.lang.Class' : own.get(value?.constructor));
        if (!how.isJson || named === undefined) continue;
        // Java takes text that starts with a quote for JSON.
        const isBare = named === STRING && !how.encodeStrings && !(value as string).startsWith('"');
        target.add(name, isBare ? (value as string) : stringifyJson(value instanceof JavaType ? value.name : value));
        setOwn(types, name, named);
      }
      if (Object.keys(types).length > 0) target.add(TYPES, JSON.stringify(types));
    },
    toHeaders(source, target) {
      const listed = how.isJson ? source.lastHeader(TYPES)?.value : undefined;
      const types = listed && readJson(listed);
      const kept: Record<string, string> = {};
      for (const [name, bytes] of source.all) {
        if (bytes === null || name === TYPES) continue;
        const type = typeIn(types, name);
        const value = type === undefined ? (raw.get(name) ? bytes.toString() : bytes) : readAs(type, bytes);
        setOwn(target, name, value);
        if (type !== undefined && type !== javaTypeOf(value) && fits(type, value)) setOwn(kept, name, type);
      }
      // A Long or a UUID is only a number or text here, and Java must get back what it sent.
      if (Object.keys(kept).length > 0) target[TYPES] = kept;
    },
  };
}

export const defaultMapper = (context: BuildContext): HeaderMapper => mapperOf({ isJson: true }, context);

const mapperClass = (name: string, isJson: boolean): Builtin =>
  builtin(name, {
    summary: isJson ? 'Carries headers with their Java types.' : 'Carries only the headers that are bytes.',
    arguments: { patterns: list('Which headers are sent. The first that matches decides; ! excludes.') },
    properties: {
      mapAllStringsOut: flag(false, 'Writes text bare, so that it arrives as bytes.'),
      rawMappedHeaders: settingsMap('Names of headers whose text is written bare; with true, it is read as text.'),
      ...(isJson && { encodeStrings: flag(false, 'Writes text as JSON, for readers older than Spring Kafka 2.3.') }),
    },
    create: (values, context) => mapperOf({ ...(values as Omit<Mapping, 'isJson'>), isJson }, context),
  });

export const mapperClasses = [
  mapperClass('JsonKafkaHeaderMapper', true),
  mapperClass('DefaultKafkaHeaderMapper', true),
  mapperClass('SimpleKafkaHeaderMapper', false),
];
