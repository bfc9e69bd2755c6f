// Payloads to and from the bodies of AMQP messages.
import { randomUUID } from 'node:crypto';
import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, charset, flag, list } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { describe, isMap } from '../../expression/index.js';
import { type Charset, findCharset, UTF_8 } from '../../messaging/charset.js';
import { toError } from '../../messaging/failures.js';
import { mergeHeaders, Message } from '../../messaging/message.js';
import { matchesPattern } from '../../messaging/patterns.js';
import { after } from '../../messaging/pending.js';
import { propagation } from '../../messaging/trace-context.js';
import { codec, fromPeer, withoutSteering } from '../../protocols/serialized.js';
import type { Codec } from '../../stores/serialization.js';
import { AmqpMessage, BYTES, type DeliveryMode, MessageProperties } from './amqp-message.js';
import { MessageConversionException } from './errors.js';
import type { Table } from './field-table.js';
import type { HeaderMapper } from './header-mapper.js';

const JAVA_OBJECT = 'application/x-java-serialized-object';
const OWN_OBJECT = 'application/x-si-run-serialized-object';

export class Converter {
  constructor(
    readonly toMessage: (payload: unknown, properties: MessageProperties) => AmqpMessage,
    readonly fromMessage: (message: AmqpMessage) => unknown,
  ) {}
}

export function charsetOf(name: string | undefined, usual: Charset): Charset {
  const found = name === undefined ? usual : findCharset(name);
  if (found === undefined)
    throw new MessageConversionException(`the content encoding "${name}" is not a known charset`);
  return found;
}

interface Simple {
  readonly defaultCharset?: Charset | undefined;
  readonly allowedListPatterns?: string[] | undefined;
  readonly createMessageIds?: boolean;
}

export function simpleConverter(context: BuildContext, settings: Simple = {}): Converter {
  const { defaultCharset = UTF_8, allowedListPatterns: patterns } = settings;
  const allows = patterns && ((name: string) => patterns.some((pattern) => matchesPattern(pattern, name)));
  const allowsFiles = allows?.('java.io.File') === true;
  let objects: Codec | undefined;
  const write = (payload: unknown, properties: MessageProperties): Buffer => {
    if (typeof payload === 'string') {
      properties.contentType = 'text/plain';
      properties.contentEncoding = defaultCharset.name;
      return defaultCharset.encode(payload);
    }
    properties.contentType = payload instanceof Uint8Array ? BYTES : OWN_OBJECT;
    return payload instanceof Uint8Array
      ? Buffer.from(payload)
      : (objects ??= codec(context, allows)).serialize(payload);
  };
  return new Converter(
    (payload, properties) => {
      if (settings.createMessageIds) properties.messageId ??= randomUUID();
      return new AmqpMessage(write(payload, properties), properties);
    },
    ({ body, messageProperties: { contentType, contentEncoding } }) => {
      if (contentType.startsWith('text')) return charsetOf(contentEncoding, defaultCharset).decode(body);
      // The body is a slice of what the socket read, all of which it would keep alive.
      if (contentType !== OWN_OBJECT && contentType !== JAVA_OBJECT) return Buffer.from(body);
      const decoded = (objects ??= codec(context, allows)).deserialize(body);
      return withoutSteering(fromPeer(decoded, context.runtime, allowsFiles), context.runtime);
    },
  );
}

/** The user's has either method or both. Its `toMessage` gives the body, or an object with a `body`. */
function asConverter(bean: unknown, context: BuildContext): Converter {
  if (bean instanceof Converter) return bean;
  const [writer, reader] = [hasMethod(bean, 'toMessage') && bean, hasMethod(bean, 'fromMessage') && bean] as const;
  if (!writer && !reader) {
    const fix = 'Name a built-in converter, or a bean with toMessage(payload, properties) or fromMessage(message).';
    throw new Problem('SI2012', `this is ${describe(bean)}, not an AMQP message converter`, fix);
  }
  const usual = simpleConverter(context);
  const atOnce = (result: unknown): unknown => {
    if (!(result instanceof Promise)) return result;
    result.catch(() => undefined);
    throw new MessageConversionException('a converter cannot be async; do that work in a transformer');
  };
  const write = (payload: unknown, properties: MessageProperties): AmqpMessage => {
    if (!writer) return usual.toMessage(payload, properties);
    const result = atOnce(writer.toMessage(payload, properties));
    const body = (result as { body?: unknown } | undefined)?.body ?? result;
    if (typeof body === 'string' || body instanceof Uint8Array) return new AmqpMessage(Buffer.from(body), properties);
    throw new MessageConversionException(`toMessage gave ${describe(result)}, not bytes or text`);
  };
  if (!reader) return new Converter(write, usual.fromMessage);
  return new Converter(write, (message) => withoutSteering(atOnce(reader.fromMessage(message)), context.runtime));
}

