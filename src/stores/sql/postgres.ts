import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type * as pg from 'pg';
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { type TransactionDefinition, UnexpectedRollbackException } from '../transactions.js';
import { type Connection, type Driver, isolationSql, type Result } from './driver.js';
import { CONNECTION_LOST, SQLException } from './exceptions.js';
import { mapCode, perStatement } from './lexer.js';
import { dateText, readDate, readTime, readTimestamp } from './times.js';
import { readDecimal, readWhole, type SqlValue, sqlValue } from './values.js';

export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  readonly database?: string | undefined;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly tls?: ConnectionOptions | undefined;
  /** Goes on in the clear if the server has no TLS. */
  readonly tlsOptional?: boolean;
  /** In milliseconds. */
  readonly connectTimeout?: number | undefined;
}

export interface PostgresSettings extends ServerSettings {
  /** Switches for the server, such as `-c search_path=shop`. */
  readonly options?: string | undefined;
  readonly applicationName?: string | undefined;
  /** The use of a statement at which it is prepared; 0 for never. */
  readonly prepareThreshold?: number | undefined;
}

export const CONNECT_TIMEOUT = 10_000;
export const KEEP_ALIVE_DELAY = 30_000;
const MOST_PREPARED = 256;
const TEXT_ARRAY = 1009;

type Parser = (text: string) => unknown;
const asText: Parser = (text) => text;

/** By the number of a type and that of its array. JSON stays text, as with JDBC, since parsing would round its numbers. */
const PARSERS: readonly (readonly [number, number, Parser])[] = [
  [20, 1016, readWhole],
  [1700, 1231, readDecimal],
  [1082, 1182, readDate],
  [1083, 1183, readTime],
  [1114, 1115, (text) => readTimestamp(text)],
  [1184, 1185, (text) => readTimestamp(text)],
  [114, 199, asText],
  [3802, 3807, asText],
  [1186, 1187, asText],
  [600, 1017, asText],
  [718, 719, asText],
];

function typesOf({ types }: typeof pg): pg.CustomTypesConfig {
  const standard = types.getTypeParser as (type: number) => Parser;
  const parsers = new Map<number, Parser>();
  for (const [type, array, parse] of PARSERS) {
    const deep = (item: unknown): unknown =>
      Array.isArray(item) ? item.map(deep) : item === null ? null : parse(item as string);
    parsers.set(type, parse).set(array, (text) => deep(standard(TEXT_ARRAY)(text)));
  }
  return { getTypeParser: (type: number) => parsers.get(type) ?? standard(type) };
}

function bound(value: SqlValue): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return dateText(value, true);
  if (value instanceof BigDecimal) return value.toString();
  return Array.isArray(value) ? value.map(bound) : value;
}

/** As with JDBC, `??` is the operator `?`. */
const numbered = perStatement((sql) => {
  let count = 0;
  return {
    text: mapCode(sql, 'postgres', (code) => code.replace(/\?\??/g, (mark) => (mark === '?' ? `$${++count}` : '?'))),
    bare: sql.includes('??') ? mapCode(sql, 'postgres', (code) => code.replaceAll('??', '?')) : sql,
    uses: 0,
  };
});

class PostgresConnection implements Connection {
  broken = false;
  readonly #prepared = new Map<string, string>();
  #names = 0;
  #inTransaction = false;

  constructor(
    private readonly client: pg.Client,
    private readonly prepareThreshold: number,
    private readonly another: () => Promise<Connection>,
  ) {
    const lost = (): void => void (this.broken = true);
    client.on('error', lost).on('end', lost);
  }

