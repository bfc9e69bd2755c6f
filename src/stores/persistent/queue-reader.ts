import { IllegalStateException } from '../../messaging/exceptions.js';
import { Fifo } from '../../messaging/fifo.js';
import { type Message, message as makeMessage } from '../../messaging/message.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { Alarm } from './alarm.js';
import type { Entry } from './backend.js';
import { Batcher } from './batcher.js';
import { Claim, type ClaimSource } from './claim.js';
import type { Storage } from './storage.js';
import type { Tenure } from './tenancy.js';

/** It claims as many at once as its consumers get through in about this many milliseconds, within the two limits. */
const WORK_AHEAD = 100;
const MOST_AHEAD = 256;
const MOST_BYTES_AHEAD = 4 * 2 ** 20;
/** What nobody has taken for this long goes back, for other processes. */
const STALE = 1000;
const [FIRST_PAUSE, LONGEST_PAUSE, OUTAGE_PAUSE] = [10, 250, 1000];
/** A message that this many processes held when they died may be what killed them. */
const SUSPECT = 2;

interface Taker {
  /** The number of the first look that began after it came. It does not leave empty-handed before that one. */
  readonly look: number;
  isLate: boolean;
  give(claim: Claim | undefined): void;
}

interface Held {
  readonly entry: Entry;
  readonly tenure: Tenure;
}

/** Claims the messages of one stored queue for this process, a batch at a time, and removes them a batch at a time. */
export class QueueReader implements ClaimSource {
  /** Resolves when what it had claimed ahead is back in the store. A later version of the context waits for that. */
  settled: Promise<unknown> = Promise.resolve();
  readonly conflicts = new Map<string, number>();
  readonly #ahead = new Fifo<Held>();
  readonly #takers = new Set<Taker>();
  readonly #alarm: Alarm;
  readonly #removals = new WeakMap<Tenure, Batcher<string>>();
  #removing: Promise<unknown> | undefined;
  #serving: Promise<void> | undefined;
  #looks = 0;
  #last = { count: 0, bytes: 0, at: 0 };
  #expectsMore = true;
  /** After a suspect, nothing is handed out until its removal is written, or it would share the next one's blame. */
  #isWary = false;
  #staleTimer: NodeJS.Timeout | undefined;

  /** @param mostAhead 1 where a later message may have to overtake. */
  constructor(
    readonly storage: Storage,
    private readonly queue: string,
    private readonly mostAhead = MOST_AHEAD,
  ) {
    this.#alarm = new Alarm(storage.runtime.clock);
  }

  get claimedAhead(): number {
    return this.#ahead.size;
  }

