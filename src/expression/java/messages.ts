// Messages, their builders and channels, and the names of headers.
import { MessageChannel, SendRefused } from '../../messaging/channel.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { ErrorMessage, mergeHeaders, Message, NO_HEADERS, setOwn } from '../../messaging/message.js';
import { matchesPattern } from '../../messaging/patterns.js';
import { after, attempt, type MaybePromise } from '../../messaging/pending.js';
import { entriesOf, type JavaMap } from './describe.js';
import type { LibraryClass } from './library.js';
import { mapGet } from './maps.js';
import type { Signatures } from './method-table.js';
import { toText } from './to-text.js';

const SEND_TIMEOUT = -1;

function present(payload: unknown): unknown {
  if (payload == null) throw new IllegalArgumentException('payload must not be null');
  return payload;
}

const headersOf = (map: JavaMap | null): Record<string, unknown> =>
  Object.fromEntries(entriesOf(map ?? {}).map(([name, value]) => [toText(name), value]));

class MessageBuilder {
  readonly headers: Record<string, unknown>;
  /** Spring gives back the very same message if nothing was changed. */
  #unchanged: Message | undefined;

  constructor(
    readonly payload: unknown,
    source?: Message,
  ) {
    this.headers = { ...source?.shared };
    this.#unchanged = source;
  }

  set(name: string, value: unknown): this {
    if (name === 'id' || name === 'timestamp') throw new IllegalArgumentException(`'${name}' header is read-only`);
    if (mapGet(this.headers, name) !== value) this.#unchanged = undefined;
    if (value == null) delete this.headers[name];
    else setOwn(this.headers, name, value);
    return this;
  }

  copy(map: JavaMap | null, overwrite: boolean): this {
    for (const [name, value] of Object.entries(headersOf(map))) {
      if (name !== 'id' && name !== 'timestamp' && (overwrite || !Object.hasOwn(this.headers, name)))
        this.set(name, value);
    }
    return this;
  }

  build(): Message {
    const Kind = this.payload instanceof Error ? ErrorMessage : Message;
    return this.#unchanged ?? new Kind(this.payload, { ...this.headers });
  }
}

const STANDARD = {
  ...{ CORRELATION_ID: 'correlationId', EXPIRATION_DATE: 'expirationDate', PRIORITY: 'priority' },
  ...{ SEQUENCE_NUMBER: 'sequenceNumber', SEQUENCE_SIZE: 'sequenceSize', SEQUENCE_DETAILS: 'sequenceDetails' },
  ...{ ROUTING_SLIP: 'routingSlip', DUPLICATE_MESSAGE: 'duplicateMessage', CLOSEABLE_RESOURCE: 'closeableResource' },
  ...{
    DELIVERY_ATTEMPT: 'deliveryAttempt',
    ACKNOWLEDGMENT_CALLBACK: 'acknowledgmentCallback',
    SOURCE_DATA: 'sourceData',
  },
};

const SETTERS = {
  'setCorrelationId(Object)': 'correlationId',
  'setSequenceNumber(int)': 'sequenceNumber',
  'setSequenceSize(int)': 'sequenceSize',
  'setPriority(int)': 'priority',
  'setExpirationDate(long)': 'expirationDate',
  'setReplyChannel|setReplyChannelName(Object)': 'replyChannel',
  'setErrorChannel|setErrorChannelName(Object)': 'errorChannel',
};

const BUILDER: Signatures = {
  ...Object.fromEntries(
    Object.entries(SETTERS).map(([signature, name]) => [
      signature,
      (self: MessageBuilder, value: unknown) => self.set(name, value),
    ]),
  ),
  'setExpirationDate(Date)': (self: MessageBuilder, date: Date) => self.set('expirationDate', date.getTime()),
  'setHeader(String,Object)': (self: MessageBuilder, name: string, value: unknown) => self.set(name, value),
  'setHeaderIfAbsent(String,Object)': (self: MessageBuilder, name: string, value: unknown) =>
    Object.hasOwn(self.headers, name) ? self : self.set(name, value),
  'removeHeader(String)': (self: MessageBuilder, name: string) => self.copy({ [name]: null }, true),
  'removeHeaders(String...)': (self: MessageBuilder, patterns: string[]) =>
    Object.keys(self.headers)
      .filter((name) => patterns.some((pattern) => matchesPattern(pattern, name)))
      .reduce((builder, name) => builder.set(name, null), self),
  'copyHeaders(Map?)': (self: MessageBuilder, map: JavaMap | null) => self.copy(map, true),
  'copyHeadersIfAbsent(Map?)': (self: MessageBuilder, map: JavaMap | null) => self.copy(map, false),
  'getPayload()': (self: MessageBuilder) => self.payload,
  'getHeaders()': (self: MessageBuilder) => ({ ...self.headers }),
  'build()': (self: MessageBuilder) => self.build(),
};

const make =
  (Kind: typeof Message<unknown>) =>
  (payload: unknown, headers: JavaMap | null = null) =>
    new Kind(present(payload), mergeHeaders(NO_HEADERS, headersOf(headers)));

function send(
  channel: MessageChannel,
  message: Message,
  timeout: number | bigint = SEND_TIMEOUT,
): MaybePromise<boolean> {
  return attempt(
    () => after(channel.send(message, Number(timeout)), () => true),
    (error) => {
      if (SendRefused.by(channel, error)) return false;
      throw error;
    },
  );
}

export const MESSAGES: LibraryClass[] = [
  {
    names: [
      'org.springframework.messaging.support.GenericMessage',
      'org.springframework.integration.message.GenericMessage',
    ],
    classes: [Message],
    statics: { 'new(Object)': make(Message), 'new(Object,Map?)': make(Message) },
    methods: { 'getPayload()': (self: Message) => self.payload, 'getHeaders()': (self: Message) => self.headers },
  },
  {
    names: ['org.springframework.messaging.Message', 'org.springframework.integration.Message'],
    is: (value) => value instanceof Message,
  },
  {
    names: [
      'org.springframework.messaging.support.ErrorMessage',
      'org.springframework.integration.message.ErrorMessage',
    ],
    classes: [ErrorMessage],
    statics: { 'new(Throwable)': make(ErrorMessage), 'new(Throwable,Map?)': make(ErrorMessage) },
    methods: { 'getOriginalMessage()': (self: ErrorMessage) => self.originalMessage },
  },
  {
    names: [
      'org.springframework.integration.support.MessageBuilder',
      'org.springframework.messaging.support.MessageBuilder',
    ],
    classes: [MessageBuilder],
    statics: {
      'withPayload(Object)': (payload: unknown) => new MessageBuilder(present(payload)),
      'fromMessage(Message)': (message: Message) => new MessageBuilder(message.payload, message),
      'createMessage(Object,Map)': make(Message),
    },
    methods: BUILDER,
  },
  {
    names: ['org.springframework.messaging.MessageChannel', 'org.springframework.integration.MessageChannel'],
    classes: [MessageChannel],
    methods: {
      'send(Message)': send,
      'send(Message,long)': send,
      'getComponentName|getBeanName()': (self: MessageChannel) => self.name,
    },
  },
  { names: ['org.springframework.integration.IntegrationMessageHeaderAccessor'], fields: STANDARD },
];

/** Spring's endpoints take a builder, or a list of them, in place of the messages. */
export function built(value: unknown): unknown {
  if (value instanceof MessageBuilder) return value.build();
  return Array.isArray(value) && value[0] instanceof MessageBuilder ? value.map(built) : value;
}
