import { Readable } from 'node:stream';
import type { SecureContext } from 'node:tls';
import type { Dispatcher } from 'undici';
import type { Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { badValue } from '../../../config/kinds.js';
import { UTF_8 } from '../../../messaging/charset.js';
import type { Clock } from '../../../messaging/clock.js';
import { IOException } from '../../../messaging/exceptions.js';
import { propagation } from '../../../messaging/trace-context.js';
import { percentDecode } from '../form.js';
import { isFraming } from '../header-mapper.js';
import { firstHeader, indexOfHeader, type RawHeaders } from '../headers.js';
import { canUnpack, Exchange, type Receiving, type Reading, type WireResponse } from './exchange.js';
import { basicAuthorization, type HttpProxy, type ProxyChoice, systemProxies, tunnelling } from './proxy.js';
import { secureContext, type tlsProperties } from '../../tls.js';
import { type Target, toTarget } from './uri-template.js';

/** Bytes that are made as the connection takes them. */
export interface Streamed {
  readonly chunks: AsyncIterable<Uint8Array | string>;
  readonly length?: number | undefined;
}

/** A string stands for its UTF-8 bytes. */
export type Body = Uint8Array | string | Streamed;

export const isStreamed = (body: Body): body is Streamed => typeof body !== 'string' && 'chunks' in body;

export interface WireRequest {
  readonly method: string;
  readonly target: Target;
  readonly headers: RawHeaders;
  readonly body: Body | undefined;
}

export interface FactorySettings extends Partial<Receiving>, Partial<Values<typeof tlsProperties>> {
  readonly connectTimeout?: number | undefined;
  /** For each origin. Further requests wait their turn. */
  readonly maxConnections?: number | undefined;
  readonly proxy?: HttpProxy | undefined;
  /** For GET and HEAD. */
  readonly followsRedirects?: boolean;
  /** For a request that has no Authorization header of its own. */
  readonly authorization?: string | undefined;
}

const SIZE_PROPERTY = 'http.maxResponseSize';
const DEFAULT_MAX_RESPONSE_SIZE = 64 * 1024 * 1024;
const MOST_REDIRECTS = 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** A proxy flow brings these in from its own caller, but they were meant for this hop alone. */
const NOT_FORWARDED = new Set(['host', 'expect', 'proxy-authorization']);
const USER_AGENT = 'si-run';

/** A pool of connections, with its timeouts, proxy and trust. undici is loaded by the first request. */
export class RequestFactory {
  readonly receiving: Receiving;
  readonly #clock: Clock;
  readonly #trust: SecureContext | undefined;
  readonly #proxyFor: ProxyChoice | undefined;
  readonly #proxyAuthorization: string | undefined;
  #agent: Dispatcher | undefined;
  #loading: Promise<Dispatcher> | undefined;

  constructor(
    private readonly settings: FactorySettings,
    context: BuildContext,
  ) {
    const { placeholders } = context;
    const size = placeholders.lookup(SIZE_PROPERTY) ?? String(DEFAULT_MAX_RESPONSE_SIZE);
    if (!/^\d+$/.test(size)) throw badValue(size, 'a number of bytes', `Set ${SIZE_PROPERTY} to digits only.`);
    const { readTimeout = 0, maxResponseSize = Number(size), lowerCase = false } = settings;
    this.receiving = { readTimeout, maxResponseSize, lowerCase };
    this.#clock = context.runtime.clock;
    this.#trust = secureContext(settings, context);
    this.#proxyFor = settings.proxy === undefined ? systemProxies(placeholders) : () => settings.proxy;
    const user = placeholders.lookup('http.proxyUser');
    this.#proxyAuthorization = user && basicAuthorization(user, placeholders.lookup('http.proxyPassword') ?? '');
    context.onDestroy(async () => (await this.#loading)?.destroy());
  }

  /** Rejects with an `IOException` if there is no whole response. Any status is a response. */
  send(request: WireRequest, reading: Reading): Promise<WireResponse> {
    if (this.#agent === undefined) return (this.#loading ??= this.#load()).then(() => this.send(request, reading));
    const follows = this.settings.followsRedirects && (request.method === 'GET' || request.method === 'HEAD');
    return follows ? this.#follow(request, reading) : this.#dispatch(request, reading, this.settings.authorization);
  }

  async #load(): Promise<Dispatcher> {
    const { Agent, buildConnector } = await import('undici');
    const timeout = Math.max(this.settings.connectTimeout ?? 0, 0);
    const direct = buildConnector({ timeout, secureContext: this.#trust });
    const authorization = this.#proxyAuthorization;
    const connect = this.#proxyFor ? tunnelling(direct, this.#proxyFor, { authorization, timeout }) : direct;
    const connections = this.settings.maxConnections ?? null;
    return (this.#agent = new Agent({ connect, connections, headersTimeout: 0, bodyTimeout: 0 }));
  }

  #dispatch(request: WireRequest, reading: Reading, authorization: string | undefined): Promise<WireResponse> {
    const { method, target, body } = request;
    const headers = completed(request, authorization);
    propagation?.inject((name, value) => {
      for (let at; (at = indexOfHeader(headers, name)) >= 0;) headers.splice(at, 2);
      headers.push(name, value);
    });
    let { origin, path } = target;
    const proxy = this.#proxyFor !== undefined && origin.startsWith('http:') ? this.#proxyFor(origin) : undefined;
    if (proxy !== undefined) {
      headers.push('Host', origin.slice('http://'.length));
      if (this.#proxyAuthorization) headers.push('Proxy-Authorization', this.#proxyAuthorization);
      [origin, path] = [proxy.origin, origin + path];
    }
    // undici takes an async iterable, though its types do not say so.
    const sent = body !== undefined && isStreamed(body) ? (body.chunks as Readable) : body;
    return new Promise((resolve, reject) => {
      const exchange = new Exchange(reading, method === 'HEAD', this.receiving, this.#clock, resolve, reject);
      this.#agent?.dispatch({ origin, path, method, headers, body: sent }, exchange);
    });
  }

  async #follow(first: WireRequest, reading: Reading): Promise<WireResponse> {
    let request = first;
    let { authorization } = this.settings;
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const response = await this.#dispatch(request, reading, authorization);
      const { origin, path } = request.target;
      const location = REDIRECTS.has(response.status) ? firstHeader(response.headers, 'location') : undefined;
      if (location === undefined || !URL.canParse(location, origin + path)) return response;
      const url = new URL(location, origin + path);
      // As in Java, a redirect never changes the scheme, so it cannot drop TLS.
      if (!origin.startsWith(url.protocol)) return response;
      if (response.body instanceof Readable) response.body.destroy();
      let { headers } = request;
      let { userInfo } = request.target;
      if (url.origin !== new URL(origin).origin) {
        headers = headers.filter((_, at) => !/^(authorization|cookie)$/i.test(request.headers[at - (at % 2)] ?? ''));
        authorization = userInfo = undefined;
      }
      request = { ...request, headers, target: { ...toTarget(url.origin), path: url.pathname + url.search, userInfo } };
    }
    throw new IOException(`there were more than ${MOST_REDIRECTS} redirects`);
  }
}

/** The factory of every endpoint that names none. Pass it to `context.service`. */
export const defaultFactory = (context: BuildContext): RequestFactory =>
  new RequestFactory({ lowerCase: true }, context);

/** That of a RestTemplate, or a SOAP gateway, that names none. */
export const simpleFactory = (context: BuildContext): RequestFactory =>
  new RequestFactory({ followsRedirects: true }, context);

function completed({ headers: given, target, body }: WireRequest, fallback: string | undefined): RawHeaders {
  const headers: RawHeaders = [];
  let authorization = target.userInfo === undefined ? fallback : fromUserInfo(target.userInfo);
  let cookies: string | undefined;
  let agent = USER_AGENT;
  let codings = 'gzip, deflate';
  for (let at = 0; at < given.length; at += 2) {
    const name = (given[at] as string).toLowerCase();
    const value = given[at + 1] as string;
    if (name === 'authorization') authorization = value;
    else if (name === 'cookie') cookies = cookies === undefined ? value : `${cookies}; ${value}`;
    else if (name === 'user-agent') agent = value;
    else if (name === 'accept-encoding') codings = unpackable(value);
    else if (!NOT_FORWARDED.has(name) && !isFraming(name)) headers.push(given[at] as string, value);
  }
  headers.push('User-Agent', agent, 'Accept-Encoding', codings);
  if (cookies !== undefined) headers.push('Cookie', cookies);
  if (authorization !== undefined) headers.push('Authorization', authorization);
  if (body !== undefined && isStreamed(body) && body.length !== undefined) {
    headers.push('Content-Length', String(body.length));
  }
  return headers;
}

/** A caller's list may name a coding that could not be undone here. */
function unpackable(codings: string): string {
  const known = codings.split(',').filter((each) => canUnpack(each.replace(/;.*/s, '').trim().toLowerCase()));
  return known.join(',').trim() || 'identity';
}

function fromUserInfo(userInfo: string): string {
  const [user = '', ...password] = userInfo.split(':');
  return basicAuthorization(percentDecode(user), percentDecode(password.join(':')), UTF_8);
}
