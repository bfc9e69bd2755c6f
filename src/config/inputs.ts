import { readFileSync, type Stats, statSync } from 'node:fs';
import path from 'node:path';
import { digest } from './cache.js';

/** A larger file is told apart by its size and its time, not by its content. */
const LARGEST_READ = 8 * 2 ** 20;

export interface Probe {
  /** The file, or the folder of a listing. */
  readonly path: string;
  /** For a listing, how many levels of folders below that one it looks into. */
  readonly depth?: number;
  /** What the load found. */
  readonly seen: string;
  readonly savedAt?: number | undefined;
  look(): string;
}

/** All that one load of a context asked of the file system, so that it can be told when another would differ. */
export class Inputs {
  readonly #probes = new Map<string, Probe>();
  #sealed = false;

  get probes(): Iterable<Probe> {
    return this.#probes.values();
  }

  /** What is looked up from now on is the business of flows, and no part of the configuration. */
  seal(): void {
    this.#sealed = true;
  }

  /**
   * Notes that a file's content matters. Call it before reading, so that no edit can fall between the two unseen.
   * @param known The digest of what was read, if it is read already.
   */
  file(file: string, known?: string): void {
    if (this.#sealed || this.#probes.has(`content ${file}`)) return;
    const stats = statOf(file);
    const seen = known !== undefined && (stats?.size ?? 0) <= LARGEST_READ ? known : contentOf(file);
    const savedAt = stats?.isFile() ? stats.mtimeMs : undefined;
    this.#probes.set(`content ${file}`, { path: file, seen, savedAt, look: () => contentOf(file) });
  }

  /** What is at a path, if anything. */
  place(file: string): 'file' | 'folder' | '' {
    const seen = kindOf(file);
    this.note(`place ${file}`, { path: file, seen, look: () => kindOf(file) });
    return seen;
  }

  /** Gives what `list` finds in a folder. */
  listing(folder: string, pattern: string, depth: number, list: () => string[]): string[] {
    const found = list();
    const look = (): string => {
      try {
        return list().join('\n');
      } catch {
        return '';
      }
    };
    this.note(`listing ${path.join(folder, pattern)}`, { path: folder, depth, seen: found.join('\n'), look });
    return found;
  }

  note(key: string, probe: Probe): void {
    if (!this.#sealed && !this.#probes.has(key)) this.#probes.set(key, probe);
  }

  /** The paths at which a load would now find something else. */
  changed(): string[] {
    const paths = [...this.probes].flatMap(({ path: where, depth, seen, look }) => {
      const now = look();
      if (now === seen) return [];
      if (depth === undefined) return [where];
      const [before, after] = [new Set(seen.split('\n')), new Set(now.split('\n'))];
      return [...before, ...after].filter((each) => each !== '' && before.has(each) !== after.has(each));
    });
    return [...new Set(paths)];
  }

  /** Whether a file that had content is now empty, as it is halfway through a save in place. */
  hasEmptied(): boolean {
    const nothing = digest('');
    return [...this.probes].some(
      ({ path: file, seen, savedAt }) => savedAt && seen !== nothing && statOf(file)?.size === 0,
    );
  }

  /** Whether a file has been saved since, even with the same content. */
  wasSaved(): boolean {
    return [...this.probes].some(({ path: file, savedAt }) => savedAt && statOf(file)?.mtimeMs !== savedAt);
  }
}

function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function kindOf(file: string): 'file' | 'folder' | '' {
  const stats = statOf(file);
  return stats === undefined ? '' : stats.isDirectory() ? 'folder' : 'file';
}

function contentOf(file: string): string {
  const stats = statOf(file);
  // Reading a pipe would take what the load is about to read.
  if (!stats?.isFile()) return kindOf(file);
  try {
    return stats.size > LARGEST_READ ? `${stats.size} ${stats.mtimeMs}` : digest(readFileSync(file));
  } catch {
    return 'unreadable';
  }
}
