import type { BuildContext } from '../../../config/build-context.js';
import type { Carried } from '../../../messaging/carried.js';
import type { Clock } from '../../../messaging/clock.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { MessageGroupStore } from '../../../stores/group-store.js';
import { type MessageGroup, sequenceNumber } from '../../../stores/message-group.js';
import type { Deadlines } from './deadlines.js';
import { carriedDeadlines, RETRY_PAUSE, toDeadline } from './timing.js';

export interface Keeping {
  readonly owner: string;
  readonly store: MessageGroupStore;
  readonly timeout: ((group: MessageGroup) => MaybePromise<unknown>) | undefined;
  /** How long an empty group is kept, at the least. */
  readonly markerLife: number;
}

/** Writes each change of a group to its store, and keeps the timers in step with the deadlines that are stored. */
export class Ledger {
  readonly carried: Carried<Deadlines>;
  /** Takes the place of the timers here, for a store whose deadlines are read from the database. */
  stored: { arm(group: MessageGroup): void } | undefined;
  private readonly clock: Clock;
  readonly #timeouts: Deadlines;
  /** Apart from the timeouts, as nothing need wait for a marker to go. */
  readonly #sweeps: Deadlines;

  constructor(
    context: BuildContext,
    private readonly settings: Keeping,
    onDue: (key: string) => void,
  ) {
    this.clock = context.runtime.clock;
    this.carried = carriedDeadlines('timeouts', settings.store, onDue, context);
    this.#timeouts = this.carried.state;
    this.#sweeps = carriedDeadlines('sweeps', settings.store, onDue, context).state;
  }

  /** Arms the deadlines of the groups that the store already has. */
  start(): Pending {
    if (!this.carried.inCharge) return;
    const { store, owner } = this.settings;
    return after(store.list(), (groups) => {
      for (const group of groups) if (store.ownerOf(group) === owner) this.#arm(group);
    });
  }

  stop(): void {
    if (!this.carried.inCharge) return;
    this.#timeouts.stop();
    this.#sweeps.stop();
  }

  timesOutBy(time: number): boolean {
    return this.#timeouts.anyBy(time);
  }

  nextDeadline(group: MessageGroup): MaybePromise<number | undefined> {
    return after(this.settings.timeout?.(group), (value) => toDeadline(value, this.clock.now(), refuseTimeout));
  }

  update(group: MessageGroup, deadline: number | undefined, dropped?: readonly Message[]): Pending {
    group.deadline = deadline;
    return after(this.settings.store.update(group, dropped), () => this.#arm(group));
  }

  /** Gives a group whose release failed a new deadline, and drops the messages that did go. */
  postpone(group: MessageGroup, gone: readonly Message[]): Pending {
    return after(this.nextDeadline(group), (deadline) => {
      // A fixed date has passed by now, and would have it try again without pause.
      const now = this.clock.now();
      return this.update(group, deadline !== undefined && deadline <= now ? now + RETRY_PAUSE : deadline, gone);
    });
  }

  /** Notes that a run of a sequence has gone, and that the sequence goes on. */
  advance(group: MessageGroup, run: readonly Message[]): Pending {
    group.lastReleasedMessageSequenceNumber = sequenceNumber(run.at(-1) as Message);
    group.lastModified = this.clock.now();
    if (run.length === group.size()) return this.update(group, this.#sweepTime(group), run);
    return after(this.settings.store.update(group, run), () =>
      after(this.nextDeadline(group), (deadline) => this.update(group, deadline)),
    );
  }

  /** Leaves only a marker. Unless it is `swept`, only a reaper removes it. */
  complete(group: MessageGroup, swept: boolean): Pending {
    group.complete = true;
    group.condition = null;
    group.lastModified = this.clock.now();
    return this.update(group, swept ? this.#sweepTime(group) : undefined, group.messages);
  }

  remove(group: MessageGroup): Pending {
    group.deadline = undefined;
    this.#arm(group);
    return this.settings.store.remove(group);
  }

  #sweepTime({ lastModified }: MessageGroup): number | undefined {
    return this.settings.markerLife > 0 ? lastModified + this.settings.markerLife : undefined;
  }

  #arm(group: MessageGroup): void {
    if (this.stored !== undefined) return this.stored.arm(group);
    const { key, deadline } = group;
    const isEmpty = group.size() === 0;
    if (deadline === undefined || isEmpty) this.#timeouts.delete(key);
    if (deadline === undefined || !isEmpty) this.#sweeps.delete(key);
    if (deadline !== undefined) (isEmpty ? this.#sweeps : this.#timeouts).set(key, deadline);
  }
}

function refuseTimeout(cause: Error): never {
  throw new IllegalStateException(`the group timeout is ${cause.message}`, cause);
}
