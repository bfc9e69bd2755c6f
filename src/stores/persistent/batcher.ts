const MOST_ITEMS = 500;
const MOST_WEIGHT = 2 ** 20;

interface Waiting<T> {
  readonly item: T;
  resolve(): void;
  reject(error: unknown): void;
}

/** Writes whatever came during one write in the next, so that many callers share a commit. Order is kept. */
export class Batcher<T> {
  readonly #waiting: Waiting<T>[] = [];
  #isWriting = false;

  /** @param weigh About how many bytes an item is. */
  constructor(
    private readonly write: (items: T[]) => Promise<unknown>,
    private readonly weigh: (item: T) => number = () => 0,
  ) {}

  get backlog(): number {
    return this.#waiting.length;
  }

  add(item: T): Promise<void> {
    if (!this.#isWriting) void this.#writeAll();
    return new Promise((resolve, reject) => this.#waiting.push({ item, resolve, reject }));
  }

  async #writeAll(): Promise<void> {
    this.#isWriting = true;
    do {
      // The callers that one write has just let go are often about to come again.
      await new Promise(setImmediate);
      let weight = 0;
      const isOver = ({ item }: Waiting<T>, index: number): boolean =>
        ((weight += this.weigh(item)) > MOST_WEIGHT && index > 0) || index >= MOST_ITEMS;
      const end = this.#waiting.findIndex(isOver);
      const batch = this.#waiting.splice(0, end < 0 ? Infinity : end);
      try {
        await this.write(batch.map(({ item }) => item));
        for (const { resolve } of batch) resolve();
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    } while (this.#waiting.length > 0);
    this.#isWriting = false;
  }
}
