import { createReadStream, readFileSync } from 'node:fs';
import { copyFile, rename, rm, writeFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { File } from '../../../expression/index.js';

/** Where the content of a large upload is. While `temporary`, the file is si-run's to move or delete. */
export interface Spool {
  path: string;
  temporary: boolean;
}

/** A file from a multipart request. */
export class MultipartFile {
  readonly #content: Buffer | Spool;

  /** @internal */
  constructor(
    /** The name of the form field. */
    readonly name: string,
    /** What the client called it, with no folder. */
    readonly originalFilename: string,
    readonly contentType: string | null,
    readonly size: number,
    content: Buffer | Spool,
  ) {
    this.#content = content;
  }

  /** All of it, in memory. For a large file use `getInputStream` or `transferTo`. */
  get bytes(): Buffer {
    return Buffer.isBuffer(this.#content) ? this.#content : readFileSync(this.#content.path);
  }

  getInputStream(): Readable {
    const content = this.#content;
    if (Buffer.isBuffer(content)) return Readable.from([content], { objectMode: false });
    // The stream refers to this object, since the file may be deleted once nothing does.
    return Object.assign(createReadStream(content.path), { upload: this });
  }

  isEmpty(): boolean {
    return this.size === 0;
  }

  /** Puts the content in a file that is the caller's to keep. */
  async transferTo(destination: File | string): Promise<void> {
    const [content, target] = [this.#content, String(destination)];
    if (Buffer.isBuffer(content)) return writeFile(target, content);
    if (!content.temporary) return copyFile(content.path, target);
    try {
      await rename(content.path, target);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
      await copyFile(content.path, target);
      await rm(content.path);
    }
    content.path = target;
    content.temporary = false;
  }
}
