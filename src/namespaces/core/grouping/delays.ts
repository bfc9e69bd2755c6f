import { randomUUID } from 'node:crypto';
import type { BuildContext } from '../../../config/build-context.js';
import type { Holder } from '../../../messaging/activity.js';
import type { Carried } from '../../../messaging/carried.js';
import type { Executor } from '../../../messaging/executor.js';
import { withFailedMessage } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import type { MessageGroupStore } from '../../../stores/group-store.js';
import { MessageGroup } from '../../../stores/message-group.js';
import { SimpleMessageStore } from '../../../stores/simple-message-store.js';
import type { Deadlines } from './deadlines.js';
import { carriedDeadlines, RETRY_PAUSE, startFlow } from './timing.js';

const MAX_ATTEMPTS = 5;

export interface Delaying {
  readonly label: string;
  readonly owner: string;
  readonly store: MessageGroupStore;
  readonly scheduler: Executor | undefined;
  release(message: Message): MaybePromise<unknown>;
}

/** The messages that a delayer holds. Each is stored as a group of one, with its deadline, until its flow has ended. */
export class Delays implements Holder {
  readonly label: string;
  private readonly runtime: Runtime;
  readonly #carried: Carried<Deadlines>;
  readonly #deadlines: Deadlines;

  constructor(
    context: BuildContext,
    private readonly settings: Delaying,
  ) {
    this.label = settings.label;
    this.runtime = context.runtime;
    const onDue = (key: string): void => startFlow(this.runtime, settings.scheduler, () => this.#release(key));
    this.#carried = carriedDeadlines('delays', settings.store, onDue, context);
    this.#carried.hold(this);
    this.#deadlines = this.#carried.state;
    settings.store.register(settings.owner);
  }

  held(): Iterable<Message> {
    return this.settings.store.heldBy(this.settings.owner);
  }

  movesBy(time: number): boolean {
    return this.#deadlines.anyBy(time);
  }

  stored(): MaybePromise<MessageGroup[]> {
    const { store, owner } = this.settings;
    return after(store.list(), (groups) => groups.filter((group) => group.owner === owner));
  }

  count(): MaybePromise<number> {
    return after(this.stored(), ({ length }) => length);
  }

  /** Arms the deadlines of the messages that the store already has. */
  start(): Pending {
    if (!this.#carried.inCharge) return;
    return after(this.stored(), (groups) => {
      for (const { key, deadline = 0 } of groups) this.#deadlines.set(key, deadline);
    });
  }

  stop(): void {
    if (this.#carried.inCharge) this.#deadlines.stop();
  }

  hold(message: Message, deadline: number): Pending {
    const { store, owner } = this.settings;
    if (store instanceof SimpleMessageStore) store.checkRoom(this.#deadlines.size);
    const key = randomUUID();
    const group = new MessageGroup(key, key, owner, this.runtime.clock.now());
    group.deadline = deadline;
    return after(store.add(group, message), () => this.#deadlines.set(key, deadline));
  }

  #release(key: string): Pending {
    const { store } = this.settings;
    const release = (group: MessageGroup | undefined): Pending => {
      // Another process that shares the store may have been first.
      if (group?.one == null) return;
      const message = group.one;
      return attempt(
        () => after(this.settings.release(message), () => store.remove(group)),
        (error) => this.#retry(group, withFailedMessage(error, message, this.label)),
      );
    };
    return store.locks.executeLocked(key, () => after(store.find(key), release));
  }

  #retry(group: MessageGroup, error: Error): Pending {
    const { store } = this.settings;
    const { clock, log } = this.runtime;
    if (++group.failures >= MAX_ATTEMPTS) {
      return after(store.remove(group), () => {
        throw error;
      });
    }
    log.warn({ messageId: group.one?.id }, `${this.label} will try again in ${RETRY_PAUSE} ms: ${error.message}`);
    const deadline = (group.deadline = clock.now() + RETRY_PAUSE);
    return after(store.update(group), () => this.#deadlines.set(group.key, deadline));
  }
}
