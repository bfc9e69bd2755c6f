// Kills si-run at seeded moments of HTTP → queue → split → aggregate → database, and compares what it acknowledged with the rows.
import assert from 'node:assert/strict';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { seeded } from '../namespaces/core/grouping/support.js';
import { launch, siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';
import { uniqueName } from '../support/servers/databases.js';

const ORDERS_A_RUN = 8;
/** An order is acknowledged, split and combined. */
const STEPS_A_RUN = 3 * ORDERS_A_RUN;

const STEPS = `
  export const split = (id) => (console.log('split'), ['a', 'b', 'c'].map((part) => ({ id, part })));
  export const combine = (parts) => (console.log('combine'), { id: parts[0].id, parts: parts.map(({ part }) => part).sort().join('') });`;

export const TRANSACTIONS = `<bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
  <constructor-arg ref="dataSource"/></bean>`;

/** Each way to run the flow. `staged` puts the parts in a queue too, so that half-full groups are committed. */
export const WAYS = {
  'in a shared transaction': { transactional: true },
  'in shared transactions, with the parts queued': { transactional: true, staged: true },
  'with no transaction': {},
  'with --durable': { durable: true },
};

function context(server, name, { transactional, staged, durable }) {
  const store = durable ? '' : 'message-store="store"';
  return `${server.bean()}${TRANSACTIONS}
    ${durable ? '' : `<int-jdbc:message-store id="store" data-source="dataSource" region="${name}"/>`}
    <int:poller default="true" fixed-delay="1">${transactional ? '<int:transactional/>' : ''}</int:poller>
    <int-http:inbound-channel-adapter channel="orders" path="/orders" request-payload-type="java.lang.String"/>
    <int:channel id="orders"><int:queue ${store}/></int:channel>
    <int:splitter input-channel="orders" output-channel="parts" ref="steps" method="split"/>
    <int:channel id="parts">${staged ? `<int:queue ${store}/>` : ''}</int:channel>
    <int:aggregator input-channel="parts" output-channel="whole" discard-channel="nullChannel" ${store} ref="steps" method="combine"
      expire-groups-upon-completion="true"/>
    <int-jdbc:outbound-channel-adapter id="whole" data-source="dataSource"
      query="INSERT INTO ${name} (id, parts) VALUES (:payload[id], :payload[parts])"/>`;
}

export const post = (url, body) =>
  fetch(url, { method: 'POST', body }).then(
    async (response) => (await response.text(), response.status),
    () => 0,
  );

export async function urlOf(running) {
  const [, url] = await running.waitFor(/"url":"([^"]+)"[^]*"msg":"Started"/);
  return url.replace(/\/$/, '');
}

/** Gives the counts. It fails on any row that is not a whole order. */
export async function crash(server, way, kills, seed) {
  const [random, name] = [seeded(seed), uniqueName()];
  await server.query(`CREATE TABLE ${name} (id VARCHAR(20), parts VARCHAR(20))`);
  const file = path.join(
    folderWith({ 'context.xml': beans(context(server, name, way)), 'steps.js': STEPS }),
    'context.xml',
  );
  // So many kills may fall on one message that it would rightly be taken for their cause.
  const args = [
    file,
    '--host',
    '127.0.0.1',
    '--port',
    '0',
    '--max-attempts',
    '1000',
    ...(way.durable ? ['--durable'] : []),
  ];
  const acknowledged = [];
  for (let run = 0; run < kills; run++) {
    const [isEarly, steps, pause] = [random(10) === 0, 1 + random(STEPS_A_RUN), random(400)];
    const running = launch(args);
    const sending = [];
    if (isEarly) await setTimeout(pause);
    else {
      const url = `${await urlOf(running)}/orders`;
      const before = acknowledged.length;
      const reached = new Promise((resolve) => {
        const look = () => acknowledged.length - before + running.output.stdout.split('\n').length > steps && resolve();
        running.child.stdout.on('data', look);
        const client = async (first) => {
          for (let order = first; order < ORDERS_A_RUN; order += 2) {
            if ((await post(url, `${run}-${order}`)) === 200) acknowledged.push(`${run}-${order}`);
            look();
          }
        };
        sending.push(client(0), client(1));
      });
      await Promise.race([reached, running.exited]);
      if (pause % 2 === 0) await setTimeout(pause % 10);
    }
    const { signal, stderr } = await running.stop('SIGKILL');
    assert.equal(signal, 'SIGKILL', stderr);
    await Promise.all(sending);
  }
  // With no HTTP endpoint, the last run ends when its store is empty.
  const rest = context(server, name, way).replace(/<int-http:[^>]*>/, '');
  folderWith({ 'context.xml': beans(rest) }, path.dirname(file));
  const last = await siRun([...args, '--until-idle']);
  assert.equal(last.status, 0, last.stderr);
  const rows = await server.query(`SELECT id, parts FROM ${name}`);
  assert.deepEqual(
    rows.filter(({ parts }) => parts !== 'abc'),
    [],
  );
  const written = new Set(rows.map(({ id }) => id));
  return {
    acknowledged: acknowledged.length,
    lost: acknowledged.filter((id) => !written.has(id)),
    duplicates: rows.length - written.size,
  };
}
