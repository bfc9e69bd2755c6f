// Calls the admin port. Not with fetch, which refuses some ports and gives up on a slow reload.
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { readToken, TOKEN_VARIABLE } from '../../admin/access.js';
import type { Api, ApiError } from '../../admin/api.js';

export interface Address {
  readonly adminPort?: number;
  readonly adminHost?: string;
  readonly adminUrl?: string;
  readonly adminTokenFile?: string;
}

/** A command that failed for a reason that its text gives in full. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

interface Parts {
  readonly params?: Readonly<Record<string, string>>;
  readonly query?: Readonly<Record<string, string | number | undefined>>;
  readonly body?: object;
}

const PATIENCE = 60_000;

export class Client {
  readonly #base: string;
  readonly #token: string | undefined;

  constructor({ adminPort, adminHost = '127.0.0.1', adminUrl = '', adminTokenFile }: Address) {
    const host = adminHost.replace(/^[^[]*:.*/, '[$&]');
    this.#base = adminPort === undefined ? adminUrl.replace(/\/+$/, '') : `http://${host}:${adminPort}`;
    this.#token = readToken(adminTokenFile);
  }

  /** @throws Failure */
  async call<K extends keyof Api>(route: K, { params = {}, query = {}, body }: Parts = {}): Promise<Api[K]> {
    const [method, pattern = ''] = route.split(' ');
    const path = pattern.replace(/:(\w+)/g, (_, name: string) => encodeURIComponent(params[name] ?? ''));
    const given = Object.entries(query).flatMap(([name, value]): [string, string][] =>
      value === undefined ? [] : [[name, String(value)]],
    );
    const { request } = await (this.#base.startsWith('https') ? import('node:https') : import('node:http'));
    let status: number | undefined, answer: string;
    try {
      const headers = this.#token === undefined ? {} : { authorization: `Bearer ${this.#token}` };
      const sent = request(`${this.#base}${path}?${new URLSearchParams(given).toString()}`, { method, headers });
      const patience = route === 'POST /api/reload' ? 10 * PATIENCE : PATIENCE;
      sent.setTimeout(patience, () => sent.destroy(new Error(`no answer within ${patience / 1000} seconds`)));
      const [response] = (await once(sent.end(body && JSON.stringify(body)), 'response')) as [IncomingMessage];
      [status, answer] = [response.statusCode, await text(response)];
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const reason =
        code === 'ECONNREFUSED' ? 'nothing listens there\n  Is the context running, with --admin-port?' : message;
      throw new Failure(`cannot reach ${this.#base}: ${reason}`);
    }
    const parsed = objectIn(answer);
    if (status === 200 && parsed !== undefined) return parsed as Api[K];
    const { error } = (parsed ?? {}) as Partial<ApiError>;
    if (typeof error !== 'string') throw new Failure(`${this.#base} answered ${status}, and not as an admin port does`);
    const hint = status === 401 ? `\n  Set ${TOKEN_VARIABLE}, or give --admin-token-file.` : '';
    throw new Failure(error + hint, status);
  }
}

function objectIn(json: string): object | undefined {
  try {
    const parsed: unknown = JSON.parse(json);
    return typeof parsed === 'object' && parsed !== null ? parsed : undefined;
  } catch {
    return undefined;
  }
}
