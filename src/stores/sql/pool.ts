import { setTimeout } from 'node:timers/promises';
import { explanation, toError } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import { maskSecrets } from '../../messaging/secrets.js';
import { outsideTransactions } from '../transactions.js';
import type { Connection, Driver } from './driver.js';
import { CannotGetJdbcConnectionException, SQLException } from './exceptions.js';
import { Turns } from './turns.js';

export interface PoolSettings {
  /** The most connections at once. */
  readonly size?: number | undefined;
  /** How long to wait for one when all are in use, in milliseconds. */
  readonly wait?: number | undefined;
  /** Whether to wait that long for a server that is down, too. Otherwise the caller fails with the next try. */
  readonly patient?: boolean | undefined;
  /** Milliseconds after which a connection is closed: without use, and in all. */
  readonly idleTimeout?: number | undefined;
  readonly maxLifetime?: number | undefined;
  /** Milliseconds after which any statement is given up. */
  readonly statementTimeout?: number | undefined;
  /** Run on each new connection. */
  readonly initSql?: readonly string[] | undefined;
}

/** A poll that found nothing is no work under way, but may still be ending its transaction at a stop. */
const CLOSE_GRACE = 1000;

interface Times {
  readonly opened: number;
  used: number;
}

/** Connections are opened when they are needed. While the server is down one loop tries it, and callers wait on that. */
export class Pool {
  readonly #places: Turns;
  readonly #spare = new Turns(1);
  #onSpare: Connection | undefined;
  readonly #all = new Map<Connection, Times>();
  readonly #idle: Connection[] = [];
  readonly #closing = new AbortController();
  readonly statementTimeout: number;
  #inUse = 0;
  readonly #size: number;
  readonly #wait: number;
  /** Set during an outage: told how each try ends. */
  #watchers: Set<(error?: unknown) => void> | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly link: Link,
    private readonly settings: PoolSettings,
  ) {
    this.statementTimeout = settings.statementTimeout || Infinity;
    this.#size = settings.size ?? 10;
    this.#wait = settings.wait ?? 30_000;
    this.#places = new Turns(this.#size);
  }

  /** @param mayUseSpare Whether to take the one place beyond its size, if all others are taken. */
  async acquire(mayUseSpare = false): Promise<Connection> {
    const isFree = this.#places.tryTake();
    const places = isFree || !mayUseSpare ? this.#places : this.#spare;
    if (!isFree && !(await places.take(this.#wait)))
      throw this.#failure(`all ${this.#size} connections were in use for ${this.#wait} ms`);
    this.#inUse++;
    try {
      const connection = this.#takeIdle() ?? (await this.#open());
      if (places === this.#spare) this.#onSpare = connection;
      return connection;
    } catch (error) {
      this.#inUse--;
      places.give();
      throw error;
    }
  }

  release(connection: Connection): void {
    this.#inUse--;
    const times = this.#all.get(connection);
    if (times === undefined || connection.broken) this.#discard(connection);
    else {
      times.used = Date.now();
      this.#idle.push(connection);
    }
    if (connection !== this.#onSpare) return this.#places.give();
    this.#onSpare = undefined;
    this.#spare.give();
  }

  /** A connection that is not the pool's. Its owner closes it. */
  async connect(): Promise<Connection> {
    const connection = await outsideTransactions(() => this.driver.connect());
    try {
      for (const sql of this.settings.initSql ?? []) await connection.execute(sql, []);
      if (this.#closing.signal.aborted) throw new Error('it is closed');
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  /** When one connection is found dead, the idle ones most likely are too. */
  dropIdle(): void {
    for (const connection of this.#idle.splice(0)) this.#discard(connection);
  }

  async close(): Promise<void> {
    const deadline = Date.now() + CLOSE_GRACE;
    while (this.#inUse > 0 && this.#watchers === undefined && Date.now() < deadline) await setTimeout(2);
    this.#closing.abort();
    this.#tell(new Error('it is closed'));
    const all = [...this.#all.keys()];
    this.#all.clear();
    this.#idle.length = 0;
    await Promise.all(all.map((connection) => connection.close()));
    await this.driver.close?.();
  }

  #takeIdle(): Connection | undefined {
    const { idleTimeout = 600_000, maxLifetime = Infinity } = this.settings;
    const now = Date.now();
    const isStale = (connection: Connection): boolean => {
      const { opened, used } = this.#all.get(connection) as Times;
      return connection.broken || now - used > idleTimeout || now - opened > maxLifetime;
    };
    if (this.#idle[0] !== undefined && isStale(this.#idle[0])) this.#discard(this.#idle.shift() as Connection);
    for (let connection = this.#idle.pop(); connection !== undefined; connection = this.#idle.pop()) {
      if (!isStale(connection)) return connection;
      this.#discard(connection);
    }
    return undefined;
  }

  #discard(connection: Connection): void {
    this.#all.delete(connection);
    void connection.close();
  }

  async #open(): Promise<Connection> {
    const deadline = Date.now() + this.#wait;
    for (;;) {
      try {
        if (this.#closing.signal.aborted) throw new Error('it is closed');
        if (this.#watchers !== undefined) await this.#nextTry(this.#watchers);
        const connection = await this.connect();
        this.#all.set(connection, { opened: Date.now(), used: Date.now() });
        return connection;
      } catch (error) {
        const closed = this.#closing.signal.aborted;
        if (!closed && this.#watchers === undefined) this.#watch(error);
        if (closed || !this.settings.patient || Date.now() >= deadline) throw this.#failure(reasonOf(error));
      }
    }
  }

  #nextTry(watchers: Set<(error?: unknown) => void>): Promise<void> {
    return new Promise((resolve, reject) =>
      watchers.add((error) => (error === undefined ? resolve() : reject(toError(error)))),
    );
  }

  #tell(error?: unknown): void {
    for (const watcher of this.#watchers ?? []) watcher(error);
    this.#watchers?.clear();
  }

  /** Goes on with no caller too: a process that is not ready is sent no work that would find the server back. */
  #watch(first: unknown): void {
    this.#watchers = new Set();
    let known: unknown = first;
    const probe = async (): Promise<void> => {
      try {
        if (known !== undefined) throw toError(known);
        await (await this.connect()).close();
      } catch (error) {
        if (known === undefined) this.#tell(error);
        known = undefined;
        throw new Error(reasonOf(error), { cause: error });
      }
    };
    void outsideTransactions(() => this.link.retry(probe, this.#closing.signal)).then(() => {
      this.#tell();
      this.#watchers = undefined;
    });
  }

  #failure(reason: string): Error {
    return new CannotGetJdbcConnectionException(
      `no connection to ${this.link.label}: ${reason}`,
      new SQLException(reason, '08001'),
    );
  }
}

/** A host with several addresses fails with an error for each, and no text of its own. */
export const reasonOf = (error: unknown): string =>
  maskSecrets(explanation(toError(error instanceof AggregateError ? error.errors[0] : error)));
