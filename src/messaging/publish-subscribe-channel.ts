import { type MessageHandler, SendRefused, SubscribableChannel } from './channel.js';
import { noSubscribers } from './direct-channel.js';
import { MessageDeliveryException } from './exceptions.js';
import type { Executor } from './executor.js';
import { withFailedMessage } from './failures.js';
import { Message } from './message.js';
import { after, attempt, inTurn, type Pending } from './pending.js';
import type { Runtime } from './runtime.js';
import { pushSequence } from './sequence.js';

export interface Broadcast {
  readonly executor?: Executor | undefined;
  /** Takes the failures of subscribers that run on the executor, in place of the error channel. */
  readonly onError?: ((error: unknown) => Pending) | undefined;
  readonly applySequence?: boolean;
  readonly ignoreFailures?: boolean;
  /** Is told of each failure that is ignored, in place of the warning in the log. */
  readonly onIgnored?: (error: unknown, message: Message) => void;
  readonly minSubscribers?: number;
  readonly requireSubscribers?: boolean;
}

/** Gives each message to every subscriber: one after another, or all at once on an executor. */
export class PublishSubscribeChannel extends SubscribableChannel {
  constructor(
    name: string,
    origin: string | undefined,
    private readonly runtime: Runtime,
    private readonly broadcast: Broadcast = {},
  ) {
    super(name, origin);
  }

  protected deliver(message: Message): Pending {
    const { applySequence, minSubscribers = 0, requireSubscribers } = this.broadcast;
    const handlers = this.handlers;
    if (handlers.length === 0) {
      if (requireSubscribers) throw noSubscribers(this, message);
      this.runtime.log.debug({}, `${this.label} has no subscribers`);
    }
    let number = 0;
    let reached = handlers.length;
    const sending = inTurn(handlers, (handler) => {
      const copy = applySequence
        ? new Message(message.payload, pushSequence(message.shared, message.id, ++number, handlers.length))
        : message;
      return this.#dispatch(handler, copy, () => reached--);
    });
    if (minSubscribers === 0) return sending;
    return after(sending, () => {
      if (reached >= minSubscribers) return;
      throw new SendRefused(
        this,
        `${this.label} reached ${reached} of the ${minSubscribers} subscribers it needs`,
        message,
      );
    });
  }

  #dispatch(handler: MessageHandler, message: Message, missed: () => void): Pending {
    const { executor, ignoreFailures, onIgnored, onError } = this.broadcast;
    const ignore = (error: unknown): void => {
      if (executor === undefined) missed();
      if (onIgnored !== undefined) return onIgnored(error, message);
      this.runtime.log.warn({ messageId: message.id }, `${this.label} ignored a failure: ${(error as Error).message}`);
    };
    const recover = ignoreFailures ? ignore : executor && onError;
    const run = (): Pending => (recover === undefined ? handler(message) : attempt(() => handler(message), recover));
    if (executor === undefined) return run();
    try {
      return executor.execute(run, message);
    } catch (rejection) {
      throw withFailedMessage(rejection, message, this.label, MessageDeliveryException);
    }
  }
}

const defaults = new WeakSet<object>();

/** Whether this is the default error channel, with nothing on it but its logger. */
export function onlyLogs(channel: object): boolean {
  return defaults.has(channel) && (channel as PublishSubscribeChannel).subscriberCount === 1;
}

/**
 * The `errorChannel` of a context that declares none. It logs each error, and counts it if nothing else subscribes,
 * or if a subscriber fails. As in Spring, such a failure holds back neither the others nor the sender.
 */
export function defaultErrorChannel(runtime: Runtime): PublishSubscribeChannel {
  const channel = new PublishSubscribeChannel('errorChannel', undefined, runtime, {
    ignoreFailures: true,
    onIgnored(error, { payload }) {
      runtime.logError(error, 'The error flow failed too');
      runtime.reportFailure(payload);
    },
  });
  channel.subscribe(({ payload }) => {
    if (channel.subscriberCount === 1) runtime.reportFailure(payload);
    else runtime.logError(payload);
  }, -Infinity);
  defaults.add(channel);
  return channel;
}
