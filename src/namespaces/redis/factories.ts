// Spring Data's connection factories, and the beans that configure them. Lettuce's and Jedis's are the same here.
import type { RedisOptions } from 'ioredis';
import { type Attribute, noEffect, refused, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, badValue, beanOf, flag, instanceOf, integer, list, text, timeout } from '../../config/kinds.js';
import { linkTo } from '../../container/build/link.js';
import { describe, toText } from '../../expression/index.js';
import { digestOf } from '../../protocols/digest.js';
import { tlsOptions, tlsProperties } from '../../protocols/tls.js';
import { RedisServer } from './server.js';

const CONNECT_TIMEOUT = 10_000;

/** Where a server is and who may use it. The fields are private, so that an expression or a log cannot show a password. */
class RedisConfiguration {
  readonly #options: RedisOptions;

  constructor(options: RedisOptions) {
    this.#options = options;
  }

  static optionsOf(configuration: RedisConfiguration): RedisOptions {
    return configuration.#options;
  }
}

class PoolConfiguration {}

const portNumber = integer('The port; 6379 by default.', { min: 1, max: 65_535 });
const place = { hostName: text('The host; localhost by default.'), port: portNumber };
const secret = (summary: string): Attribute<string | undefined> => ({ ...text(summary), verbatim: true });
const access = {
  database: integer('The number of the database; 0 by default.', { min: 0 }),
  username: text('The user, for a server with access control lists.'),
  password: secret('The password.'),
};

const given = <T extends object>(values: T): Partial<T> =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined && value !== '')) as T;

const accessOptions = ({ database, username, password }: Partial<Values<typeof access>>): RedisOptions =>
  given({ db: database, username, password });

function hostAndPort(node: string): { host: string; port: number } {
  const [, host, port] = /^\[?(.+?)\]?:(\d{1,5})$/.exec(node) ?? [];
  if (host === undefined) throw badValue(node, 'a host and port', 'Write it like sentinel-1:26379.');
  return { host, port: Number(port) };
}

const sentinels = list('The sentinels, each as host:port or a RedisNode.');
const NO_CLUSTER = 'Redis Cluster is not supported. Use one server, or a RedisSentinelConfiguration.';
const POOL = noEffect('All commands share one connection, so there is no pool.');
const POOL_SETTINGS = `maxTotal maxActive maxIdle minIdle maxWait maxWaitMillis testOnBorrow testOnReturn testOnCreate
  testWhileIdle blockWhenExhausted minEvictableIdleTimeMillis softMinEvictableIdleTimeMillis lifo fairness
  timeBetweenEvictionRunsMillis numTestsPerEvictionRun jmxEnabled`.split(/\s+/);

const configurations = [
  builtin('RedisStandaloneConfiguration', {
    summary: 'Where one server is, and who may use it.',
    arguments: place,
    properties: { ...place, ...access },
    create: (values) =>
      new RedisConfiguration({ ...given({ host: values.hostName, port: values.port }), ...accessOptions(values) }),
  }),
  builtin('RedisSocketConfiguration', {
    summary: 'A server on a Unix socket.',
    arguments: { socket: withDefault('/tmp/redis.sock', text('The path of the socket.')) },
    properties: { socket: withDefault('/tmp/redis.sock', text('The path of the socket.')), ...access },
    create: (values) => new RedisConfiguration({ path: values.socket, ...accessOptions(values) }),
  }),
  builtin('RedisSentinelConfiguration', {
    summary: 'A master that sentinels watch over; each new connection asks them where it is.',
    arguments: { master: required(text('The name of the master.')), sentinels },
    properties: {
      master: required(text('The name of the master, as text or a RedisNode.')),
      sentinels: required(sentinels),
      sentinelUsername: text('The user for the sentinels.'),
      sentinelPassword: secret('The password of the sentinels.'),
      ...access,
    },
    create: ({ master, sentinels, sentinelUsername, sentinelPassword, ...values }) =>
      new RedisConfiguration({
        ...given({ name: master, sentinels: sentinels.map(hostAndPort), sentinelUsername, sentinelPassword }),
        ...accessOptions(values),
      }),
  }),
  builtin('RedisClusterConfiguration', {
    summary: NO_CLUSTER,
    arguments: { clusterNodes: refused(NO_CLUSTER) },
    properties: { clusterNodes: refused(NO_CLUSTER), maxRedirects: refused(NO_CLUSTER) },
    create() {
      throw new Problem('SI2007', 'RedisClusterConfiguration is not supported', NO_CLUSTER);
    },
  }),
  builtin('RedisNode', {
    summary: 'A sentinel, or with only a name, a master.',
    arguments: { host: text('The host.'), port: portNumber },
    properties: { name: text('The name of a master.') },
    create: ({ host, port = 6379, name }) => (host === undefined ? name : `${host}:${port}`),
  }),
  builtin('RedisPassword', {
    summary: 'A password, by its factory method "of".',
    arguments: { password: required(access.password) },
    factories: [
      builtin('of', { summary: 'The password.', arguments: { password: access.password }, create: (v) => v.password }),
    ],
    create: (values) => values.password,
  }),
  builtin('JedisPoolConfig', {
    summary: 'Accepted for a connection factory, which has no pool here.',
    properties: Object.fromEntries(POOL_SETTINGS.map((name) => [name, POOL])),
    create: () => new PoolConfiguration(),
  }),
];

