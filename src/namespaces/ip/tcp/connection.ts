import { randomUUID, type X509Certificate } from 'node:crypto';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { MessagingException } from '../../../messaging/exceptions.js';
import { toError } from '../../../messaging/failures.js';
import { type HeaderValues, mergeHeaders, type Message, NO_HEADERS } from '../../../messaging/message.js';
import { after, attempt, type Pending } from '../../../messaging/pending.js';
import { SocketException, SocketTimeoutException, toIOException } from '../../../protocols/network-errors.js';
import { InetAddress, plainAddress } from '../addresses.js';
import {
  TcpConnectionCloseEvent,
  TcpConnectionExceptionEvent,
  TcpConnectionOpenEvent,
  TcpDeserializationExceptionEvent,
} from '../events.js';
import type { Hub } from './factory.js';
import { Inbox, SoftEndOfStreamException } from './inbox.js';
import { intercept, type Passage } from './interceptors.js';

/** While a flow is busy, reading stops once this many bytes wait for it. */
const READ_AHEAD = 64 * 1024;
/** How long a closed connection may take to get its last bytes out, unless so-linger says. */
const LINGER = 10_000;
const NOTHING = Buffer.alloc(0);

/** One socket. It outlives a reload, so it asks its hub for the version in charge at each frame. */
export class Connection {
  readonly connectionId: string;
  readonly hostAddress: string;
  readonly port: number;
  /** Takes the next message in place of the factory's listener, or hears why there will be none. */
  awaiting: ((outcome: Message | Error) => void) | undefined;
  /** What `release` does, for a connection that was lent to one caller. */
  onRelease: (() => void) | undefined;
  readonly #socket: Socket;
  readonly #hub: Hub;
  readonly #inbox = new Inbox(() => this.pump());
  readonly #passage: Passage;
  readonly #localAddress: InetAddress;
  #alias: string | undefined;
  #headers: HeaderValues | undefined;
  #sequence = 0;
  #silence: NodeJS.Timeout | undefined;
  #isBusy = false;
  #isPaused = false;
  #isClosed = false;
  #isLeaving = false;

