// CREATE TABLE for SQLite: identity columns, and the checks and rounding that SQLite's types do not do by themselves.
import { SQLException, translate } from '../../../stores/sql/exceptions.js';
import { masked, pieces } from '../../../stores/sql/lexer.js';
import { outermost } from '../statement.js';
import { NAME, rewrite } from './rewrite.js';

const HEAD = RegExp(`^\\s*CREATE\\s+TABLE\\s+(?:IF\\s+NOT\\s+EXISTS\\s+)?(${NAME})\\s*\\(`, 'd');
const CONSTRAINT = /^(CONSTRAINT|PRIMARY\s+KEY|FOREIGN\s+KEY|UNIQUE|CHECK)\b/;
const COLUMN = RegExp(
  `^(${NAME})\\s+(\\w+(?:\\s+(?:VARYING|PRECISION|LARGE\\s+OBJECT))?)\\s*(\\([^)]*\\))?(?:\\s*WITH(?:OUT)?\\s+TIME\\s+ZONE)?(.*)$`,
  'gs',
);
const IDENTITY =
  /\b(?:GENERATED\s+(?:ALWAYS|BY\s+DEFAULT(?:\s+ON\s+NULL)?)\s+AS\s+IDENTITY|IDENTITY|AUTO_?INCREMENT)\b(?:\s*\(([^)]*)\))?/g;
const PRIMARY_KEY = /\bPRIMARY\s+KEY\b/g;

