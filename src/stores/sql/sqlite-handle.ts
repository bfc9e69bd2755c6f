// One libsql handle, with its prepared statements, and what must be known of a statement before it runs.
import type Libsql from 'libsql';
import type { Result } from './driver.js';
import { SQLException } from './exceptions.js';
import { masked, perStatement } from './lexer.js';
import { readerFor } from './sqlite-values.js';

export const NOTHING: Result = { columns: [], rows: [], count: 0 };
export const READ_SCHEMA = 'SELECT 1 FROM sqlite_schema LIMIT 0';

export interface Plan {
  readonly sql: string;
  readonly parameters: number;
  /** `lock` is a SELECT … FOR UPDATE; `alone` cannot run in a transaction. */
  readonly kind: 'read' | 'lock' | 'change' | 'schema' | 'savepoint' | 'alone';
}

const FOR_UPDATE = /\bFOR\s+UPDATE(\s+OF\s+[\w.,\s]+?)?(\s+NOWAIT|\s+SKIP\s+LOCKED)?[\s;]*$/i;

function planOf(sql: string): Plan {
  const code = masked(sql, 'sqlite');
  const parameters = code.split('?').length - 1;
  const verb = /\w+/.exec(code)?.[0].toUpperCase() ?? '';
  const plan = (kind: Plan['kind'], text = sql): Plan => ({ sql: text, parameters, kind });
  if (/^(BEGIN|COMMIT|END)$/.test(verb) || (verb === 'ROLLBACK' && !/\bTO\b/i.test(code)))
    throw new SQLException(`${verb} is for a transaction manager to send`, '42000');
  if (/^(SAVEPOINT|RELEASE|ROLLBACK)$/.test(verb)) return plan('savepoint');
  if (/^(PRAGMA|VACUUM|ATTACH|DETACH)$/.test(verb)) return plan('alone');
  if (!/^(SELECT|VALUES|EXPLAIN|WITH|INSERT|UPDATE|DELETE|REPLACE)$/.test(verb)) return plan('schema');
  // libsql would run the first, and drop the rest without a word.
  if (/;\s*[^\s;]/.test(code)) throw new SQLException('only one statement can run at a time', '42000');
  const locking = FOR_UPDATE.exec(code);
  if (locking !== null) return plan('lock', sql.slice(0, locking.index));
  return plan(/\b(INSERT|UPDATE|DELETE|REPLACE\s+INTO)\b/i.test(code) ? 'change' : 'read');
}

export const planFor = perStatement(planOf);

interface Prepared {
  readonly statement: Libsql.Statement;
  readonly columns: readonly string[];
  /** Undefined if it selects nothing. */
  readonly readers: readonly ((value: unknown) => unknown)[] | undefined;
}

export class Handle {
  #prepared = this.#cache();

  constructor(readonly native: Libsql.Database) {
    native.defaultSafeIntegers(true);
  }

  /** A prepared statement keeps the columns that it first had. */
  forget(): void {
    this.#prepared = this.#cache();
  }

  run({ sql, kind }: Plan, values: readonly unknown[]): Result {
    if (kind === 'schema' || kind === 'savepoint') return (this.native.exec(sql), NOTHING);
    const prepared = kind === 'alone' ? this.#prepare(sql) : this.#prepared(sql);
    const { statement } = prepared;
    let { columns, readers } = prepared;
    // Always as one array: a lone Buffer or null would be taken for named parameters.
    if (readers === undefined) return { ...NOTHING, count: statement.run(values).changes };
    const rows = statement.all(values) as unknown[][];
    // Another process has altered the table.
    if (rows[0] !== undefined && rows[0].length !== columns.length) {
      this.forget();
      ({ columns, readers = [] } = this.#prepared(sql));
    }
    for (const row of rows) readers.forEach((read, at) => (row[at] = read(row[at])));
    return { columns, rows, count: rows.length };
  }

  #cache(): (sql: string) => Prepared {
    return perStatement((sql) => this.#prepare(sql));
  }

  #prepare(sql: string): Prepared {
    // A handle notices a changed schema only when it runs something.
    this.native.exec(READ_SCHEMA);
    const statement = this.native.prepare(sql);
    const described = statement.reader ? statement.raw(true).columns() : undefined;
    return {
      statement,
      columns: described?.map(({ name }) => name) ?? [],
      readers: described?.map(({ type }) => readerFor(type)),
    };
  }
}
