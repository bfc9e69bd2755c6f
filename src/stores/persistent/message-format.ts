// A message as stored text. See "The stored format" in docs/stores.md.
import { randomUUID } from 'node:crypto';
import type { BuildContext } from '../../config/build-context.js';
import { MessageChannel } from '../../messaging/channel.js';
import { copyHeaders, ErrorMessage, Message, type MessageHeaders, setOwn } from '../../messaging/message.js';
import { perFamily, type Runtime } from '../../messaging/runtime.js';
import { Codec, NotSerializableException, StreamCorruptedException } from '../serialization.js';

/** A header whose value is a channel: one of the context, or one that exists only in the process that stored it. */
type ChannelReference = { readonly name: string } | { readonly token: string };

interface Envelope {
  readonly message?: Message;
  /** In place of the message, if the user's serializer wrote it. */
  readonly custom?: { readonly bytes: Uint8Array; readonly id: string; readonly timestamp: number };
  readonly channels?: Record<string, ChannelReference>;
}

/** A user's own form for messages, such as an encrypted one. Neither method may be async. */
export interface OwnFormat {
  serialize(message: Message): unknown;
  deserialize(bytes: Uint8Array): unknown;
}

const isAwaited = (channel: MessageChannel): boolean => (channel as { closed?: boolean }).closed === false;

/** The reply channels of callers whose messages are in a store. Every store and every version shares them. */
class Callers {
  readonly #tokens = new WeakMap<MessageChannel, string>();
  /** Nothing else need refer to the channel of a caller who waits with no timeout. */
  readonly #channels = new Map<string, { weak: WeakRef<MessageChannel>; awaited: MessageChannel | undefined }>();
  #sweepAt = 64;

  get anyWaits(): boolean {
    for (const { awaited } of this.#channels.values()) if (awaited !== undefined && isAwaited(awaited)) return true;
    return false;
  }

  tokenOf(channel: MessageChannel): string {
    let token = this.#tokens.get(channel);
    if (token !== undefined) return token;
    if (this.#channels.size >= this.#sweepAt) this.#sweep();
    this.#tokens.set(channel, (token = randomUUID()));
    this.#channels.set(token, { weak: new WeakRef(channel), awaited: isAwaited(channel) ? channel : undefined });
    return token;
  }

  find(token: string): MessageChannel | undefined {
    const channel = this.#channels.get(token)?.weak.deref();
    return (channel as { closed?: boolean } | undefined)?.closed === true ? undefined : channel;
  }

  #sweep(): void {
    for (const token of this.#channels.keys()) if (this.find(token) === undefined) this.#channels.delete(token);
    this.#sweepAt = 64 + 2 * this.#channels.size;
  }
}

export const callersOf = perFamily(() => new Callers());

/** Stands in for the reply channel of a caller that has gone, so that the flow can still run to its end. */
class AbsentCaller extends MessageChannel {
  constructor(
    readonly token: string,
    private readonly runtime: Runtime,
  ) {
    super('replyChannel');
  }

  protected deliver(message: Message): void {
    this.runtime.activity.lateReplies++;
    const fields = { messageId: message.id, payload: message.payload };
    this.runtime.log.warn(fields, 'Dropped a reply, since its caller has stopped waiting or is in another process');
  }
}

export class MessageFormat {
  readonly codec: Codec;
  private readonly runtime: Runtime;

  constructor(
    context: BuildContext,
    private readonly own?: OwnFormat,
  ) {
    const { log } = (this.runtime = context.runtime);
    const told = new Set<string>();
    const once = (text: string): void =>
      void (told.has(text) || told.size > 100 || (told.add(text), log.warn({}, text)));
    // A built-in payload, such as a mail, can be stored if it says how it is restored.
    const restorable = [...context.vocabulary.loaded.values()]
      .flatMap(({ types = [] }) => types)
      .filter(({ statics }) => 'fromJSON' in statics);
    this.codec = new Codec({
      types: [...restorable, ...context.userTypes()],
      onLostHeader: (name) => once(`The header "${name}" cannot be stored, and is left out`),
      onUnknownClass: (name) =>
        once(`A stored ${name} was read as a map; name its class in the context, as in a channel's datatype`),
    });
  }

  /** @throws NotSerializableException */
  write(message: Message): string {
    const { shared } = message;
    // Without its slip, the message would quietly take another way.
    if (
      shared.routingSlip instanceof Map &&
      [...shared.routingSlip.keys()].flat().some((stop) => typeof stop !== 'string')
    ) {
      throw new NotSerializableException('a routing slip can be stored only if each stop is the name of a channel');
    }
    let channels: Record<string, ChannelReference> | undefined;
    for (const name in shared) {
      const value = shared[name];
      if (value instanceof MessageChannel) setOwn((channels ??= {}), name, this.#refer(value));
    }
    if (channels === undefined) return this.codec.toText(this.#wrap(message));
    const headers = copyHeaders(message.headers);
    for (const name of Object.keys(channels)) delete headers[name];
    return this.codec.toText({ ...this.#wrap(withAll(message, headers)), channels });
  }

  /** @throws StreamCorruptedException */
  read(body: string): Message {
    const { custom, channels, ...rest } = (this.codec.fromText(body) ?? {}) as Envelope;
    const message = custom === undefined ? rest.message : this.#unwrap(custom);
    if (!(message instanceof Message)) throw new StreamCorruptedException('the stored value is not a message');
    if (channels === undefined) return message;
    const headers = copyHeaders(message.headers);
    for (const [name, reference] of Object.entries(channels)) setOwn(headers, name, this.#find(name, reference));
    return withAll(message, headers);
  }

  #wrap(message: Message): Envelope {
    if (this.own === undefined) return { message };
    const bytes = this.own.serialize(message);
    if (bytes instanceof Uint8Array) return { custom: { bytes, id: message.id, timestamp: message.headers.timestamp } };
    throw new NotSerializableException('the serializer of a store must give bytes, and cannot be async');
  }

  #unwrap({ bytes, id, timestamp }: NonNullable<Envelope['custom']>): Message {
    const read = this.own?.deserialize(bytes);
    if (read instanceof Message) return withAll(read, { ...read.shared, id, timestamp });
    throw new StreamCorruptedException(
      'a serializer wrote this, and the store has no deserializer that gives a message',
    );
  }

  #refer(channel: MessageChannel): ChannelReference {
    if (channel instanceof AbsentCaller) return { token: channel.token };
    const isNamed = channel.retired || this.runtime.channels.get(channel.name) === channel;
    return isNamed ? { name: channel.name } : { token: callersOf(this.runtime).tokenOf(channel) };
  }

  #find(header: string, reference: ChannelReference): unknown {
    if ('name' in reference) return this.runtime.channels.get(reference.name) ?? reference.name;
    // With nobody to tell, a failure takes the usual way.
    const absent = header === 'errorChannel' ? undefined : new AbsentCaller(reference.token, this.runtime);
    return callersOf(this.runtime).find(reference.token) ?? absent;
  }
}

/** The same message, by its id, with other headers. */
function withAll(message: Message, headers: Record<string, unknown>): Message {
  const { payload } = message;
  return Message.restore(payload, headers as MessageHeaders, (shared) =>
    message instanceof ErrorMessage
      ? new ErrorMessage(payload, shared, message.originalMessage)
      : new Message(payload, shared),
  );
}
