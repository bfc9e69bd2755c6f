import { setTimeout as pause } from 'node:timers/promises';
import type { Pending } from '../../../messaging/pending.js';
import type { Seat } from '../../../stores/seat.js';

/** How often a leader looks whether it still is one. It costs no call to the registry. */
const LOOK_EVERY = 20;

/** The version of the context that an election speaks for. None of its methods fails. */
export interface Delegate {
  /** Milliseconds between two tries for the seat. */
  readonly heartBeat: number;
  /** Milliseconds more that one who has given up the seat leaves to the others. */
  readonly busyWait: number;
  /** Gives false if the candidate declined. */
  granted(): Promise<boolean>;
  revoked(): Pending;
  /** Follows `revoked`. @param mayWait Whether the seat is still held, so that the flows under way can end first. */
  settle(mayWait: () => boolean): Promise<void>;
  /** How a try for the seat went, if it was not won. */
  missed(error?: unknown): void;
}

/** One process's part in the election for a role. It outlives a reload, so a leader stays one. */
export class Election {
  isLeader = false;
  /** Whether the outcome of the first try has had its effect. */
  isDecided = false;
  /** Resolves once it has resigned and the seat is free. */
  readonly ended: Promise<void>;
  readonly #life = new AbortController();
  #isYielding = false;
  #revoking: Pending = undefined;

  /** @param after The end of the last election for this role in this process. */
  constructor(
    readonly seat: Seat,
    public delegate: Delegate,
    after: Promise<void> | undefined,
  ) {
    this.ended = this.#run(after);
  }

  yield(): void {
    this.#isYielding = this.isLeader;
  }

  /** Stops the role at once. The seat is given up when its work has ended. */
  resign(): Pending {
    this.#life.abort();
    return this.#revoke();
  }

  #revoke(): Pending {
    if (this.isLeader) {
      this.isLeader = false;
      this.#revoking = this.delegate.revoked();
    }
    return this.#revoking;
  }

  async #run(after: Promise<void> | undefined): Promise<void> {
    const { signal } = this.#life;
    const wait = (time: number): Promise<void> => pause(time, undefined, { signal }).catch(() => undefined);
    await after;
    while (!signal.aborted) {
      if (await this.#claim()) {
        await this.#lead(wait);
        await this.seat.release();
        await wait(this.delegate.busyWait);
      }
      this.isDecided = true;
      await wait(this.delegate.heartBeat);
    }
    await this.seat.close();
  }

  async #claim(): Promise<boolean> {
    try {
      if (await this.seat.claim()) return true;
      this.delegate.missed();
    } catch (error) {
      this.delegate.missed(error);
    }
    return false;
  }

  async #lead(wait: (time: number) => Promise<void>): Promise<void> {
    if (this.#life.signal.aborted) return;
    this.isLeader = true;
    this.#isYielding = false;
    // A candidate that is slow to begin must not keep the lease from being watched.
    void this.delegate.granted().then((hasAccepted) => {
      this.isDecided = true;
      if (!hasAccepted) this.yield();
    });
    while (this.isLeader && this.seat.isHeld && !this.#isYielding) await wait(LOOK_EVERY);
    await this.#revoke();
    await this.delegate.settle(() => this.seat.isHeld);
  }
}
