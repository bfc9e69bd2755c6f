import type { Readable } from 'node:stream';
import { IOException } from '../../messaging/exceptions.js';
import { LineQueue, type LineSettings } from '../../protocols/text/line-queue.js';

/** The lines of a stream. It reads on only once those it has are taken, so a slow flow slows the writer. */
export class LineReader {
  /** Called when there is a line, an end or a failure to find. */
  readonly waiters = new Set<() => void>();
  readonly #lines: LineQueue;
  #users = 0;
  #closed: boolean;
  #failure: Error | undefined;

  constructor(
    private readonly stream: Readable,
    readonly settings: LineSettings,
  ) {
    this.#lines = new LineQueue(settings);
    this.#closed = stream.readableEnded || stream.destroyed;
    stream.pause();
    stream.on('data', (chunk: Buffer | string) => this.#add(Buffer.from(chunk), false));
    stream.on('end', () => this.#add(Buffer.alloc(0), true));
    stream.on('error', (error) => this.#close(error));
    stream.on('close', () => this.#close());
  }

  get buffered(): number {
    return this.#lines.size;
  }

  get ended(): boolean {
    return this.#closed && this.#lines.size === 0 && this.#failure === undefined;
  }

  open(): void {
    this.#users++;
    if (this.#lines.size === 0) this.stream.resume();
  }

  release(): void {
    if (--this.#users === 0) this.stream.pause();
  }

  /** The next line, if one has arrived. */
  take(): string | undefined {
    if (this.#lines.size <= 1 && this.#users > 0) this.stream.resume();
    if (this.#lines.size > 0) return this.#lines.take();
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined)
      throw new IOException(`cannot read ${this.settings.source}: ${failure.message}`, failure);
    return undefined;
  }

  #add(bytes: Buffer, last: boolean): void {
    this.#lines.add(bytes, last);
    if (last) return this.#close();
    if (this.#lines.size === 0) return;
    this.stream.pause();
    for (const wake of this.waiters) wake();
  }

  #close(failure?: Error): void {
    this.#closed = true;
    this.#failure ??= failure;
    for (const wake of this.waiters) wake();
  }
}
