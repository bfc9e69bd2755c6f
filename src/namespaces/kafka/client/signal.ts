/** Lets loops wait until something has changed. */
export class Signal {
  readonly #waiters = new Set<() => void>();

  raise(): void {
    for (const wake of this.#waiters) wake();
  }

  /** Resolves at the next change, or when the time is up. */
  next(milliseconds = Infinity): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => (clearTimeout(timer), this.#waiters.delete(wake), resolve());
      const timer = milliseconds === Infinity ? undefined : setTimeout(wake, Math.max(0, milliseconds));
      this.#waiters.add(wake);
    });
  }

  /** Says whether it came true in time. */
  async until(isTrue: () => boolean, milliseconds = Infinity): Promise<boolean> {
    const deadline = Date.now() + milliseconds;
    while (!isTrue()) {
      if (Date.now() >= deadline) return false;
      await this.next(deadline - Date.now());
    }
    return true;
  }
}
