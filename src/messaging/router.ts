import type { MessageChannel } from './channel.js';
import { MessageDeliveryException } from './exceptions.js';
import { toError } from './failures.js';
import { Message } from './message.js';
import { after, attempt, inTurn, type MaybePromise, type Pending } from './pending.js';
import { DEFAULT_TIMEOUT, type Runtime } from './runtime.js';
import { pushSequence } from './sequence.js';

/** Sends each message, unchanged, to the channels that a subclass chooses. */
export abstract class Router {
  /** Takes a message that reached no other channel. */
  defaultChannel: MessageChannel | undefined;
  applySequence = false;
  ignoreSendFailures = false;
  timeout = DEFAULT_TIMEOUT;
  /** The names of the methods that change its routes while it runs. */
  abstract readonly operations: readonly string[];

  constructor(
    readonly label: string,
    protected readonly runtime: Runtime,
  ) {}

  protected abstract targets(message: Message): MaybePromise<readonly MessageChannel[]>;

  route(message: Message): Pending {
    const targets = this.targets(message);
    return targets instanceof Promise
      ? targets.then((found) => this.#send(message, found))
      : this.#send(message, targets);
  }

  /** Lets a service activator's `ref` name a router bean. */
  handleMessage(_payload: unknown, message: Message): Pending {
    return this.route(message);
  }

  #send(message: Message, targets: readonly MessageChannel[]): Pending {
    const { applySequence, ignoreSendFailures, timeout } = this;
    if (targets.length === 1 && !applySequence && !ignoreSendFailures) {
      return (targets[0] as MessageChannel).send(message, timeout);
    }
    let number = 0;
    let reached = targets.length;
    const sending = inTurn(targets, (channel) => {
      const copy = applySequence
        ? new Message(message.payload, pushSequence(message.shared, message.id, ++number, targets.length))
        : message;
      if (!ignoreSendFailures) return channel.send(copy, timeout);
      return attempt(
        () => channel.send(copy, timeout),
        (error) => {
          reached--;
          this.runtime.log.warn({ messageId: copy.id }, `${this.label} ignored a failure: ${toError(error).message}`);
        },
      );
    });
    return after(sending, () => (reached > 0 ? undefined : this.#sendToDefault(message)));
  }

  #sendToDefault(message: Message): Pending {
    if (this.defaultChannel !== undefined) return this.defaultChannel.send(message, this.timeout);
    throw new MessageDeliveryException(`${this.label} reached no channel, and has no default-output-channel`, message);
  }
}
