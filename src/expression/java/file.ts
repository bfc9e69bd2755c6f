import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  type Stats,
  statSync,
  unlinkSync,
  utimesSync,
} from 'node:fs';
import path from 'node:path';
import { IOException } from '../../messaging/exceptions.js';

/** As Java does, drops doubled and trailing separators but keeps `.` and `..`. */
function tidy(location: string): string {
  const tidied = path.sep === '/' ? location.replace(/\/{2,}/g, '/') : location.replace(/(?<=.)[\\/]+/g, '\\');
  return tidied.endsWith(path.sep) && tidied !== path.parse(tidied).root ? tidied.slice(0, -1) : tidied;
}

/** A path, with the members of `java.io.File` that expressions use. */
export class File {
  static readonly separator: string = path.sep;
  static readonly separatorChar: string = path.sep;
  static readonly pathSeparator: string = path.delimiter;

  readonly path: string;

  constructor(location: string | File, child?: string) {
    if (location == null && child == null) throw new TypeError('A file needs a path');
    this.path = tidy(
      [location, child]
        .filter((part) => part != null)
        .map(String)
        .join(path.sep),
    );
  }

  get name(): string {
    return path.basename(this.path);
  }

  /** Null if the path names no folder. */
  get parent(): string | null {
    return this.name === '' || this.name === this.path ? null : path.dirname(this.path);
  }

  get parentFile(): File | null {
    return this.parent === null ? null : new File(this.parent);
  }

  get absolutePath(): string {
    return this.isAbsolute() ? this.path : tidy(process.cwd() + path.sep + this.path);
  }

  get absoluteFile(): File {
    return new File(this.absolutePath);
  }

  /** Absolute, with `..` and symbolic links resolved as far as the path exists. */
  get canonicalPath(): string {
    const { parentFile } = this.absoluteFile;
    return (
      attempt(() => realpathSync.native(this.path)) ??
      path.resolve(parentFile?.canonicalPath ?? '', this.absoluteFile.name)
    );
  }

  get canonicalFile(): File {
    return new File(this.canonicalPath);
  }

  isAbsolute(): boolean {
    return path.isAbsolute(this.path);
  }

  exists(): boolean {
    return status(this) !== undefined;
  }

  isFile(): boolean {
    return status(this)?.isFile() ?? false;
  }

  isDirectory(): boolean {
    return status(this)?.isDirectory() ?? false;
  }

  isHidden(): boolean {
    return this.name.startsWith('.');
  }

  canRead(): boolean {
    return succeeds(() => accessSync(this.path, constants.R_OK));
  }

  canWrite(): boolean {
    return succeeds(() => accessSync(this.path, constants.W_OK));
  }

  /** In bytes; 0 if there is no such file. */
  length(): number {
    return status(this)?.size ?? 0;
  }

  /** In milliseconds since 1970; 0 if there is no such file. */
  lastModified(): number {
    return Math.trunc(status(this)?.mtimeMs ?? 0);
  }

  setLastModified(milliseconds: number): boolean {
    // Node passes the time on as a fraction of seconds, which can fall just short of the millisecond.
    return succeeds(() => utimesSync(this.path, statSync(this.path).atime, (milliseconds + 0.5) / 1000));
  }

  /** The names in a folder; null if it cannot be read. */
  list(): string[] | null {
    return attempt(() => readdirSync(this.path)) ?? null;
  }

  listFiles(): File[] | null {
    return this.list()?.map((name) => new File(this, name)) ?? null;
  }

  /** False if it is there already. */
  createNewFile(): boolean {
    try {
      closeSync(openSync(this.path, 'wx'));
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
      throw new IOException((error as Error).message);
    }
  }

  mkdir(): boolean {
    return succeeds(() => mkdirSync(this.path));
  }

  mkdirs(): boolean {
    return attempt(() => mkdirSync(this.path, { recursive: true })) !== undefined;
  }

  /** Deletes a file or an empty folder. */
  delete(): boolean {
    return succeeds(() => (lstatSync(this.path).isDirectory() ? rmdirSync(this.path) : unlinkSync(this.path)));
  }

  renameTo(target: File | string): boolean {
    return succeeds(() => renameSync(this.path, String(target)));
  }

  equals(other: unknown): boolean {
    return other instanceof File && other.path === this.path;
  }

  compareTo(other: File): number {
    return this.path < other.path ? -1 : Number(this.path > other.path);
  }

  toString(): string {
    return this.path;
  }

  toJSON(): string {
    return this.absolutePath;
  }
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const status = (file: File): Stats | undefined => attempt(() => statSync(file.path, { throwIfNoEntry: false }));

const succeeds = (action: () => void): boolean => attempt(() => (action(), true)) ?? false;
