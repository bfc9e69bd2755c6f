// Between what a frame holds and a message.
import { refused, required } from '../../../config/attribute.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import { beanOf, charset, flag, list, text } from '../../../config/kinds.js';
import { beanWith, hasMethod } from '../../../container/build/methods.js';
import { isPlainObject } from '../../../expression/index.js';
import type { Charset } from '../../../messaging/charset.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { type HeaderValues, mergeHeaders, Message, message } from '../../../messaging/message.js';
import { adopt, after, type MaybePromise } from '../../../messaging/pending.js';
import { isAllowedFromWire } from '../../../messaging/wire.js';

export class Mapper {
  constructor(
    /** A bean that may have `toMessage`, `fromMessage` and `supplyCustomHeaders`. */
    private readonly own?: unknown,
    readonly charset?: Charset,
    readonly contentType?: string,
    readonly applySequence = false,
  ) {}

  /** What every message of a connection has, beyond the standard headers. */
  customHeaders(connection: object): HeaderValues {
    const custom = hasMethod(this.own, 'supplyCustomHeaders') ? this.own.supplyCustomHeaders(connection) : undefined;
    return { ...(custom as HeaderValues | undefined), contentType: this.contentType };
  }

  toMessage(payload: unknown, headers: HeaderValues): MaybePromise<Message> {
    if (!hasMethod(this.own, 'toMessage')) return new Message(payload, headers);
    return after(adopt(this.own.toMessage(payload, { ...headers })), (made) => {
      if (!(made instanceof Message)) return message(made, headers);
      // A peer must not steer its message, nor pass for another connection and so write to that one.
      const allowed = Object.entries(made.shared).filter(([name]) => isAllowedFromWire(name) && !/^ip_/i.test(name));
      return new Message(made.payload, mergeHeaders(headers, Object.fromEntries(allowed)));
    });
  }

  fromMessage(outgoing: Message): MaybePromise<unknown> {
    return hasMethod(this.own, 'fromMessage') ? adopt(this.own.fromMessage(outgoing)) : outgoing.payload;
  }
}

const METHODS = ['toMessage', 'fromMessage', 'supplyCustomHeaders'];

export const mapper = beanOf(
  `a mapper, or a bean with ${METHODS.join(' or ')}`,
  (value): value is object => value instanceof Mapper || METHODS.some((name) => hasMethod(value, name)),
  'Makes messages of what frames hold, and back. By default that is the payload.',
);

const properties = {
  charset: charset('How text is sent; by default UTF-8.'),
  applySequence: flag(
    false,
    'Numbers the messages of a connection. On <tcp-connection-factory>, apply-sequence decides.',
  ),
  addContentTypeHeader: flag(false, 'Gives each message a contentType header.'),
  contentType: text('The value of that header; by default application/octet-stream;charset=UTF-8.'),
  stringToBytes: refused(
    'A built-in framing always takes text as bytes, and your own always gets the payload as it is.',
  ),
  bytesMessageMapper: refused('To send headers, use MessageConvertingTcpMessageMapper with MapJsonSerializer.'),
};

function mapperClass(name: string, summary: string, args: { messageConverter?: ReturnType<typeof beanWith> }): Builtin {
  return builtin(name, {
    summary,
    arguments: args,
    properties,
    create(values) {
      const { contentType = 'application/octet-stream;charset=UTF-8', addContentTypeHeader } = values;
      const header = addContentTypeHeader ? contentType : undefined;
      return new Mapper(values.messageConverter, values.charset, header, values.applySequence);
    },
  });
}

const mapConverter = builtin('MapMessageConverter', {
  summary: 'Turns a message into a map with "payload" and "headers", and back.',
  properties: {
    headerNames: list('The headers that are sent.'),
    filterHeadersInToMessage: flag(false, 'Whether only those headers are read, too.'),
  },
  create: ({ headerNames = [], filterHeadersInToMessage }) => ({
    fromMessage(outgoing: Message) {
      const headers = headerNames.map((name) => [name, outgoing.header(name)] as const);
      return { headers: Object.fromEntries(headers.filter(([, value]) => value != null)), payload: outgoing.payload };
    },
    toMessage(map: unknown) {
      if (!isPlainObject(map) || map.payload == null) throw new IllegalArgumentException('the map has no "payload"');
      const given = Object.entries(isPlainObject(map.headers) ? map.headers : {});
      const kept = filterHeadersInToMessage ? given.filter(([name]) => headerNames.includes(name)) : given;
      return message(map.payload, Object.fromEntries(kept));
    },
  }),
});

export const mapperClasses: readonly Builtin[] = [
  mapperClass('TcpMessageMapper', 'Sends payloads, and gives what arrives the headers of its connection.', {}),
  mapperClass('MessageConvertingTcpMessageMapper', 'Sends and reads whole messages, through a converter.', {
    messageConverter: required(beanWith('toMessage', 'Has toMessage(value, headers) and fromMessage(message).')),
  }),
  mapConverter,
];
