// Reads an SQL script, and cuts it into statements.
import { isUtf8 } from 'node:buffer';
import { decodeSource, markedEncoding, readBytes } from '../../../config/decode.js';
import type { Position, SourceFile } from '../../../config/source.js';
import type { Dialect } from '../../../stores/sql/driver.js';
import { masked } from '../../../stores/sql/lexer.js';
import { outermost } from '../statement.js';

/** A byte-order mark wins over what is declared. With neither it is UTF-8 if it can be, and else `guessed`. */
export function readScript(file: string, declared: string | undefined): { source: SourceFile; guessed: boolean } {
  const bytes = readBytes(file);
  const marked = markedEncoding(bytes);
  const guessed = marked === undefined && declared === undefined && !isUtf8(bytes);
  const encoding = marked?.encoding ?? declared ?? (guessed ? 'windows-1252' : 'UTF-8');
  const fix = 'Save the script as UTF-8, or give its real encoding: <jdbc:script encoding="…">.';
  return { source: decodeSource(file, bytes.subarray(marked?.skip ?? 0), encoding, fix), guessed };
}

export interface ScriptStatement {
  readonly sql: string;
  readonly position: Position;
}

/** Spring's name for no separator at all. */
const WHOLE_SCRIPT = '^^^ END OF SCRIPT ^^^';
const NEW_LINE = /[\r\n](?=\s*(?:CREATE|DROP|ALTER\s+TABLE|INSERT|UPDATE|DELETE|MERGE|TRUNCATE|GRANT|CALL)\b)/gi;
/** A body whose own statements end in semicolons. */
const OPEN_BODY = /^\s*CREATE\s+(?:\S+\s+){0,3}?TRIGGER\b[^]*\bBEGIN\b(?![^]*;\s*END\s*$)/i;

/** With no separator in it, a script has a statement on each line that starts like one. */
export function statementsOf(source: SourceFile, separator: string, dialect: Dialect): ScriptStatement[] {
  const { text } = source;
  // DOS ended its files with ^Z. MySQL runs what is in /*! … */.
  const code = masked(dialect === 'mysql' ? text.replaceAll('/*!', '_*!') : text, dialect).replaceAll('\x1a', ' ');
  const ends: [number, number][] = [];
  for (let at = code.indexOf(separator); at >= 0; at = code.indexOf(separator, at + separator.length))
    ends.push([at, at + separator.length]);
  if (ends.length === 0 && separator !== WHOLE_SCRIPT)
    for (const { index } of outermost(text, dialect).matchAll(NEW_LINE)) ends.push([index, index]);
  const statements = [];
  let from = 0;
  for (const [to, next] of [...ends, [code.length, code.length] as const]) {
    const part = code.slice(from, to);
    if (dialect === 'sqlite' && to < code.length && OPEN_BODY.test(part)) continue;
    const start = from + part.length - part.trimStart().length;
    if (start < to)
      statements.push({ sql: text.slice(start, from + part.trimEnd().length), position: source.at(start) });
    from = next;
  }
  return statements;
}
