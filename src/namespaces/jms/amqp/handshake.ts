// Opens a socket to a broker and logs in, or says why that failed.
import { randomUUID } from 'node:crypto';
import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { ConnectionFailure, JmsSecurityException, WrongProtocol } from '../exceptions.js';
import type { Wire } from './attachment.js';
import { TRANSFORMER_FIX } from './transformer.js';
import { type AmqpPeer, createPeer, type RemoteError } from './rhea.js';

const LARGEST_FRAME = 1 << 20;
/** rhea gives up on a broker that has been silent for twice this. */
const IDLE_MILLISECONDS = 15_000;

const classicFix = (port: number): string =>
  `In activemq.xml, change this transportConnector's uri from tcp:// to auto:// (or ssl:// to auto+ssl://), which serves both on port ${port}, or add one with amqp:// and name its port in the broker URL. For Java clients to read what si-run sends, also set ${TRANSFORMER_FIX}.`;
const ARTEMIS_FIX = 'In broker.xml, add AMQP to the "protocols" of this acceptor.';

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly tls: ConnectionOptions | undefined;
}

export interface Login {
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly clientId: string | undefined;
  readonly connectTimeout: number;
}

export interface Transport extends Wire {
  /** Ends the connection at once. */
  destroy(failure: Error): void;
}

/** rhea's own PLAIN cuts short a password that is not ASCII, and logs in with no name if it is empty. */
function mechanisms({ user, password = '' }: Login): object {
  const [name, response] = user ? ['PLAIN', `\0${user}\0${password}`] : ['ANONYMOUS', ''];
  const start = (answer: (error: undefined, bytes: Buffer) => void): void => answer(undefined, Buffer.from(response));
  return { [name]: () => ({ start }) };
}

function openSocket({ host, port, tls }: Server, connected: () => void): Socket {
  if (tls === undefined) return connect({ host, port }, connected);
  const servername = isIP(host) ? undefined : host;
  return process.getBuiltinModule('node:tls').connect({ ...tls, host, port, servername }, connected);
}

export function handshake(server: Server, login: Login, signal: AbortSignal): Promise<Transport> {
  const { host, port } = server;
  const where = `the broker at ${host}:${port}`;
  let socket: Socket;
  let isConnected = false;
  let greeting = Buffer.alloc(0);
  const options = {
    host,
    hostname: host,
    container_id: login.clientId ?? `si-run-${randomUUID()}`,
    desired_capabilities: ['sole-connection-for-container'],
    sasl_mechanisms: mechanisms(login),
    max_frame_size: LARGEST_FRAME,
    idle_time_out: IDLE_MILLISECONDS,
  };
  const peer = createPeer(options, (connected) => {
    socket = openSocket(server, () => ((isConnected = true), connected()));
    return socket.setNoDelay();
  });
  const lost = (reason: string, cause?: unknown): Error => {
    if (!isConnected) return new ConnectionFailure(`cannot connect to ${where}: ${reason}`, cause);
    if (greeting.length > 0) return new ConnectionFailure(`the connection to ${where} ended: ${reason}`, cause);
    const fixes = `If it is running, check whether it wants TLS, and that the port serves AMQP. Classic: ${classicFix(port)} Artemis: ${ARTEMIS_FIX}`;
    return new ConnectionFailure(`${where} did not answer in AMQP 1.0 (${reason}). ${fixes}`, cause);
  };
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => destroy(lost(`no answer in ${login.connectTimeout} ms`)), login.connectTimeout);
    const abort = (): void => destroy(new ConnectionFailure('the context has stopped'));
    const settled = (): void => (clearTimeout(timer), signal.removeEventListener('abort', abort));
    const destroy = (failure: Error): void => {
      if (wire.failure !== undefined) return;
      wire.failure = failure;
      settled();
      socket.destroy();
      peer.socket_ready = false;
      // It clears rhea's timers, one of which it sets after the read that may have led here.
      setImmediate(() => peer.eof());
      for (const tell of [...wire.dependants]) tell(failure);
      reject(failure);
    };
    const wire = {
      peer,
      destroy,
      dependants: new Set<(failure: Error) => void>(),
      failure: undefined as Error | undefined,
    };
    signal.addEventListener('abort', abort);
    peer.on('connection_open', () => {
      if (peer.properties?.['amqp:connection-establishment-failed']) return;
      settled();
      resolve(wire);
    });
    peer.on('connection_close', ({ error }: { error?: RemoteError }) => {
      const reason = error?.description ?? error?.condition ?? 'the broker closed it';
      if (error?.condition !== 'amqp:unauthorized-access') return destroy(lost(reason));
      const who = login.user ? `the user "${login.user}"` : 'a client with no user name';
      destroy(new JmsSecurityException(`${where} does not let in ${who} (${reason})`));
    });
    for (const event of ['error', 'protocol_error'])
      peer.on(event, (error: Error) => destroy(lost(error.message, error)));
    peer.on('disconnected', ({ error }: { error?: NodeJS.ErrnoException }) =>
      destroy(lost(error?.message || (error?.code ?? 'it was closed'), error)),
    );
    peer.connect();
    batchWrites(peer, socket, (error) => destroy(lost(error.message, error)));
    socket.prependListener('data', (bytes: Buffer) => {
      if (greeting.length >= 8) return;
      greeting = Buffer.concat([greeting, bytes.subarray(0, 8)]);
      const wrong = greeting.length >= 8 && wrongProtocol(greeting, where, port);
      if (wrong) destroy(wrong);
    });
    socket.on('data', () => {
      if ((peer.frame_size ?? 0) > LARGEST_FRAME) destroy(lost(`it began a frame of ${peer.frame_size} bytes`));
    });
  });
}

function wrongProtocol(greeting: Buffer, where: string, port: number): Error | undefined {
  if (greeting.toString('latin1', 0, 4) === 'AMQP' && greeting[5] === 1) return undefined;
  // OpenWire's first command has its size, a type, then "ActiveMQ".
  if (greeting.toString('latin1', 5, 8) === 'Act') {
    return new WrongProtocol(
      `${where} speaks only OpenWire on this port, and si-run speaks AMQP 1.0`,
      classicFix(port),
    );
  }
  return new WrongProtocol(
    `${where} does not speak AMQP 1.0 on this port`,
    'Check the port, and whether it wants TLS.',
  );
}

/** rhea writes each frame by itself. An acknowledgement and the next credit can share a packet. */
function batchWrites(peer: AmqpPeer, socket: Socket, fail: (error: Error) => void): void {
  const process = peer._process.bind(peer);
  peer._process = () => {
    socket.cork();
    try {
      process();
    } catch (error) {
      // It runs on a tick of its own, where this would end the process.
      fail(error as Error);
    }
    socket.uncork();
  };
}
