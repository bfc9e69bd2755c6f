/** Counts from 1, and makes every fifth number negative. */
export class Counter {
  #count = 0;

  next(): number {
    this.#count++;
    return this.#count % 5 === 0 ? -this.#count : this.#count;
  }
}
