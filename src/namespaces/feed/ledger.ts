// Which entries of a feed have been sent. A date alone cannot say: it may be missing, shared, or earlier than the last.
import { createHash } from 'node:crypto';
import type { MetadataStore } from '../../stores/metadata-store.js';
import type { Entry } from './entries.js';

/** Entries that have left the feed may return, as when two caches differ, so this many of them stay known. */
const DEPARTED = 1000;
const UNDATED = Number.MIN_SAFE_INTEGER;

export interface Item {
  readonly entry: Entry;
  readonly key: string;
  readonly time: number;
}

export const digest = (content: string | Buffer): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 32);

export class Ledger {
  /** The time of each entry that was sent or is about to be. Those last seen in the feed come last. */
  readonly #known = new Map<string, number>();
  #floor: number | undefined;
  #latest = UNDATED;

  constructor(private readonly name: string) {}

  /** Those that are new, or have a later date than when they were sent; oldest first. Each is given once. */
  async fresh(entries: readonly Entry[], store: MetadataStore): Promise<Item[]> {
    const floor = (this.#floor ??= await this.#readFloor(store));
    // Feeds put their newest first, which is all that orders entries with the same date or none.
    const items = entries.map((entry) => this.#item(entry)).reverse();
    items.sort((one, other) => Math.sign(one.time - other.time));
    const times = new Map<string, number>();
    const fresh = [];
    for (const item of items) {
      const { key, time } = item;
      const sent = times.get(key) ?? this.#known.get(key) ?? Number((await store.get(key)) ?? -Infinity);
      if (time > sent && (time === UNDATED || time > floor)) fresh.push(item);
      times.set(key, Math.max(time, sent));
    }
    for (const key of times.keys()) this.#known.delete(key);
    for (const key of [...this.#known.keys()].slice(0, -DEPARTED)) {
      await store.remove(key);
      this.#known.delete(key);
    }
    for (const [key, time] of times) this.#known.set(key, time);
    return fresh;
  }

  async record({ key, time }: Item, store: MetadataStore): Promise<void> {
    await store.put(key, String(time));
    if (time > this.#latest) await store.put(this.name, String((this.#latest = time)));
  }

  #item(entry: Entry): Item {
    const time = (entry.updatedDate ?? entry.publishedDate)?.getTime() ?? UNDATED;
    // Items with no id of their own may all link to one page.
    const hasId = entry.uri !== null && entry.uri !== entry.link;
    const words = entry.title ?? entry.description?.value ?? entry.contents[0]?.value;
    const identity = JSON.stringify(hasId ? [entry.uri] : [entry.link, words]);
    return { entry, time, key: `${this.name}:${digest(identity)}` };
  }

  /** Spring keeps only the last entry's time, under the adapter's id. What it had sent before the first run here stays sent. */
  async #readFloor(store: MetadataStore): Promise<number> {
    const latest = (await store.get(this.name)) ?? String(UNDATED);
    this.#latest = Number(latest);
    return Number((await store.putIfAbsent(`${this.name}:since`, latest)) ?? latest);
  }
}