  wake(): void {
    this.#expectsMore = true;
    if (this.#serving !== undefined) this.#alarm.ring();
  }

  /** Waits up to `timeout` milliseconds; negative is for ever. While the database is away, there is nothing to take. */
  take(timeout: number, signal?: AbortSignal): MaybePromise<Claim | undefined> {
    if (signal?.aborted) return undefined;
    const [next] = this.#takers.size === 0 && this.#removing === undefined ? this.#ahead : [];
    if (next !== undefined && next.entry.interruptions < SUSPECT && !next.tenure.isLost) {
      const claim = this.#read(this.#ahead.shift() as Held);
      return claim ?? this.take(timeout, signal);
    }
    return new Promise((resolve) => {
      const giveUp = (): void => taker.give(undefined);
      const onLate = (): void => void (this.#looks > taker.look ? giveUp() : (taker.isLate = true));
      const cancel = timeout > 0 ? this.storage.runtime.clock.schedule(timeout, onLate) : undefined;
      const taker: Taker = {
        look: this.#looks + (this.#serving === undefined ? 0 : 1),
        isLate: timeout === 0,
        give: (claim) => {
          this.#takers.delete(taker);
          cancel?.();
          signal?.removeEventListener('abort', giveUp);
          if (this.#takers.size === 0) this.#alarm.ring();
          resolve(claim);
        },
      };
      signal?.addEventListener('abort', giveUp);
      this.#takers.add(taker);
      if (timeout === 0) this.#alarm.ring();
      this.#serving ??= this.storage.apart(() => this.#serve());
    });
  }

  remove(tenure: Tenure, id: string): Promise<void> {
    let batcher = this.#removals.get(tenure);
    if (batcher === undefined) {
      const write = (ids: string[]): Promise<unknown> =>
        this.storage.as(tenure, ({ queues }, holder) => queues.remove(this.queue, holder, ids));
      this.#removals.set(tenure, (batcher = new Batcher(write)));
    }
    const removed = batcher.add(id);
    // Consumers that outrun the removals would widen what a crash delivers twice.
    if (batcher.backlog >= MOST_AHEAD || this.#isWary) this.#removing = removed;
    return removed;
  }

  /** Gives back what it has claimed and not handed out. */
  letGo(): Promise<unknown> {
    const before = Promise.all([this.settled, this.#takers.size === 0 ? this.#serving : undefined]);
    const giveBack = (): Promise<void> => this.storage.apart(() => this.#giveBack());
    return (this.settled = Promise.all([giveBack(), before.then(giveBack)]).then(() => undefined));
  }

  async #serve(): Promise<void> {
    await this.settled;
    for (let pause = FIRST_PAUSE; this.#takers.size > 0;) {
      let due: number | undefined;
      try {
        if (this.#ahead.size === 0) due = await this.#claim();
        if (this.#ahead.size > 0) pause = 0;
        await this.#handOut();
        this.storage.report();
      } catch (error) {
        this.storage.report(error);
        pause = OUTAGE_PAUSE;
      }
      for (const taker of this.#takers)
        if (taker.isLate && taker.look <= this.#looks && pause > 0) taker.give(undefined);
      this.#looks++;
      if (this.#takers.size > 0 && pause > 0) await this.#alarm.sleep(due, pause);
      pause = Math.min(Math.max(2 * pause, FIRST_PAUSE), LONGEST_PAUSE);
    }
    this.#serving = undefined;
  }

  /** If nothing is due, gives when something will be. */
  async #claim(): Promise<number | undefined> {
    const { storage, queue } = this;
    const { clock } = storage.runtime;
    const limit = this.#batchSize();
    // Looking takes no lock, where claiming does.
    if (!this.#expectsMore) {
      const { due } = await storage.use(({ queues }) => queues.peek(queue));
      if (due === undefined || due > clock.now()) return due;
    }
    const tenure = await storage.enter();
    try {
      this.#expectsMore = false;
      const entries = await storage.as(tenure, ({ queues }, holder) => queues.claim(queue, holder, limit, clock.now()));
      this.#expectsMore ||= entries.length === limit;
      tenure.users += entries.length;
      for (const entry of entries) this.#ahead.push({ entry, tenure });
      if (entries.length === 0) return (await storage.backend.queues.peek(queue)).due || undefined;
      const bytes = entries.reduce((sum, { body }) => sum + body.length, 0);
      this.#last = { count: entries.length, bytes, at: performance.now() };
      this.#staleTimer ??= setTimeout(() => void this.letGo(), STALE).unref();
      this.#staleTimer.refresh();
      return undefined;
    } finally {
      tenure.users--;
    }
  }

  #batchSize(): number {
    const { count, bytes, at } = this.#last;
    const byPace = (count * WORK_AHEAD) / (performance.now() - at);
    const wanted = Math.min(byPace, 4 * count, (count * MOST_BYTES_AHEAD) / (bytes || 1), this.mostAhead);
    return Math.max(Math.floor(wanted), Math.min(this.#takers.size, MOST_AHEAD), 1);
  }

  async #handOut(): Promise<void> {
    if (this.#removing !== undefined) await this.#removing.catch(() => undefined);
    this.#removing = undefined;
    while (this.#takers.size > 0 && this.#ahead.size > 0) {
      const held = this.#ahead.shift() as Held;
      if (held.tenure.isLost) {
        held.tenure.users--;
        continue;
      }
      const claim = this.#read(held);
      this.#isWary = held.entry.interruptions >= SUSPECT;
      if (claim === undefined || (this.#isWary && !(await this.#admitSuspect(claim)))) continue;
      const [taker] = this.#takers;
      if (taker === undefined) await claim.release();
      else taker.give(claim);
      if (this.#isWary) return;
    }
  }

  /** Its try is counted beforehand, as there may be no afterwards. */
  async #admitSuspect(claim: Claim): Promise<boolean> {
    const { tenure, entry } = claim;
    if (entry.failures >= this.storage.settings.maxAttempts) {
      await claim.fail(new IllegalStateException('the process ended each time that it had this message'), true);
      return false;
    }
    try {
      await this.storage.as(tenure, ({ queues }, holder) =>
        queues.charge(this.queue, holder, entry.id, entry.failures + 1),
      );
      return true;
    } catch (error) {
      void claim.release();
      throw error;
    }
  }

  /** One that cannot be read becomes a dead letter as it is. */
  #read({ entry, tenure }: Held): Claim | undefined {
    let message: Message;
    try {
      message = this.storage.format.read(entry.body);
    } catch (error) {
      this.storage.runtime.reportFailure(error, 'A stored message cannot be read');
      return void new Claim(this, tenure, entry, makeMessage(entry.body)).fail(error, true);
    }
    return new Claim(this, tenure, entry, message);
  }

  async #giveBack(): Promise<void> {
    const held = Array.from({ length: this.#ahead.size }, () => this.#ahead.shift() as Held);
    const tenure = held[0]?.tenure;
    if (tenure === undefined) return;
    this.#last.count = 0;
    const ids = held.map(({ entry }) => entry.id);
    await this.storage
      .as(tenure, ({ queues }, holder) => queues.release(this.queue, holder, ids))
      .catch((error: unknown) => this.storage.report(error));
    tenure.users -= held.length;
    this.wake();
  }
}
