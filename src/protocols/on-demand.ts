import type { Link } from '../messaging/link.js';

export interface Closable {
  readonly isOpen: boolean;
  /** Resolves with the reason. */
  readonly closed: Promise<Error>;
}

/**
 * A connection that senders share, opened at its first use. While it is down, each use tries once and fails its sender.
 * It is also tried with back-off, since readiness has to come back though nothing is sent.
 */
export class OnDemand<T extends Closable> {
  #current: T | undefined;
  #opening: Promise<T> | undefined;
  #isRecovering = false;

  constructor(
    private readonly open: () => Promise<T>,
    private readonly link: Link,
    private readonly ended: AbortSignal,
  ) {}

  /** The connection, if it can be used with no waiting. */
  get now(): T | undefined {
    return this.#current?.isOpen ? this.#current : undefined;
  }

  get(): Promise<T> {
    if (this.now !== undefined) return Promise.resolve(this.now);
    return (this.#opening ??= this.open().then(
      (connection) => {
        this.#opening = undefined;
        this.link.up();
        void connection.closed.then((reason) => this.#recover(reason));
        return (this.#current = connection);
      },
      (error: unknown) => {
        this.#opening = undefined;
        void this.#recover(error);
        throw error;
      },
    ));
  }

  async #recover(reason: unknown): Promise<void> {
    if (this.#isRecovering || this.ended.aborted) return;
    this.#isRecovering = true;
    this.link.down(reason);
    await this.link.pause(this.ended);
    await this.link.retry(() => this.get(), this.ended);
    this.#isRecovering = false;
  }
}
