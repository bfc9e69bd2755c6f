import { createHash } from 'node:crypto';
import type { Outcome } from '../../container/build/inlet.js';
import { toError } from '../../messaging/failures.js';
import { Fifo } from '../../messaging/fifo.js';
import type { Link } from '../../messaging/link.js';
import { type Arrival, Connection, MqttException, type Qos, type Settings } from './connection.js';

/** Past either, the socket is not read, and the broker holds the rest up to its own limit. */
const MOST_WAITING = { count: 1000, bytes: 16 * 2 ** 20 };
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 30_000;
const LONGEST_GOODBYE = 1000;
const REFUSED = 0x80;

/** The version of the context that messages go to. */
export interface Consumer {
  /** Whether the flow, and not its end, acknowledges. */
  readonly isManual: boolean;
  /** Never fails, and calls `settle` before the flow stops counting as in flight. */
  take(arrival: Arrival, settle: (outcome: Outcome) => void, acknowledge: () => void): void;
  onSubscribed(topics: readonly string[]): void;
  onFailure(error: Error): void;
  warn(text: string): void;
}

interface Waiting {
  readonly arrival: Arrival;
  readonly from: Connection;
  failures: number;
  isAcknowledged: boolean;
}

const fingerprint = ({ topic, payload }: Arrival): string =>
  createHash('sha256').update(topic).update(payload).digest('base64');

/** A subscriber's session. Messages go to the flow one at a time, in order, and are acknowledged when it has ended. */
export class Receiver {
  /** Resolves after the first try to connect, whether or not that worked. */
  readonly tried: Promise<void>;
  /** Resolves once it has stopped and left the broker. */
  readonly ended: Promise<void>;
  #end!: () => void;
  #markTried!: () => void;
  readonly #life = new AbortController();
  #connection: Connection | undefined;
  #isSubscribed = false;
  #isTaking = false;
  #isDeaf = false;
  readonly #waiting = new Fifo<Waiting>();
  #waitingBytes = 0;
  /** In its flow, or waiting for another try. */
  #current: Waiting | undefined;
  #retry: NodeJS.Timeout | undefined;
  #isPumping = false;
  /** Messages that are done with, and that the broker may yet send again, by id. */
  readonly #done = new Map<number, string>();

