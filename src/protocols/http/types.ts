// Spring's HTTP classes, for `T(…)`, `new` and attributes that take a class name.
import { JavaType } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { HttpEntity, ResponseEntity } from './entity.js';
import { HttpHeaders } from './headers.js';
import { InvalidMediaTypeException, MediaType } from './media-type.js';
import { HttpMethod, METHOD_NAMES } from './method.js';
import { MultiValueMap } from './multi-value-map.js';
import { HttpStatus, namedStatuses } from './status.js';

const HTTP = 'org.springframework.http';
const constant = (text: string): string => text.toUpperCase().replace(/[/+-](X-WWW-|X-)?/g, '_');

const statuses = namedStatuses();

function toStatus(value: unknown): HttpStatus {
  if (typeof value !== 'string' || /^\d+$/.test(value)) return HttpStatus.of(value);
  if (Object.hasOwn(statuses, value)) return statuses[value] as HttpStatus;
  throw new IllegalArgumentException(`"${value}" is not the name of an HTTP status`);
}

const MEDIA_TYPES = `application/atom+xml application/cbor application/x-www-form-urlencoded application/json
  application/x-ndjson application/octet-stream application/pdf application/problem+json application/problem+xml
  application/rss+xml application/xhtml+xml application/xml application/yaml image/gif image/jpeg image/png
  multipart/form-data multipart/mixed multipart/related text/event-stream text/html text/markdown text/plain text/xml`;

const mediaTypes = [
  ['ALL', '*/*'] as const,
  ...MEDIA_TYPES.split(/\s+/).map((text) => [constant(text), text] as const),
];

const HEADER_NAMES = `Accept Accept-Charset Accept-Encoding Accept-Language Allow Authorization Cache-Control
  Content-Disposition Content-Encoding Content-Language Content-Length Content-Type Cookie Date ETag Expires Host If-Match
  If-Modified-Since If-None-Match Last-Modified Location Origin Referer Retry-After Set-Cookie User-Agent Vary
  WWW-Authenticate`;

function toHeaders(given: unknown): HttpHeaders | undefined {
  if (given == null || given instanceof HttpHeaders) return given ?? undefined;
  const entries = given instanceof Map ? [...(given as Map<string, unknown>)] : Object.entries(given);
  return HttpHeaders.fromRaw(entries.flatMap(([name, values]) => [values].flat().flatMap((v) => [name, String(v)])));
}

/** Takes (status), (body, status), (headers, status) or (body, headers, status). */
function newResponseEntity(...args: unknown[]): ResponseEntity {
  const status = toStatus(args.pop());
  const headers = args.length === 2 || args[0] instanceof HttpHeaders ? toHeaders(args.pop()) : undefined;
  return new ResponseEntity(status, args[0], headers);
}

function responseBuilder(status: unknown, headers = new HttpHeaders()): object {
  const builder = {
    header: (name: string, ...values: string[]) => (values.forEach((value) => headers.add(name, value)), builder),
    contentType: (type: unknown) => (headers.set('Content-Type', String(type)), builder),
    body: (body: unknown) => new ResponseEntity(toStatus(status), body, headers),
    build: () => builder.body(null),
  };
  return builder;
}

export const HTTP_TYPES: readonly JavaType[] = [
  ...['HttpStatus', 'HttpStatusCode'].map(
    (name) =>
      new JavaType(`${HTTP}.${name}`, {
        is: (value) => value instanceof HttpStatus,
        convert: toStatus,
        statics: { ...statuses, valueOf: toStatus },
      }),
  ),
  new JavaType(`${HTTP}.HttpMethod`, {
    is: (value) => value instanceof HttpMethod,
    convert: (value) => HttpMethod.of(value),
    statics: {
      ...Object.fromEntries(METHOD_NAMES.map((name) => [name, HttpMethod.of(name)])),
      valueOf: (name: string) => HttpMethod.of(name),
    },
  }),
  new JavaType(`${HTTP}.MediaType`, {
    is: (value) => value instanceof MediaType,
    convert: (value) => MediaType.from(value),
    construct: (type: string, subtype = '*', charset?: { name?: unknown }) =>
      MediaType.parse(`${type}/${subtype}${charset === undefined ? '' : `;charset=${charsetName(charset)}`}`),
    statics: {
      ...Object.fromEntries(mediaTypes.map(([name, text]) => [name, MediaType.parse(text)])),
      ...Object.fromEntries(mediaTypes.map(([name, text]) => [`${name}_VALUE`, text])),
      valueOf: MediaType.parse,
      parseMediaType: MediaType.parse,
    },
  }),
  new JavaType(`${HTTP}.HttpHeaders`, {
    is: (value) => value instanceof HttpHeaders,
    construct: () => new HttpHeaders(),
    // Types are found by simple name, so this one also stands for Spring Integration's class of header names.
    statics: {
      ...Object.fromEntries(HEADER_NAMES.split(/\s+/).map((name) => [constant(name), name])),
      PREFIX: 'http_',
      REQUEST_URL: 'http_requestUrl',
      REQUEST_METHOD: 'http_requestMethod',
      USER_PRINCIPAL: 'http_userPrincipal',
      STATUS_CODE: 'http_statusCode',
    },
  }),
  new JavaType(`${HTTP}.HttpEntity`, {
    is: (value) => value instanceof HttpEntity,
    construct: (body: unknown, headers: unknown) => new HttpEntity(body, toHeaders(headers)),
  }),
  new JavaType(`${HTTP}.ResponseEntity`, {
    is: (value) => value instanceof ResponseEntity,
    construct: newResponseEntity,
    statics: {
      status: (status: unknown) => responseBuilder(status),
      ok: (...body: unknown[]) =>
        body.length === 0 ? responseBuilder(200) : new ResponseEntity(HttpStatus.of(200), body[0]),
      created: (location: unknown) => responseBuilder(201, toHeaders({ Location: location })),
      accepted: () => responseBuilder(202),
      noContent: () => responseBuilder(204),
      badRequest: () => responseBuilder(400),
      notFound: () => responseBuilder(404),
      internalServerError: () => responseBuilder(500),
    },
  }),
  JavaType.of('org.springframework.util.MultiValueMap', MultiValueMap),
  JavaType.of('org.springframework.util.LinkedMultiValueMap', MultiValueMap),
  JavaType.of(InvalidMediaTypeException.javaName, InvalidMediaTypeException),
];

function charsetName(charset: { name?: unknown }): string {
  return typeof charset.name === 'string' ? charset.name : String(charset);
}
