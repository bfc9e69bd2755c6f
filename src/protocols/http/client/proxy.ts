import { request } from 'node:http';
import type { Socket } from 'node:net';
import type { buildConnector } from 'undici';
import type { Placeholders } from '../../../config/placeholders.js';
import { IOException } from '../../../messaging/exceptions.js';
import { matchesPattern } from '../../../messaging/patterns.js';
import { LATIN_1 } from '../converters.js';

export class HttpProxy {
  constructor(
    readonly host: string,
    readonly port: number,
  ) {}

  get origin(): string {
    return `http://${this.host.includes(':') ? `[${this.host}]` : this.host}:${this.port}`;
  }
}

/** Gives the proxy through which an origin is reached, if there is one. */
export type ProxyChoice = (origin: string) => HttpProxy | undefined;

export function basicAuthorization(user: string, password: string, charset = LATIN_1): string {
  return `Basic ${charset.encode(`${user}:${password}`).toString('base64')}`;
}

/** By Java's `http.proxyHost` and its kin. */
export function systemProxies(properties: Placeholders): ProxyChoice | undefined {
  const [plain, secure] = (['http', 'https'] as const).map((scheme) => {
    const host = properties.lookup(`${scheme}.proxyHost`);
    const port = properties.lookup(`${scheme}.proxyPort`) ?? (scheme === 'http' ? 80 : 443);
    return host ? new HttpProxy(host, Number(port)) : undefined;
  });
  if (plain === undefined && secure === undefined) return undefined;
  const exempt = (properties.lookup('http.nonProxyHosts') ?? 'localhost|127.*|[::1]').toLowerCase().split('|');
  return (origin) => {
    const { protocol, hostname } = new URL(origin);
    if (exempt.some((pattern) => matchesPattern(pattern.trim(), hostname))) return undefined;
    return protocol === 'http:' ? plain : secure;
  };
}

/** Reaches an https origin through a CONNECT tunnel, so that the proxy sees nothing and the origin is still verified. */
export function tunnelling(
  connect: buildConnector.connector,
  choose: ProxyChoice,
  { authorization, timeout }: { readonly authorization: string | undefined; readonly timeout: number },
): buildConnector.connector {
  return (options, done) => {
    const host = options.hostname.includes(':') ? `[${options.hostname}]` : options.hostname;
    const path = `${host}:${options.port || 443}`;
    const proxy = options.protocol === 'https:' ? choose(`https://${path}`) : undefined;
    if (proxy === undefined) return connect(options, done);
    const headers = { host: path, ...(authorization && { 'proxy-authorization': authorization }) };
    const tunnel = request(proxy.origin, { method: 'CONNECT', path, headers, agent: false, timeout });
    tunnel.on('timeout', () => tunnel.destroy(new IOException(`the proxy did not answer in ${timeout} ms`)));
    tunnel.on('error', (error) => done(error, null));
    tunnel.on('connect', ({ statusCode }, socket: Socket) => {
      if (statusCode === 200) return connect({ ...options, httpSocket: socket.setTimeout(0) }, done);
      socket.destroy();
      done(new IOException(`the proxy refused a tunnel to ${path} with status ${statusCode}`), null);
    });
    tunnel.end();
  };
}
