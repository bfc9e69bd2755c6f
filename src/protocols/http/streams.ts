// Bodies that are a sequence of items: server-sent events, NDJSON, a JSON array, lines or bytes. Nothing is read ahead.
import { bind } from '../../container/build/binding.js';
import { JavaType } from '../../expression/index.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { IOException } from '../../messaging/exceptions.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { ChunkDecoder } from '../text/decoder.js';
import { LineCutter } from '../text/lines.js';
import { BYTES, STRING } from './converters.js';
import { isJson, isJsonLines, type MediaType, TEXT_EVENT_STREAM } from './media-type.js';
import { formatEvent, ServerSentEvent } from './server-sent-event.js';

export const SERVER_SENT_EVENT = JavaType.of('org.springframework.http.codec.ServerSentEvent', ServerSentEvent);

/** Text and bytes go as they are, unless they are events; anything else is JSON. */
export async function* encodeItems(items: AsyncIterable<unknown>, type?: MediaType): AsyncGenerator<Uint8Array> {
  const { encode } = type?.charset ?? UTF_8;
  const isEvents = type !== undefined && TEXT_EVENT_STREAM.includes(type);
  const isLines = type !== undefined && isJsonLines(type);
  let before = '[';
  let empty = true;
  for await (const item of items) {
    empty = false;
    if (item instanceof Uint8Array) yield item;
    else if (isEvents) yield encode(formatEvent(item));
    else if (typeof item === 'string') yield encode(item);
    else if (isLines) yield encode(`${stringifyJson(item)}\n`);
    else {
      yield encode(before + stringifyJson(item));
      before = ',';
    }
  }
  if (before === ',') yield encode(']');
  else if (empty && !isLines && type !== undefined && isJson(type)) yield encode('[]');
}

/** @param limit The longest item, in characters. */
export function decodeItems(
  chunks: AsyncIterable<Buffer>,
  contentType: MediaType | undefined,
  type: JavaType,
  limit: number,
): AsyncIterable<unknown> {
  if (type.name === BYTES.name) return chunks;
  const text = decoded(chunks, contentType?.charset);
  if (contentType !== undefined && TEXT_EVENT_STREAM.includes(contentType)) return events(text, type, limit);
  return type.name === STRING.name ? lines(text, limit) : jsonItems(text, type, limit);
}

export class ItemTooLargeException extends IOException {}

function checkSize(size: number, limit: number): void {
  if (size > limit) throw new ItemTooLargeException(`an item of the stream is larger than ${limit} bytes`);
}

async function* decoded(chunks: AsyncIterable<Buffer>, charset: Charset | undefined): AsyncGenerator<string> {
  const decoder = new ChunkDecoder(charset);
  const sound = (text: string): string => {
    if (decoder.sound) return text;
    throw new IOException(`the stream is not valid ${(charset ?? UTF_8).name}`);
  };
  for await (const chunk of chunks) yield sound(decoder.decode(chunk));
  yield sound(decoder.decode(Buffer.alloc(0), true));
}

async function* lines(pieces: AsyncIterable<string>, limit: number): AsyncGenerator<string> {
  const cutter = new LineCutter();
  let held = 0;
  for await (const piece of pieces) {
    const whole = cutter.cut(piece);
    held = whole.length === 0 ? held + piece.length : 0;
    checkSize(held, limit);
    yield* whole;
  }
  yield* cutter.cut('', true);
}

/** An event that the end of the stream cuts off is not an event. */
async function* events(pieces: AsyncIterable<string>, type: JavaType, limit: number): AsyncGenerator<unknown> {
  const whole = type.name === SERVER_SENT_EVENT.name;
  let event = new ServerSentEvent();
  let size = 0;
  const joined = (earlier: unknown, text: string): string =>
    earlier === null ? text : `${earlier as string}\n${text}`;
  for await (const line of lines(pieces, limit)) {
    if (line !== '') {
      checkSize((size += line.length), limit);
      const [, name, value = ''] = /^([^:]*):? ?(.*)$/s.exec(line) ?? [];
      if (name === 'data') event.data = joined(event.data, value);
      else if (name === '') event.comment = joined(event.comment, value);
      else if (name === 'id' || name === 'event') event[name] = value;
      else if (name === 'retry' && /^\d+$/.test(value)) event.retry = Number(value);
      continue;
    }
    if (whole && size > 0) yield event;
    else if (typeof event.data === 'string') {
      yield type.name === STRING.name ? event.data : bind(parseJson(event.data), type);
    }
    event = new ServerSentEvent();
    size = 0;
  }
}

/** Gives each of a run of JSON values, and for one that is an array each of its items. */
async function* jsonItems(pieces: AsyncIterable<string>, type: JavaType, limit: number): AsyncGenerator<unknown> {
  const splitsArrays = !type.is([]) || type.is('');
  let item = '';
  let depth = 0;
  let inArray = false;
  let inString = false;
  let escaped = false;
  function* finish(): Generator<unknown> {
    const value = item.trim() === '' ? null : parseJson(item);
    item = '';
    if (value !== null) yield bind(value, type);
  }
  for await (const piece of pieces) {
    let from = 0;
    for (let at = 0; at < piece.length; at++) {
      const next = piece[at] as string;
      if (inString) {
        inString = escaped || next !== '"';
        escaped = !escaped && next === '\\';
      } else if (next === '"') inString = true;
      else if (
        depth === 0 &&
        (inArray ? next === ',' || next === ']' : next <= ' ' || (next === '[' && splitsArrays))
      ) {
        if (next === '[' || next === ']') inArray = next === '[';
        item += piece.slice(from, at);
        from = at + 1;
        yield* finish();
      } else if (next === '{' || next === '[') depth++;
      else if ((next === '}' || next === ']') && --depth <= 0) {
        item += piece.slice(from, at + 1);
        from = at + 1;
        yield* finish();
      }
    }
    item += piece.slice(from);
    checkSize(item.length, limit);
  }
  if (inArray) throw new SyntaxError('the stream ended inside a JSON array');
  yield* finish();
}
