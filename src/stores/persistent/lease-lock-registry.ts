import type { MaybePromise } from '../../messaging/pending.js';
import { ConcurrencyFailureException } from '../concurrency.js';
import type { LockRegistry } from '../lock-registry.js';
import type { Seat } from '../seat.js';
import { LeasedSeat } from './leased-seat.js';
import { storedName } from './names.js';
import type { Storage } from './storage.js';

/** Locks across processes. One that a dead process held is freed when its lease lapses. */
export class LeaseLockRegistry implements LockRegistry {
  constructor(private readonly storage: Storage) {}

  seat(key: string): Seat {
    const storageOf = (other: LockRegistry): Storage | undefined =>
      other instanceof LeaseLockRegistry ? other.storage : undefined;
    return new LeasedSeat(this.storage, storedName(key), storageOf);
  }

  executeLocked<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T> {
    const { storage } = this;
    const name = storedName(String(key));
    return storage.exclusively(
      `the lock ${name}`,
      async ({ locks }, holder) => (await locks.acquire(name, holder)) || 'busy',
      async (_, tenure) => {
        const release = (): Promise<boolean> => storage.as(tenure, ({ locks }, holder) => locks.release(name, holder));
        let result: T;
        try {
          result = await work();
        } catch (error) {
          await release().catch(() => undefined);
          throw error;
        }
        if (await release()) return result;
        throw new ConcurrencyFailureException(`the lock ${name} was taken over while its work was under way`);
      },
    );
  }
}
