// One request and its response, on undici's lowest layer: a response that is wanted whole needs no stream.
import { pipeline, Readable, type Transform } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { Cancel, Clock } from '../../../messaging/clock.js';
import { IllegalArgumentException, IOException } from '../../../messaging/exceptions.js';
import { firstHeader, indexOfHeader, type RawHeaders } from '../headers.js';
import { SocketTimeoutException, toIOException } from '../../network-errors.js';

/** What to do with the body of a response. That of an error status is never discarded. */
export type Reading = 'whole' | 'stream' | 'discard';

export interface WireResponse {
  readonly status: number;
  readonly headers: RawHeaders;
  /** Unpacked, if it came compressed. */
  readonly body: Buffer | Readable;
}

export interface Receiving {
  /** The longest silence, in milliseconds; 0 is no limit. */
  readonly readTimeout: number;
  /** The most bytes that are held in memory. */
  readonly maxResponseSize: number;
  /** Spring's default client gives the names of response headers in lower case; the others keep them. */
  readonly lowerCase: boolean;
}

const EMPTY = Buffer.alloc(0);
const createUnzip = (): Transform => process.getBuiltinModule('node:zlib').createUnzip();
const createBrotliDecompress = (): Transform => process.getBuiltinModule('node:zlib').createBrotliDecompress();
const UNPACKERS = new Map<string | undefined, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

export const canUnpack = (coding: string): boolean => UNPACKERS.has(coding);

export function tooLarge(limit: number): IOException {
  return new IOException(`the response is larger than ${limit} bytes; raise maxResponseSize to take it`);
}

export async function readWhole(body: Buffer | AsyncIterable<Buffer>, limit: number): Promise<Buffer> {
  if (body instanceof Buffer) return body;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

export class Exchange implements Dispatcher.DispatchHandler {
  #status = 0;
  #headers: RawHeaders = [];
  #chunks: Buffer[] = [];
  #size = 0;
  #stream: Readable | undefined;
  #unpacked: Readable | undefined;
  #abort: ((error: Error) => void) | undefined;
  #cancelTimer: Cancel | undefined;
  #lastHeard = 0;
  #paused = false;

  constructor(
    private reading: Reading,
    private readonly isHead: boolean,
    private readonly receiving: Receiving,
    private readonly clock: Clock,
    private readonly resolve: (response: WireResponse | Promise<WireResponse>) => void,
    private readonly reject: (error: Error) => void,
  ) {}

  onConnect(abort: (error: Error) => void): void {
    this.#abort = abort;
    if (this.receiving.readTimeout <= 0) return;
    this.#heard();
    this.#watch(this.receiving.readTimeout);
  }

  onBodySent(): void {
    this.#heard();
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void): boolean {
    if (status < 200) return true;
    this.#heard();
    this.#status = status;
    const headers = (this.#headers = raw.map((each) => each.toString('latin1')));
    if (this.receiving.lowerCase) {
      for (let at = 0; at < headers.length; at += 2) headers[at] = (headers[at] as string).toLowerCase();
    }
    if (this.isHead || status === 204 || status === 304) this.reading = 'discard';
    else if (status >= 400 && this.reading === 'discard') this.reading = 'whole';
    const unpacker = UNPACKERS.get(firstHeader(headers, 'content-encoding')?.toLowerCase());
    const length = Number(firstHeader(headers, 'content-length'));
    if (unpacker !== undefined) {
      for (const name of ['content-encoding', 'content-length']) {
        const at = indexOfHeader(headers, name);
        if (at >= 0) headers.splice(at, 2);
      }
    }
    if (this.reading === 'discard') return true;
    if (this.reading === 'whole' && length > this.receiving.maxResponseSize)
      throw tooLarge(this.receiving.maxResponseSize);
    if (this.reading === 'stream' || unpacker !== undefined) this.#open(resume, unpacker);
    return true;
  }

  onData(chunk: Buffer): boolean {
    this.#heard();
    this.#size += chunk.length;
    if (this.#stream !== undefined) return !(this.#paused = !this.#stream.push(chunk));
    if (this.reading === 'discard') return true;
    if (this.#size > this.receiving.maxResponseSize) throw tooLarge(this.receiving.maxResponseSize);
    this.#chunks.push(chunk);
    return true;
  }

  onComplete(): void {
    this.#end();
    // No bytes at all are an empty body, which zlib would take for one that was cut short.
    if (this.#stream !== undefined) return void (this.#size === 0 ? this.#unpacked : this.#stream)?.push(null);
    const body = this.#chunks.length > 1 ? Buffer.concat(this.#chunks, this.#size) : (this.#chunks[0] ?? EMPTY);
    this.resolve({ status: this.#status, headers: this.#headers, body });
  }

  onError(error: Error & { code?: unknown }): void {
    this.#end();
    if (this.#stream !== undefined) this.#stream.destroy(toIOException(error));
    else if (error.code === 'UND_ERR_INVALID_ARG') this.reject(new IllegalArgumentException(error.message));
    else this.reject(toIOException(error));
  }

  #open(resume: () => void, unpacker: (() => Transform) | undefined): void {
    const stream = (this.#stream = new Readable({
      highWaterMark: 64 * 1024,
      read: () => {
        this.#paused = false;
        this.#heard();
        resume();
      },
      destroy: (error, done) => {
        this.#abort?.(error ?? new IOException('the response was abandoned'));
        done(error);
      },
    }));
    // Whoever reads the stream gets its error; until then, an error with no listener would end the process.
    const ignore = (): void => undefined;
    const body = unpacker === undefined ? stream.on('error', ignore) : pipeline(stream, unpacker(), ignore);
    this.#unpacked = body;
    const response = { status: this.#status, headers: this.#headers, body };
    if (this.reading === 'stream') return this.resolve(response);
    this.resolve(
      readWhole(body, this.receiving.maxResponseSize).then(
        (whole) => ({ ...response, body: whole }),
        (error: Error) => Promise.reject(toIOException(error)),
      ),
    );
  }

  #heard(): void {
    if (this.receiving.readTimeout > 0) this.#lastHeard = this.clock.now();
  }

  #watch(delay: number): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.clock.schedule(delay, () => {
      const { readTimeout } = this.receiving;
      // While the reader is behind, the silence is not the server's.
      const left = this.#paused ? readTimeout : this.#lastHeard + readTimeout - this.clock.now();
      if (left > 0) this.#watch(left);
      else this.#abort?.(new SocketTimeoutException(`the server sent nothing for ${readTimeout} ms`));
    });
  }

  #end(): void {
    this.#abort = undefined;
    this.#cancelTimer?.();
  }
}
