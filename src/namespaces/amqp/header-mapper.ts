// Message headers to and from the properties of an AMQP message.
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, list } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { JavaType, toText } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import type { Message } from '../../messaging/message.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import { headerMatcher } from '../../protocols/header-patterns.js';
import { redeem } from '../../protocols/serialized.js';
import type { MessageProperties } from './amqp-message.js';
import type { Table } from './field-table.js';

type Direction = 'Request' | 'Reply';

export interface HeaderMapper {
  toHeaders(properties: MessageProperties, direction: Direction): Table;
  fromHeaders(message: Message, properties: MessageProperties, direction: Direction): void;
}

const PREFIX = 'amqp_';
const JSON_IDS = ['__TypeId__', '__ContentTypeId__', '__KeyTypeId__'];
export const DELIVERY_TIME = 'x-opt-delivery-time';
const TOKENS = ['replyChannel', 'errorChannel'];
const TEXTS = ['appId', 'contentEncoding', 'correlationId', 'expiration', 'messageId', 'replyTo', 'type'] as const;
const RECEIVED = [
  'clusterId',
  'deliveryTag',
  'messageCount',
  'receivedDeliveryMode',
  'receivedExchange',
  'receivedRoutingKey',
  'redelivered',
  'timestamp',
] as const;
const REPLY_STATE = {
  amqp_springReplyCorrelation: 'spring_reply_correlation',
  amqp_springReplyToStack: 'spring_reply_to',
};

const STANDARD_NAMES = [
  ...[...TEXTS, ...RECEIVED, 'contentLength', 'delay', 'deliveryMode', 'userId'].map((name) => PREFIX + name),
  ...JSON_IDS.map((name) => `json${name}`),
  ...Object.keys(REPLY_STATE),
  'contentType',
  DELIVERY_TIME,
];
const STANDARD = { prefix: PREFIX, request: STANDARD_NAMES, reply: STANDARD_NAMES };

/** What the broker adds must not go back to it, where it would be taken as an instruction. */
const OUTGOING = ['!x-*', '*'];
/** As in Spring, anyone who can send to a queue sets only the standard headers, unless the endpoint names others. */
const REQUESTS = ['STANDARD_REQUEST_HEADERS'];
const REPLIES = ['*'];

type Setter = (properties: MessageProperties, value: unknown) => void;

const textSetter =
  (key: (typeof TEXTS)[number] | 'userId' | 'contentType'): Setter =>
  (properties, value) => {
    if (value !== '') properties[key] = toText(value);
  };

/** By the name of the header. Any other with the prefix stays behind. */
const SETTERS = new Map<string, Setter>([
  ...[...TEXTS, 'userId' as const].map((key) => [PREFIX + key, textSetter(key)] as const),
  ...Object.entries(REPLY_STATE).map(([name, key]): [string, Setter] => [
    name,
    (to, value) => to.setHeader(key, value),
  ]),
  ['contentType', textSetter('contentType')],
  ['amqp_delay', (to, value) => setDelay(to, value)],
  [
    'amqp_deliveryMode',
    (to, value) => (to.deliveryMode = /^(NON_PERSISTENT|1)$/.test(toText(value)) ? 'NON_PERSISTENT' : 'PERSISTENT'),
  ],
  ['amqp_retryCount', (to, value) => typeof value === 'number' && (to.retryCount = value)],
  ['amqp_timestamp', (to, value) => value instanceof Date && (to.timestamp = value)],
]);

export function setDelay(properties: MessageProperties, delay: unknown): void {
  if (delay != null && Number(delay) >= 0) properties.setHeader('x-delay', BigInt(Math.trunc(Number(delay))));
}

/** The bean: its patterns. */
class Patterns {
  constructor(
    readonly request: readonly string[],
    readonly reply: readonly string[],
  ) {}
}

function byPatterns({ request, reply }: Patterns, { runtime }: BuildContext): HeaderMapper {
  const matchers = { Request: headerMatcher(request, STANDARD, TOKENS), Reply: headerMatcher(reply, STANDARD, TOKENS) };
  const copied = (matches: (name: string) => boolean): (readonly [string, keyof MessageProperties])[] =>
    [...TEXTS, ...RECEIVED, 'receivedUserId' as const, 'retryCount' as const, 'contentType' as const]
      .map((key) => [key === 'contentType' ? key : PREFIX + key, key] as const)
      .filter(([name]) => matches(name));
  const standard = { Request: copied(matchers.Request), Reply: copied(matchers.Reply) };
  return {
    toHeaders(properties, direction) {
      const matches = matchers[direction];
      const headers: Table = {};
      for (const [name, key] of standard[direction]) {
        const value = properties[key];
        if (value === undefined || (value === '' && key !== 'receivedExchange')) continue;
        if (key !== 'messageCount' || value !== 0) headers[name] = value;
      }
      if (properties.priority > 0 && matches('priority')) headers.priority = properties.priority;
      for (const name in properties.headers) {
        const value = properties.headers[name];
        if (JSON_IDS.includes(name) && typeof value === 'string' && matches(`json${name}`))
          headers[`json${name}`] = value;
        if (value == null || !matches(name) || isTheBrokers(name)) continue;
        if (!TOKENS.includes(name) || redeem(value, runtime) !== undefined) headers[name] = value;
      }
      if (direction === 'Request' && properties.consumerTag !== undefined)
        headers.amqp_consumerTag = properties.consumerTag;
      if (direction === 'Request' && properties.consumerQueue !== undefined)
        headers.amqp_consumerQueue = properties.consumerQueue;
      return headers;
    },
    fromHeaders(message, properties, direction) {
      const matches = matchers[direction];
      const { shared } = message;
      const isTyped = properties.headers.__TypeId__ !== undefined;
      for (const name in shared) {
        const value = shared[name];
        if (value == null || !matches(name) || value instanceof MessageChannel) continue;
        const set = SETTERS.get(name);
        if (set !== undefined) set(properties, value);
        else if (name.startsWith('json')) {
          const id = name.slice(4);
          if (!isTyped && JSON_IDS.includes(id))
            properties.headers[id] = value instanceof JavaType ? value.name : toText(value);
        } else if (!name.startsWith(PREFIX) && !Object.hasOwn(properties.headers, name)) {
          properties.headers[name] = value;
          if (name === 'priority' && typeof value === 'number')
            properties.priority = Math.min(Math.max(value | 0, 0), 255);
        }
      }
      const due = shared[DELIVERY_TIME];
      if (typeof due === 'number' || due instanceof Date)
        properties.setHeader(DELIVERY_TIME, BigInt(Math.trunc(Number(due))));
      properties.messageId ??= message.id;
      properties.timestamp ??= new Date(message.header('timestamp') as number);
    },
  };
}

