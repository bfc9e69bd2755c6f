import type { BuildContext } from '../../config/build-context.js';
import { toText } from '../../expression/index.js';
import { readJavaValue, writeJavaValue } from '../../protocols/java-values.js';
import { fromPeer } from '../../protocols/serialized.js';
import { Codec } from '../../stores/serialization.js';
import type { ConnectionFactory } from './connection-factory.js';
import { Destination } from './destination.js';
import { MessageConversionException } from './exceptions.js';
import { JmsMessage } from './jms-message.js';

/** What a converter or a destination resolver is given to make things with. */
export class Session {
  readonly #context: BuildContext;
  readonly #codec: Codec;
  readonly #allowsFiles: boolean;

  constructor({ conduct, isEmbedded }: ConnectionFactory, context: BuildContext) {
    const { trustedPackages } = conduct;
    const trusts = (name: string): boolean | undefined =>
      trustedPackages?.some((each) => each === '*' || name.startsWith(`${each}.`));
    this.#context = context;
    this.#allowsFiles = isEmbedded || trusts('java.io.File') === true;
    this.#codec = new Codec({
      types: context.userTypes(),
      allows: (name) => trusts(name) ?? true,

      onLostHeader: (name) => context.runtime.log.debug({}, `The header "${name}" cannot go in a JMS message`),
    });
  }

  createMessage(): JmsMessage {
    return new JmsMessage({ kind: 'empty' });
  }

  createTextMessage(text: unknown = ''): JmsMessage {
    return new JmsMessage({ kind: 'text', value: toText(text) });
  }

  createBytesMessage(bytes: Uint8Array = Buffer.alloc(0)): JmsMessage {
    return new JmsMessage({ kind: 'bytes', value: Buffer.from(bytes) });
  }

  createMapMessage(entries: object = {}): JmsMessage {
    const message = new JmsMessage({ kind: 'map', value: new Map() });
    for (const [name, value] of entries instanceof Map ? entries : Object.entries(entries)) {
      message.setObject(name as string, value);
    }
    return message;
  }

  createObjectMessage(value: unknown): JmsMessage {
    try {
      return new JmsMessage({ kind: 'object', value: writeJavaValue(value) ?? this.#codec.serialize(value) });
    } catch (error) {
      throw new MessageConversionException((error as Error).message, error);
    }
  }

  /** The body of an object message. */
  readObject({ body }: JmsMessage): unknown {
    if (body.kind === 'value') return body.value;
    if (body.kind !== 'object') throw new MessageConversionException(`this is a ${body.kind} message, with no object`);
    try {
      return (
        readJavaValue(body.value) ??
        fromPeer(this.#codec.deserialize(body.value), this.#context.runtime, this.#allowsFiles)
      );
    } catch (error) {
      throw new MessageConversionException((error as Error).message, error);
    }
  }

  createQueue(name: string): Destination {
    return Destination.named(name, 'queue');
  }

  createTopic(name: string): Destination {
    return Destination.named(name, 'topic');
  }
}
