// The connection factory classes of ActiveMQ, Artemis, Qpid, Spring and the pools, and the destinations.
import { type Attribute, type Attributes, noEffect, refused, required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, flag, instanceOf, integer, list, scalar, text, verbatim } from '../../config/kinds.js';
import { suggest } from '../../config/suggest.js';
import { tlsOptions, tlsProperties } from '../../protocols/tls.js';
import { badUrl, type BrokerUrl, parseBrokerUrl } from './broker-url.js';
import { Redelivery, redeliveryProperties } from './client/redelivery.js';
import { type Access, type Conduct, ConnectionFactory } from './connection-factory.js';
import { Destination, type Domain } from './destination.js';

export const connectionFactory = (summary: string): Attribute<ConnectionFactory | undefined> =>
  beanOf('a JMS connection factory', instanceOf(ConnectionFactory), summary);

export function withoutEffect(reason: string, names: string): Record<string, Attribute<undefined>> {
  return Object.fromEntries(names.split(' ').map((name) => [name, noEffect(reason)]));
}

const ASKS = 'A consumer asks for one message at a time, so none waits in a client’s buffer.';
const RETRIES = 'The pause between two tries starts at 100 ms and doubles, up to maxReconnectDelay.';

/** Each is a property, and an option of the URL too. */
const settings = {
  userName: verbatim('The user to log in as; by default, none.'),
  password: verbatim('Its password.'),
  clientID: text('Names the connection, for durable subscriptions.'),
  ...tlsProperties,
  verifyHost: flag(undefined, 'With false, the broker’s certificate need not be for its host name.'),
  trustAll: refused('Put the broker’s certificate in a trustStore.'),
  connectionTimeout: integer('Milliseconds to connect and log in; by default 30000.', { min: 1 }),
  sendTimeout: integer('Milliseconds for the broker to confirm a send; by default there is no limit.', { min: -1 }),
  reconnectAttempts: integer('How often a send tries again with no connection; -1 for ever, as failover: does.', {
    min: -1,
  }),
  timeout: integer('Milliseconds after which such a send fails; by default there is no limit.', { min: -1 }),
  maxReconnectDelay: integer('The longest pause between two tries to connect; by default 10000.', { min: 1 }),
  randomize: flag(undefined, 'Whether the brokers of a list are tried from a random one, not from the first.'),
  maxMessageSize: integer('A message of more bytes is not read, and is a dead letter; by default 64 MiB.', { min: 1 }),
  trustAllPackages: flag(undefined, 'Lets an object message hold a File, besides the classes of the configuration.'),
  trustedPackages: list('Limits the classes that an object message may hold; java.io lets it hold a File.'),
  ...withoutEffect('The type is read from the file.', 'trustStoreType keyStoreType'),
  ...withoutEffect(ASKS, 'prefetchPolicy consumerWindowSize optimizeAcknowledge nonBlockingRedelivery'),
  ...withoutEffect(RETRIES, 'retryInterval retryIntervalMultiplier initialConnectAttempts'),
  ...withoutEffect(
    'Every send waits for the broker’s confirmation.',
    'useAsyncSend alwaysSyncSend forceSyncSend forceAsyncSend blockOnDurableSend blockOnNonDurableSend blockOnAcknowledge producerWindowSize confirmationWindowSize',
  ),
  ...withoutEffect(
    'It tunes the Java client.',
    'dispatchAsync alwaysSessionAsync copyMessageOnSend useCompression watchTopicAdvisories closeTimeout statsEnabled maxThreadPoolSize threadPoolMaxSize connectionTTL clientFailureCheckPeriod minLargeMessageSize objectMessageSerializationDefered',
  ),
};

type Settings = Partial<Values<typeof settings>>;

const OPTIONS: Attributes = {
  ...settings,
  ...Object.fromEntries(Object.entries(redeliveryProperties).map(([name, each]) => [`redeliveryPolicy.${name}`, each])),
  'broker.persistent': flag(undefined, ''),
};

function checkedUrl(given: string): BrokerUrl {
  const url = parseBrokerUrl(given);
  for (const [name, value] of url.options) {
    const option = Object.hasOwn(OPTIONS, name) ? OPTIONS[name] : undefined;
    if (option === undefined)
      throw badUrl(`has the unknown option "${name}"`, suggest(name, Object.keys(OPTIONS), 'Remove it.'));
    if (option.state === 'refused') throw badUrl(`has the option "${name}", which is not supported`, option.summary);
    if (option.parse(value, () => undefined) === true && name === 'broker.persistent') {
      throw badUrl(
        'asks for a persistent vm:// broker',
        'It keeps its messages in memory. Use a real broker, or write false.',
      );
    }
  }
  return url;
}

