import { createPrivateKey } from 'node:crypto';
import { Socket } from 'node:net';
import type { AnyAuthMethod, ParsedKey, ServerHostKeyAlgorithm, SFTPWrapper } from 'ssh2';
import { Problem } from '../../config/diagnostics.js';
import { Refusal } from '../../protocols/remote-files/connection.js';
import { SftpConnection } from './connection.js';
import { hostKeyAlgorithms, hostKeyFault, type KnownKey } from './known-hosts.js';

export interface Login {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string | undefined;
  readonly key: ParsedKey | undefined;
  readonly known: readonly KnownKey[] | undefined;
  readonly allowUnknownKeys: boolean;
  readonly timeout: number;
  readonly serverAliveInterval: number;
  readonly serverAliveCountMax: number;
}

const driver = async (): Promise<typeof import('ssh2')> => (await import('ssh2')).default;

/** The driver reads OpenSSH's and PuTTY's formats and the older PEM ones, but not PKCS #8. */
function fromPkcs8(text: string, passphrase: string | undefined): string | Buffer {
  const key = createPrivateKey({ key: text, passphrase: passphrase ?? '' });
  return key.export({ format: 'pem', type: key.asymmetricKeyType === 'ec' ? 'sec1' : 'pkcs1' });
}

export async function readPrivateKey(text: string, passphrase: string | undefined): Promise<ParsedKey> {
  const { utils } = await driver();
  try {
    const isPkcs8 = /-----BEGIN (ENCRYPTED )?PRIVATE KEY/.test(text);
    const key = isPkcs8 ? utils.parseKey(fromPkcs8(text, passphrase)) : utils.parseKey(text, passphrase);
    if (key instanceof Error) throw key;
    if (!key.isPrivateKey()) throw new Error('it is a public key');
    return key;
  } catch (error) {
    const fix = 'Check privateKeyPassphrase. The file must be a private key as ssh-keygen writes it.';
    throw new Problem('SI2003', `the private key cannot be read: ${(error as Error).message}`, fix);
  }
}

function methods({ user: username, key, password }: Login): AnyAuthMethod[] {
  const byKey: AnyAuthMethod[] = key === undefined ? [] : [{ type: 'publickey', username, key }];
  if (password === undefined) return [...byKey, { type: 'none', username }];
  return [
    ...byKey,
    { type: 'password', username, password },
    {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _text, _language, prompts, answer) => answer(prompts.map(({ echo }) => (echo ? '' : password))),
    },
  ];
}

export async function logIn(login: Login): Promise<SftpConnection> {
  const { host, port, user, known, timeout } = login;
  const client = new (await driver()).Client();
  const socket = new Socket().setNoDelay().setKeepAlive(true);
  const serverHostKey = hostKeyAlgorithms(known ?? []) as ServerHostKeyAlgorithm[];
  let timer: NodeJS.Timeout | undefined;
  try {
    const sftp = await new Promise<SFTPWrapper>((resolve, reject) => {
      if (timeout > 0) timer = setTimeout(() => reject(new Error(`no login within ${timeout} ms`)), timeout);
      client.on('error', (error) => {
        const isLogin = error.level === 'client-authentication';
        reject(isLogin ? new Refusal(`the server did not accept the login of "${user}"`) : error);
      });
      client.on('close', () => reject(new Error('the server closed the connection')));
      client.on('ready', () =>
        client.sftp((error, opened) => (error ? reject(new Refusal(error.message)) : resolve(opened))),
      );
      // A server that has stopped answering would never close its half.
      socket.on('finish', () => socket.destroy());
      client.connect({
        sock: socket.connect(port, host),
        username: user,
        authHandler: methods(login),
        readyTimeout: 0,
        keepaliveInterval: login.serverAliveInterval,
        keepaliveCountMax: login.serverAliveCountMax,
        ...(serverHostKey.length > 0 && { algorithms: { serverHostKey } }),
        hostVerifier(key: Buffer): boolean {
          const fault = known === undefined && login.allowUnknownKeys ? undefined : hostKeyFault(key, known);
          if (fault !== undefined) reject(new Refusal(fault));
          return fault === undefined;
        },
      });
    });
    return new SftpConnection(client, sftp, timeout);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
