// Writes records. A partition has one batch in flight, numbered, so that a retry neither reorders nor repeats it.
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Link } from '../../../messaging/link.js';
import { KafkaException, RecordTooLargeException, TimeoutException } from '../errors.js';
import { Cluster, type ClusterSettings, nameOf, type TopicPartition } from './cluster.js';
import { isPassing, typeOf } from './driver.js';
import type { WireHeader } from './fetched.js';
import { partitionOfKey } from './partitioning.js';
import { Signal } from './signal.js';

export interface ProducerSettings extends ClusterSettings {
  readonly acks: number;
  readonly isIdempotent: boolean;
  readonly compresses: boolean;
  readonly inTurn: boolean;
  readonly ignoresKeys: boolean;
  readonly retries: number;
  readonly retryDelay: number;
  readonly batchSize: number;
  readonly largestRecord: number;
  readonly memory: number;
  readonly longestBlock: number;
  readonly deliveryTimeout: number;
}

export interface Outgoing {
  readonly topic: string;
  readonly partition?: number | undefined;
  readonly timestamp?: number | undefined;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly WireHeader[];
}

export interface Written extends TopicPartition {
  readonly offset: number;
  readonly timestamp: number;
}

interface Waiting {
  readonly record: Outgoing;
  readonly size: number;
  readonly timestamp: number;
  readonly deadline: number;
  resolve(written: Written): void;
  reject(error: unknown): void;
}

interface Identity {
  readonly producerId: string;
  readonly producerEpoch: number;
}

interface Queue extends TopicPartition {
  readonly waiting: Waiting[];
  isBusy: boolean;
  identity?: Identity | undefined;
  sequence: number;
}

const RECORD_OVERHEAD = 80;
const GZIP = 1;
const SEQUENCES = 2 ** 31;
/** The broker has not written the batch, and no longer knows where this producer had got to. */
const FORGOTTEN = ['OUT_OF_ORDER_SEQUENCE_NUMBER', 'UNKNOWN_PRODUCER_ID', 'INVALID_PRODUCER_EPOCH'];

const sizeOf = ({ key, value, headers }: Outgoing): number =>
  headers.reduce(
    (sum, [name, bytes]) => sum + name.length + (bytes?.length ?? 0),
    RECORD_OVERHEAD + (key?.length ?? 0) + (value?.length ?? 0),
  );

function byName(headers: readonly WireHeader[]): object {
  const named = Object.create(null) as Record<string, (Buffer | null)[]>;
  for (const [name, value] of headers) (named[name] ??= []).push(value);
  return named;
}

export class Producer {
  readonly #cluster: Cluster;
  readonly #queues = new Map<string, Queue>();
  /** For each topic, a look-up that its senders wait for together, and so stay in order. */
  readonly #lookups = new Map<string, Promise<number>>();
  readonly #spread = new Map<string, { turn: number; bytes: number }>();
  readonly #room = new Signal();
  readonly #closed = new AbortController();
  #identity: Identity | undefined;
  #held = 0;
  #isProbing = false;

  constructor(
    private readonly settings: ProducerSettings,
    private readonly link: Link,
  ) {
    this.#cluster = new Cluster(settings);
  }

  /** Resolves once the broker has the record. */
  async send(record: Outgoing): Promise<Written> {
    const { largestRecord, memory, longestBlock, deliveryTimeout } = this.settings;
    const { topic } = record;
    const size = sizeOf(record);
    if (size > Math.min(largestRecord, memory)) {
      throw new RecordTooLargeException(`a record of ${size} bytes is over max.request.size or buffer.memory`);
    }
    const count = await this.partitions(topic);
    const partition = record.partition ?? this.#choose(record, size, count);
    if (partition >= count) throw new KafkaException(`${topic} has no partition ${partition}, only ${count}`);
    if (this.#held >= memory && !(await this.#room.until(() => this.#held < memory, longestBlock))) {
      throw new TimeoutException(`buffer.memory stayed full for ${longestBlock} ms`);
    }
    const name = nameOf({ topic, partition });
    const queue = this.#queues.get(name) ?? { topic, partition, waiting: [], isBusy: false, sequence: 0 };
    this.#queues.set(name, queue);
    this.#held += size;
    return new Promise((resolve, reject) => {
      const [timestamp, deadline] = [record.timestamp ?? Date.now(), Date.now() + deliveryTimeout];
      queue.waiting.push({ record, size, timestamp, deadline, resolve, reject });
      if (!queue.isBusy) void this.#drain(queue);
    });
  }

  /** How many a topic has. */
  partitions(topic: string): Promise<number> {
    let lookup = this.#lookups.get(topic);
    if (lookup === undefined) {
      const deadline = Date.now() + this.settings.longestBlock;
      lookup = this.#persist(topic, deadline, Infinity, async () => (await this.#cluster.leaders(topic)).length);
      this.#lookups.set(topic, lookup);
      const forget = (): boolean => this.#lookups.delete(topic);
      lookup.then(forget, forget);
    }
    return lookup;
  }

