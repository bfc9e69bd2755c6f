// SQLite allows one writer. Each file has one handle that writes, which flows take turns at, and one that reads what has
// been committed. A transaction takes its turn only when it first writes, so one that waits on something else holds up nobody.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { enclosingStatuses, type TransactionDefinition, UnexpectedRollbackException } from '../transactions.js';
import type { Connection, Driver, Result } from './driver.js';
import { SQLException } from './exceptions.js';
import { Handle, NOTHING, type Plan, planFor, READ_SCHEMA } from './sqlite-handle.js';
import { bound } from './sqlite-values.js';
import { Turns } from './turns.js';

export interface SqliteSettings {
  /** With none, the database is private and ends when it is closed. */
  readonly file?: string | undefined;
  /** How long a writer waits for its turn, in milliseconds. */
  readonly lockTimeout?: number | undefined;
  /** By default FULL: a commit survives a power cut. With NORMAL it survives only the end of the process. */
  readonly synchronous?: 'OFF' | 'NORMAL' | 'FULL' | 'EXTRA' | undefined;
  readonly foreignKeys?: boolean | undefined;
  /** Whether LIKE tells capitals from small letters, as it does in most databases. */
  readonly exactLike?: boolean;
}

const LOCK_TIMEOUT = 30_000;
const BUSY = 5;
const LOCKED = '40001';
/** By SQLite's extended code, else its primary one. */
const STATES: Record<number, string> = {
  1555: '23505',
  2067: '23505',
  19: '23000',
  20: '22018',
  18: '22001',
  1: '42000',
  25: '07001',
  [BUSY]: LOCKED,
  8: '25006',
  13: '53100',
  10: '58030',
  11: '58030',
  14: '58030',
  26: '58030',
};

function failure(error: unknown): SQLException {
  if (error instanceof SQLException) return error;
  const { message, rawCode = 0 } = error as Error & { rawCode?: number };
  return new SQLException(message, STATES[rawCode] ?? STATES[rawCode & 0xff], rawCode);
}

/** Waits on a timer for another process, since SQLite's own wait would stop the event loop. */
async function whenFree<T>(work: () => T, timeout: number): Promise<T> {
  const deadline = performance.now() + timeout;
  for (let pause = 1; ; pause = Math.min(pause * 2, 20)) {
    try {
      return work();
    } catch (error) {
      const failed = failure(error);
      if ((failed.errorCode & 0xff) !== BUSY || performance.now() > deadline) throw failed;
    }
    await setTimeout(pause * (0.5 + Math.random()));
  }
}

interface WriteLock {
  readonly turns: Turns;
  owner?: object | undefined;
}

/** By file, so that two data sources, or two versions of a context, wait in one line. */
const locks = new Map<string, WriteLock>();

interface Opened {
  readonly writer: Handle;
  readonly reader: Handle;
  readonly lock: WriteLock;
  readonly timeout: number;
  closed: boolean;
}

class SqliteConnection implements Connection {
  #transaction: { definition: TransactionDefinition; owner: object; savepoints: Plan[]; lost?: boolean } | undefined;
  #writing = false;
  #changedSchema = false;
  #closed = false;

  constructor(private readonly opened: Opened) {}

  get broken(): boolean {
    return this.#closed || this.opened.closed;
  }

