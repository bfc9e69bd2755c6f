// A loop in the program as the consumer of a channel. Nothing is buffered here, so nothing can be lost here.
import { type MessageChannel, SubscribableChannel } from '../messaging/channel.js';
import { IllegalArgumentException, MessageDeliveryException } from '../messaging/exceptions.js';
import type { Message } from '../messaging/message.js';
import type { Pending } from '../messaging/pending.js';
import { QueueChannel } from '../messaging/queue-channel.js';
import { DEFAULT_TIMEOUT, type Runtime } from '../messaging/runtime.js';

interface Taken {
  readonly message: Message;
  /** The loop has finished with it. */
  done(): Pending;
}

/** Waits for the next message. Gives nothing once the loop is over. */
type Take = () => Promise<Taken | undefined>;

export function iterate(
  channel: MessageChannel,
  runtime: Runtime,
  stopped: AbortSignal,
): AsyncIterableIterator<Message> {
  if (!(channel instanceof QueueChannel || channel instanceof SubscribableChannel)) {
    throw new IllegalArgumentException(`${channel.label} cannot be iterated: bridge it to a plain channel`);
  }
  const over = new AbortController();
  const end = (): void => (over.abort(), stopped.removeEventListener('abort', end));
  const take =
    channel instanceof QueueChannel
      ? polling(channel, runtime, over.signal)
      : subscribing(channel, runtime, over.signal);
  if (stopped.aborted) end();
  else stopped.addEventListener('abort', end);
  const messages = (async function* () {
    try {
      for (let taken = await take(); taken !== undefined; taken = await take()) {
        try {
          yield taken.message;
        } finally {
          await taken.done();
        }
      }
    } finally {
      end();
    }
  })();
  const iterator: AsyncIterableIterator<Message> = {
    next: () => messages.next(),
    // A generator that waits, or has yet to begin, would not hear of it.
    return: () => (end(), messages.return()),
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}

function polling(channel: QueueChannel, { activity }: Runtime, over: AbortSignal): Take {
  const consumer = { active: true };
  channel.addConsumer(consumer);
  over.addEventListener('abort', () => channel.removeConsumer(consumer));
  return async () => {
    while (!over.aborted) {
      // From a persistent queue, a message is removed only when the loop has finished with it.
      const reserved = await channel.reserve?.(-1, over);
      const message = await (reserved === undefined ? channel.receive(-1, over) : reserved.receive());
      if (message !== undefined) {
        activity.begin();
        const done = async (): Promise<void> => {
          try {
            await reserved?.handle(() => undefined);
          } finally {
            reserved?.end();
            activity.end();
          }
        };
        return { message, done };
      }
      reserved?.end();
      if (reserved !== undefined && activity.draining) break;
      await new Promise(setImmediate);
    }
    return undefined;
  };
}

function subscribing(channel: SubscribableChannel, runtime: Runtime, over: AbortSignal): Take {
  const senders = new Set<Taken & { refuse(reason: string): void }>();
  let wake = (): void => undefined;
  let hasBegun = false;
  const unsubscribe = channel.subscribe(
    (message) =>
      new Promise<void>((resolve, reject) => {
        const refuse = (reason: string): void => {
          cancel?.();
          senders.delete(sender);
          reject(new MessageDeliveryException(`The loop over ${channel.label} ${reason}`, message));
        };
        // A program that awaits its own send before it begins the loop would otherwise wait for ever.
        const cancel = hasBegun
          ? undefined
          : runtime.clock.schedule(DEFAULT_TIMEOUT, () => hasBegun || refuse('has not begun'));
        const sender = { message, refuse, done: () => (cancel?.(), resolve()) };
        senders.add(sender);
        wake();
      }),
  );
  over.addEventListener('abort', () => {
    unsubscribe();
    for (const sender of senders) sender.refuse('has ended');
    wake();
  });
  return async () => {
    hasBegun = true;
    while (senders.size === 0 && !over.aborted) await new Promise<void>((resolve) => (wake = resolve));
    const [first] = senders;
    if (first !== undefined) senders.delete(first);
    return first;
  };
}
