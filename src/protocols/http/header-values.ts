// The HTTP headers that Spring gives a type other than text, in each direction. Names are in lower case.
import { toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { MediaType, splitOutsideQuotes } from './media-type.js';
import { HttpMethod } from './method.js';

/** Gives a list for a header that may hold several values, and undefined for one that is left out. */
type Reader = (text: string) => unknown;
type Writer = (value: unknown) => string;

export function parseHttpDate(text: string): number | undefined {
  if (!/^[A-Za-z]{3,9},? |^\d{1,2} [A-Za-z]{3} /.test(text)) return undefined;
  // The asctime form names no zone, and means GMT.
  const time = Date.parse(/\d:\d\d \d{4}$/.test(text) ? `${text} GMT` : text.replace(/;.*/s, ''));
  return Number.isNaN(time) ? undefined : time;
}

const list = (text: string): string[] => splitOutsideQuotes(text, ',');
const joined: Writer = (value) =>
  (Array.isArray(value) || value instanceof Set ? [...value] : [value]).map(toText).join(', ');

export const READERS = new Map<string, Reader>([
  ['accept', MediaType.parseList],
  [
    'accept-charset',
    (text) => list(text).flatMap((name) => (name.startsWith('*') ? [] : name.replace(/;.*/s, '').toUpperCase())),
  ],
  ['allow', (text) => list(text).map((name) => HttpMethod.of(name))],
  ['cache-control', (text) => text || undefined],
  ['content-length', Number],
  ['content-type', (text) => (text === '' ? undefined : MediaType.parse(text))],
  ['if-none-match', list],
]);

/** Those whose repeated lines are one list. Of the other typed headers, only the first line counts. */
export const JOINED = new Set(['accept', 'cache-control', 'if-none-match']);

export const WRITERS = new Map<string, Writer>([
  ['accept', (value) => MediaType.parseList(joined(value)).join(', ')],
  ['accept-charset', (value) => list(joined(value)).join(', ').toLowerCase()],
  ['allow', (value) => [...new Set(list(joined(value)))].join(',')],
  ['content-type', (value) => MediaType.from(value).toString()],
  ['etag', (value) => (/^(W\/)?".*"$/s.test(toText(value)) ? toText(value) : `"${toText(value)}"`)],
  ['if-none-match', joined],
]);

for (const name of ['date', 'expires', 'if-modified-since', 'if-unmodified-since', 'last-modified']) {
  READERS.set(name, parseHttpDate);
  WRITERS.set(name, (value) => {
    const time = typeof value !== 'string' || /^-?\d+$/.test(value) ? Number(value) : parseHttpDate(value);
    if (time === undefined || Number.isNaN(time))
      throw new IllegalArgumentException(`the ${name} header is not a date`);
    return new Date(time).toUTCString();
  });
}
