// The SQL databases that the stores are tested on.
import path from 'node:path';
import { mariadbDatabase } from '../support/servers/mariadb.js';
import { postgresDatabase } from '../support/servers/postgres.js';
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import Sqlite from 'libsql';

/** As `postgresDatabase` gives, for a file. */
export function sqliteAt(file, settings = '') {
  return {
    file,
    bean: () => `<bean id="dataSource" class="org.springframework.jdbc.datasource.DriverManagerDataSource">
      <property name="url" value="jdbc:sqlite:${file}${settings}"/></bean>`,
    async query(sql) {
      const database = new Sqlite(file);
      try {
        database.exec('PRAGMA busy_timeout = 10000');
        return /^SELECT/.test(sql) ? database.prepare(sql).all() : void database.exec(sql);
      } finally {
        database.close();
      }
    },
  };
}

function sqliteDatabase() {
  const folder = path.join(tmpdir(), `si-run-stores-${randomUUID()}`);
  before(() => mkdirSync(folder));
  after(() => rmSync(folder, { recursive: true, force: true }));
  return sqliteAt(path.join(folder, 'test.db'));
}

/** Call one inside a `describe`. */
export const DATABASES = { SQLite: sqliteDatabase, PostgreSQL: postgresDatabase, MariaDB: mariadbDatabase };

const JDBC = 'org.springframework.integration.jdbc';

/** The four stores of the contract, on the bean "dataSource". */
export const sqlStores = (region, properties = '') => `
  <bean id="channelStore" class="${JDBC}.store.JdbcChannelMessageStore">
    <property name="dataSource" ref="dataSource"/><property name="region" value="${region}"/>${properties}
    <property name="channelMessageStoreQueryProvider">
      <bean class="${JDBC}.store.channel.PostgresChannelMessageStoreQueryProvider"/>
    </property>
  </bean>
  <bean id="store" class="${JDBC}.store.JdbcMessageStore">
    <constructor-arg ref="dataSource"/><property name="region" value="${region}"/>${properties}
  </bean>
  <bean id="metadata" class="${JDBC}.metadata.JdbcMetadataStore">
    <constructor-arg ref="dataSource"/><property name="region" value="${region}"/>
  </bean>
  <bean id="locks" class="${JDBC}.lock.JdbcLockRegistry">
    <constructor-arg>
      <bean class="${JDBC}.lock.DefaultLockRepository">
        <constructor-arg ref="dataSource"/><property name="region" value="${region}"/>
      </bean>
    </constructor-arg>
  </bean>`;
