// A JMS message as AMQP 1.0 carries it, by the OASIS JMS mapping that both brokers follow.
import { setOwn } from '../../../messaging/message.js';
import { Destination, type Domain, DOMAINS } from '../destination.js';
import { asUuid, type Body, DEFAULT_PRIORITY, isPrimitive, JmsMessage } from '../jms-message.js';
import { fieldsOf, messages, type Reader, type Typed, types } from './rhea.js';

const JAVA_OBJECT = 'application/x-java-serialized-object';
const OWN_OBJECT = 'application/x-si-run-object';
const MESSAGE_TYPES = { empty: 0, unreadable: 0, value: 1, map: 2, bytes: 3, object: 3, text: 5 };
const SECTIONS = ['header', '', 'message-annotations', 'properties', 'application-properties', 'data', 'amqp-sequence'];
const NO_PREFIX = 'ID:AMQP_NO_PREFIX:';
/** The broker sets these, or they have fields of their own. */
const NOT_PROPERTIES =
  /^(JMSX(DeliveryCount|GroupID|GroupSeq|UserID)$|JMS_AMQP_|_AMQ_ROUTING_TYPE$|NATIVE_MESSAGE_ID$)/;

/** How one broker wants things written. */
export interface Dialect {
  address(destination: Destination): string;
  /** Classic has no properties of bytes. Artemis gives its Java clients a message id of its own unless ours is a UUID. */
  readonly isClassic: boolean;
}

/** A whole number is an Integer if it fits, else a Long; rhea would make it unsigned, which JMS does not have. */
function typed(value: unknown): Typed {
  if (typeof value === 'bigint') {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(value);
    return types.wrap_long(bytes);
  }
  if (Array.isArray(value)) return types.wrap(value.map(typed));
  if (typeof value !== 'number') return types.wrap(value);
  if (!Number.isSafeInteger(value)) return types.wrap_double(value);
  return (value | 0) === value ? types.wrap_int(value) : types.wrap_long(value);
}

function bodySection(body: Body): unknown {
  if (body.kind === 'empty' || body.kind === 'unreadable') return undefined;
  if (body.kind === 'bytes' || body.kind === 'object') return messages.data_section(body.value);
  if (body.kind !== 'map') return typed(body.value);
  return types.wrap_map_as_map(Array.from(body.value, ([name, value]) => [name, typed(value)]));
}

export function encode(message: JmsMessage, dialect: Dialect): Buffer {
  const { body, replyTo, expiration, properties } = message;
  const destination = message.destination as Destination;
  const written: Record<string, unknown> = {};
  for (const [name, value] of properties) {
    const isPossible = !dialect.isClassic || !(value instanceof Uint8Array);
    if (isPossible && !NOT_PROPERTIES.test(name)) setOwn(written, name, typed(value));
  }
  const sequence = properties.get('JMSXGroupSeq');
  return messages.encode({
    durable: message.persistent,
    priority: message.priority,
    ttl: expiration === 0 ? undefined : Math.min(expiration - message.timestamp, 2 ** 32 - 1),
    message_annotations: {
      'x-opt-jms-msg-type': types.wrap_byte(MESSAGE_TYPES[body.kind]),
      'x-opt-jms-dest': types.wrap_byte(DOMAINS.indexOf(destination.domain)),
      ...(replyTo && { 'x-opt-jms-reply-to': types.wrap_byte(DOMAINS.indexOf(replyTo.domain)) }),
    },
    message_id: dialect.isClassic ? message.messageId : writtenId(message.messageId && asUuid(message.messageId)),
    to: dialect.address(destination),
    subject: message.type,
    reply_to: replyTo && dialect.address(replyTo),
    correlation_id: writtenId(message.correlationId),
    content_type: contentType(body),
    absolute_expiry_time: expiration || undefined,
    creation_time: message.timestamp,
    group_id: message.getStringProperty('JMSXGroupID') ?? undefined,
    // Java closes a group with -1.
    group_sequence: typeof sequence === 'number' ? sequence >>> 0 : undefined,
    application_properties: written,
    body: bodySection(body),
  });
}

function contentType(body: Body): string | undefined {
  if (body.kind === 'object') return body.value[0] === 0xac ? JAVA_OBJECT : OWN_OBJECT;
  return body.kind === 'bytes' ? 'application/octet-stream' : undefined;
}

/** Undoes `readId`, so that a sender finds in a reply the very id that it gave. */
function writtenId(id: string | undefined): unknown {
  const [, kind, value = ''] =
    /^ID:AMQP_(?:(UUID|ULONG|BINARY|NO_PREFIX):)(.*)$/s.exec(id ?? '') ?? ([] as undefined[]);
  if (kind === 'UUID' && /^[\da-f]{8}(-[\da-f]{4}){4}[\da-f]{8}$/i.test(value)) {
    return Buffer.from(value.replaceAll('-', ''), 'hex');
  }
  if (kind === 'ULONG' && /^\d{1,15}$/.test(value)) return Number(value);
  if (kind === 'BINARY' && /^([\da-f]{2})*$/i.test(value)) return types.wrap_binary(Buffer.from(value, 'hex'));
  return kind === 'NO_PREFIX' ? value : id;
}

function readId(id: Typed | undefined): string | undefined {
  const value = plain(id);
  if (value == null) return undefined;
  if (id?.type.name === 'Uuid') return `ID:AMQP_UUID:${value as string}`;
  if (Buffer.isBuffer(value)) return `ID:AMQP_BINARY:${value.toString('hex').toUpperCase()}`;
  return typeof value === 'string' ? value : `ID:AMQP_ULONG:${value as number}`;
}