  async execute(sql: string, parameters: readonly unknown[]): Promise<Result> {
    const statement = numbered(sql);
    const values = parameters.map((each) => bound(sqlValue(each)));
    let name = this.#prepared.get(sql);
    const pays = values.length > 0 && this.prepareThreshold > 0 && ++statement.uses >= this.prepareThreshold;
    if (name === undefined && pays && this.#names < MOST_PREPARED)
      this.#prepared.set(sql, (name = `s${++this.#names}`));
    try {
      const { fields, rows, rowCount } = await this.#query({
        name,
        text: values.length > 0 ? statement.text : statement.bare,
        values,
        rowMode: 'array',
      });
      return { columns: fields.map((field) => field.name), rows, count: rowCount ?? 0 };
    } catch (error) {
      // A table has changed under the prepared statement, or something has dropped it.
      if (name === undefined || !['0A000', '26000'].includes((error as SQLException).SQLState)) throw error;
      this.#prepared.clear();
      if (this.#inTransaction) throw error;
      return this.execute(sql, parameters);
    }
  }

  begin({ isolation, readOnly }: TransactionDefinition): Promise<unknown> {
    this.#inTransaction = true;
    return this.#query({
      text: `BEGIN ${isolation === 'DEFAULT' ? '' : isolationSql(isolation)}${readOnly ? ' READ ONLY' : ''}`,
    });
  }

  async commit(): Promise<void> {
    this.#inTransaction = false;
    // The server answers the COMMIT of a failed transaction with a rollback, and no error.
    if ((await this.#query({ text: 'COMMIT' })).command === 'ROLLBACK')
      throw new UnexpectedRollbackException('a statement of the transaction failed, so PostgreSQL rolled it back');
  }

  rollback(): Promise<unknown> {
    this.#inTransaction = false;
    return this.#query({ text: 'ROLLBACK' });
  }

  async cancel(): Promise<void> {
    const other = await this.another();
    const { processID } = this.client as unknown as { processID: number };
    await other.execute('SELECT pg_cancel_backend(?)', [processID]).finally(() => other.close());
  }

  async close(): Promise<void> {
    this.broken = true;
    // Its goodbye is written at once. A server that has gone silent would never answer it.
    this.client.end().catch(() => undefined);
    this.client.connection.stream.destroy();
  }

  #query(query: pg.QueryConfig | pg.QueryArrayConfig): Promise<pg.QueryArrayResult> {
    // An idle connection must not look like work under way to a flow test's clock.
    const socket = (this.client.connection.stream as Socket).ref();
    return new Promise((resolve, reject) => {
      this.client.query(query as pg.QueryArrayConfig, (error: Error | null, result) => {
        socket.unref();
        if (error == null) return resolve(Array.isArray(result) ? (result.at(-1) as pg.QueryArrayResult) : result);
        const { severity, code } = error as pg.DatabaseError;
        if (severity === undefined || /^(08[^P]|57P|25P03)/.test(code ?? '')) this.broken = true;
        reject(new SQLException(error.message, severity === undefined ? CONNECTION_LOST : code));
      });
    });
  }
}

export function postgresDriver(settings: PostgresSettings): Driver {
  const { host, port, database, user, password, tls, options, prepareThreshold = 2 } = settings;
  const open = async (ssl: ConnectionOptions | false): Promise<Connection> => {
    const library = (await import('pg')).default;
    const client = new library.Client({
      ...{ host, port, database, user, password, ssl, options },
      application_name: settings.applicationName ?? 'si-run',
      connectionTimeoutMillis: settings.connectTimeout ?? CONNECT_TIMEOUT,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_DELAY,
      types: typesOf(library as unknown as typeof pg),
    });
    const connection = new PostgresConnection(client, prepareThreshold, () => open(ssl));
    try {
      await client.connect();
      // Times are read as text, and `now()` into a column with no zone must agree with a bound Date.
      const zone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
      const known = "SELECT set_config('DateStyle', 'ISO', false), set_config('TimeZone', $1, false)";
      await client.query(known, [zone ?? 'UTC']).catch(() => client.query('SET DateStyle = ISO'));
    } catch (error) {
      await connection.close();
      throw error;
    }
    return connection;
  };
  return {
    dialect: 'postgres',
    connect: () =>
      open(tls ?? false).catch((error: Error) => {
        if (settings.tlsOptional && /does not support SSL/.test(error.message)) return open(false);
        throw error;
      }),
  };
}
