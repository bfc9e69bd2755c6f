// A context inside a program. A handler imports this file too, so the rest is loaded only when it is called.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Part } from '../flow/types.js';
import type { Log, LogLevel } from '../messaging/log.js';
import type { Message } from '../messaging/message.js';

export interface ContextOptions {
  /** As `-D`. */
  readonly properties?: Readonly<Record<string, string>>;
  readonly profiles?: readonly string[];
  readonly classpath?: readonly string[];
  readonly dataDir?: string;
  readonly durable?: boolean;
  /** A prefix for every HTTP path. */
  readonly basePath?: string;
  /** The most bytes of one HTTP request that are held in memory. */
  readonly maxBodySize?: number;
  /** A level, to log to standard error, or a logger such as pino's. By default `warn`. */
  readonly log?: LogLevel | Log;
  /** With false, nothing runs until `start()`. */
  readonly start?: boolean;
}

export interface Context extends AsyncDisposable {
  /** For a context that was loaded with `start: false`. */
  start(): Promise<void>;
  bean<T = unknown>(name: string): Promise<T>;
  /** Sends a payload or a message. Resolves when its flow has ended, or has handed it to a channel that buffers it. */
  send(channel: string, payload: unknown): Promise<void>;
  /** Sends a payload or a message, and gives the reply. Rejects if the flow fails, or gives none in time (30 s). */
  request<T = unknown>(channel: string, payload: unknown, options?: { readonly timeout?: number }): Promise<Message<T>>;
  /** Consumes a channel from now on, until the loop is left or the context stops. A message is in flight for one turn of the loop. */
  messages<T = unknown>(channel: string): AsyncIterableIterator<Message<T>>;
  /** Serves the context's HTTP endpoints. A request for any other path goes to `next`, or without it gets a 404. */
  readonly handler: (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;
  /** Resolves when every source has come up empty and no message is on its way. */
  idle(): Promise<void>;
  /** Halts the sources, gives messages up to `timeout` milliseconds (30 s) to finish, and counts those that did not end well. */
  stop(options?: { readonly timeout?: number }): Promise<{ readonly abandoned: number; readonly failed: number }>;
}

/**
 * Loads files, and flows that the program built, as one context, and starts it. It opens no HTTP port: see `handler`.
 * Rejects with all of the context's mistakes in one error.
 */
export async function load(
  sources: string | Part | readonly (string | Part)[],
  options: ContextOptions = {},
): Promise<Context> {
  return (await import('./embedded.js')).embed(sources, options);
}
