import { AsyncLocalStorage } from 'node:async_hooks';
import { RuntimeException } from '../messaging/exceptions.js';
import { adopt, after, attempt, inTurn, type MaybePromise, type Pending } from '../messaging/pending.js';
import type { Runtime } from '../messaging/runtime.js';

export const PROPAGATIONS = [
  'REQUIRED',
  'SUPPORTS',
  'MANDATORY',
  'REQUIRES_NEW',
  'NOT_SUPPORTED',
  'NEVER',
  'NESTED',
] as const;
export const ISOLATIONS = ['DEFAULT', 'READ_UNCOMMITTED', 'READ_COMMITTED', 'REPEATABLE_READ', 'SERIALIZABLE'] as const;

export interface TransactionDefinition {
  readonly propagation: (typeof PROPAGATIONS)[number];
  readonly isolation: (typeof ISOLATIONS)[number];
  readonly readOnly: boolean;
  /** In seconds; -1 for the manager's own. */
  readonly timeout: number;
}

export const DEFAULT_DEFINITION: TransactionDefinition = Object.freeze({
  propagation: 'REQUIRED',
  isolation: 'DEFAULT',
  readOnly: false,
  timeout: -1,
});

/** Begins and ends transactions. It is asked only for new ones: joining one is settled before it is called. */
export interface TransactionManager {
  getTransaction(definition: TransactionDefinition): unknown;
  commit(status: unknown): unknown;
  rollback(status: unknown): unknown;
  /** What its transactions are on, such as a data source. Managers of one resource join each other's. By default, itself. */
  readonly resource?: object;
  /** With these three, it can run a NESTED transaction. */
  createSavepoint?(status: unknown): unknown;
  rollbackToSavepoint?(status: unknown, savepoint: unknown): unknown;
  releaseSavepoint?(status: unknown, savepoint: unknown): unknown;
}

/** Has nothing to commit. It is there so that synchronizations run. As in Spring, its transactions are never joined. */
export class PseudoTransactionManager implements TransactionManager {
  getTransaction(): void {}
  commit(): void {}
  rollback(): void {}
}

export interface Synchronization {
  /** A failure here rolls the transaction back. */
  beforeCommit(): Pending;
  afterCommit(): Pending;
  afterRollback(): Pending;
}

export class TransactionException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.transaction.TransactionException';
}

export class IllegalTransactionStateException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.IllegalTransactionStateException';
}

export class UnexpectedRollbackException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.UnexpectedRollbackException';
}

export class NestedTransactionNotSupportedException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.NestedTransactionNotSupportedException';
}

export class CannotCreateTransactionException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.CannotCreateTransactionException';
}

export class TransactionTimedOutException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.TransactionTimedOutException';
}

export const TRANSACTION_EXCEPTIONS = [
  TransactionException,
  IllegalTransactionStateException,
  UnexpectedRollbackException,
  NestedTransactionNotSupportedException,
  CannotCreateTransactionException,
  TransactionTimedOutException,
];

/** A transaction under way. */
export interface Transaction {
  /** What the manager's `getTransaction` gave. */
  readonly status: unknown;
  /** Its steps run when this transaction ends, or when the NESTED part in which they were added rolls back. */
  synchronize(synchronization: Synchronization): void;
  setRollbackOnly(): void;
}

/** A transaction, a NESTED part of one, or a stretch in which the resource's outer transaction is set aside. */
class Scope implements Transaction {
  status: unknown;
  /** False where it only sets one aside, and once it has ended. */
  active = false;
  rollbackOnly = false;
  readonly synchronizations: Synchronization[] = [];

  constructor(
    readonly resource: object,
    readonly outer: Scope | undefined,
    readonly family: object,
  ) {}

  synchronize(synchronization: Synchronization): void {
    this.synchronizations.push(synchronization);
  }

  setRollbackOnly(): void {
    this.rollbackOnly = true;
  }
}

