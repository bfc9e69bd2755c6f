// The admin port. It belongs to the process, not to a version of the context, so reloads leave it alone.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Problem } from '../config/diagnostics.js';
import type { Log } from '../messaging/log.js';
import { Access, readToken } from './access.js';
import { type Call, type Processes, Refusal, Reply, type Route } from './route.js';
import { ROUTES } from './routes.js';
import { errorText } from './show.js';

export interface AdminOptions {
  readonly adminPort?: number;
  readonly adminHost?: string;
  readonly adminTokenFile?: string;
}

export interface AdminServer {
  readonly url: string;
  close(): void;
}

const LARGEST_BODY = 2 ** 20;
const PATIENCE = 30_000;
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types diagram",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** @throws Problem */
export async function listen(options: AdminOptions, processes: Processes, log: Log): Promise<AdminServer> {
  const { adminPort: port, adminHost: host = '127.0.0.1' } = options;
  const access = new Access(host, readToken(options.adminTokenFile));
  const server = createServer({ requestTimeout: PATIENCE, headersTimeout: PATIENCE }, (request, response) => {
    void answer(request, access, processes)
      .catch((error: unknown) => {
        if (error instanceof Refusal) return Reply.json({ error: error.message }, error.status);
        log.warn({}, `The admin port could not answer a request: ${errorText(error)}`);
        return Reply.json({ error: errorText(error) }, 500);
      })
      .then((reply) => write(reply, request, response));
  });
  try {
    await once(server.listen({ port, host }), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const text = `the admin port ${port} of ${host} cannot be opened: ${code === 'EADDRINUSE' ? 'it is in use' : message}`;
    throw new Problem('SI4001', text, 'Choose another with --admin-port, or another address with --admin-host.');
  }
  server.on('error', (error) => log.warn({}, `The admin port failed to take a connection: ${error.message}`));
  const bound = server.address() as AddressInfo;
  const name = /^(::|0\.0\.0\.0)$/.test(bound.address) ? 'localhost' : bound.address.replace(/.*:.*/, '[$&]');
  const url = `http://${name}:${bound.port}`;
  log.info({ admin: url }, 'The admin port is open');
  return { url, close: () => server.close().closeAllConnections() };
}

async function answer(request: IncomingMessage, access: Access, processes: Processes): Promise<Reply> {
  const [, path = '', search] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') ?? [];
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const fitting = ROUTES.flatMap((route) => match(route, path) ?? []);
  const found = fitting.find(({ route }) => route.route.startsWith(`${method} `));
  access.check(request, found?.route.open === true);
  if (fitting.length === 0) throw new Refusal(404, 'There is nothing at this path');
  if (found === undefined) {
    throw new Refusal(405, `This path takes ${fitting.map(({ route }) => route.route.split(' ')[0]).join(' or ')}`);
  }
  const { route, params } = found;
  const query = Object.fromEntries(new URLSearchParams(search));
  const call: Call = { route: route.route, params, query, body: await readBody(request) };
  route.admit?.(processes);
  const parts = route.run === undefined ? [] : await gather(route, call, processes);
  if (route.lasting && query.worker === undefined) processes.remember?.(call);
  const whole = route.merge === undefined ? parts[0] : await route.merge(parts, call, processes);
  return whole instanceof Reply ? whole : Reply.json(whole);
}

async function gather(route: Route, call: Call, processes: Processes): Promise<unknown[]> {
  const { worker } = call.query;
  const all = processes.askable().filter(({ number }) => worker === undefined || String(number) === worker);
  if (worker !== undefined && all.length === 0) throw new Refusal(404, `No worker ${worker} is running`);
  const asked = route.merge === undefined ? all.slice(0, 1) : all;
  const results = await Promise.allSettled(asked.map((each) => each.ask(call, route.patience ?? PATIENCE)));
  const parts = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  const failure = results.find((result) => result.status === 'rejected');
  if (route.needsNoAnswer || (call.route.startsWith('GET ') && parts.length > 0)) return parts;
  if (failure !== undefined) throw failure.reason;
  if (parts.length === 0) throw new Refusal(503, 'No worker is running');
  return parts;
}

function match(route: Route, path: string): { route: Route; params: Record<string, string> } | undefined {
  const wanted = route.route.slice(route.route.indexOf(' ') + 1).split('/');
  const given = path.split('/');
  if (wanted.at(-1)?.startsWith('*') && given.length > wanted.length) {
    given.push(given.splice(wanted.length - 1).join('/'));
  }
  if (given.length !== wanted.length) return undefined;
  const params: Record<string, string> = {};
  for (const [index, part] of wanted.entries()) {
    const text = given[index] as string;
    if (!/^[:*]/.test(part)) {
      if (part !== text) return undefined;
      continue;
    }
    try {
      params[part.slice(1)] = decodeURIComponent(text);
    } catch {
      return undefined;
    }
  }
  return { route, params };
}

async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  // Read to the end even if it is too large, or the client might not get to hear why.
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((size += chunk.length) <= LARGEST_BODY) chunks.push(chunk);
  if (size > LARGEST_BODY) throw new Refusal(413, 'The body is larger than 1 MB');
  return Buffer.concat(chunks).toString();
}

function write({ status, type, body }: Reply, request: IncomingMessage, response: ServerResponse): void {
  response.writeHead(status, {
    ...HEADERS,
    'content-type': type,
    'content-length': Buffer.byteLength(body),
    ...(status === 401 && { 'www-authenticate': 'Bearer' }),
    ...(!request.complete && { connection: 'close' }),
  });
  response.end(body);
}
