// <rabbit:connection-factory>, and the beans that say the same or add TLS.
import type { ConnectionOptions } from 'node:tls';
import { type Attribute, noEffect, old, refused, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import {
  anyValue,
  badValue,
  beanOf,
  choice,
  flag,
  instanceOf,
  integer,
  scalar,
  splitList,
  text,
  verbatim,
} from '../../config/kinds.js';
import { beanWith } from '../../container/build/methods.js';
import { toText } from '../../expression/index.js';
import { tlsOptions, tlsProperties } from '../../protocols/tls.js';
import { CONFIRM_TYPES, ConnectionFactory } from './connection-factory.js';

interface Place {
  readonly hostname: string;
  readonly port: number | undefined;
}

interface Client {
  readonly host?: string | undefined;
  readonly port?: number | undefined;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  readonly virtualHost?: string | undefined;
  readonly requestedHeartbeat?: number | undefined;
  readonly connectionTimeout?: number | undefined;
  readonly tls?: ConnectionOptions | undefined;
  readonly external?: boolean | undefined;
  readonly secure?: boolean | undefined;
}

/** The bean of the Java client's own factory. */
class ClientFactory {
  constructor(readonly client: Client) {}
}

/** Later ones win, in what they give. */
function merged(...all: (Client | undefined)[]): Client {
  return Object.fromEntries(
    all.flatMap((each) => Object.entries(each ?? {}).filter(([, value]) => value !== undefined)),
  );
}

const unbracketed = (host: string): string => host.replace(/^\[|\]$/g, '');

function parseUri(uri: string): Client {
  try {
    const { protocol, hostname, port, username, password, pathname } = new URL(uri);
    const part = (value: string): string | undefined => (value === '' ? undefined : decodeURIComponent(value));
    if (!/^amqps?:$/.test(protocol)) throw new Error(protocol);
    return {
      host: part(unbracketed(hostname)),
      port: port === '' ? undefined : Number(port),
      username: part(username),
      password: part(password),
      virtualHost: part(pathname.slice(1)),
      secure: protocol === 'amqps:' || undefined,
    };
  } catch {
    // The text may hold a password.
    throw new Problem('SI2003', 'this is not an AMQP URI', 'Write amqp://user:password@host:5672/vhost, or amqps://….');
  }
}

function parseAddresses(value: string): Place[] {
  return splitList(value).map((address) => {
    const [, host, port] = /^(\[[\da-f:.]+\]|[^\s:/@]+)(?::(\d{1,5}))?$/i.exec(address) ?? [];
    if (host === undefined || Number(port) > 65_535) {
      throw badValue(address.replace(/^.*@/, '…@'), 'a host and port', 'Write host:5672, with commas between several.');
    }
    return { hostname: unbracketed(host), port: port === undefined ? undefined : Number(port) };
  });
}

const noCache = noEffect('There is one connection, whose channels stay open; flows share them without locks.');
const noThreads = noEffect('No threads are used.');
const recovers = noEffect('A lost connection is always opened again, and everything is declared again.');

const client = {
  host: text('The broker’s host; by default localhost.'),
  port: integer('Its port; by default 5672, or 5671 with TLS.', { min: 1, max: 65_535 }),
  username: text('By default guest.'),
  password: verbatim('By default guest.'),
  virtualHost: text('By default "/".'),
  requestedHeartbeat: integer('Seconds between signs of life, or 0 for none; by default the broker decides.', {
    min: 0,
  }),
  connectionTimeout: integer('Milliseconds to wait for a connection; by default a minute.', { min: 0 }),
  uri: scalar('URI', 'The host, port, credentials and virtual host in one; amqps:// is with TLS.', parseUri),
};

const caching = {
  addresses: scalar(
    'list of text',
    'Several brokers, as host:port, of which the first that answers is used.',
    parseAddresses,
  ),
  addressShuffleMode: choice(
    ['NONE', 'RANDOM', 'INORDER'],
    'RANDOM, the default, starts with any address; the others with the first.',
  ),
  publisherConfirmType: choice(CONFIRM_TYPES, 'CORRELATED sends confirms to the ack and nack channels of endpoints.'),
  publisherConfirms: old(
    'the confirm type CORRELATED',
    flag(undefined, 'Sends confirms to the ack and nack channels.'),
  ),
  publisherReturns: noEffect('Returns are always heard; "mandatory" on the template asks for them.'),
  connectionNameStrategy: beanWith(
    'obtainNewConnectionName',
    'Its obtainNewConnectionName() names the connection to the broker.',
  ),
};

async function connectionFactory(
  given: Client,
  values: Partial<Values<typeof caching>>,
  context: BuildContext,
): Promise<ConnectionFactory> {
  const tls = given.tls ?? (given.secure ? (tlsOptions({}, context) ?? {}) : undefined);
  const places = values.addresses ?? [{ hostname: given.host ?? 'localhost', port: given.port }];
  const settings = {
    servers: places.map(({ hostname, port }) => ({ hostname, port: port ?? (tls ? 5671 : 5672) })),
    shuffle: (values.addressShuffleMode ?? 'RANDOM') === 'RANDOM',
    vhost: given.virtualHost ?? '/',
    username: given.username ?? 'guest',
    password: given.password ?? 'guest',
    external: given.external ?? false,
    heartbeat: given.requestedHeartbeat,
    timeout: given.connectionTimeout ?? 60_000,
    tls,
    name: toText((await values.connectionNameStrategy?.obtainNewConnectionName()) ?? `si-run ${context.identity}`),
  };
  const confirmType = values.publisherConfirmType ?? (values.publisherConfirms ? 'CORRELATED' : 'NONE');
  return new ConnectionFactory(settings, confirmType, context);
}

const clientBean = (summary: string): Attribute<ClientFactory | undefined> =>
  beanOf('a RabbitConnectionFactoryBean', instanceOf(ClientFactory), summary);

export const connectionFactoryElement = element('connection-factory', {
  summary: 'A connection to RabbitMQ, opened on first use and again whenever it is lost.',
  attributes: {
    id: text('Its name. Endpoints look for rabbitConnectionFactory unless told otherwise.'),
    host: client.host,
    port: client.port,
    addresses: caching.addresses,
    'address-shuffle-mode': caching.addressShuffleMode,
    'shuffle-addresses': old('address-shuffle-mode', flag(undefined, 'Starts with any address.')),
    'address-resolver': refused('List the brokers in "addresses".'),
    username: client.username,
    password: client.password,
    'virtual-host': client.virtualHost,
    'requested-heartbeat': client.requestedHeartbeat,
    'connection-timeout': client.connectionTimeout,
    'connection-factory': clientBean('Gives TLS, and whatever else is not set here.'),
    'confirm-type': caching.publisherConfirmType,
    'publisher-confirms': caching.publisherConfirms,
    'publisher-returns': caching.publisherReturns,
    'connection-name-strategy': caching.connectionNameStrategy,
    'channel-cache-size': noCache,
    'cache-mode': noCache,
    'connection-cache-size': noCache,
    'connection-limit': noCache,
    'factory-timeout': noCache,
    executor: noThreads,
    'thread-factory': noThreads,
  },
  exclusive: [
    ['addresses', 'host'],
    ['addresses', 'port'],
    ['confirm-type', 'publisher-confirms'],
  ],
  build(values, context) {
    const { host, port, username, password } = values;
    const own = {
      host,
      port,
      username,
      password,
      virtualHost: values['virtual-host'],
      requestedHeartbeat: values['requested-heartbeat'],
      connectionTimeout: values['connection-timeout'],
    };
    const settings = {
      addresses: values.addresses,
      addressShuffleMode:
        values['address-shuffle-mode'] ?? (values['shuffle-addresses'] === false ? 'NONE' : undefined),
      publisherConfirmType: values['confirm-type'],
      publisherConfirms: values['publisher-confirms'],
      connectionNameStrategy: values['connection-name-strategy'],
    } as const;
    return connectionFactory(merged(values['connection-factory']?.client, own), settings, context);
  },
});

/** Java tells the constructors apart by the type of the first argument. */
function firstArgument(given: unknown): Client | undefined {
  if (given === undefined || given instanceof ClientFactory) return given?.client;
  const written = toText(given).trim();
  if (written.includes('://')) return parseUri(written);
  return /^\d+$/.test(written) ? { port: Number(written) } : { host: written };
}

const storeType = noEffect('The kind of a store is told from its content.');

export const connectionClasses = [
  ...['CachingConnectionFactory', 'SingleConnectionFactory'].map((name) =>
    builtin(name, {
      summary: 'The same as <rabbit:connection-factory>.',
      arguments: { hostname: anyValue('A host, a port, a URI or a RabbitConnectionFactoryBean.'), port: client.port },
      properties: {
        ...client,
        ...caching,
        requestedHeartBeat: client.requestedHeartbeat,
        channelCacheSize: noCache,
        channelCheckoutTimeout: noCache,
        cacheMode: noCache,
        connectionCacheSize: noCache,
        connectionLimit: noCache,
        executor: noThreads,
      },
      create(values, context) {
        const beat = { requestedHeartbeat: values.requestedHeartBeat };
        return connectionFactory(merged(firstArgument(values.hostname), values.uri, values, beat), values, context);
      },
    }),
  ),
  ...['RabbitConnectionFactoryBean', 'ConnectionFactory'].map((name) =>
    builtin(name, {
      summary: 'The settings of the client, with TLS, for a connection factory to use.',
      properties: {
        ...client,
        useSSL: flag(false, 'Connects with TLS.'),
        trustStore: tlsProperties.trustStore,
        keyStore: tlsProperties.keyStore,
        keyStorePassphrase: tlsProperties.keyStorePassword,
        trustStorePassphrase: tlsProperties.trustStorePassword,
        keyStoreType: storeType,
        trustStoreType: storeType,
        sslAlgorithm: choice(['TLS', 'TLSv1.2', 'TLSv1.3'], 'The oldest version of TLS to accept; by default 1.2.'),
        skipServerCertificateValidation: flag(false, 'Accepts any certificate, and so any impostor.'),
        enableHostnameVerification: flag(true, 'Checks that the certificate is for this host.'),
        sslPropertiesLocation: refused('Load the file with a property placeholder, and set keyStore and trustStore.'),
        saslConfig: choice(['PLAIN', 'EXTERNAL'], 'EXTERNAL logs in by the client’s certificate.'),
        automaticRecoveryEnabled: recovers,
        topologyRecoveryEnabled: recovers,
      },
      create(values, context) {
        const {
          trustStore,
          keyStore,
          keyStorePassphrase: keyStorePassword,
          trustStorePassphrase: trustStorePassword,
        } = values;
        const secure = values.useSSL || values.uri?.secure;
        if (!secure && (trustStore ?? keyStore) !== undefined) {
          throw new Problem('SI2005', 'there is a key or trust store, but TLS is off', 'Set useSSL to true.');
        }
        const tls = secure
          ? {
              ...tlsOptions({ trustStore, trustStorePassword, keyStore, keyStorePassword }, context),
              rejectUnauthorized: !values.skipServerCertificateValidation,
              ...(values.sslAlgorithm === 'TLSv1.3' && { minVersion: values.sslAlgorithm }),
              // The digest of the settings cannot see a function, so the flag goes with it.
              ...(!values.enableHostnameVerification && { anyHost: true, checkServerIdentity: () => undefined }),
            }
          : undefined;
        return new ClientFactory(merged(values.uri, values, { tls, external: values.saslConfig === 'EXTERNAL' }));
      },
    }),
  ),
];
