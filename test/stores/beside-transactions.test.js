// Stores beside transactions that are slow, that are on another resource, or that cannot end well.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { start } from '../support/context.js';
import { folderWith } from '../support/files.js';
import { eventually, freePort } from '../support/servers/process.js';
import { inspect } from './contract/persistence.js';
import { OUT, part, QUEUE, take } from './contract/stores.js';
import { TRANSACTIONS } from './crash.js';
import { DATABASES, sqliteAt, sqlStores } from './sql-stores.js';

const ownSqlite = () => sqliteAt(path.join(folderWith(), 'test.db'));

describe('a lease', () => {
  const server = DATABASES.PostgreSQL();

  it('is renewed while slow flows have every connection of the pool', async () => {
    const { jdbcUrl, settings } = server;
    const flow = await start(
      `<bean id="dataSource" class="com.zaxxer.hikari.HikariDataSource" p:jdbcUrl="${jdbcUrl}" p:maximumPoolSize="1"
        p:username="${settings.user}" p:password="${settings.password}"/>${TRANSACTIONS}${QUEUE}${OUT}
      <bean id="channelStore" class="org.springframework.integration.jdbc.store.JdbcChannelMessageStore"
        p:dataSource-ref="dataSource" p:leaseTime="300"/>
      <int:service-activator input-channel="in" output-channel="out" ref="slow">
        <int:poller fixed-delay="1"><int:transactional/></int:poller>
      </int:service-activator>`,
      {
        files: {
          'slow.js': 'export default (payload) => new Promise((end) => (globalThis.endSlow = () => end(payload)));',
        },
      },
    );
    await flow.send('in', 'a');
    await eventually(() => globalThis.endSlow);
    const seen = new Set();
    const renewals = async () => seen.add((await server.query('SELECT expires FROM int_sirun_lease'))[0].expires).size;
    await eventually(async () => (await renewals()) > 3, 'renewals').finally(globalThis.endSlow);
    assert.deepEqual(await take(flow, 1), ['a']);
  });

  it('is left alone if it was renewed after another process saw it lapsed', async () => {
    const xml = `${server.bean()}${QUEUE}<int-jdbc:message-store id="channelStore" data-source="dataSource" region="late"/>`;
    const { storage } = (await start(xml)).bean('channelStore');
    const { leases, locks } = storage.backend;
    await leases.renew('other', 60_000);
    await locks.acquire('key', 'other');
    const { holders } = leases;
    let looks = 0;
    leases.holders = async () => (looks++, (await holders()).map((each) => ({ ...each, lapsed: true })));
    await eventually(() => looks > 1);
    assert.equal(await locks.release('key', 'other'), true);
  });
});

