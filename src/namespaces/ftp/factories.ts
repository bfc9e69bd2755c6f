import { type ConnectionOptions, getCiphers, type SecureVersion } from 'node:tls';
import { noEffect, refused, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { badValue, choice, flag, integer, list, scalar, text, timeout, verbatim } from '../../config/kinds.js';
import { JavaType } from '../../expression/index.js';
import { ServerSessionFactory } from '../../protocols/remote-files/server.js';
import { tlsOptions, tlsProperties } from '../../protocols/tls.js';
import { FtpConnection, type Login } from './connection.js';

const FTP = { ASCII_FILE_TYPE: 0, BINARY_FILE_TYPE: 2, DEFAULT_PORT: 21, DEFAULT_CONTROL_ENCODING: 'ISO-8859-1' };
const MODES = { ACTIVE_LOCAL_DATA_CONNECTION_MODE: 0, PASSIVE_LOCAL_DATA_CONNECTION_MODE: 2 };

export const constantTypes = [
  JavaType.of('org.apache.commons.net.ftp.FTP', FTP),
  JavaType.of('org.apache.commons.net.ftp.FTPClient', { ...FTP, ...MODES }),
];

const properties = {
  host: required(text('The server.')),
  port: withDefault(21, integer('Its port.', { min: 1, max: 65_535 })),
  username: required(text('The account.')),
  password: verbatim('Its password.'),
  clientMode: choice(['0', '2'], 'Transfers are always passive, which is 2. With 0, for active, a warning says so.'),
  fileType: withDefault('2', choice(['0', '2'], '2 is binary; 0 is ASCII, which converts line ends.')),
  controlEncoding: withDefault(
    'ISO-8859-1',
    scalar('charset', 'The encoding of file names: ISO-8859-1 or UTF-8.', (name): Login['encoding'] => {
      if (/^utf-?8$/i.test(name)) return 'utf8';
      if (/^(iso[-_]?8859[-_]1|latin1|(us-)?ascii)$/i.test(name)) return 'latin1';
      throw badValue(name, 'an encoding that is offered for names', 'Use UTF-8 or ISO-8859-1.');
    }),
  ),
  connectTimeout: timeout('How long to wait for the connection and the greeting; 0 is for ever.', 60_000),
  defaultTimeout: timeout('How long to wait for a reply; 0 is for ever.', 60_000),
  dataTimeout: timeout('How long a transfer may stall; 0 is for ever.', 60_000),
  bufferSize: noEffect('Node sizes the buffers of its sockets.'),
  config: refused('Unix, DOS and MLSD listings are told apart unasked. For their time zone, set TZ for the process.'),
};

function create(values: Values<typeof properties>, context: BuildContext, tls?: Login['tls']): ServerSessionFactory {
  const { host, port, username, password = '', controlEncoding: encoding } = values;
  if (values.clientMode === '0') {
    context.runtime.log.warn(
      {},
      `${context.definition.label} asks for active mode, which is not offered; it uses passive mode`,
    );
  }
  const [connect = 0, reply = 0, data = 0] = [values.connectTimeout, values.defaultTimeout, values.dataTimeout].map(
    (each) => Math.max(each, 0),
  );
  const timeouts = { connect, reply, data };
  const login = {
    host,
    port,
    username,
    password,
    encoding,
    timeouts,
    ascii: values.fileType === '0',
    ...(tls && { tls }),
  };
  return new ServerSessionFactory({ host, port, login, connect: () => FtpConnection.open(login) }, context);
}

function versions(names: readonly string[]): Pick<ConnectionOptions, 'minVersion' | 'maxVersion'> {
  const named = names.flatMap((name) => (/^(SSL|TLS)$/i.test(name) ? ['TLSv1.2', 'TLSv1.3'] : name));
  const usable = (['TLSv1.2', 'TLSv1.3'] satisfies SecureVersion[]).filter((each) => named.includes(each));
  if (usable[0] !== undefined) return { minVersion: usable[0], maxVersion: usable.at(-1) };
  throw new Problem('SI2003', `none of the protocols ${names.join(', ')} is offered`, 'Use TLSv1.2 or TLSv1.3.');
}

/** Java names a suite as the standard does, and OpenSSL has names of its own for those before TLS 1.3. */
function cipher(name: string): string {
  const own = name
    .replace(/^TLS_(RSA_)?(?=.*WITH_)/, '')
    .replace('WITH_', '')
    .replace(/AES_(?=\d+_(GCM|CBC))/, 'AES');
  const candidates = [
    name,
    own
      .replace('_CBC', '')
      .replace(/(?<=POLY1305)_SHA256/, '')
      .replaceAll('_', '-'),
  ];
  const found = candidates.find((each) => getCiphers().includes(each.toLowerCase()));
  if (found !== undefined) return found;
  throw badValue(name, 'a cipher suite that is offered', 'Use a name such as TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384.');
}

const forServers = noEffect('It applies to the server’s side of a TLS connection, and transfers are passive.');

export const factories = [
  builtin('DefaultFtpSessionFactory', { summary: 'Logs in to an FTP server.', properties, create }),
  builtin('DefaultFtpsSessionFactory', {
    summary: 'Logs in to an FTP server over TLS, and verifies its certificate and name.',
    properties: {
      ...properties,
      ...tlsProperties,
      implicit: flag(false, 'Begins with TLS, usually on port 990, instead of asking for it with AUTH.'),
      authValue: withDefault('TLS', text('The argument of AUTH.')),
      prot: withDefault('P', choice(['P'], 'Transfers are always encrypted.')),
      protocol: text('TLSv1.2 goes no higher than that; TLS and SSL mean TLS 1.2 or 1.3.'),
      protocols: list('The versions to allow, of TLSv1.2 and TLSv1.3.'),
      cipherSuites: list('The suites to allow.'),
      useClientMode: choice(['true'], 'This is always the client of a TLS connection.'),
      sessionCreation: choice(['true'], 'A login always makes a new TLS session, which its transfers resume.'),
      needClientAuth: forServers,
      wantsClientAuth: forServers,
      trustManager: refused('It takes a Java object. Set trustStore to a PEM file of the certificates to trust.'),
      keyManager: refused('It takes a Java object. Set keyStore and keyStorePassword.'),
    },
    create(values, context) {
      const { implicit, authValue: auth, protocol = 'TLS', cipherSuites } = values;
      const options = {
        ...tlsOptions(values, context),
        ...versions(values.protocols ?? (protocol === 'TLSv1.3' ? ['TLS'] : [protocol])),
        ciphers: cipherSuites?.map(cipher).join(':'),
      };
      return create(values, context, { implicit, auth, options });
    },
  }),
];