const bare = (name: string): string => name.trim().replace(/^["`]|["`]$/g, '');
const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

interface Column {
  readonly name: string;
  type: string;
  size: string;
  rest: string;
  /** Where its identity starts, if it has one. */
  start?: number;
}

function columnOf(item: string, sql: string): Column | string {
  let column: Column | undefined;
  if (!CONSTRAINT.test(item))
    rewrite(item, COLUMN, (name, type, size, rest) => ((column = { name, type, size, rest }), ''));
  if (column === undefined) return item;
  const found = column;
  const identity = (options: string): string => {
    const [start = 1, step = 1] = /[A-Z]/.test(options)
      ? [/START\s+WITH\s+(-?\d+)/, /INCREMENT\s+BY\s+(-?\d+)/].map((pattern) => pattern.exec(options)?.[1])
      : (options.match(/-?\d+/g) ?? []);
    if (Number(step) !== 1)
      throw translate(new SQLException('in SQLite an identity can only go up by 1', '42000'), sql);
    found.start = Number(start);
    return '';
  };
  if (/^(IDENTITY|(BIG)?SERIAL)$/.test(found.type)) identity(found.size);
  found.rest = rewrite(found.rest, IDENTITY, identity);
  return found;
}

/** Gives the column's definition, and the expression that makes its value what the type says, if it needs one. */
function declare({ name, type, size, rest }: Column): [string, string?] {
  const [length, scale = 0] = (size.match(/\d+/g) ?? []).map(Number);
  const plain = rewrite(rest, /\bPRIMARY\s+KEY\b(?:\s+(?:ASC|DESC))?/g, 'NOT NULL PRIMARY KEY');
  const as = (declared: string, check?: string): string =>
    `${name} ${declared} ${plain}${check ? ` CONSTRAINT "${bare(name)} fits its type" CHECK (${check})` : ''}`;
  const numeric = `typeof(${name}) <> 'text'`;
  if (/FOR\s+BIT\s+DATA/.test(rest)) return [`${name} BLOB ${plain.replace(/FOR\s+BIT\s+DATA/, '')}`];
  if (/BINARY|BLOB|BYTEA/.test(type)) return [as('BLOB')];
  if (type === 'ENUM') return [as('TEXT', `${name} IN ${size}`)];
  if (/CLOB|TEXT|JSON|UUID|LARGE/.test(type)) return [as('TEXT')];
  if (/CHAR/.test(type))
    return [
      as(
        type.endsWith('IGNORECASE') ? 'TEXT COLLATE NOCASE' : 'TEXT',
        length === undefined ? undefined : `length(${name}) <= ${length}`,
      ),
    ];
  // An INTEGER PRIMARY KEY would number its rows by itself.
  if (/^(TINY|SMALL|BIG)?INT(EGER|\d)?$/.test(type))
    return [as('INT', numeric), `CASE typeof(${name}) WHEN 'real' THEN round(${name}) ELSE ${name} END`];
  if (/^(DOUBLE|FLOAT|REAL)/.test(type)) return [as('DOUBLE', numeric)];
  if (/^(BOOL|BIT)/.test(type))
    return [as('BOOLEAN'), `CASE upper(${name}) WHEN 'TRUE' THEN 1 WHEN 'FALSE' THEN 0 ELSE ${name} END`];
  if (type === 'DATE')
    return [as(type), `CASE WHEN ${name} LIKE '____-__-__ %' THEN substr(${name}, 1, 10) ELSE ${name} END`];
  if (/^(TIMESTAMP|DATETIME)/.test(type))
    return [
      as('TIMESTAMP'),
      `CASE length(${name}) WHEN 10 THEN ${name} || ' 00:00:00' ELSE replace(${name}, 'T', ' ') END`,
    ];
  if (!/^(DEC|DECIMAL|NUMERIC|NUMBER)$/.test(type) || length === undefined) return [as(type + size)];
  // A decimal too long for a double is kept as bytes, unless the column cannot hold that many digits anyway.
  const kinds = length <= 15 ? "'real', 'blob'" : "'real'";
  return [
    as(type + size, numeric),
    `CASE WHEN typeof(${name}) IN (${kinds}) THEN round(${name}, ${scale}) ELSE ${name} END`,
  ];
}

function triggers(table: string, fixes: readonly (readonly [string, string])[]): string[] {
  if (fixes.length === 0) return [];
  const fix = `UPDATE ${table} SET ${fixes.map(([name, value]) => `${name} = ${value}`).join(', ')}`;
  const differs = fixes.map(([name, value]) => `${name} IS NOT ${value}`).join(' OR ');
  return ['INSERT', 'UPDATE'].map(
    (event) =>
      `CREATE TRIGGER IF NOT EXISTS "${bare(table)} types on ${event}" AFTER ${event} ON ${table} BEGIN ${fix} WHERE rowid = new.rowid AND (${differs}); END`,
  );
}

/** Undefined for any other statement. `given` has its code in capitals. */
export function createTable(given: string): string | undefined {
  const sql = Array.from(pieces(given, 'sqlite'), ({ kind, text }) => (kind === 'comment' ? ' ' : text)).join('');
  const head = HEAD.exec(masked(sql, 'sqlite'));
  if (head === null) return undefined;
  const table = sql.slice(...(head.indices?.[1] ?? []));
  const [from, to] = [head[0].length, outermost(sql, 'sqlite').indexOf(')')];
  if (to < 0) return undefined;
  const body = sql.slice(from, to);
  let offset = 0;
  const items = outermost(body, 'sqlite')
    .split(',')
    .map(({ length }) => body.slice(offset, (offset += length + 1) - 1).trim())
    .filter(Boolean)
    .map((item) => columnOf(item, given));
  const identity = items.find((item): item is Column => typeof item !== 'string' && item.start !== undefined);
  const fixes: [string, string][] = [];
  // Only the primary key can be numbered, so any other key becomes UNIQUE.
  const demoted = (text: string): string => (identity === undefined ? text : rewrite(text, PRIMARY_KEY, 'UNIQUE'));
  const definitions = items.map((item) => {
    if (typeof item === 'string') return demoted(item);
    if (item === identity)
      return `${item.name} INTEGER PRIMARY KEY AUTOINCREMENT ${rewrite(item.rest, PRIMARY_KEY, '')}`;
    const [definition, fix] = declare(item);
    if (fix !== undefined && !/\bAS\s*\(/.test(item.rest)) fixes.push([item.name, fix]);
    return demoted(definition);
  });
  const statements = [`${sql.slice(0, from)}${definitions.join(', ')}${sql.slice(to)}`, ...triggers(table, fixes)];
  if (identity?.start !== undefined && identity.start > 1) {
    const name = literal(bare(table));
    statements.push(
      `INSERT INTO sqlite_sequence SELECT ${name}, ${identity.start - 1} WHERE ${name} NOT IN (SELECT name FROM sqlite_sequence)`,
    );
  }
  return statements.join('; ');
}