describe('a store that cannot join the flow’s transaction', () => {
  const files = {
    'Manager.js': `export class Manager {
      fails = false;
      getTransaction() {}
      commit() { if (this.fails) throw new Error('the commit failed'); }
      rollback() {}
    }`,
  };
  const run = async (xml) => {
    const flow = await start(
      `${ownSqlite().bean()}${sqlStores(randomUUID())}${OUT}<bean id="transactionManager" class="Manager"/>
      <int:service-activator input-channel="in" output-channel="inside" expression="payload"><int:transactional/></int:service-activator>
      ${xml}`,
      { files },
    );
    const manager = flow.bean('transactionManager');
    flow.sendInVain = async (...given) => {
      manager.fails = true;
      await assert.rejects(flow.send('in', ...given), /commit failed/);
      manager.fails = false;
      flow.payloads('out');
    };
    return flow;
  };
  const RECEIVER = `<int:bridge id="guarded" input-channel="each" output-channel="out"/>
    <int:idempotent-receiver endpoint="guarded" key-expression="payload" metadata-store="metadata" discard-channel="discards"/>`;
  const SPLITTER = '<int:splitter input-channel="inside" output-channel="each" apply-sequence="false"/>';

  for (const locks of ['', 'lock-registry="locks"']) {
    it(`keeps a released group until the commit${locks && ', under a lock registry too'}`, async () => {
      const flow = await run(
        `<int:aggregator input-channel="inside" output-channel="out" discard-channel="discards" message-store="store" ${locks}/>`,
      );
      await flow.send('in', 'a', part('k', 1, 2));
      await flow.sendInVain('b', part('k', 2, 2));
      for (const again of ['b', 'late']) await flow.send('in', again, part('k', 2, 2));
      assert.deepEqual([flow.payloads('out'), flow.payloads('discards')], [[['a', 'b']], ['late']]);
    });

    it(`lets one transaction come back to a group${locks && ', under a lock registry too'}`, async () => {
      const flow =
        await run(`${SPLITTER}<int:aggregator input-channel="each" output-channel="out" message-store="store" ${locks}
        correlation-strategy-expression="'k'" release-strategy-expression="size() == 2" expire-groups-upon-completion="true"/>`);
      await flow.send('in', [1, 2, 3, 4, 5]);
      await flow.send('in', [6]);
      assert.deepEqual(flow.payloads('out').map(String), ['1,2', '3,4', '5,6']);
    });
  }

  it('remembers a key only after the commit', async () => {
    const flow = await run(SPLITTER + RECEIVER);
    await flow.sendInVain(['a']);
    await Promise.all([flow.send('in', ['a', 'b', 'a']), flow.send('in', ['a'])]);
    assert.deepEqual([flow.payloads('out').sort(), flow.payloads('discards')].map(String), ['a,b', 'a,a']);
  });

  it('fails a transaction that waits for a key of one that waits for its own', async () => {
    const flow = await run(SPLITTER + RECEIVER);
    let meet;
    const meeting = new Promise((resolve) => (meet = resolve));
    let arrived = 0;
    async function* keys(first, second) {
      yield first;
      if (++arrived === 2) meet();
      await meeting;
      yield second;
    }
    const sent = await Promise.allSettled([flow.send('in', keys('a', 'b')), flow.send('in', keys('b', 'a'))]);
    assert.match(sent.find(({ reason }) => reason).reason.message, /locked by another/);
    await flow.send('in', ['a', 'b']);
  });

  it('keeps a checked message until the commit', async () => {
    const flow = await run(`<int:claim-check-in input-channel="checkIn" message-store="store"/>
      <int:claim-check-out input-channel="inside" output-channel="out" message-store="store" remove-message="true"/>`);
    const { payload: check } = await flow.request('checkIn', 'coat');
    await flow.sendInVain(check);
    await flow.send('in', check);
    assert.deepEqual([flow.payloads('out'), await flow.bean('store').getMessageCount()], [['coat'], 0]);
  });

  it('keeps what a handler has received until the commit', async () => {
    const flow = await run(`<int:channel id="waiting"><int:queue message-store="channelStore"/></int:channel>
      <int:transformer input-channel="inside" output-channel="out" expression="@waiting.receive(5000)?.payload ?: 'none'"/>`);
    await flow.send('waiting', 'a');
    await flow.sendInVain('');
    await flow.send('in', '');
    assert.deepEqual(flow.payloads('out'), ['a']);
  });
});

describe('a stored message whose flow always deadlocks', () => {
  it('becomes a dead letter', async () => {
    const server = ownSqlite();
    await server.query('CREATE TABLE note (body TEXT)');
    const insert = 'data-source="dataSource" query="INSERT INTO note VALUES (:payload)"';
    const flow = await start(
      `${server.bean()}${sqlStores('DEFAULT')}${TRANSACTIONS}${QUEUE}<int:publish-subscribe-channel id="both"/>
      <int:bridge input-channel="in" output-channel="both"><int:poller fixed-delay="1"><int:transactional/></int:poller></int:bridge>
      <int-jdbc:outbound-channel-adapter channel="both" order="1" ${insert}/>
      <int:service-activator input-channel="both" order="2" output-channel="apart" expression="payload">
        <int:transactional propagation="REQUIRES_NEW"/>
      </int:service-activator>
      <int-jdbc:outbound-channel-adapter id="apart" ${insert}/>`,
      { maxAttempts: 1 },
    );
    await flow.send('in', 'a');
    const dead = async () => (await inspect(flow, 'channelStore').deadLetters(undefined, { offset: 0, limit: 1 }))[0];
    assert.equal((await eventually(dead, 'a dead letter')).message.payload, 'a');
  });
});

describe('a transactional poller that cannot connect', () => {
  it('counts as a failure, and lets the context become idle', async () => {
    const flow = await start(`${TRANSACTIONS}${OUT}
      <bean id="dataSource" class="org.springframework.jdbc.datasource.DriverManagerDataSource"
        p:url="jdbc:postgresql://127.0.0.1:${await freePort()}/none"/>
      <int-jdbc:inbound-channel-adapter channel="out" data-source="dataSource" query="SELECT 1">
        <int:poller fixed-delay="50"><int:transactional/></int:poller>
      </int-jdbc:inbound-channel-adapter>`);
    await flow.idle();
    assert.ok(flow.runtime.activity.failed > 0);
  });
});
