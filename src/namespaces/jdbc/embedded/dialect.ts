// Turns the SQL of H2, HSQL and Derby into SQLite's, as far as docs/databases.md says.
import type { Database } from '../../../stores/sql/database.js';
import { SQLException, translate } from '../../../stores/sql/exceptions.js';
import { mapCode, masked } from '../../../stores/sql/lexer.js';
import { trimmed } from '../statement.js';
import { createTable } from './create-table.js';
import { NAME, rewrite } from './rewrite.js';

const emulating = new WeakSet<Database>();

export const emulate = (database: Database): Database => (emulating.add(database), database);

export const emulates = (database: Database): boolean => emulating.has(database);

/** With no zeros after the point, as a bound time has none. */
const NOW = "(rtrim(rtrim(strftime('%Y-%m-%d %H:%M:%f', 'now', 'localtime'), '0'), '.'))";
const hex = (bytes: number): string => `hex(randomblob(${bytes}))`;
const UUID = `(lower(${hex(4)} || '-' || ${hex(2)} || '-4' || substr(${hex(2)}, 2) || '-a' || substr(${hex(2)}, 2) || '-' || ${hex(6)}))`;

type Rule = readonly [RegExp, string | ((...parts: string[]) => string)];

function upsert(table: string, columns: string, key: string, rest: string): string {
  const sets = columns.split(',').map((name) => `${name.trim()} = excluded.${name.trim()}`);
  return `INSERT INTO ${table} (${columns}) ${rest} ON CONFLICT (${key}) DO UPDATE SET ${sets.join(', ')}`;
}

const RULES: readonly Rule[] = [
  [/\bPUBLIC\./g, ''],
  [/\b(?:NOW\s*\(\s*\)|(?:CURRENT_TIMESTAMP|LOCALTIMESTAMP|SYSDATE)\b(?:\s*\(\s*\d?\s*\))?)/g, NOW],
  [/\b(?:CURDATE\s*\(\s*\)|CURRENT_DATE\b(?:\s*\(\s*\))?)/g, "(date('now', 'localtime'))"],
  [/\b(?:CURTIME\s*\(\s*\)|CURRENT_TIME\b(?:\s*\(\s*\))?)/g, "(time('now', 'localtime'))"],
  [/\b(?:RANDOM_)?UUID\s*\(\s*\)/g, UUID],
  [/\b(?:DATE|TIME|TIMESTAMP)\s*(?=')/g, ''],
  // SQLite would make a number of it: the year.
  [/\bAS\s+(?:DATE|TIME|TIMESTAMP|UUID)\s*\)/g, 'AS TEXT)'],
  [/\bNVL\s*\(/g, 'IFNULL('],
  [/\s+FROM\s+(?:DUAL|SYSIBM\.SYSDUMMY1)\b/g, ''],
  [
    /\bOFFSET\s+(\d+|\?)\s+ROWS?\s+FETCH\s+(?:FIRST|NEXT)\s+(\d+|\?)\s+ROWS?\s+ONLY/g,
    (skip, count) => `LIMIT ${skip}, ${count}`,
  ],
  [/\bFETCH\s+(?:FIRST|NEXT)\s+(\d+|\?)?\s*ROWS?\s+ONLY/g, (count) => `LIMIT ${count || 1}`],
  [
    /^\s*SELECT\s+TOP\s+(\d+)\s(.*?)(\sFOR\s+UPDATE.*)?$/gs,
    (count, rest, lock) => `SELECT ${rest} LIMIT ${count}${lock}`,
  ],
  [/^\s*TRUNCATE\s+TABLE\b/g, 'DELETE FROM'],
  [/^\s*CREATE\s+(?:MEMORY|CACHED)\s+TABLE\b/g, 'CREATE TABLE'],
  [/^(\s*DROP\s.*?)\s+(?:CASCADE|RESTRICT)\s*$/gs, (rest) => rest],
  [
    RegExp(`^\\s*DROP\\s+(\\w+)\\s+(${NAME})\\s+IF\\s+EXISTS\\s*$`, 'g'),
    (what, name) => `DROP ${what} IF EXISTS ${name}`,
  ],
  [
    RegExp(`^\\s*ALTER\\s+TABLE\\s+(${NAME})\\s+ADD\\s+CONSTRAINT\\s+(${NAME})\\s+(?:UNIQUE|PRIMARY\\s+KEY)`, 'g'),
    (table, name) => `CREATE UNIQUE INDEX ${name} ON ${table}`,
  ],
  [RegExp(`^\\s*MERGE\\s+INTO\\s+(${NAME})\\s*\\(([^)]*)\\)\\s*KEY\\s*\\(([^)]*)\\)\\s*(VALUES.*)$`, 'gs'), upsert],
  [/^\s*COMMENT\s+ON\b.*/gs, 'SELECT 1'],
];

const LACKING = /^\s*CREATE\s+(?:OR\s+REPLACE\s+)?(ALIAS|SEQUENCE|SCHEMA|PROCEDURE|FUNCTION|DOMAIN)\b/g;

export function toSqlite(sql: string): string {
  // Those databases put names that have no quotes into capitals, which shows in the keys of rows.
  // They also take a no-break space, as in SQL copied from a web page, for a space.
  const capitals = mapCode(sql, 'sqlite', (code) => code.toUpperCase().replaceAll('\u00a0', ' '));
  let text = capitals.slice(0, trimmed(masked(capitals, 'sqlite')).length);
  rewrite(text, LACKING, (what) => {
    throw translate(new SQLException(`an embedded database is SQLite, which has no CREATE ${what}`, '42000'), sql);
  });
  for (const [pattern, replacement] of RULES) text = rewrite(text, pattern, replacement);
  return createTable(text) ?? text;
}
