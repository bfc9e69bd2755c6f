// Tells the code of SQL from its quoted text and comments, in which `?`, `:name` and `;` mean nothing.
import type { Dialect } from './driver.js';

export interface Piece {
  readonly kind: 'code' | 'quoted' | 'comment';
  readonly text: string;
  readonly offset: number;
}

const OPENERS: Record<Dialect, RegExp> = {
  postgres: /--|\/\*|(?<![\w$])[eE]'|['"]|(?<![\w$])\$(?:[A-Za-z_]\w*)?\$/g,
  mysql: /--(?=\s|$)|#|\/\*|['"`]/g,
  sqlite: /--|\/\*|['"`]|(?<![\w$])\$\$/g,
  other: /--|\/\*|['"]/g,
};

/** Where what `opener` began ends. What is never closed runs to the end, and the database will say so. */
function endOf(sql: string, opener: string, from: number, dialect: Dialect): number {
  const past = (closer: string): number => {
    const at = sql.indexOf(closer, from);
    return at < 0 ? sql.length : at + closer.length;
  };
  if (opener === '--' || opener === '#') {
    let at = from;
    while (at < sql.length && sql[at] !== '\n' && sql[at] !== '\r') at++;
    return at;
  }
  if (opener === '/*') return past('*/');
  if (opener.startsWith('$')) return past(opener);
  const quote = opener.at(-1);
  const backslashes = opener.length === 2 || (dialect === 'mysql' && quote !== '`');
  for (let at = from; at < sql.length; at++) {
    if (backslashes && sql[at] === '\\') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return sql.length;
}

export function* pieces(sql: string, dialect: Dialect): Iterable<Piece> {
  const openers = new RegExp(OPENERS[dialect]);
  for (let offset = 0; offset < sql.length;) {
    openers.lastIndex = offset;
    const found = openers.exec(sql);
    const start = found?.index ?? sql.length;
    if (start > offset) yield { kind: 'code', text: sql.slice(offset, start), offset };
    if (found === null) return;
    offset = endOf(sql, found[0], openers.lastIndex, dialect);
    yield { kind: /^[-#/]/.test(found[0]) ? 'comment' : 'quoted', text: sql.slice(start, offset), offset: start };
  }
}

/** Rewrites the code, and leaves the rest. */
export function mapCode(sql: string, dialect: Dialect, rewrite: (code: string) => string): string {
  return Array.from(pieces(sql, dialect), ({ kind, text }) => (kind === 'code' ? rewrite(text) : text)).join('');
}

/** The same text with comments as spaces and the inside of quotes as `_`, so that a pattern finds only code. */
export function masked(sql: string, dialect: Dialect): string {
  const mask = ({ kind, text }: Piece): string => {
    if (kind === 'code') return text;
    return kind === 'comment'
      ? ' '.repeat(text.length)
      : `${text[0]}`.padEnd(text.length - 1, '_') + text.slice(1).slice(-1);
  };
  return Array.from(pieces(sql, dialect), mask).join('');
}

const MOST_REMEMBERED = 500;

/** Remembers what was worked out for a statement. Flows can make up statements without end, so the oldest are forgotten. */
export function perStatement<T>(work: (sql: string) => T): (sql: string) => T {
  const known = new Map<string, T>();
  return (sql) => {
    let found = known.get(sql);
    if (found !== undefined) return found;
    if (known.size >= MOST_REMEMBERED) known.delete(known.keys().next().value as string);
    known.set(sql, (found = work(sql)));
    return found;
  };
}
