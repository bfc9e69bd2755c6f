// How far a member has got in one partition: what is fetched, what is out with a flow, and what may be committed.
import type { TopicPartition } from './cluster.js';
import type { WireRecord } from './fetched.js';

/** Records that a flow has put off acknowledging. Beyond this many, the partition gives no more. */
const MOST_UNANSWERED = 10_000;

export class Partition implements TopicPartition {
  /** What one fetch brought. There is no further fetch until all of it is dealt with. */
  #records: WireRecord[] = [];
  #taken = 0;
  /** Where the next fetch begins. */
  position = -1;
  /** Every record before this has been dealt with, bar the `unanswered`. */
  #finished = -1;
  readonly unanswered = new Set<number>();
  committed = -1;
  /** Whether a flow has records of it. Only one may, which is what keeps them in order. */
  isOut = false;
  isFetching = false;
  /** It gives nothing before this time. */
  restsUntil = 0;
  /** Counts the seeks, which outdate what was fetched or handed out before. */
  seeks = 0;

  constructor(
    readonly topic: string,
    readonly partition: number,
  ) {}

  get waiting(): number {
    return this.#records.length - this.#taken;
  }

  get isReady(): boolean {
    if (this.isOut || this.waiting === 0 || this.unanswered.size >= MOST_UNANSWERED) return false;
    return this.restsUntil === 0 || this.restsUntil <= Date.now();
  }

  /** The offset to commit. */
  get safe(): number {
    return Math.min(this.#finished, this.unanswered.values().next().value ?? Infinity);
  }

  seek(offset: number): void {
    this.fill([], offset);
    this.#finished = this.#finished < 0 ? offset : Math.min(this.#finished, offset);
    for (const each of this.unanswered) if (each >= offset) this.unanswered.delete(each);
    this.seeks++;
  }

  fill(records: WireRecord[], next: number): void {
    [this.#records, this.#taken, this.position] = [records, 0, next];
  }

  peek(count: number): WireRecord[] {
    return this.#records.slice(this.#taken, this.#taken + count);
  }

  skip(count: number): void {
    this.#taken += count;
    if (this.waiting === 0) this.fill([], this.position);
  }

  /** Allows a commit of everything before this offset. */
  finish(offset: number): void {
    this.#finished = Math.max(this.#finished, offset);
  }
}
