import { type Connection, Consumer, type Interest, type Verdict } from '../client/connection.js';
import type { Destination } from '../destination.js';
import type { JmsMessage } from '../jms-message.js';
import { parseSelector, type Selector } from '../selector.js';

/** Senders wait while a queue holds this many. */
const CAPACITY = 100_000;

export interface Rules {
  readonly byPriority: boolean;
  now(): number;
  /** Takes a message that was rejected, or has expired. */
  bury(message: JmsMessage, hasExpired: boolean): void;
}

interface Entry {
  readonly message: JmsMessage;
  readonly order: number;
}

/** The messages of a queue, or of one subscription to a topic. */
export class Queue {
  readonly entries: Entry[] = [];
  /** The next to be served is first. */
  readonly consumers = new Set<QueueConsumer>();
  /** Who has each message group. */
  readonly #owners = new Map<unknown, QueueConsumer>();
  readonly #senders: (() => void)[] = [];
  #count = 0;
  #isDue = false;

  constructor(private readonly rules: Rules) {}

  /** Gives a promise only if it is full. */
  room(): Promise<void> | undefined {
    return this.entries.length < CAPACITY ? undefined : new Promise((resolve) => this.#senders.push(resolve));
  }

  add(message: JmsMessage): void {
    this.#insert({ message, order: this.#count++ });
  }

  settle(entry: Entry, verdict: Verdict): void {
    if (verdict === 'retry') entry.message.deliveries++;
    if (verdict === 'reject') this.rules.bury(entry.message, false);
    else if (verdict !== 'accept') this.#insert(entry);
  }

  leave(consumer: QueueConsumer): void {
    this.consumers.delete(consumer);
    for (const [group, owner] of this.#owners) if (owner === consumer) this.#owners.delete(group);
    this.dispatchSoon();
  }

  /** It is gone: nobody may go on waiting for room in it. */
  discard(): void {
    this.entries.length = 0;
    for (const wake of this.#senders.splice(0)) wake();
  }

  dispatchSoon(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    queueMicrotask(() => this.dispatch());
  }

  dispatch(): void {
    this.#isDue = false;
    // One that is served goes to the back, where this loop meets it again.
    for (const consumer of this.consumers) {
      const entry = consumer.wantsMore ? this.#nextFor(consumer) : undefined;
      if (entry === undefined) continue;
      this.consumers.delete(consumer);
      this.consumers.add(consumer);
      consumer.deliver(entry);
    }
    for (const wake of this.#senders.splice(0, CAPACITY - this.entries.length)) wake();
  }

  #nextFor(consumer: QueueConsumer): Entry | undefined {
    for (let at = 0; at < this.entries.length; at++) {
      const entry = this.entries[at] as Entry;
      const { message } = entry;
      const hasExpired = message.expiration > 0 && message.expiration <= this.rules.now();
      const group = message.properties.get('JMSXGroupID');
      if (!hasExpired && ((this.#owners.get(group) ?? consumer) !== consumer || !consumer.selects(message))) continue;
      if (at-- === 0) this.entries.shift();
      else this.entries.splice(at + 1, 1);
      if (hasExpired) {
        this.rules.bury(message, true);
        continue;
      }
      if (group !== undefined) this.#own(group, consumer);
      return entry;
    }
    return undefined;
  }

  #own(group: unknown, consumer: QueueConsumer): void {
    this.#owners.delete(group);
    this.#owners.set(group, consumer);
    if (this.#owners.size > CAPACITY) this.#owners.delete(this.#owners.keys().next().value);
  }

  #insert(entry: Entry): void {
    const rank = (other: Entry): number =>
      (this.rules.byPriority ? other.message.priority - entry.message.priority : 0) || entry.order - other.order;
    let [low, high] = [0, this.entries.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rank(this.entries[middle] as Entry) > 0) low = middle + 1;
      else high = middle;
    }
    this.entries.splice(low, 0, entry);
    this.dispatchSoon();
  }
}

export class QueueConsumer extends Consumer {
  readonly selects: Selector;
  readonly #unsettled = new Set<Entry>();

  constructor(
    private readonly connection: Connection,
    private readonly queue: Queue,
    readonly destination: Destination,
    { selector, window }: Pick<Interest, 'selector' | 'window'>,
    private readonly onClose?: () => void,
  ) {
    super(window);
    this.selects = selector === undefined ? () => true : parseSelector(selector);
    queue.consumers.add(this);
  }

  get wantsMore(): boolean {
    return this.credit > 0;
  }

  deliver(entry: Entry): void {
    const message = entry.message.copy();
    message.properties.set('JMSXDeliveryCount', message.deliveries);
    this.#unsettled.add(entry);
    const settle = (verdict: Verdict): void => {
      if (this.#unsettled.delete(entry)) this.queue.settle(entry, verdict);
    };
    this.arrive({ message, connection: this.connection, settle });
  }

  protected ask(): void {
    this.queue.dispatchSoon();
  }

  protected askToDrain(): void {
    this.queue.dispatch();
    this.spend(this.credit);
  }

  protected detach(): Promise<void> {
    this.queue.leave(this);
    for (const entry of this.#unsettled) this.queue.settle(entry, 'retry');
    this.#unsettled.clear();
    this.onClose?.();
    return Promise.resolve();
  }
}
