import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { type MessageChannel, type MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { FixedSubscriberChannel } from '../../messaging/direct-channel.js';
import { withFailedMessage } from '../../messaging/failures.js';
import { type Component, Managed, type Timing } from '../../messaging/managed.js';
import type { Message } from '../../messaging/message.js';
import type { Site } from '../../messaging/observation.js';
import { inTurn, type Pending } from '../../messaging/pending.js';
import { type Polled, Poller, type PollerSettings } from '../../messaging/poller.js';
import type { QueueChannel } from '../../messaging/queue-channel.js';
import { Cadence } from '../../messaging/schedule.js';

/** The bean of an endpoint that takes messages from a channel. */
export class ConsumerEndpoint extends Managed {
  readonly #current: { handler: MessageHandler };

  constructor(
    label: string,
    timing: Timing,
    handler: MessageHandler,
    connect: (handler: () => MessageHandler) => Component,
  ) {
    const current = { handler };
    super(
      label,
      timing,
      connect(() => current.handler),
    );
    this.#current = current;
  }

  /** Puts something around the handler, as an idempotent receiver does. It takes effect when the endpoint starts. */
  wrapHandler(wrap: (handler: MessageHandler) => MessageHandler): void {
    this.#current.handler = guarded(wrap(this.#current.handler), this.label);
  }

  /** Lets another endpoint's `ref` name this one's handler. */
  handleMessage(_payload: unknown, message: Message): Pending {
    return this.#current.handler(message);
  }
}

/** Makes every failure of a handler say where it happened, and carry its message. */
export function guarded(handle: MessageHandler, label: string, site?: Site): MessageHandler {
  const own = site && guarded(handle, label);
  return (message) => {
    // Observers see a failure as the sender will.
    if (site?.around !== undefined) return site.around(message, own as MessageHandler, undefined);
    let pending: Pending;
    try {
      pending = handle(message);
    } catch (error) {
      throw withFailedMessage(error, message, label);
    }
    if (pending === undefined) return;
    return pending.catch((error: unknown) => {
      throw withFailedMessage(error, message, label);
    });
  };
}

/** An endpoint's own component, with its handler's companions around it. */
export function together(companions: readonly Component[], own: Component): Component {
  if (companions.length === 0) return own;
  const all = [...companions, own];
  return {
    start: () => inTurn(all, (each) => each.start()),
    stop: () => inTurn(all.toReversed(), (each) => each.stop()),
    drain: () => all.forEach((each) => each.drain?.()),
    handOver: () => inTurn(all, (each) => each.handOver?.()),
  };
}

export function subscription(channel: MessageChannel, handler: () => MessageHandler, order?: number): Component {
  if (!(channel instanceof SubscribableChannel)) {
    throw new Problem('SI2012', `nothing can be taken from ${channel.label}`, 'Name another channel.');
  }
  if (channel instanceof FixedSubscriberChannel) {
    channel.subscribe((message) => handler()(message));
    return { start: () => undefined, stop: () => undefined };
  }
  let unsubscribe: (() => void) | undefined;
  return {
    start: () => (unsubscribe = channel.subscribe(handler(), order)),
    stop: () => unsubscribe?.(),
  };
}

export function polling(
  queue: QueueChannel,
  handler: () => MessageHandler,
  settings: PollerSettings,
  { runtime, carry }: BuildContext,
): Component {
  const { reserve } = queue;
  const timeout = (): number => (runtime.activity.draining ? 0 : settings.receiveTimeout);
  const polled: Polled = {
    reserve: reserve && ((signal) => reserve(timeout(), signal)),
    defaultMaxMessages: -1,
    source: queue,
    receive: (signal) => queue.receive(timeout(), signal),
    handle: (message) => handler()(message),
  };
  const poller = new Poller(runtime, settings, polled, carry(`polls of ${queue.name}`, () => new Cadence()).state);
  const drain = (): void => poller.hurry(() => queue.isReady);
  const stop = (): void => {
    poller.stop();
    queue.removeConsumer(poller);
  };
  return {
    start() {
      queue.addConsumer(poller);
      poller.start();
    },
    drain,
    // A queue that the new version lacks may yet get messages from the flows under way.
    handOver: () => (queue.isPassedOn ? stop() : drain()),
    stop,
  };
}
