// <!-- si-run-ignore SI5104 --> before an element silences that warning on the element, and on what is inside it.
// In a module, a line comment does the same for the decorator, or the call of the flow builder, that follows it.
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
  if (!found.has(file))
    found.set(file, file.text.includes('si-run-ignore') ? (file.isModule ? scanModule : scan)(file) : []);
  return found.get(file) as Silencer[];
}

export function silences({ code, start, end }: Silencer, warning: { code: string; position: Position }): boolean {
  return code === warning.code && start <= warning.position.offset && warning.position.offset < end;
}

function codesIn(comment: string): string[] {
  const codes = DIRECTIVE.exec(comment)?.[1];
  return codes === undefined ? [] : (codes.toUpperCase().match(/SI\d+/g) ?? ['']);
}

function scanModule(file: SourceFile): Silencer[] {
  const { text } = file;
  return [...text.matchAll(/^([ \t]*)\/\/(.*)(?=((?:\s*\/\/.*)*\s*))/gm)].flatMap((match) => {
    const [line, indent = '', comment = '', gap = ''] = match;
    const start = match.index + line.length + gap.length;
    const end = /^([@.]|export |const )/.test(text.slice(start, start + 7)) ? endOfCall(text, start) : start;
    return codesIn(comment).map((code) => ({ code, position: file.at(match.index + indent.length), start, end }));
  });
}

function endOfCall(text: string, start: number): number {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(/\/\/.*|(['"`])(?:\\.|(?!\1)[^\\])*\1|[()]/g)) {
    if (token === '(') depth++;
    if (token === ')' && --depth === 0) return start + index + 1;
  }
  return start;
}

function scan(file: SourceFile): Silencer[] {
  const all: Silencer[] = [];
  const open: { start: number; end: number }[][] = [];
  let waiting: { start: number; end: number }[] = [];
  for (const { 0: markup, 1: comment, index } of file.text.matchAll(MARKUP)) {
    for (const code of codesIn(comment ?? '')) {
      const silencer = { code, position: file.at(index), start: 0, end: 0 };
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
