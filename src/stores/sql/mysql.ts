import type * as mysql from 'mysql2';
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { type TransactionDefinition, UnexpectedRollbackException } from '../transactions.js';
import { type Connection, type Driver, isolationSql, type Result } from './driver.js';
import { CONNECTION_LOST, SQLException } from './exceptions.js';
import { CONNECT_TIMEOUT, KEEP_ALIVE_DELAY, type ServerSettings } from './postgres.js';
import { dateText, readDate, readDecimal, readTime, readTimestamp, readWhole, sqlValue, unbindable } from './values.js';

const DEADLOCK = 1213;
const KILLED = 1927;
/** Where the server's SQLSTATE says less than its error number. */
const STATES: Record<number, string> = {
  1062: '23505',
  1205: '40001',
  1021: '53100',
  1114: '53100',
  1364: '23502',
  [KILLED]: CONNECTION_LOST,
};

type Reader = (value: never) => unknown;

function readerFor({ columnType, columnLength }: mysql.FieldPacket): Reader | undefined {
  switch (columnType) {
    case 1: // TINYINT(1) is what BOOLEAN declares.
      return columnLength === 1 ? (value: number) => value !== 0 : undefined;
    case 4: // FLOAT
      return (value: number) => Number(value.toPrecision(7));
    case 8:
      return (value: number | string) => readWhole(String(value));
    case 0:
    case 246:
      return readDecimal;
    case 7:
    case 12:
      return (text: string) => readTimestamp(text);
    case 10:
      return readDate;
    case 11:
      return readTime;
    case 16: // BIT
      return columnLength === 1 ? (bytes: Buffer) => bytes[0] === 1 : undefined;
    default:
      return undefined;
  }
}

function resultOf(answer: unknown, fields: readonly mysql.FieldPacket[] | undefined): Result {
  if (fields === undefined) {
    const { affectedRows, insertId } = answer as mysql.ResultSetHeader;
    return { columns: [], rows: [], count: affectedRows, insertId: insertId ? readWhole(String(insertId)) : undefined };
  }
  const rows = answer as unknown[][];
  fields.map(readerFor).forEach((read, column) => {
    if (read !== undefined) for (const row of rows) if (row[column] !== null) row[column] = read(row[column] as never);
  });
  return { columns: fields.map(({ name }) => name), rows, count: rows.length };
}

function bound(given: unknown): unknown {
  const value = sqlValue(given);
  if (Array.isArray(value)) throw unbindable(value);
  if (value instanceof Date) return dateText(value);
  return value instanceof BigDecimal || typeof value === 'bigint' ? value.toString() : value;
}

class MysqlConnection implements Connection {
  broken = false;
  /** After a deadlock the server has left the transaction, and would commit each further statement by itself. */
  #state: 'none' | 'open' | 'lost' = 'none';

  constructor(private readonly client: mysql.Connection) {
    const lost = (): void => void (this.broken = true);
    client.on('error', lost).on('end', lost);
  }

  execute(sql: string, parameters: readonly unknown[] = []): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#state === 'lost') throw new SQLException('the transaction was rolled back after a deadlock', '40001');
      const done = (error: mysql.QueryError | null, answer: unknown, fields?: unknown[]): void => {
        if (error !== null) return reject(this.#failure(error));
        const several = fields !== undefined && (fields[0] === undefined || Array.isArray(fields[0]));
        if (!several) return resolve(resultOf(answer, fields as mysql.FieldPacket[] | undefined));
        const [first, ...more] = (answer as unknown[]).map((each, at) =>
          resultOf(each, fields[at] as mysql.FieldPacket[]),
        );
        resolve({ ...(first as Result), more });
      };
      // Only `execute` binds: `query` would write the values into the text.
      if (parameters.length === 0) this.client.query(sql, done);
      else this.client.execute(sql, parameters.map(bound) as never, done);
    });
  }

  async begin({ isolation, readOnly }: TransactionDefinition): Promise<void> {
    if (isolation !== 'DEFAULT') await this.execute(`SET TRANSACTION ${isolationSql(isolation)}`);
    await this.execute(`START TRANSACTION${readOnly ? ' READ ONLY' : ''}`);
    this.#state = 'open';
  }

  async commit(): Promise<void> {
    const lost = this.#state === 'lost';
    this.#state = 'none';
    if (lost) throw new UnexpectedRollbackException('the transaction met a deadlock, so the server rolled it back');
    await this.execute('COMMIT');
  }

  rollback(): Promise<unknown> {
    this.#state = 'none';
    return this.execute('ROLLBACK');
  }

  async close(): Promise<void> {
    if (!this.broken) this.client.end(() => undefined);
    this.broken = true;
    (this.client as unknown as { stream: { destroy(): void } }).stream.destroy();
  }

  #failure({ message, errno = 0, sqlState, fatal }: mysql.QueryError): SQLException {
    const state = fatal ? CONNECTION_LOST : (STATES[errno] ?? sqlState);
    if (state?.startsWith('08')) this.broken = true;
    if (errno === DEADLOCK && this.#state === 'open') this.#state = 'lost';
    return new SQLException(message, state, errno);
  }
}

export function mysqlDriver({ host, port, database, user, password, tls, connectTimeout }: ServerSettings): Driver {
  return {
    dialect: 'mysql',
    async connect() {
      const client = (await import('mysql2')).default.createConnection({
        ...{ host, port, database, user, password },
        ssl:
          tls &&
          ({
            rejectUnauthorized: true,
            verifyIdentity: tls.checkServerIdentity === undefined,
            ...tls,
          } as mysql.SslOptions),
        connectTimeout: connectTimeout ?? CONNECT_TIMEOUT,
        keepAliveInitialDelay: KEEP_ALIVE_DELAY,
        charset: 'utf8mb4',
        rowsAsArray: true,
        supportBigNumbers: true,
        bigNumberStrings: true,
        dateStrings: true,
        jsonStrings: true,
        maxPreparedStatements: 256,
        flags: ['-LOCAL_FILES'],
      });
      const connection = new MysqlConnection(client);
      await new Promise<void>((resolve, reject) => client.connect((error) => (error ? reject(error) : resolve())));
      return connection;
    },
  };
}
