// Spring's stores on a data source. They keep their data in tables of their own: see docs/stores.md.
import { noEffect, refused, required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { PERSISTENT_STORE } from '../../config/flow.js';
import { anyValue, badValue, bean, beanOf, flag, instanceOf, scalar, text } from '../../config/kinds.js';
import { addExpiryCallbacks } from '../../container/build/expiry-callbacks.js';
import { durationOf } from '../../container/build/scheduling.js';
import type { Backend } from '../../stores/persistent/backend.js';
import {
  formatProperties,
  groupProperties,
  persistentLockRegistry,
  persistentMessageStore,
  persistentMetadataStore,
  retryProperties,
  storageProperties,
  type StoreSettings,
} from '../../stores/persistent/beans.js';
import { sqlBackend } from '../../stores/persistent/sql/backend.js';
import { Database } from '../../stores/sql/database.js';

const PREFIX = /^([a-z_]\w{0,62}\.)?([a-z_]\w{0,39})?$/i;

const tablePrefix = withDefault(
  'INT_',
  scalar('text', 'Goes before the names of its tables, such as SIRUN_QUEUE. It may start with a schema.', (given) => {
    if (PREFIX.test(given)) return given;
    throw badValue(
      given,
      'a prefix for tables',
      'Use up to 40 letters, digits and underscores, perhaps after "schema.".',
    );
  }),
);
const region = withDefault('DEFAULT', text('Keeps its data apart from that of other regions in the same tables.'));
const dataSource = bean('The data source, or a JdbcTemplate on it.');
const OWN_TABLES = 'The tables and their SQL are si-run’s own. Remove this.';
const lobHandler = noEffect('The drivers take long values as they are.');

const location = { dataSource, tablePrefix, region, ...storageProperties };
const messageProperties = {
  ...location,
  ...retryProperties,
  ...formatProperties,
  lobHandler,
  messageGroupFactory: noEffect('It chooses among Java’s collections.'),
};

function backendOn(given: unknown, prefix: string, name: string, { definition }: BuildContext): Backend {
  const database = given instanceof Database ? given : (given as { dataSource?: unknown } | undefined)?.dataSource;
  if (given === undefined) throw new Problem('SI2005', `${definition.label} has no data source`, 'Give it one.');
  if (!(database instanceof Database)) {
    throw new Problem(
      'SI2012',
      `${definition.label} needs a data source`,
      'Name a DataSource bean, or a JdbcTemplate.',
    );
  }
  if (database.dialect === 'other') {
    const fix = 'Give the store a data source of its own, such as one with a jdbc:sqlite: URL.';
    throw new Problem('SI2522', 'a store needs PostgreSQL, MariaDB, MySQL or SQLite', fix);
  }
  return sqlBackend(database, prefix, name);
}

export const messageStore = element('message-store', {
  summary: 'Keeps queues, groups, delayed messages and claim checks in a database.',
  attributes: {
    id: text('Its name.'),
    'data-source': bean('The data source.'),
    'jdbc-operations': bean('A JdbcTemplate, whose data source it uses.'),
    'table-prefix': tablePrefix,
    region,
    ...formatProperties,
    'lob-handler': lobHandler,
  },
  oneOf: [['data-source', 'jdbc-operations']],
  check: (definition) => void (definition.kind = PERSISTENT_STORE),
  build(values, context) {
    const backend = backendOn(
      values['data-source'] ?? values['jdbc-operations'],
      values['table-prefix'],
      values.region,
      context,
    );
    return persistentMessageStore(backend, values, context);
  },
});

class LockRepository {
  constructor(
    readonly backend: Backend,
    readonly settings: StoreSettings,
  ) {}
}

const QUERY_PROVIDERS = ['Postgres', 'MySql', 'H2', 'Hsql', 'Derby', 'Oracle', 'SqlServer'];

export const storeClasses = [
  builtin('JdbcChannelMessageStore', {
    summary: 'Keeps the messages of queue channels in a database.',
    kind: PERSISTENT_STORE,
    arguments: { dataSource },
    properties: {
      ...messageProperties,
      jdbcTemplate: bean('A JdbcTemplate, whose data source it uses.'),
      priorityEnabled: flag(false, 'Has each of its queues give up the highest priority header first.'),
      channelMessageStoreQueryProvider: noEffect('The SQL follows from the data source.'),
      usingIdCache: noEffect('A message is always claimed by one consumer only.'),
      messageRowMapper: refused(OWN_TABLES),
      preparedStatementSetter: refused(OWN_TABLES),
    },
    create(values, context) {
      const backend = backendOn(values.dataSource ?? values.jdbcTemplate, values.tablePrefix, values.region, context);
      return Object.assign(persistentMessageStore(backend, values, context), {
        priorityEnabled: values.priorityEnabled,
      });
    },
  }),
  builtin('JdbcMessageStore', {
    summary: 'Keeps queues, groups, delayed messages and claim checks in a database.',
    kind: PERSISTENT_STORE,
    arguments: { dataSource },
    properties: {
      ...messageProperties,
      ...groupProperties,
      lazyLoadMessageGroups: noEffect('A group is read once, and again only if another process has changed it.'),
    },
    create(values, context) {
      const store = persistentMessageStore(
        backendOn(values.dataSource, values.tablePrefix, values.region, context),
        values,
        context,
      );
      store.timeoutOnIdle = values.timeoutOnIdle;
      return addExpiryCallbacks(store, values.expiryCallbacks, context);
    },
  }),
  builtin('JdbcMetadataStore', {
    summary: 'Remembers keys and their values in a database.',
    kind: PERSISTENT_STORE,
    arguments: { dataSource },
    properties: { ...location, lockHint: noEffect('Each change is one statement that checks the old value.') },
    create: (values, context) =>
      persistentMetadataStore(
        backendOn(values.dataSource, values.tablePrefix, values.region, context),
        values,
        context,
      ),
  }),
  builtin('DefaultLockRepository', {
    summary: 'Says where a JdbcLockRegistry keeps its locks.',
    arguments: { dataSource, id: noEffect('Each process makes a name of its own.') },
    properties: {
      dataSource,
      prefix: tablePrefix,
      region,
      timeToLive: storageProperties.leaseTime,
      checkDatabaseOnStart: storageProperties.checkDatabaseOnStart,
      transactionManager: noEffect('A lock joins the flow’s transaction on its data source, if there is one.'),
      insertQuery: refused(OWN_TABLES),
      updateQuery: refused(OWN_TABLES),
      renewQuery: refused(OWN_TABLES),
    },
    create: ({ dataSource: given, prefix, region: name, timeToLive, checkDatabaseOnStart }, context) =>
      new LockRepository(backendOn(given, prefix, name, context), { leaseTime: timeToLive, checkDatabaseOnStart }),
  }),
  builtin('JdbcLockRegistry', {
    summary: 'Locks across the processes that share a database.',
    kind: PERSISTENT_STORE,
    arguments: {
      client: required(beanOf('a DefaultLockRepository', instanceOf(LockRepository), 'Where the locks are.')),
      expireAfter: anyValue('How long a process may be silent before others take over its locks.'),
    },
    properties: {
      idleBetweenTries: noEffect('The pause between tries grows from 2 ms to 100.'),
      cacheCapacity: noEffect('Nothing is kept of a lock that is not held.'),
    },
    create: ({ client: { backend, settings }, expireAfter }, context) =>
      persistentLockRegistry(
        backend,
        { ...settings, leaseTime: expireAfter == null ? settings.leaseTime : durationOf(expireAfter) },
        context,
      ),
  }),
  ...QUERY_PROVIDERS.map((vendor) =>
    builtin(`${vendor}ChannelMessageStoreQueryProvider`, {
      summary: 'Accepted for a JdbcChannelMessageStore, whose SQL follows from its data source.',
      create: () => ({}),
    }),
  ),
];
