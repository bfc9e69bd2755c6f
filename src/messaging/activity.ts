import type { Message } from './message.js';
import { after, type MaybePromise, type Pending } from './pending.js';

/** Something that keeps messages between flows: a queue, an aggregator, a delayer. */
export interface Holder {
  /** For the report at shutdown, such as `queue "orders" (shop.xml:9:3)`. */
  readonly label: string;
  held(): Iterable<Message>;
  /** Whether something it holds will move on by this time with no further input. */
  movesBy(time: number): boolean;
  /** Set if a stop does not abandon what it holds: copies, or messages that count as in flight. */
  readonly abandonsNothing?: boolean;
}

/** Something that brings messages in. */
export interface Feed {
  /** Whether it has looked, and found nothing, since the given value of `Activity.epoch`. */
  emptySince(epoch: number): boolean;
}

/** Knows whether work remains, for draining and for `--until-idle`. */
export class Activity {
  /** Flows under way. A flow that never waits need not be counted, as nothing can look while it runs. */
  inFlight = 0;
  /** Moves on whenever a flow ends, since any flow may have given a source something new to find. */
  epoch = 0;
  /** Messages whose failure no error flow handled. */
  failed = 0;
  /** Requests whose caller gave up waiting for the reply. */
  timeouts = 0;
  /** Replies that were dropped, since their caller had given up or already had one. */
  lateReplies = 0;
  /** Set once the sources have stopped: whatever is buffered should now move without waiting for a trigger. */
  draining = false;
  readonly holders = new Set<Holder>();
  readonly feeds = new Set<Feed>();
  readonly #ended = (): void => this.end();

  begin(): void {
    this.inFlight++;
  }

  end(): void {
    this.inFlight--;
    this.epoch++;
  }

  /** Counts a flow as under way until it settles. */
  track<T>(flow: MaybePromise<T>): MaybePromise<T> {
    if (!(flow instanceof Promise)) {
      this.epoch++;
      return flow;
    }
    this.begin();
    return flow.finally(() => this.end());
  }

  /** `track(first.then(rest).catch(recover))` when nobody waits for it, with one promise for all. `recover` must not fail. */
  follow<T>(first: Promise<T>, rest: (value: T) => Pending, recover: (error: unknown) => Pending): void {
    const fail = (error: unknown): Pending => after(recover(error), this.#ended);
    const goOn = (value: T): Pending => {
      try {
        const pending = rest(value);
        return pending === undefined ? this.end() : pending.then(this.#ended, fail);
      } catch (error) {
        return fail(error);
      }
    };
    this.begin();
    void first.then(goOn, fail);
  }

  /** Nothing is running, and nothing that is held will move by the deadline. */
  isQuiet(deadline = Infinity): boolean {
    if (this.inFlight > 0) return false;
    for (const holder of this.holders) if (holder.movesBy(deadline)) return false;
    return true;
  }

  isIdle(): boolean {
    for (const feed of this.feeds) if (!feed.emptySince(this.epoch)) return false;
    return this.isQuiet();
  }
}
