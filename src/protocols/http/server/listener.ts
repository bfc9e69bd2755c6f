import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerOptions, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { Problem } from '../../../config/diagnostics.js';
import { HTTP_DEFAULTS, type HttpOptions } from '../../../config/options.js';

export type Accept = (request: IncomingMessage, response: ServerResponse, awaitsContinue: boolean) => void;

const ADVICE: Readonly<Record<string, readonly [string, string]>> = {
  EADDRINUSE: ['it is in use', 'Stop whatever has it, or choose another with --port.'],
  EACCES: ['this user may not open it', 'Choose a port above 1023 with --port.'],
};

/** An open socket. It knows nothing of contexts, so one version of a context can hand it to the next by setting its callbacks. */
export class Listener {
  readonly port: number;
  readonly url: string;
  readonly #sockets = new Set<Socket>();

  private constructor(
    private readonly server: Server,
    scheme: string,
    public accept: Accept,
    public onError: (error: Error) => void,
  ) {
    const { address, port } = server.address() as AddressInfo;
    const host = /^(::|0\.0\.0\.0)$/.test(address) ? 'localhost' : address.includes(':') ? `[${address}]` : address;
    this.port = port;
    this.url = `${scheme}://${host}:${port}`;
    server.on('error', (error) => this.onError(error));
    server.on('request', (request, response) => this.#take(request, response, false));
    server.on('checkContinue', (request, response) => this.#take(request, response, true));
    server.on('connection', (socket: Socket) =>
      this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket))),
    );
  }

  /** @throws Problem */
  static async open(
    options: HttpOptions,
    clientTimeout: number,
    accept: Accept,
    onError: (error: Error) => void,
  ): Promise<Listener> {
    const { port = HTTP_DEFAULTS.port, host } = options;
    const settings: ServerOptions = {
      headersTimeout: clientTimeout,
      keepAliveTimeout: clientTimeout,
      connectionsCheckingInterval: Math.ceil(clientTimeout / 4),
      // A body may take any time, so long as it keeps coming.
      requestTimeout: 0,
    };
    const secure = schemeOf(options) === 'https';
    const server = secure ? await secureServer(options, settings) : createServer(settings);
    try {
      await once(server.listen({ port, host, backlog: 4096 }), 'listening');
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      const [reason, fix] = ADVICE[code] ?? [message, 'Give --host an address of this machine.'];
      throw new Problem(
        'SI4001',
        `port ${port}${host === undefined ? '' : ` of ${host}`} cannot be opened: ${reason}`,
        fix,
      );
    }
    return new Listener(server, schemeOf(options), accept, onError);
  }

  /** Takes no more connections, and closes those with no request under way. */
  stopAccepting(): void {
    if (this.server.listening) this.server.close();
  }

  close(): void {
    this.stopAccepting();
    for (const socket of this.#sockets) socket.destroy();
  }

  #take(request: IncomingMessage, response: ServerResponse, awaitsContinue: boolean): void {
    // A pipelined request waits its turn: until then, its response would not hear that the client has gone.
    if (response.socket === null)
      response.once('socket', () => setImmediate(() => this.#resume(request, response, awaitsContinue)));
    else this.accept(request, response, awaitsContinue);
  }

  #resume(request: IncomingMessage, response: ServerResponse, awaitsContinue: boolean): void {
    if (!request.socket.destroyed) this.accept(request, response, awaitsContinue);
  }
}

/** Any TLS option asks for TLS, so that one which is incomplete never leaves the port open in the clear. */
export function schemeOf({ tlsCert, tlsKey, tlsClientCa, tlsClientAuth }: HttpOptions): string {
  return (tlsCert ?? tlsKey ?? tlsClientCa ?? tlsClientAuth) === undefined ? 'http' : 'https';
}

async function secureServer(options: HttpOptions, settings: ServerOptions): Promise<Server> {
  const { tlsCert, tlsKey, tlsClientCa, tlsClientAuth } = options;
  const problem = (reason: string, fix: string): Problem =>
    new Problem('SI4001', `TLS cannot be set up: ${reason}`, fix);
  if (tlsCert === undefined || tlsKey === undefined) {
    throw problem('it needs a certificate and its key', 'Give both --tls-cert and --tls-key.');
  }
  if (tlsClientAuth !== undefined && tlsClientCa === undefined) {
    throw problem('there is no authority to check clients against', 'Add --tls-client-ca.');
  }
  const [https, { X509Certificate }] = await Promise.all([import('node:https'), import('node:crypto')]);
  try {
    const ca = tlsClientCa === undefined ? undefined : readFileSync(tlsClientCa);
    // Node passes over an authority that it cannot read, and then turns every client away.
    if (ca !== undefined) new X509Certificate(ca);
    return https.createServer({
      ...settings,
      cert: readFileSync(tlsCert),
      key: readFileSync(tlsKey),
      ca,
      requestCert: ca !== undefined,
      rejectUnauthorized: tlsClientAuth !== 'want',
      handshakeTimeout: settings.headersTimeout,
    });
  } catch (error) {
    throw problem((error as Error).message, 'Name PEM files: a certificate chain, and its key with no passphrase.');
  }
}
