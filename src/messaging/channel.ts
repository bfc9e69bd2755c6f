import { IllegalArgumentException, MessageDeliveryException } from './exceptions.js';
import { toError, withFailedMessage } from './failures.js';
import { Message } from './message.js';
import type { Around, Work } from './observation.js';
import { after, attempt, inTurn, type MaybePromise, type Pending } from './pending.js';

export type MessageHandler = (message: Message) => Pending;

export interface ChannelInterceptor {
  /** Gives the message to go on with. Null refuses it, which fails the sender. */
  preSend?(message: Message, channel: MessageChannel): MaybePromise<Message | null | undefined>;
  postSend?(message: Message, channel: MessageChannel, sent: boolean): Pending;
  afterSendCompletion?(message: Message, channel: MessageChannel, sent: boolean, error?: Error): Pending;
  /** Pollable channels only. False skips the receive. */
  preReceive?(channel: MessageChannel): MaybePromise<boolean>;
  /** Pollable channels only. Gives the message to go on with. */
  postReceive?(message: Message, channel: MessageChannel): MaybePromise<Message | null | undefined>;
  /** Pollable channels only. */
  afterReceiveCompletion?(message: Message | undefined, channel: MessageChannel, error?: Error): Pending;
}

/** Where an interceptor stands among those of its channel. A global one stands at its own order, which is whole. */
export const PLACES = { history: -Infinity, datatype: -Number.MAX_VALUE, local: -0.5 };

/** A send that did not happen, with nothing downstream at fault: a queue stayed full, or an interceptor said no. */
export class SendRefused extends MessageDeliveryException {
  override name = 'MessageDeliveryException';
  readonly #channel: MessageChannel;

  constructor(channel: MessageChannel, text: string, message: Message) {
    super(text, message);
    this.#channel = channel;
  }

  /** Whether this very channel refused, and not one further down the flow. */
  static by(channel: MessageChannel, error: unknown): error is SendRefused {
    return error instanceof SendRefused && error.#channel === channel;
  }
}

export abstract class MessageChannel {
  /** In the order in which they see a message. */
  protected readonly interceptors: ChannelInterceptor[] = [];
  readonly #places: number[] = [];
  /** The name with where it was declared, for errors. */
  readonly label: string;
  /** Set once a reload has replaced it. A header that still holds it then means the channel of its name. */
  retired = false;
  /** Takes the place of `deliver` while there are interceptors or observers. */
  #detour: Work<void, number> | undefined;
  #around: Around | undefined;

  constructor(
    readonly name: string,
    origin?: string,
  ) {
    this.label = `channel "${name}"${origin === undefined ? '' : ` (${origin})`}`;
  }

  /**
   * Hands the message on, or throws. Returns a promise only if something downstream did.
   * @param timeout Milliseconds to wait for room in a full queue; negative waits for ever.
   */
  send(message: Message, timeout = -1): Pending {
    return this.#detour === undefined ? this.deliver(message, timeout) : this.#detour(message, timeout);
  }

  protected abstract deliver(message: Message, timeout: number): Pending;

  /** Lower places see a message first; equal ones stay as they were added. */
  intercept(interceptor: ChannelInterceptor, place = PLACES.local): void {
    const index = this.#places.findLastIndex((each) => each <= place) + 1;
    this.#places.splice(index, 0, place);
    this.interceptors.splice(index, 0, interceptor);
    this.observe(this.#around);
  }

  /** @internal */
  observe(around: Around | undefined): void {
    const isPlain = this.interceptors.length === 0;
    const work: Work<void, number> = isPlain
      ? (message, timeout) => this.deliver(message, timeout)
      : (message, timeout) => this.#sendIntercepted(message, timeout);
    this.#around = around;
    if (around !== undefined) this.#detour = (message, timeout) => around(message, work, timeout);
    else this.#detour = isPlain ? undefined : work;
  }

  toString(): string {
    return `bean '${this.name}'`;
  }

  toJSON(): string {
    return this.name;
  }

  #sendIntercepted(original: Message, timeout: number): Pending {
    let message = original;
    const passed: ChannelInterceptor[] = [];
    const complete = (sent: boolean, error?: Error): Pending =>
      inTurn(passed.toReversed(), (each) => each.afterSendCompletion?.(message, this, sent, error));
    const before = (interceptor: ChannelInterceptor): Pending =>
      after(interceptor.preSend === undefined ? message : interceptor.preSend(message, this), (next) => {
        if (!(next instanceof Message))
          throw new SendRefused(this, `An interceptor of ${this.label} refused it`, original);
        message = next;
        passed.push(interceptor);
      });
    const report = (sent: boolean): Pending =>
      inTurn(this.interceptors, (each) => each.postSend?.(message, this, sent));
    const deliver = (): Pending => {
      const delivered = attempt(
        () => this.deliver(message, timeout),
        (error) =>
          after(SendRefused.by(this, error) ? report(false) : undefined, () => {
            throw SendRefused.by(this, error) ? new SendRefused(this, error.message, original) : error;
          }),
      );
      return after(delivered, () => report(true));
    };
    const sending = attempt(
      () => after(inTurn(this.interceptors, before), deliver),
      (error) =>
        after(complete(false, SendRefused.by(this, error) ? undefined : toError(error)), () => {
          throw withFailedMessage(error, original, this.label, MessageDeliveryException);
        }),
    );
    return after(sending, () => complete(true));
  }
}

export abstract class SubscribableChannel extends MessageChannel {
  /** Replaced, never changed, so that a send under way keeps the list it began with. */
  protected handlers: readonly MessageHandler[] = [];
  #subscriptions: readonly { handler: MessageHandler; order: number }[] = [];
  maxSubscribers = Infinity;

  get subscriberCount(): number {
    return this.handlers.length;
  }

  /** Lower orders come first; equal ones stay as they subscribed. Returns the way to unsubscribe. */
  subscribe(handler: MessageHandler, order = Infinity): () => void {
    if (this.handlers.length >= this.maxSubscribers) {
      throw new IllegalArgumentException(`${this.label} allows no more than ${this.maxSubscribers} subscribers`);
    }
    const subscription = { handler, order };
    const update = (subscriptions: readonly (typeof subscription)[]): void => {
      this.#subscriptions = subscriptions;
      this.handlers = subscriptions.map((each) => each.handler);
    };
    const index = this.#subscriptions.findLastIndex((each) => each.order <= order) + 1;
    update(this.#subscriptions.toSpliced(index, 0, subscription));
    return () => update(this.#subscriptions.filter((each) => each !== subscription));
  }
}

/** Joins two parts of one endpoint, such as the steps of a chain. */
export class HandlerChannel extends MessageChannel {
  constructor(
    name: string,
    private readonly next: MessageHandler,
  ) {
    super(name);
  }

  protected deliver(message: Message): Pending {
    return this.next(message);
  }
}

/** Discards what it is sent. */
export class NullChannel extends MessageChannel {
  protected deliver(): void {}
}
