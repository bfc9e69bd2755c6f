import { type IncomingMessage, type ServerResponse, validateHeaderName } from 'node:http';
import type { Cancel } from '../../../messaging/clock.js';
import { MessagingException } from '../../../messaging/exceptions.js';
import { causeChain } from '../../../messaging/failures.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { parseForm } from '../form.js';
import type { RawHeaders } from '../headers.js';
import { InvalidMediaTypeException, MediaType } from '../media-type.js';
import type { MultiValueMap } from '../multi-value-map.js';
import { HttpStatus } from '../status.js';
import { endSoon } from './outbox.js';
import type { PathPattern, PathVariables } from './path-pattern.js';
import { Refusal } from './refusal.js';

/** What a call needs of the server that took it. */
export interface Host {
  readonly runtime: Runtime;
  readonly scheme: string;
  /** The most bytes of one request that are held in memory. */
  readonly maxBodySize: number;
  /** The most bytes of a request that is streamed or kept on disk. */
  readonly maxUploadSize: number;
  readonly closing: boolean;
}

const PLAIN_HEADER = /^[\t -~]*$/;
const LINGER = 2000;
const PIECE = 64 * 1024;
const NO_TYPES: readonly MediaType[] = [];

/** One request with its response. */
export class Call {
  /** Path and query, as they were sent. */
  readonly target: string;
  readonly query: string | undefined;
  /** As it was sent, until the server takes the base path off. */
  path: string;
  pattern: PathPattern | undefined;
  variables: PathVariables | undefined;
  principal: unknown;
  /** Headers for the response, whatever it turns out to be. */
  extraHeaders: RawHeaders | undefined;
  /** The body, once all of it has been read. */
  body: Buffer | undefined;
  /** Whether the server is waiting for more of the body. */
  reading = false;
  /** Ends a response that would otherwise go on for ever. */
  endEarly: (() => void) | undefined;
  /** For the watch on slow clients. */
  progress: { readonly bytes: number; readonly time: number } | undefined;
  /** Its place among the server's calls. */
  slot = 0;
  #sent = false;
  #lingering = false;

  constructor(
    readonly host: Host,
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    private awaitsContinue: boolean,
  ) {
    const url = request.url as string;
    this.target = url.startsWith('/') ? url : url.replace(/^https?:\/\/[^/?]*\/?/i, '/');
    const mark = this.target.indexOf('?');
    this.path = mark < 0 ? this.target : this.target.slice(0, mark);
    this.query = mark < 0 ? undefined : this.target.slice(mark + 1);
  }

  get method(): string {
    return this.request.method as string;
  }

  get origin(): string {
    const { headers, socket } = this.request;
    return `${'encrypted' in socket ? 'https' : this.host.scheme}://${headers.host ?? `localhost:${socket.localPort}`}`;
  }

  get url(): string {
    return this.origin + this.target;
  }

  /** @throws InvalidMediaTypeException */
  get contentType(): MediaType | undefined {
    const text = this.request.headers['content-type'];
    return text ? MediaType.parse(text) : undefined;
  }

  /** @throws InvalidMediaTypeException */
  get accept(): readonly MediaType[] {
    const text = this.request.headers.accept;
    return text ? MediaType.parseList(text) : NO_TYPES;
  }

  /** Whether the response can no longer be written: it has ended, or the client has gone. */
  get isOver(): boolean {
    return this.response.destroyed || this.response.writableEnded;
  }

  /** Whether the rest of the body will never be read: the client has gone, or has been refused. */
  get isAbandoned(): boolean {
    return this.#lingering || (this.response.destroyed && !this.request.readableEnded);
  }

  /** @param bare The value of a name that has no `=`. */
  parameters<B>(bare: B): MultiValueMap<string | B> {
    return orBadRequest(() => parseForm(this.query ?? '', bare));
  }

  /** Tells a client that is waiting for leave to send its body. */
  invite(): void {
    if (this.awaitsContinue) this.response.writeContinue();
    this.awaitsContinue = false;
  }

  /** Runs a step of the work; if that fails, now or later, the failure becomes the response. */
  run<T>(step: (argument: T) => unknown, argument: T): void {
    try {
      const pending = step(argument);
      if (pending instanceof Promise) pending.catch((error: unknown) => this.fail(error));
    } catch (error) {
      this.fail(error);
    }
  }

