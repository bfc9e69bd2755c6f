import { posix } from 'node:path';
import type { Client, FileEntryWithStats, SFTPWrapper, Stats } from 'ssh2';
import { IOException } from '../../messaging/exceptions.js';
import { matchesPattern } from '../../messaging/patterns.js';
import { type Chunks, type Connection, ifRefused, Refusal } from '../../protocols/remote-files/connection.js';
import { permissionText, RemoteFile } from '../../protocols/remote-files/remote-file.js';

const [END_OF_FILE, NO_SUCH_FILE] = [1, 2];
const PIECE = 64 * 1024;
/** Requests under way in one transfer. One at a time would wait a round trip for each piece. */
const WINDOW = 16;
const MOST_ENTRIES = 1_000_000;

class StatusRefusal extends Refusal {
  constructor(
    text: string,
    readonly status: number,
  ) {
    super(text);
  }
}

const ifStatus =
  <T>(status: number, fallback: T) =>
  (error: unknown): T => {
    if (error instanceof StatusRefusal && error.status === status) return fallback;
    throw error;
  };

/** For a request whose failure is heard later, or never if an earlier one fails first. */
function early<T>(request: Promise<T>): Promise<T> {
  request.catch(() => {});
  return request;
}

function entry(name: string, path: string, stats: Stats): RemoteFile {
  const type = stats.isFile() ? 'file' : stats.isDirectory() ? 'directory' : stats.isSymbolicLink() ? 'link' : 'other';
  const { size = 0, mtime = 0, mode = 0 } = stats as Partial<Stats>;
  return new RemoteFile({ name, path, type, size, modified: mtime * 1000, permissions: permissionText(mode) });
}

export class SftpConnection implements Connection {
  readonly #client: Client;
  readonly #sftp: SFTPWrapper;
  /** The driver never answers a request that is made after the connection has ended. */
  readonly #unanswered = new Set<(error: Error) => void>();
  readonly #silence: NodeJS.Timeout | undefined;
  #fault: Error | undefined;

