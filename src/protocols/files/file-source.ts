import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { MessageSource } from '../../container/build/source.js';
import { File } from '../../expression/index.js';
import { Message } from '../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import type { Scanner } from './scanners.js';

export type Comparator = (a: File, b: File) => number;

export const byPath: Comparator = (a, b) => (a.path < b.path ? -1 : a.path > b.path ? 1 : 0);

/** What the sources of one name, in each version of a context, share. */
export class UnderWay {
  /** Queued, or in a flow. */
  readonly busy = new Set<string>();
  /** For each scan under way, the files whose flows have ended since it began: it may have listed them before they moved. */
  readonly scans = new Set<Set<string>>();
}

/** Sends the files of one scan before it scans again, so that a large directory is not listed once for each file. */
export class FileSource implements MessageSource {
  #root: File;
  /** The next to go is last. */
  #queue: File[] = [];
  #scanning: Promise<void> | undefined;
  #stopped = false;
  #sinceScan = 0;

  constructor(
    private readonly directory: string,
    private readonly scanner: Scanner,
    /** `batch` is how many files are sent before it scans again. */
    private readonly order: { readonly compare: Comparator; readonly batch: number },
    private readonly underWay: UnderWay,
    private readonly prepare: () => void,
  ) {
    this.#root = new File(path.resolve(directory));
  }

  start(): Pending {
    this.#stopped = false;
    this.prepare();
    this.#root = new File(realpathSync(this.directory));
    return this.scanner.start?.(this.#root);
  }

  /** What was listed and not sent is left for the next scan, which may be another version's. */
  stop(): Pending {
    this.#stopped = true;
    return after(this.#giveBack(this.#queue.splice(0)), () => this.scanner.stop?.());
  }

  receive(): MaybePromise<Message | undefined> {
    if (this.#queue.length > 0 && this.#sinceScan < this.order.batch) return this.#next();
    this.#scanning ??= this.#scan().finally(() => (this.#scanning = undefined));
    return this.#scanning.then(() => this.#next());
  }

  /** A file whose flow failed counts as seen too, as in Spring; otherwise it would fail again at every poll. */
  settle({ payload }: Message): Pending {
    const file = payload as File;
    const end = (): void => {
      this.underWay.busy.delete(file.path);
      for (const ended of this.underWay.scans) ended.add(file.path);
    };
    return attempt(
      () => after(this.scanner.filter?.commit(file), end),
      (error) => this.#fail(file, error),
    );
  }

  #giveBack(files: readonly File[]): Pending {
    const waits = files.map((file) => {
      this.underWay.busy.delete(file.path);
      this.scanner.giveBack?.(file);
      return this.scanner.filter?.release(file);
    });
    const pending = waits.filter((wait) => wait !== undefined);
    return pending.length === 0 ? undefined : Promise.all(pending).then(() => undefined);
  }

  /** The filter could not do its part, so the file is left for a later scan. */
  async #fail(file: File, error: unknown): Promise<never> {
    await attempt(
      () => this.#giveBack([file]),
      () => undefined,
    );
    throw error;
  }

  #next(): MaybePromise<Message | undefined> {
    for (let file = this.#queue.pop(); file !== undefined; file = this.#queue.pop()) {
      const taken = this.#take(file);
      if (taken instanceof Promise) return taken.then((message) => message ?? this.#next());
      if (taken !== undefined) return taken;
    }
    return undefined;
  }

  #take(file: File): MaybePromise<Message | undefined> {
    const reserved = attempt(
      () => this.scanner.filter?.reserve(file) ?? true,
      (error) => this.#fail(file, error),
    );
    return after(reserved, (free) => {
      if (!free) return after(this.#giveBack([file]), () => undefined);
      this.#sinceScan++;
      const relative = path.relative(this.#root.path, file.path);
      return new Message(file, { file_name: file.name, file_originalFile: file, file_relativePath: relative });
    });
  }

  async #scan(): Promise<void> {
    const { busy, scans } = this.underWay;
    const ended = new Set<string>();
    let listed: readonly File[];
    try {
      scans.add(ended);
      listed = await this.scanner.listFiles(this.#root);
    } finally {
      scans.delete(ended);
    }
    const found = listed.filter((file) => !busy.has(file.path) && !ended.has(file.path));
    if (this.#stopped) return this.#giveBack(found);
    this.#sinceScan = 0;
    if (found.length === 0) return;
    // Sorted before anything is claimed, so that a comparator that throws loses no file.
    this.#queue = [...this.#queue, ...found].sort((a, b) => this.order.compare(b, a) || byPath(b, a));
    for (const file of found) {
      busy.add(file.path);
      this.scanner.filter?.claim(file);
    }
  }
}
