import { IllegalArgumentException } from './exceptions.js';
import type { Buffering } from './fifo.js';
import type { Message } from './message.js';

/** Negative if the first message is to be taken first. */
export type Comparator = (a: Message, b: Message) => number;

export function priorityOf(message: Message): number {
  const priority = message.header('priority') ?? 0;
  if (typeof priority === 'number') return priority;
  throw new IllegalArgumentException('the priority header is not a number');
}

interface Entry {
  readonly message: Message;
  readonly priority: number;
  readonly arrival: number;
}

/**
 * Gives up the highest `priority` header first, or the least by a comparator; equals go in the order of arrival.
 * It is a binary heap that compares before it moves anything, so a comparator that throws loses nothing.
 */
export class PriorityQueue implements Buffering<Message> {
  readonly #heap: Entry[] = [];
  #arrivals = 0;

  constructor(readonly comparator?: Comparator) {}

  get size(): number {
    return this.#heap.length;
  }

  push(message: Message): void {
    const priority = this.comparator === undefined ? priorityOf(message) : 0;
    const entry = { message, priority, arrival: this.#arrivals++ };
    const path = [this.size];
    for (let at = this.size; at > 0 && this.#precedes(entry, this.#at((at - 1) >> 1));) path.push((at = (at - 1) >> 1));
    this.#move(path, entry);
  }

  shift(): Message | undefined {
    const [top, last] = [this.#heap[0], this.#heap.at(-1)];
    if (top === undefined || last === undefined) return undefined;
    const size = this.size - 1;
    const path = [0];
    for (let child = 1; child < size; child = 2 * child + 1) {
      if (child + 1 < size && this.#precedes(this.#at(child + 1), this.#at(child))) child++;
      if (this.#precedes(last, this.#at(child))) break;
      path.push(child);
    }
    this.#move(path, last);
    this.#heap.pop();
    return top.message;
  }

  /** In the order of arrival. */
  *[Symbol.iterator](): Iterator<Message> {
    for (const { message } of this.#heap.toSorted((a, b) => a.arrival - b.arrival)) yield message;
  }

  #at(index: number): Entry {
    return this.#heap[index] as Entry;
  }

  #precedes(a: Entry, b: Entry): boolean {
    return ((this.comparator?.(a.message, b.message) ?? b.priority - a.priority) || a.arrival - b.arrival) < 0;
  }

  /** Fills each place of the path from the next, and the last with the entry. */
  #move(path: readonly number[], entry: Entry): void {
    for (const [step, index] of path.entries()) {
      const next = path[step + 1];
      this.#heap[index] = next === undefined ? entry : this.#at(next);
    }
  }
}
