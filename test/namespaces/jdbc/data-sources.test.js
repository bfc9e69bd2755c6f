import assert from 'node:assert/strict';
import { parseUrl } from '../../../src/namespaces/jdbc/url.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { postgresDatabase } from '../../support/servers/postgres.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { column, dataSource, failsWith, MANAGER, TEMPLATE } from './support.js';

const HIKARI = 'com.zaxxer.hikari.HikariDataSource';

describe('a JDBC URL', () => {
  for (const [url, expected] of Object.entries({
    'jdbc:postgresql:shop': ['localhost', 5432, 'shop', false],
    'jdbc:postgresql://db.example:6543/my%20shop?user=a': ['db.example', 6543, 'my shop', true],
    'jdbc:mysql://[::1]/shop': ['::1', 3306, 'shop', false],
    'jdbc:mariadb://db.example': ['db.example', 3306, '', false],
  })) {
    it(`may be ${url}`, () => {
      const { host, port, database, prefersTls } = parseUrl(url);
      assert.deepEqual([host, port, database, prefersTls], expected);
    });
  }

  for (const [url, code, text] of [
    ['jdbc:oracle:thin:scott/tiger@localhost:1521:XE', 'SI2500', /plug in a driver.*connect\(\)/],
    ['jdbc:h2:mem:test', 'SI2500', /<jdbc:embedded-database/],
    ['postgres://localhost/shop', 'SI2003', /jdbc:postgresql:/],
    ['jdbc:postgresql://a,b/shop', 'SI2003', /jdbc:postgresql:\/\/localhost/],
    ['jdbc:postgresql:shop?sslmod=require', 'SI2003', /sslmode/],
  ]) {
    it(`may not be ${url}`, async () => {
      const found = (await diagnostics(dataSource(url))).find(({ severity }) => severity === 'error');
      assert.deepEqual([found.code, found.line], [code, 2]);
      assert.match(found.fix, text);
    });
  }

  it('is not connected to by validate, and is named without its password when a script cannot connect', async () => {
    const xml = `${dataSource(`jdbc:postgresql://127.0.0.1:${await freePort()}/shop?password=hunter2`)}
      <jdbc:initialize-database><jdbc:script location="a.sql"/></jdbc:initialize-database>`;
    const files = { 'a.sql': 'SELECT 1' };
    assert.deepEqual(await diagnostics(xml, { files }), []);
    assert.match(
      (await mistake(xml, { files })).message,
      /^cannot connect to dataSource \(127.0.0.1:\d+\/shop\): connect ECONNREFUSED [\d.:]+$/,
    );
  });
});

describe('a data source on PostgreSQL', () => {
  const server = postgresDatabase();
  const login = `user=${server.settings.user}&password=${encodeURIComponent(server.settings.password)}`;
  const url = `${server.jdbcUrl}?${login}`;

  for (const [Class, properties] of [
    [HIKARI, 'p:maximumPoolSize="2" p:connectionTimeout="50" p:minimumIdle="1"'],
    ['org.apache.commons.dbcp.BasicDataSource', 'p:maxActive="2" p:maxWait="50"'],
    ['org.apache.commons.dbcp2.BasicDataSource', 'p:maxTotal="2" p:maxWaitMillis="50"'],
    ['com.mchange.v2.c3p0.ComboPooledDataSource', 'p:maxPoolSize="2" p:checkoutTimeout="50"'],
  ]) {
    it(`as ${Class} has as many connections as it is told, and waits for one no longer`, async () => {
      const flow = await start(dataSource(url, properties, Class) + TEMPLATE);
      const database = await flow.bean('dataSource');
      const [first] = [await database.begin(), await database.begin()];
      await assert.rejects(
        column(flow, 'select 1'),
        failsWith('CannotGetJdbcConnectionException', /all 2 connections were in use for 50 ms/),
      );
      await first.rollback();
      assert.deepEqual(await column(flow, 'select 1'), [1]);
    });
  }

  it('takes its settings from a HikariConfig, and replaces a connection that has lived long enough', async () => {
    const flow = await start(`${TEMPLATE}
      <bean id="config" class="com.zaxxer.hikari.HikariConfig" p:jdbcUrl="${url.replace('&', '&amp;')}" p:maxLifetime="1"
          p:connectionInitSql="SET my.mark = 'set'">
        <property name="dataSourceProperties"><props><prop key="ApplicationName">till</prop><prop key="currentSchema">a, b</prop></props></property>
      </bean>
      <bean id="dataSource" class="${HIKARI}" c:configuration-ref="config"/>`);
    const settings =
      "select current_setting(name) from unnest(array['my.mark', 'application_name', 'search_path']) name";
    assert.deepEqual(await column(flow, settings), ['set', 'till', 'a, b']);
    const backend = () => column(flow, 'select pg_backend_pid() from pg_sleep(0.005)');
    assert.notDeepEqual(await backend(), await backend());
  });

  it('keeps its connections across a reload, though its destroy-method is close', async () => {
    const xml = dataSource(url, 'destroy-method="close"', HIKARI) + TEMPLATE;
    const flow = await startReloadable(xml);
    const before = await column(flow, 'select pg_backend_pid()');
    await flow.reload(`${xml}<int:channel id="new"/>`);
    await flow.settled();
    assert.deepEqual(await column(flow, 'select pg_backend_pid()'), before);
  });

  it('has the server cancel a statement that runs past its timeout', async () => {
    const contexts = [
      dataSource(url) + TEMPLATE.replace('/>', ' p:queryTimeout="1"/>'),
      dataSource(`${url}&socketTimeout=1`) + TEMPLATE,
    ];
    const sleep = async (xml) =>
      assert.rejects(column(await start(xml), 'select pg_sleep(50)'), { name: 'QueryTimeoutException' });
    await Promise.all(contexts.map(sleep));
    const sleeping =
      "select 1 from pg_stat_activity where datname = current_database() and state = 'active' and query = 'select pg_sleep(50)'";
    await eventually(async () => (await server.query(sleeping)).length === 0, 'the cancellation', 10_000);
  });

  it('reads arrays and JSON exactly, and keeps the operator ?', async () => {
    const flow = await start(dataSource(url) + TEMPLATE);
    const sql = `select ?::int8[] as a, '{"n": 1.10}'::jsonb as j, '{"n": 1}'::jsonb ?? 'n' as has, $$?$$ as q, timestamptz '2020-01-01 00:00:00+05:30' as t`;
    const row = await (await flow.bean('jdbc')).queryForMap(sql, [[9007199254740993n, null, 1]]);
    assert.deepEqual(
      { ...row, t: row.t.toISOString() },
      { a: [9007199254740993n, null, 1], j: '{"n": 1.10}', has: true, q: '?', t: '2019-12-31T18:30:00.000Z' },
    );
  });

  it('fails the commit of a transaction in which a failure was swallowed', async () => {
    const database = await (await start(dataSource(url))).bean('dataSource');
    const swallowing = database.transaction((session) => session.execute('select 1 / 0').catch(() => undefined));
    await assert.rejects(swallowing, { name: 'UnexpectedRollbackException' });
  });
});

describe('a driver of the user’s', () => {
  const driver = `export default class {
    log = [];
    connect() {
      this.log.push('connect');
      return {
        execute: async (sql, values) => {
          this.log.push([sql, ...values].join(' | '));
          if (values[0] === 'twice') throw Object.assign(new Error('there already'), { sqlState: '23505' });
          if (values[0] === 'cut') throw new Error('gone');
          return { rows: [{ N: 1 }, { N: 2 }] };
        },
        close: () => this.log.push('close'),
      };
    }
  }`;

  it('gets bound parameters and transactions, and is connected again after a failure with no SQL state', async () => {
    const flow = await start(
      `${MANAGER}<int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" query="select n from t where a = :payload">
        <int-jdbc:transactional isolation="SERIALIZABLE"/></int-jdbc:outbound-gateway>`,
      { files: { 'dataSource.js': driver } },
    );
    assert.equal((await flow.request('in', 'x')).payload.n, 1);
    await assert.rejects(flow.request('in', 'twice'), failsWith('DuplicateKeyException'));
    await assert.rejects(flow.request('in', 'cut'), failsWith('UncategorizedSQLException'));
    await flow.request('in', 'y');
    const { log } = await flow.bean('dataSource');
    await flow.stop();
    const run = (value, end) => [
      'START TRANSACTION ISOLATION LEVEL SERIALIZABLE',
      `select n from t where a = ? | ${value}`,
      end,
    ];
    assert.deepEqual(log, [
      'connect',
      ...run('x', 'COMMIT'),
      ...run('twice', 'ROLLBACK'),
      ...run('cut', 'close'),
      'connect',
      ...run('y', 'COMMIT'),
      'close',
    ]);
  });
});
