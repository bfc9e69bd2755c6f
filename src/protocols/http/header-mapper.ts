// Which HTTP headers become message headers, and the other way round.
import type { Attribute } from '../../config/attribute.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { beanOf, list, text } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { toText } from '../../expression/index.js';
import type { HeaderValues } from '../../messaging/message.js';
import { matchesPattern } from '../../messaging/patterns.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import { JOINED, READERS, WRITERS } from './header-values.js';
import { HttpHeaders, type RawHeaders } from './headers.js';
import { memoize } from './memoize.js';

export const REQUEST_HEADERS = 'HTTP_REQUEST_HEADERS';
export const RESPONSE_HEADERS = 'HTTP_RESPONSE_HEADERS';

const names = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));
const BOTH_WAYS = 'accept-ranges cache-control connection content-length content-type date pragma via warning';
const STANDARD = new Map([
  [
    REQUEST_HEADERS,
    names(`${BOTH_WAYS} accept accept-charset accept-encoding accept-language authorization cookie expect from host
      if-match if-modified-since if-none-match if-range if-unmodified-since max-forwards proxy-authorization range
      referer te upgrade user-agent`),
  ],
  [
    RESPONSE_HEADERS,
    names(`${BOTH_WAYS} age allow content-disposition content-encoding content-language content-location content-md5
      content-range etag expires last-modified location proxy-authenticate refresh retry-after server set-cookie trailer
      transfer-encoding vary www-authenticate`),
  ],
]);
const FRAMING = names('connection content-length keep-alive proxy-connection te trailer transfer-encoding upgrade');

/** Whether a header describes one connection or one body's framing, and so must never be copied to another. */
export const isFraming = (name: string): boolean => FRAMING.has(name.toLowerCase());

export interface HeaderMapper {
  /** @throws InvalidMediaTypeException */
  toHeaders(raw: readonly string[]): Record<string, unknown>;
  /** Leaves out framing and hop-by-hop headers. `contentType` becomes `Content-Type`. */
  fromHeaders(headers: HeaderValues): RawHeaders;
}

export interface HeaderNames {
  /** Patterns for the headers that come from the wire. */
  readonly inbound: readonly string[];
  /** Patterns for the headers that go to the wire. */
  readonly outbound: readonly string[];
  /** Put before the name of each header that goes out and is not a standard one. */
  readonly prefix?: string | undefined;
  readonly excluded?: readonly string[] | undefined;
}

/** Only the server says who is calling. */
export const isMappable = (name: string): boolean =>
  isAllowedFromWire(name) && !/^(id|timestamp)$/.test(name) && !/^http_userPrincipal$/i.test(name);

/** What may be kept of the map or object that a user's mapper made of a peer's headers. */
export function mappableOf(given: unknown): Record<string, unknown> {
  const entries = given instanceof Map ? [...(given as Map<string, unknown>)] : Object.entries(given ?? {});
  return Object.fromEntries(entries.filter(([name, value]) => value != null && isMappable(name)));
}

const matches = (patterns: readonly string[], lower: string): boolean =>
  patterns.some((pattern) => STANDARD.get(pattern)?.has(lower) ?? matchesPattern(pattern.toLowerCase(), lower));

export class DefaultHttpHeaderMapper implements HeaderMapper {
  constructor(private readonly names: HeaderNames) {}