// One for the process, since connections and stores outlive the version of a context that made them. It costs nothing
// until a transaction runs.
const scopes = new AsyncLocalStorage<Scope | undefined>();
let users = 0;

/**
 * The transaction that this flow is in on a resource, or of a manager that names none.
 * Ask before the first `await` or after it, but not in a driver's callback, which belongs to no flow.
 */
export function currentTransaction(resource: object): Transaction | undefined {
  let scope = scopes.getStore();
  while (scope !== undefined && scope.resource !== resource) scope = scope.outer;
  return scope?.active ? scope : undefined;
}

/** The same on any resource. A flow of another context may have called this one, and its transactions do not count. */
export function innermostTransaction({ family }: Runtime): Transaction | undefined {
  let scope = scopes.getStore();
  while (scope !== undefined && scope.family !== family) scope = scope.outer;
  return scope?.active ? scope : undefined;
}

/** The one that ends last, and so decides whether the flow's message comes again. */
export function outermostTransaction({ family }: Runtime): Transaction | undefined {
  let found;
  for (let scope = scopes.getStore(); scope !== undefined; scope = scope.outer)
    if (scope.active && scope.family === family) found = scope;
  return found;
}

/** The statuses of all transactions that cannot end before this flow goes on, those set aside included. */
export function* enclosingStatuses(): Iterable<unknown> {
  for (let scope = scopes.getStore(); scope !== undefined; scope = scope.outer) if (scope.active) yield scope.status;
}

/** Runs work that belongs to no flow, such as a timer or a listener that is set up in the course of one. */
export function outsideTransactions<T>(work: () => T): T {
  return scopes.run(undefined, work);
}

/** Whether a failure rolls the transaction back. Otherwise it commits, and the failure is thrown all the same. */
export type RollbackRule = (error: unknown) => boolean;

/**
 * Knows which transaction a flow is in, across `await`. Tracking that makes every `await` in the process dearer, so only a
 * context that has a transaction makes one of these.
 */
export class Transactions {
  constructor(private readonly runtime: Runtime) {
    runtime.asNewFlow = outsideTransactions;
    users++;
  }

  /** Node pays for a storage at each `await` until it is disabled. */
  close(): void {
    if (--users === 0) scopes.disable();
  }

  get innermost(): Transaction | undefined {
    return innermostTransaction(this.runtime);
  }

  /** Adds to the innermost transaction of this flow. With none, it does nothing. */
  synchronize(synchronization: Synchronization): void {
    this.innermost?.synchronize(synchronization);
  }

