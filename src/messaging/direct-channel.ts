import { type MessageHandler, SubscribableChannel } from './channel.js';
import {
  AggregateMessageDeliveryException,
  MessageDeliveryException,
  MessageDispatchingException,
} from './exceptions.js';
import type { Executor, Renew } from './executor.js';
import { isStackOverflow, withFailedMessage } from './failures.js';
import type { Message } from './message.js';
import { attempt, type Pending } from './pending.js';

/** Puts the subscribers in the order in which to try them for one message. */
export type LoadBalancer = (handlers: readonly MessageHandler[], message: Message) => readonly MessageHandler[];

export function roundRobin(): LoadBalancer {
  let turn = 0;
  return (handlers) => {
    const first = turn++ % handlers.length;
    return [...handlers.slice(first), ...handlers.slice(0, first)];
  };
}

export function noSubscribers({ label }: SubscribableChannel, message: Message): MessageDeliveryException {
  const text = `${label} has no subscribers`;
  return new MessageDeliveryException(text, message, new MessageDispatchingException(text, message));
}

/** Gives each message to one subscriber, as part of the sender's flow. */
export class DirectChannel extends SubscribableChannel {
  balancer: LoadBalancer = roundRobin();
  failover = true;

  protected deliver(message: Message): Pending {
    const handlers = this.handlers;
    if (handlers.length === 1) return (handlers[0] as MessageHandler)(message);
    const ordered = handlers.length === 0 ? handlers : this.balancer(handlers, message);
    if (ordered.length === 0) throw this.unheard(message);
    return this.#tryEach(ordered, message, []);
  }

  /** The failure of a message that has no subscriber. */
  protected unheard(message: Message): Error {
    return noSubscribers(this, message);
  }

  #tryEach(handlers: readonly MessageHandler[], message: Message, failures: unknown[]): Pending {
    return attempt(
      () => (handlers[failures.length] as MessageHandler)(message),
      (error) => {
        // In a circle of channels, a second try at each of thousands of levels would never end.
        if (isStackOverflow(error)) throw error;
        failures.push(error);
        if (this.failover && failures.length < handlers.length) return this.#tryEach(handlers, message, failures);
        if (failures.length === 1) throw error;
        const reasons = failures.map((failure) => (failure as Error).message).join('; ');
        throw new AggregateMessageDeliveryException(
          `Every subscriber of ${this.label} failed: ${reasons}`,
          message,
          failures,
        );
      },
    );
  }
}

/** A direct channel with one subscriber, which it keeps whether or not that endpoint is started. */
export class FixedSubscriberChannel extends DirectChannel {
  override maxSubscribers = 1;
}

/** A direct channel whose subscribers run on an executor. The sender goes on at once, and does not hear of failures. */
export class ExecutorChannel extends DirectChannel {
  constructor(
    name: string,
    origin: string | undefined,
    private readonly executor: Executor,
  ) {
    super(name, origin);
  }

  /** There is no sender for whom Spring would wrap it. */
  protected override unheard(message: Message): Error {
    return super.unheard(message).cause as Error;
  }

  protected override deliver(message: Message): Pending {
    try {
      return this.executor.execute(this.#task(message), message, undefined, this.#renew);
    } catch (rejection) {
      throw withFailedMessage(rejection, message, this.label, MessageDeliveryException);
    }
  }

  #task(message: Message): () => Pending {
    return () => super.deliver(message);
  }

  readonly #renew: Renew = ({ channels }, message) => {
    const next = channels.get(this.name);
    return next instanceof ExecutorChannel && next.subscriberCount > 0 ? next.#task(message) : undefined;
  };
}
