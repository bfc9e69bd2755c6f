import { toError } from '../../messaging/failures.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { TransactionDefinition } from '../transactions.js';
import { type Connection, type Dialect, type Driver, isolationSql, type Result } from './driver.js';
import { SQLException } from './exceptions.js';

/** A user's bean that serves as a data source. docs/databases.md describes it. */
export interface UserDataSource {
  readonly dialect?: Dialect;
  connect(): MaybePromise<UserConnection>;
}

interface UserConnection {
  execute(sql: string, parameters: unknown[]): MaybePromise<{ rows?: readonly object[]; count?: number } | undefined>;
  begin?(definition: TransactionDefinition): unknown;
  commit?(): unknown;
  rollback?(): unknown;
  close?(): unknown;
}

class Adapted implements Connection {
  broken = false;

  constructor(private readonly own: UserConnection) {}

  async execute(sql: string, parameters: readonly unknown[] = []): Promise<Result> {
    const { rows = [], count = rows.length } =
      (await this.#guarded(() => this.own.execute(sql, [...parameters]))) ?? {};
    const columns = Object.keys(rows[0] ?? {});
    return { columns, rows: rows.map((row) => columns.map((name) => Reflect.get(row, name) as unknown)), count };
  }

  async begin(definition: TransactionDefinition): Promise<unknown> {
    if (this.own.begin !== undefined) return this.#guarded(() => this.own.begin?.(definition));
    const { isolation, readOnly } = definition;
    const modes = [isolation !== 'DEFAULT' && isolationSql(isolation), readOnly && 'READ ONLY'].filter(Boolean);
    return this.execute(`START TRANSACTION ${modes.join(', ')}`.trim());
  }

  commit(): Promise<unknown> {
    return this.own.commit === undefined ? this.execute('COMMIT') : this.#guarded(() => this.own.commit?.());
  }

  rollback(): Promise<unknown> {
    return this.own.rollback === undefined ? this.execute('ROLLBACK') : this.#guarded(() => this.own.rollback?.());
  }

  async close(): Promise<void> {
    this.broken = true;
    await this.#guarded(() => this.own.close?.()).catch(() => undefined);
  }

  async #guarded<T>(work: () => MaybePromise<T>): Promise<T> {
    try {
      return await work();
    } catch (thrown) {
      const error: Error & { sqlState?: unknown } = toError(thrown);
      const state = typeof error.sqlState === 'string' ? error.sqlState : undefined;
      // With no state, nothing says that the connection still works.
      if (state === undefined || state.startsWith('08')) this.broken = true;
      throw Object.assign(new SQLException(error.message, state), { cause: error });
    }
  }
}

export function userDriver(source: UserDataSource): Driver {
  return { dialect: source.dialect ?? 'other', connect: async () => new Adapted(await source.connect()) };
}