function plain(item: Typed | undefined): unknown {
  if (item === undefined) return undefined;
  const { type, value } = item;
  if (type.name.startsWith('Map')) {
    const map: Record<string, unknown> = {};
    for (const [name, each] of entriesOf(item)) setOwn(map, name, each);
    return map;
  }
  if (Array.isArray(value)) return (value as Typed[]).map(plain);
  if (type.name === 'Boolean') return Boolean(value);
  if (type.name === 'CharUTF32') return String.fromCodePoint(value as number);
  if (value instanceof Date) return value.getTime();
  if (!Buffer.isBuffer(value)) return value;
  if (type.name === 'Long') return value.readBigInt64BE();
  if (type.name === 'Ulong') return value.readBigUInt64BE();
  if (type.name === 'Uuid') return value.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  // A slice would keep the whole of what the socket read.
  return Buffer.from(value);
}

function entriesOf(map: Typed | undefined): Map<string, unknown> {
  const items = fieldsOf(map);
  const entries = new Map<string, unknown>();
  for (let at = 0; at + 1 < items.length; at += 2) entries.set(String(items[at]?.value), plain(items[at + 1]));
  return entries;
}

/** Each item read costs memory, and one of an array may take no bytes at all, so the counts are held to the size. */
function boundedReader(bytes: Buffer): Reader {
  const reader = new types.Reader(bytes);
  const read = reader.read_size_count.bind(reader);
  let allowed = Math.min(bytes.length, 1_000_000);
  reader.read_size_count = (width) => {
    const limits = read(width);
    if ((allowed -= limits.count) < 0) throw new RangeError('it claims more items than it can hold');
    return limits;
  };
  return reader;
}

function sectionsOf(bytes: Buffer): Map<string, Typed[]> {
  const sections = new Map<string, Typed[]>();
  for (const reader = boundedReader(bytes); reader.remaining() > 0;) {
    const section = reader.read();
    if (reader.remaining() < 0) throw new RangeError('it is cut short');
    const code = section.descriptor?.value;
    const name =
      typeof code === 'string' ? code.split(':')[1] : code === 0x77 ? 'amqp-value' : SECTIONS[Number(code) - 0x70];
    if (!name) continue;
    if (!sections.has(name)) sections.set(name, []);
    sections.get(name)?.push(section);
  }
  return sections;
}

function readBody(sections: Map<string, Typed[]>, type: unknown, content: string): Body {
  const [section] = sections.get('amqp-value') ?? sections.get('amqp-sequence') ?? [];
  if (section?.type.name.startsWith('Map')) return { kind: 'map', value: entriesOf(section) };
  const data = sections.get('data');
  const value = data === undefined ? plain(section) : Buffer.concat(data.map((each) => each.value as Buffer));
  if (typeof value === 'string') return { kind: 'text', value };
  if (Buffer.isBuffer(value)) {
    if (content === JAVA_OBJECT || content === OWN_OBJECT) return { kind: 'object', value };
    const isText = type === MESSAGE_TYPES.text || (type === undefined && /^text\/[^;]*(;.*utf-8"?)?$/i.test(content));
    return isText ? { kind: 'text', value: value.toString() } : { kind: 'bytes', value };
  }
  if (value != null) return { kind: 'value', value };
  if (type === MESSAGE_TYPES.bytes) return { kind: 'bytes', value: Buffer.alloc(0) };
  return type === MESSAGE_TYPES.map ? { kind: 'map', value: new Map() } : { kind: 'empty' };
}

/** @throws Error if the bytes are damaged. */
export function decode(bytes: Buffer, from: Destination): JmsMessage {
  const sections = sectionsOf(bytes);
  const only = (name: string): Typed | undefined => sections.get(name)?.[0];
  const annotations = entriesOf(only('message-annotations'));
  const [durable, priority, , , failures] = fieldsOf(only('header')).map(plain);
  const fields = fieldsOf(only('properties'));
  const [, , to, subject, replyTo, , content, , expiry, created, group, sequence] = fields.map(plain);
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  const number = (value: unknown, otherwise: number): number => (typeof value === 'number' ? value : otherwise);
  const domain = (key: string): Domain | undefined => DOMAINS[number(annotations.get(key), -1)];
  const place = (address: unknown, key: string, otherwise: Domain): Destination | undefined =>
    text(address) ? Destination.named(address as string, domain(key) ?? otherwise) : undefined;
  const message = new JmsMessage(readBody(sections, annotations.get('x-opt-jms-msg-type'), text(content) ?? ''));
  const id = readId(fields[0]);
  message.messageId = id === undefined || id.startsWith('ID:') ? id : NO_PREFIX + id;
  message.correlationId = readId(fields[5]);
  message.destination = place(to, 'x-opt-jms-dest', from.domain) ?? from;
  message.replyTo = place(replyTo, 'x-opt-jms-reply-to', 'queue');
  message.type = text(subject);
  message.timestamp = number(created, 0);
  message.expiration = number(expiry, 0);
  message.priority = Math.min(number(priority, DEFAULT_PRIORITY), 9);
  message.persistent = durable === true;
  message.deliveries = number(failures, 0) + 1;
  const extra = { JMSXGroupID: group, JMSXGroupSeq: group && sequence, JMSXDeliveryCount: message.deliveries };
  for (const [name, value] of [...entriesOf(only('application-properties')), ...Object.entries(extra)]) {
    if (isPrimitive(value)) message.properties.set(name, value);
  }
  return message;
}
