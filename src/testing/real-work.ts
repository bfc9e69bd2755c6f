import { setTimeout as pause } from 'node:timers/promises';
import type { Activity } from '../messaging/activity.js';
import { finishTurns } from './manual-clock.js';

const LOOK_EVERY = 2;
const STILL_MILLISECONDS = 25;
const BUSY_MICROSECONDS = 3000;

/**
 * A flow under way may be waiting for the test's clock, or for something real, such as a handler's own timer or socket.
 * The clock must not move on during the second kind of wait, or a slow machine would see timeouts that a fast one does not.
 */
export class RealWork {
  #background = new Map<string, number>();
  /** How the flows stood when they were last found to wait only for the clock. */
  #stillAt = '';
  readonly #deadline: number;

  /** @param limit Real milliseconds that the whole test may take. */
  constructor(
    private readonly activity: Activity,
    private readonly limit: number,
  ) {
    this.#deadline = performance.now() + limit;
  }

  /** Whatever keeps the process alive now belongs to no flow. */
  noteBackground(): void {
    this.#background = resources();
    this.#stillAt = '';
  }

  /** Resolves when every flow has ended, or waits only for the clock. */
  async settle(): Promise<void> {
    const { activity } = this;
    for (;;) {
      await finishTurns(1);
      this.#checkDeadline();
      if (activity.inFlight === 0) return;
      const state = `${activity.inFlight} ${activity.epoch}`;
      if (this.#hasNewResources()) {
        this.#stillAt = '';
        await pause(LOOK_EVERY);
      } else if (state === this.#stillAt) {
        return;
      } else if (!(await isComputing())) {
        this.#stillAt = state;
      }
    }
  }

  #checkDeadline(): void {
    if (performance.now() <= this.#deadline) return;
    const cause =
      this.activity.inFlight > 0 && this.#hasNewResources()
        ? 'The clock stands still while a timer or a connection that a handler opened is live: replace that method.'
        : 'A poller may have run many times over: shorten the wait, or raise --timeout.';
    throw new Error(`the test had not ended after ${this.limit} ms of real time
${cause}`);
  }

  #hasNewResources(): boolean {
    const current = resources();
    for (const [kind, count] of this.#background) this.#background.set(kind, Math.min(count, current.get(kind) ?? 0));
    return [...current].some(([kind, count]) => count > (this.#background.get(kind) ?? 0));
  }
}

function resources(): Map<string, number> {
  const counts = new Map<string, number>();
  for (const kind of process.getActiveResourcesInfo()) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return counts;
}

/** Node lists no resource for hashing or compressing on its thread pool, but the processor time shows it. */
async function isComputing(): Promise<boolean> {
  const before = process.cpuUsage();
  await pause(STILL_MILLISECONDS);
  const { user, system } = process.cpuUsage(before);
  return user + system > BUSY_MICROSECONDS;
}
