import type { LockRegistry } from './lock-registry.js';

/** A lock that is held for as long as its holder likes, and can be lost meanwhile: what a leader has. */
export interface Seat {
  /** False from the moment that another process could have it. */
  readonly isHeld: boolean;
  /** Tries to take it, without waiting for whoever has it. Only call it after `release`, or when the last try failed. */
  claim(): Promise<boolean>;
  /** Gives it up, or cleans up after its loss. Never fails. */
  release(): Promise<void>;
  /** Goes on through the registry of a new version of the context. False if it cannot, and then nothing has changed. */
  moveTo(registry: LockRegistry): boolean;
  /** After the last `release`. Never fails. */
  close(): Promise<void>;
}

export function seatIn(registry: LockRegistry, key: string): Seat {
  return registry.seat?.(key) ?? new QueuedSeat(registry, key);
}

/** For a registry that can only run work under a lock: the work is to wait until the seat is released. */
class QueuedSeat implements Seat {
  isHeld = false;
  #leave: (() => void) | undefined;
  #working: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  constructor(
    private readonly registry: LockRegistry,
    private readonly key: string,
  ) {}

  async claim(): Promise<boolean> {
    if (this.#leave === undefined) this.#working = this.#queue();
    await new Promise(setImmediate);
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined) throw failure.error;
    return this.isHeld;
  }

  async release(): Promise<void> {
    const wasHeld = this.isHeld;
    this.#leave?.();
    this.#leave = undefined;
    this.isHeld = false;
    if (wasHeld) await this.#working;
  }

  moveTo(registry: LockRegistry): boolean {
    return registry === this.registry;
  }

  close(): Promise<void> {
    return this.release();
  }

  async #queue(): Promise<void> {
    const left = new Promise<void>((resolve) => (this.#leave = resolve));
    const own = this.#leave;
    const sit = (): Promise<void> => {
      if (this.#leave === own) this.isHeld = true;
      return left;
    };
    try {
      await this.registry.executeLocked(this.key, sit);
    } catch (error) {
      if (this.#leave === own) this.#failure = { error };
    }
    if (this.#leave === own) [this.#leave, this.isHeld] = [undefined, false];
  }
}
