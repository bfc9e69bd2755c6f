import type { Feed } from '../../messaging/activity.js';
import type { Storage } from './storage.js';

const LOOK_EVERY = 25;

/**
 * Keeps `--until-idle` waiting while a store has work. It is a feed and no holder, since a shutdown need not wait for what
 * is safe where it is.
 */
export class StoredFeed implements Feed {
  #emptyAt = -1;
  #nextLook = 0;

  constructor(
    private readonly storage: Storage,
    private readonly isEmpty: () => Promise<boolean>,
  ) {}

  emptySince(epoch: number): boolean {
    if (this.#emptyAt === epoch) return true;
    if (this.storage.runtime.activity.inFlight > 0 || performance.now() < this.#nextLook) return false;
    this.#nextLook = Infinity;
    void this.storage
      .use(this.isEmpty)
      .then(
        (isEmpty) => isEmpty && (this.#emptyAt = epoch),
        (error: unknown) => this.storage.report(error),
      )
      .finally(() => (this.#nextLook = performance.now() + LOOK_EVERY));
    return false;
  }
}