const url = scalar(
  'broker URL',
  'Where the broker is: tcp://host:port, ssl://…, failover:(…) or vm://name.',
  checkedUrl,
);

const properties = {
  ...settings,
  brokerURL: url,
  remoteURI: url,
  user: settings.userName,
  username: settings.userName,
  redeliveryPolicy: beanOf(
    'a RedeliveryPolicy',
    instanceOf(Redelivery),
    'When a failed message comes again, and how often.',
  ),
};

const positional = verbatim(
  'The URL alone; or the user, password and URL, which Artemis has in the order URL, user, password.',
);
const parameters = { first: positional, second: positional, third: positional };

async function createFactory(
  values: Values<typeof properties> & Values<typeof parameters>,
  context: BuildContext,
): Promise<ConnectionFactory> {
  const { definition, runtime } = context;
  const className = definition.text('class') ?? '';
  const flavour = className.includes('.artemis.') ? 'artemis' : 'classic';
  const { first, second, third } = values;
  const [location, user, password] =
    second === undefined || flavour === 'artemis' ? [first, second, third] : [third, first, second];
  const usual = className.includes('.qpid.')
    ? 'amqp://localhost'
    : `${flavour === 'classic' ? 'failover:' : ''}tcp://localhost`;
  const { embedded, addresses, failover, options } =
    values.brokerURL ?? values.remoteURI ?? checkedUrl(location?.trim() ?? usual);
  const fromUrl: Record<string, unknown> = {};
  const policy: Record<string, unknown> = {};
  for (const [name, value] of options) {
    const own = name.replace('redeliveryPolicy.', '');
    const located = /Store$/.test(name) && value.startsWith('/') ? `file:${value}` : value;
    (own === name ? fromUrl : policy)[own] = await context.convert(
      OPTIONS[name] as Attribute,
      located,
      definition.position,
    );
  }
  const given: Settings = { ...fromUrl, ...values };
  if (embedded !== undefined && flavour === 'classic' && !options.has('broker.persistent')) {
    const advice = 'add ?broker.persistent=false if that is enough';
    runtime.log.warn(
      {},
      `${definition.label}: vm:// keeps its messages in memory, where ActiveMQ’s uses the disk; ${advice}`,
    );
  }
  const isSecure = addresses.some((address) => address.isSecure);
  if (!isSecure && embedded === undefined && (given.trustStore ?? given.keyStore) !== undefined) {
    throw badUrl(
      'does not use TLS, though there is a trust store or a key store',
      'Write ssl:// in it, or remove the store.',
    );
  }
  const forEver = (count: number): number => (count < 0 ? Infinity : count);
  const access: Access = {
    embedded,
    flavour,
    addresses,
    randomize: given.randomize ?? false,
    tls: isSecure ? tlsOptions(given, context) : undefined,
    verifyHost: given.verifyHost ?? true,
    user: values.user ?? values.username ?? values.userName ?? user ?? given.userName,
    password: values.password ?? password ?? given.password,
    clientId: given.clientID,
    connectTimeout: given.connectionTimeout ?? 30_000,
    longestDelay: given.maxReconnectDelay,
    maxMessageSize: given.maxMessageSize ?? 64 << 20,
  };
  const conduct: Conduct = {
    patience: {
      retries: forEver(given.reconnectAttempts ?? (failover ? -1 : 0)),
      milliseconds: forEver(given.timeout ?? -1),
    },
    sendTimeout: given.sendTimeout ?? 0,
    redelivery: values.redeliveryPolicy ?? (Object.keys(policy).length > 0 ? new Redelivery(policy) : undefined),
    trustedPackages: given.trustAllPackages ? ['*'] : given.trustedPackages,
    cachesConsumers: false,
  };
  return new ConnectionFactory(access, conduct, context);
}

const clients = [
  'ActiveMQConnectionFactory',
  'ActiveMQSslConnectionFactory',
  'ActiveMQJMSConnectionFactory',
  'JmsConnectionFactory',
].map((name) =>
  builtin(name, {
    summary: 'Connects to a JMS broker, over AMQP 1.0.',
    arguments: parameters,
    properties,
    create: createFactory,
  }),
);

