import type { Cancel } from './clock.js';
import type { Runtime } from './runtime.js';
import type { Trigger } from './trigger.js';

/** Runs a task each time a trigger says, never two at once. The task deals with its own failures. */
export class Schedule {
  #cancel: Cancel | undefined;
  #waiting: (() => void) | undefined;
  #stopped = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly trigger: Trigger,
    private readonly task: () => Promise<void>,
  ) {
    this.#plan(undefined, undefined);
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

  #plan(lastScheduled: number | undefined, lastCompletion: number | undefined): void {
    if (this.#stopped) return;
    const { clock } = this.runtime;
    const now = clock.now();
    const time = this.trigger.nextExecution({ now, lastScheduled, lastCompletion });
    if (time === undefined) return this.stop();
    this.#waiting = () => {
      this.#waiting = undefined;
      this.task()
        .then(() => this.#plan(time, clock.now()))
        .catch((error: unknown) => {
          this.stop();
          this.runtime.reportFailure(error);
        });
    };
    this.#cancel = clock.schedule(time - now, this.#waiting);
  }
}