  /** @param timeout How long the server may be silent while it owes an answer; 0 is for ever. */
  constructor(client: Client, sftp: SFTPWrapper, timeout: number) {
    this.#client = client;
    this.#sftp = sftp;
    const lost = (): void => this.#break(new Error('the connection was lost'));
    client.on('error', (error) => this.#break(error)).on('close', lost);
    sftp.on('error', (error: Error) => this.#break(error)).on('end', lost);
    const silent = (): unknown => this.#unanswered.size > 0 && this.#break(new Error(`no answer in ${timeout} ms`));
    if (timeout > 0) this.#silence = setTimeout(silent, timeout).unref();
  }

  get isOpen(): boolean {
    return this.#fault === undefined;
  }

  async list(given: string): Promise<RemoteFile[]> {
    const path = given.replace(/(?<=.)\/+$/, '') || '.';
    const name = posix.basename(path);
    if (name.includes('*'))
      return (await this.#entries(posix.dirname(path))).filter((each) => matchesPattern(name, each.name));
    const stats = await this.#ask<Stats>(`list ${path}`, (done) => this.#sftp.stat(path, done));
    return stats.isDirectory() ? this.#entries(path) : [entry(name, path, stats)];
  }

  async listNames(path: string): Promise<string[]> {
    return (await this.list(path)).map(({ name }) => name);
  }

  async read(path: string): Promise<AsyncIterableIterator<Uint8Array>> {
    const what = `read ${path}`;
    const handle = await this.#ask<Buffer>(what, (done) => this.#sftp.open(path, 'r', done));
    const ahead: { readonly room: Buffer; readonly filled: Promise<number> }[] = [];
    // A buffer that waits for the server lives long enough to escape the frequent, cheap collections. So these are used
    // again, and the reader gets copies, which die young.
    const spare: Buffer[] = [];
    let [position, window, ended] = [0, 1, false];
    const end = async (): Promise<IteratorResult<Uint8Array>> => {
      if (!ended) {
        ended = true;
        await Promise.allSettled(ahead.splice(0).map(({ filled }) => filled));
        await this.#ask(what, (done) => this.#sftp.close(handle, done)).catch(() => {});
      }
      return { done: true, value: undefined };
    };
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      if (ended) return end();
      for (; ahead.length < window; position += PIECE) {
        const room = spare.pop() ?? Buffer.allocUnsafe(PIECE);
        ahead.push({ room, filled: early(this.#fill(what, handle, room, position)) });
      }
      // Most files are small, and should not cost a whole window of requests.
      window = Math.min(window * 2, WINDOW);
      const { room, filled } = ahead.shift() as (typeof ahead)[number];
      const length = await filled.catch((error: Error) => end().then(() => Promise.reject(error)));
      const value = Buffer.from(room.subarray(0, length));
      spare.push(room);
      if (length < PIECE) await end();
      return length === 0 ? end() : { done: false, value };
    };
    const pieces = { next, return: end, [Symbol.asyncIterator]: () => pieces };
    return pieces;
  }

  async write(content: Chunks, path: string, append: boolean): Promise<void> {
    const what = `write ${path}`;
    const handle = await this.#ask<Buffer>(what, (done) => this.#sftp.open(path, append ? 'a' : 'w', done));
    const close = (): Promise<void> => this.#ask(what, (done) => this.#sftp.close(handle, done));
    const sent: Promise<void>[] = [];
    try {
      // Some servers go by the offset even when they append.
      let position = append ? (await this.#ask<Stats>(what, (done) => this.#sftp.fstat(handle, done))).size : 0;
      // The driver sends the rest of a larger piece only later, which would put an append out of order.
      const most = append ? 30_000 : PIECE;
      for await (const chunk of content) {
        const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
        for (let from = 0; from < bytes.length; from += most) {
          const length = Math.min(most, bytes.length - from);
          sent.push(early(this.#ask(what, (done) => this.#sftp.write(handle, bytes, from, length, position, done))));
          position += length;
          if (sent.length >= WINDOW) await sent.shift();
        }
      }
      await Promise.all(sent);
    } catch (error) {
      await Promise.allSettled(sent);
      await close().catch(() => {});
      throw error;
    }
    await close();
  }

  remove(path: string): Promise<boolean> {
    return this.#ask(`delete ${path}`, (done) => this.#sftp.unlink(path, done)).then(
      () => true,
      ifStatus(NO_SUCH_FILE, false),
    );
  }

  async rename(from: string, to: string): Promise<void> {
    const what = `rename ${from} to ${to}`;
    const plain = (): Promise<void> => this.#ask(what, (done) => this.#sftp.rename(from, to, done));
    const { _extensions: extensions } = this.#sftp as unknown as { _extensions: Record<string, string> };
    // Only this extension replaces a file in one step.
    if (extensions['posix-rename@openssh.com'] === '1') {
      const replacing = this.#ask(what, (done) => this.#sftp.ext_openssh_rename(from, to, done));
      if (await replacing.then(() => true, ifRefused(false))) return;
    }
    try {
      await plain();
    } catch (error) {
      if (!(error instanceof Refusal && from !== to && (await this.exists(from)) && (await this.remove(to))))
        throw error;
      await plain();
    }
  }

  mkdir(path: string): Promise<void> {
    return this.#ask(`make the directory ${path}`, (done) => this.#sftp.mkdir(path, done));
  }

  rmdir(path: string): Promise<void> {
    return this.#ask(`delete the directory ${path}`, (done) => this.#sftp.rmdir(path, done));
  }

  chmod(path: string, mode: number): Promise<void> {
    return this.#ask(`set the permissions of ${path}`, (done) => this.#sftp.chmod(path, mode, done));
  }

  exists(path: string): Promise<boolean> {
    return this.#ask<Stats>(`look for ${path}`, (done) => this.#sftp.stat(path, done)).then(
      () => true,
      ifStatus(NO_SUCH_FILE, false),
    );
  }

  isLink(path: string): Promise<boolean> {
    const asking = this.#ask<Stats>(`look for ${path}`, (done) => this.#sftp.lstat(path, done));
    return asking.then((stats) => stats.isSymbolicLink(), ifRefused(false));
  }

  async ping(): Promise<void> {
    await this.#absolute('.');
  }

  close(): void {
    this.#break(new Error('the session was closed'));
  }

  #absolute(path: string): Promise<string> {
    return this.#ask(`list ${path}`, (done) => this.#sftp.realpath(path, done));
  }

  async #entries(path: string): Promise<RemoteFile[]> {
    const what = `list ${path}`;
    const directory = path.startsWith('/') ? path : await this.#absolute(path);
    const prefix = directory.endsWith('/') ? directory : `${directory}/`;
    const handle = await this.#ask<Buffer>(what, (done) => this.#sftp.opendir(path, done));
    // The driver's types lack the option that keeps "." and "..".
    const readdir = this.#sftp.readdir.bind(this.#sftp) as (...given: unknown[]) => void;
    const entries: RemoteFile[] = [];
    try {
      while (entries.length <= MOST_ENTRIES) {
        const asking = this.#ask<FileEntryWithStats[]>(what, (done) => readdir(handle, { full: true }, done));
        const some = await asking.catch(ifStatus(END_OF_FILE, []));
        if (some.length === 0) return entries;
        for (const { filename, attrs } of some) entries.push(entry(filename, prefix + filename, attrs));
      }
      throw new IOException(`cannot ${what}: it has more than ${MOST_ENTRIES} entries`);
    } finally {
      await this.#ask(what, (done) => this.#sftp.close(handle, done)).catch(() => {});
    }
  }

  /** Reads a whole piece, unless the file ends in it: a server may give less than it was asked for. */
  async #fill(what: string, handle: Buffer, bytes: Buffer, position: number): Promise<number> {
    let filled = 0;
    while (filled < PIECE) {
      const at = filled;
      const count = await this.#ask<number>(what, (done) =>
        this.#sftp.read(handle, bytes, at, PIECE - at, position + at, done),
      );
      if (count === 0) break;
      filled += count;
    }
    return filled;
  }

  #ask<T = void>(what: string, request: (done: (error?: Error | null, result?: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = (error: Error & { code?: unknown }): void => {
        const text = `cannot ${what}: ${error.message}`;
        const answered = typeof error.code === 'number' && this.isOpen;
        reject(answered ? new StatusRefusal(text, error.code as number) : new IOException(text, error));
      };
      if (this.#fault !== undefined) return fail(this.#fault);
      if (this.#unanswered.size === 0) this.#silence?.refresh();
      request((error, result) => {
        this.#unanswered.delete(fail);
        if (this.isOpen) this.#silence?.refresh();
        if (error) fail(error);
        else resolve(result as T);
      });
      this.#unanswered.add(fail);
    });
  }

  #break(fault: Error): void {
    if (this.#fault !== undefined) return;
    this.#fault = fault;
    clearTimeout(this.#silence);
    for (const fail of this.#unanswered) fail(fault);
    this.#unanswered.clear();
    this.#client.end();
  }
}