  async execute(sql: string, parameters: readonly unknown[]): Promise<Result> {
    const { reader, writer, timeout } = this.opened;
    const transaction = this.#transaction;
    const plan = planFor(sql);
    // A parameter that is not given would keep its value from the last use.
    if (parameters.length !== plan.parameters)
      throw new SQLException(
        `the statement has ${plan.parameters} parameters, and ${parameters.length} are given`,
        '07001',
      );
    const values = parameters.map(bound);
    if (transaction?.lost) throw new SQLException('the transaction was rolled back after a failure', '25000');
    if (!this.#writing) {
      const repeatable = /^(REPEATABLE|SERIAL)/.test(transaction?.definition.isolation ?? '');
      if (plan.kind === 'read' && !repeatable)
        return whenFree(() => (this.#checkOpen(), reader.run(plan, values)), timeout);
      if (plan.kind === 'savepoint' && transaction !== undefined) return (transaction.savepoints.push(plan), NOTHING);
      await this.#startWriting(plan.kind !== 'alone' || transaction !== undefined);
    }
    try {
      this.#checkOpen();
      for (const savepoint of transaction?.savepoints.splice(0) ?? []) writer.run(savepoint, []);
      if (plan.kind === 'schema' || (plan.kind === 'savepoint' && this.#changedSchema)) {
        this.#changedSchema = true;
        writer.forget();
      }
      const result = writer.run(plan, values);
      if (transaction === undefined) this.#stopWriting('COMMIT');
      return result;
    } catch (error) {
      // A full disk, among others, makes SQLite leave the transaction.
      if (transaction === undefined || this.broken || !writer.native.inTransaction) {
        if (transaction !== undefined) transaction.lost = true;
        this.#stopWriting('ROLLBACK');
      }
      throw failure(error);
    }
  }

  async begin(definition: TransactionDefinition, owner: object): Promise<void> {
    this.#transaction = { definition, owner, savepoints: [] };
  }

  async commit(): Promise<void> {
    const lost = this.#transaction?.lost;
    this.#transaction = undefined;
    if (lost) throw new UnexpectedRollbackException('a statement of the transaction failed, so SQLite rolled it back');
    this.#checkOpen();
    this.#stopWriting('COMMIT');
  }

  async rollback(): Promise<void> {
    this.#transaction = undefined;
    this.#stopWriting('ROLLBACK');
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.rollback().catch(() => undefined);
  }

  #checkOpen(): void {
    if (this.broken) throw new SQLException('the database is closed', '08003');
  }

  async #startWriting(inTransaction: boolean): Promise<void> {
    const { lock, writer, timeout } = this.opened;
    if (!lock.turns.tryTake()) {
      if (lock.owner !== undefined && [...enclosingStatuses()].includes(lock.owner)) {
        const text = 'SQLite has one writer, and a transaction that this flow has set aside has written already';
        throw new SQLException(`${text}; write in that transaction, or before it does`, LOCKED);
      }
      if (!(await lock.turns.take(timeout)))
        throw new SQLException(
          `SQLite has one writer, and another transaction kept that place for ${timeout} ms`,
          LOCKED,
        );
    }
    lock.owner = this.#transaction?.owner;
    try {
      // A prepared statement that finds the file busy is never reset by libsql, and blocks each later commit. This cannot.
      await whenFree(() => (this.#checkOpen(), inTransaction && writer.native.exec('BEGIN IMMEDIATE')), timeout);
      this.#writing = true;
    } catch (error) {
      lock.owner = undefined;
      lock.turns.give();
      throw error;
    }
  }

  #stopWriting(how: 'COMMIT' | 'ROLLBACK'): void {
    if (!this.#writing) return;
    this.#writing = false;
    const { lock, writer, reader } = this.opened;
    const open = (): boolean => !this.opened.closed && writer.native.inTransaction;
    try {
      if (open()) writer.native.exec(how);
    } catch (error) {
      if (open()) writer.native.exec('ROLLBACK');
      throw failure(error);
    } finally {
      if (this.#changedSchema) for (const handle of [writer, reader]) handle.forget();
      this.#changedSchema = false;
      lock.owner = undefined;
      lock.turns.give();
    }
  }
}

export function sqliteDriver(settings: SqliteSettings): Driver {
  const { lockTimeout: timeout = LOCK_TIMEOUT, exactLike = false, foreignKeys = true } = settings;
  let opening: Promise<Opened> | undefined;
  let scratch: string | undefined;
  const removeScratch = (): void => {
    try {
      if (scratch !== undefined) rmSync(scratch, { recursive: true, force: true });
    } catch {
      // Windows keeps a file that is open.
    }
  };
  const open = async (): Promise<Opened> => {
    const Native = (await import('libsql')).default;
    // Two handles cannot share a database in memory without seeing each other's uncommitted rows.
    const given = settings.file ?? path.join((scratch = mkdtempSync(path.join(tmpdir(), 'si-run-'))), 'embedded.db');
    mkdirSync(path.dirname(given), { recursive: true });
    const file = path.join(realpathSync(path.dirname(given)), path.basename(given));
    const synchronous = settings.synchronous ?? (scratch === undefined ? 'FULL' : 'OFF');
    const setUp = `PRAGMA journal_mode = WAL; PRAGMA synchronous = ${synchronous}; PRAGMA foreign_keys = ${foreignKeys}; PRAGMA case_sensitive_like = ${exactLike}; ${READ_SCHEMA}`;
    const [writer, reader] = [new Handle(new Native(file)), new Handle(new Native(file))];
    try {
      for (const { native } of [writer, reader]) await whenFree(() => native.exec(setUp), timeout);
    } catch (error) {
      for (const { native } of [writer, reader]) native.close();
      throw error;
    } finally {
      // Open files need no name, and so not even `kill -9` leaves them behind.
      removeScratch();
    }
    const lock = locks.get(file) ?? { turns: new Turns(1) };
    if (scratch === undefined) locks.set(file, lock);
    return { writer, reader, lock, timeout, closed: false };
  };
  return {
    dialect: 'sqlite',
    async connect() {
      opening ??= open().catch((error: unknown) => {
        opening = undefined;
        throw error;
      });
      return new SqliteConnection(await opening);
    },
    async close() {
      const opened = await opening?.catch(() => undefined);
      if (opened === undefined || opened.closed) return;
      opened.closed = true;
      const { reader, writer } = opened;
      try {
        // libsql keeps the file open until its statements are collected, so the log is folded into it here.
        if (scratch === undefined) writer.native.exec('PRAGMA wal_checkpoint(TRUNCATE)');
      } catch {
        // The log is as safe where it is.
      }
      for (const handle of [reader, writer]) {
        handle.forget();
        handle.native.close();
      }
      removeScratch();
    },
  };
}
