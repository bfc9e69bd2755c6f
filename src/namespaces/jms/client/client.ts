import { setTimeout } from 'node:timers/promises';
import type { Link } from '../../../messaging/link.js';
import { ConnectionFailure } from '../exceptions.js';
import type { Connection } from './connection.js';

export type Dial = (signal: AbortSignal, onLoss: (failure: Error) => void) => Promise<Connection>;

/** How long a sender goes on trying while there is no connection. */
export interface Patience {
  readonly retries: number;
  readonly milliseconds: number;
}

/** One connection to a broker, made on first use and made again when it breaks. It outlives a reload. */
export class Client {
  readonly #closed = new AbortController();
  #connection: Connection | undefined;
  #dialling: Promise<Connection> | undefined;
  #isRecovering = false;

  /** @param key Equal for clients that are the same in all their settings. It holds no secret. */
  constructor(
    readonly key: string,
    readonly link: Link,
    private readonly dial: Dial,
  ) {}

  /** Tries once. Callers that come meanwhile share the try. */
  connect(): Promise<Connection> {
    if (this.#connection?.isOpen) return Promise.resolve(this.#connection);
    if (this.#closed.signal.aborted) return Promise.reject(new ConnectionFailure('the context has stopped'));
    return (this.#dialling ??= this.#dial());
  }

  /** Runs `work` again, on a new connection, if the last one broke under it. */
  async use<T>(work: (connection: Connection) => Promise<T>, { retries, milliseconds }: Patience): Promise<T> {
    const { signal } = this.#closed;
    const deadline = Date.now() + milliseconds;
    for (let tries = 0; ; tries++) {
      try {
        return await work(await this.connect());
      } catch (error) {
        const left = deadline - Date.now();
        if (!(error instanceof ConnectionFailure) || tries >= retries || left <= 0 || signal.aborted) throw error;
        await setTimeout(Math.min(this.link.delay, left), undefined, { signal }).catch(() => undefined);
      }
    }
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#connection?.close();
  }

  async #dial(): Promise<Connection> {
    try {
      this.#connection = await this.dial(this.#closed.signal, (failure) => void this.#recover(failure));
      this.link.up();
      return this.#connection;
    } catch (error) {
      void this.#recover(error);
      throw error;
    } finally {
      this.#dialling = undefined;
    }
  }

  /** With nobody asking: a context that is not ready gets no traffic, and so would never find the broker back. */
  async #recover(failure: unknown): Promise<void> {
    const { signal } = this.#closed;
    if (this.#isRecovering || signal.aborted) return;
    this.#isRecovering = true;
    this.link.down(failure);
    while (!this.#connection?.isOpen && !signal.aborted) {
      await setTimeout(this.link.delay, undefined, { signal }).catch(() => undefined);
      await this.connect().catch((error: unknown) => signal.aborted || this.link.down(error));
    }
    this.#isRecovering = false;
  }
}