  /** @param after The end of the last session under this client id. */
  constructor(
    private readonly settings: Settings,
    private readonly topics: ReadonlyMap<string, Qos>,
    private readonly link: Link,
    private consumer: Consumer,
    after: Promise<void> | undefined,
  ) {
    this.ended = new Promise((resolve) => (this.#end = resolve));
    this.tried = new Promise((resolve) => (this.#markTried = resolve));
    void this.#keep(after);
  }

  /** Whether all that has come is done with, or has failed and been counted. */
  get isIdle(): boolean {
    if (!this.#isSubscribed) throw new MqttException(this.link.problem ?? 'it is not subscribed');
    return this.#current === undefined ? this.#waiting.size === 0 : this.#current.failures > 0;
  }

  passTo(consumer: Consumer): void {
    this.consumer = consumer;
    this.#isTaking = true;
    this.#pump();
  }

  /** Tells the broker of a change that has been made to the topics. If it is away, it hears of additions on its return. */
  async change(added: ReadonlyMap<string, Qos>, removed: string[]): Promise<void> {
    const connection = this.#connection;
    if (!connection?.isOpen) return;
    if (added.size > 0) await this.#subscribe(connection, added);
    if (removed.length > 0) await connection.unsubscribe(removed);
  }

  /** Takes no more. What has come, and would not come again, still goes to the flow; then it leaves the broker. */
  async stop(): Promise<void> {
    if (this.#life.signal.aborted) return;
    this.#life.abort();
    if (this.settings.clean && this.#isSubscribed && this.topics.size > 0) {
      this.#connection?.setPaused(false);
      await this.#connection?.unsubscribe([...this.topics.keys()], LONGEST_GOODBYE).catch(() => undefined);
    }
    this.#isDeaf = true;
    if (this.#retry !== undefined) this.#current = undefined;
    clearTimeout(this.#retry);
    this.#pump();
  }

  /** Leaves at once, whatever is in flight. */
  abandon(): Promise<void> {
    this.#life.abort();
    this.#isTaking = false;
    clearTimeout(this.#retry);
    this.#leave();
    return this.ended;
  }

  #leave(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    this.#isDeaf = true;
    if (connection === undefined) this.#end();
    else void connection.close().then(this.#end);
  }

  async #keep(after: Promise<void> | undefined): Promise<void> {
    const { signal } = this.#life;
    await after;
    while (!signal.aborted) {
      const connection = await this.link.retry(() => this.#connect().finally(this.#markTried), signal);
      if (connection === undefined) break;
      const reason = await connection.closed;
      this.#isSubscribed = false;
      if (signal.aborted) break;
      this.link.down(reason);
      this.consumer.onFailure(reason);
      await this.link.pause(signal);
    }
    this.link.release();
    this.#markTried();
  }

  async #connect(): Promise<Connection> {
    const { signal } = this.#life;
    let connection;
    try {
      connection = this.#connection = await Connection.open(this.settings, signal, {
        onPublish: (arrival, from) => this.#receive(arrival, from),
        onRelease: (id) => this.#done.delete(id),
      });
      signal.throwIfAborted();
      if (this.topics.size > 0) await this.#subscribe(connection, this.topics);
    } catch (error) {
      await connection?.close();
      if (!signal.aborted) this.consumer.onFailure(toError(error));
      throw error;
    }
    this.#isSubscribed = true;
    this.consumer.onSubscribed([...this.topics.keys()]);
    return connection;
  }

  async #subscribe(connection: Connection, topics: ReadonlyMap<string, Qos>): Promise<void> {
    const wanted = [...topics];
    const granted = await connection.subscribe(topics);
    if (granted.every((qos) => qos === REFUSED))
      throw new MqttException(`the broker refuses ${[...topics.keys()].join(', ')}`);
    for (const [at, [topic, qos]] of wanted.entries()) {
      if (granted[at] === REFUSED) this.consumer.warn(`the broker refuses the topic ${topic}`);
      else if (granted[at] !== qos) this.consumer.warn(`the broker gives ${topic} QoS ${granted[at]}, and not ${qos}`);
    }
  }

  #receive(arrival: Arrival, from: Connection): void {
    if (this.#isDeaf) return;
    this.#waiting.push({ arrival, from, failures: 0, isAcknowledged: false });
    this.#waitingBytes += arrival.payload.length;
    this.#pump();
  }

  #comesAgain({ arrival }: Waiting): boolean {
    return arrival.qos > 0 && !this.settings.clean;
  }

  #pump(): void {
    if (this.#isPumping) return;
    this.#isPumping = true;
    while (this.#isTaking && this.#current === undefined && this.#waiting.size > 0) {
      const next = this.#waiting.shift() as Waiting;
      const { arrival } = next;
      this.#waitingBytes -= arrival.payload.length;
      if (arrival.dup && this.#done.get(arrival.messageId) === fingerprint(arrival)) this.#acknowledge(next);
      else if (!this.#isDeaf || !this.#comesAgain(next)) this.#run(next);
    }
    this.#isPumping = false;
    if (this.#isDeaf && this.#current === undefined && this.#connection !== undefined) return this.#leave();
    if (this.#isDeaf && this.#current === undefined) return this.#end();
    const isFull = this.#waiting.size >= MOST_WAITING.count || this.#waitingBytes >= MOST_WAITING.bytes;
    // The answer to a subscription may be behind a backlog, which moves only once the context has started.
    if (isFull) this.#markTried();
    this.#connection?.setPaused(isFull && !this.#life.signal.aborted);
  }

  #run(entry: Waiting): void {
    const { consumer } = this;
    this.#current = entry;
    this.#retry = undefined;
    const settle = ({ failed }: Outcome): void => {
      // Acknowledgements must keep their order, so the rest wait behind a message that the broker is to keep.
      const isKept = failed && !entry.isAcknowledged && this.#comesAgain(entry) && entry.arrival.oversize === undefined;
      if (isKept && !this.#life.signal.aborted) {
        const pause = Math.min(FIRST_PAUSE * 2 ** entry.failures++, LONGEST_PAUSE);
        return void (this.#retry = setTimeout(() => this.#run(entry), pause));
      }
      if (!isKept && (failed || !consumer.isManual || entry.arrival.oversize !== undefined)) this.#acknowledge(entry);
      this.#current = undefined;
      this.#pump();
    };
    consumer.take(entry.arrival, settle, () => this.#acknowledge(entry));
  }

  #acknowledge(entry: Waiting): void {
    const { arrival, from } = entry;
    if (entry.isAcknowledged) return;
    entry.isAcknowledged = true;
    const mayRepeat = this.#comesAgain(entry) && (arrival.qos === 2 || !from.isOpen);
    if (mayRepeat) this.#done.set(arrival.messageId, fingerprint(arrival));
    else this.#done.delete(arrival.messageId);
    from.acknowledge(arrival);
  }
}
