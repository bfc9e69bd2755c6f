/** The order in which a queue gives up what it holds. */
export interface Buffering<T> extends Iterable<T> {
  readonly size: number;
  /** Names the place, if the items are kept outside this object and so outlive it. */
  readonly keptIn?: string;
  push(item: T): void;
  shift(): T | undefined;
}

/** First in, first out. `Array.shift` copies a long array, which makes a deep queue quadratic. */
export class Fifo<T> implements Buffering<T> {
  #items: (T | undefined)[] = [];
  #head = 0;

  get size(): number {
    return this.#items.length - this.#head;
  }

  push(item: T): void {
    this.#items.push(item);
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head++] = undefined;
    if (this.#head >= 1024 && this.#head * 2 >= this.#items.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let index = this.#head; index < this.#items.length; index++) yield this.#items[index] as T;
  }
}
