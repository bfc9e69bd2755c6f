import { describe, toText } from '../../expression/index.js';
import type { Destination } from './destination.js';
import { MessageConversionException } from './exceptions.js';

/** What a property, or an entry of a map message, can hold. */
export type Primitive = string | number | bigint | boolean | Uint8Array;

export type Body =
  | { readonly kind: 'empty' }
  | { readonly kind: 'text'; readonly value: string }
  | { readonly kind: 'bytes'; readonly value: Buffer }
  | { readonly kind: 'map'; readonly value: Map<string, unknown> }
  /** A number, a boolean or a list, from an AMQP client that is not a JMS one. */
  | { readonly kind: 'value'; readonly value: unknown }
  /** Serialized: by si-run, or by Java. */
  | { readonly kind: 'object'; readonly value: Buffer }
  /** Too large, or damaged. */
  | { readonly kind: 'unreadable'; readonly reason: string };

export function isPrimitive(value: unknown): value is Primitive {
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value;
  return ['string', 'number', 'boolean'].includes(typeof value) || value instanceof Uint8Array;
}

export const DEFAULT_PRIORITY = 4;

/** One of our message ids as an AMQP client spells it once it has travelled as a UUID. A reply may have either. */
export const asUuid = (id: string): string => id.replace(/^ID:(?=[\da-f-]{36}$)/, 'ID:AMQP_UUID:');

/** A message as the broker has it. The methods are those of Java's, for converters, header mappers and expressions. */
export class JmsMessage {
  properties = new Map<string, Primitive>();
  messageId: string | undefined;
  correlationId: string | undefined;
  destination: Destination | undefined;
  replyTo: Destination | undefined;
  type: string | undefined;
  timestamp = 0;
  /** A time, or 0 for never. */
  expiration = 0;
  priority = DEFAULT_PRIORITY;
  persistent = true;
  /** How often the broker has handed it out, this time included. */
  deliveries = 1;

  constructor(public body: Body) {}

  /** Shares nothing that either side could change. */
  copy(): JmsMessage {
    const { body } = this;
    const copy = Object.assign(new JmsMessage(body), this, { properties: new Map(this.properties) });
    if (body.kind === 'bytes') copy.body = { kind: 'bytes', value: Buffer.from(body.value) };
    if (body.kind === 'map') copy.body = { kind: 'map', value: new Map(body.value) };
    return copy;
  }

  getText(): string {
    return this.#as('text').value;
  }

  setText(text: string): void {
    this.#as('text');
    this.body = { kind: 'text', value: toText(text) };
  }

  /** The whole body of a bytes message. */
  getBytes(): Buffer {
    return this.#as('bytes').value;
  }

  writeBytes(bytes: Uint8Array): void {
    this.body = { kind: 'bytes', value: Buffer.concat([this.getBytes(), bytes]) };
  }

  getMapNames(): string[] {
    return [...this.#as('map').value.keys()];
  }

  getObject(name: string): unknown {
    return this.#as('map').value.get(name) ?? null;
  }

  setObject(name: string, value: unknown): void {
    this.#as('map').value.set(name, value == null ? null : checked(value, name));
  }

  getPropertyNames(): string[] {
    return [...this.properties.keys()];
  }

  propertyExists(name: string): boolean {
    return this.properties.has(name);
  }

  getObjectProperty(name: string): Primitive | null {
    return this.properties.get(name) ?? null;
  }

  getStringProperty(name: string): string | null {
    return this.properties.has(name) ? toText(this.properties.get(name)) : null;
  }

  setObjectProperty(name: string, value: unknown): void {
    if (value == null) this.properties.delete(name);
    else this.properties.set(name, checked(value, name));
  }

  setStringProperty(name: string, value: unknown): void {
    this.setObjectProperty(name, value == null ? null : toText(value));
  }

  getJMSMessageID(): string | null {
    return this.messageId ?? null;
  }

  getJMSCorrelationID(): string | null {
    return this.correlationId ?? null;
  }

  setJMSCorrelationID(id: string | null): void {
    this.correlationId = id == null ? undefined : toText(id);
  }

  getJMSDestination(): Destination | null {
    return this.destination ?? null;
  }

  getJMSReplyTo(): Destination | null {
    return this.replyTo ?? null;
  }

  setJMSReplyTo(destination: Destination | null): void {
    this.replyTo = destination ?? undefined;
  }

  getJMSType(): string | null {
    return this.type ?? null;
  }

  setJMSType(type: string | null): void {
    this.type = type == null ? undefined : toText(type);
  }

  getJMSTimestamp(): number {
    return this.timestamp;
  }

  getJMSExpiration(): number {
    return this.expiration;
  }

  getJMSPriority(): number {
    return this.priority;
  }

  getJMSDeliveryMode(): number {
    return this.persistent ? 2 : 1;
  }

  getJMSRedelivered(): boolean {
    return this.deliveries > 1;
  }

  toString(): string {
    return `JMS message ${this.messageId ?? '(with no id)'}`;
  }

  #as<K extends Body['kind']>(kind: K): Extract<Body, { kind: K }> {
    if (this.body.kind === kind) return this.body as Extract<Body, { kind: K }>;
    throw new MessageConversionException(`${this.toString()} is not a ${kind} message: its body is ${this.body.kind}`);
  }
}

function checked(value: unknown, name: string): Primitive {
  if (isPrimitive(value)) return value;
  throw new MessageConversionException(`"${name}" is ${describe(value)}; JMS takes text, a number, a boolean or bytes`);
}
