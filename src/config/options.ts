import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable, Writable } from 'node:stream';

/** What decides how the files of a context are read. */
export interface LoadOptions {
  /** `-D` properties. */
  readonly defines?: Readonly<Record<string, string>>;
  readonly profiles?: readonly string[];
  /** Roots after the folders of the context files. */
  readonly classpath?: readonly string[];
  /** Channels to which the command itself sends, so that nothing in the context has to. */
  readonly entries?: readonly string[];
  /** How many processes run the context. */
  readonly workers?: number;
  /** Whether queues, aggregators, resequencers and delayers that name no store get an embedded one. */
  readonly durable?: boolean;
  /** Flows and declarations that a program made with the builder. */
  readonly parts?: readonly unknown[];
  /** The environment; by default the process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** Stands in for the port, where a program has a server of its own. A context with HTTP endpoints sets `serve`. */
export interface Mount {
  serve?(request: IncomingMessage, response: ServerResponse, next: (() => void) | undefined): void;
}

export interface HttpOptions {
  readonly mount?: Mount;
  readonly port?: number;
  readonly host?: string;
  readonly basePath?: string;
  /** The most bytes of one request that are held in memory. */
  readonly maxBodySize?: number;
  /** The most bytes of a multipart or streamed request. */
  readonly maxUploadSize?: number;
  /** Milliseconds that a client may keep the server waiting. */
  readonly clientTimeout?: number;
  /** Paths of PEM files. */
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
  readonly tlsClientAuth?: 'need' | 'want';
}

export const HTTP_DEFAULTS = {
  port: 8080,
  maxBodySize: 10 * 2 ** 20,
  maxUploadSize: 2 * 2 ** 30,
  clientTimeout: 60_000,
};

/** In characters. Without a limit, a file or a pipe with no line end would fill the memory. */
export const DEFAULT_MAX_LINE_LENGTH = 16 * 2 ** 20;

export interface StoreOptions {
  /** Where embedded state is kept. A context that is built without it gets `DATA_DIRECTORY` beside its first file. */
  readonly dataDir?: string;
  /** For each persistent store that does not say otherwise. */
  readonly maxAttempts?: number;
  readonly retryDelay?: number;
  /** For flow tests: stores in memory stand in for the persistent ones, whose messages are not a test's to take. */
  readonly storesInMemory?: boolean;
}

export const DATA_DIRECTORY = '.si-run';
export const STORE_DEFAULTS = { maxAttempts: 5, retryDelay: 1000, leaseTime: 15_000 };

/** What a running context takes from its surroundings. */
export interface RunOptions extends LoadOptions, HttpOptions, StoreOptions {
  /** Which of several workers this is, from 1. Sources that cannot be shared run only in the first. */
  readonly worker?: number;
  /** Set if an operator can reach the context, and so change the log level while it runs. */
  readonly adminPort?: number;
  /** The most characters of one line of a file or a stream. */
  readonly maxLineLength?: number;
  /** By default the process's own. */
  readonly stdin?: Readable;
  readonly stdout?: Writable;
  readonly stderr?: Writable;
}

export function runsUnsharedSources({ worker = 1 }: RunOptions): boolean {
  return worker === 1;
}