  constructor(
    socket: Socket,
    hub: Hub,
    readonly hostName: string,
  ) {
    this.#socket = socket;
    this.#hub = hub;
    this.hostAddress = plainAddress(socket.remoteAddress);
    this.port = socket.remotePort ?? 0;
    this.#localAddress = new InetAddress(plainAddress(socket.localAddress));
    this.connectionId = `${hostName}:${this.port}:${socket.localPort}:${randomUUID()}`;
    const { settings, runtime, name, isServer } = hub.owner;
    const bare: Passage = { send: (message) => this.#write(message), receive: (message) => this.#receive(message) };
    const view = { connectionId: this.connectionId, isServer, close: () => this.close() };
    this.#passage = settings.interceptors === undefined ? bare : intercept(settings.interceptors, view, bare);
    this.adjust();
    socket.on('data', (chunk: Buffer) => {
      if (!this.#isClosed) this.#inbox.push(chunk);
      this.#silence?.refresh();
      this.pump();
    });
    socket.on('end', () => this.#ended('closed'));
    socket.on('error', (error) => this.#ended(toIOException(error)));
    socket.on('close', () => this.#ended(new SocketException('The connection was closed')));
    socket.on('timeout', () => socket.destroy(new SocketTimeoutException('The peer has stopped reading')));
    hub.connections.set(this.connectionId, this);
    runtime.events.announce(new TcpConnectionOpenEvent(this, name));
  }

  /** Whether a request sent now could be answered. */
  get isOpen(): boolean {
    return !this.#isClosed && !this.#isLeaving && this.#inbox.end === undefined;
  }

  /** What the peer showed in the TLS handshake. */
  get peerCertificate(): X509Certificate | undefined {
    return (this.#socket as Partial<TLSSocket>).getPeerX509Certificate?.();
  }

  /** The id that its messages have, where a caching or failover factory has lent it. */
  rename(alias: string): void {
    if (alias !== this.#alias) this.#headers = undefined;
    this.#alias = alias;
  }

  /** Follows the settings of the version in charge. */
  adjust(): void {
    const { timeout, noDelay, keepAlive, adjustSocket } = this.#hub.owner.settings;
    this.#headers = undefined;
    this.#inbox.searched = 0;
    this.#socket.setNoDelay(noDelay).setKeepAlive(keepAlive);
    adjustSocket?.(this.#socket);
    clearTimeout(this.#silence);
    this.#silence = timeout > 0 ? setTimeout(() => this.#timedOut(timeout), timeout) : undefined;
  }

  /** Ends when the system has the bytes. A failure closes the connection. */
  send(message: Message): Pending {
    return attempt(
      () => this.#passage.send(message),
      (error) => {
        const failure = new MessagingException(
          `Sending to ${this.#peer} failed: ${toError(error).message}`,
          message,
          error,
        );
        this.#announce(failure);
        this.close(failure);
        throw failure;
      },
    );
  }

  shutdownOutput(): void {
    this.#socket.end();
  }

  /** Gives it back to whoever lent it. */
  release(): void {
    const { onRelease } = this;
    this.onRelease = undefined;
    onRelease?.();
    if (this.#isLeaving) this.pump();
  }

  /** Closes once the request under way has its reply. */
  leave(): void {
    this.#isLeaving = true;
    this.pump();
  }

  /** @param isTold Whether the reason already accounts for the bytes that are left. */
  close(reason?: Error, isTold = false): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    const { runtime, name, settings } = this.#hub.owner;
    const socket = this.#socket;
    clearTimeout(this.#silence);
    this.#silence = undefined;
    this.#hub.connections.delete(this.connectionId);
    const unread = isTold ? 0 : this.#inbox.size + socket.readableLength;
    if (unread > 0)
      runtime.log.warn({ unread }, `Closed the connection with ${this.#peer}, with ${unread} bytes unread`);
    if (settings.linger === 0 && !('encrypted' in socket) && !socket.writableEnded) socket.resetAndDestroy();
    else
      socket
        .unref()
        .setTimeout(settings.linger > 0 ? settings.linger * 1000 : LINGER)
        .destroySoon();
    this.#answer(reason ?? new SocketException('The connection was closed'));
    this.release();
    runtime.events.announce(new TcpConnectionCloseEvent(this, name));
    this.#hub.owner.onClose?.(reason);
  }

  /** Hands on each whole frame, one at a time, and reads only as fast as their flows end. */
  pump(): void {
    if (this.#isBusy) return this.#throttle(false);
    const inbox = this.#inbox;
    while (!this.#isClosed) {
      const { runtime, settings, isHolding } = this.#hub.owner;
      if (this.#isLeaving && this.onRelease === undefined) return this.close();
      if (this.awaiting === undefined && isHolding) return this.#throttle(false);
      let payload: unknown;
      this.#isBusy = true;
      try {
        payload = inbox.next(settings.deserializer);
        const flow = payload == null ? undefined : this.#deliver(payload);
        if (flow !== undefined) return runtime.activity.follow(flow, this.#resume, this.#failed);
      } catch (error) {
        this.#failed(error);
      }
      this.#isBusy = false;
      if (payload === undefined) return this.#throttle(inbox.reading?.wantsBytes ?? true);
    }
  }

  toString(): string {
    return `TcpConnection:${this.connectionId}`;
  }

  toJSON(): string {
    return this.connectionId;
  }

  get #peer(): string {
    return `${this.hostName}:${this.port}`;
  }

  readonly #resume = (): void => {
    this.#isBusy = false;
    this.#silence?.refresh();
    this.pump();
  };

  readonly #failed = (thrown: unknown): void => {
    const error = toError(thrown);
    const { runtime, label, settings } = this.#hub.owner;
    const { size, bytes, end } = this.#inbox;
    const isBetweenFrames = size === 0 && (error === end || error instanceof SoftEndOfStreamException);
    if (!isBetweenFrames) {
      runtime.events.announce(new TcpDeserializationExceptionEvent(settings.deserializer, error, bytes));
      if (this.awaiting === undefined) runtime.logError(error, `${label} dropped the connection with ${this.#peer}`);
    }
    this.#announce(error);
    this.close(error, true);
  };

  #deliver(payload: unknown): Pending {
    const { mapper, applySequence } = this.#hub.owner.settings;
    let headers = (this.#headers ??= mergeHeaders(NO_HEADERS, {
      ...mapper.customHeaders(this),
      ip_hostname: this.hostName,
      ip_address: this.hostAddress,
      ip_tcp_remotePort: this.port,
      ip_connectionId: this.#alias ?? this.connectionId,
      ip_actualConnectionId: this.#alias && this.connectionId,
      ip_localInetAddress: this.#localAddress,
    }));
    if (applySequence) {
      headers = mergeHeaders(headers, { correlationId: this.connectionId, sequenceNumber: ++this.#sequence });
    }
    return after(mapper.toMessage(payload, headers), this.#passage.receive);
  }

  #receive(message: Message): Pending {
    return this.awaiting === undefined ? this.#hub.owner.receive(message, this) : this.#answer(message);
  }

  #answer(outcome: Message | Error): void {
    const { awaiting } = this;
    this.awaiting = undefined;
    awaiting?.(outcome);
  }

  #write(message: Message): Pending {
    const { settings, isServer } = this.#hub.owner;
    const { mapper, serializer } = settings;
    const frame = after(mapper.fromMessage(message), (payload) => serializer.serialize(payload, mapper.charset));
    // A client that has just asked gets the whole of so-timeout for the answer.
    if (!isServer) this.#silence?.refresh();
    return after(frame, (bytes) => this.#put(bytes, settings.timeout));
  }

  #put(bytes: Uint8Array, timeout: number): Pending {
    const socket = this.#socket;
    if (this.#isClosed || !socket.writable) throw new SocketException('The connection is closed');
    socket.write(bytes);
    if (socket.errored) throw toIOException(socket.errored);
    if (socket.writableLength === 0) return;
    socket.setTimeout(timeout);
    return new Promise((resolve, reject) =>
      socket.write(NOTHING, (error) => {
        if (socket.writableLength === 0 && !this.#isClosed) socket.setTimeout(0);
        if (error) reject(toIOException(socket.errored ?? error));
        else resolve();
      }),
    );
  }

  #throttle(isHungry: boolean): void {
    const isFull = !isHungry && this.#inbox.bytes.length >= READ_AHEAD;
    const pause = isFull || (this.#hub.owner.isDraining && this.awaiting === undefined);
    if (pause === this.#isPaused) return;
    this.#isPaused = pause;
    this.#socket[pause ? 'pause' : 'resume']();
  }

  #ended(why: 'closed' | Error): void {
    this.#inbox.end ??= why;
    this.pump();
  }

  #timedOut(timeout: number): void {
    const socket = this.#socket;
    const { bytesRead } = socket;
    // Time that a flow takes is not the peer's silence. One that held up the process has left bytes unread until now.
    setImmediate(() => {
      const isSilent =
        socket.bytesRead === bytesRead && !this.#isBusy && !this.#isPaused && socket.writableLength === 0;
      if (isSilent) this.#ended(new SocketTimeoutException(`The peer sent nothing for ${timeout} ms`));
      this.#silence?.refresh();
    });
  }

  #announce(error: Error): void {
    const { runtime, name } = this.#hub.owner;
    runtime.events.announce(new TcpConnectionExceptionEvent(this, name, error));
  }
}
