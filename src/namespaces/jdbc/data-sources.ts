// The well-known DataSource classes. All are one pool here; they differ in the names and defaults of their properties.
import { createHash } from 'node:crypto';
import { type Attributes, noEffect, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, flag, instanceOf, integer, scalar, text, verbatim } from '../../config/kinds.js';
import { carriedDatabase, dataSource } from '../../container/build/database.js';
import { type Properties, properties } from '../../container/build/properties.js';
import type { Database } from '../../stores/sql/database.js';
import type { PoolSettings } from '../../stores/sql/pool.js';
import { DataSourceTransactionManager } from '../../stores/sql/transaction-manager.js';
import { keyNames } from './operations.js';
import { driverFor, type JdbcUrl, parseUrl, serverOf, statementTimeoutOf, withOptions } from './url.js';

const anyUrl = scalar(
  'JDBC URL',
  'jdbc:postgresql:, jdbc:mariadb:, jdbc:mysql: or jdbc:sqlite:, and the rest.',
  parseUrl,
);
const url = required(anyUrl);
const username = text('The user to connect as.');
const password = verbatim('That user’s password.');
const driverClassName = noEffect('The URL chooses the driver.');

const driverOptions = properties('More options for the driver, as in the URL.');

const withMore = (given: JdbcUrl, more: Properties = {}): JdbcUrl => withOptions(given, Object.entries(more));

function tuning(names: string): Attributes {
  const attribute = noEffect('Connections are opened on demand, and replaced when they break.');
  return Object.fromEntries(names.split(' ').map((name) => [name, attribute]));
}

/** Zero and less mean no limit. */
const limit = (value: number | undefined, unit = 1): number | undefined =>
  value === undefined ? undefined : value > 0 ? value * unit : Infinity;

function open(
  given: JdbcUrl,
  user: string | undefined,
  secret: string | undefined,
  pool: PoolSettings,
  context: BuildContext,
): Database {
  const credentials = Object.entries({ user, password: secret }).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  const full = withOptions(given, credentials);
  const driver = driverFor(full, context);
  const version = createHash('sha256')
    .update(JSON.stringify([[...full.options], pool]))
    .digest('hex')
    .slice(0, 12);
  const database = carriedDatabase(
    {
      server: serverOf(full),
      version,
      driver: () => driver,
      pool: { ...pool, statementTimeout: statementTimeoutOf(full) },
    },
    context,
  );
  if (full.scheme === 'mariadb') keyNames.set(database, 'insert_id');
  return database;
}

/** Spring's own open a connection for each use, with no limit. */
const UNPOOLED_SIZE = 32;

const springs = (name: string, own: Attributes): Builtin =>
  builtin(name, {
    summary: `A database, with a pool of up to ${UNPOOLED_SIZE} connections.`,
    arguments: { url, username, password },
    properties: { url, username, password, connectionProperties: driverOptions, ...own },
    create: (values, context) =>
      open(
        withMore(values.url, values.connectionProperties),
        values.username,
        values.password,
        { size: UNPOOLED_SIZE },
        context,
      ),
  });

const hikariProperties = {
  ...tuning(
    'minimumIdle poolName connectionTestQuery validationTimeout keepaliveTime leakDetectionThreshold registerMbeans initializationFailTimeout',
  ),
  jdbcUrl: anyUrl,
  dataSourceProperties: driverOptions,
  username,
  password,
  driverClassName,
  maximumPoolSize: withDefault(10, integer('The most connections at once.', { min: 1 })),
  connectionTimeout: withDefault(
    30_000,
    integer('Milliseconds to wait for a connection, also while the server is down.'),
  ),
  idleTimeout: withDefault(600_000, integer('Milliseconds after which an unused connection is not used again.')),
  maxLifetime: withDefault(1_800_000, integer('Milliseconds after which a connection is replaced.')),
  connectionInitSql: text('A statement to run on each new connection.'),
};

class HikariConfig {
  constructor(readonly values: Values<typeof hikariProperties>) {}
}

const hikariConfig = builtin('HikariConfig', {
  summary: 'The settings of a HikariDataSource.',
  properties: { ...hikariProperties, jdbcUrl: url },
  create: (values) => new HikariConfig(values),
});

