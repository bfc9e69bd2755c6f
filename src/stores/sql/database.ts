// The one door to SQL, for adapters and stores. Statements have a `?` for each parameter in every dialect, and fail with
// the exceptions of exceptions.ts.
import type { Link } from '../../messaging/link.js';
import {
  currentTransaction,
  DEFAULT_DEFINITION,
  IllegalTransactionStateException,
  type TransactionDefinition,
  TransactionTimedOutException,
} from '../transactions.js';
import type { Connection, Dialect, Driver, Result } from './driver.js';
import { QueryTimeoutException, translate } from './exceptions.js';
import { Pool, type PoolSettings } from './pool.js';

export type Row = Record<string, unknown>;

/** Something that runs statements: a database, or one transaction on it. */
export abstract class Statements {
  abstract readonly dialect: Dialect;

  /** @param timeout In milliseconds. */
  abstract execute(sql: string, parameters?: readonly unknown[], timeout?: number): Promise<Result>;

  /** Rows by column name, as the database spells it: PostgreSQL in lower case, the others as declared. */
  async query<T = Row>(sql: string, parameters?: readonly unknown[]): Promise<T[]> {
    const { columns, rows } = await this.execute(sql, parameters);
    return rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])) as T);
  }

  /** Gives the number of rows that it matched. */
  async update(sql: string, parameters?: readonly unknown[]): Promise<number> {
    return (await this.execute(sql, parameters)).count;
  }
}

const CANCEL_GRACE = 2000;
const TRUSTED_FOR = 500;

/** Closing the connection alone would leave the server running the statement, and perhaps committing it. */
function within(timeout: number, connection: Connection, sql: string, parameters: readonly unknown[]): Promise<Result> {
  const running = connection.execute(sql, parameters);
  if (timeout >= 2 ** 31) return running;
  return new Promise((resolve, reject) => {
    let late = false;
    let cancelling: Promise<unknown> | undefined;
    const giveUp = (): void => {
      void connection.close();
      reject(new QueryTimeoutException(`a statement ran past its timeout of ${Math.ceil(timeout / 1000)} s`));
    };
    let timer = setTimeout(() => {
      late = true;
      cancelling = connection.cancel?.().catch(() => undefined);
      timer = setTimeout(giveUp, cancelling === undefined ? 0 : CANCEL_GRACE);
    }, timeout);
    // A statement that wins the race has run. The request to cancel it must not reach the next one.
    const ended = running.finally(() => cancelling).finally(() => clearTimeout(timer));
    ended.then(resolve, (error: Error) => (late ? giveUp() : reject(error)));
  });
}

/** One transaction, on a connection that it keeps until it ends. Statements that are given at once run in turn. */
export class Session extends Statements {
  /** Whether it has been given a statement. */
  isUsed = false;
  #last: Promise<unknown> = Promise.resolve();
  #ended = false;
  #savepoints = 0;
  #start: (() => Promise<Connection>) | undefined;
  #starting: Promise<unknown> | undefined;
  readonly #deadline: number;

  constructor(
    readonly dialect: Dialect,
    private connection: Connection,
    private readonly pool: Pool,
    timeout: number,
  ) {
    super();
    this.#deadline = timeout < 0 ? Infinity : Date.now() + timeout * 1000;
  }

  /** @param putOff Until the first statement, if there is one. */
  startWith(start: () => Promise<Connection>, putOff: boolean): Promise<unknown> | undefined {
    this.#start = start;
    return putOff ? undefined : this.#started();
  }

  execute(sql: string, parameters: readonly unknown[] = [], timeout = Infinity): Promise<Result> {
    this.isUsed = true;
    return this.#inTurn(sql, async () => {
      await this.#started();
      const left = this.#deadline - Date.now();
      if (left <= 0) throw new TransactionTimedOutException('the transaction has run past its timeout');
      return within(Math.min(left, timeout, this.pool.statementTimeout), this.connection, sql, parameters);
    });
  }

  async savepoint(): Promise<string> {
    const name = `SAVEPOINT_${++this.#savepoints}`;
    await this.execute(`SAVEPOINT ${name}`);
    return name;
  }

  async rollbackTo(savepoint: string): Promise<void> {
    await this.execute(`ROLLBACK TO SAVEPOINT ${savepoint}`);
    await this.release(savepoint);
  }

  async release(savepoint: string): Promise<void> {
    // Not every database can, and none needs it.
    if (this.dialect !== 'other') await this.execute(`RELEASE SAVEPOINT ${savepoint}`);
  }

  commit(): Promise<void> {
    return this.#end('COMMIT', () => this.connection.commit());
  }

  /** Does nothing once it has ended. A connection that is lost has rolled back already. */
  async rollback(): Promise<void> {
    if (this.#ended) return;
    const ending = this.#end('ROLLBACK', async () => this.connection.broken || this.connection.rollback());
    // One that never began has nothing to take back.
    await ending.catch((error: unknown) =>
      this.#starting?.then(
        () => Promise.reject(error),
        () => undefined,
      ),
    );
  }

  #inTurn<T>(sql: string, step: () => Promise<T>): Promise<T> {
    if (this.#ended) return Promise.reject(new IllegalTransactionStateException('the transaction has ended'));
    const result = this.#last.then(step).catch((error: unknown) => {
      throw translate(error, sql);
    });
    this.#last = result.catch(() => undefined);
    return result;
  }

  #started(): Promise<unknown> | undefined {
    return (this.#starting ??= this.#start?.().then((connection) => (this.connection = connection)));
  }

  async #end(sql: string, step: () => Promise<unknown>): Promise<void> {
    const ending = this.#inTurn(sql, async () => {
      // A start that failed has given its connection back.
      await this.#starting;
      try {
        if (this.#starting !== undefined) await step();
      } catch (error) {
        // Whatever state it is in must not reach the next flow.
        await this.connection.close();
        throw error;
      } finally {
        this.pool.release(this.connection);
      }
    });
    this.#ended = true;
    await ending;
  }
}

