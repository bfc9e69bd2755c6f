import { masked } from '../../../stores/sql/lexer.js';

/** A name in masked SQL, with or without quotes. */
export const NAME = '(?:"_*"|`_*`|[\\w$\\u00c0-\\uffff]+)';

/** Most patterns find nothing, so one statement is asked about many times in a row. */
let last = { sql: '', code: '' };

const indexed = (pattern: RegExp): RegExp => RegExp(pattern, `${pattern.flags}d`);

/** Replaces what a global pattern finds in the code of a statement. A function is given the groups, as they are written. */
export function rewrite(sql: string, pattern: RegExp, replacement: string | ((...groups: string[]) => string)): string {
  if (last.sql !== sql) last = { sql, code: masked(sql, 'sqlite') };
  if (last.code.search(pattern) < 0) return sql;
  let [result, from] = ['', 0];
  for (const found of last.code.matchAll(indexed(pattern))) {
    const groups = (found.indices ?? []).slice(1).map((span) => (span === undefined ? '' : sql.slice(...span)));
    result += sql.slice(from, found.index) + (typeof replacement === 'string' ? replacement : replacement(...groups));
    from = found.index + found[0].length;
  }
  return result + sql.slice(from);
}
