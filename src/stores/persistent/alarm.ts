import type { Clock } from '../../messaging/clock.js';

/** Lets a loop that watches a store sleep until something is due, or may have changed. */
export class Alarm {
  #wasRung = false;
  #wake: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  /** Ends the sleep or, if the loop is awake, its next one. */
  ring(): void {
    this.#wasRung = true;
    this.#wake?.();
  }

  /**
   * @param until By the flows' clock.
   * @param longest Real milliseconds, as other processes change the store without a word.
   */
  async sleep(until: number | undefined, longest: number): Promise<void> {
    if (!this.#wasRung) {
      const woken = new Promise<void>((resolve) => (this.#wake = resolve));
      const timer = setTimeout(() => this.ring(), longest);
      const cancel = until === undefined ? undefined : this.clock.schedule(until - this.clock.now(), () => this.ring());
      await woken;
      clearTimeout(timer);
      cancel?.();
    }
    this.#wake = undefined;
    this.#wasRung = false;
  }
}
