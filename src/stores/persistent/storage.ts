import { setTimeout as pause } from 'node:timers/promises';
import type { BuildContext } from '../../config/build-context.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { causeChain, toError } from '../../messaging/failures.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { Runtime } from '../../messaging/runtime.js';
import { maskSecrets } from '../../messaging/secrets.js';
import { ConcurrencyFailureException, TRANSACTION_PATIENCE } from '../concurrency.js';
import { DefaultLockRegistry } from '../lock-registry.js';
import type { Backend, StoreTransaction } from './backend.js';
import { MessageFormat, type OwnFormat } from './message-format.js';
import type { PersistentQueue } from './persistent-queue.js';
import { Tenancy, type Tenure } from './tenancy.js';

export interface StorageSettings {
  /** How often a message is tried before it is a dead letter. */
  readonly maxAttempts: number;
  /** Milliseconds before the second try. It doubles with each. */
  readonly retryDelay: number;
  /** Milliseconds for which a process may be silent before others take over what it holds. */
  readonly leaseTime: number;
  readonly ownFormat?: OwnFormat | undefined;
}

const LONGEST_RETRY_DELAY = 300_000;
const LONGEST_LOCK_PAUSE = 100;

/** A backend in use: what every kind of persistent store needs around it. */
export class Storage {
  readonly runtime: Runtime;
  readonly format: MessageFormat;
  /** Those that this context uses. */
  readonly queues = new Set<PersistentQueue>();
  readonly #tenancy: Tenancy;
  readonly #locks = new DefaultLockRegistry();
  readonly #transactionLocks = new WeakMap<StoreTransaction, DefaultLockRegistry>();
  #opening: Promise<void> | undefined;
  #isOpen = false;
  #isClosed = false;
  #isFailing = false;

  constructor(
    readonly backend: Backend,
    readonly settings: StorageSettings,
    context: BuildContext,
  ) {
    this.runtime = context.runtime;
    this.format = new MessageFormat(context, settings.ownFormat);
    this.#tenancy = new Tenancy(backend.leases, settings.leaseTime, (error) => this.report(error));
  }

  /** The flow's transaction, if calls join it. */
  get transaction(): StoreTransaction | undefined {
    return this.backend.transactions?.current();
  }

  apart<T>(work: () => T): T {
    return this.backend.transactions === undefined ? work() : this.backend.transactions.apart(work);
  }

  open(): Promise<void> {
    return (this.#opening ??= this.apart(async () => {
      await this.backend.open();
      await this.#tenancy.start();
      this.#isOpen = true;
    }).catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    }));
  }

  /** If the database is away, its lease lapses instead. */
  async close(): Promise<void> {
    await this.#opening?.catch(() => undefined);
    await Promise.all([...this.queues].map(({ reader }) => reader.settled));
    this.#isClosed = true;
    if (this.#isOpen) await this.#tenancy.stop().catch((error: unknown) => this.report(error));
  }

  use<T>(call: (backend: Backend) => Promise<T>): Promise<T> {
    return this.#isOpen ? call(this.backend) : this.open().then(() => call(this.backend));
  }

  /** The name in which to claim or lock. Take 1 from its `users` when done. */
  async enter(): Promise<Tenure> {
    if (!this.#isOpen) await this.open();
    // What a transaction locks, nobody sees as held; and on SQLite it would keep the lease from being written.
    while (this.#tenancy.current.renewedAt === undefined && this.transaction === undefined && !this.#isClosed) {
      await this.#tenancy.beat();
      await new Promise(setImmediate);
    }
    if (this.#isClosed) throw new IllegalStateException(`the store in ${this.backend.label} is closed`);
    this.#tenancy.current.users++;
    return this.#tenancy.current;
  }

  /** Makes a call that claims, locks or gives up either. If it fails, whatever it may have left held is freed later. */
  async as<T>(tenure: Tenure, call: (backend: Backend, holder: string) => Promise<T>): Promise<T> {
    const isUndoneAnyway = this.transaction !== undefined;
    try {
      return await call(this.backend, tenure.holder);
    } catch (error) {
      if (!isUndoneAnyway) this.#tenancy.retire(tenure);
      throw error;
    }
  }

  /**
   * Runs `work` once `acquire` has given something other than 'busy'. In a transaction the database keeps the lock until
   * that ends, and only the database can see a deadlock; so such a flow must not also wait in this process's line.
   */
  exclusively<A, T>(
    name: string,
    acquire: (backend: Backend, holder: string) => Promise<A | 'busy'>,
    work: (acquired: A, tenure: Tenure) => Promise<T>,
  ): MaybePromise<T> {
    const { transaction } = this;
    let line = this.#locks;
    if (transaction !== undefined) {
      line = this.#transactionLocks.get(transaction) ?? new DefaultLockRegistry();
      this.#transactionLocks.set(transaction, line);
    }
    return line.executeLocked(name, async () => {
      const giveUpAt = transaction === undefined ? Infinity : performance.now() + TRANSACTION_PATIENCE;
      for (let wait = 2; ; wait = Math.min(2 * wait, LONGEST_LOCK_PAUSE)) {
        const tenure = await this.enter();
        try {
          const acquired = await this.as(tenure, acquire);
          if (acquired !== 'busy') return await work(acquired, tenure);
        } finally {
          tenure.users--;
        }
        if (performance.now() > giveUpAt) throw new ConcurrencyFailureException(`${name} is locked by another flow`);
        await pause(wait * (0.5 + Math.random()));
      }
    });
  }

  isConflict(error: unknown): boolean {
    return causeChain(error).some(
      (each) => each instanceof ConcurrencyFailureException || this.backend.transactions?.isConflict(each) === true,
    );
  }

  /** When to try again, after this many failures. */
  retryTime(failures: number): number {
    return (
      this.runtime.clock.now() +
      Math.min(this.settings.retryDelay * 2 ** Math.min(failures - 1, 30), LONGEST_RETRY_DELAY)
    );
  }

  /** Tells how a call went for which no sender waits. An outage is logged once. */
  report(error?: unknown): void {
    const { log } = this.runtime;
    const { label } = this.backend;
    if (error === undefined && this.#isFailing) log.info({}, `The store in ${label} works again`);
    if (error !== undefined && !this.#isFailing) {
      log.warn({}, `The store in ${label} failed, and will be tried again: ${maskSecrets(toError(error).message)}`);
    }
    this.#isFailing = error !== undefined;
  }
}

/** What a dead letter says of its last failure. */
export function describeFailure(error: unknown): string {
  const lines = causeChain(error).map(({ name, message }) => `${name}: ${message}`);
  return Buffer.from(maskSecrets(lines.join('\nCaused by ')).slice(0, 8000).replaceAll('\0', '')).toString();
}
