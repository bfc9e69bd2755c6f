// Reads a list that the API gives newest first, from the last item that was dealt with onwards.
import type { MetadataStore } from '../../stores/metadata-store.js';
import type { Page } from './payloads.js';

/** Of a longer backlog the oldest are kept; the rest are fetched again later. */
const MOST_HELD = 1000;

export interface Taken {
  readonly id: bigint;
  /** Undefined for an item that only moves the cursor. */
  readonly payload: object | undefined;
  isSettled?: boolean;
}

export interface Listing {
  readonly key: string;
  page(since: bigint | undefined, token: string | undefined): Promise<Page>;
  payloads(page: Page): Taken[];
}

export class Cursor {
  /** The newest first. */
  #waiting: Taken[] = [];
  readonly #underWay: Taken[] = [];
  /** A walk through the pages, which a rate limit or an outage may interrupt. */
  #walk: { found: Taken[]; token?: string | undefined } = { found: [] };
  #since: bigint | undefined;
  #key = '';
  #saving: Promise<unknown> = Promise.resolve();

  get isEmpty(): boolean {
    return this.#waiting.length === 0;
  }

  /** Nothing is sent until the walk has reached the oldest new item. With no cursor yet, it begins at the first page. */
  async fill(listing: Listing, store: MetadataStore): Promise<void> {
    this.#key = listing.key;
    const stored = this.#since ?? (await store.get(listing.key));
    const since = stored === null ? undefined : BigInt(stored);
    const walk = this.#walk;
    do {
      const page = await listing.page(since, walk.token);
      const items = listing.payloads(page);
      const fresh = items.filter(({ id }) => since === undefined || id > since);
      const byId = new Map([...walk.found, ...fresh].map((item) => [item.id, item]));
      walk.found = [...byId.values()].sort((one, other) => Number(other.id - one.id)).slice(-MOST_HELD);
      const next = since === undefined || fresh.length < items.length ? undefined : page.meta?.next_token;
      walk.token = next === walk.token ? undefined : next;
    } while (walk.token !== undefined);
    // So that a crash before the first of them has ended does not skip any.
    if (since === undefined) await store.put(listing.key, String((walk.found.at(-1)?.id ?? 1n) - 1n));
    this.#since = walk.found[0]?.id ?? since ?? 0n;
    this.#waiting = walk.found;
    this.#walk = { found: [] };
    if (since === undefined) await store.flush?.();
  }

  /** Forgets the place in the pages, whose token the server may no longer take. */
  restart(): void {
    this.#walk = { found: [] };
  }

  take(): Taken | undefined {
    const next = this.#waiting.pop();
    if (next !== undefined) this.#underWay.push(next);
    return next;
  }

  /** The stored id never passes an item whose flow is still under way. */
  async settle(item: Taken, store: MetadataStore): Promise<void> {
    item.isSettled = true;
    let last: Taken | undefined;
    while (this.#underWay[0]?.isSettled) last = this.#underWay.shift();
    if (last === undefined) return;
    const save = () => store.put(this.#key, String(last.id));
    await (this.#saving = this.#saving.then(save, save));
    if (this.isEmpty) await store.flush?.();
  }
}
