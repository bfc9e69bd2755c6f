import { exposeOperations } from '../messaging/operations.js';
import type { MaybePromise, Pending } from '../messaging/pending.js';

/** Remembers text by key: what an idempotent receiver, a file filter or a feed has seen. Null is no value. */
export interface MetadataStore {
  get(key: string): MaybePromise<string | null>;
  put(key: string, value: string): Pending;
  /** In one step. Gives the value that was there, which it leaves. */
  putIfAbsent(key: string, value: string): MaybePromise<string | null>;
  /** In one step. Gives whether the value was still `expected`. */
  replace(key: string, expected: string, value: string): MaybePromise<boolean>;
  remove(key: string): MaybePromise<string | null>;
  /** Writes down what has changed, if the store puts that off. */
  flush?(): Pending;
  /** Whether what is put now would still be there after this flow had failed, or the process had been killed. */
  readonly outlivesFailures?: boolean;
  /** Of a store that processes share: keeps the others that use this from the key, until the work has ended. */
  withKeyLocked?<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T>;
}

export class SimpleMetadataStore implements MetadataStore {
  constructor(protected readonly entries = new Map<string, string>()) {
    exposeOperations(this, ['get', 'remove']);
  }

  get(key: string): string | null {
    return this.entries.get(key) ?? null;
  }

  put(key: string, value: string): void {
    this.entries.set(key, value);
  }

  putIfAbsent(key: string, value: string): string | null {
    const existing = this.get(key);
    if (existing === null) this.put(key, value);
    return existing;
  }

  replace(key: string, expected: string, value: string): boolean {
    if (this.get(key) !== expected) return false;
    this.put(key, value);
    return true;
  }

  remove(key: string): string | null {
    const existing = this.get(key);
    this.entries.delete(key);
    return existing;
  }
}