  readonly #incoming = memoize((name) => {
    const lower = name.toLowerCase();
    if (!matches(this.names.inbound, lower) || !isMappable(name)) return null;
    return { key: lower === 'content-type' ? 'contentType' : name, read: READERS.get(lower), joins: JOINED.has(lower) };
  });

  readonly #outgoing = memoize((key) => {
    const { outbound, prefix = '', excluded = [] } = this.names;
    const lower = key.toLowerCase();
    if (lower === 'contenttype') return { name: 'Content-Type', write: WRITERS.get('content-type') };
    if (!matches(outbound, lower) || isFraming(key) || !isAllowedFromWire(key)) return null;
    if (excluded.some((each) => each.toLowerCase() === lower)) return null;
    if (lower === 'content-type') return { name: 'Content-Type', write: toText };
    const bare = matches([...STANDARD.keys()], lower) || lower.startsWith(prefix.toLowerCase());
    return { name: bare ? key : prefix + key, write: WRITERS.get(lower) };
  });

  toHeaders(raw: readonly string[]): Record<string, unknown> {
    const headers: Record<string, unknown> = {};
    for (let at = 0; at < raw.length; at += 2) {
      const rule = this.#incoming(raw[at] as string);
      if (rule === null) continue;
      const { key, read } = rule;
      let value: unknown = raw[at + 1];
      if (Object.hasOwn(headers, key)) {
        const earlier = [headers[key]].flat();
        if (read === undefined) value = [...earlier, value];
        else if (rule.joins) value = `${earlier.join(', ')}, ${value as string}`;
        else continue;
      }
      if (read !== undefined) value = read(value as string);
      if (Array.isArray(value)) value = value.length > 1 ? [...(value as unknown[])] : value[0];
      if (value !== undefined) headers[key] = value;
    }
    return headers;
  }

  fromHeaders(headers: HeaderValues): RawHeaders {
    const raw: RawHeaders = [];
    let typeAt = -1;
    for (const key in headers) {
      const rule = this.#outgoing(key);
      if (rule === null) continue;
      const value = headers[key];
      if (rule.name === 'Content-Type') {
        // Of `contentType` and `Content-Type`, the one that was set later wins.
        if (typeAt < 0) typeAt = raw.push(rule.name, '') - 1;
        raw[typeAt] = (rule.write ?? toText)(value);
      } else if (rule.write !== undefined) raw.push(rule.name, rule.write(value));
      else if (!Array.isArray(value) && !(value instanceof Set)) raw.push(rule.name, toText(value));
      else for (const each of value) raw.push(rule.name, toText(each));
    }
    return raw;
  }
}

/** Takes the built-in mapper, or a bean with `toHeaders(httpHeaders)` and `fromHeaders(headers, httpHeaders)`. */
export function asHeaderMapper(bean: object): HeaderMapper {
  if (bean instanceof DefaultHttpHeaderMapper) return bean;
  return {
    toHeaders: (raw) => (hasMethod(bean, 'toHeaders') ? mappableOf(bean.toHeaders(HttpHeaders.fromRaw(raw))) : {}),
    fromHeaders(headers) {
      const target = new HttpHeaders();
      if (hasMethod(bean, 'fromHeaders')) bean.fromHeaders(headers, target);
      for (const name of FRAMING) target.delete(name);
      return target.toRaw();
    },
  };
}

export function headerMapperBean(summary: string): Attribute<object | undefined> {
  const is = (value: unknown): value is object => hasMethod(value, 'toHeaders') || hasMethod(value, 'fromHeaders');
  return beanOf('a header mapper', is, summary);
}

function mapperClass(name: string, summary: string, defaults: HeaderNames, factories?: Builtin[]): Builtin {
  return builtin(name, {
    summary,
    factories,
    properties: {
      inboundHeaderNames: list('Patterns for the HTTP headers that become message headers.'),
      outboundHeaderNames: list('Patterns for the message headers that become HTTP headers.'),
      userDefinedHeaderPrefix: text('Put before the name of each outgoing header that is not a standard one.'),
      excludedOutboundStandardRequestHeaderNames: list('Standard headers to leave out of requests.'),
      excludedInboundStandardResponseHeaderNames: list('Standard headers to leave out of responses.'),
    },
    create: (values) =>
      new DefaultHttpHeaderMapper({
        inbound: values.inboundHeaderNames ?? defaults.inbound,
        outbound: values.outboundHeaderNames ?? defaults.outbound,
        prefix: values.userDefinedHeaderPrefix,
        excluded: [
          ...(values.excludedOutboundStandardRequestHeaderNames ?? []),
          ...(values.excludedInboundStandardResponseHeaderNames ?? []),
        ],
      }),
  });
}

export const headerMapperClass = mapperClass(
  'DefaultHttpHeaderMapper',
  'Maps the headers that its patterns name.',
  { inbound: [], outbound: [] },
  [
    mapperClass('inboundMapper', 'Maps the standard headers, for an inbound endpoint.', {
      inbound: [REQUEST_HEADERS],
      outbound: [RESPONSE_HEADERS],
    }),
    mapperClass('outboundMapper', 'Maps the standard headers, for an outbound endpoint.', {
      inbound: [RESPONSE_HEADERS],
      outbound: [REQUEST_HEADERS],
    }),
  ],
);
