import type { Holder } from './activity.js';
import type { Carried } from './carried.js';
import { type ChannelInterceptor, MessageChannel, SendRefused } from './channel.js';
import type { Cancel } from './clock.js';
import { MessageDeliveryException } from './exceptions.js';
import { toError, withFailedMessage } from './failures.js';
import type { Buffering } from './fifo.js';
import type { Message } from './message.js';
import { after, attempt, inTurn, type MaybePromise, type Pending } from './pending.js';
import type { Reservation } from './poller.js';
import type { Runtime } from './runtime.js';

interface WaitingSender {
  readonly message: Message;
  /** Ends its wait: with a failure, if one is given. */
  release(failure?: Error): void;
}

type WaitingReceiver = (message: Message | undefined) => void;

/** What waits in a queue, and who waits for it. The channels of one name, in each version of a context, share one. */
export class Line {
  readonly senders = new Set<WaitingSender>();
  readonly receivers = new Set<WaitingReceiver>();

  constructor(
    public capacity: number,
    public buffer: Buffering<Message>,
  ) {}
}

/** Buffers messages until a poller asks. Senders wait while it is full; a capacity of 0 makes it a rendezvous. */
export class QueueChannel extends MessageChannel implements Holder {
  /** The pollers of the running endpoints that read it. */
  readonly consumers = new Set<{ readonly active: boolean }>();
  /** Set where a message stays in the queue until its flow has ended. Pollers then use this in place of `receive`. */
  reserve?: (timeout: number, signal: AbortSignal) => MaybePromise<Reservation>;
  #line: Line;

  /** @param own Serves until this version of the context takes over, and then gives its settings to the carried line. */
  constructor(
    name: string,
    origin: string | undefined,
    private readonly runtime: Runtime,
    own: Line,
    private readonly carried: Carried<Line>,
  ) {
    super(name, origin);
    this.#line = own;
    carried.hold(this);
    if (carried.state !== own) {
      carried.onTakeOver(
        () => this.#join(carried.state),
        () => copyAhead(carried.state.buffer, own.buffer),
      );
    }
  }

  /** Whether a later version of the context now reads it. */
  get isPassedOn(): boolean {
    return !this.carried.inCharge && this.runtime.standing === 'retired';
  }

  get capacity(): number {
    return this.#line.capacity;
  }

  get queueSize(): number {
    return this.#line.buffer.size;
  }

  get remainingCapacity(): number {
    return Math.max(Math.min(this.capacity, 2 ** 31 - 1) - this.queueSize, 0);
  }

  /** Whether a receive would get a message now. In a rendezvous, that is one whose sender waits. */
  get isReady(): boolean {
    return this.#line.buffer.size > 0 || this.#line.senders.size > 0;
  }

  addConsumer(poller: { readonly active: boolean }): void {
    this.consumers.add(poller);
  }

  removeConsumer(poller: { readonly active: boolean }): void {
    this.consumers.delete(poller);
  }

  held(): Iterable<Message> {
    return this.#line.buffer;
  }

  movesBy(): boolean {
    return this.#line.buffer.size > 0 && [...this.consumers].some(({ active }) => active);
  }

  protected deliver(message: Message, timeout: number): Pending {
    const receiver = first(this.#line.receivers);
    if (receiver !== undefined) return receiver(message);
    if (this.#line.buffer.size < this.capacity) {
      try {
        return this.#line.buffer.push(message);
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
          this.#line.senders.delete(sender);
          cancel?.();
          if (failure === undefined) resolve();
          else reject(failure);
        },
      };
      this.#line.senders.add(sender);
    });
  }

  /**
   * Takes the next message, waiting up to `timeout` milliseconds for one; negative waits for ever.
   * @param signal Ends the wait early, with no message.
   */
  receive(timeout = -1, signal?: AbortSignal): MaybePromise<Message | undefined> {
    if (this.interceptors.length === 0) return this.#take(timeout, signal);
    return this.receiveFrom(() => this.#take(timeout, signal));
  }

  /** Shows a receive to the interceptors. */
  protected receiveFrom(take: () => MaybePromise<Message | undefined>): MaybePromise<Message | undefined> {
    if (this.interceptors.length === 0) return take();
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
      after(asked, () => (allowed ? take() : undefined)),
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
  clear(): MaybePromise<Message[]> {
    return Array.from({ length: this.#line.buffer.size }, () => this.#take(0, undefined) as Message);
  }

  #join(line: Line): void {
    const own = this.#line;
    this.#line = Object.assign(line, { capacity: own.capacity, buffer: own.buffer });
    for (const sender of own.senders) line.senders.add(sender);
    for (const receiver of own.receivers) line.receivers.add(receiver);
    this.#admit();
    for (const receiver of line.receivers) if (this.isReady) receiver(this.#take(0, undefined) as Message | undefined);
  }

  /** Lets waiting senders in while there is room. After a reload, a queue may hold more than its capacity. */
  #admit(): void {
    const { senders, buffer, capacity } = this.#line;
    for (const sender of senders) {
      if (buffer.size >= capacity) return;
      try {
        buffer.push(sender.message);
        sender.release();
      } catch (error) {
        sender.release(withFailedMessage(error, sender.message, this.label, MessageDeliveryException));
      }
    }
  }

  #take(timeout: number, signal: AbortSignal | undefined): MaybePromise<Message | undefined> {
    const message = this.#line.buffer.shift();
    const sender = first(this.#line.senders);
    if (sender !== undefined) {
      if (message === undefined) return (sender.release(), sender.message);
      this.#admit();
    }
    if (message !== undefined || timeout === 0 || signal?.aborted) return message;
    return new Promise((resolve) => {
      const giveUp = (): void => receiver(undefined);
      const cancel = this.#deadline(timeout, giveUp);
      const receiver: WaitingReceiver = (arrived) => {
        this.#line.receivers.delete(receiver);
        cancel?.();
        signal?.removeEventListener('abort', giveUp);
        resolve(arrived);
      };
      signal?.addEventListener('abort', giveUp);
      this.#line.receivers.add(receiver);
    });
  }

  #deadline(timeout: number, expire: () => void): Cancel | undefined {
    return timeout < 0 ? undefined : this.runtime.clock.schedule(timeout, expire);
  }
}

function first<T>(items: Set<T>): T | undefined {
  return items.size === 0 ? undefined : items.values().next().value;
}

/** Two channels may share a buffer, whose messages must be copied only once. */
const filledFrom = new WeakMap<Buffering<Message>, WeakSet<Buffering<Message>>>();

/** Leaves `from` as it is, so that a new comparator which throws costs nothing. */
function copyAhead(from: Buffering<Message>, into: Buffering<Message>): void {
  const sources = filledFrom.get(into) ?? new WeakSet();
  if (into.keptIn !== undefined || sources.has(from)) return;
  filledFrom.set(into, sources.add(from));
  const later = Array.from({ length: into.size }, () => into.shift() as Message);
  for (const message of [...from, ...later]) into.push(message);
}
