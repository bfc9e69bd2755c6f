// The X API v2. X's own library signs the requests; they travel by si-run's client, for its trust, proxy and limits.
import { setTimeout as pause } from 'node:timers/promises';
import type { Client } from '@xdevplatform/xdk';
import { UTF_8 } from '../../messaging/charset.js';
import { RuntimeException } from '../../messaging/exceptions.js';
import { basicAuthorization } from '../../protocols/http/client/proxy.js';
import type { RequestFactory } from '../../protocols/http/client/request-factory.js';
import { toTarget } from '../../protocols/http/client/uri-template.js';
import { firstHeader } from '../../protocols/http/headers.js';
import type { Page, User } from './payloads.js';

/** Most limits have a window of 15 minutes. A sender does not wait for one that lasts a day. */
const LONGEST_WAIT = 16 * 60_000;
const SHORTEST_WAIT = 1000;
const UNSTATED_WAIT = 60_000;

export class ApiException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.social.ApiException';
}

export class NotAuthorizedException extends ApiException {
  static override readonly javaName: string = 'org.springframework.social.NotAuthorizedException';
}

export class RateLimitExceededException extends ApiException {
  static override readonly javaName: string = 'org.springframework.social.RateLimitExceededException';

  constructor(readonly resetsAt: number) {
    super(`the rate limit is used up until ${new Date(resetsAt).toISOString()}`);
  }
}

export interface Credentials {
  readonly apiKey: string;
  readonly apiSecret: string | undefined;
  readonly accessToken: string | undefined;
  readonly accessTokenSecret: string | undefined;
}

export type Query = Readonly<Record<string, string | number | undefined>>;

interface Outgoing {
  readonly method: string;
  readonly headers: Headers;
  readonly body?: string | undefined;
}

/** A limit holds for an endpoint, whoever the user in its path is. */
const endpointOf = (method: string, path: string): string =>
  `${method} ${path.replace(/\?.*/s, '').replace(/\/(with|username)\/[^/]+/, '/$1')}`;

export class Api {
  /** When each endpoint whose limit is used up may be called again. */
  readonly #resets = new Map<string, number>();
  #client: Client | undefined;
  #me: User | undefined;

  constructor(
    readonly baseUrl: string,
    readonly credentials: Credentials,
    private readonly http: RequestFactory,
    private readonly ended: AbortSignal,
  ) {}

  get isUser(): boolean {
    return this.credentials.accessToken !== undefined;
  }

  async me(): Promise<User> {
    return (this.#me ??= (await this.call<{ data: User }>('GET', '/2/users/me')).data);
  }

  get(path: string, query: Query): Promise<Page> {
    const given = Object.entries(query).filter(([, value]) => value !== undefined);
    return this.call(
      'GET',
      `${path}?${given.map(([name, value]) => `${name}=${encodeURIComponent(value!)}`).join('&')}`,
    );
  }

  async call<T>(method: string, path: string, json?: object): Promise<T> {
    const resetsAt = this.#resets.get(endpointOf(method, this.baseUrl + path)) ?? 0;
    if (resetsAt > Date.now()) throw new RateLimitExceededException(resetsAt);
    const client = (this.#client ??= await this.#newClient());
    try {
      return await client
        .request<T>(method, path, { raw: true, body: json && JSON.stringify(json) })
        .then((response) => (response as { answer: T }).answer);
    } catch (error) {
      // The library wraps what its transport throws.
      const { data } = error as { data?: unknown };
      throw data instanceof Error ? data : error;
    }
  }

  /** Runs it again once a rate limit has passed. The server did nothing with a request that it limited. */
  async patiently<T>(work: () => Promise<T>, onWait: (error: Error) => void): Promise<T> {
    const deadline = Date.now() + LONGEST_WAIT;
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof RateLimitExceededException) || error.resetsAt > deadline) throw error;
        onWait(error);
        await pause(error.resetsAt - Date.now() + 1, undefined, { signal: this.ended }).catch(() =>
          Promise.reject(error),
        );
      }
    }
  }

  async #newClient(): Promise<Client> {
    const { Client, OAuth1 } = await import('@xdevplatform/xdk');
    const { apiKey, apiSecret, accessToken, accessTokenSecret } = this.credentials;
    const login =
      apiSecret !== undefined && this.isUser
        ? { oauth1: new OAuth1({ apiKey, apiSecret, accessToken, accessTokenSecret, callback: 'oob' }) }
        : { bearerToken: apiSecret === undefined ? apiKey : await this.#bearerToken(apiKey, apiSecret) };
    const request = async (url: string, outgoing: Outgoing) => ({
      ok: true,
      answer: await this.#exchange(url, outgoing),
    });
    return Object.assign(new Client({ baseUrl: this.baseUrl, ...login }), { httpClient: { request } });
  }

  async #bearerToken(key: string, secret: string): Promise<string> {
    const headers = new Headers({
      authorization: basicAuthorization(encodeURIComponent(key), encodeURIComponent(secret), UTF_8),
      'content-type': 'application/x-www-form-urlencoded',
    });
    const request = { method: 'POST', headers, body: 'grant_type=client_credentials' };
    return String((await this.#exchange(`${this.baseUrl}/oauth2/token`, request)).access_token);
  }

  async #exchange(url: string, { method, headers: given, body }: Outgoing): Promise<Record<string, unknown>> {
    const request = { method, target: toTarget(url), headers: [...given].flat(), body };
    const { status, headers, body: bytes } = await this.http.send(request, 'whole');
    const endpoint = endpointOf(method, url);
    const spent = ['x-user-limit-24hour', 'x-app-limit-24hour', 'x-rate-limit'].find(
      (name) => firstHeader(headers, `${name}-remaining`) === '0',
    );
    if (status === 429 || spent !== undefined) {
      const stated = Number(firstHeader(headers, `${spent ?? 'x-rate-limit'}-reset`)) * 1000;
      const resetsAt = Math.max(stated < 2 ** 48 ? stated : Date.now() + UNSTATED_WAIT, Date.now() + SHORTEST_WAIT);
      this.#resets.set(endpoint, resetsAt);
      if (status === 429) throw new RateLimitExceededException(resetsAt);
    }
    let answer;
    try {
      answer = Object(JSON.parse((bytes as Buffer).toString())) as Record<string, unknown>;
    } catch (error) {
      throw new ApiException(`${endpoint} answered ${status}, and not in JSON`, error);
    }
    // A success with errors beside its data lacks only some expansion.
    if (status < 300 && (answer.errors === undefined || (answer.data ?? answer.meta) !== undefined)) return answer;
    const [first] = [answer.errors ?? answer].flat() as ({ detail?: string; message?: string } | undefined)[];
    const text = `${endpoint} answered ${status}: ${String(first?.detail ?? first?.message ?? 'no reason given').slice(0, 300)}`;
    throw status === 401 ? new NotAuthorizedException(text) : new ApiException(text);
  }
}
