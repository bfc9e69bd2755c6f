// Who holds a claim or a lock, and how what a dead process held is freed.
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import type { Leases } from './backend.js';

const LONGEST_BEAT = 1000;

/** A stretch of time in which this process holds things under one name. */
export class Tenure {
  readonly holder = `${(place ??= findPlace())}.${process.pid}.${randomBytes(6).toString('base64url')}`;
  /** The claims, locks and calls that are made in its name. */
  users = 0;
  /** By `performance.now()`; undefined until its lease is written. */
  renewedAt: number | undefined;
  /** Set once others have evicted it: what it has not begun on is no longer its own. */
  isLost = false;
}

/**
 * Keeps this process's lease running, and evicts the holders whose leases are not. After a call fails, there is no knowing
 * what it left claimed or locked. So its tenure is retired: a new one takes its place, and the old is evicted once unused.
 */
export class Tenancy {
  current = new Tenure();
  readonly #retired = new Set<Tenure>();
  readonly #evicting = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #beating: Promise<void> | undefined;
  #isStopped = false;

  /** @param report Hears how each beat went. */
  constructor(
    private readonly leases: Leases,
    private readonly leaseTime: number,
    private readonly report: (error?: unknown) => void,
  ) {}

  /** What a killed process had claimed is freed before this one claims anything, which keeps a queue in order. */
  async start(): Promise<void> {
    await this.beat();
    const beat = (): void => void this.beat().then(() => this.report(), this.report);
    if (!this.#isStopped) this.#timer ??= setInterval(beat, Math.min(this.leaseTime / 5, LONGEST_BEAT)).unref();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearInterval(this.#timer);
    await this.#beating?.catch(() => undefined);
    for (const { holder } of [...this.#retired, this.current]) await this.leases.evict(holder);
  }

  retire(tenure: Tenure): void {
    if (tenure !== this.current) return;
    this.#retired.add(tenure);
    this.current = new Tenure();
  }

  beat(): Promise<void> {
    return (this.#beating ??= this.#beat().finally(() => (this.#beating = undefined)));
  }

  async #beat(): Promise<void> {
    if (this.#isStopped) return;
    const gone = [];
    for (const tenure of [this.current, ...this.#retired]) {
      if (tenure === this.current || tenure.users > 0) await this.#renew(tenure);
      else gone.push(this.#evict(tenure.holder, true).then((isDone) => isDone && this.#retired.delete(tenure)));
    }
    const own = [this.current, ...this.#retired].map(({ holder }) => holder);
    for (const { holder, lapsed } of await this.leases.holders()) {
      const isDead = !own.includes(holder) && hasEnded(holder);
      if (isDead || (lapsed && !own.includes(holder))) gone.push(this.#evict(holder, isDead));
    }
    // The open transaction of a frozen process can hold up its eviction, which must not cost this one its own lease.
    if (gone.length > 0) await Promise.race([Promise.all(gone), pause(this.leaseTime / 5, undefined, { ref: false })]);
  }

  /** One that was only late may have renewed its lease since, and then counts on all that it holds. */
  async #evict(holder: string, isCertain: boolean): Promise<boolean> {
    if (this.#evicting.has(holder)) return false;
    this.#evicting.add(holder);
    try {
      if (!isCertain && !(await this.leases.revoke(holder))) return false;
      await this.leases.evict(holder);
      return true;
    } catch (error) {
      this.report(error);
      return false;
    } finally {
      this.#evicting.delete(holder);
    }
  }

  async #renew(tenure: Tenure): Promise<void> {
    const now = performance.now();
    if (tenure.renewedAt !== undefined && now - tenure.renewedAt < this.leaseTime / 5) return;
    const wasThere = await this.leases.renew(tenure.holder, this.leaseTime);
    if (!wasThere && tenure.renewedAt !== undefined) {
      tenure.isLost = true;
      this.retire(tenure);
    }
    tenure.renewedAt = now;
  }
}

let place: string | undefined;

/** The same only for processes that see each other's ids. Where that cannot be known, it is this process's alone. */
function findPlace(): string {
  try {
    const parts = [hostname(), readFileSync('/proc/sys/kernel/random/boot_id'), readlinkSync('/proc/self/ns/pid')];
    return createHash('sha256').update(parts.join()).digest('base64url').slice(0, 12);
  } catch {
    return randomBytes(9).toString('base64url');
  }
}

/** A process on this machine need not be waited for until its lease lapses. */
function hasEnded(holder: string): boolean {
  const [where, pid = ''] = holder.split('.');
  if (where !== place || !/^[1-9]\d*$/.test(pid)) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
