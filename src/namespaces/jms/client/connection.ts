// What the endpoints ask of a broker. `amqp/` speaks to a real one, and `embedded/` is one.
import type { Destination } from '../destination.js';
import type { JmsMessage } from '../jms-message.js';
import type { Redelivery } from './redelivery.js';

export interface Interest {
  /** A temporary destination with no name is made for this consumer, and ends with it. */
  readonly destination: Destination;
  readonly selector?: string | undefined;
  /** For a topic. */
  readonly subscription?: { readonly name: string; readonly durable: boolean; readonly shared: boolean } | undefined;
  /** How many messages to ask for at once; by default 1. */
  readonly window?: number;
}

/** `release` gives a message back as if unseen; `retry` counts the delivery; `reject` makes it a dead letter. */
export type Verdict = 'accept' | 'release' | 'retry' | 'reject';

/** A message that the broker keeps until it hears a verdict, or the consumer ends. */
export interface Receipt {
  readonly message: JmsMessage;
  readonly connection: Connection;
  /** Only the first call counts, and none once the consumer has ended. */
  settle(verdict: Verdict): void;
}

export interface Connection {
  readonly isOpen: boolean;
  /** What the client must do about failures by default. Undefined if the broker limits redelivery by itself. */
  readonly redelivery: Redelivery | undefined;
  /** Resolves once the broker has taken the message, which has its destination set. */
  send(message: JmsMessage): Promise<void>;
  /** Sends and accepts in one transaction of the broker's. */
  commit(messages: readonly JmsMessage[], receipts: readonly Receipt[]): Promise<void>;
  consume(interest: Interest): Promise<Consumer>;
  close(): Promise<void>;
}

/** Takes messages from one destination. The broker sends only what has been asked for, so nothing piles up here. */
export abstract class Consumer {
  /** Why it has ended, if it has. */
  failure: Error | undefined;
  abstract readonly destination: Destination;
  /** Messages that were asked for and have not come. */
  protected credit = 0;
  readonly #arrived: Receipt[] = [];
  readonly #watchers = new Set<() => void>();
  #isDraining = false;
  #arrivals = 0;

  constructor(private readonly window = 1) {}

  /** What this brings must come later, never within the call. */
  protected abstract ask(count: number): void;
  /** Has the broker send what it has now, and cancel the rest of the credit. */
  protected abstract askToDrain(): void;
  protected abstract detach(): Promise<void>;

  /** Waits for the next message. One that comes after `signal` has aborted is kept for the next call. */
  async take(signal: AbortSignal): Promise<Receipt | undefined> {
    while (!signal.aborted) {
      if (this.failure !== undefined) throw this.failure;
      if (this.#arrived.length > 0) return this.#arrived.shift();
      if (!this.#isDraining) this.#topUp();
      await this.#change(signal);
    }
    return undefined;
  }

  /** The message that the broker has now, if any. It leaves no credit, so none is held here between polls. */
  async poll(): Promise<Receipt | undefined> {
    if (this.#arrived.length === 0) await this.isEmpty();
    if (this.failure !== undefined) throw this.failure;
    return this.#arrived.shift();
  }

  /** Asks the broker. A message that this brings goes to the next `take`. */
  async isEmpty(): Promise<boolean> {
    if (this.#arrived.length > 0 || this.failure !== undefined) return false;
    if (!this.#isDraining) this.#topUp();
    const arrivals = this.#arrivals;
    await this.#drain();
    return this.#arrivals === arrivals && this.failure === undefined;
  }

  /** Gives back what has come and was not taken. */
  async close(): Promise<void> {
    if (this.failure !== undefined) return;
    // What is on its way at the detach would count as a failed delivery.
    await this.#drain(AbortSignal.timeout(CLOSING_MILLISECONDS));
    for (const receipt of this.#arrived.splice(0)) receipt.settle('release');
    this.end(new Error('the consumer is closed'));
    await this.detach();
  }

  protected arrive(receipt: Receipt): void {
    this.#arrivals++;
    this.#arrived.push(receipt);
    this.spend(1);
  }

  protected spend(credit: number): void {
    this.credit = Math.max(this.credit - credit, 0);
    if (this.credit === 0) this.#isDraining = false;
    for (const wake of [...this.#watchers]) wake();
  }

  protected end(failure: Error): void {
    this.failure ??= failure;
    this.#arrived.length = 0;
    this.spend(this.credit);
  }

  #topUp(): void {
    const count = this.window - this.credit;
    if (count * 2 < this.window) return;
    this.credit += count;
    this.ask(count);
  }

  async #drain(signal?: AbortSignal): Promise<void> {
    if (this.credit > 0 && !this.#isDraining) {
      this.#isDraining = true;
      this.askToDrain();
    }
    while (this.#isDraining && !signal?.aborted) await this.#change(signal);
  }

  #change(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.#watchers.delete(wake);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      this.#watchers.add(wake);
      signal?.addEventListener('abort', wake);
    });
  }
}

/** How long a broker gets to answer each step of a close. */
export const CLOSING_MILLISECONDS = 1500;
