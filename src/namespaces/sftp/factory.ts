import { readFileSync } from 'node:fs';
import { type Attribute, noEffect, old, refused, required, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { flag, integer, resource, text, timeout, verbatim } from '../../config/kinds.js';
import { ServerSessionFactory } from '../../protocols/remote-files/server.js';
import { ChunkDecoder } from '../../protocols/text/decoder.js';
import { knownKeys } from './known-hosts.js';
import { logIn, readPrivateKey } from './login.js';

/** A file, or the bytes themselves from `#{…}`, as when a key is kept in the environment. */
function content(summary: string): Attribute<string | Uint8Array | undefined> {
  const file = resource(summary);
  return { ...file, accept: (value, ...rest) => (value instanceof Uint8Array ? value : file.accept?.(value, ...rest)) };
}

/** On Windows, redirecting ssh-keyscan into a file gives UTF-16, and an editor may add a byte-order mark. */
function textOf(given: string | Uint8Array | undefined): string | undefined {
  if (given === undefined) return undefined;
  return new ChunkDecoder(undefined)
    .decode(typeof given === 'string' ? readFileSync(given) : Buffer.from(given), true)
    .trim();
}

const knownHosts = content('A known_hosts file. The server’s key must be in it, whatever allowUnknownKeys says.');
const javaOnly = (instead: string): Attribute<undefined> =>
  refused(`It takes an object of a Java SSH library. ${instead}`);

export const sessionFactory = builtin('DefaultSftpSessionFactory', {
  summary: 'Logs in to an SFTP server, with a key or a password.',
  arguments: { isSharedSession: flag(false, 'Makes all sessions use one connection, which stays open.') },
  properties: {
    host: required(text('The server.')),
    port: withDefault(22, integer('Its port.', { max: 65_535 })),
    user: required(text('The account.')),
    password: verbatim('Tried after the key, also as the answer to a keyboard-interactive prompt.'),
    privateKey: content('A private key: RSA, ECDSA or Ed25519.'),
    privateKeyPassphrase: verbatim('The passphrase of the key.'),
    knownHostsResource: knownHosts,
    knownHosts: old('knownHostsResource', knownHosts),
    allowUnknownKeys: flag(false, 'With no known hosts, accepts any server, and so also one that poses as it.'),
    timeout: timeout('How long the login, and then each answer, may take; 0 is for ever.'),
    serverAliveInterval: timeout('How often to ask a quiet server for a sign of life; 0 is never.', 0),
    serverAliveCountMax: withDefault(3, integer('How many of those may go unanswered.', { min: 0 })),
    enableDaemonThread: noEffect('There are no threads.'),
    sessionConfig: refused('These are options of JSch. For StrictHostKeyChecking=no, set allowUnknownKeys.'),
    proxy: refused('Proxies are not offered. Forward a local port to the server, and connect to that.'),
    hostConfig: javaOnly('Set host, port and user.'),
    userInfo: javaOnly('Set password, privateKeyPassphrase and knownHostsResource.'),
    userInteraction: javaOnly('Set password, privateKeyPassphrase and knownHostsResource.'),
    sftpVersionSelector: javaOnly('Version 3 of the protocol is used.'),
    sshClientConfigurer: javaOnly('Remove it.'),
  },
  async create(values, context) {
    const { host, isSharedSession: shared } = values;
    const port = values.port > 0 ? values.port : 22;
    const [keyFile, hosts] = [values.privateKey, values.knownHostsResource ?? values.knownHosts].map(textOf);
    const login = {
      ...values,
      port,
      key: keyFile === undefined ? undefined : await readPrivateKey(keyFile, values.privateKeyPassphrase),
      known: hosts === undefined ? undefined : knownKeys(hosts, host, port),
    };
    const settings = { host, port, shared, login: [values, keyFile, login.known], connect: () => logIn(login) };
    return new ServerSessionFactory(settings, context);
  },
});
