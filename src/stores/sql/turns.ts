import { Fifo } from '../../messaging/fifo.js';

interface Waiter {
  admit: (() => void) | undefined;
}

/** A number of places, given out in the order in which they were asked for. */
export class Turns {
  readonly #waiting = new Fifo<Waiter>();

  constructor(private free: number) {}

  /** Takes a place if one is free now. */
  tryTake(): boolean {
    if (this.free === 0) return false;
    this.free--;
    return true;
  }

  /** False if none came free within `timeout` milliseconds. */
  take(timeout: number): Promise<boolean> {
    if (this.tryTake()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const giveUp = (): void => ((waiter.admit = undefined), resolve(false));
      const timer = timeout === Infinity ? undefined : setTimeout(giveUp, timeout);
      const waiter: Waiter = { admit: () => (clearTimeout(timer), resolve(true)) };
      this.#waiting.push(waiter);
    });
  }

  give(): void {
    for (let next = this.#waiting.shift(); next !== undefined; next = this.#waiting.shift()) {
      if (next.admit !== undefined) return next.admit();
    }
    this.free++;
  }
}
