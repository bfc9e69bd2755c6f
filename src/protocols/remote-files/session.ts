import { IllegalStateException, MessagingException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { type Chunks, type Connection, ifRefused } from './connection.js';
import type { RemoteFile } from './remote-file.js';

export interface SessionFactory {
  getSession(): MaybePromise<Session>;
}

type Content = Chunks | Uint8Array | string;

const chunksOf = (content: Content): Chunks =>
  typeof content === 'string' ? [Buffer.from(content)] : content instanceof Uint8Array ? [content] : content;

/** The use of a connection until `close`, with the method names of Spring's `Session`. A session callback gets one. */
export class Session {
  #connection: Connection | undefined;
  #dirty = false;
  readonly #release: (dirty: boolean) => void;

  constructor(
    connection: Connection,
    readonly hostPort: string,
    release: (dirty: boolean) => void,
  ) {
    this.#connection = connection;
    this.#release = release;
  }

  /** Once closed, the connection may be somebody else's. */
  get connection(): Connection {
    if (this.#connection === undefined) throw new IllegalStateException(`this session with ${this.hostPort} is closed`);
    return this.#connection;
  }

  list(path?: string | null): Promise<RemoteFile[]> {
    return this.connection.list(path ?? '');
  }

  listNames(path?: string | null): Promise<string[]> {
    return this.connection.listNames(path ?? '');
  }

  readRaw(path: string): Promise<AsyncIterableIterator<Uint8Array>> {
    return this.connection.read(path);
  }

  write(content: Content, path: string): Promise<void> {
    return this.connection.write(chunksOf(content), path, false);
  }

  append(content: Content, path: string): Promise<void> {
    return this.connection.write(chunksOf(content), path, true);
  }

  remove(path: string): Promise<boolean> {
    return this.connection.remove(path);
  }

  rename(from: string, to: string): Promise<void> {
    return this.connection.rename(from, to);
  }

  mkdir(path: string): Promise<boolean> {
    return this.connection.mkdir(path).then(() => true, ifRefused(false));
  }

  rmdir(path: string): Promise<boolean> {
    return this.connection.rmdir(path).then(() => true, ifRefused(false));
  }

  exists(path: string): Promise<boolean> {
    return this.connection.exists(path);
  }

  isOpen(): boolean {
    return this.#connection?.isOpen === true;
  }

  /** Keeps the connection from being used again. */
  dirty(): void {
    this.#dirty = true;
  }

  close(): void {
    if (this.#connection === undefined) return;
    this.#connection = undefined;
    this.#release(this.#dirty);
  }

  toString(): string {
    return `Session [${this.hostPort}]`;
  }
}

/** Lends a session for one piece of work. As in Spring, whatever goes wrong comes out as a `MessagingException`. */
export async function inSession<T>(factory: SessionFactory, work: (session: Session) => MaybePromise<T>): Promise<T> {
  let session: Session | undefined;
  try {
    session = await factory.getSession();
    return await work(session);
  } catch (error) {
    if (error instanceof MessagingException) throw error;
    throw new MessagingException(explanation(toError(error)), undefined, error);
  } finally {
    session?.close();
  }
}
