import type { Holder } from './activity.js';
import { MessageChannel, SendRefused } from './channel.js';
import type { Cancel } from './clock.js';
import { type Buffering, Fifo } from './fifo.js';
import type { Message } from './message.js';
import { after, inTurn, type MaybePromise, type Pending } from './pending.js';
import type { Runtime } from './runtime.js';

interface WaitingSender {
  readonly message: Message;
  admit(): void;
}

type WaitingReceiver = (message: Message | undefined) => void;

/** Buffers messages until a poller asks. Senders wait while it is full; a capacity of 0 makes it a rendezvous. */
export class QueueChannel extends MessageChannel implements Holder {
  /** The pollers of the running endpoints that read it. */
  readonly consumers = new Set<{ readonly active: boolean }>();
  readonly #senders = new Set<WaitingSender>();
  readonly #receivers = new Set<WaitingReceiver>();

  constructor(
    name: string,
    origin: string | undefined,
    private readonly runtime: Runtime,
    readonly capacity = Infinity,
    private readonly buffer: Buffering<Message> = new Fifo(),
  ) {
    super(name, origin);
    runtime.activity.holders.add(this);
  }

  get queueSize(): number {
    return this.buffer.size;
  }

  get remainingCapacity(): number {
    return Math.min(this.capacity, 2 ** 31 - 1) - this.buffer.size;
  }

  held(): Iterable<Message> {
    return this.buffer;
  }

  movesBy(): boolean {
    return this.buffer.size > 0 && [...this.consumers].some(({ active }) => active);
  }

  protected deliver(message: Message, timeout: number): Pending {
    const receiver = first(this.#receivers);
    if (receiver !== undefined) return receiver(message);
    if (this.buffer.size < this.capacity) return this.buffer.push(message);
    const refusal = (): Error => new SendRefused(`${this.label} had no room within ${timeout} ms`, message);
    if (timeout === 0) throw refusal();
    return new Promise((resolve, reject) => {
      const cancel = this.#deadline(timeout, () => {
        this.#senders.delete(sender);
        reject(refusal());
      });
      const sender: WaitingSender = {
        message,
        admit: () => {
          this.#senders.delete(sender);
          cancel?.();
          resolve();
        },
      };
      this.#senders.add(sender);
    });
  }

  /**
   * Takes the next message, waiting up to `timeout` milliseconds for one; negative waits for ever.
   * @param signal Ends the wait early, with no message.
   */
  receive(timeout = -1, signal?: AbortSignal): MaybePromise<Message | undefined> {
    if (this.interceptors.length === 0) return this.#take(timeout, signal);
    let allowed = true;
    const asked = inTurn(
      this.interceptors,
      (each) => allowed && after(each.preReceive?.(this) ?? true, (answer) => (allowed = answer)),
    );
    return after(
      after(asked, () => (allowed ? this.#take(timeout, signal) : undefined)),
      (message) => {
        const seen = inTurn(
          this.interceptors,
          (each) =>
            message &&
            each.postReceive &&
            after(each.postReceive(message, this), (next) => (message = next ?? undefined)),
        );
        return after(seen instanceof Promise ? this.runtime.activity.track(seen) : seen, () => message);
      },
    );
  }

  #take(timeout: number, signal: AbortSignal | undefined): MaybePromise<Message | undefined> {
    const message = this.buffer.shift();
    const sender = first(this.#senders);
    if (sender !== undefined) {
      sender.admit();
      if (message === undefined) return sender.message;
      this.buffer.push(sender.message);
    }
    if (message !== undefined || timeout === 0 || signal?.aborted) return message;
    return new Promise((resolve) => {
      const giveUp = (): void => receiver(undefined);
      const cancel = this.#deadline(timeout, giveUp);
      const receiver: WaitingReceiver = (arrived) => {
        this.#receivers.delete(receiver);
        cancel?.();
        signal?.removeEventListener('abort', giveUp);
        resolve(arrived);
      };
      signal?.addEventListener('abort', giveUp);
      this.#receivers.add(receiver);
    });
  }

  #deadline(timeout: number, expire: () => void): Cancel | undefined {
    return timeout < 0 ? undefined : this.runtime.clock.schedule(timeout, expire);
  }
}

function first<T>(items: Set<T>): T | undefined {
  return items.size === 0 ? undefined : items.values().next().value;
}