  close(): void {
    this.#closed.abort();
    this.#cluster.close();
  }

  #choose({ topic, key }: Outgoing, size: number, count: number): number {
    const { inTurn, ignoresKeys, batchSize } = this.settings;
    if (key !== null && !inTurn && !ignoresKeys) return partitionOfKey(key, count);
    const spread = this.#spread.get(topic) ?? { turn: inTurn ? -1 : Math.floor(Math.random() * count), bytes: 0 };
    this.#spread.set(topic, spread);
    if (inTurn || spread.bytes >= batchSize) Object.assign(spread, { turn: spread.turn + 1, bytes: 0 });
    spread.bytes += size;
    return spread.turn % count;
  }

  async #drain(queue: Queue): Promise<void> {
    const { topic, partition, waiting } = queue;
    const { batchSize, largestRecord, retries } = this.settings;
    queue.isBusy = true;
    // Those who send in this turn of the event loop share a batch.
    await setImmediate();
    while (waiting.length > 0) {
      let room = Math.min(batchSize, largestRecord);
      const over = waiting.findIndex(({ size }) => (room -= size) < 0);
      const batch = waiting.splice(0, over === -1 ? waiting.length : Math.max(1, over));
      try {
        const { deadline } = batch[0] as Waiting;
        const { base, time } = await this.#persist(topic, deadline, retries, () => this.#write(queue, batch));
        queue.sequence += batch.length;
        for (const [index, each] of batch.entries()) {
          const offset = base < 0 ? -1 : base + index;
          each.resolve({ topic, partition, offset, timestamp: time < 0 ? each.timestamp : time });
        }
      } catch (error) {
        // The broker may have the batch after all, and would take the next one with its numbers for a repeat.
        this.#renounce(queue);
        for (const each of batch) each.reject(error);
      }
      for (const { size } of batch) this.#held -= size;
      this.#room.raise();
    }
    queue.isBusy = false;
  }

  async #write(queue: Queue, batch: readonly Waiting[]): Promise<{ base: number; time: number }> {
    const { acks, isIdempotent, compresses, requestTimeout: timeout } = this.settings;
    if (queue.sequence + batch.length >= SEQUENCES) this.#renounce(queue);
    if (isIdempotent) {
      queue.identity ??= this.#identity ??= await this.#cluster.any((broker) =>
        broker.initProducerId({ transactionalId: null, transactionTimeout: timeout }),
      );
    }
    const messages = batch.map(({ record, timestamp }) => ({ ...record, timestamp, headers: byName(record.headers) }));
    const partitions = [{ partition: queue.partition, firstSequence: isIdempotent ? queue.sequence : -1, messages }];
    const { producerId, producerEpoch } = queue.identity ?? {};
    const request = { acks, timeout, producerId, producerEpoch, compression: compresses ? GZIP : 0 };
    try {
      const answer = await this.#cluster.ask(await this.#cluster.leader(queue), 'quick', (broker) =>
        broker.produce({ ...request, topicData: [{ topic: queue.topic, partitions }] }),
      );
      const result = answer?.topics[0]?.partitions[0];
      return { base: Number(result?.baseOffset ?? -1), time: Number(result?.logAppendTime ?? -1) };
    } catch (error) {
      this.#cluster.forget(queue.topic);
      if (typeOf(error) === 'DUPLICATE_SEQUENCE_NUMBER') return { base: -1, time: -1 };
      if (!FORGOTTEN.includes(typeOf(error) ?? '')) throw error;
      this.#renounce(queue);
      throw Object.assign(error as Error, { retriable: true });
    }
  }

  #renounce(queue: Queue): void {
    if (this.#identity === queue.identity) this.#identity = undefined;
    queue.identity = undefined;
    queue.sequence = 0;
  }

  async #persist<T>(topic: string, deadline: number, retries: number, work: () => Promise<T>): Promise<T> {
    const { signal } = this.#closed;
    for (let tries = 0; ; tries++) {
      try {
        return await work();
      } catch (error) {
        const text = `cannot write to ${topic}: ${(error as Error).message}`;
        if (typeOf(error) === undefined) void this.#probe(error);
        if (typeOf(error) === 'MESSAGE_TOO_LARGE') throw new RecordTooLargeException(text);
        if (!isPassing(error) || signal.aborted || tries >= retries) throw new KafkaException(text);
        const left = deadline - Date.now();
        if (left <= 0) throw new TimeoutException(text);
        const delay = Math.min(this.settings.retryDelay * 2 ** tries, 1000, left);
        await setTimeout(delay, undefined, { signal }).catch(() => undefined);
      }
    }
  }

  /** Readiness has to come back though nothing more is sent. */
  async #probe(cause: unknown): Promise<void> {
    if (this.#isProbing || this.#closed.signal.aborted) return;
    this.#isProbing = true;
    this.link.down(cause);
    await this.link.retry(() => this.#cluster.any(() => Promise.resolve()), this.#closed.signal);
    this.#isProbing = false;
  }
}
