const turn = () => new Promise(setImmediate);
const isReadingFiles = () => process.getActiveResourcesInfo().some((name) => /^(FSReq|CloseReq|FileHandle)/.test(name));
const hasImmediates = () => process.getActiveResourcesInfo().includes('Immediate');

/** A clock that moves only when a test says so. */
export class ManualClock {
  #time;
  #timers = new Set();

  constructor(time = Date.now()) {
    this.#time = time;
  }

  now = () => this.#time;

  schedule(delay, callback) {
    const timer = { at: this.#time + Math.max(delay, 0), callback };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  /** Moves time on, running each timer that falls due and all that it sets off. `advance(0)` runs what is due now. */
  async advance(milliseconds) {
    const end = this.#time + milliseconds;
    for (let fired = 0; await this.#fireNext(end); fired++) {
      if (fired > 100_000) throw new Error('Timers keep falling due: does a poller have no delay?');
    }
    this.#time = end;
  }

  /** Moves time on, a timer at a time, until the promise settles; gives its value. */
  async until(promise) {
    let settled = false;
    const watched = Promise.resolve(promise).finally(() => (settled = true));
    watched.catch(() => undefined);
    while (!settled && (await this.#fireNext(Infinity, () => settled)));
    return watched;
  }

  async #fireNext(end, stop = () => false) {
    for (let turns = 0; turns < 3 || isReadingFiles() || (turns < 10_000 && hasImmediates()); turns++) {
      await turn();
    }
    let next;
    for (const timer of this.#timers) if (timer.at <= end && (next === undefined || timer.at < next.at)) next = timer;
    if (next === undefined || stop()) return false;
    this.#timers.delete(next);
    this.#time = next.at;
    next.callback();
    return true;
  }
}
