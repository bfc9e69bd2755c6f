// OpenSSH's known_hosts format.
import { createHash, createHmac } from 'node:crypto';

export interface KnownKey {
  readonly type: string;
  readonly key: Buffer;
  readonly revoked: boolean;
}

function matches(pattern: string, host: string): boolean {
  const [, version, salt = '', hash] = pattern.split('|');
  if (version === '1') return createHmac('sha1', Buffer.from(salt, 'base64')).update(host).digest('base64') === hash;
  const source = pattern.replace(/[^\w]/g, (found) => (found === '*' ? '.*' : found === '?' ? '.' : `\\${found}`));
  return new RegExp(`^${source}$`, 'i').test(host);
}

/** The keys that the file has for a server. Lines for certificate authorities are passed over. */
export function knownKeys(text: string, host: string, port: number): KnownKey[] {
  const names = [`[${host.toLowerCase()}]:${port}`, ...(port === 22 ? [host.toLowerCase()] : [])];
  const isFor = (pattern: string): boolean => names.some((name) => matches(pattern, name));
  return text.split('\n').flatMap((line) => {
    const fields = line.trim().split(/\s+/);
    const marker = fields[0]?.startsWith('@') ? fields.shift() : undefined;
    const [hosts = '', type, key] = fields;
    if (hosts.startsWith('#') || type === undefined || key === undefined || (marker ?? '@revoked') !== '@revoked')
      return [];
    const patterns = hosts.split(',');
    if (!patterns.some(isFor) || patterns.some((each) => each.startsWith('!') && isFor(each.slice(1)))) return [];
    return { type, key: Buffer.from(key, 'base64'), revoked: marker !== undefined };
  });
}

/** Why the server's key is not to be trusted, if it is not. `known` is undefined where there is no file. */
export function hostKeyFault(key: Buffer, known: readonly KnownKey[] | undefined): string | undefined {
  const its = `its host key SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
  if (known === undefined) {
    return `${its} is not known; set knownHostsResource to a file that has it, or allowUnknownKeys for a test`;
  }
  const same = known.filter((each) => each.key.equals(key));
  if (same.some(({ revoked }) => revoked)) return `${its} is revoked`;
  if (same.length > 0) return undefined;
  return known.length === 0
    ? `the known hosts have no line for this host and port; ${its} can be added with ssh-keyscan`
    : `${its} is not the one in the known hosts; if its owner confirms the change, replace the line`;
}

/** A server with several keys shows the first kind that the client asks for, which has to be a kind that is known. */
export function hostKeyAlgorithms(known: readonly KnownKey[]): string[] {
  const offered = /^(ssh-(ed25519|rsa)|ecdsa-sha2-nistp(256|384|521))$/;
  const types = new Set(known.filter(({ type, revoked }) => !revoked && offered.test(type)).map(({ type }) => type));
  return [...types].flatMap((type) => (type === 'ssh-rsa' ? ['rsa-sha2-512', 'rsa-sha2-256', type] : type));
}
