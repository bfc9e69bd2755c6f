import { exposeOperations } from '../../messaging/operations.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { ConcurrencyFailureException } from '../concurrency.js';
import type { MetadataStore } from '../metadata-store.js';
import { LeaseLockRegistry } from './lease-lock-registry.js';
import { storedName } from './names.js';
import type { Storage } from './storage.js';

const SPACE = 'metadata';
/** A transaction that keeps reading an old value from its snapshot would otherwise try for ever. */
const MOST_TRIES = 100;

/** As JSON, any text is fit for any database. */
const encode = (value: string): string => JSON.stringify(String(value));

export class PersistentMetadataStore implements MetadataStore {
  readonly #locks: LeaseLockRegistry;

  constructor(private readonly storage: Storage) {
    this.#locks = new LeaseLockRegistry(storage);
    exposeOperations(this, ['get', 'remove']);
  }

  async get(key: string): Promise<string | null> {
    const body = await this.storage.use(({ values }) => values.get(SPACE, storedName(key)));
    return body === undefined ? null : (JSON.parse(body) as string);
  }

  put(key: string, value: string): Promise<void> {
    return this.storage.use(({ values }) => values.put(SPACE, storedName(key), encode(value)));
  }

  async putIfAbsent(key: string, value: string): Promise<string | null> {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      if (await this.#swap(key, undefined, value)) return null;
      const existing = await this.get(key);
      if (existing !== null) return existing;
    }
    throw new ConcurrencyFailureException('other flows keep changing the key');
  }

  replace(key: string, expected: string, value: string): Promise<boolean> {
    return this.#swap(key, expected, value);
  }

  async remove(key: string): Promise<string | null> {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const existing = await this.get(key);
      if (existing === null || (await this.#swap(key, existing, undefined))) return existing;
    }
    throw new ConcurrencyFailureException('other flows keep changing the key');
  }

  get outlivesFailures(): boolean {
    return this.storage.transaction === undefined;
  }

  withKeyLocked<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T> {
    return this.#locks.executeLocked(`${SPACE}/${key}`, work);
  }

  #swap(key: string, expected: string | undefined, value: string | undefined): Promise<boolean> {
    const [before, now] = [expected, value].map((each) => (each === undefined ? undefined : encode(each)));
    return this.storage.use(({ values }) => values.swap(SPACE, storedName(key), before, now));
  }
}
