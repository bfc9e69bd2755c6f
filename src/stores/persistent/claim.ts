import type { Message } from '../../messaging/message.js';
import type { Pending } from '../../messaging/pending.js';
import { ConcurrencyFailureException } from '../concurrency.js';
import { redeliveredIn } from '../redelivery.js';
import type { Entry } from './backend.js';
import { shownName } from './names.js';
import { describeFailure, type Storage } from './storage.js';
import type { Tenure } from './tenancy.js';

/** Milliseconds before a message is tried again whose transaction gave way to another, at most. */
const CONFLICT_PAUSE = 100;
/** So many of those count as one failure, since a flow can also be in its own way. */
const MOST_CONFLICTS = 25;
const MOST_COUNTED = 10_000;

/** What a claim needs of its queue. */
export interface ClaimSource {
  readonly storage: Storage;
  /** How often each entry has given way, in this process, since it last failed. */
  readonly conflicts: Map<string, number>;
  remove(tenure: Tenure, id: string): Promise<void>;
  /** Something waits in the store again. */
  wake(): void;
}

/** A message that this process has taken, and that stays in the store until its flow has ended. */
export class Claim {
  /** Whether a transaction of the store's own database, around its flow, rolled back. */
  wasRolledBack = false;
  #isRemoved = false;

  constructor(
    private readonly source: ClaimSource,
    readonly tenure: Tenure,
    readonly entry: Entry,
    readonly message: Message,
  ) {
    if (entry.failures + entry.interruptions > 0) redeliveredIn(source.storage.runtime).add(message.id);
  }

  get isLastTry(): boolean {
    return this.entry.failures + 1 >= this.source.storage.settings.maxAttempts;
  }

  /** For the start of its flow, inside any transaction. */
  begin(): void {
    this.source.storage.transaction?.onEnd((committed) => (this.wasRolledBack = !committed));
  }

  /**
   * For the end of its flow, inside any transaction: the message and what the flow wrote then stand or fall together. A
   * transaction that has written nothing has nothing to keep in step, and leaves the message to go with a batch.
   */
  commitWithFlow(evenIfUnused = false): Pending {
    const { storage } = this.source;
    const { transaction } = storage;
    if (transaction === undefined || !(transaction.isUsed || evenIfUnused)) return;
    const { queue, id } = this.entry;
    return storage.backend.queues.remove(queue, this.tenure.holder, [id]).then((count) => {
      if (count === 0) throw new ConcurrencyFailureException('another process has taken over the message');
      transaction.onEnd((committed) => (this.#isRemoved = committed));
    });
  }

  /** Its flow has ended. */
  complete(): Promise<void> {
    this.source.conflicts.delete(this.entry.id);
    return this.#settle(() => (this.#isRemoved ? undefined : this.source.remove(this.tenure, this.entry.id)));
  }

  /** Its flow has failed: it is tried again later, or is a dead letter. */
  fail(error: unknown, isFinal = this.isLastTry): Promise<void> {
    const { storage } = this.source;
    const { queue, id, failures } = this.entry;
    const { clock, log } = storage.runtime;
    const record = async (count: number, due: number, text?: string): Promise<void> => {
      await storage.as(this.tenure, ({ queues }, holder) =>
        queues.fail(queue, holder, id, count, Math.max(due, 1), text),
      );
      this.source.wake();
    };
    return this.#settle(async () => {
      if (this.#isRemoved) return;
      if (this.#givesWay(error)) return record(failures, clock.now() + Math.round(Math.random() * CONFLICT_PAUSE));
      if (!isFinal) return record(failures + 1, storage.retryTime(failures + 1));
      await record(failures + 1, clock.now(), describeFailure(error));
      const fields = { messageId: this.message.id, deadLetter: id };
      log.error(
        fields,
        `A message of "${shownName(queue)}" is now a dead letter, after ${failures + 1} of its tries failed`,
      );
    });
  }

  /** It was not looked at after all. */
  release(): Promise<void> {
    const { queue, id } = this.entry;
    return this.#settle(async () => {
      await this.source.storage.as(this.tenure, ({ queues }, holder) => queues.release(queue, holder, [id]));
      this.source.wake();
    });
  }

  #givesWay(error: unknown): boolean {
    const { conflicts, storage } = this.source;
    const count = (conflicts.get(this.entry.id) ?? 0) + 1;
    conflicts.delete(this.entry.id);
    if (count >= MOST_CONFLICTS || !storage.isConflict(error)) return false;
    // An entry that another process has finished would stay for good.
    if (conflicts.size >= MOST_COUNTED) conflicts.delete(conflicts.keys().next().value as string);
    conflicts.set(this.entry.id, count);
    return true;
  }

  /** Never fails: what cannot be written leaves the message in the store, to be delivered again. */
  async #settle(write: () => Pending): Promise<void> {
    const { storage } = this.source;
    const redelivered = redeliveredIn(storage.runtime);
    if (redelivered.size > 0) redelivered.delete(this.message.id);
    storage.runtime.activity.begin();
    try {
      await storage.apart(write);
    } catch (error) {
      storage.report(error);
    } finally {
      this.tenure.users--;
      storage.runtime.activity.end();
    }
  }
}
