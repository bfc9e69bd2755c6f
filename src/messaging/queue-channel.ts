import type { Holder } from './activity.js';
import { type ChannelInterceptor, MessageChannel, SendRefused } from './channel.js';
import type { Cancel } from './clock.js';
import { MessageDeliveryException } from './exceptions.js';
import { toError, withFailedMessage } from './failures.js';
import { type Buffering, Fifo } from './fifo.js';
import type { Message } from './message.js';
import { after, attempt, inTurn, type MaybePromise, type Pending } from './pending.js';
import type { Runtime } from './runtime.js';

interface WaitingSender {
  readonly message: Message;
  /** Ends its wait: with a failure, if one is given. */
  release(failure?: Error): void;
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

  /** Whether a receive would get a message now. In a rendezvous, that is one whose sender waits. */
  get isReady(): boolean {
    return this.buffer.size > 0 || this.#senders.size > 0;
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
    if (this.buffer.size < this.capacity) {
      try {
        return this.buffer.push(message);
      } catch (error) {
        throw withFailedMessage(error, message, this.label, MessageDeliveryException);
      }
    }
    const refusal = (): Error => new SendRefused(this, `${this.label} had no room within ${timeout} ms`, message);
    if (timeout === 0) throw refusal();
    return new Promise((resolve, reject) => {
      const cancel = this.#deadline(timeout, () => sender.release(refusal()));
      const sender: WaitingSender = {
        message,
        release: (failure) => {
          this.#senders.delete(sender);
          cancel?.();
          if (failure === undefined) resolve();
          else reject(failure);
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
    const passed: ChannelInterceptor[] = [];
    let message: Message | undefined;
    let allowed = true;
    const ask = (each: ChannelInterceptor): unknown =>
      allowed && after(each.preReceive?.(this) ?? true, (answer) => (allowed = answer) && passed.push(each));
    const show = (each: ChannelInterceptor): unknown =>
      message && each.postReceive && after(each.postReceive(message, this), (next) => (message = next ?? undefined));
    const complete = (error?: Error): Pending =>
      inTurn(passed.toReversed(), (each) => each.afterReceiveCompletion?.(message, this, error));
    const fail = (error: unknown): Pending =>
      after(complete(toError(error)), () => {
        throw message === undefined ? error : withFailedMessage(error, message, this.label, MessageDeliveryException);
      });
    const asked = attempt(() => inTurn(this.interceptors, ask), fail);
    return after(
      after(asked, () => (allowed ? this.#take(timeout, signal) : undefined)),
      (taken) => {
        message = taken;
        const seen = after(
          attempt(() => inTurn(this.interceptors, show), fail),
          () => complete(),
        );
        return after(taken && seen instanceof Promise ? this.runtime.activity.track(seen) : seen, () => message);
      },
    );
  }

  /** Takes all that it holds. */
  clear(): Message[] {
    return Array.from({ length: this.buffer.size }, () => this.#take(0, undefined) as Message);
  }

  #take(timeout: number, signal: AbortSignal | undefined): MaybePromise<Message | undefined> {
    const message = this.buffer.shift();
    const sender = first(this.#senders);
    if (sender !== undefined) {
      if (message === undefined) return (sender.release(), sender.message);
      try {
        this.buffer.push(sender.message);
        sender.release();
      } catch (error) {
        sender.release(withFailedMessage(error, sender.message, this.label, MessageDeliveryException));
      }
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
