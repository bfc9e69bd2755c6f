import { closeSync, constants, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { markedEncoding } from '../../../config/decode.js';
import { findCharset } from '../../../messaging/charset.js';
import { IOException } from '../../../messaging/exceptions.js';
import { LineQueue, type LineSettings } from '../../../protocols/text/line-queue.js';

const CHUNK = 64 * 1024;
/** How many of the bytes before its position it compares, to see that a file was cut and has grown past there again. */
const REMEMBERED = 256;
const NOTHING: Buffer = Buffer.alloc(0);

/** Where to begin in a file that is there at the start: so many lines before its end, or at a line, counted from 1. */
export type Beginning = { readonly lastLines: number } | { readonly fromLine: number };

export type Change = 'rotated' | 'truncated';

function read(descriptor: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
}

/** Reads the lines of whichever file has a name: all of each, in the order in which they had it. */
export class Follower {
  onChange: (change: Change) => void = () => undefined;
  hasBegun = false;
  /** The first is being read. The rest have had the name since, and are held open in case they lose it too. */
  readonly #files: { readonly descriptor: number; readonly stats: Stats }[] = [];
  #position = 0;
  #before = NOTHING;
  #lines: LineQueue;
  /** What was left of the content that came before. */
  #earlier: LineQueue | undefined;
  #linesToSkip = 0;

  constructor(
    private readonly path: string,
    private readonly settings: LineSettings,
    /** Otherwise it stays with the first file, whatever that comes to be called. */
    private readonly byName: boolean,
  ) {
    this.#lines = new LineQueue(settings);
  }

  /** A file that appears only after this is read from its start. */
  begin(beginning: Beginning): void {
    this.look();
    this.hasBegun = true;
    const [file] = this.#files;
    if (file === undefined) return;
    if ('fromLine' in beginning) return void (this.#linesToSkip = beginning.fromLine - 1);
    const marked = markedEncoding(read(file.descriptor, 0, 4));
    let position = startOfLast(file.descriptor, file.stats.size, beginning.lastLines, marked?.encoding === 'UTF-16LE');
    if (position === 0) return;
    if (marked?.encoding.startsWith('UTF-16')) position += position % 2;
    const charset = marked === undefined ? this.settings.charset : findCharset(marked.encoding);
    this.#lines = new LineQueue({ ...this.settings, charset, source: `what was read of ${this.path}` });
    this.#before = read(file.descriptor, Math.max(0, position - REMEMBERED), Math.min(position, REMEMBERED));
    this.#position = position;
  }

  /** Notices a new file under the name. Gives whether there is one at all. */
  look(): boolean {
    if (!this.byName && this.#files.length > 0) return true;
    const found = statSync(this.path, { throwIfNoEntry: false });
    if (found === undefined) return false;
    if (!found.isFile()) throw new IOException(`${this.path} is not a regular file`);
    if (this.#files.some(({ stats }) => stats.ino === found.ino && stats.dev === found.dev)) return true;
    const descriptor = openSync(this.path, constants.O_RDONLY | constants.O_NONBLOCK);
    this.#files.push({ descriptor, stats: fstatSync(descriptor) });
    return true;
  }

  /** The next line of those that were read. Throws for one that is damaged or too long. */
  take(): string | undefined {
    for (; this.#linesToSkip > 0 && this.#lines.size > 0; this.#linesToSkip--) {
      try {
        this.#lines.take();
      } catch {
        // It was not going to be sent.
      }
    }
    return this.#earlier?.take() ?? this.#lines.take();
  }

  /** Reads on, once `take` has no more. False if there is nothing new. */
  read(): boolean {
    const [file, ...later] = this.#files;
    if (file === undefined) return false;
    // A writer goes on with the old file until it has opened the new one. So this is asked before the last read.
    const isReplaced = later.some(({ descriptor }) => fstatSync(descriptor).size > 0);
    const known = this.#before.length;
    const bytes = read(file.descriptor, this.#position - known, known + CHUNK);
    if (!bytes.subarray(0, known).equals(this.#before)) return this.#startOver('truncated');
    if (bytes.length > known) {
      this.#position += bytes.length - known;
      this.#before = bytes.subarray(-REMEMBERED);
      this.#lines.add(bytes.subarray(known));
      return true;
    }
    if (!isReplaced) return false;
    this.#files.shift();
    closeSync(file.descriptor);
    return this.#startOver('rotated');
  }

  close(): void {
    for (const { descriptor } of this.#files.splice(0)) closeSync(descriptor);
  }

  #startOver(change: Change): true {
    this.#lines.add(NOTHING, true);
    this.#earlier = this.#lines;
    this.#lines = new LineQueue(this.settings);
    this.#before = NOTHING;
    this.#position = this.#linesToSkip = 0;
    this.onChange(change);
    return true;
  }
}

/** Where the last lines of a file start. The end of the very last line does not start another. */
function startOfLast(descriptor: number, size: number, count: number, endsInZero: boolean): number {
  if (count === 0) return size;
  let left = count;
  for (let end = size - (endsInZero ? 2 : 1); end > 0; end -= CHUNK) {
    const start = Math.max(0, end - CHUNK);
    const bytes = read(descriptor, start, end - start);
    for (let at = bytes.length - 1; at >= 0; at--) if (bytes[at] === 0x0a && --left === 0) return start + at + 1;
  }
  return 0;
}
