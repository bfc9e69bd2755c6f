interface Waiter {
  left: number;
  failed: boolean;
  done(failed: boolean): void;
}

/**
 * The messages that were sent with nobody waiting for the broker's confirm. A consumer goes on to its next delivery at
 * once, but acknowledges each only when what was sent during its flow is safe. Flows that overlap wait for each other's
 * messages too, which can repeat a delivery but never loses one.
 */
export class Ledger {
  /** The number of the next message. */
  next = 0;
  readonly #open = new Map<number, Waiter[]>();
  #lastFailure = -1;

  open(): number {
    this.#open.set(this.next, []);
    return this.next++;
  }

  close(number: number, failed: boolean): void {
    const waiters = this.#open.get(number) ?? [];
    this.#open.delete(number);
    if (failed) this.#lastFailure = Math.max(this.#lastFailure, number);
    for (const waiter of waiters) {
      waiter.failed ||= failed;
      if (--waiter.left === 0) waiter.done(waiter.failed);
    }
  }

  /** Tells `done` how the messages from this number on have ended, once they all have. */
  follow(from: number, done: (failed: boolean) => void): void {
    const waiter = { left: 0, failed: this.#lastFailure >= from, done };
    const join = (waiters: Waiter[] | undefined): unknown => waiters && (waiters.push(waiter), waiter.left++);
    if (this.next - from <= this.#open.size)
      for (let number = from; number < this.next; number++) join(this.#open.get(number));
    else for (const [number, waiters] of this.#open) if (number >= from) join(waiters);
    if (waiter.left === 0) done(waiter.failed);
  }
}

/** For `context.service`. */
export const ledger = (): Ledger => new Ledger();
