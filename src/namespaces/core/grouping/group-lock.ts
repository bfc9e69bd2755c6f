import type { Cancel } from '../../../messaging/clock.js';
import type { Message } from '../../../messaging/message.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { DEFAULT_TIMEOUT, type Runtime } from '../../../messaging/runtime.js';
import type { LockRegistry } from '../../../stores/lock-registry.js';

/** What is left to do once the lock is given up, if anything. */
export type Afterwards = MaybePromise<(() => Pending) | void>;

const finish = (rest: (() => Pending) | void): Pending => (rest === undefined ? undefined : rest());

/**
 * Lets one flow at a time work on a group. A group stays locked while its output is sent, so a flow that leads back to the
 * same group would wait for itself. Such a sender is let go, and its message keeps its place in the line.
 */
export class GroupLock {
  readonly #sending: string[] = [];

  /** @param scope Keeps apart the groups of different stores that share the registry. */
  constructor(
    private readonly registry: LockRegistry,
    private readonly scope: string,
    private readonly runtime: Runtime,
    private readonly label: string,
  ) {}

  run(key: string, work: () => Afterwards, message?: Message): Pending {
    let entered = false;
    let cancel: Cancel | undefined;
    const locked = this.registry.executeLocked(this.scope + key, () => {
      entered = true;
      cancel?.();
      return work();
    });
    const done = after(locked, finish);
    if (entered || done === undefined) return done;
    if (this.#sending.includes(key)) return this.runtime.detach(() => done, message);
    // Past an await there is no telling a loop from a slow flow, except by how long it takes.
    return new Promise((resolve, reject) => {
      cancel = this.runtime.clock.schedule(DEFAULT_TIMEOUT, () => {
        this.runtime.log.warn(
          { messageId: message?.id },
          `${this.label} has kept a group locked for ${DEFAULT_TIMEOUT} ms, so a sender goes on without waiting. ` +
            'If its output leads back to it, set release-lock-before-send="true"',
        );
        this.runtime.detach(() => done, message);
        resolve();
      });
      done.then(resolve, reject).finally(cancel);
    });
  }

  /** Marks a send that is made with the group locked. */
  sending(key: string, send: () => Pending): Pending {
    this.#sending.push(key);
    try {
      return send();
    } finally {
      this.#sending.pop();
    }
  }
}
