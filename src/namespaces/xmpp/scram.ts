// SCRAM (RFC 5802). The client library's own awaits each of thousands of hash rounds, which makes every login slow.
import { createHash, createHmac, pbkdf2, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { IOException } from '../../messaging/exceptions.js';

const MOST_ROUNDS = 1_000_000;

/** The library encodes a character for each byte. */
export const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** A mechanism, in the shape that the library takes. */
export function scram(bits: 1 | 256): new () => object {
  const hash = `sha${bits}`;
  const hmac = (key: Buffer, text: string): Buffer => createHmac(hash, key).update(text, 'latin1').digest();
  return class {
    readonly name = `SCRAM-SHA-${bits}`;
    readonly clientFirst = true;
    readonly #nonce = randomBytes(18).toString('base64');
    #challenge: string | undefined;

    challenge(text: string): void {
      this.#challenge = text;
    }

    async response({ username, password }: { username: string; password: string }): Promise<string> {
      const first = `n=${asBytes(username).replaceAll('=', '=3D').replaceAll(',', '=2C')},r=${this.#nonce}`;
      const challenge = this.#challenge;
      if (challenge === undefined) return `n,,${first}`;
      // The server's own proof adds nothing to its certificate.
      if (challenge.startsWith('v=')) return '';
      const [, nonce = '', salt = '', rounds = ''] = /^r=([^,]+),s=([^,]+),i=(\d+)/.exec(challenge) ?? [];
      if (!nonce.startsWith(this.#nonce) || Number(rounds) > MOST_ROUNDS) {
        throw new IOException('the server’s challenge is not valid');
      }
      const secret = password.normalize('NFKC');
      const salted = await promisify(pbkdf2)(
        secret,
        Buffer.from(salt, 'base64'),
        Number(rounds),
        bits === 1 ? 20 : 32,
        hash,
      );
      const key = hmac(salted, 'Client Key');
      const last = `c=biws,r=${nonce}`;
      const signature = hmac(createHash(hash).update(key).digest(), [first, challenge, last].join());
      return `${last},p=${Buffer.from(key.map((byte, at) => byte ^ signature.readUInt8(at))).toString('base64')}`;
    }
  };
}
