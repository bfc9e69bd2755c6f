import { readdir, realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import { chooseMethod } from '../../container/build/methods.js';
import { File } from '../../expression/index.js';
import { after, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { asFiles, type FileFilter } from './filters.js';

/** Finds the files that a source may send. */
export interface Scanner {
  listFiles(directory: File): MaybePromise<readonly File[]>;
  /** Told of what it remembers and what it accepts. */
  readonly filter?: FileFilter;
  /** How many files are sent before the directory is looked at again; by default, all that were found. */
  readonly batch?: number | undefined;
  /** Takes back a file that was listed and will not be sent, if it would not otherwise be listed again. */
  giveBack?(file: File): void;
  start?(directory: File): Pending;
  stop?(): Pending;
}

export interface Walk {
  readonly depth: number;
  readonly followLinks?: boolean;
}

/** Lists a directory to some depth. As in Spring, the directories in it are listed too. */
export class DirectoryScanner implements Scanner {
  constructor(
    readonly filter: FileFilter,
    private readonly walk: Walk = { depth: 1 },
    readonly batch?: number | undefined,
  ) {}

  withFilter(filter: FileFilter): DirectoryScanner {
    return new DirectoryScanner(filter, this.walk, this.batch);
  }

  async listFiles(directory: File): Promise<readonly File[]> {
    const found: File[] = [];
    await this.#list(directory.path, [directory.path], found);
    return this.filter.select(found);
  }

  /** @param above The real paths of this directory and those around it, as a link may lead back to one. */
  async #list(folder: string, above: readonly string[], found: File[]): Promise<void> {
    const base = path.join(folder, path.sep);
    for (const entry of await readdir(folder, { withFileTypes: true })) {
      const file = base + entry.name;
      found.push(new File(file));
      if (above.length >= this.walk.depth) continue;
      try {
        const linked = this.walk.followLinks && entry.isSymbolicLink() && (await stat(file)).isDirectory();
        const real = linked || entry.isDirectory() ? await realpath(file) : undefined;
        if (real !== undefined && !above.includes(real)) await this.#list(file, [...above, real], found);
      } catch (error) {
        // A flow may move a directory away while it is being listed.
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      }
    }
  }
}

export function asScanner(given: unknown): Scanner {
  if (given instanceof DirectoryScanner) return given;
  const list = chooseMethod(given, undefined, undefined, ['listFiles']);
  return { listFiles: (folder) => after(list(folder), (files) => asFiles(files, 'listFiles')) };
}
