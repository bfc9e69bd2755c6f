// What a driver has to offer. The pool, transactions and Spring's exceptions are built on top, once for all of them.
import type { TransactionDefinition } from '../transactions.js';

/** MariaDB counts as `mysql`. A user's driver is `other`, unless it says that it speaks one of these. */
export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'other';

export interface Result {
  /** Empty for a statement that selects nothing. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  /** The rows that were changed, or selected. */
  readonly count: number;
  /** On MySQL, the first key that an INSERT generated. The others have RETURNING. */
  readonly insertId?: number | bigint | undefined;
  /** The further results of a procedure. */
  readonly more?: readonly Result[];
}

/** It is given one thing to do at a time. */
export interface Connection {
  /** `sql` has a `?` for each parameter. The database's own failures are thrown as `SQLException`. */
  execute(sql: string, parameters: readonly unknown[]): Promise<Result>;
  /** @param owner What the transaction's status will be, for a driver that has to tell who holds a lock. */
  begin(definition: TransactionDefinition, owner: object): Promise<unknown>;
  /** Fails if the database has given up on the transaction. */
  commit(): Promise<unknown>;
  rollback(): Promise<unknown>;
  /** Asks the server to stop the statement that is running. This alone may be called meanwhile. */
  cancel?(): Promise<unknown>;
  /** Never fails. What is running is cut short. */
  close(): Promise<unknown>;
  /** Set once it is of no more use. */
  readonly broken: boolean;
}

export interface Driver {
  readonly dialect: Dialect;
  connect(): Promise<Connection>;
  /** Frees what its connections shared. */
  close?(): unknown;
}

export const isolationSql = (isolation: string): string => `ISOLATION LEVEL ${isolation.replace('_', ' ')}`;
