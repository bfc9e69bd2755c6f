import type { Message } from 'si-run';

const SHELVES = new Map([
  ['lamp', 4],
  ['kettle', 0],
]);

/** Drops the first request for each item, and every request for one that it does not know. */
export default class Warehouse {
  readonly #asked = new Set<string>();

  count(item: string, { headers }: Message<string>): string {
    const isFirst = !this.#asked.has(item);
    this.#asked.add(item);
    if (isFirst || !SHELVES.has(item)) throw new Error('The warehouse did not answer');
    return `${item}: ${SHELVES.get(item)} at ${String(headers.site)}`;
  }
}