/** Files that wrap a factory name these as init-method and destroy-method. The connection ends with the context anyway. */
class WrappedFactory extends ConnectionFactory {
  start(): void {}
  stop(): void {}
  destroy(): void {}
}

function wrapped(
  target: ConnectionFactory | undefined,
  context: BuildContext,
  access: Partial<Access> = {},
  conduct: Partial<Conduct> = {},
): ConnectionFactory {
  if (target === undefined)
    throw new Problem('SI2005', 'this needs the connection factory that it wraps', 'Add it as a property.');
  return new WrappedFactory({ ...target.access, ...access }, { ...target.conduct, ...conduct }, context);
}

const target = connectionFactory('The factory that it wraps.');
const ONE_CONNECTION = 'Every factory keeps one connection, and makes it again when it breaks.';

const sharing = (name: string, caches: boolean): Builtin =>
  builtin(name, {
    summary: 'Wraps a JMS connection factory.',
    arguments: { targetConnectionFactory: target },
    properties: {
      targetConnectionFactory: target,
      clientId: settings.clientID,
      cacheConsumers: flag(caches, 'Whether a polled adapter, by default, does not wait for a message.'),
      ...withoutEffect(ONE_CONNECTION, 'sessionCacheSize cacheProducers reconnectOnException'),
    },
    create: ({ targetConnectionFactory: inner, clientId = inner?.access.clientId, cacheConsumers }, context) =>
      wrapped(inner, context, { clientId }, { cachesConsumers: cacheConsumers }),
  });

const pools = ['PooledConnectionFactory', 'JmsPoolConnectionFactory'].map((name) =>
  builtin(name, {
    summary: 'Wraps a JMS connection factory.',
    arguments: { connectionFactory: target },
    properties: {
      connectionFactory: target,
      ...withoutEffect(
        ONE_CONNECTION,
        'maxConnections maximumActive maximumActiveSessionPerConnection maxSessionsPerConnection idleTimeout connectionIdleTimeout expiryTimeout blockIfSessionPoolIsFull blockIfSessionPoolIsFullTimeout createConnectionOnStartup timeBetweenExpirationCheckMillis useAnonymousProducers reconnectOnException',
      ),
    },
    create: (values, context) => wrapped(values.connectionFactory, context),
  }),
);

const credentials = builtin('UserCredentialsConnectionFactoryAdapter', {
  summary: 'Gives a JMS connection factory a user and a password.',
  properties: { targetConnectionFactory: required(target), username: settings.userName, password: settings.password },
  create: ({ targetConnectionFactory, username, password }, context) =>
    wrapped(targetConnectionFactory, context, username ? { user: username, password } : {}),
});

const policies = [
  builtin('RedeliveryPolicy', {
    summary: 'When a message whose flow failed comes again, and how often.',
    properties: {
      ...redeliveryProperties,
      queue: noEffect('The policy of a factory is for all its destinations, as in ActiveMQ.'),
    },
    create: (values) => new Redelivery(values),
  }),
  builtin('ActiveMQPrefetchPolicy', {
    summary: `Has no effect. ${ASKS}`,
    properties: withoutEffect(ASKS, 'all queuePrefetch topicPrefetch durableTopicPrefetch queueBrowserPrefetch'),
    create: () => 'no prefetch',
  }),
];

const destinations = ['ActiveMQ', 'Jms'].flatMap((prefix) =>
  ['Queue', 'Topic'].map((kind) => {
    const physicalName = text('Its name at the broker.');
    return builtin(prefix + kind, {
      summary: `A JMS ${kind.toLowerCase()}.`,
      arguments: { name: physicalName },
      properties: { physicalName },
      create({ physicalName, name = physicalName }) {
        if (name) return new Destination(kind.toLowerCase() as Domain, name);
        throw new Problem('SI2005', `this ${kind.toLowerCase()} has no name`, 'Add <constructor-arg value="…"/>.');
      },
    });
  }),
);

export const FACTORY_CLASSES: readonly Builtin[] = [
  ...clients,
  sharing('SingleConnectionFactory', false),
  sharing('CachingConnectionFactory', true),
  ...pools,
  credentials,
  ...policies,
  ...destinations,
];
