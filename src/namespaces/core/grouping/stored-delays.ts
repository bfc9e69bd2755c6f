import type { Executor } from '../../../messaging/executor.js';
import { withFailedMessage } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { Claim } from '../../../stores/persistent/claim.js';
import type { PersistentMessageStore } from '../../../stores/persistent/persistent-message-store.js';
import type { PersistentQueue } from '../../../stores/persistent/persistent-queue.js';
import { Pump } from '../../../stores/persistent/pump.js';

/** After a long stop, any number may be due. */
const MOST_AT_ONCE = 64;

export interface StoredDelaying {
  readonly label: string;
  readonly owner: string;
  readonly scheduler: Executor | undefined;
  send(message: Message): Pending;
  /** Puts the delayer's transaction and advice around a send. */
  advise(send: (message: Message) => Pending): (message: Message) => MaybePromise<unknown>;
}

/** The messages of a delayer in a persistent store: a queue whose entries fall due. None of them waits in memory. */
export class StoredDelays extends Pump {
  readonly #queue: PersistentQueue;

  constructor(store: PersistentMessageStore, settings: StoredDelaying) {
    const queue = store.queue(`delayer/${settings.owner}`);
    super(queue, MOST_AT_ONCE, releasing(queue, settings), settings.scheduler);
    this.#queue = queue;
  }

  hold(message: Message, deadline: number): Promise<void> {
    return this.#queue.add(message, 0, Math.min(Math.ceil(deadline), Number.MAX_SAFE_INTEGER));
  }

  async count(): Promise<number> {
    const { waiting, claimed } = await this.#queue.counts();
    return waiting + claimed;
  }
}

function releasing(
  { storage }: PersistentQueue,
  { label, send, advise }: StoredDelaying,
): (claim: Claim) => Promise<void> {
  const { runtime } = storage;
  const claims = new WeakMap<Message, Claim>();
  const release = advise((message) => {
    const claim = claims.get(message);
    claim?.begin();
    return after(send(message), () => claim?.commitWithFlow());
  });
  return async (claim) => {
    const { message } = claim;
    claims.set(message, claim);
    try {
      await release(message);
    } catch (thrown) {
      const error = withFailedMessage(thrown, message, label);
      if (!claim.isLastTry || storage.isConflict(error)) {
        runtime.log.warn({ messageId: message.id }, `${label} will try again: ${error.message}`);
        return claim.fail(error);
      }
      await runtime.publishFailure(error);
      if (runtime.wasUnhandled(error)) return claim.fail(error);
    }
    return claim.complete();
  };
}
