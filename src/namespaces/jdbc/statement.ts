// SQL with named parameters, and what the adapters need to know of it.
import { type Attribute, attribute } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import type { Diagnostics } from '../../config/diagnostics.js';
import { element, type ElementDefinition } from '../../config/element.js';
import { mapInTurn } from '../../messaging/pending.js';
import type { Dialect } from '../../stores/sql/driver.js';
import { InvalidDataAccessApiUsageException } from '../../stores/sql/exceptions.js';
import { masked, pieces } from '../../stores/sql/lexer.js';
import type { Parameters } from './parameters.js';

/** SQL with a `?` for each value. */
export interface Bound {
  readonly sql: string;
  readonly values: readonly unknown[];
}

const NAMED = /\\:|::+|:\{[^}]+\}|:(?!\d)(?:[^\s"'`:&,;()|=+\-*%/\\<>^![\]]|\[[^\]]*\])+/g;
const MOST_VALUES: Record<Dialect, number> = { postgres: 65_535, mysql: 65_535, sqlite: 32_766, other: Infinity };

export class NamedStatement {
  readonly names: string[] = [];
  /** The text before each name, and after the last. */
  readonly #between: string[] = [''];

  constructor(
    sql: string,
    private readonly dialect: Dialect,
  ) {
    let from = 0;
    const add = (text: string): void => void (this.#between[this.names.length] += text);
    for (const { 0: found, index } of masked(sql, dialect).matchAll(NAMED)) {
      if (found.startsWith('::')) continue;
      add(sql.slice(from, index));
      from = index + found.length;
      if (found === '\\:') add(':');
      else {
        this.names.push(sql.slice(index + 1, from).replace(/^\{(.*)\}$/s, '$1'));
        this.#between.push('');
      }
    }
    add(sql.slice(from));
  }

  /** A list stands for as many parameters as it has items, and a list of lists for as many tuples. */
  async bind(parameters: Parameters): Promise<Bound> {
    const { names } = this;
    const distinct = [...new Set(names)];
    const found = await mapInTurn(distinct, parameters);
    const values: unknown[] = [];
    const mark = (value: unknown): string => (values.push(value), '?');
    const item = (value: unknown): string => (Array.isArray(value) ? `(${value.map(mark).join(', ')})` : mark(value));
    let sql = this.#between[0] as string;
    for (const [at, name] of names.entries()) {
      const value = found[distinct.indexOf(name)];
      sql += Array.isArray(value) || value instanceof Set ? Array.from(value, item).join(', ') : mark(value);
      sql += this.#between[at + 1];
    }
    if (values.length <= MOST_VALUES[this.dialect]) return { sql, values };
    const limit = `this database takes ${MOST_VALUES[this.dialect]}`;
    throw new InvalidDataAccessApiUsageException(
      `the statement would have ${values.length} parameters, and ${limit}; on a poll, set max-rows`,
    );
  }
}

/** The code outside parentheses, at the same offsets. */
export function outermost(sql: string, dialect: Dialect): string {
  let depth = 0;
  return masked(sql, dialect).replace(/[()]|[^()]+/g, (part) => {
    if (part === '(') depth++;
    if (part === ')') depth--;
    return depth > 0 && part !== '(' ? ' '.repeat(part.length) : part;
  });
}

/** With no semicolon, comment or space after the statement. */
export const trimmed = (code: string): string => code.trimEnd().replace(/;$/, '').trimEnd();

const CHANGES = /(?<!\b(?:FOR|KEY)\s+)\b(INSERT|UPDATE|DELETE|MERGE)\b(?!\s*\()/i;

export const changesRows = (sql: string, dialect: Dialect): boolean => CHANGES.test(masked(sql, dialect));

/** Has the database stop at this many rows, where the statement sets no limit of its own. */
export function withLimit(sql: string, most: number, dialect: Dialect): string {
  const code = trimmed(outermost(sql, dialect));
  if (
    dialect === 'other' ||
    !/^\s*(SELECT|WITH)\b/i.test(code) ||
    /\b(LIMIT|FETCH|OFFSET|INTO)\b/i.test(code) ||
    CHANGES.test(code)
  )
    return sql;
  const at = /\b(FOR\s+(UPDATE|SHARE|NO\s+KEY|KEY)|LOCK\s+IN)\b/i.exec(code)?.index ?? code.length;
  return `${sql.slice(0, at)} LIMIT ${most} ${sql.slice(at, code.length)}`;
}

export function sqlText(summary: string): Attribute<string | undefined> {
  return attribute('SQL', summary, { parse: (text) => text, resolve: (text) => text });
}

export function sqlElement(name: string): ElementDefinition<string | undefined> {
  return element(name, {
    summary: `The same as the attribute "${name}", as text.`,
    attributes: { '#text': sqlText('The statement.') },
    build: (values) => values['#text'],
  });
}

/** What is written for an attribute, or in the slot of its child element. */
export function writtenSql(definition: Definition, name: string): string {
  return definition.text(name) ?? definition.children(`${name}Element`)[0]?.text('#text') ?? '';
}

export function checkSql(definition: Definition, diagnostics: Diagnostics): void {
  for (const name of ['query', 'update']) {
    const position = definition.at(definition.has(name) ? name : `${name}Element`);
    for (const { kind, text } of pieces(writtenSql(definition, name), 'other')) {
      if (kind !== 'quoted' || !/^'%?:(payload|headers)\b/.test(text)) continue;
      diagnostics.warning(
        'SI5503',
        position,
        `${text} is text, not a parameter`,
        'Remove the quotes; join a parameter to text with || or CONCAT.',
      );
    }
  }
  const limit = ['max-rows', 'max-rows-per-poll'].find((name) => Number(definition.parsed(name)) > 0);
  if (limit === undefined || !changesRows(writtenSql(definition, 'query'), 'other')) return;
  diagnostics.warning(
    'SI5502',
    definition.at(limit),
    'the query changes rows, and those past this limit reach no flow',
    'Put the limit into the query.',
  );
}
