import { existsSync, renameSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';

/** A path, with the members of `java.io.File` that expressions use. */
export class File {
  readonly path: string;

  constructor(location: string | File, child?: string) {
    this.path = child === undefined ? String(location) : path.join(String(location), child);
  }

  get name(): string {
    return path.basename(this.path);
  }

  get absolutePath(): string {
    return path.resolve(this.path);
  }

  exists(): boolean {
    return existsSync(this.path);
  }

  isDirectory(): boolean {
    return statSync(this.path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  }

  length(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
  }

  lastModified(): number {
    return Math.trunc(statSync(this.path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  }

  delete(): boolean {
    return succeeds(() => rmSync(this.path));
  }

  renameTo(target: File | string): boolean {
    return succeeds(() => renameSync(this.path, String(target)));
  }

  toString(): string {
    return this.path;
  }

  toJSON(): string {
    return this.absolutePath;
  }
}

function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
