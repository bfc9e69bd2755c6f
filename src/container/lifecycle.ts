import type { Position } from '../config/source.js';
import type { Managed } from '../messaging/managed.js';
import type { MaybePromise } from '../messaging/pending.js';
import type { Runtime } from '../messaging/runtime.js';
import { asProblem } from './user-code.js';

const STAGES = { consumer: 0, socket: 1, service: 2, source: 2 };
const LOOK_EVERY = 5;
/** Even past the deadline, each step of a stop gets this long, so that one that hangs does not rob the rest. */
const GRACE = 2000;
const ABANDONED_SHOWN = 100;

/** Starts and stops what a context is made of, in order. */
export class Lifecycle {
  readonly managed: Managed[] = [];
  readonly #starts = new Map<Managed, { position: Position; isWanted(): boolean }>();
  readonly #destroyers: { label: string; step: () => MaybePromise<unknown> }[] = [];
  /** Set if a step of the stop threw or hung. */
  stoppedBadly = false;

  constructor(private readonly runtime: Runtime) {}

  manage(component: Managed, position: Position, isWanted: () => boolean): void {
    this.managed.push(component);
    this.#starts.set(component, { position, isWanted });
  }

  onDestroy(label: string, step: () => MaybePromise<unknown>): void {
    this.#destroyers.push({ label, step });
  }

  /** @throws Problem */
  async start(): Promise<void> {
    for (const component of this.#inOrder()) {
      const { position, isWanted } = this.#starts.get(component) as { position: Position; isWanted(): boolean };
      try {
        if (isWanted()) await component.start();
      } catch (error) {
        throw asProblem(error, 'SI4002', 'failed to start', position);
      }
    }
  }

  /** Has everything let go for a newer version, in this one turn of the event loop. Resolves when all of it has. */
  async handOver(timeout: number): Promise<void> {
    const deadline = Date.now() + timeout;
    const reversed = this.#inOrder().reverse();
    await Promise.all(reversed.map((each) => this.#step(`Retiring ${each.label}`, () => each.handOver(), deadline)));
  }

  /**
   * Halts the sources, lets what is under way finish for up to `timeout` milliseconds, stops the rest and destroys the
   * beans. Gives the number of messages that were left.
   */
  async stop(timeout: number): Promise<number> {
    const { activity, clock } = this.runtime;
    const deadline = Date.now() + timeout;
    const horizon = clock.now() + timeout;
    const reversed = this.#inOrder().reverse();
    const stopAll = async (components: readonly Managed[]): Promise<void> => {
      for (const each of components) await this.#step(`Stopping ${each.label}`, () => each.stop(), deadline);
    };
    await stopAll(reversed.filter(({ timing }) => timing.stage === 'source'));
    activity.draining = true;
    for (const each of reversed) each.drain();
    const isDrained = (): boolean => activity.isQuiet(horizon) || Date.now() >= deadline;
    await until(isDrained);
    // What another version holds, or is to hold, is not this one's to send on.
    const flushed = this.runtime.standing === 'serving' ? reversed : [];
    for (const each of flushed) await this.#step(`Flushing ${each.label}`, () => each.flush(), deadline);
    await until(isDrained);
    const abandoned = this.#reportAbandoned();
    await stopAll(reversed);
    for (const { label, step } of this.#destroyers.splice(0).reverse()) {
      await this.#step(`Destroying ${label}`, step, deadline);
    }
    return abandoned;
  }

  #inOrder(): Managed[] {
    const last = ({ timing }: Managed): number => Number(timing.stage === 'source');
    return this.managed.toSorted(
      (a, b) => STAGES[a.timing.stage] - STAGES[b.timing.stage] || a.phase - b.phase || last(a) - last(b),
    );
  }

  async #step(what: string, step: () => MaybePromise<unknown>, deadline: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      const pending = step();
      if (!(pending instanceof Promise)) return;
      const limit = Math.min(Math.max(deadline - Date.now(), GRACE), 2 ** 31 - 1);
      const late = new Promise((_, reject) => (timer = setTimeout(reject, limit, `it took over ${limit} ms`)));
      await Promise.race([pending, late]);
    } catch (error) {
      this.stoppedBadly = true;
      this.runtime.logError(error, `${what} failed`);
    } finally {
      clearTimeout(timer);
    }
  }

  #reportAbandoned(): number {
    const { activity, log } = this.runtime;
    let total = activity.inFlight;
    if (total > 0) log.error({ count: total }, `Abandoned ${total} still in flight at the deadline`);
    for (const holder of activity.holders) {
      const messages = holder.abandonsNothing ? [] : [...holder.held()];
      if (messages.length === 0) continue;
      total += messages.length;
      log.error(
        { count: messages.length, payloads: messages.slice(0, ABANDONED_SHOWN).map(({ payload }) => payload) },
        `Abandoned ${messages.length} ${messages.length === 1 ? 'message' : 'messages'} in ${holder.label}`,
      );
    }
    return total;
  }
}

/** Looks at intervals, which costs the dispatch path nothing. It looks between turns of the event loop, never within one. */
export async function until(condition: () => boolean): Promise<void> {
  await new Promise(setImmediate);
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY));
}
