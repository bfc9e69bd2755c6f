import { after, attempt, type MaybePromise, type Pending } from './pending.js';

export interface Component {
  /** The user's bean that this stands for. */
  readonly bean?: unknown;
  start(): MaybePromise<unknown>;
  stop(): MaybePromise<unknown>;
  /** The context is shutting down, and its sources have stopped: take nothing new, and hurry what is left. */
  drain?(): void;
  /** The context has drained: this is the last chance to send on what is held. */
  flush?(): MaybePromise<unknown>;
  /**
   * A reload has taken effect: bring in nothing new, but go on serving the flows under way, until `stop`.
   * Without this method, a source is stopped now.
   */
  handOver?(): MaybePromise<unknown>;
}

export interface Timing {
  /**
   * Consumers subscribe first, then sockets are bound, then services and sources start together by phase.
   * Sources stop before the context drains; the rest stop after.
   */
  readonly stage: 'consumer' | 'socket' | 'service' | 'source';
  readonly phase?: number | undefined;
  readonly autoStartup?: boolean | undefined;
  readonly role?: string | undefined;
}

/** Spring's phase for everything that polls or listens. */
export const LATE_PHASE = 2 ** 30 - 1;

/** Something that is started and stopped, by the context or by name. Starting or stopping twice does nothing. */
export class Managed {
  /** The role whose election starts and stops it, if there is one. */
  electedAs: string | undefined;
  #running = false;

  constructor(
    readonly label: string,
    readonly timing: Timing,
    private readonly component: Component,
  ) {}

  get phase(): number {
    return this.timing.phase ?? (this.timing.stage === 'consumer' ? -(2 ** 31) : LATE_PHASE);
  }

  /** Whether this is what starts and stops that bean. */
  keeps(bean: unknown): boolean {
    return (this.component.bean ?? this.component) === bean;
  }

  isRunning(): boolean {
    return this.#running;
  }

  start(): Pending {
    if (this.#running) return;
    this.#running = true;
    const starting = attempt(
      () => this.component.start(),
      (error) => {
        this.#running = false;
        throw error;
      },
    );
    return after(starting, () => undefined);
  }

  stop(): Pending {
    if (!this.#running) return;
    this.#running = false;
    return after(this.component.stop(), () => undefined);
  }

  drain(): void {
    if (this.#running) this.component.drain?.();
  }

  handOver(): MaybePromise<unknown> {
    if (this.component.handOver !== undefined) return this.#running ? this.component.handOver() : undefined;
    return this.timing.stage === 'source' ? this.stop() : undefined;
  }

  flush(): MaybePromise<unknown> {
    return this.#running ? this.component.flush?.() : undefined;
  }
}

/** Something that is only on or off, and that the control bus can switch. It begins on. */
export class Switch {
  #running = true;

  start(): void {
    this.#running = true;
  }

  stop(): void {
    this.#running = false;
  }

  isRunning(): boolean {
    return this.#running;
  }
}