const hikari = builtin('HikariDataSource', {
  summary: 'A database, with a pool of connections.',
  arguments: { configuration: beanOf('a HikariConfig', instanceOf(HikariConfig), 'In place of the properties.') },
  properties: hikariProperties,
  create(given, context) {
    if (given.configuration !== undefined && context.definition.has('properties'))
      throw new Problem(
        'SI2006',
        'HikariDataSource has both a HikariConfig and properties',
        'Move them to the HikariConfig.',
      );
    const values = given.configuration?.values ?? given;
    if (values.jdbcUrl === undefined)
      throw new Problem('SI2005', 'HikariDataSource needs "jdbcUrl"', 'Add <property name="jdbcUrl">.');
    const pool = {
      size: values.maximumPoolSize,
      wait: limit(values.connectionTimeout),
      patient: true,
      idleTimeout: limit(values.idleTimeout),
      maxLifetime: limit(values.maxLifetime),
      initSql: values.connectionInitSql === undefined ? [] : [values.connectionInitSql],
    };
    return open(withMore(values.jdbcUrl, values.dataSourceProperties), values.username, values.password, pool, context);
  },
});

const dbcp = builtin('BasicDataSource', {
  summary: 'A database, with a pool of connections.',
  properties: {
    ...tuning(
      'initialSize minIdle maxIdle validationQuery validationQueryTimeout testOnBorrow testOnReturn testOnCreate testWhileIdle timeBetweenEvictionRunsMillis numTestsPerEvictionRun minEvictableIdleTimeMillis poolPreparedStatements maxOpenPreparedStatements removeAbandoned removeAbandonedOnBorrow removeAbandonedOnMaintenance removeAbandonedTimeout logAbandoned jmxName',
    ),
    url,
    username,
    password,
    driverClassName,
    maxTotal: integer('The most connections at once; 8 by default.'),
    maxActive: integer('The same, in DBCP 1.'),
    maxWaitMillis: integer('Milliseconds to wait for a connection; 30000 by default.'),
    maxWait: integer('The same, in DBCP 1.'),
  },
  create: (values, context) =>
    open(
      values.url,
      values.username,
      values.password,
      { size: limit(values.maxTotal ?? values.maxActive ?? 8), wait: limit(values.maxWaitMillis ?? values.maxWait) },
      context,
    ),
});

const c3p0 = builtin('ComboPooledDataSource', {
  summary: 'A database, with a pool of connections.',
  properties: {
    ...tuning(
      'initialPoolSize minPoolSize acquireIncrement acquireRetryAttempts acquireRetryDelay maxStatements maxStatementsPerConnection idleConnectionTestPeriod preferredTestQuery testConnectionOnCheckin testConnectionOnCheckout numHelperThreads maxIdleTimeExcessConnections dataSourceName',
    ),
    jdbcUrl: url,
    user: username,
    password,
    driverClass: driverClassName,
    maxPoolSize: withDefault(15, integer('The most connections at once.', { min: 1 })),
    checkoutTimeout: withDefault(
      30_000,
      integer('Milliseconds to wait for a connection, also while the server is down.'),
    ),
    maxIdleTime: integer('Seconds after which an unused connection is not used again.'),
    maxConnectionAge: integer('Seconds after which a connection is replaced.'),
  },
  create: (values, context) =>
    open(
      values.jdbcUrl,
      values.user,
      values.password,
      {
        size: values.maxPoolSize,
        wait: limit(values.checkoutTimeout),
        patient: true,
        idleTimeout: limit(values.maxIdleTime, 1000),
        maxLifetime: limit(values.maxConnectionAge, 1000),
      },
      context,
    ),
});

const managed = required(dataSource('The database.'));

const manager = (name: string): Builtin =>
  builtin(name, {
    summary: 'Runs transactions on one data source. Every statement of the flow on that data source joins them.',
    arguments: { dataSource: managed },
    properties: {
      dataSource: managed,
      defaultTimeout: withDefault(-1, integer('Seconds, for a transaction that sets no timeout.', { min: -1 })),
      nestedTransactionAllowed: flag(true, 'Whether NESTED may set a savepoint.'),
    },
    create: (values) =>
      new DataSourceTransactionManager(values.dataSource, values.defaultTimeout, values.nestedTransactionAllowed),
  });

export const dataSourceClasses = [
  springs('DriverManagerDataSource', { driverClassName }),
  springs('SimpleDriverDataSource', { driverClass: driverClassName }),
  springs('SingleConnectionDataSource', { driverClassName, ...tuning('suppressClose') }),
  hikariConfig,
  hikari,
  dbcp,
  c3p0,
  manager('DataSourceTransactionManager'),
  manager('JdbcTransactionManager'),
];
