// Records as expressions and handlers see them.
import type { WireHeader, WireRecord } from './client/fetched.js';

/** The payload of a record that has no value, and so deletes its key from a compacted topic. */
export class KafkaNull {
  static readonly INSTANCE = new KafkaNull();

  toJSON(): null {
    return null;
  }
}

export interface Header {
  readonly key: string;
  readonly value: Buffer | null;
}

export class RecordHeaders implements Iterable<Header> {
  constructor(public all: readonly WireHeader[] = []) {}

  add(key: string, value: Uint8Array | string | null): this {
    this.all = [...this.all, [key, value === null || Buffer.isBuffer(value) ? value : Buffer.from(value)]];
    return this;
  }

  remove(key: string): this {
    this.all = this.all.filter(([name]) => name !== key);
    return this;
  }

  lastHeader(key: string): Header | null {
    const found = this.all.findLast(([name]) => name === key);
    return found === undefined ? null : { key, value: found[1] };
  }

  toArray(): Header[] {
    return this.all.map(([key, value]) => ({ key, value }));
  }

  [Symbol.iterator](): Iterator<Header> {
    return this.toArray().values();
  }
}

export class ConsumerRecord {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
  readonly timestampType: string;

  constructor(
    wire: WireRecord,
    readonly key: unknown,
    readonly value: unknown,
    readonly headers: RecordHeaders,
  ) {
    this.topic = wire.topic;
    this.partition = wire.partition;
    this.offset = wire.offset;
    this.timestamp = wire.timestamp;
    this.timestampType = wire.timestampType;
  }
}

export const rawRecord = (wire: WireRecord): ConsumerRecord =>
  new ConsumerRecord(wire, wire.key, wire.value, new RecordHeaders(wire.headers));

export const placeOf = ({ topic, partition, offset }: WireRecord): string => `${topic}-${partition}@${offset}`;

export class ProducerRecord {
  partition: number | undefined;
  timestamp: number | undefined;
  key: unknown;
  value: unknown;
  headers: RecordHeaders;

  /** After the topic, as in Java: the value; key and value; partition, key and value; or partition, time, key and value. */
  constructor(
    readonly topic: string,
    ...rest: unknown[]
  ) {
    this.headers = rest.at(-1) instanceof RecordHeaders ? (rest.pop() as RecordHeaders) : new RecordHeaders();
    [this.value, this.key] = [rest.pop(), rest.pop()];
    [this.partition, this.timestamp] = rest.map((each) => (each == null ? undefined : Number(each)));
  }
}

/** A whole number as Java's `ByteBuffer` writes it. */
export function bigEndian(value: number | bigint, size: 2 | 4 | 8): Buffer {
  const bytes = Buffer.alloc(size);
  if (size === 8) bytes.writeBigInt64BE(BigInt(value));
  else bytes.writeIntBE(Number(value), 0, size);
  return bytes;
}
