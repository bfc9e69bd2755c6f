import { Link } from '../../src/messaging/link.ts';
import { sqlBackend } from '../../src/stores/persistent/sql/backend.ts';
import { Database } from '../../src/stores/sql/database.ts';
import { mysqlDriver } from '../../src/stores/sql/mysql.ts';
import { postgresDriver } from '../../src/stores/sql/postgres.ts';
import { sqliteDriver } from '../../src/stores/sql/sqlite.ts';
import { backendContract } from './contract/backend.js';
import { persistenceContract } from './contract/persistence.js';
import { storesContract } from './contract/stores.js';
import { DATABASES, sqlStores } from './sql-stores.js';

const DRIVERS = {
  SQLite: ({ file }) => sqliteDriver({ file }),
  PostgreSQL: ({ settings }) => postgresDriver(settings),
  MariaDB: ({ settings }) => mysqlDriver(settings),
};

describe('the stores in memory', () => {
  storesContract(
    () => `
      <bean id="channelStore" class="org.springframework.integration.store.SimpleMessageStore"/>
      <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>
      <bean id="metadata" class="org.springframework.integration.metadata.SimpleMetadataStore"/>
      <bean id="locks" class="org.springframework.integration.support.locks.DefaultLockRegistry"/>`,
  );
});

for (const [name, use] of Object.entries(DATABASES)) {
  describe(`the stores on ${name}`, () => {
    const server = use();
    const beans = (region) => server.bean() + sqlStores(region);

    describe('as a backend', () => {
      let database;
      before(() => (database = new Database(DRIVERS[name](server), new Link(name, console))));
      after(() => database.close());
      backendContract((region) => sqlBackend(database, 'INT_', region));
    });
    describe('in flows', () => storesContract(beans));
    describe('across runs', () => persistenceContract(beans));
  });
}
