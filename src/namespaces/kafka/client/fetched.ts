// Reads the answer to a fetch. kafkajs's reader drops the batches that compaction has emptied, and with them the way past.
import { unpack } from './compression.js';
import { errorFor, type Broker, askFetch } from './driver.js';
import type { TopicPartition } from './cluster.js';

export type WireHeader = readonly [name: string, value: Buffer | null];

export interface WireRecord extends TopicPartition {
  readonly offset: number;
  readonly timestamp: number;
  readonly timestampType: 'CREATE_TIME' | 'LOG_APPEND_TIME';
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly WireHeader[];
}

export interface Fetched extends TopicPartition {
  readonly errorCode: number;
  readonly aborted: { producer: number; first: number }[];
  readonly batches: Buffer;
}

const FLAGS = { codec: 0x07, appendTime: 0x08, transactional: 0x10, control: 0x20 };
/** A batch's offset and length. */
const BATCH_PREFIX = 12;
/** Once a partition has unpacked this much, the rest is fetched again later. */
const ENOUGH_BYTES = 8 * 1024 * 1024;
/** In one batch. A record or a header may take a few bytes when unpacked, and a hundred here. */
const MOST_ITEMS = 2_000_000;

class Cursor {
  at = 0;

  constructor(readonly buffer: Buffer) {}

  int(size: 1 | 2 | 4): number {
    return this.buffer.readIntBE((this.at += size) - size, size);
  }

  long(): number {
    return this.int(4) * 2 ** 32 + (this.int(4) >>> 0);
  }

  varying(): number {
    let zigzag = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.buffer.readUInt8(this.at++);
      zigzag += (byte & 0x7f) * scale;
    }
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  bytes(length: number): Buffer | null {
    if (length < 0) return null;
    if (this.at + length > this.buffer.length) throw new Error('a record ends too soon');
    return this.buffer.subarray(this.at, (this.at += length));
  }

  list<T>(count: number, read: () => T): T[] {
    const items = [];
    while (items.length < count) items.push(read());
    return items;
  }
}

function decode(bytes: Buffer): { clientSideThrottleTime: number; errorCode: number; all: Fetched[] } {
  const input = new Cursor(bytes);
  const [clientSideThrottleTime, errorCode] = [input.int(4), input.int(2), input.int(4)];
  const all = input.list(input.int(4), () => {
    const topic = String(input.bytes(input.int(2)));
    return input.list(input.int(4), (): Fetched => {
      const [partition, errorCode] = [input.int(4), input.int(2)];
      input.at += 24; // The high watermark, the last stable offset and the start of the log.
      const aborted = input.list(input.int(4), () => ({ producer: input.long(), first: input.long() }));
      input.at += 4; // A replica to prefer.
      return { topic, partition, errorCode, aborted, batches: input.bytes(input.int(4)) ?? Buffer.alloc(0) };
    });
  });
  return { clientSideThrottleTime, errorCode, all: all.flat() };
}

export async function fetchFrom(broker: Broker, fields: object): Promise<Fetched[]> {
  const { errorCode, all } = await askFetch(broker, fields, decode);
  if (errorCode !== 0) throw errorFor(errorCode);
  return all;
}

/** The records from an offset on, without markers and aborted ones, and the offset to fetch next. */
export function recordsOf(fetched: Fetched, from: number): { records: WireRecord[]; next: number } {
  const { topic, partition, batches } = fetched;
  const toAbort = fetched.aborted.toSorted((a, b) => b.first - a.first);
  const aborting = new Set<number>();
  const records: WireRecord[] = [];
  let next = from;
  for (let at = 0, size = 0; at + BATCH_PREFIX <= batches.length && size < ENOUGH_BYTES;) {
    const end = at + BATCH_PREFIX + batches.readUInt32BE(at + 8);
    if (end > batches.length) break;
    const head = new Cursor(batches.subarray(at, (at = end)));
    const [base, , , format] = [head.long(), head.int(4), head.int(4), head.int(1), head.int(4)];
    if (format !== 2) throw new Error(`${topic} has records in format ${format}, from before Kafka 0.11`);
    const [flags, last, firstTime, lastTime] = [head.int(2), base + head.int(4), head.long(), head.long()];
    const [producer, , , count] = [head.long(), head.int(2), head.int(4), head.int(4)];
    next = Math.max(next, last + 1);
    while ((toAbort.at(-1)?.first ?? Infinity) <= last) aborting.add(toAbort.pop()?.producer as number);
    const isMarker = (flags & FLAGS.control) !== 0;
    if (count === 0 || (!isMarker && flags & FLAGS.transactional && aborting.has(producer))) continue;
    const body = new Cursor(unpack(flags & FLAGS.codec, head.buffer.subarray(head.at)));
    size += body.buffer.length;
    const field = (): Buffer | null => body.bytes(body.varying());
    const timestampType = flags & FLAGS.appendTime ? 'LOG_APPEND_TIME' : 'CREATE_TIME';
    let items = 0;
    const counted = (more: number): number => {
      if ((items += Math.max(more, 0)) <= MOST_ITEMS) return more;
      throw new Error(`a batch of ${topic} has more than ${MOST_ITEMS} records and headers`);
    };
    for (let left = counted(count); left > 0; left--) {
      const [, , later, further] = [body.varying(), body.int(1), body.varying(), body.varying()];
      const [key, value] = [field(), field()];
      const headers = body.list(counted(body.varying()), (): WireHeader => [String(field()), field()]);
      const [offset, timestamp] = [base + further, timestampType === 'CREATE_TIME' ? firstTime + later : lastTime];
      if (isMarker && key?.readInt16BE(2) === 0) aborting.delete(producer);
      if (!isMarker && offset >= from) {
        records.push({ topic, partition, offset, timestamp, timestampType, key, value, headers });
      }
    }
  }
  return { records, next };
}
