import * as fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { File } from '../../expression/index.js';
import type { Charset } from '../../messaging/charset.js';
import { IllegalArgumentException, MessageHandlingException } from '../../messaging/exceptions.js';
import type { Log } from '../../messaging/log.js';
import type { Message } from '../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { containedPath } from '../../messaging/wire.js';
import { chunkEncoder } from '../../protocols/text/encoder.js';
import { type Content, contentOf, SMALL } from '../../protocols/files/content.js';
import { directoryFault } from '../../protocols/files/directory.js';
import { sourceFileOf } from '../../protocols/files/file-names.js';
import { alone, type MODES, syncName } from '../../protocols/files/writing.js';
import type { OpenFiles } from './open-files.js';

export interface Writing {
  readonly mode: (typeof MODES)[number];
  readonly 'temporary-file-suffix': string;
  readonly 'auto-create-directory': boolean;
  readonly 'append-new-line': boolean;
  readonly 'delete-source-files': boolean;
  readonly 'preserve-timestamp': boolean;
  readonly charset: Charset | undefined;
  readonly chmod: number | undefined;
}

const writeAll = promisify(fs.writeFile);
const statOf = (file: string): fs.Stats | undefined => fs.statSync(file, { throwIfNoEntry: false });

export class FileWriter {
  readonly #appends: boolean;

  constructor(
    private readonly settings: Writing,
    private readonly open: OpenFiles,
    private readonly log: Log,
  ) {
    this.#appends = settings.mode.startsWith('APPEND');
  }

  /** Gives the file, whether it was written or the mode left it as it was. */
  write(folder: string, name: string, message: Message): MaybePromise<File> {
    const result = new File(folder, name);
    // A file that is held open was checked when it was opened.
    const known = path.resolve(folder, name);
    const target = this.open.has(known) && path.basename(known) === name ? known : this.#prepare(folder, name);
    const source = this.settings['delete-source-files'] ? sourceFileOf(message) : undefined;
    const written = alone(target, () => {
      const modified =
        message.payload instanceof File ? message.payload.lastModified() : message.header('file_setModified');
      const suffix = this.#appends ? '' : this.settings['temporary-file-suffix'];
      const temporary = suffix === '' ? target : containedPath(folder, name + suffix);
      if (!this.#isWanted(target, modified, message)) return;
      // Rewriting a file in place must not end by deleting it.
      const doomed = source !== undefined && !isSameFile(source.path, target) ? source.path : undefined;
      if (doomed !== undefined && message.payload === source && !this.#appends && move(doomed, target)) {
        return this.#permit(target);
      }
      return after(this.#store(message.payload, temporary, target, doomed !== undefined), () => {
        if (this.settings['preserve-timestamp']) this.#stamp(target, modified);
        if (doomed !== undefined) fs.rmSync(doomed, { force: true });
      });
    });
    return after(written, () => result);
  }

  #prepare(folder: string, name: string): string {
    const fault = directoryFault(folder, this.settings['auto-create-directory'], 'write');
    if (fault !== undefined) throw new IllegalArgumentException(fault);
    const target = containedPath(folder, name);
    if (path.basename(target) !== name) fs.mkdirSync(path.dirname(target), { recursive: true });
    return target;
  }

  #isWanted(target: string, modified: unknown, message: Message): boolean {
    switch (this.settings.mode) {
      case 'FAIL':
        if (fs.existsSync(target)) throw new MessageHandlingException(`the file ${target} already exists`, message);
        return true;
      case 'IGNORE':
        return !fs.existsSync(target);
      case 'REPLACE_IF_MODIFIED':
        return !fs.existsSync(target) || new File(target).lastModified() !== modified;
      default:
        return true;
    }
  }

  /** A write that fails leaves no trace: an append is cut back, and a new file never gets its final name. */
  #store(payload: unknown, temporary: string, target: string, durably: boolean): Pending {
    const { mode, chmod } = this.settings;
    if (payload instanceof File && isSameFile(payload.path, temporary)) {
      throw new IllegalArgumentException(`${payload.path} cannot be written onto itself`);
    }
    const isStart = !this.#appends || (!this.open.has(target) && !statOf(target)?.size);
    const content = contentOf(
      payload,
      chunkEncoder(this.settings.charset, isStart),
      this.settings['append-new-line'] ? '\n' : '',
    );
    if (mode === 'APPEND_NO_FLUSH' && content instanceof Uint8Array && !durably) {
      if (!this.open.has(target)) this.#touch(target);
      return this.open.append(target, content);
    }
    this.open.close(target);
    const descriptor = fs.openSync(temporary, this.#appends ? 'a' : 'w', chmod);
    const length = this.#appends ? fs.fstatSync(descriptor).size : 0;
    const filled = attempt(
      () => after(fill(descriptor, content), () => (durably ? fs.fdatasyncSync(descriptor) : undefined)),
      (error) => {
        fs.closeSync(descriptor);
        if (this.#appends) fs.truncateSync(temporary, length);
        else fs.rmSync(temporary, { force: true });
        throw error;
      },
    );
    return after(filled, () => {
      fs.closeSync(descriptor);
      this.#permit(temporary);
      if (temporary !== target) fs.renameSync(temporary, target);
      return durably ? syncName(target) : undefined;
    });
  }

  #touch(file: string): void {
    fs.appendFileSync(file, '', { mode: this.settings.chmod ?? 0o666 });
    this.#permit(file);
  }

  #permit(file: string): void {
    if (this.settings.chmod !== undefined) fs.chmodSync(file, this.settings.chmod);
  }

  #stamp(file: string, modified: unknown): void {
    if (typeof modified !== 'number') {
      return this.log.warn({ file }, 'The time of a file was not set: the header file_setModified is not a number');
    }
    this.open.close(file);
    // The time is cut to microseconds, so a fraction that falls just short would lose a millisecond.
    fs.utimesSync(file, new Date(), modified / 1000 + 5e-7);
  }
}

function fill(descriptor: number, content: Content): Pending {
  if (content instanceof Uint8Array && content.length <= SMALL) return fs.writeFileSync(descriptor, content);
  return (async () => {
    for await (const chunk of content instanceof Uint8Array ? [content] : content) await writeAll(descriptor, chunk);
  })();
}

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [statOf(one), statOf(other)];
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

/** False if the file has to be copied, as it is on another device, or is a link whose target is what is wanted. */
function move(from: string, to: string): boolean {
  if (fs.lstatSync(from).isSymbolicLink()) return false;
  try {
    fs.renameSync(from, to);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EXDEV') return false;
    throw error;
  }
}
