// A store that cannot join a flow's transaction must not forget a message before that has committed: after a rollback or a
// crash, the message would be in neither place. So such a change is put off, and its lock is kept meanwhile.
import type { MaybePromise, Pending } from '../messaging/pending.js';
import type { Runtime } from '../messaging/runtime.js';
import { DefaultLockRegistry } from './lock-registry.js';
import { ConcurrencyFailureException, TRANSACTION_PATIENCE } from './concurrency.js';
import { outermostTransaction, type Transaction } from './transactions.js';

/** Work under a lock whose change is written as the lock is given up. */
export interface Locked<T> {
  /** Takes the lock and runs `inside`. Writes the change only if that succeeds. */
  lock(inside: () => Promise<void>): MaybePromise<unknown>;
  work(): MaybePromise<T>;
  /** Once the work is done: whether the change has to wait for the commit. */
  mustWait(): boolean;
  /** Just before the commit: whether it has to be written now after all. */
  cannotWait?(): boolean;
}

interface Holdings {
  /** Among the branches of one transaction. */
  readonly line: DefaultLockRegistry;
  readonly keys: Set<string>;
}

const UNDONE = new Error('its transaction rolled back');

/** Of all stores together, since two transactions can wait for each other across two of them. */
const held = new WeakMap<Transaction, Holdings>();
let made = 0;

export class LastingLocks {
  readonly #prefix = `${made++} `;

  constructor(private readonly runtime: Runtime) {}

  /** @param isJoined Whether the store is in the flow's transaction, and so needs none of this. */
  run<T>(name: string, isJoined: boolean, locked: Locked<T>): MaybePromise<T> {
    const key = this.#prefix + name;
    const transaction = outermostTransaction(this.runtime);
    const known = transaction && held.get(transaction);
    if (transaction === undefined || (isJoined && !known?.keys.has(key))) return atOnce(locked);
    const holdings = known ?? { line: new DefaultLockRegistry(), keys: new Set<string>() };
    held.set(transaction, holdings);
    return holdings.line.executeLocked(key, () =>
      holdings.keys.has(key) ? again(transaction, locked) : through(transaction, holdings.keys, key, locked),
    );
  }
}

async function atOnce<T>(locked: Locked<T>): Promise<T> {
  let result: T | undefined;
  await locked.lock(async () => void (result = await locked.work()));
  return result as T;
}

/** Half of a change cannot be taken back, so a failure takes all of it. */
async function again<T>(transaction: Transaction, locked: Locked<T>): Promise<T> {
  try {
    return await locked.work();
  } catch (error) {
    transaction.setRollbackOnly();
    throw error;
  }
}

function through<T>(transaction: Transaction, keys: Set<string>, key: string, locked: Locked<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let result: T;
    let lateness: Error | undefined;
    // Two transactions may each keep what the other waits for.
    const giveUp = (): void => reject((lateness = new ConcurrencyFailureException('a key is locked by another flow')));
    const timer = keys.size > 0 ? setTimeout(giveUp, TRANSACTION_PATIENCE) : undefined;
    const inside = async (): Promise<void> => {
      clearTimeout(timer);
      if (lateness !== undefined) throw lateness;
      result = await locked.work();
      if (!locked.mustWait()) return;
      keys.add(key);
      await new Promise<void>((write, undo) => {
        const finish = (): Pending => (keys.delete(key) ? (write(), written) : undefined);
        transaction.synchronize({
          beforeCommit: () => (locked.cannotWait?.() ? finish() : undefined),
          afterCommit: finish,
          afterRollback: () => (undo(UNDONE), written.catch(() => undefined)),
        });
        resolve(result);
      });
    };
    const written = (async () => void (await locked.lock(inside)))().finally(() => clearTimeout(timer));
    written.then(() => resolve(result), reject);
  });
}
