import { setTimeout } from 'node:timers/promises';
import { explanation, toError } from './failures.js';
import type { Log } from './log.js';
import { maskSecrets } from './secrets.js';

const FIRST_DELAY = 100;
const LONGEST_DELAY = 10_000;

/** Whether a connection to a server works. An outage is logged once, however many tries it takes to end it. */
export class Link {
  /** Why it is down, with secrets masked. Undefined while it works, and before its first use. */
  problem: string | undefined;
  #failures = 0;

  constructor(
    readonly label: string,
    private readonly log: Log,
    /** The longest pause between two tries, in milliseconds. */
    private readonly longestDelay = LONGEST_DELAY,
  ) {}

  up(): void {
    if (this.problem !== undefined) this.log.info({}, `${this.label} is connected again`);
    this.problem = undefined;
    this.#failures = 0;
  }

  down(cause: unknown): void {
    const problem = maskSecrets(explanation(toError(cause)));
    if (this.problem === undefined) this.log.warn({}, `${this.label} has no connection: ${problem}`);
    this.problem = problem;
    this.#failures++;
  }

  /** Its user has stopped, so an outage no longer counts. */
  release(): void {
    this.problem = undefined;
    this.#failures = 0;
  }

  /** Milliseconds to wait before the next try. It doubles, and varies so that many clients do not return at once. */
  get delay(): number {
    const full = Math.min(FIRST_DELAY * 2 ** Math.max(0, this.#failures - 1), this.longestDelay);
    return Math.round(full * (0.75 + Math.random() / 4));
  }

  /** Waits for `delay`, or until told to give up. */
  pause(giveUp: AbortSignal): Promise<void> {
    return setTimeout(this.delay, undefined, { signal: giveUp }).catch(() => undefined);
  }

  /** Tries until `connect` succeeds; undefined if told to give up. A server keeps real time, whatever the flows' clock. */
  async retry<T>(connect: () => Promise<T>, giveUp: AbortSignal): Promise<T | undefined> {
    while (!giveUp.aborted) {
      try {
        const connected = await connect();
        this.up();
        return connected;
      } catch (error) {
        if (giveUp.aborted) break;
        this.down(error);
        await this.pause(giveUp);
      }
    }
    return undefined;
  }
}
