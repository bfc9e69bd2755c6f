import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import type { BuildContext } from '../../../config/build-context.js';
import { MessageTimeoutException } from '../../../messaging/exceptions.js';
import { toError } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise } from '../../../messaging/pending.js';
import { SocketException, SocketTimeoutException, toIOException } from '../../../protocols/network-errors.js';
import { Permits } from '../../../protocols/permits.js';
import { hostNameOf, plainAddress } from '../addresses.js';
import { TcpConnectionFailedEvent } from '../events.js';
import type { Connection } from './connection.js';
import { Factory, Hub, type Settings } from './factory.js';
import { trustOf } from './security.js';

/** A request that needs a connection to itself until it has its reply. */
export interface Turn {
  readonly request: Message;
  /** Milliseconds to wait for the requests before it. */
  readonly timeout: number;
}

/** A source of connections to a server: a client factory, or what wraps one. */
export interface Client {
  /** Whether each caller gets a connection of its own. */
  readonly singleUse: boolean;
  /** The factories that do the connecting. */
  readonly members: readonly TcpClient[];
  /** A new connection, which is the caller's to close. */
  open(): Promise<Connection>;
  /** A connection to use. With a turn, or if `singleUse`, the caller must `release` it. */
  obtain(turn?: Turn): MaybePromise<Connection>;
}

export const isClient = (value: unknown): value is Client =>
  (value as Partial<Client> | null)?.members?.[0] instanceof TcpClient;

class ClientHub extends Hub<TcpClient> {
  shared: MaybePromise<Connection> | undefined;
  readonly turns = new Permits(1);
  readonly connecting = new Set<Socket>();
}

export interface Target {
  readonly host: string;
  readonly port: number;
  /** Milliseconds; 0 is none. */
  readonly connectTimeout: number;
}

export class TcpClient extends Factory implements Client {
  readonly isServer = false;
  readonly members = [this];
  host: string;
  port: number;
  readonly #connectTimeout: number;
  readonly #hub: ClientHub;
  #keys: SecureContext | undefined;

  constructor(settings: Settings, { host, port, connectTimeout }: Target, context: BuildContext) {
    const what = `connections to ${host}:${port} ${settings.singleUse} ${trustOf(settings.security, true)}`;
    const carried = context.carry(what, () => new ClientHub());
    super(settings, context, carried);
    this.host = host;
    this.port = port;
    this.#connectTimeout = connectTimeout;
    this.#hub = carried.state;
  }

  obtain(turn?: Turn): MaybePromise<Connection> {
    if (this.singleUse) return this.open().then((own) => Object.assign(own, { onRelease: () => own.close() }));
    if (turn === undefined) return this.#shared();
    const { turns } = this.#hub;
    const onRelease = (): void => turns.give();
    return after(turns.take(turn.timeout, this.runtime.clock), (isMine) => {
      if (!isMine) {
        throw new MessageTimeoutException(
          `The connection of ${this.label} was not free within ${turn.timeout} ms`,
          turn.request,
        );
      }
      return attempt(
        () => after(this.#shared(), (shared) => ((shared.onRelease = onRelease), shared)),
        (error) => {
          onRelease();
          throw error;
        },
      );
    });
  }

  async open(): Promise<Connection> {
    const { host, port, settings } = this;
    const { connecting } = this.#hub;
    let socket: Socket | undefined;
    try {
      const plain = (socket = connect({ host, port, allowHalfOpen: true }));
      connecting.add(plain.on('close', () => connecting.delete(plain)));
      await within(socket, 'connect', this.#connectTimeout);
      const address = plainAddress(socket.remoteAddress);
      const named = !settings.lookupHost ? address : isIP(host) ? await hostNameOf(address) : host;
      if (settings.security !== undefined && !socket.destroyed) {
        await within((socket = this.#secure(socket)), 'secureConnect', settings.security.handshakeTimeout);
      }
      if (socket.destroyed || socket.readableEnded)
        throw new SocketException('the server closed the connection at once');
      connecting.delete(plain);
      return this.adopt(socket, named);
    } catch (error) {
      socket?.destroy();
      const failure = toIOException(toError(error));
      failure.message = `No connection to ${host}:${port}: ${failure.message}`;
      this.runtime.events.announce(new TcpConnectionFailedEvent(this, failure));
      throw failure;
    }
  }

  protected override shut(): void {
    for (const socket of this.#hub.connecting) socket.destroy(new SocketException('the factory was stopped'));
    super.shut();
  }

  #shared(): MaybePromise<Connection> {
    const hub = this.#hub;
    if (hub.shared instanceof Promise || hub.shared?.isOpen) return hub.shared;
    return (hub.shared = this.open().then(
      (connection) => (hub.shared = connection),
      (error: unknown) => {
        hub.shared = undefined;
        throw error;
      },
    ));
  }

  #secure(socket: Socket): Socket {
    const { host, settings } = this;
    const tls = process.getBuiltinModule('node:tls');
    return tls.connect({
      socket,
      host,
      servername: isIP(host) ? undefined : host,
      secureContext: (this.#keys ??= tls.createSecureContext(settings.security?.keys)),
      rejectUnauthorized: true,
      ...(settings.security?.verifyHost === false && { checkServerIdentity: () => undefined }),
    });
  }
}

async function within(socket: Socket, event: string, timeout: number): Promise<void> {
  const giveUp = (): Socket => socket.destroy(new SocketTimeoutException(`no answer within ${timeout} ms`));
  const timer = timeout > 0 ? setTimeout(giveUp, timeout) : undefined;
  // An error between this wait and the next must find a listener.
  await once(
    socket.on('error', () => undefined),
    event,
  ).finally(() => clearTimeout(timer));
}