/** A sender must not pass itself off as another user, or have another message acknowledged. */
const isTheBrokers = (name: string): boolean => /^amqp_(receivedUserId|deliveryTag|channel)$/.test(name);

const METHODS = ['toHeadersFromRequest', 'toHeadersFromReply', 'fromHeadersToRequest', 'fromHeadersToReply'];

/** The user's has any of Spring's four methods; the usual mapping stands in for one that it lacks. */
function byBean(bean: object, usual: HeaderMapper): HeaderMapper {
  return {
    toHeaders(properties, direction) {
      const method = `toHeadersFrom${direction}` as const;
      if (!hasMethod(bean, method)) return usual.toHeaders(properties, direction);
      const given = bean[method](properties) ?? {};
      const entries = given instanceof Map ? [...(given as Map<string, unknown>)] : Object.entries(given);
      const isKept = ([name, value]: [string, unknown]): boolean =>
        value != null && isAllowedFromWire(name) && name !== 'id' && name !== 'timestamp';
      return Object.fromEntries(entries.filter(isKept));
    },
    fromHeaders(message, properties, direction) {
      const method = `fromHeadersTo${direction}` as const;
      if (hasMethod(bean, method)) bean[method](message.headers, properties);
      else usual.fromHeaders(message, properties, direction);
    },
  };
}

export function mapperBean(summary: string): Attribute<object | undefined> {
  const fits = (value: unknown): value is object =>
    value instanceof Patterns || METHODS.some((name) => hasMethod(value, name));
  return beanOf('an AMQP header mapper', fits, summary);
}

/** Empty means none, not the default. */
const patterns = (summary: string): Attribute<string[] | undefined> => ({ ...list(summary), verbatim: true });

export const requestMapping = {
  'header-mapper': mapperBean('Maps headers, in place of the patterns.'),
  'mapped-request-headers': patterns(
    'Patterns for the headers of requests. By default, only the standard ones come in, and all but x-* go out.',
  ),
};
export const replyMapping = {
  'mapped-reply-headers': patterns('Patterns for the headers of replies; by default all, but no x-* is sent.'),
};

export const MAPPING_CONFLICTS = [
  ['header-mapper', 'mapped-request-headers'],
  ['header-mapper', 'mapped-reply-headers'],
];

export interface Mapping {
  readonly 'header-mapper'?: object | undefined;
  readonly 'mapped-request-headers'?: string[] | undefined;
  readonly 'mapped-reply-headers'?: string[] | undefined;
}

type Side = 'inbound' | 'outbound';

function patternsOf(side: Side, request: string[] | undefined, reply: string[] | undefined): Patterns {
  return side === 'inbound'
    ? new Patterns(request ?? REQUESTS, reply ?? OUTGOING)
    : new Patterns(request ?? OUTGOING, reply ?? REPLIES);
}

export function headerMapper(side: Side, values: Mapping, context: BuildContext): HeaderMapper {
  const bean = values['header-mapper'];
  if (bean instanceof Patterns) return byPatterns(bean, context);
  const listed = byPatterns(
    patternsOf(side, values['mapped-request-headers'], values['mapped-reply-headers']),
    context,
  );
  return bean === undefined ? listed : byBean(bean, listed);
}

const names = {
  requestHeaderNames: requestMapping['mapped-request-headers'],
  replyHeaderNames: replyMapping['mapped-reply-headers'],
};

export const headerMapperClass = builtin('DefaultAmqpHeaderMapper', {
  summary: 'Maps the headers that its patterns name; by default, the standard ones.',
  properties: names,
  factories: (['inbound', 'outbound'] as const).map((side) =>
    builtin(`${side}Mapper`, {
      summary: `The mapper that ${side} endpoints have by default.`,
      properties: names,
      create: (values) => patternsOf(side, values.requestHeaderNames, values.replyHeaderNames),
    }),
  ),
  create: ({ requestHeaderNames, replyHeaderNames }) =>
    new Patterns(requestHeaderNames ?? ['STANDARD_REQUEST_HEADERS'], replyHeaderNames ?? ['STANDARD_REPLY_HEADERS']),
});
