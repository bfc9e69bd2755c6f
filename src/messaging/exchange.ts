import { MessageChannel } from './channel.js';
import type { Cancel } from './clock.js';
import { DestinationResolutionException, MessageHandlingException } from './exceptions.js';
import { copyHeaders, ErrorMessage, type HeaderValues, Message, setOwn } from './message.js';
import { after, type MaybePromise } from './pending.js';
import type { Runtime } from './runtime.js';

/** Takes the one reply to one request. */
class ReplyChannel extends MessageChannel {
  reply: Message | undefined;
  closed = false;
  waiter: ((reply: Message | undefined) => void) | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly via: Exchange,
  ) {
    super('replyChannel');
  }

  endWithoutReply(): void {
    if (this.closed || this.reply !== undefined || !this.via.mayEndWithoutReply) return;
    this.closed = true;
    this.waiter?.(undefined);
  }

  protected deliver(message: Message): void {
    if (this.closed) return this.#drop(message, this.reply ? 'already has its reply' : 'has stopped waiting');
    // As in Spring, of the replies that come before the send returns, the caller gets the last.
    if (this.reply !== undefined) this.#drop(this.reply, 'was given another');
    this.reply = message;
    this.closed = this.waiter !== undefined;
    this.waiter?.(message);
  }

  #drop(message: Message, reason: string): void {
    if (message.payload instanceof Error) return this.runtime.reportFailure(message.payload);
    this.runtime.activity.lateReplies++;
    this.runtime.log.warn(
      { messageId: message.id, payload: message.payload },
      `Dropped a reply, since ${this.via.label} ${reason}`,
    );
  }
}

export interface Exchange {
  /** Who is asking, for logs. */
  readonly label: string;
  readonly requestChannel: MessageChannel;
  /** Milliseconds to wait for room in a queue. */
  readonly requestTimeout: number;
  /** Milliseconds to wait once the send has returned; negative waits for ever. With 0, no reply is not a timeout. */
  readonly replyTimeout: number;
  /** Whether the flow has one path, so that a service which returns nothing shows that no reply will come. */
  readonly mayEndWithoutReply?: boolean | undefined;
}

/**
 * Sends a request and gives its reply, or undefined on timeout. A failure anywhere in the flow is thrown, even from past
 * a queue. The reply has the request's own `replyChannel` and `errorChannel` headers back, so that exchanges nest.
 */
export function exchange(runtime: Runtime, via: Exchange, request: Message): MaybePromise<Message | undefined> {
  const channel = new ReplyChannel(runtime, via);
  const headers = copyHeaders(request.shared);
  headers.replyChannel = channel;
  headers.errorChannel = channel;
  const outgoing = withShared(request, headers);
  const finish = (reply: Message): Message => {
    if (reply instanceof ErrorMessage && reply.payload instanceof Error) throw reply.payload;
    const unchanged = reply.shared === headers;
    return new Message(reply.payload, unchanged ? request.shared : restoreChannels(reply.shared, request.shared));
  };
  const wait = (): MaybePromise<Message | undefined> => {
    if (channel.reply !== undefined || via.replyTimeout === 0) channel.closed = true;
    if (channel.closed) return channel.reply && finish(channel.reply);
    return new Promise<Message | undefined>((resolve) => {
      let cancel: Cancel | undefined;
      if (via.replyTimeout > 0) {
        cancel = runtime.clock.schedule(via.replyTimeout, () => {
          channel.closed = true;
          runtime.activity.timeouts++;
          runtime.log.warn({ messageId: outgoing.id }, `${via.label} got no reply within ${via.replyTimeout} ms`);
          resolve(undefined);
        });
      }
      channel.waiter = (reply) => {
        cancel?.();
        resolve(reply);
      };
    }).then((reply) => reply && finish(reply));
  };
  const fail = (error: unknown): never => {
    channel.closed = true;
    throw error;
  };
  let sending;
  try {
    sending = via.requestChannel.send(outgoing, via.requestTimeout);
  } catch (error) {
    return fail(error);
  }
  return after(sending instanceof Promise ? sending.catch(fail) : sending, wait);
}

/** For a service that has taken a request, and returned nothing at all. */
export function endWithoutReply(request: Message): void {
  const { replyChannel } = request.shared;
  if (replyChannel instanceof ReplyChannel) replyChannel.endWithoutReply();
}

/** The subscriber of a gateway's `reply-channel`: passes each reply on to the exchange that waits for it. */
export function correlateReply(runtime: Runtime, reply: Message): MaybePromise<void> {
  const target = reply.header('replyChannel');
  if (target !== undefined) {
    runtime.observation.replied(reply);
    return runtime.channel(target).send(reply);
  }
  const text = 'A reply has no replyChannel header, so its caller cannot be found';
  throw new MessageHandlingException(text, reply, new DestinationResolutionException(text));
}

function withShared(message: Message, shared: HeaderValues): Message {
  return message instanceof ErrorMessage
    ? new ErrorMessage(message.payload, shared, message.originalMessage)
    : new Message(message.payload, shared);
}

function restoreChannels(reply: HeaderValues, { replyChannel, errorChannel }: HeaderValues): HeaderValues {
  const headers: Record<string, unknown> = {};
  for (const name of Object.keys(reply)) {
    if (name !== 'replyChannel' && name !== 'errorChannel') setOwn(headers, name, reply[name]);
  }
  if (replyChannel !== undefined) headers.replyChannel = replyChannel;
  if (errorChannel !== undefined) headers.errorChannel = errorChannel;
  return headers;
}
