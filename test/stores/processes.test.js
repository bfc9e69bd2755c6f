import assert from 'node:assert/strict';
import path from 'node:path';
import { bin, launch, siRun } from '../support/cli.js';
import { start } from '../support/context.js';
import { beans, folderWith } from '../support/files.js';
import { uniqueName } from '../support/servers/databases.js';
import { needs, program } from '../support/servers/needs.js';
import { eventually } from '../support/servers/process.js';
import { inspect } from './contract/persistence.js';
import { part, QUEUE } from './contract/stores.js';
import { post, TRANSACTIONS, urlOf } from './crash.js';
import { DATABASES, sqlStores } from './sql-stores.js';

const GROUPS = 30;
const SIZE = 4;
const QUEUED = '<int:channel id="in"><int:queue/></int:channel>';

/** The process named "victim" never ends its first release. Until it has begun that, the others hold theirs back. */
const COMBINE = `
  import { existsSync, writeFileSync } from 'node:fs';
  import { setTimeout } from 'node:timers/promises';
  const { NAME, MARK } = process.env;
  export default async (parts, [{ headers }]) => {
    if (NAME === 'victim') return (writeFileSync(MARK, ''), console.log('stuck'), new Promise(() => undefined));
    while (!existsSync(MARK)) await setTimeout(10);
    return { id: headers.correlationId, parts: parts.sort().join(''), worker: NAME };
  };`;

describe('three processes on one PostgreSQL', () => {
  const server = DATABASES.PostgreSQL();

  async function shareGroups(transaction, signal, properties) {
    const name = uniqueName();
    await server.query(`CREATE TABLE ${name} (id INTEGER, parts TEXT, worker TEXT)`);
    const stores = `${server.bean()}${sqlStores(name, properties)}${QUEUE}`;
    const folder = folderWith({
      'combine.js': COMBINE,
      'context.xml': beans(`${stores}${TRANSACTIONS}
        <int:aggregator input-channel="in" output-channel="whole" message-store="store" ref="combine" empty-group-min-timeout="600000">
          <int:poller fixed-delay="1">${transaction}</int:poller>
        </int:aggregator>
        <int-jdbc:outbound-channel-adapter id="whole" data-source="dataSource"
          query="INSERT INTO ${name} VALUES (:payload[id], :payload[parts], :payload[worker])"/>`),
    });
    const env = (NAME) => ({ NAME, MARK: path.join(folder, 'mark') });
    const all = ['victim', 'second', 'third'].map((each) =>
      launch([path.join(folder, 'context.xml')], { env: env(each) }),
    );
    await Promise.all(all.map((each) => each.started()));
    const sender = await start(stores);
    const ids = Array.from({ length: GROUPS }, (_, id) => id);
    for (let number = 1; number <= SIZE; number++)
      await Promise.all(ids.map((id) => sender.send('in', number, part(id, number, SIZE))));
    await all[0].waitFor(/stuck/, 'stdout');
    all[0].child.kill(signal);
    await eventually(async () =>
      (await inspect(sender, 'channelStore').queues()).every(({ waiting, claimed }) => waiting + claimed === 0),
    );
    const rows = await server.query(`SELECT id, parts FROM ${name} ORDER BY id`);
    assert.deepEqual(
      rows,
      ids.map((id) => ({ id, parts: '1234' })),
    );
    assert.deepEqual(await inspect(sender, 'store').groupCounts(), [{ space: 'groups', groups: GROUPS, messages: 0 }]);
    for (const { status, stderr } of await Promise.all(all.slice(1).map((each) => each.stop())))
      assert.equal(status, 0, stderr);
  }

  it('complete each group once, and take over from one that is killed in a release', () =>
    shareGroups('<int:transactional/>', 'SIGKILL'));

  it('take over from one that is frozen, once its lease has lapsed', () =>
    shareGroups('', 'SIGSTOP', '<property name="leaseTime" value="3000"/>'));
});

describe('--durable', () => {
  it('makes a dead letter of a message that keeps killing the process, and delivers the others', async () => {
    const folder = folderWith({
      'sink.js': `export default (text) => (text === 'poison' ? process.kill(process.pid, 'SIGKILL') : console.log(text)) && undefined;`,
      'context.xml': beans(
        `${QUEUED}<int:service-activator input-channel="in" ref="sink"><int:poller fixed-delay="1"/></int:service-activator>`,
      ),
    });
    const options = { durable: true, dataDir: path.join(folder, '.si-run') };
    const sender = await start(QUEUED, options);
    for (const each of ['poison', 'a', 'b']) await sender.send('in', each);
    await sender.stop();
    const runs = [];
    do runs.push(await siRun([path.join(folder, 'context.xml'), '--durable', '--until-idle', '--max-attempts', '1']));
    while (runs.at(-1).signal === 'SIGKILL' && runs.length < 9);
    assert.deepEqual(
      runs.map(({ stdout }) => stdout),
      ['', '', '', 'a\nb\n'],
    );
    const [letter] = await inspect(await start(QUEUED, options), 'durable').deadLetters('in', { offset: 0, limit: 9 });
    assert.match(`${letter.message.payload}: ${letter.error}`, /^poison: .*the process ended each time/);
  });
});

describe('a full disk', () => {
  needs('prlimit', () => program('prlimit'));

  it('makes --durable answer 500, and keep all that it has acknowledged', async () => {
    const folder = folderWith({
      'context.xml': beans(
        `${QUEUED}<int-http:inbound-channel-adapter channel="in" path="/" request-payload-type="java.lang.String"/>`,
      ),
      // A limit on the size of files stands in for the end of the disk.
      'limited.mjs': `import { execFileSync } from 'node:child_process';
        execFileSync('prlimit', ['--pid', String(process.pid), '--fsize=1000000']);
        await import(process.env.BIN);`,
    });
    const args = [path.join(folder, 'context.xml'), '--durable', '--host', '127.0.0.1', '--port', '0'];
    const running = launch(args, { command: path.join(folder, 'limited.mjs'), env: { BIN: bin } });
    const url = await urlOf(running);
    const statuses = [];
    do statuses.push(await post(url, 'x'.repeat(100_000)));
    while (statuses.at(-1) === 200 && statuses.length < 99);
    assert.equal(statuses.at(-1), 500);
    await running.stop('SIGKILL');
    const flow = await start(QUEUED, { durable: true, dataDir: path.join(folder, '.si-run') });
    assert.equal((await flow.runtime.channel('in').clear()).length, statuses.length - 1);
    assert.ok(statuses.length > 2);
  });
});