  run<T>(
    manager: TransactionManager,
    definition: TransactionDefinition,
    work: () => MaybePromise<T>,
    rollsBack?: RollbackRule,
  ): MaybePromise<T> {
    if (rollsBack === undefined) return this.#run(manager, definition, work);
    let spared: { error: unknown } | undefined;
    const sparing = (): MaybePromise<T> =>
      attempt(work, (error) => {
        if (rollsBack(error)) throw error;
        spared = { error };
        return undefined as T;
      });
    return after(this.#run(manager, definition, sparing), (result) => {
      if (spared !== undefined) throw spared.error;
      return result;
    });
  }

  #run<T>(
    manager: TransactionManager,
    definition: TransactionDefinition,
    work: () => MaybePromise<T>,
  ): MaybePromise<T> {
    const scope = new Scope(manager.resource ?? manager, scopes.getStore(), this.runtime.family);
    const existing = manager instanceof PseudoTransactionManager ? undefined : currentTransaction(scope.resource);
    const { propagation } = definition;
    if (existing === undefined) {
      if (propagation === 'MANDATORY') throw new IllegalTransactionStateException('MANDATORY needs a transaction');
      const begins = propagation === 'REQUIRED' || propagation === 'REQUIRES_NEW' || propagation === 'NESTED';
      return begins ? this.#inNew(manager, scope, definition, work) : work();
    }
    if (propagation === 'NEVER') throw new IllegalTransactionStateException('NEVER cannot run in a transaction');
    if (propagation === 'NESTED') return this.#nested(manager, scope, existing, work);
    if (propagation === 'NOT_SUPPORTED') return scopes.run(scope, work);
    if (propagation === 'REQUIRES_NEW') return this.#inNew(manager, scope, definition, work);
    return attempt(work, (error) => {
      existing.setRollbackOnly();
      throw error;
    });
  }

  #inNew<T>(
    manager: TransactionManager,
    scope: Scope,
    definition: TransactionDefinition,
    work: () => MaybePromise<T>,
  ): MaybePromise<T> {
    const { synchronizations } = scope;
    const prepared = (): MaybePromise<T> =>
      after(work(), (result) => {
        checkNotMarked(scope);
        return after(
          inTurn(synchronizations, (each) => each.beforeCommit()),
          () => result,
        );
      });
    return after(adopt(manager.getTransaction(definition)), (status) => {
      const worked = this.#inside(scope, status, prepared, () => adopt(manager.rollback(status)));
      return after(worked, (result) => {
        const committed = attempt(
          () => adopt(manager.commit(status)),
          (error) => this.#rolledBack(scope, error),
        );
        return after(
          after(committed, () => afterCommit(synchronizations)),
          () => result,
        );
      });
    });
  }

  #nested<T>(
    manager: TransactionManager,
    scope: Scope,
    outer: Transaction,
    work: () => MaybePromise<T>,
  ): MaybePromise<T> {
    if (manager.createSavepoint === undefined)
      throw new NestedTransactionNotSupportedException('this manager has no savepoints');
    const { status } = outer;
    // If a savepoint fails, nobody knows which of the part's changes stand.
    const orDoom = (step: () => unknown): MaybePromise<unknown> =>
      attempt(
        () => adopt(step()),
        (error) => {
          outer.setRollbackOnly();
          throw error;
        },
      );
    return after(adopt(manager.createSavepoint(status)), (savepoint) => {
      const checked = (): MaybePromise<T> => after(work(), (result) => (checkNotMarked(scope), result));
      const undo = (): MaybePromise<unknown> => orDoom(() => manager.rollbackToSavepoint?.(status, savepoint));
      return after(this.#inside(scope, status, checked, undo), (result) => {
        for (const each of scope.synchronizations) outer.synchronize(each);
        return after(
          orDoom(() => manager.releaseSavepoint?.(status, savepoint)),
          () => result,
        );
      });
    });
  }

  #inside<T>(scope: Scope, status: unknown, work: () => MaybePromise<T>, undo: () => unknown): MaybePromise<T> {
    scope.status = status;
    scope.active = true;
    const worked = attempt(
      () => scopes.run(scope, work),
      (error) => {
        scope.active = false;
        return after(this.#logged('A rollback failed', undo), () => this.#rolledBack(scope, error));
      },
    );
    return after(worked, (result) => ((scope.active = false), result));
  }

  #rolledBack({ synchronizations }: Scope, error: unknown): MaybePromise<never> {
    return after(
      inTurn(synchronizations, (each) => this.#logged('A step after a rollback failed', () => each.afterRollback())),
      () => {
        throw error;
      },
    );
  }

  #logged(what: string, step: () => MaybePromise<unknown>): MaybePromise<unknown> {
    return attempt(step, (error) => this.runtime.logError(error, what));
  }
}

function checkNotMarked({ rollbackOnly }: Scope): void {
  if (rollbackOnly) throw new UnexpectedRollbackException('a part of the transaction failed, so it rolled back');
}

/** Every step runs, since one may acknowledge a message or free a lock. The first failure is thrown at the end. */
function afterCommit(synchronizations: readonly Synchronization[]): Pending {
  const failures: unknown[] = [];
  const done = inTurn(synchronizations, (each) =>
    attempt(
      () => each.afterCommit(),
      (error) => void failures.push(error),
    ),
  );
  return after(done, () => {
    if (failures.length > 0) throw failures[0];
  });
}
