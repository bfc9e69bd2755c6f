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

/** Begins and ends transactions. It is asked only for new ones: joining one is settled before it is called. */
export interface TransactionManager {
  getTransaction(definition: TransactionDefinition): unknown;
  commit(status: unknown): unknown;
  rollback(status: unknown): unknown;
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

class TransactionException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.transaction.TransactionException';
}

class IllegalTransactionStateException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.IllegalTransactionStateException';
}

class UnexpectedRollbackException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.UnexpectedRollbackException';
}

class NestedTransactionNotSupportedException extends TransactionException {
  static override readonly javaName: string = 'org.springframework.transaction.NestedTransactionNotSupportedException';
}

/** A transaction, or a stretch in which the manager's outer transaction is set aside. */
interface Scope {
  readonly manager: TransactionManager;
  readonly outer: Scope | undefined;
  /** False where it only sets one aside, and once it has ended. */
  active: boolean;
  rollbackOnly: boolean;
  readonly synchronizations: Synchronization[];
}

/**
 * Knows which transaction a flow is in, across `await`. Tracking that makes every `await` in the process dearer, so only a
 * context that has a transaction makes one of these.
 */
export class Transactions {
  readonly #scopes = new AsyncLocalStorage<Scope | undefined>();

  constructor(private readonly runtime: Runtime) {
    runtime.asNewFlow = (work) => this.#scopes.run(undefined, work);
  }

  /** Node keeps every storage that was ever used, and pays for it at each `await`, until it is disabled. */
  close(): void {
    this.#scopes.disable();
  }

  /** Adds to the innermost transaction of this flow. With none, it does nothing. */
  synchronize(synchronization: Synchronization): void {
    const scope = this.#scopes.getStore();
    if (scope?.active) scope.synchronizations.push(synchronization);
  }

  run<T>(manager: TransactionManager, definition: TransactionDefinition, work: () => MaybePromise<T>): MaybePromise<T> {
    const outer = this.#scopes.getStore();
    let existing = manager instanceof PseudoTransactionManager ? undefined : outer;
    while (existing !== undefined && existing.manager !== manager) existing = existing.outer;
    const scope: Scope = { manager, outer, active: false, rollbackOnly: false, synchronizations: [] };
    const { propagation } = definition;
    if (!existing?.active) {
      if (propagation === 'MANDATORY') throw new IllegalTransactionStateException('MANDATORY needs a transaction');
      const begins = propagation === 'REQUIRED' || propagation === 'REQUIRES_NEW' || propagation === 'NESTED';
      return begins ? this.#inNew(scope, definition, work) : work();
    }
    if (propagation === 'NEVER') throw new IllegalTransactionStateException('NEVER cannot run in a transaction');
    if (propagation === 'NESTED') throw new NestedTransactionNotSupportedException('this manager has no savepoints');
    if (propagation === 'NOT_SUPPORTED') return this.#scopes.run(scope, work);
    if (propagation === 'REQUIRES_NEW') return this.#inNew(scope, definition, work);
    const joined = existing;
    return attempt(work, (error) => {
      joined.rollbackOnly = true;
      throw error;
    });
  }

  #inNew<T>(scope: Scope, definition: TransactionDefinition, work: () => MaybePromise<T>): MaybePromise<T> {
    const { manager, synchronizations } = scope;
    const logged = (what: string, step: () => MaybePromise<unknown>): MaybePromise<unknown> =>
      attempt(step, (error) => this.runtime.logError(error, what));
    const rolledBack = (error: unknown): MaybePromise<never> =>
      after(
        inTurn(synchronizations, (each) => logged('A step after a rollback failed', () => each.afterRollback())),
        () => {
          throw error;
        },
      );
    const prepare = (result: T): MaybePromise<T> => {
      if (scope.rollbackOnly)
        throw new UnexpectedRollbackException('a part of the transaction failed, so it rolled back');
      return after(
        inTurn(synchronizations, (each) => each.beforeCommit()),
        () => result,
      );
    };
    return after(adopt(manager.getTransaction(definition)), (status) => {
      scope.active = true;
      const worked = attempt(
        () => this.#scopes.run(scope, () => after(work(), prepare)),
        (error) => {
          scope.active = false;
          return after(
            logged('A rollback failed', () => adopt(manager.rollback(status))),
            () => rolledBack(error),
          );
        },
      );
      return after(worked, (result) => {
        scope.active = false;
        const committed = attempt(() => adopt(manager.commit(status)), rolledBack);
        return after(
          after(committed, () => inTurn(synchronizations, (each) => each.afterCommit())),
          () => result,
        );
      });
    });
  }
}
