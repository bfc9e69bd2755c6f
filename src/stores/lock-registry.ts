import { Fifo } from '../messaging/fifo.js';
import type { MaybePromise } from '../messaging/pending.js';
import type { Seat } from './seat.js';

export interface LockRegistry {
  /** Runs `work` once nothing else holds the key, and holds it until the work has ended. Locks are not reentrant. */
  executeLocked<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T>;
  /** For a leader election, of a registry whose locks can be lost. */
  seat?(key: string): Seat;
}

/** Locks within one process, granted in the order of asking. Work that never waits costs no entry and no promise. */
export class DefaultLockRegistry implements LockRegistry {
  /** The keys of the work that is on the call stack. */
  readonly #running: string[] = [];
  /** Who waits for each key that is held across a promise, or that was asked for while held. */
  readonly #held = new Map<string, Fifo<() => void>>();

  executeLocked<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T> {
    const isHeld = (this.#held.size > 0 && this.#held.has(key)) || this.#running.includes(key);
    if (!isHeld) return this.#run(key, work);
    return new Promise<void>((resolve) => this.#waiters(key).push(resolve)).then(() => this.#run(key, work));
  }

  #run<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T> {
    let result: MaybePromise<T> | undefined;
    this.#running.push(key);
    try {
      result = work();
    } finally {
      this.#running.pop();
      if (this.#held.size > 0 && !(result instanceof Promise)) this.#release(key);
    }
    if (!(result instanceof Promise)) return result;
    this.#waiters(key);
    return result.finally(() => this.#release(key));
  }

  #waiters(key: string): Fifo<() => void> {
    let waiters = this.#held.get(key);
    if (waiters === undefined) this.#held.set(key, (waiters = new Fifo()));
    return waiters;
  }

  #release(key: string): void {
    const next = this.#held.get(key)?.shift();
    if (next === undefined) this.#held.delete(key);
    else next();
  }
}
