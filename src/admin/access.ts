// Who may use the admin port.
import { createHash, timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { Problem } from '../config/diagnostics.js';
import { isFromOtherOrigin, isLoopback } from '../messaging/wire.js';
import { Refusal } from './route.js';

export const TOKEN_VARIABLE = 'SI_RUN_ADMIN_TOKEN';
const SHORTEST_TOKEN = 16;
const MAKE_ONE = `Put the output of "openssl rand -hex 24" in ${TOKEN_VARIABLE}, or in a file that --admin-token-file names.`;

/** From the file if one is named, else from the environment. An argument would show in the list of processes. */
export function readToken(file: string | undefined): string | undefined {
  let token;
  try {
    token = file === undefined ? process.env[TOKEN_VARIABLE]?.trim() || undefined : readFileSync(file, 'utf8').trim();
  } catch (error) {
    throw new Problem('SI2630', `the admin token cannot be read: ${(error as Error).message}`, 'Name a readable file.');
  }
  if (token === undefined || (token.length >= SHORTEST_TOKEN && !/[^!-~]/.test(token))) return token;
  const text = `the admin token must be ${SHORTEST_TOKEN} or more ASCII characters, with no spaces`;
  throw new Problem('SI2630', text, token.includes('\0') ? 'Save the file as UTF-8, not UTF-16.' : MAKE_ONE);
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export class Access {
  readonly #token: Buffer | undefined;

  /** @throws Problem */
  constructor(host: string, token: string | undefined) {
    if (token === undefined && !isLoopback(host)) {
      throw new Problem('SI2630', `an admin port on "${host}" needs a token`, MAKE_ONE);
    }
    this.#token = token === undefined ? undefined : digest(token);
  }

  /** @throws Refusal */
  check({ headers, method }: IncomingMessage, isOpen: boolean): void {
    const { host = '', authorization = '' } = headers;
    // Another site can point its own name at this machine. It cannot know a token, so with one any name will do.
    if (this.#token === undefined && !isLoopback(host.replace(/:\d+$/, ''))) {
      throw new Refusal(403, 'With no token, the admin port answers only as localhost or a loopback address');
    }
    const isFromElsewhere = /^(cross|same)-site$/.test(String(headers['sec-fetch-site']));
    const isLink = method === 'GET' && headers['sec-fetch-dest'] === 'document';
    if (isFromOtherOrigin(headers) || (isFromElsewhere && !isLink)) {
      throw new Refusal(403, 'A page from elsewhere may not use the admin port');
    }
    if (this.#token === undefined || isOpen) return;
    const given = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (given === undefined) throw new Refusal(401, 'The admin port needs its token, as "Authorization: Bearer …"');
    if (!timingSafeEqual(digest(given), this.#token)) throw new Refusal(401, 'That is not the admin token');
  }
}
