import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import type { Carried } from '../../../messaging/carried.js';
import { toIOException } from '../../../protocols/network-errors.js';
import { cannotOpen, hostNameOf, plainAddress } from '../addresses.js';
import { TcpConnectionServerExceptionEvent, TcpConnectionServerListeningEvent } from '../events.js';
import { Factory, Hub, type Settings } from './factory.js';
import { type Security, trustOf } from './security.js';

class ServerHub extends Hub<TcpServer> {
  server: Server | undefined;
  /** The port that the system chose stays this factory's through a stop and a start. */
  port: number | undefined;
  /** Sockets that are not yet connections, for a handshake or a look-up. */
  readonly arriving = new Set<Socket>();
  trust: string | undefined;
}

export interface Address {
  readonly host: string | undefined;
  readonly port: number;
  readonly backlog: number | undefined;
}

export class TcpServer extends Factory {
  readonly isServer = true;
  readonly #carried: Carried<ServerHub>;
  readonly #hub: ServerHub;
  readonly #address: Address;
  /** It never listens: the one port feeds it, so that a reload can change the keys. */
  readonly #tls: Server | undefined;

  constructor(settings: Settings, address: Address, context: BuildContext) {
    // A fixed port is carried under its own name, so that renaming the factory does not ask for it twice.
    const name = address.port === 0 ? undefined : `TCP port ${address.port}`;
    const carried = context.carry(`socket on ${address.host ?? 'any'}`, () => new ServerHub(), name);
    super(settings, context, carried);
    this.#carried = carried;
    this.#address = address;
    const hub = (this.#hub = carried.state);
    this.#tls = settings.security && this.#secureServer(settings.security);
    const trust = trustOf(settings.security);
    carried.onTakeOver(() => {
      if (hub.trust === trust) return;
      hub.trust = trust;
      for (const socket of hub.arriving) socket.destroy();
      for (const connection of hub.connections.values()) connection.leave();
    });
  }

  get port(): number {
    return this.#hub.port ?? this.#address.port;
  }

  get isListening(): boolean {
    return this.#hub.server !== undefined;
  }

  override async use(user: object): Promise<void> {
    void super.use(user);
    try {
      await this.bind();
    } catch (error) {
      this.unuse(user);
      throw error;
    }
  }

  /** @throws Problem */
  async bind(): Promise<void> {
    const hub = this.#hub;
    if (hub.server !== undefined) return;
    const server = (hub.server = listeningFor(hub));
    const { port } = this;
    try {
      await once(server.listen({ ...this.#address, port }), 'listening');
    } catch (error) {
      hub.server = undefined;
      throw cannotOpen(`TCP port ${port}`, error);
    }
    server.on('error', reporterFor(hub));
    hub.port = (server.address() as AddressInfo).port;
    this.runtime.log.info({ port: hub.port }, `${this.label} is listening`);
    // A port that is bound while beans are built is announced once there are listeners.
    const event = new TcpConnectionServerListeningEvent(this, hub.port);
    void this.runtime.started.then(() => this.runtime.events.announce(event));
  }

  override drain(): void {
    if (this.#carried.inCharge) this.stopAccepting();
    super.drain();
  }

  accept(socket: Socket): void {
    const { arriving } = this.#hub;
    arriving.add(socket.on('error', ignore).on('close', () => arriving.delete(socket)));
    if (this.#tls === undefined) void this.#admit(socket);
    else this.#tls.emit('connection', socket);
  }

  protected override stopAccepting(): void {
    this.#hub.server?.close();
    this.#hub.server = undefined;
    for (const socket of this.#hub.arriving) socket.destroy();
  }

  async #admit(socket: Socket): Promise<void> {
    const { remoteAddress, remotePort } = socket;
    const address = plainAddress(remoteAddress);
    const hostName = this.settings.lookupHost && remoteAddress !== undefined ? await hostNameOf(address) : address;
    // Under TLS, the socket that arrived is the one beneath this.
    const { arriving } = this.#hub;
    const isSame = (each: Socket): boolean => each.remotePort === remotePort && each.remoteAddress === remoteAddress;
    const arrived = arriving.has(socket) ? socket : [...arriving].find(isSame);
    if (arrived === undefined || arrived.destroyed) return void socket.destroy();
    arriving.delete(arrived);
    try {
      // An `end` that came during the look-up is not told again.
      if (socket.readableEnded) socket.destroy();
      else this.adopt(socket, hostName);
    } catch (error) {
      this.runtime.logError(error, `${this.label} could not set up a connection`);
      socket.destroy();
    }
  }

  #secureServer({ keys, clientAuth, handshakeTimeout }: Security): Server {
    if ((keys.pfx ?? keys.key) === undefined) {
      throw new Problem(
        'SI2005',
        'a TLS server needs a key store',
        'Give DefaultTcpSSLContextSupport its first argument.',
      );
    }
    if (clientAuth !== undefined && keys.ca === undefined) {
      throw new Problem(
        'SI2005',
        'there is no trust store to check clients against',
        'Give DefaultTcpSSLContextSupport one.',
      );
    }
    const refuse = (reason: string, socket: TLSSocket): void => {
      this.runtime.log.warn({ peer: socket.remoteAddress }, `${this.label} refused a TLS client: ${reason}`);
      socket.destroy();
    };
    const requestCert = clientAuth !== undefined;
    const server = process
      .getBuiltinModule('node:tls')
      .createServer({ ...keys, requestCert, rejectUnauthorized: false, handshakeTimeout });
    server.on('tlsClientError', (error: Error & { reason?: string }, socket) =>
      refuse(error.reason ?? error.message, socket),
    );
    return server.on('secureConnection', (socket) => {
      const hasCertificate = socket.on('error', ignore).getPeerX509Certificate() !== undefined;
      if (hasCertificate && !socket.authorized) refuse(String(socket.authorizationError), socket);
      else if (!hasCertificate && clientAuth === 'need') refuse('it has no certificate', socket);
      else void this.#admit(socket);
    });
  }
}

function ignore(): void {}

// These two stand outside the class, so that the port does not keep the version that opened it in memory.
function listeningFor(hub: ServerHub): Server {
  return createServer({ allowHalfOpen: true }, (socket) => hub.owner.accept(socket));
}

function reporterFor(hub: ServerHub): (error: Error) => void {
  return (error) => {
    const { runtime, label } = hub.owner;
    runtime.logError(error, `${label} failed to take a connection`);
    runtime.events.announce(new TcpConnectionServerExceptionEvent(hub.owner, toIOException(error)));
  };
}
