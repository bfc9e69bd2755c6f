import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { displayPath } from '../config/source.js';

/** Writes files into one folder, never over one that exists. */
export class NewFiles {
  readonly folder: string;
  readonly written: string[] = [];
  readonly kept: string[] = [];
  /** Why each file that could not be written was not. */
  readonly failures: string[] = [];

  constructor(folder: string) {
    this.folder = path.resolve(folder);
  }

  /** The absolute path of a name, unless it would lie outside the folder. */
  locate(name: string): string | undefined {
    const file = path.resolve(this.folder, name);
    const relative = path.relative(this.folder, file);
    return relative.split(path.sep)[0] === '..' || path.isAbsolute(relative) ? undefined : file;
  }

  /** With no content, makes a folder. */
  add(name: string, content?: string): void {
    const file = this.locate(name);
    if (file === undefined) return;
    let isFolderMade = false;
    try {
      mkdirSync(content === undefined ? file : path.dirname(file), { recursive: true });
      isFolderMade = true;
      if (content !== undefined) writeFileSync(file, content, { flag: 'wx' });
      this.written.push(displayPath(file) + (content === undefined ? path.sep : ''));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EEXIST' && isFolderMade) this.kept.push(displayPath(file));
      else this.failures.push(`cannot write ${displayPath(file)}: ${REASONS[code ?? ''] ?? code}`);
    }
  }

  /** Prints what happened. Says whether nothing failed. */
  print(): boolean {
    for (const file of this.written) console.log('%s', `wrote ${file}`);
    for (const file of this.kept) console.log('%s', `kept  ${file}, which was there already`);
    for (const failure of this.failures) console.error('%s', `error: ${failure}`);
    return this.failures.length === 0;
  }
}

const REASONS: Partial<Record<string, string>> = {
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  EEXIST: 'a file is in the way of its folder',
  ENOTDIR: 'a file is in the way of its folder',
};
