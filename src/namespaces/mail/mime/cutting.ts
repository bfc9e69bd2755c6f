// Finds the headers and the parts in the bytes of a mail, within limits that keep a hostile one cheap.
import { ParseException } from '../errors.js';
import { guessText } from './decoding.js';

export interface Header {
  readonly name: string;
  /** As it is written: folded, and perhaps encoded. */
  readonly value: string;
}

export const LF = 0x0a;
const CR = 0x0d;
const DEEPEST = 50;
const MOST_PARTS = 10_000;
const LONGEST_HEAD = 2 ** 20;
/** The standard allows 70. A search takes the length of the body times that of the boundary. */
const LONGEST_BOUNDARY = 250;

/** Where a part stands in its mail. */
export class Nesting {
  constructor(
    private readonly depth = 0,
    /** Shared by all that is in one mail. */
    readonly whole = { parts: 0 },
  ) {
    if (depth > DEEPEST) throw new ParseException(`its parts are more than ${DEEPEST} levels deep`);
  }

  inner(): Nesting {
    return new Nesting(this.depth + 1, this.whole);
  }
}

export function bodyStart(bytes: Buffer): number {
  let at = 0;
  while (bytes[at] !== LF && !(bytes[at] === CR && bytes[at + 1] === LF)) {
    at = bytes.indexOf(LF, at) + 1;
    if (at === 0) return bytes.length;
  }
  return bytes.indexOf(LF, at) + 1;
}

export function parseHeaders(head: Buffer): Header[] {
  if (head.length > LONGEST_HEAD) throw new ParseException(`its headers have more than ${LONGEST_HEAD} bytes`);
  return guessText(head)
    .split(/\r?\n(?![ \t])/)
    .filter((line) => line.indexOf(':') > 0)
    .map((line) => {
      const colon = line.indexOf(':');
      return { name: line.slice(0, colon).trim(), value: line.slice(colon + 1).trimStart() };
    });
}

export function cutParts(body: Buffer, boundary: string, { whole }: Nesting): { preamble: string; parts: Buffer[] } {
  if (boundary.length > LONGEST_BOUNDARY) {
    throw new ParseException(`a boundary has more than ${LONGEST_BOUNDARY} characters`);
  }
  const mark = Buffer.from(`--${boundary}`);
  const parts: Buffer[] = [];
  const add = (part: Buffer): void => {
    if (whole.parts + parts.push(part) > MOST_PARTS) throw new ParseException(`it has more than ${MOST_PARTS} parts`);
  };
  let preamble = '';
  let start: number | undefined;
  for (let at = body.indexOf(mark); at >= 0; at = body.indexOf(mark, at + mark.length)) {
    if (at > 0 && body[at - 1] !== LF) continue;
    const next = body.indexOf(LF, at) + 1 || body.length;
    const rest = body.toString('latin1', at + mark.length, next).trim();
    if (rest !== '' && rest !== '--') continue;
    if (start === undefined) preamble = body.toString('latin1', 0, at);
    else add(body.subarray(start, Math.max(start, at - (body[at - 2] === CR ? 2 : 1))));
    start = rest === '' ? next : undefined;
    if (start === undefined) break;
  }
  if (start !== undefined) add(body.subarray(start));
  if (parts.length === 0) throw new ParseException('a multipart has no part that starts with its boundary');
  whole.parts += parts.length;
  return { preamble, parts };
}
