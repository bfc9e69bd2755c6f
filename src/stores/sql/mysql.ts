import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type * as mysql from 'mysql2';
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { isLong } from '../../expression/java/boxes.js';
import { type TransactionDefinition, UnexpectedRollbackException } from '../transactions.js';
import { type Connection, type Driver, isolationSql, type Result } from './driver.js';
import { CONNECTION_LOST, SQLException } from './exceptions.js';
import { CONNECT_TIMEOUT, KEEP_ALIVE_DELAY, type ServerSettings } from './postgres.js';
import { dateText, readDate, readTime, readTimestamp } from './times.js';
import { readDecimal, readWhole, sqlValue, unbindable } from './values.js';

/** With either, the server rolls back all of the transaction. The second is MariaDB's, for a row changed since its snapshot. */
const [DEADLOCK, STALE_ROW] = [1213, 1020];
const KILLED = 1927;
/** Where the server's SQLSTATE says less than its error number. */
const STATES: Record<number, string> = {
  1062: '23505',
  1205: '40001',
  [STALE_ROW]: '40001',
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

/** Left to itself the driver sends numbers as doubles or text, and the server then computes with doubles. */
function bound(given: unknown, { TypedParameter }: typeof mysql): unknown {
  const value = sqlValue(given);
  if (Array.isArray(value)) throw unbindable(value);
  if (value instanceof Date) return dateText(value);
  if (isLong(value)) return TypedParameter.LONGLONG(value);
  if (value instanceof BigDecimal) return TypedParameter.NEWDECIMAL(value.toPlainString());
  return typeof value === 'bigint' ? TypedParameter.NEWDECIMAL(String(value)) : value;
}

const socketOf = (client: mysql.Connection): Socket => (client as unknown as { stream: Socket }).stream;

class MysqlConnection implements Connection {
  broken = false;
  /** After a deadlock the server has left the transaction, and would commit each further statement by itself. */
  #state: 'none' | 'open' | 'lost' = 'none';

  constructor(
    private readonly library: typeof mysql,
    private readonly client: mysql.Connection,
    private readonly another: () => Promise<Connection>,
  ) {
    const lost = (): void => void (this.broken = true);
    client.on('error', lost).on('end', lost);
  }

  execute(sql: string, parameters: readonly unknown[] = []): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#state === 'lost') throw new SQLException('the transaction was rolled back after a deadlock', '40001');
      const values = parameters.map((each) => bound(each, this.library));
      // An idle connection must not look like work under way to a flow test's clock.
      const socket = socketOf(this.client).ref();
      const done = (error: mysql.QueryError | null, answer: unknown, fields?: unknown[]): void => {
        socket.unref();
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
      else this.client.execute(sql, values as never, done);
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

  async cancel(): Promise<void> {
    const other = await this.another();
    await other.execute(`KILL QUERY ${this.client.threadId}`, []).finally(() => other.close());
  }

  async close(): Promise<void> {
    if (!this.broken) this.client.end(() => undefined);
    this.broken = true;
    socketOf(this.client).destroy();
  }

  #failure({ message, errno = 0, sqlState, fatal }: mysql.QueryError): SQLException {
    const state = fatal ? CONNECTION_LOST : (STATES[errno] ?? sqlState);
    if (state?.startsWith('08')) this.broken = true;
    if ((errno === DEADLOCK || errno === STALE_ROW) && this.#state === 'open') this.#state = 'lost';
    return new SQLException(message, state, errno);
  }
}

export function mysqlDriver(settings: ServerSettings): Driver {
  const { host, port, database, user, password, connectTimeout = CONNECT_TIMEOUT } = settings;
  const open = async (tls: ConnectionOptions | undefined): Promise<Connection> => {
    const library = (await import('mysql2')).default as typeof mysql;
    const ssl = tls && { rejectUnauthorized: true, verifyIdentity: tls.checkServerIdentity === undefined, ...tls };
    const client = library.createConnection({
      ...{ host, port, database, user, password, connectTimeout },
      ssl: ssl as mysql.SslOptions | undefined,
      keepAliveInitialDelay: KEEP_ALIVE_DELAY,
      charset: 'utf8mb4',
      rowsAsArray: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
      dateStrings: true,
      jsonStrings: true,
      maxPreparedStatements: 256,
      flags: ['-LOCAL_FILES', 'PS_MULTI_RESULTS'],
    });
    // The driver does not tell TLS of a host that is an address, whose certificate would then be checked for "localhost".
    Object.assign(socketOf(client), { _host: host });
    const connection = new MysqlConnection(library, client, () => open(tls));
    try {
      await new Promise<void>((resolve, reject) => client.connect((error) => (error ? reject(error) : resolve())));
    } catch (error) {
      socketOf(client).destroy();
      throw error;
    }
    return connection;
  };
  return {
    dialect: 'mysql',
    connect: () =>
      open(settings.tls).catch((error: mysql.QueryError) => {
        if (settings.tlsOptional && error.code === 'HANDSHAKE_NO_SSL_SUPPORT') return open(undefined);
        throw error;
      }),
  };
}
