import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BuildContext } from '../../../config/build-context.js';
import { HTTP_DEFAULTS } from '../../../config/options.js';
import type { Holder } from '../../../messaging/activity.js';
import type { Cancel } from '../../../messaging/clock.js';
import { Managed } from '../../../messaging/managed.js';
import type { Message } from '../../../messaging/message.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { type Access, access, certificatePrincipal } from './access.js';
import { Call, type Host } from './call.js';
import { Listener, schemeOf } from './listener.js';
import { Refusal } from './refusal.js';
import { notFound, Routes } from './routes.js';

/** A client that moves fewer bytes than this within the timeout is too slow. */
const LEAST_PROGRESS = 1024;

/** For `context.service`. Asking for it is what opens the port, so ask only with a route to add. */
export const httpServer = (context: BuildContext): HttpServer => new HttpServer(context);

/** One context's side of the listening socket: its routes, and its calls under way. */
export class HttpServer implements Host, Holder {
  readonly label = 'the HTTP server';
  readonly routes = new Routes();
  readonly runtime: Runtime;
  readonly scheme: string;
  readonly maxBodySize: number;
  readonly maxUploadSize: number;
  closing = false;
  readonly #access: Access;
  readonly #basePath: string;
  readonly #clientTimeout: number;
  readonly #checksCertificates: boolean;
  /** Each at its `slot`. A Set that changes this often rebuilds its table, and the old tables keep dead calls alive. */
  readonly #calls: Call[] = [];
  #started = false;
  #cancelWatch: Cancel | undefined;

  constructor(context: BuildContext) {
    const { runtime, options } = context;
    this.runtime = runtime;
    this.scheme = schemeOf(options);
    this.maxBodySize = options.maxBodySize ?? HTTP_DEFAULTS.maxBodySize;
    this.maxUploadSize = options.maxUploadSize ?? HTTP_DEFAULTS.maxUploadSize;
    this.#clientTimeout = options.clientTimeout ?? HTTP_DEFAULTS.clientTimeout;
    this.#checksCertificates = options.tlsClientCa !== undefined;
    this.#access = context.service(access);
    this.#basePath = encodeURI(`/${options.basePath ?? ''}`.replace(/^\/+/, '/').replace(/\/+\*?$/, ''));
    void runtime.started.then(() => (this.#started = true));
    const carried = context.carry('socket', (): { listener?: Listener } => ({}), 'the HTTP server');
    const socket = carried.state;
    const onError = (error: Error): void => runtime.logError(error, 'The HTTP server failed to take a connection');
    carried.onTakeOver(() => socket.listener && Object.assign(socket.listener, { accept: this.#accept, onError }));
    runtime.activity.feeds.add({ emptySince: () => socket.listener === undefined || this.closing });
    // Shutdown waits for calls. They are not counted as in flight, since their flows already are.
    runtime.activity.holders.add(this);
    if (options.mount !== undefined) options.mount.serve = this.#mounted;
    const component = {
      start: async (): Promise<void> => {
        if (!carried.inCharge || options.mount !== undefined) return;
        const listener = (socket.listener = await Listener.open(options, this.#clientTimeout, this.#accept, onError));
        runtime.log.info({ port: listener.port, url: listener.url + this.#basePath }, 'Listening');
      },
      // A new version with no endpoint has no use for the port.
      handOver: (): void => void (carried.inCharge && component.drain()),
      drain: (): void => {
        this.closing = true;
        if (carried.inCharge) socket.listener?.stopAccepting();
        for (const call of this.#calls) {
          if (this.#started) call.endEarly?.();
          else call.fail(shuttingDown());
        }
      },
      stop: (): void => {
        if (this.callCount > 0)
          runtime.log.warn({ count: this.callCount }, 'Cut off the HTTP requests still under way');
        if (carried.inCharge) socket.listener?.close();
        this.#cancelWatch?.();
      },
    };
    context.manage(new Managed(this.label, { stage: 'socket' }, component));
  }

  get callCount(): number {
    return this.#calls.length;
  }

  held(): Message[] {
    return [];
  }

  movesBy(): boolean {
    return this.callCount > 0;
  }

  readonly #accept = (request: IncomingMessage, response: ServerResponse, awaitsContinue: boolean): void => {
    const call = new Call(this, request, response, awaitsContinue);
    call.slot = this.#calls.push(call) - 1;
    response.on('close', () => {
      const last = this.#calls.pop() as Call;
      if (last !== call) this.#calls[(last.slot = call.slot)] = last;
    });
    this.#cancelWatch ??= this.runtime.clock.schedule(this.#clientTimeout / 4, this.#watch);
    if (this.#started || this.closing) call.run(this.#admit, call);
    else void this.runtime.started.then(() => call.isOver || call.run(this.#admit, call));
  };

  /** Takes a request from a program's own server, where other handlers may have had it first. */
  readonly #mounted = (request: IncomingMessage, response: ServerResponse, next: (() => void) | undefined): void => {
    if (next !== undefined && !this.#serves(request.url ?? '')) return next();
    if (request.socket.destroyed || response.closed) return;
    if (response.socket === null) {
      return void response.once('socket', () => setImmediate(this.#mounted, request, response, undefined));
    }
    if (!request.readableDidRead) return this.#accept(request, response, false);
    this.runtime.log.error({}, 'The body of a request has been read already: mount the context before any body parser');
    response.writeHead(500).end();
  };

  #serves(url: string): boolean {
    const [path = ''] = url.split('?', 1);
    const base = this.#basePath;
    return (path === base || path.startsWith(`${base}/`)) && this.routes.has(path.slice(base.length) || '/');
  }

  readonly #admit = (call: Call): unknown => {
    if (this.closing) throw shuttingDown();
    const base = this.#basePath;
    if (base !== '') {
      if (call.path !== base && !call.path.startsWith(`${base}/`)) throw notFound();
      call.path = call.path.slice(base.length) || '/';
    }
    if (!call.path.startsWith('/')) throw new Refusal(400, 'The request names no path.');
    // It starts the request's URL, so with a path in it that URL would not be the one that was checked.
    if (/[/\\?#@]/.test(call.request.headers.host ?? '')) throw new Refusal(400, 'The Host header is malformed.');
    if (this.#checksCertificates) call.principal = certificatePrincipal(call);
    const checking = this.#access.check(call);
    if (checking === undefined) return this.routes.dispatch(call);
    return checking.then(() => this.routes.dispatch(call));
  };

  /** One timer for all calls, so that a quick one pays nothing. Time that the flow takes never counts. */
  readonly #watch = (): void => {
    const { clock } = this.runtime;
    const time = clock.now();
    for (const call of this.#calls) {
      const { socket } = call.request;
      const unsent = socket.writableLength;
      const bytes = socket.bytesRead + socket.bytesWritten - unsent;
      if (!call.reading && unsent === 0) call.progress = undefined;
      else if (call.progress === undefined || bytes - call.progress.bytes >= LEAST_PROGRESS)
        call.progress = { bytes, time };
      else if (time - call.progress.time < this.#clientTimeout) continue;
      else if (unsent > 0) socket.destroy();
      else call.fail(new Refusal(408, 'The body came too slowly.'));
    }
    this.#cancelWatch = this.#calls.length === 0 ? undefined : clock.schedule(this.#clientTimeout / 4, this.#watch);
  };
}

const shuttingDown = (): Refusal => new Refusal(503, 'The server is shutting down.');
