import type { Clock } from '../messaging/clock.js';
import type { MaybePromise } from '../messaging/pending.js';

/** Lets a number of callers in at once; the rest wait their turn, in order. */
export class Permits {
  taken = 0;
  readonly #waiting = new Set<() => void>();

  constructor(private limit: number) {}

  /** False if none came free in time. With no timeout, or a negative one, it waits for ever. */
  take(timeout = -1, clock?: Clock): MaybePromise<boolean> {
    if (this.taken < this.limit) return ++this.taken > 0;
    return new Promise((resolve) => {
      const admit = (): void => (cancel?.(), resolve(true));
      const giveUp = (): void => (this.#waiting.delete(admit), resolve(false));
      const cancel = timeout < 0 ? undefined : clock?.schedule(timeout, giveUp);
      this.#waiting.add(admit);
    });
  }

  give(): void {
    this.taken--;
    this.resize(this.limit);
  }

  resize(limit: number): void {
    this.limit = limit;
    for (const admit of this.#waiting) {
      if (this.taken >= limit) return;
      this.taken++;
      this.#waiting.delete(admit);
      admit();
    }
  }
}
