export type Cancel = () => void;

/** All time in a context comes from here, so that tests can advance it. */
export interface Clock {
  now(): number;
  schedule(delay: number, callback: () => void): Cancel;
}

// Node fires a longer timeout at once, which would turn a monthly cron into a busy loop.
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: Date.now,
  schedule(delay, callback) {
    if (delay <= 0) {
      const immediate = setImmediate(callback);
      return () => clearImmediate(immediate);
    }
    let timer: NodeJS.Timeout;
    const wait = (remaining: number): void => {
      timer =
        remaining > LONGEST_TIMEOUT
          ? setTimeout(wait, LONGEST_TIMEOUT, remaining - LONGEST_TIMEOUT)
          : setTimeout(callback, remaining);
    };
    wait(delay);
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, delay: number): Promise<void> {
  return new Promise((resolve) => clock.schedule(delay, resolve));
}
