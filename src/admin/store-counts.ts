import { setTimeout } from 'node:timers/promises';

const FRESH = 2000;
/** A count is asked for again only after this many times as long as it took. */
const SPARING = 20;
const STALEST = 300_000;
const PATIENCE = 1000;

interface Entry {
  value?: unknown;
  asking?: Promise<unknown> | undefined;
  freshUntil: number;
}

/** Figures from persistent stores. Counting rows is dear, and a database that hangs must not hold up a scrape. */
export class StoreCounts {
  #entries = new WeakMap<object, Map<string, Entry>>();

  /** Undefined if the store fails, or has yet to answer for the first time. */
  async get<T>(owner: object, what: string, ask: () => Promise<T>): Promise<T | undefined> {
    const entries = this.#entries.get(owner) ?? new Map<string, Entry>();
    const entry = entries.get(what) ?? { freshUntil: 0 };
    this.#entries.set(owner, entries.set(what, entry));
    const began = performance.now();
    if (entry.asking === undefined && began >= entry.freshUntil) {
      const settle = (value: unknown): void => {
        const now = performance.now();
        const life = value === undefined ? FRESH : Math.min(Math.max(FRESH, (now - began) * SPARING), STALEST);
        Object.assign(entry, { value, asking: undefined, freshUntil: now + life });
      };
      const answered = ask().then(settle, () => settle(undefined));
      entry.asking = Promise.race([answered, setTimeout(PATIENCE, undefined, { ref: false })]);
    }
    await entry.asking;
    return entry.value as T | undefined;
  }

  /** An operator has changed something, and expects to see it. */
  forget(): void {
    this.#entries = new WeakMap();
  }
}
