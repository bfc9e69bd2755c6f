// <!-- si-run-ignore SI5104 --> before an element silences that warning on the element, and on what is inside it.
import type { Position, SourceFile } from './source.js';

export interface Silencer {
  readonly code: string;
  readonly position: Position;
  /** The offsets of the element that follows the comment; the same if there is none. */
  readonly start: number;
  readonly end: number;
}

const MARKUP = /<!--(.*?)-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(?:[^>"']|"[^"]*"|'[^']*')*>/gs;
/** Whatever follows the codes is a reason, for the reader. */
const DIRECTIVE = /^\s*si-run-ignore\b((?:[\s,]*SI\d+\b)*)/i;

const found = new WeakMap<SourceFile, Silencer[]>();

export function silencersOf(file: SourceFile): readonly Silencer[] {
  if (!found.has(file)) found.set(file, file.text.includes('si-run-ignore') ? scan(file) : []);
  return found.get(file) as Silencer[];
}

export function silences({ code, start, end }: Silencer, warning: { code: string; position: Position }): boolean {
  return code === warning.code && start <= warning.position.offset && warning.position.offset < end;
}

function scan(file: SourceFile): Silencer[] {
  const all: Silencer[] = [];
  const open: { start: number; end: number }[][] = [];
  let waiting: { start: number; end: number }[] = [];
  for (const { 0: markup, 1: comment, index } of file.text.matchAll(MARKUP)) {
    const codes = DIRECTIVE.exec(comment ?? '')?.[1];
    for (const code of codes === undefined ? [] : (codes.match(/SI\d+/gi) ?? [''])) {
      const silencer = { code: code.toUpperCase(), position: file.at(index), start: 0, end: 0 };
      all.push(silencer);
      waiting.push(silencer);
    }
    if (/^<[!?]/.test(markup)) continue;
    if (!markup.startsWith('</')) {
      for (const each of waiting) each.start = index;
      open.push(waiting);
    }
    waiting = [];
    if (markup.startsWith('</') || markup.endsWith('/>')) {
      for (const each of open.pop() ?? []) each.end = index + markup.length;
    }
  }
  return all;
}
