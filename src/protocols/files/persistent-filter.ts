import type { BuildContext } from '../../config/build-context.js';
import { File } from '../../expression/index.js';
import { after, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { type MetadataStore, SimpleMetadataStore } from '../../stores/metadata-store.js';
import { each, FileFilter, type FileLike } from './filters.js';
import { Leases } from './leases.js';

export interface Remembering {
  readonly store: MetadataStore;
  readonly prefix: string;
  readonly flushOnUpdate?: boolean;
  readonly alwaysAcceptDirectories?: boolean;
  /** What follows the prefix in a file's key; by default its path. */
  readonly nameOf?: (file: FileLike) => string;
}

/** Taken before the flow, which may move the file. */
interface Entry {
  readonly key: string;
  readonly modified: string;
}

/** Takes a file once for each time of modification. The store has Spring's entries, but only once a flow has ended. */
export class PersistentAcceptOnce extends FileFilter {
  /** By path. */
  readonly #claimed: Map<string, Entry>;
  /** Keeps the processes that share a store from sending the same file. */
  readonly #leases: Leases | undefined;

  constructor(
    private readonly settings: Remembering,
    context: BuildContext,
  ) {
    super(each((file) => this.#isExempt(file) || (!this.#claimed.has(file.path) && this.#isNew(this.#entry(file)))));
    const { store, prefix } = settings;
    this.#claimed = context.carry(`files claimed as ${prefix}`, () => new Map<string, Entry>()).state;
    this.#leases = store instanceof SimpleMetadataStore ? undefined : new Leases(store, context);
  }

  override claim(file: FileLike): void {
    if (!this.#isExempt(file)) this.#claimed.set(file.path, this.#entry(file));
  }

  override reserve(file: FileLike): MaybePromise<boolean> {
    if (this.#isExempt(file)) return true;
    if (file instanceof File && !file.exists()) return false;
    const entry = this.#entry(file);
    this.#claimed.set(file.path, entry);
    // Another process may have finished with it since the listing.
    return after(this.#leases?.take(entry.key) ?? true, (taken) => taken && this.#isNew(entry));
  }

  override commit(file: FileLike): Pending {
    const entry = this.#claimed.get(file.path);
    if (entry === undefined) return;
    const written = after(this.settings.store.put(entry.key, entry.modified), () => this.#flush());
    return after(written, () => this.release(file));
  }

  override release(file: FileLike): Pending {
    const entry = this.#claimed.get(file.path);
    this.#claimed.delete(file.path);
    return entry && this.#leases?.drop(entry.key);
  }

  override remove(file: FileLike): MaybePromise<boolean> {
    const claimed = this.#claimed.get(file.path);
    const { key } = claimed ?? this.#entry(file);
    const removed = after(this.release(file), () => this.settings.store.remove(key));
    return after(removed, (value) => after(this.#flush(), () => value != null || claimed !== undefined));
  }

  #isExempt(file: FileLike): boolean {
    return this.settings.alwaysAcceptDirectories === true && file.isDirectory();
  }

  #entry(file: FileLike): Entry {
    const { prefix, nameOf } = this.settings;
    return { key: prefix + (nameOf?.(file) ?? file.path), modified: String(file.lastModified()) };
  }

  #isNew({ key, modified }: Entry): MaybePromise<boolean> {
    return after(this.settings.store.get(key), (stored) => stored !== modified);
  }

  #flush(): Pending {
    return this.settings.flushOnUpdate ? this.settings.store.flush?.() : undefined;
  }
}
