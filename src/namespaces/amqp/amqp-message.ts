// A message as the broker has it: bytes and properties. Converters, header mappers and recoverers work with these.
import type { Message as Raw, Options } from 'amqplib';
import { setOwn } from '../../messaging/message.js';
import { MessageConversionException } from './errors.js';
import { fromField, type Table, toTable } from './field-table.js';

export const DELIVERY_MODES = ['PERSISTENT', 'NON_PERSISTENT'] as const;
export type DeliveryMode = (typeof DELIVERY_MODES)[number];

export const BYTES = 'application/octet-stream';
export const DIRECT_REPLY_TO = 'amq.rabbitmq.reply-to';

export class MessageProperties {
  headers: Table = {};
  contentType = BYTES;
  contentEncoding: string | undefined;
  deliveryMode: DeliveryMode | undefined = 'PERSISTENT';
  priority = 0;
  correlationId: string | undefined;
  replyTo: string | undefined;
  expiration: string | undefined;
  messageId: string | undefined;
  timestamp: Date | undefined;
  type: string | undefined;
  userId: string | undefined;
  appId: string | undefined;
  retryCount = 0;
  // The rest are set only on a message that was received.
  clusterId: string | undefined;
  receivedExchange: string | undefined;
  receivedRoutingKey: string | undefined;
  receivedDeliveryMode: DeliveryMode | undefined;
  receivedUserId: string | undefined;
  redelivered: boolean | undefined;
  deliveryTag: number | undefined;
  messageCount: number | undefined;
  consumerTag: string | undefined;
  consumerQueue: string | undefined;

  setHeader(name: string, value: unknown): void {
    setOwn(this.headers, name, value);
  }

  getHeader(name: string): unknown {
    return Object.hasOwn(this.headers, name) ? this.headers[name] : undefined;
  }
}

export class AmqpMessage {
  constructor(
    readonly body: Buffer,
    readonly messageProperties = new MessageProperties(),
  ) {}

  /** A copy whose properties may be changed. */
  copy(body = this.body): AmqpMessage {
    const given = this.messageProperties;
    return new AmqpMessage(body, Object.assign(new MessageProperties(), given, { headers: { ...given.headers } }));
  }

  toString(): string {
    return `(Body: ${this.body.length} bytes of ${this.messageProperties.contentType})`;
  }
}

export interface Address {
  readonly exchange: string;
  readonly routingKey: string;
}

/** A message that the broker could route to no queue. */
export interface Returned extends Address {
  readonly message: AmqpMessage;
  readonly replyCode: number;
  readonly replyText: string;
}

/** `exchange/key`, or the name of a queue. */
export function parseAddress(address: string): Address {
  if (address.startsWith(DIRECT_REPLY_TO)) return { exchange: '', routingKey: address };
  if (address.lastIndexOf('/') <= 0) return { exchange: '', routingKey: address.replace('/', '') };
  const [exchange = '', ...key] = address.replace(/^.*:\/\//, '').split('/');
  return { exchange, routingKey: key.join('/') };
}

export function fromWire({ content, fields, properties }: Raw, queue?: string): AmqpMessage {
  const given = properties as Omit<Options.Publish, 'headers'> & { headers?: Table; clusterId?: string };
  const target = new MessageProperties();
  for (const name in given.headers) {
    const value = fromField(given.headers[name]);
    if (name === 'retry_count') target.retryCount = typeof value === 'number' ? value : 0;
    else if (name === 'x-delay' && typeof value === 'number') target.setHeader(name, Math.abs(value));
    else target.setHeader(name, value);
  }
  const deaths = target.headers['x-death'];
  const count = Array.isArray(deaths) ? (deaths[0] as Table | null)?.count : undefined;
  if (target.retryCount === 0 && typeof count === 'number') target.retryCount = count;
  target.contentType = given.contentType ?? BYTES;
  target.contentEncoding = given.contentEncoding;
  target.deliveryMode = undefined;
  if (given.deliveryMode !== undefined) target.receivedDeliveryMode = DELIVERY_MODES[given.deliveryMode === 2 ? 0 : 1];
  target.priority = given.priority ?? 0;
  target.correlationId = given.correlationId || undefined;
  target.replyTo = given.replyTo;
  target.expiration = given.expiration as string | undefined;
  target.messageId = given.messageId;
  if (given.timestamp !== undefined) target.timestamp = new Date(given.timestamp * 1000);
  target.type = given.type;
  target.receivedUserId = given.userId;
  target.appId = given.appId;
  target.clusterId = given.clusterId;
  target.receivedExchange = fields.exchange;
  target.receivedRoutingKey = fields.routingKey;
  target.redelivered = fields.redelivered;
  target.deliveryTag = fields.deliveryTag;
  target.messageCount = fields.messageCount;
  target.consumerTag = fields.consumerTag;
  target.consumerQueue = queue;
  return new AmqpMessage(content, target);
}

/** The fields of `basic.publish` and of the message's properties, in one. */
export type Fields = Address & Options.Publish;

export function toWire({ exchange, routingKey }: Address, given: MessageProperties, mandatory: boolean): Fields {
  const headers = toTable(given.headers);
  if (given.retryCount > 0) headers.retry_count = { '!': 'long', value: given.retryCount };
  return {
    exchange,
    routingKey,
    mandatory,
    immediate: false,
    headers,
    contentType: given.contentType,
    contentEncoding: given.contentEncoding,
    deliveryMode: given.deliveryMode && (given.deliveryMode === 'PERSISTENT' ? 2 : 1),
    priority: given.priority,
    correlationId: given.correlationId,
    replyTo: given.replyTo,
    expiration: given.expiration,
    messageId: given.messageId,
    timestamp: given.timestamp && Math.floor(given.timestamp.getTime() / 1000),
    type: given.type,
    userId: given.userId,
    appId: given.appId,
  } as Fields;
}

export const isBatch = ({ messageProperties }: AmqpMessage): boolean =>
  messageProperties.headers.springBatchFormat === 'lengthHeader4';

/** A part may take four bytes on the wire, and hundreds here. */
const MOST_PARTS = 100_000;

/** The messages that Spring's batching template packed into one, each after its length. */
export function unbatch(batch: AmqpMessage): AmqpMessage[] {
  const { body } = batch;
  const parts = [];
  for (let at = 0; at < body.length;) {
    const end = at + 4 + (at + 4 > body.length ? 0 : body.readUInt32BE(at));
    if (end > body.length) throw new MessageConversionException('a part of a batch runs past its end');
    if (parts.length === MOST_PARTS) throw new MessageConversionException(`a batch has more than ${MOST_PARTS} parts`);
    parts.push(body.subarray(at + 4, (at = end)));
  }
  const shared = batch.copy().messageProperties;
  delete shared.headers.springBatchFormat;
  return parts.map((part) => new AmqpMessage(part, shared));
}
