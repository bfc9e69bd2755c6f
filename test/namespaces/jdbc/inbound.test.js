import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { deliverySuite } from '../../support/delivery-suite.js';
import { uniqueName } from '../../support/servers/databases.js';
import { postgresDatabase } from '../../support/servers/postgres.js';
import { eventually } from '../../support/servers/process.js';
import { relayTo } from '../../support/servers/relay.js';
import { column, EMBEDDED, ITEMS, MANAGER } from './support.js';

describe('polling a table on PostgreSQL', () => {
  const server = postgresDatabase();

  it('stops without a complaint while empty polls are in their transactions', async () => {
    await server.query('CREATE TABLE empty (n INT)');
    const poller = '<int:poller fixed-delay="0"><int:transactional/></int:poller>';
    const flow = await start(`${server.bean()}${MANAGER}<int:channel id="queue"><int:queue/></int:channel>
      <int-jdbc:inbound-channel-adapter channel="queue" data-source="dataSource" query="SELECT n FROM empty">${poller}</int-jdbc:inbound-channel-adapter>
      <int:bridge input-channel="queue" output-channel="nullChannel">${poller}</int:bridge>`);
    await flow.idle();
    assert.deepEqual(await flow.stop(), { abandoned: 0, failed: 0, orderly: true });
    await server.query('DROP TABLE empty');
    assert.deepEqual(flow.logged('error'), []);
  });

  for (const [name, transaction] of Object.entries({
    'a table': '',
    'a table in a transaction': '<int:transactional/>',
  })) {
    deliverySuite(name, {
      atLeastOnce: true,
      redeliversFailed: true,
      load: 8,
      async open() {
        const [table, relay] = [uniqueName(), await relayTo(server.settings.port, server.settings.host)];
        await server.query(`CREATE TABLE ${table} (n SERIAL, id TEXT, sent BOOLEAN DEFAULT FALSE)`);
        return {
          xml: `${server.bean('dataSource', relay.port)}${MANAGER}
            <int-jdbc:inbound-channel-adapter channel="in" data-source="dataSource" max-rows="1"
                query="SELECT id FROM ${table} WHERE NOT sent ORDER BY n FOR UPDATE SKIP LOCKED" update="UPDATE ${table} SET sent = TRUE WHERE id IN (:id)">
              <int:poller fixed-delay="10" max-messages-per-poll="-1">${transaction}</int:poller>
            </int-jdbc:inbound-channel-adapter>`,
          id: 'payload[0].id',
          put: (id) => server.query(`INSERT INTO ${table} (id) VALUES ($1)`, [id]),
          leave: () => relay.stop(),
          comeBack: () => relay.start(),
          close: () => relay.stop(),
        };
      },
    });
  }
});

describe('polling with no transaction', () => {
  const polling = (flow, { update = 'update item set status = 1 where id in (:id)', poller = '' } = {}) =>
    start(
      `${EMBEDDED}<int:channel id="rows"/><int:channel id="out"><int:queue/></int:channel><task:executor id="pool" pool-size="4"/>
      <int-jdbc:inbound-channel-adapter channel="rows" data-source="dataSource" query="select id from item where status = 0" update="${update}">
        <int:poller fixed-delay="2" ${poller}/>
      </int-jdbc:inbound-channel-adapter>${flow}`,
      {
        files: {
          ...ITEMS,
          'slow.js': 'export default (rows) => new Promise((go) => setTimeout(go, 40, rows.length));',
        },
      },
    );

  it('does not let overlapping polls read the same rows', async () => {
    const flow = await polling('<int:service-activator input-channel="rows" output-channel="out" ref="slow"/>', {
      poller: 'task-executor="pool"',
    });
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), [2]);
  });

  it('marks the rows before their own flow reads the table, and says so once', async () => {
    const flow = await polling(
      `<int:transformer input-channel="rows" output-channel="out" expression="@jdbc.queryForObject('select sum(status) from item')"/>`,
    );
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), [2]);
    assert.equal(flow.logged('warn').filter((text) => /marks its rows before their flow ends/.test(text)).length, 1);
  });

  it('marks them though the transaction of their flow, which had SQLite’s writer, rolls back', async () => {
    const write =
      "@jdbc.update('insert into item (id, status) values (3, 9)') + @jdbc.update('update item set price = 1')";
    const flow = await polling(
      `<int:service-activator input-channel="rows" expression="(${write}) / 0"><int:transactional/></int:service-activator>`,
      { poller: 'error-channel="out"' },
    );
    await flow.idle();
    assert.equal(flow.payloads('out').length, 1);
    assert.deepEqual(await column(flow, 'select status from item'), [1, 1]);
  });

  it('sends nothing more while its update fails', async () => {
    const flow = await polling('<int:bridge input-channel="rows" output-channel="out"/>', {
      update: 'update item set status = 1, later = 1 where id in (:id)',
    });
    await eventually(() => flow.logged('error').length >= 3);
    await (await flow.bean('dataSource')).execute('alter table item add later int');
    await eventually(async () => (await column(flow, 'select sum(status) from item'))[0] === 2);
    assert.equal(flow.payloads('out').length, 1);
  });

  it('comes to rest, with the rows unmarked, when their flow always fails', async () => {
    const flow = await polling('<int:service-activator input-channel="rows" expression="1 / 0"/>');
    await flow.idle();
    assert.ok(flow.runtime.activity.failed >= 3);
    assert.deepEqual(await column(flow, 'select status from item'), [0, 0]);
  });
});
