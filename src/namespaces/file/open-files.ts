import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Cancel } from '../../messaging/clock.js';
import { IOException } from '../../messaging/exceptions.js';
import type { Runtime } from '../../messaging/runtime.js';

export interface Flushing {
  readonly bufferSize: number;
  readonly interval: number;
  /** Whether the interval counts from the last write, or from the first. */
  readonly whenIdle: boolean;
}

interface OpenFile {
  readonly descriptor: number;
  readonly chunks: Uint8Array[];
  size: number;
  readonly firstWrite: number;
  lastWrite: number;
  cancel?: Cancel;
}

export type FlushTest = (file: string, firstWrite: number, lastWrite: number) => unknown;

/** A directory expression can name any number of files, and a process may have only so many open. */
const MOST_OPEN = 256;

/** The files that APPEND_NO_FLUSH keeps open, each with what has yet to be written to it. */
export class OpenFiles {
  readonly #files = new Map<string, OpenFile>();

  constructor(
    private readonly runtime: Runtime,
    private readonly flushing: Flushing,
  ) {}

  has(file: string): boolean {
    return this.#files.has(file);
  }

  /** The file has to exist. */
  append(file: string, bytes: Uint8Array): void {
    const open = this.#files.get(file) ?? this.#open(file);
    open.lastWrite = this.runtime.clock.now();
    open.chunks.push(bytes);
    open.size += bytes.length;
    if (open.size >= this.flushing.bufferSize) flush(file, open);
  }

  close(file: string): void {
    const open = this.#files.get(file);
    if (open === undefined) return;
    this.#files.delete(file);
    open.cancel?.();
    try {
      flush(file, open);
    } finally {
      closeSync(open.descriptor);
    }
  }

  /** A failure here belongs to messages whose flows have ended, so it is reported and the other files are still closed. */
  closeIf(test: FlushTest): void {
    for (const [file, { firstWrite, lastWrite }] of this.#files) {
      if (test(file, firstWrite, lastWrite) === true) this.#closeAlone(file);
    }
  }

  #closeAlone(file: string): void {
    try {
      this.close(file);
    } catch (error) {
      this.runtime.reportFailure(error);
    }
  }

  #open(file: string): OpenFile {
    if (this.#files.size >= MOST_OPEN) this.#closeAlone(this.#files.keys().next().value as string);
    const { clock } = this.runtime;
    const { interval, whenIdle } = this.flushing;
    const now = clock.now();
    const open: OpenFile = { descriptor: openSync(file, 'a'), chunks: [], size: 0, firstWrite: now, lastWrite: now };
    const look = (): void => {
      const left = (whenIdle ? open.lastWrite : open.firstWrite) + interval - clock.now();
      if (left > 0) open.cancel = clock.schedule(left, look);
      else this.#closeAlone(file);
    };
    open.cancel = clock.schedule(interval, look);
    this.#files.set(file, open);
    return open;
  }
}

function flush(file: string, open: OpenFile): void {
  const chunks = open.chunks.splice(0);
  open.size = 0;
  try {
    writeFileSync(open.descriptor, Buffer.concat(chunks));
  } catch (error) {
    throw new IOException(
      `${chunks.length} buffered messages were not written to ${file}: ${(error as Error).message}`,
      error,
    );
  }
}
