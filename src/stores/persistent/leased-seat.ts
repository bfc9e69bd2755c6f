import type { LockRegistry } from '../lock-registry.js';
import type { Seat } from '../seat.js';
import type { Backend, Leases } from './backend.js';
import type { Storage } from './storage.js';
import { Tenancy, type Tenure } from './tenancy.js';

/** The rest of a lease is the margin in which its holder stops, before anyone else can begin. */
const SAFE_PART = 0.7;

/** A seat under a lease of its own, since that of its registry ends with each version of the context. */
export class LeasedSeat implements Seat {
  readonly #tenancy: Tenancy;
  readonly #leaseTime: number;
  #tenure: Tenure | undefined;
  #hasBegun = false;

  constructor(
    private storage: Storage,
    private readonly name: string,
    private readonly storageOf: (registry: LockRegistry) => Storage | undefined,
  ) {
    const leases: Leases = {
      renew: (holder, time) => this.#use((backend) => backend.leases.renew(holder, time)),
      holders: () => this.#use((backend) => backend.leases.holders()),
      revoke: (holder) => this.#use((backend) => backend.leases.revoke(holder)),
      evict: (holder) => this.#use((backend) => backend.leases.evict(holder)),
    };
    this.#leaseTime = storage.settings.leaseTime;
    this.#tenancy = new Tenancy(leases, this.#leaseTime, (error) => this.storage.report(error));
  }

  get isHeld(): boolean {
    const { isLost, renewedAt = -Infinity } = this.#tenure ?? {};
    return !isLost && performance.now() - renewedAt < this.#leaseTime * SAFE_PART;
  }

  async claim(): Promise<boolean> {
    const tenancy = this.#tenancy;
    if (!this.#hasBegun) await tenancy.start();
    this.#hasBegun = true;
    if (tenancy.current.renewedAt === undefined) await tenancy.beat();
    const tenure = tenancy.current;
    if (tenure.renewedAt === undefined) return false;
    tenure.users++;
    try {
      if (await this.#use(({ locks }) => locks.acquire(this.name, tenure.holder))) this.#tenure = tenure;
      else tenure.users--;
    } catch (error) {
      this.#giveUp(tenure);
      throw error;
    }
    if (!this.isHeld) await this.release();
    return this.isHeld;
  }

  async release(): Promise<void> {
    const tenure = this.#tenure;
    if (tenure === undefined) return;
    this.#tenure = undefined;
    this.#giveUp(tenure);
    await this.#use(({ locks }) => locks.release(this.name, tenure.holder)).catch((error) =>
      this.storage.report(error),
    );
  }

  /** In another region its lease is missing, so the seat is lost at the next renewal. */
  moveTo(registry: LockRegistry): boolean {
    const next = this.storageOf(registry);
    if (next?.backend.label !== this.storage.backend.label || next.settings.leaseTime !== this.#leaseTime) return false;
    this.storage = next;
    return true;
  }

  async close(): Promise<void> {
    await this.#tenancy.stop().catch((error) => this.storage.report(error));
  }

  /** Its eviction frees the lock, even if the database is away now. */
  #giveUp(tenure: Tenure): void {
    tenure.users--;
    this.#tenancy.retire(tenure);
  }

  #use<T>(call: (backend: Backend) => Promise<T>): Promise<T> {
    return this.storage.apart(() => this.storage.use(call));
  }
}
