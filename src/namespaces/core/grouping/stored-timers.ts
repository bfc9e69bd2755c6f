import type { Executor } from '../../../messaging/executor.js';
import { withFailedMessage } from '../../../messaging/failures.js';
import type { Component } from '../../../messaging/managed.js';
import type { Message } from '../../../messaging/message.js';
import type { Pending } from '../../../messaging/pending.js';
import type { MessageGroup } from '../../../stores/message-group.js';
import { Alarm } from '../../../stores/persistent/alarm.js';
import { readGroup } from '../../../stores/persistent/group-format.js';
import { storedName } from '../../../stores/persistent/names.js';
import type { PersistentMessageStore } from '../../../stores/persistent/persistent-message-store.js';
import type { PersistentQueue } from '../../../stores/persistent/persistent-queue.js';
import { Pump } from '../../../stores/persistent/pump.js';
import { describeFailure } from '../../../stores/persistent/storage.js';
import { StoredFeed } from '../../../stores/persistent/stored-feed.js';
import { RETRY_PAUSE } from './timing.js';

const MOST_AT_ONCE = 16;
/** Real milliseconds between looks for the deadlines that other processes have set. */
const LOOK_EVERY = 1000;

export interface TimedGroups {
  readonly label: string;
  readonly owner: string;
  readonly scheduler: Executor | undefined;
  /** Acts on a group, if its deadline has still passed once it is locked. */
  timeOut(key: string): Pending;
  /** Takes a dead letter that has been replayed. */
  handle(message: Message): Pending;
}

/**
 * The deadlines of an endpoint's groups in a persistent store. They are read from there, a few at a time, so any process
 * acts on them, before a restart or after. A group that cannot be expired is tried again, and at last becomes dead letters.
 */
export class StoredTimers implements Component {
  readonly #alarm: Alarm;
  readonly #feed: StoredFeed;
  readonly #deadLetters: PersistentQueue;
  readonly #replays: Pump;
  readonly #underWay = new Set<string>();
  #abort = new AbortController();
  /** The time until which the loop sleeps. */
  #next = Infinity;

  constructor(
    private readonly store: PersistentMessageStore,
    private readonly groups: TimedGroups,
  ) {
    const { storage } = store;
    this.#alarm = new Alarm(storage.runtime.clock);
    this.#feed = new StoredFeed(storage, () => this.#isIdle());
    this.#deadLetters = store.queue(`groups/${groups.owner}`, 1);
    this.#replays = new Pump(this.#deadLetters, 1, async (claim) => {
      await groups.handle(claim.message);
      await claim.complete();
    });
  }

  start(): void {
    const { runtime } = this.store.storage;
    const { signal } = (this.#abort = new AbortController());
    runtime.activity.feeds.add(this.#feed);
    this.#replays.start();
    void runtime.started.then(() => this.#watch(signal));
  }

  stop(): Promise<unknown> {
    this.#abort.abort();
    this.#alarm.ring();
    this.store.storage.runtime.activity.feeds.delete(this.#feed);
    return this.#replays.stop();
  }

  drain(): void {
    void this.stop();
  }

  handOver(): Promise<unknown> {
    return this.stop();
  }

  /** Told of a deadline before it is written. If the look comes too soon for it, a later one finds it. */
  arm({ deadline }: MessageGroup): void {
    if (deadline === undefined || deadline >= this.#next) return;
    this.#next = deadline;
    this.#alarm.ring();
  }

  async #isIdle(): Promise<boolean> {
    if ((await this.#earliest(false, 1)).length > 0) return false;
    return this.store.reapers.size === 0 || (await this.store.getMessageCountForAllMessageGroups()) === 0;
  }

  #earliest(empty: boolean, limit: number): Promise<{ key: string; deadline: number }[]> {
    const { storage, space } = this.store;
    return storage.use(({ groups }) => groups.deadlines(space, storedName(this.groups.owner), empty, limit));
  }

  async #watch(signal: AbortSignal): Promise<void> {
    const { storage } = this.store;
    const { clock } = storage.runtime;
    while (!signal.aborted) {
      const now = clock.now();
      if (this.#next <= now) this.#next = Infinity;
      try {
        for (const empty of [false, true]) {
          for (const { key, deadline } of await this.#earliest(empty, MOST_AT_ONCE)) {
            if (deadline > now) this.#next = Math.min(this.#next, deadline);
            else if (!this.#underWay.has(key) && this.#underWay.size < 2 * MOST_AT_ONCE && !signal.aborted)
              this.#begin(key);
          }
        }
      } catch (error) {
        storage.report(error);
      }
      await this.#alarm.sleep(this.#next === Infinity ? undefined : this.#next, LOOK_EVERY);
    }
  }

  #begin(name: string): void {
    const { storage } = this.store;
    const { scheduler } = this.groups;
    const end = (): void => (this.#underWay.delete(name), this.#alarm.ring());
    const pauseAfter = (error: unknown): void => (storage.report(error), void setTimeout(end, RETRY_PAUSE).unref());
    const flow = (): Promise<void> => this.#timeOut(name).then(end, pauseAfter);
    this.#underWay.add(name);
    storage.runtime.detach(async () => {
      try {
        await (scheduler === undefined ? flow() : scheduler.execute(flow));
      } catch (error) {
        pauseAfter(error);
      }
    });
  }

  async #timeOut(name: string): Promise<void> {
    const { storage, space } = this.store;
    const record = await storage.backend.groups.find(space, name);
    if (record === undefined) return;
    const { key } = readGroup(record, storage.format.codec);
    try {
      await this.groups.timeOut(key);
    } catch (error) {
      if (storage.isConflict(error)) throw error;
      const first = await this.store.locks.executeLocked(key, () => this.#noteFailure(key, error));
      if (first !== undefined) await storage.runtime.publishFailure(withFailedMessage(error, first, this.groups.label));
    }
  }

  /** Gives a message of the group, if it has had its last try. */
  async #noteFailure(key: string, error: unknown): Promise<Message | undefined> {
    const { store } = this;
    const { storage } = store;
    const { log, clock } = storage.runtime;
    const group = await store.find(key);
    if (group?.one == null) return undefined;
    if (++group.failures < storage.settings.maxAttempts) {
      log.warn({}, `${this.groups.label} keeps an expired group, to try again: ${(error as Error).message}`);
      group.deadline = storage.retryTime(group.failures);
      this.arm(group);
      return void store.update(group);
    }
    const fields = { priority: 0, due: clock.now(), error: describeFailure(error) };
    const letters = group.messages.map((message) => ({ ...fields, body: storage.format.write(message) }));
    await storage.backend.queues.add(this.#deadLetters.name, letters);
    log.error(
      { groupId: group.groupId },
      `The ${letters.length} messages of a group of ${this.groups.label} are now dead letters`,
    );
    await store.remove(group);
    return group.one;
  }
}
