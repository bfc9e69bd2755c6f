import { AsyncLocalStorage } from 'node:async_hooks';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import type { Cancel } from '../../../messaging/clock.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, attempt, inTurn, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { DEFAULT_TIMEOUT, type Runtime } from '../../../messaging/runtime.js';
import type { LockRegistry } from '../../../stores/lock-registry.js';

/** What is left to do once the lock is given up, if anything. */
export type Afterwards = MaybePromise<(() => Pending) | void>;

type Work = () => Afterwards;

const finish = (rest: (() => Pending) | void): Pending => (rest === undefined ? undefined : rest());

/** A send that is made with a group locked. */
interface Hold {
  readonly lock: GroupLock;
  readonly key: string;
  readonly outer: Hold | undefined;
  ended: boolean;
}

/** Knows which groups a flow holds: on the call stack for nothing, and across `await` where that is asked for. */
class Holds {
  #onStack: Hold | undefined;
  #storage: AsyncLocalStorage<Hold | undefined> | undefined;

  constructor(private readonly runtime: Runtime) {}

  get innermost(): Hold | undefined {
    return this.#onStack ?? this.#storage?.getStore();
  }

  within<T>(hold: Hold | undefined, acrossAwait: boolean, work: () => T): T {
    const before = this.#onStack;
    this.#onStack = hold;
    try {
      return acrossAwait ? (this.#storage ??= this.#follow()).run(hold, work) : work();
    } finally {
      this.#onStack = before;
    }
  }

  close(): void {
    this.#storage?.disable();
  }

  #follow(): AsyncLocalStorage<Hold | undefined> {
    const { asNewFlow } = this.runtime;
    this.runtime.asNewFlow = (work) => this.within(undefined, true, () => asNewFlow(work));
    return new AsyncLocalStorage();
  }
}

function holdsOf(context: BuildContext): Holds {
  const holds = new Holds(context.runtime);
  context.onDestroy(() => holds.close());
  return holds;
}

/**
 * Lets one flow at a time work on a group. A group stays locked while its output is sent, so a flow that leads back to the
 * same group would wait for itself. Its message is put off instead: the flow that holds the lock takes it up next, and that
 * flow's own sender waits for it.
 */
export class GroupLock {
  private readonly runtime: Runtime;
  private readonly definition: Definition;
  readonly #holds: Holds;
  readonly #putOff = new Map<string, Work[]>();

  /** @param store The same object for all that lock the same groups. */
  constructor(
    private readonly registry: LockRegistry,
    private readonly store: object,
    context: BuildContext,
  ) {
    this.runtime = context.runtime;
    this.definition = context.definition;
    this.#holds = context.service(holdsOf);
  }

  run(key: string, work: Work, message?: Message): Pending {
    let holdsAnother = false;
    for (let hold = this.#holds.innermost; hold !== undefined; hold = hold.outer) {
      if (hold.ended) continue;
      if (hold.key === key && hold.lock.store === this.store) return hold.lock.#putOffWork(key, work);
      holdsAnother = true;
    }
    let state: 'waiting' | 'entered' | 'gave up' = 'waiting';
    let cancel: Cancel | undefined;
    const locked = this.registry.executeLocked(key, () => {
      if (state === 'gave up') return;
      state = 'entered';
      cancel?.();
      return this.#workThrough(key, work);
    });
    const done = after(locked, finish);
    if (state !== 'waiting' || done === undefined) return done;
    return new Promise((resolve, reject) => {
      cancel = this.runtime.clock.schedule(DEFAULT_TIMEOUT, () => {
        const text = `${this.definition.label} has kept a group locked for ${DEFAULT_TIMEOUT} ms`;
        if (!holdsAnother) return this.runtime.log.warn({ messageId: message?.id }, `${text}; a sender still waits`);
        // Two flows may each be waiting for the group that the other holds.
        state = 'gave up';
        reject(new IllegalStateException(`${text}, and the flow that waits for it holds another`));
      });
      done.then(resolve, reject).finally(cancel);
    });
  }

  /** Marks a send that is made with the group locked. */
  sending(key: string, send: () => Pending): Pending {
    const hold: Hold = { lock: this, key, outer: this.#holds.innermost, ended: false };
    let sent: Pending = undefined;
    try {
      sent = this.#holds.within(hold, this.definition.flow.leadsBack === true, send);
    } finally {
      hold.ended = sent === undefined;
    }
    return sent?.finally(() => (hold.ended = true));
  }

  #putOffWork(key: string, work: Work): void {
    const others = this.#putOff.get(key);
    if (others === undefined) this.#putOff.set(key, [work]);
    else others.push(work);
  }

  #workThrough(key: string, work: Work): Afterwards {
    let rest: Afterwards;
    try {
      rest = work();
    } catch (error) {
      return this.#takeUp(key, undefined, [error]);
    }
    if (!(rest instanceof Promise)) return this.#putOff.size === 0 ? rest : this.#takeUp(key, rest, []);
    return rest.then(
      (value) => (this.#putOff.size === 0 ? value : this.#takeUp(key, value, [])),
      (error: unknown) => this.#takeUp(key, undefined, [error]),
    );
  }

  /** Each message that was put off has its turn, whatever became of those before it. The first failure is the sender's. */
  #takeUp(key: string, first: (() => Pending) | void, failures: unknown[]): Afterwards {
    const rests = [first];
    const take = (work: Work): MaybePromise<unknown> =>
      attempt(
        () => after(work(), (rest) => rest && rests.push(rest)),
        (error) => failures.push(error),
      );
    return after(inTurn(this.#takePutOff(key), take), () => {
      if (failures.length === 0) return () => inTurn(rests, finish);
      for (const other of failures.slice(1)) this.runtime.detach(() => this.runtime.publishFailure(other));
      for (const rest of rests) if (rest !== undefined) this.runtime.detach(rest);
      throw failures[0];
    });
  }

  *#takePutOff(key: string): Generator<Work> {
    for (let works = this.#putOff.get(key); works !== undefined; works = this.#putOff.get(key)) {
      this.#putOff.delete(key);
      yield* works;
    }
  }
}
