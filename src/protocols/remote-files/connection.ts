import { IOException } from '../../messaging/exceptions.js';
import type { RemoteFile } from './remote-file.js';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** The server answered, and said no. Unlike any other failure, this leaves the connection fit for use. */
export class Refusal extends IOException {}

/** One login to a server: all that FTP and SFTP do differently. */
export interface Connection {
  /** False once it has broken, or was given up in the middle of something. */
  readonly isOpen: boolean;
  /** The entries of a directory, those that a pattern in the last part matches, or the one file. */
  list(path: string): Promise<RemoteFile[]>;
  listNames(path: string): Promise<string[]>;
  /** Resolves once the server has agreed to send. The pieces end only if the server says that they were all. */
  read(path: string): Promise<AsyncIterableIterator<Uint8Array>>;
  write(content: Chunks, path: string, append: boolean): Promise<void>;
  /** False if there was no such file, and the protocol can tell. */
  remove(path: string): Promise<boolean>;
  /** Replaces the target, if there is one. */
  rename(from: string, to: string): Promise<void>;
  mkdir(path: string): Promise<void>;
  rmdir(path: string): Promise<void>;
  chmod(path: string, mode: number): Promise<void>;
  exists(path: string): Promise<boolean>;
  /** For a path that is not a directory. */
  isLink(path: string): Promise<boolean>;
  /** Gives the directory that it has left. Only FTP has a working directory. */
  changeDirectory?(path: string): Promise<string>;
  /** One round trip, which fails if the server has gone. */
  ping(): Promise<void>;
  close(): void;
}

/** For `catch`: gives the fallback if the server refused, and passes on any other failure. */
export function ifRefused<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof Refusal) return fallback;
    throw error;
  };
}
