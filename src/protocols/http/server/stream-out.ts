// A reply that is an async iterable, written as fast as the client takes it and no faster.
import { Readable } from 'node:stream';
import { stringifyJson } from '../../../messaging/json.js';
import { pacer } from '../../../messaging/pending.js';
import type { RawHeaders } from '../headers.js';
import { isJson, isJsonLines, type MediaType, TEXT_EVENT_STREAM } from '../media-type.js';
import { formatEvent } from '../server-sent-event.js';
import type { Call } from './call.js';

export const isByteStream = (value: unknown): boolean => value instanceof Readable && !value.readableObjectMode;

/** Lets a stream that will not be read give up what it holds. */
export function abandon(call: Call, stream: AsyncIterable<unknown>, iterator?: AsyncIterator<unknown>): void {
  if (stream instanceof Readable) return void stream.on('error', () => undefined).destroy();
  const closing = async (): Promise<unknown> => (iterator ?? stream[Symbol.asyncIterator]()).return?.();
  closing().catch((error: unknown) => call.host.runtime.logError(error, 'A reply stream failed while it was closed'));
}

interface Format {
  item(value: unknown, first: boolean): string | Uint8Array;
  end?(empty: boolean): string;
}

const asText = (value: unknown): string => (typeof value === 'string' ? value : stringifyJson(value));

const EVENTS: Format = { item: formatEvent };
const LINES: Format = { item: (value) => `${stringifyJson(value)}\n` };
const ARRAY: Format = {
  item: (value, first) => `${first ? '[' : ','}${stringifyJson(value)}`,
  end: (empty) => (empty ? '[]' : ']'),
};

function formatOf(type: MediaType, stream: unknown): Format {
  const raw: Format = {
    item: (value) => (value instanceof Uint8Array ? value : (type.charset?.encode(asText(value)) ?? asText(value))),
  };
  if (isByteStream(stream)) return raw;
  if (TEXT_EVENT_STREAM.includes(type)) return EVENTS;
  return isJsonLines(type) ? LINES : isJson(type) ? ARRAY : raw;
}

export async function sendStream(
  call: Call,
  status: number,
  headers: RawHeaders,
  type: MediaType,
  stream: AsyncIterable<unknown>,
): Promise<void> {
  const { response } = call;
  if (call.isOver) return abandon(call, stream);
  const iterator = stream[Symbol.asyncIterator]();
  const format = formatOf(type, stream);
  const begin = (): void => void (response.headersSent || call.start(status, headers));
  let finished = false;
  // The producer may be waiting for something that never comes, so it is told at once, not at its next item.
  response.on('close', () => finished || abandon(call, stream, iterator));
  if (call.method === 'HEAD') return (begin(), void response.end());
  if (TEXT_EVENT_STREAM.includes(type)) {
    // Events may be far apart and never end. Their clients reconnect, so shutdown need not wait for them.
    begin();
    response.flushHeaders();
    call.endEarly = () => response.end();
    if (call.host.closing) setImmediate(call.endEarly);
  }
  const pace = pacer();
  let empty = true;
  while (!call.isOver) {
    let next: IteratorResult<unknown>;
    try {
      next = await iterator.next();
    } catch (error) {
      finished = true;
      if (call.isOver && stream instanceof Readable) return;
      throw error;
    }
    if (call.isOver) return;
    finished = next.done === true;
    const chunk = finished ? (format.end?.(empty) ?? '') : format.item(next.value, empty);
    // The head waits for the first item, so that a stream that fails at once still gets a status that says so.
    begin();
    if (finished) return void response.end(chunk);
    empty = false;
    await (call.write(chunk) ?? pace());
  }
}