export function converterBean(summary: string): Attribute<Converter | undefined> {
  return attribute('bean', summary, {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context) => after(context.bean(name), (found) => asConverter(found, context)),
    accept: asConverter,
  });
}

/** @param headers A converter that gives a whole message keeps its own over these. */
export function readMessage(source: AmqpMessage, converter: Converter, headers: Table): Message {
  let payload;
  try {
    payload = converter.fromMessage(source);
  } catch (error) {
    throw error instanceof MessageConversionException
      ? error
      : new MessageConversionException(toError(error).message, error);
  }
  if (payload == null) throw new MessageConversionException('the converter gave no payload');
  const made =
    payload instanceof Message
      ? new Message(payload.payload, mergeHeaders(headers, payload.shared))
      : new Message(payload, headers);
  propagation?.extract(made, (name) => source.messageProperties.headers[name]);
  return made;
}

export interface Writing {
  readonly converter: Converter;
  readonly mapper: HeaderMapper;
  readonly direction: 'Request' | 'Reply';
  /** Whether the message's headers win over what the converter sets. */
  readonly headersLast: boolean;
}

export function writeMessage(
  message: Message,
  { converter, mapper, direction, headersLast }: Writing,
  mode?: DeliveryMode,
): AmqpMessage {
  const properties = new MessageProperties();
  const { contentType } = message.shared;
  if (!headersLast) mapper.fromHeaders(message, properties, direction);
  else if (typeof contentType === 'string') properties.contentType = contentType;
  const written = converter.toMessage(message.payload, properties);
  if (headersLast) mapper.fromHeaders(message, properties, direction);
  if (mode !== undefined && message.shared.amqp_deliveryMode === undefined) properties.deliveryMode = mode;
  return written;
}

export const commonProperties = {
  defaultCharset: charset('For text that is sent, and text that comes with no encoding; by default UTF-8.'),
  createMessageIds: flag(false, 'Gives a message that has no id a new one.'),
};

export const converterClasses = [
  ...['SimpleMessageConverter', 'SerializerMessageConverter'].map((name) =>
    builtin(name, {
      summary: 'Sends text and bytes as they are, and anything else in si-run’s own format rather than Java’s.',
      properties: {
        ...commonProperties,
        allowedListPatterns: list(
          'Patterns for the classes that may be read; by default, any that the configuration names, but not java.io.File.',
        ),
      },
      create: (values, context) => simpleConverter(context, values),
    }),
  ),
  builtin('ContentTypeDelegatingMessageConverter', {
    summary: 'Picks a converter by the content type.',
    arguments: { defaultConverter: converterBean('For any other content type; by default the simple one.') },
    properties: { delegates: anyValue('A map from content types to converters.') },
    create({ defaultConverter, delegates = {} }, context) {
      if (!isMap(delegates))
        throw new Problem('SI2012', `"delegates" is ${describe(delegates)}, not a map`, 'Give it a <map>.');
      const entries = delegates instanceof Map ? [...delegates] : Object.entries(delegates);
      const byType = new Map(entries.map(([type, bean]) => [type as unknown, asConverter(bean, context)]));
      const usual = defaultConverter ?? simpleConverter(context);
      const pick = ({ contentType }: MessageProperties): Converter => byType.get(contentType) ?? usual;
      return new Converter(
        (payload, properties) => pick(properties).toMessage(payload, properties),
        (message) => pick(message.messageProperties).fromMessage(message),
      );
    },
  }),
];
