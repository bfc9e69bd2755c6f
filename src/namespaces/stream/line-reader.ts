import type { Readable } from 'node:stream';
import type { Charset } from '../../messaging/charset.js';
import { IOException } from '../../messaging/exceptions.js';
import { Fifo } from '../../messaging/fifo.js';
import { ChunkDecoder } from '../../protocols/text/decoder.js';
import { LineCutter } from '../../protocols/text/lines.js';

/** The lines of a stream. It reads on only once those it has are taken, so a slow flow slows the writer. */
export class LineReader {
  /** Called when there is a line, an end or a failure to find. */
  readonly waiters = new Set<() => void>();
  readonly #lines = new Fifo<string>();
  readonly #cutter = new LineCutter();
  readonly #decoder: ChunkDecoder;
  #users = 0;
  #taken = 0;
  #closed: boolean;
  #failure: Error | undefined;

  constructor(
    private readonly stream: Readable,
    readonly charset: Charset | undefined,
  ) {
    this.#decoder = new ChunkDecoder(charset);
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
    const line = this.#lines.shift();
    if (this.#lines.size === 0 && this.#users > 0) this.stream.resume();
    if (line !== undefined) return this.#decoder.verify(line, 'standard input', ++this.#taken);
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined) throw new IOException(`cannot read standard input: ${failure.message}`, failure);
    return undefined;
  }

  #add(bytes: Buffer, last: boolean): void {
    for (const line of this.#cutter.cut(this.#decoder.decode(bytes, last), last)) this.#lines.push(line);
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