const factoryArguments = {
  configuration: anyValue('A standalone, sentinel or socket configuration; or the host.'),
  second: anyValue('After a host, the port.'),
};

const factoryProperties = {
  ...place,
  ...access,
  timeout: timeout('How long the server may take to answer, before the connection is dropped.', 60_000),
  clientName: text('The name that the server shows for its connections.'),
  useSsl: flag(false, 'Connects by TLS.'),
  verifyPeer: flag(true, 'Whether the server’s certificate and name are checked.'),
  startTls: refused('Redis has no STARTTLS. Set useSsl, with the server’s TLS port.'),
  ...tlsProperties,
  usePool: POOL,
  poolConfig: POOL,
  shareNativeConnection: POOL,
  validateConnection: noEffect('A connection that has broken is always replaced.'),
  eagerInitialization: noEffect('It connects at its first use, and a source when it starts.'),
  convertPipelineAndTxResults: noEffect('Pipelines are not offered to beans.'),
  shutdownTimeout: noEffect('It has no threads to wait for.'),
};

function fromArguments({ configuration, second }: Values<typeof factoryArguments>): RedisOptions {
  const isNothing = (value: unknown): boolean => value === undefined || value instanceof PoolConfiguration;
  if (isNothing(configuration)) return {};
  if (configuration instanceof RedisConfiguration && isNothing(second)) {
    return RedisConfiguration.optionsOf(configuration);
  }
  if (typeof configuration === 'string' && /^\d+$/.test(toText(second ?? '').trim())) {
    return { host: configuration.trim(), port: Number(second) };
  }
  throw new Problem(
    'SI3006',
    `a connection factory cannot be made from ${[configuration, second].filter(Boolean).map(describe).join(' and ')}`,
    'Give it a host and a port, or a RedisStandaloneConfiguration. Set useSsl and timeout as properties.',
  );
}

function connectionFactory(
  values: Values<typeof factoryArguments> & Values<typeof factoryProperties>,
  context: BuildContext,
): RedisServer {
  const options: RedisOptions = {
    host: 'localhost',
    port: 6379,
    connectTimeout: CONNECT_TIMEOUT,
    ...fromArguments(values),
    ...given({ host: values.hostName, port: values.port, connectionName: values.clientName }),
    ...accessOptions(values),
  };
  if (values.useSsl) {
    const servername = options.sentinels || /^[\d.]+$|:/.test(options.host ?? '') ? undefined : options.host;
    options.tls = { ...tlsOptions(values, context), servername, rejectUnauthorized: values.verifyPeer };
    if (options.sentinels) Object.assign(options, { sentinelTLS: options.tls, enableTLSForSentinelMode: true });
  } else if (values.trustStore !== undefined || values.keyStore !== undefined) {
    const fix = 'Add <property name="useSsl" value="true"/>.';
    throw new Problem('SI2590', 'this factory has a trust store or a key store, but would connect without TLS', fix);
  }
  const name = options.path ?? (options.sentinels ? `the master "${options.name}"` : `${options.host}:${options.port}`);
  const address = { name, timeout: values.timeout, options };
  const settings = digestOf(address);
  const link = linkTo(name, context);
  const carried = context.carry(`connections ${settings}`, () => new RedisServer(address, link));
  context.onDestroy(() => carried.inCharge && carried.state.close());
  return carried.state;
}

export const factoryClasses = [
  ...['LettuceConnectionFactory', 'JedisConnectionFactory'].map((name) =>
    builtin(name, {
      summary: 'The connections to a Redis server.',
      arguments: factoryArguments,
      properties: factoryProperties,
      create: connectionFactory,
    }),
  ),
  ...configurations,
];

export function redisServer(summary = 'The server.'): Attribute<RedisServer | undefined> {
  return beanOf('a Redis connection factory', instanceOf(RedisServer), summary);
}

export const DEFAULT_FACTORY = 'redisConnectionFactory';

export const connection = { 'connection-factory': withDefault(DEFAULT_FACTORY, redisServer()) };
