import type { Cancel, Clock } from '../messaging/clock.js';

interface Timer {
  readonly at: number;
  readonly callback: () => void;
}

const MOST_AT_ONE_TIME = 100_000;
const MOST_IMMEDIATES = 10_000;

const turn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Lets promises, immediates and file operations that are under way run to their end. */
export async function finishTurns(least = 3): Promise<void> {
  // Immediates may never end, so they get a limit. Turns spent waiting for a slow disk must not use it up.
  for (let turns = 0, immediates = 0; ; turns++) {
    const active = process.getActiveResourcesInfo();
    const usesFiles = active.some((name) => /^(FSReq|CloseReq|FileHandle)/.test(name));
    const goesOn = !usesFiles && active.includes('Immediate') && immediates++ < MOST_IMMEDIATES;
    if (turns >= least && !usesFiles && !goesOn) return;
    await turn();
  }
}

/** A clock that moves only when a test says so. */
export class ManualClock implements Clock {
  #time: number;
  #firedAtThisTime = 0;
  readonly #timers = new Set<Timer>();
  readonly #settle: () => Promise<void>;

  /** @param settle Waits for whatever should end before time moves on. */
  constructor(time = Date.now(), settle: () => Promise<void> = finishTurns) {
    this.#time = time;
    this.#settle = settle;
  }

  now = (): number => this.#time;

  schedule(delay: number, callback: () => void): Cancel {
    const timer = { at: this.#time + Math.max(delay, 0), callback };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  /** Moves time on, running each timer that falls due and all that it sets off. `advance(0)` runs what is due now. */
  async advance(milliseconds: number): Promise<void> {
    const end = this.#time + milliseconds;
    this.#firedAtThisTime = 0;
    while (await this.#fireNext(end));
    this.#time = end;
  }

  /** Moves time on, a timer at a time, until the condition holds or no timer is left. */
  async advanceUntil(condition: () => boolean): Promise<void> {
    this.#firedAtThisTime = 0;
    while (!condition() && (await this.#fireNext(Infinity, condition)));
  }

  /** Moves time on until the promise settles; gives its value. */
  async until<T>(promise: T | Promise<T>): Promise<T> {
    let settled = false;
    const watched = Promise.resolve(promise).finally(() => (settled = true));
    watched.catch(() => undefined);
    await this.advanceUntil(() => settled);
    return watched;
  }

  async #fireNext(end: number, stop = (): boolean => false): Promise<boolean> {
    await this.#settle();
    let next: Timer | undefined;
    for (const timer of this.#timers) if (timer.at <= end && (next === undefined || timer.at < next.at)) next = timer;
    if (next === undefined || stop()) return false;
    this.#firedAtThisTime = next.at === this.#time ? this.#firedAtThisTime + 1 : 0;
    if (this.#firedAtThisTime > MOST_AT_ONE_TIME) {
      throw new Error('Timers keep falling due: does a poller have no delay?');
    }
    this.#timers.delete(next);
    this.#time = next.at;
    next.callback();
    return true;
  }
}
