// From a reply message to a response.
import { Message } from '../../../messaging/message.js';
import { after, type Pending } from '../../../messaging/pending.js';
import { isStream } from '../../../messaging/streams.js';
import { type Converter, type Encoded } from '../converters.js';
import { ResponseEntity } from '../entity.js';
import { type HeaderMapper, isFraming } from '../header-mapper.js';
import { parseHttpDate } from '../header-values.js';
import { firstHeader, indexOfHeader, type RawHeaders } from '../headers.js';
import {
  ALL,
  APPLICATION_ANY_JSON,
  APPLICATION_JSON,
  APPLICATION_JSONL,
  APPLICATION_NDJSON,
  APPLICATION_OCTET_STREAM,
  byPreference,
  MediaType,
  splitOutsideQuotes,
  TEXT_EVENT_STREAM,
  TEXT_PLAIN,
} from '../media-type.js';
import { HttpStatus } from '../status.js';
import type { Call } from './call.js';
import { acceptable } from './mapping.js';
import { orAny, resolveTypes, type TypeResolver } from './negotiation.js';
import { Refusal } from './refusal.js';
import { RequestEntity } from './request-entity.js';
import { streamOf } from './stream-in.js';
import { abandon, isByteStream, sendStream } from './stream-out.js';

export interface Writing {
  readonly reactive: boolean;
  readonly mapper: HeaderMapper;
  /** The mapper is the user's, and so is shown `id` and `timestamp` too. */
  readonly wholeHeaders: boolean;
  readonly converters: readonly Converter[];
  /** What the endpoint's mapping says it produces. */
  readonly producible: readonly MediaType[];
  readonly resolver: TypeResolver | undefined;
}

const ANY = [ALL];
export const WEBFLUX_JSON = [APPLICATION_JSON, APPLICATION_ANY_JSON, APPLICATION_NDJSON, APPLICATION_JSONL];
const ANY_VALUE = [...WEBFLUX_JSON, TEXT_EVENT_STREAM];
const ANY_TEXT = [TEXT_PLAIN.withCharset('UTF-8'), TEXT_EVENT_STREAM, ALL];
const ANY_BYTES = [...ANY_VALUE, ALL];
const BYTE_STREAM = [APPLICATION_OCTET_STREAM, ALL];

/** @param content The reply's payload, or what stands for it. */
export function sendReply(call: Call, writing: Writing, reply: Message, content: unknown): Pending {
  const body: unknown = content instanceof ResponseEntity ? content.body : content;
  try {
    const headers = writing.mapper.fromHeaders(writing.wholeHeaders ? reply.headers : reply.shared);
    const named = reply.shared.http_statusCode;
    let status = named === undefined ? 200 : HttpStatus.of(named).code;
    if (content instanceof HttpStatus) return call.send(content.code, headers);
    if (content instanceof ResponseEntity) {
      if (named === undefined || !writing.reactive) status = content.statusCode.code;
      for (const [name, values] of content.headers) {
        if (isFraming(name) || indexOfHeader(headers, name.toLowerCase()) >= 0) continue;
        for (const value of values) headers.push(name, String(value));
      }
      if (writing.reactive && status === 200 && isFresh(call, content)) status = 304;
    }
    if (status === 304) takeContentType(headers);
    if (body !== null && status !== 304) return sendBody(call, writing, status, headers, body);
    if (isStream<unknown>(body)) abandon(call, body);
    return call.send(status, headers);
  } catch (error) {
    if (isStream<unknown>(body)) abandon(call, body);
    throw error;
  }
}

/** The Content-Type that the reply has named, which is put back once the body is encoded. */
function takeContentType(headers: RawHeaders): MediaType | undefined {
  const at = indexOfHeader(headers, 'content-type');
  if (at < 0) return undefined;
  const text = headers[at + 1] as string;
  if (at === headers.length - 2) headers.length = at;
  else headers.splice(at, 2);
  return MediaType.parse(text);
}

function sendBody(call: Call, writing: Writing, status: number, headers: RawHeaders, body: unknown): Pending {
  const declared = takeContentType(headers);
  const send = ({ contentType, body: bytes }: Encoded): void => {
    headers.push('Content-Type', contentType.toString());
    call.send(status, headers, bytes);
  };
  const streams = isStream<unknown>(body);
  let wanted = call.accept.length === 0 ? ANY : call.accept;
  if (writing.reactive || streams) {
    const asked = writing.resolver ? orAny(resolveTypes(writing.resolver, new RequestEntity(call))) : acceptable(call);
    const best = negotiate(
      asked,
      writing.producible.length > 0 ? writing.producible : producibleFor(body, writing),
      declared,
    );
    const type = TEXT_EVENT_STREAM.includes(best) ? best : (declared ?? best);
    if (streams || TEXT_EVENT_STREAM.includes(type)) {
      const labelled = type.type === 'text' && !type.charset && !isByteStream(body) ? type.withCharset('UTF-8') : type;
      headers.push('Content-Type', labelled.toString());
      return sendStream(call, status, headers, labelled, streams ? body : streamOf([body]));
    }
    wanted = [best];
  }
  for (const converter of writing.converters) {
    for (const type of wanted) {
      if (converter.canWrite(body, type)) return after(converter.write(body, type, declared), send);
    }
  }
  throw new Refusal(500, `The reply cannot be written as ${wanted.join(' or ')}.`);
}

function producibleFor(body: unknown, { converters }: Writing): readonly MediaType[] {
  if (typeof body === 'string') return ANY_TEXT;
  if (body instanceof Uint8Array) return ANY_BYTES;
  if (isStream<unknown>(body)) return isByteStream(body) ? BYTE_STREAM : ANY_VALUE;
  return [...converters.flatMap((each) => (each.canWrite(body) ? each.mediaTypes : [])), TEXT_EVENT_STREAM];
}

/** The best type that the client accepts and the endpoint can produce. */
function negotiate(
  asked: readonly MediaType[],
  producible: readonly MediaType[],
  declared: MediaType | undefined,
): MediaType {
  const offers = declared === undefined ? producible : [...producible, declared];
  const wanted = asked.filter((type) => type.qualityValue > 0);
  for (const accepted of wanted) {
    const fitting = offers
      .filter((offer) => offer.isCompatibleWith(accepted))
      .map((offer) => (byPreference(offer, accepted.without('q')) < 0 ? offer : accepted.without('q')));
    const best = fitting.find((type) => type.isConcrete());
    if (best !== undefined) return best;
  }
  throw new Refusal(406, 'The reply cannot be written as any accepted media type.', ['Accept', producible.join(', ')]);
}

/** Whether the client's copy is still good, by entity tag, else by date. */
function isFresh({ method, request }: Call, { headers }: ResponseEntity): boolean {
  if (method !== 'GET' && method !== 'HEAD') return false;
  const strong = (tag: string): string => tag.replace(/^W\//, '').replaceAll('"', '');
  const [tags, tag] = [request.headers['if-none-match'], headers.getETag()];
  if (tags !== undefined) return tag !== null && splitOutsideQuotes(tags, ',').map(strong).includes(strong(tag));
  const since = parseHttpDate(firstHeader(request.rawHeaders, 'if-modified-since') ?? '');
  return (parseHttpDate(headers.getFirst('last-modified') ?? '') ?? Infinity) <= (since ?? -Infinity);
}

/** What the endpoint itself answers, as if a flow had. */
export const ownReply = (status: unknown, text: string): Message => new Message(text, { http_statusCode: status });
