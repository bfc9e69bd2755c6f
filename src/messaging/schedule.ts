import type { Cancel } from './clock.js';
import type { Runtime } from './runtime.js';
import type { Trigger } from './trigger.js';

/** Where a schedule stands, so that the next version of a context can go on from there. */
export class Cadence {
  lastScheduled: number | undefined;
  lastCompletion: number | undefined;
  /** The time that was chosen, undefined for never, and the settings of the trigger that chose it. */
  next: { readonly time: number | undefined; readonly trigger: string } | undefined;
  /** The run under way. */
  running: Promise<void> | undefined;
  /** How many more messages a poll could have taken, had a reload not cut it short. */
  unfinished = 0;
}

/** Runs a task each time a trigger says, never two at once. The task deals with its own failures. */
export class Schedule {
  readonly #settings: string;
  #cancel: Cancel | undefined;
  #waiting: (() => void) | undefined;
  #stopped = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly trigger: Trigger,
    private readonly task: () => Promise<void>,
    private readonly cadence = new Cadence(),
  ) {
    this.#settings = settingsOf(trigger);
    if (runtime.standing === 'waiting') void runtime.started.then(() => this.#resume()).catch(this.#fail);
    else this.#wait(this.#plan(undefined, undefined));
  }

  /** True once it was stopped, or the trigger has no further time. */
  get finished(): boolean {
    return this.#stopped;
  }

  stop(): void {
    this.#stopped = true;
    this.#waiting = undefined;
    this.#cancel?.();
  }

  /** Runs the task now if it is waiting for the trigger. */
  hurry(): void {
    if (this.#waiting === undefined) return;
    this.#cancel?.();
    this.#waiting();
  }

  async #resume(): Promise<void> {
    await this.cadence.running;
    const { unfinished, next, lastScheduled, lastCompletion } = this.cadence;
    if (this.#stopped) return;
    if (unfinished > 0) this.#wait(lastScheduled ?? this.runtime.clock.now());
    else this.#wait(next?.trigger === this.#settings ? next.time : this.#plan(lastScheduled, lastCompletion));
  }

  #plan(lastScheduled: number | undefined, lastCompletion: number | undefined): number | undefined {
    const time = this.trigger.nextExecution({ now: this.runtime.clock.now(), lastScheduled, lastCompletion });
    this.cadence.lastScheduled = lastScheduled;
    this.cadence.lastCompletion = lastCompletion;
    this.cadence.next = { time, trigger: this.#settings };
    return time;
  }

  #wait(time: number | undefined): void {
    if (time === undefined || this.#stopped) return this.stop();
    const { clock } = this.runtime;
    const planNext = (): void => {
      // A version that has retired meanwhile still plans, for the one that follows it.
      if (!this.#stopped || this.runtime.standing === 'retired') this.#wait(this.#plan(time, clock.now()));
    };
    this.#waiting = () => {
      this.#waiting = undefined;
      this.cadence.running = this.task().then(planNext).catch(this.#fail);
    };
    this.#cancel = clock.schedule(time - clock.now(), this.#waiting);
  }

  readonly #fail = (error: unknown): void => {
    this.stop();
    this.runtime.reportFailure(error);
  };
}

/** Its class and its plain fields, which is as much as can be known of a trigger of the user's. */
function settingsOf(trigger: Trigger): string {
  const fields = Object.entries(trigger).filter(([, value]) => Object(value) !== value);
  return [trigger.constructor?.name, ...fields.map(([name, value]) => `${name}=${String(value)}`)].join(' ');
}