  /**
   * Sends a whole response.
   * @param headers With no framing headers. The list is taken over.
   * @param body A string is sent as UTF-8.
   */
  send(status: number, headers: RawHeaders, body: Uint8Array | string = ''): void {
    if (this.isOver || this.#sent) return;
    const empty = status === 204 || status === 304;
    const size = empty ? 0 : Buffer.byteLength(body);
    // Node notes that there is no body before it checks the names, and the 500 for a bad one would then lack its own.
    if (empty) for (let at = 0; at < headers.length; at += 2) validateHeaderName(headers[at] as string);
    else headers.push('Content-Length', String(size));
    const unread = this.#hasUnreadBody();
    // Node writes the head in the encoding of a string that follows it.
    const content = this.start(status, headers, unread) || typeof body !== 'string' ? body : Buffer.from(body);
    this.#sent = true;
    if (unread) this.#linger(content);
    else if (size <= 4 * PIECE) endSoon(this.response, content);
    else this.run((bytes) => this.#sendInPieces(bytes), typeof content === 'string' ? Buffer.from(content) : content);
  }

  /** Writes the head, and says whether it is all ASCII. */
  start(status: number, headers: RawHeaders, close = false): boolean {
    if (status < 200) throw new RangeError(`${status} cannot be the status of a final response`);
    if (this.extraHeaders !== undefined) headers.push(...this.extraHeaders);
    if (close || this.host.closing) headers.push('Connection', 'close');
    let plain = true;
    for (let at = 1; at < headers.length; at += 2) {
      if (PLAIN_HEADER.test(headers[at] as string)) continue;
      plain = false;
      headers[at] = printable(headers[at] as string);
    }
    this.response.writeHead(status, HttpStatus.of(status).reasonPhrase, headers);
    return plain;
  }

  /** Gives a promise if the client has yet to take what was written. It resolves too if the client goes. */
  write(chunk: Uint8Array | string): Promise<void> | undefined {
    const { response } = this;
    if (this.isOver || response.write(chunk)) return undefined;
    return new Promise((resolve) => {
      const resume = (): void => (response.off('drain', resume).off('close', resume), resolve());
      response.on('drain', resume).on('close', resume);
    });
  }

  /** Answers with the status of a refusal, or with 500 and nothing of the failure itself, which goes to the log. */
  fail(error: unknown): void {
    const { runtime } = this.host;
    const refusal = asRefusal(error);
    // The failure of a flow already says where it was.
    const where = error instanceof MessagingException ? undefined : `${this.method} ${this.path} could not be answered`;
    if (refusal === undefined) runtime.reportFailure(error, where);
    const { status, message, headers } = refusal ?? new Refusal(500, 'The request could not be handled.');
    if (refusal !== undefined) {
      runtime.log[status >= 500 ? 'error' : 'debug']({ method: this.method, path: this.path, status }, message);
    }
    if (this.response.headersSent) {
      // Only a broken connection tells the client that what it has so far is not all.
      if (!this.#sent && !this.isOver) this.response.destroy();
      return;
    }
    const problem = JSON.stringify({ status, title: HttpStatus.of(status).reasonPhrase, detail: message });
    this.send(status, [...headers, 'Content-Type', 'application/problem+json'], problem);
  }

  #hasUnreadBody(): boolean {
    const { complete, headers } = this.request;
    return !complete && (headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0);
  }

  /** Closing on a client that is still sending resets the connection, and it may never see the response. */
  #linger(body: Uint8Array | string): void {
    const { request, response } = this;
    this.#lingering = true;
    this.reading = false;
    response.flushHeaders();
    response.write(body);
    const end = (): void => void response.end();
    const cancel: Cancel = this.host.runtime.clock.schedule(LINGER, end);
    response.on('close', cancel);
    request.unpipe().removeAllListeners('data').removeAllListeners('readable').on('end', end).resume();
  }

  /** One large write shows no progress until all of it has gone, which would pass for a stalled client. */
  async #sendInPieces(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length && !this.isOver; at += PIECE) await this.write(bytes.subarray(at, at + PIECE));
    this.response.end();
  }
}

function asRefusal(error: unknown): Refusal | undefined {
  return causeChain(error).find((each) => each instanceof Refusal);
}

/** Runs something that parses part of the request, so that a mistake in it is the client's. */
export function orBadRequest<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InvalidMediaTypeException || error instanceof URIError)) throw error;
    throw new Refusal(400, `The request is malformed: ${error.message}.`);
  }
}

/** A line break would let a value split the response. What ISO-8859-1 lacks goes as UTF-8. */
function printable(value: string): string {
  const spaced = value.replace(/[^\t -~\x80-\uffff]/g, ' ');
  return /[\u0100-\uffff]/.test(spaced) ? Buffer.from(spaced).toString('latin1') : spaced;
}
