import { refused } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { outputChannel, timeout } from '../../../config/kinds.js';
import { isPlainObject, JavaType } from '../../../expression/index.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import { IllegalArgumentException, IllegalStateException } from '../../../messaging/exceptions.js';
import { exchange } from '../../../messaging/exchange.js';
import { type HeaderValues, Message, message } from '../../../messaging/message.js';
import { QueueChannel } from '../../../messaging/queue-channel.js';
import type { Runtime } from '../../../messaging/runtime.js';

interface Settings {
  readonly label: string;
  readonly channel: MessageChannel | undefined;
  readonly sendTimeout: number;
  readonly receiveTimeout: number;
}

/** Each method takes a channel or its name first; without one it uses the default channel. */
class MessagingTemplate {
  readonly #runtime: Runtime;
  readonly #settings: Settings;

  constructor(runtime: Runtime, settings: Settings) {
    this.#runtime = runtime;
    this.#settings = settings;
  }

  async send(...args: unknown[]): Promise<void> {
    const [channel, request] = this.#address(args);
    await this.#runtime.activity.track(channel.send(request, this.#settings.sendTimeout));
  }

  convertAndSend(...args: unknown[]): Promise<void> {
    return this.send(...args);
  }

  async sendAndReceive(...args: unknown[]): Promise<Message | null> {
    const [requestChannel, request] = this.#address(args);
    const { label, sendTimeout: requestTimeout, receiveTimeout: replyTimeout } = this.#settings;
    const via = { label, requestChannel, requestTimeout, replyTimeout };
    return (await this.#runtime.activity.track(exchange(this.#runtime, via, request))) ?? null;
  }

  async convertSendAndReceive(...args: unknown[]): Promise<unknown> {
    return (await this.sendAndReceive(...withoutType(args)))?.payload ?? null;
  }

  async receive(destination?: unknown): Promise<Message | null> {
    const channel = this.#channel(destination);
    if (!(channel instanceof QueueChannel)) throw new IllegalStateException(`${channel.label} is not a queue`);
    return (await channel.receive(this.#runtime.activity.draining ? 0 : this.#settings.receiveTimeout)) ?? null;
  }

  async receiveAndConvert(...args: unknown[]): Promise<unknown> {
    return (await this.receive(withoutType(args)[0]))?.payload ?? null;
  }

  /** As in Java, the forms are (payload), (destination, payload) and (destination, payload, headers). */
  #address(args: readonly unknown[]): [MessageChannel, Message] {
    const [destination, body, headers] = args.length === 1 ? [undefined, ...args] : args;
    if (body == null || !(headers === undefined || isPlainObject(headers))) {
      throw new IllegalArgumentException(`${this.#settings.label} takes a channel, a payload and an object of headers`);
    }
    const request = body instanceof Message ? body : message(body);
    return [this.#channel(destination), headers ? request.withHeaders(headers as HeaderValues) : request];
  }

  #channel(destination: unknown): MessageChannel {
    const channel = destination ?? this.#settings.channel;
    if (channel === undefined) throw new IllegalStateException(`${this.#settings.label} has no default channel`);
    return this.#runtime.channel(channel);
  }
}

/** Java's forms end in the class to convert to, which expressions still pass. */
function withoutType(args: readonly unknown[]): readonly unknown[] {
  return args.at(-1) instanceof JavaType ? args.slice(0, -1) : args;
}

const defaultChannel = outputChannel('Used by the methods that are given no channel.');

export const messagingTemplate = builtin('MessagingTemplate', {
  summary: 'Lets a handler send to, or receive from, any channel. Its methods give promises.',
  flow: { sendsAnywhere: true, steersReplies: true },
  arguments: { defaultChannel },
  properties: {
    defaultChannel,
    defaultDestination: defaultChannel,
    sendTimeout: timeout('How long to wait for room in a full queue; by default, for ever.', -1),
    receiveTimeout: timeout('How long to wait for a message or a reply; by default, for ever.', -1),
    throwExceptionOnLateReply: refused('A late reply is logged and counted; it does not fail its sender.'),
  },
  create: ({ defaultChannel: channel, defaultDestination, sendTimeout, receiveTimeout }, { runtime, definition }) =>
    new MessagingTemplate(runtime, {
      label: definition.label,
      channel: channel ?? defaultDestination,
      sendTimeout,
      receiveTimeout,
    }),
});
