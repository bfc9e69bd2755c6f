import type { Cancel, Clock } from '../../../messaging/clock.js';

interface Entry {
  readonly key: string;
  time: number;
  /** Breaks ties, so that equal times fall due as they were set. */
  order: number;
  index: number;
}

const isBefore = (a: Entry, b: Entry): boolean => a.time < b.time || (a.time === b.time && a.order < b.order);

/** Any number of deadlines, one to a key, in a binary heap behind a single timer. */
export class Deadlines {
  readonly #entries = new Map<string, Entry>();
  readonly #heap: Entry[] = [];
  #order = 0;
  #timer: { readonly time: number; readonly cancel: Cancel } | undefined;
  #stopped = false;

  constructor(
    private readonly clock: Clock,
    public onDue: (key: string) => void,
  ) {}

  get size(): number {
    return this.#heap.length;
  }

  anyBy(time: number): boolean {
    const first = this.#heap[0];
    return first !== undefined && first.time <= time;
  }

  set(key: string, time: number): void {
    if (this.#stopped) return;
    let entry = this.#entries.get(key);
    if (entry === undefined) {
      this.#entries.set(key, (entry = { key, time, order: 0, index: this.#heap.length }));
      this.#heap.push(entry);
    }
    entry.time = time;
    entry.order = this.#order++;
    this.#settle(entry);
    this.#arm();
  }

  delete(key: string): void {
    const entry = this.#entries.get(key);
    if (entry === undefined) return;
    this.#entries.delete(key);
    const last = this.#heap.pop() as Entry;
    if (last === entry) return;
    last.index = entry.index;
    this.#heap[last.index] = last;
    this.#settle(last);
  }

  stop(): void {
    this.#stopped = true;
    this.#timer?.cancel();
    this.#entries.clear();
    this.#heap.length = 0;
  }

  /** A timer that is too early is left alone: it finds nothing due, and arms the next. */
  #arm(): void {
    const time = this.#heap[0]?.time;
    if (time === undefined || (this.#timer !== undefined && this.#timer.time <= time)) return;
    this.#timer?.cancel();
    this.#timer = { time, cancel: this.clock.schedule(time - this.clock.now(), () => this.#fire()) };
  }

  #fire(): void {
    this.#timer = undefined;
    const now = this.clock.now();
    const due = [];
    for (let first = this.#heap[0]; first !== undefined && first.time <= now; first = this.#heap[0]) {
      due.push(first.key);
      this.delete(first.key);
    }
    this.#arm();
    for (const key of due) this.onDue(key);
  }

  #settle(entry: Entry): void {
    const heap = this.#heap;
    for (;;) {
      const parent = entry.index === 0 ? undefined : heap[(entry.index - 1) >> 1];
      const left = heap[entry.index * 2 + 1];
      const right = heap[entry.index * 2 + 2];
      const child = left !== undefined && right !== undefined && isBefore(right, left) ? right : left;
      let other: Entry;
      if (parent !== undefined && isBefore(entry, parent)) other = parent;
      else if (child !== undefined && isBefore(child, entry)) other = child;
      else return;
      const { index } = other;
      heap[(other.index = entry.index)] = other;
      heap[(entry.index = index)] = entry;
    }
  }
}
