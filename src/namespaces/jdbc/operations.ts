// Runs the statements that users write, for the adapters and for JdbcTemplate.
import { whole } from '../../expression/java/boxes.js';
import type { Database, Statements } from '../../stores/sql/database.js';
import type { Dialect, Result } from '../../stores/sql/driver.js';
import { perStatement } from '../../stores/sql/lexer.js';
import { emulates, toSqlite } from './embedded/dialect.js';
import { marksDueBefore } from './marks.js';
import { asMaps, type Row } from './rows.js';
import { type Bound, NamedStatement, outermost, trimmed, withLimit } from './statement.js';

/** The name of a generated key, where it is not MySQL's: MariaDB's Java driver has its own. */
export const keyNames = new WeakMap<Database, string>();

export class Operations {
  readonly dialect: Dialect;
  readonly #native: (sql: string) => string;
  readonly #limited = perStatement((key) =>
    withLimit(key.slice(key.indexOf(' ') + 1), Number.parseInt(key), this.dialect),
  );
  readonly named = perStatement((sql) => new NamedStatement(sql, this.dialect));

  constructor(
    readonly database: Database,
    private readonly maxRows = 0,
    /** For each statement, in milliseconds. */
    private readonly timeout = Infinity,
  ) {
    this.dialect = database.dialect;
    this.#native = emulates(database) ? perStatement(toSqlite) : (sql) => sql;
  }

  async run(bound: Bound): Promise<Result> {
    await marksDueBefore(bound.sql, this.database);
    return this.runOn(this.database, bound);
  }

  runOn(statements: Statements, { sql, values }: Bound): Promise<Result> {
    return statements.execute(this.#native(sql), values, this.timeout);
  }

  /** @param most The most rows to give; 0 for all. */
  async select({ sql, values }: Bound, most = 0): Promise<Result> {
    const limit = Math.min(...[most, this.maxRows].filter((each) => each > 0));
    if (limit === Infinity) return this.run({ sql, values });
    await marksDueBefore(sql, this.database);
    const result = await this.database.execute(this.#limited(`${limit} ${this.#native(sql)}`), values, this.timeout);
    return { ...result, rows: result.rows.slice(0, limit) };
  }

  /** Gives the number of rows that each changed. All take effect or none, so that a failed message can be sent again. */
  async batch(all: readonly Bound[]): Promise<number[]> {
    if (all.length <= 1) return Promise.all(all.map(async (each) => (await this.run(each)).count));
    await marksDueBefore((all[0] as Bound).sql, this.database);
    return this.database.transaction(async (session) => {
      const counts = [];
      for (const each of all) counts.push((await this.runOn(session, each)).count);
      return counts;
    });
  }

  /** Runs a statement, and gives for each row that it made what that database's JDBC driver calls the generated keys. */
  async keysOf({ sql, values }: Bound): Promise<Row[]> {
    const code = trimmed(outermost(sql, this.dialect));
    const asks =
      /^(postgres|sqlite)$/.test(this.dialect) &&
      !/\bRETURNING\b/i.test(code) &&
      /\b(INSERT|UPDATE|DELETE)\b/i.test(code);
    const returned = asks && this.dialect === 'sqlite' ? await this.#keyColumns(sql) : '*';
    const result = await this.run({
      sql: asks && returned ? `${sql.slice(0, code.length)} RETURNING ${returned}` : sql,
      values,
    });
    if (result.insertId === undefined) return asMaps(result);
    const [first, step] = [BigInt(result.insertId), result.count > 1 ? await this.#keyStep() : 1n];
    // A row that ON DUPLICATE KEY updates counts twice, and has no new key.
    const count = /\bDUPLICATE\b|^\s*REPLACE\b/i.test(code) ? 1 : result.count;
    const rows = Array.from({ length: count }, (_, at) => [whole(first + BigInt(at) * step)]);
    return asMaps({ columns: [keyNames.get(this.database) ?? 'GENERATED_KEY'], rows });
  }

  async #keyStep(): Promise<bigint> {
    return BigInt((await this.database.execute('SELECT @@auto_increment_increment')).rows[0]?.[0] as number);
  }

  /** As H2 has it: the primary key, and the columns whose default is computed. */
  async #keyColumns(sql: string): Promise<string> {
    const table = /\b(?:INTO|UPDATE|FROM)\s+(?:\w+\.)?(?:"([^"]+)"|(\w+))/i.exec(sql);
    const query = "SELECT name FROM pragma_table_info(?) WHERE pk > 0 OR dflt_value LIKE '%(%' ORDER BY cid";
    const { rows } = await this.database.execute(query, [table?.[1] ?? table?.[2] ?? '']);
    return rows.map(([name]) => `"${String(name).replaceAll('"', '""')}"`).join(', ');
  }
}