/** A data source. A statement joins the transaction that its flow has on it, and otherwise commits by itself. */
export class Database extends Statements {
  readonly dialect: Dialect;
  readonly #pool: Pool;
  /** When each connection last began a transaction. */
  readonly #proven = new WeakMap<Connection, number>();
  /** Runs statements that commit by themselves, whatever transaction the flow is in. */
  readonly apart: Statements;
  /** The same for brief statements that must not wait for flows: if those have the whole pool, it grows by one. */
  readonly reserved: Statements;

  constructor(
    driver: Driver,
    readonly link: Link,
    settings: PoolSettings = {},
  ) {
    super();
    this.dialect = driver.dialect;
    // SQLite's connections are only places in the line for its one writer.
    this.#pool = new Pool(driver, link, driver.dialect === 'sqlite' ? { ...settings, size: Infinity } : settings);
    this.apart = new Autocommit(driver.dialect, this.#pool);
    this.reserved = driver.dialect === 'sqlite' ? this.apart : new Autocommit(driver.dialect, this.#pool, true);
  }

  /** The transaction that this flow has on it. */
  get current(): Session | undefined {
    return currentTransaction(this)?.status as Session | undefined;
  }

  execute(sql: string, parameters?: readonly unknown[], timeout?: number): Promise<Result> {
    return (this.current ?? this.apart).execute(sql, parameters, timeout);
  }

  /** A new transaction, which only statements given to the session are part of. The caller must end it. */
  async begin(given?: Partial<TransactionDefinition>): Promise<Session> {
    const definition = { ...DEFAULT_DEFINITION, ...given };
    const connection = await this.#pool.acquire();
    const session = new Session(this.dialect, connection, this.#pool, definition.timeout);
    const start = (): Promise<Connection> => this.#start(connection, definition, session);
    // A transaction that sends nothing then costs nothing. Only a connection that has just worked is trusted that far.
    const isTrusted = performance.now() - (this.#proven.get(connection) ?? -Infinity) < TRUSTED_FOR;
    await session.startWith(start, isTrusted && (this.dialect === 'postgres' || this.dialect === 'mysql'));
    return session;
  }

  /** Gives the connection on which it has begun. If it fails, it keeps none. */
  async #start(given: Connection, definition: TransactionDefinition, session: Session): Promise<Connection> {
    for (let connection = given; ; connection = await this.#pool.acquire()) {
      try {
        await connection.begin(definition, session);
        this.#proven.set(connection, performance.now());
        return connection;
      } catch (error) {
        const died = connection.broken;
        await connection.close();
        this.#pool.release(connection);
        // It died while it was idle. Nothing has been done yet, so another try is safe.
        if (!died || connection !== given) throw translate(error, 'BEGIN');
        this.#pool.dropIdle();
      }
    }
  }

  /** Runs statements as one: in the flow's transaction if it has one, else in a new one. `work` must use the session. */
  transaction<T>(work: (session: Session) => Promise<T>, definition?: Partial<TransactionDefinition>): Promise<T> {
    const { current } = this;
    return current === undefined ? this.newTransaction(work, definition) : work(current);
  }

  async newTransaction<T>(
    work: (session: Session) => Promise<T>,
    definition?: Partial<TransactionDefinition>,
  ): Promise<T> {
    const session = await this.begin(definition);
    let result: T;
    try {
      result = await work(session);
    } catch (error) {
      await session.rollback().catch(() => undefined);
      throw error;
    }
    await session.commit();
    return result;
  }

  /** A connection outside the pool, for what lasts as long as one does, such as an advisory lock. The caller closes it. */
  connect(): Promise<Connection> {
    return this.#pool.connect();
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}

class Autocommit extends Statements {
  constructor(
    readonly dialect: Dialect,
    private readonly pool: Pool,
    private readonly mayUseSpare = false,
  ) {
    super();
  }

  async execute(sql: string, parameters: readonly unknown[] = [], timeout = Infinity): Promise<Result> {
    const connection = await this.pool.acquire(this.mayUseSpare);
    try {
      return await within(Math.min(timeout, this.pool.statementTimeout), connection, sql, parameters);
    } catch (error) {
      // It is not sent again: the server may have run it before the connection broke.
      if (connection.broken) this.pool.dropIdle();
      throw translate(error, sql);
    } finally {
      this.pool.release(connection);
    }
  }
}
