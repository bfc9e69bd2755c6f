import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../support/context.js';
import { column, EMBEDDED, failsWith } from '../jdbc/support.js';

const files = {
  'schema.sql': `CREATE TABLE t (n INT PRIMARY KEY);
    CREATE TABLE child (parent INT REFERENCES t DEFERRABLE INITIALLY DEFERRED);`,
  'Writer.js': `export class Writer {
    jdbc;
    async write(n) {
      await this.jdbc.update('insert into t values (?)', n);
      await new Promise((go) => setTimeout(go, 1));
      await this.jdbc.update('insert into t values (?)', n + 100);
      if (n % 2 === 1) throw new Error('odd');
    }
  }`,
};
const WRITER = '<bean id="writer" class="Writer" p:jdbc-ref="jdbc"/>';
const run = (xml) => start(EMBEDDED + WRITER + xml, { files });
const written = (flow) => column(flow, 'select n from t order by n');
const advised = (advice) =>
  `<int:service-activator input-channel="in" ref="writer"><int:request-handler-advice-chain>${advice}</int:request-handler-advice-chain></int:service-activator>`;

describe('a transaction on a data source', () => {
  for (const [name, xml] of Object.entries({
    'transactional on the endpoint':
      '<int:service-activator input-channel="in" ref="writer"><int:transactional/></int:service-activator>',
    'transactional in its advice chain': advised('<int:transactional/>'),
    'a TransactionInterceptor': advised(`
      <bean class="org.springframework.transaction.interceptor.TransactionInterceptor" p:transactionManager-ref="transactionManager">
        <property name="transactionAttributeSource">
          <bean class="org.springframework.transaction.interceptor.MatchAlwaysTransactionAttributeSource">
            <property name="transactionAttribute">
              <bean class="org.springframework.transaction.interceptor.DefaultTransactionAttribute" p:propagationBehaviorName="PROPAGATION_REQUIRES_NEW"/>
            </property>
          </bean>
        </property>
      </bean>`),
  })) {
    it(`by ${name} spans await, and keeps concurrent flows apart`, async () => {
      const flow = await run(xml);
      await Promise.allSettled([1, 2, 3, 4, 5, 6].map((n) => flow.send('in', n)));
      assert.deepEqual(await written(flow), [2, 4, 6, 102, 104, 106]);
    });
  }

  it('stops at an executor', async () => {
    const flow = await run(`<task:executor id="pool"/>
      <int:channel id="apart"><int:dispatcher task-executor="pool"/></int:channel>
      <int:service-activator input-channel="apart" ref="writer"/>
      <int:service-activator input-channel="in" expression="@apart.send(#root) and @jdbc.update('insert into t values (9)') / 0 > 0"><int:transactional/></int:service-activator>`);
    await assert.rejects(flow.send('in', 2));
    await flow.idle();
    assert.deepEqual(await written(flow), [2, 102]);
  });

  it('gives the caller no reply if its commit fails', async () => {
    const flow =
      await run(`<int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" update="insert into child values (:payload)">
      <int-jdbc:transactional/></int-jdbc:outbound-gateway>`);
    await assert.rejects(flow.request('in', 7), failsWith('DataIntegrityViolationException', /FOREIGN KEY/));
    assert.deepEqual(await column(flow, 'select * from child'), []);
  });

  it('takes its timeout from the manager, which may forbid nesting', async () => {
    const flow = await run(`
      <bean id="strict" class="org.springframework.jdbc.support.JdbcTransactionManager" p:dataSource-ref="dataSource" p:defaultTimeout="0" p:nestedTransactionAllowed="false"/>
      <int:service-activator input-channel="in" ref="writer"><int:transactional transaction-manager="strict"/></int:service-activator>
      <int:service-activator input-channel="outer" output-channel="inner" expression="payload"><int:transactional/></int:service-activator>
      <int:service-activator input-channel="inner" ref="writer"><int:transactional transaction-manager="strict" propagation="NESTED"/></int:service-activator>`);
    await assert.rejects(flow.send('in', 2), failsWith('TransactionTimedOutException'));
    await assert.rejects(flow.send('outer', 2), failsWith('NestedTransactionNotSupportedException'));
  });

  it('in the advice chain of a poller runs its synchronizations', async () => {
    const flow =
      await run(`<int:channel id="in"><int:queue/></int:channel><int:channel id="out"><int:queue/></int:channel>
      <int:transaction-synchronization-factory id="outcomes">
        <int:after-commit expression="'kept ' + payload" channel="out"/><int:after-rollback expression="'undid ' + payload" channel="out"/>
      </int:transaction-synchronization-factory>
      <int:service-activator input-channel="in" ref="writer">
        <int:poller fixed-delay="1" receive-timeout="0"><int:advice-chain><int:transactional synchronization-factory="outcomes"/></int:advice-chain></int:poller>
      </int:service-activator>`);
    for (const n of [1, 2]) await flow.send('in', n);
    await flow.idle();
    assert.deepEqual(
      [flow.payloads('out'), await written(flow)],
      [
        ['undid 1', 'kept 2'],
        [2, 102],
      ],
    );
  });
});

describe('a TransactionTemplate', () => {
  it('commits, rolls back on a failure, and rolls back quietly when asked', async () => {
    const flow = await run(
      '<bean id="template" class="org.springframework.transaction.support.TransactionTemplate" c:transactionManager-ref="transactionManager"/>',
    );
    const [template, writer] = [await flow.bean('template'), await flow.bean('writer')];
    await template.execute(() => writer.write(2));
    await assert.rejects(
      template.execute(() => writer.write(3)),
      /odd/,
    );
    assert.equal(
      await template.execute(async (status) => (await writer.write(4), status.setRollbackOnly(), 'done')),
      'done',
    );
    assert.deepEqual(await written(flow), [2, 102]);
  });
});

describe('what needs proxies', () => {
  it('gets a warning where it would start no transaction', async () => {
    const xml = `${EMBEDDED}\n<tx:annotation-driven/>\n<tx:advice id="a"><tx:attributes><tx:method name="save*"/></tx:attributes></tx:advice>`;
    const found = (await diagnostics(xml, { files })).filter(({ code }) => code === 'SI5501');
    assert.deepEqual(
      found.map(({ line }) => line),
      [3, 4],
    );
  });

  it('is refused by name', async () => {
    const { code, fix } = await mistake('<aop:config><aop:advisor advice-ref="a" pointcut="bean(x)"/></aop:config>');
    assert.equal(code, 'SI2007');
    assert.match(fix, /request-handler-advice-chain/);
  });
});
