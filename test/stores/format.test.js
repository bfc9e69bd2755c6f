import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { systemClock } from '../../src/messaging/clock.ts';
import { storedName } from '../../src/stores/persistent/names.ts';
import { mistake, start, startFiles } from '../support/context.js';
import { folderWith } from '../support/files.js';
import { inspect } from './contract/persistence.js';
import { part, QUEUE, take } from './contract/stores.js';
import { PAYLOADS } from './fixtures/format-1/payloads.js';
import { DATABASES, sqliteAt, sqlStores } from './sql-stores.js';

const FIXTURE = path.join(import.meta.dirname, 'fixtures/format-1');
/** When the fixture was written, by its flows' clock. */
const WRITTEN = 1_700_000_000_000;

function copyOfFixture() {
  const folder = folderWith();
  copyFileSync(path.join(FIXTURE, 'store.db'), path.join(folder, 'store.db'));
  return folder;
}

describe('a store in version 1 of the format', () => {
  const open = (folder, now = WRITTEN) =>
    startFiles([path.join(FIXTURE, 'context.xml')], {
      durable: true,
      dataDir: folder,
      defines: { folder },
      clock: { ...systemClock, now: () => now },
    });

  it('gives back its queues, with every kind of payload', async () => {
    const flow = await open(copyOfFixture());
    const messages = await flow.runtime.channel('payloads').clear();
    const [error, parcel] = [messages.pop().payload, messages.pop().payload];
    assert.deepEqual(
      messages.map(({ payload }) => payload),
      PAYLOADS,
    );
    assert.deepEqual([parcel.postage(), error.name, error.cause.message], [6, 'IllegalStateException', 'the cause']);
    const { id, count, replyChannel } = messages[0].headers;
    assert.deepEqual([id.length, count, replyChannel], [36, 1, flow.runtime.channel('out')]);
    assert.deepEqual(await take(flow, 2, 'urgent'), ['high', 'low']);
  });

  it('goes on with its groups, markers and sequences', async () => {
    const flow = await open(copyOfFixture());
    await flow.send('parts', 'second', part(7, 2, 2));
    await flow.send('parts', 'late', part('done é', 1, 1));
    await flow.send('unsorted', 2, part('run', 2, 3));
    assert.deepEqual(flow.payloads('out'), [['first', 'second'], 'late', 2, 3]);
  });

  it('acts on its deadlines', async () => {
    assert.deepEqual((await take(await open(copyOfFixture(), WRITTEN + 3_600_000), 2)).sort(), [3, 'delayed']);
  });

  it('has its dead letters, checked messages and metadata', async () => {
    const flow = await open(copyOfFixture());
    const [{ message, failures, time, error }] = await inspect(flow, 'durable').deadLetters('failing', {
      offset: 0,
      limit: 9,
    });
    assert.deepEqual([message.payload, failures, time], [0, 1, WRITTEN]);
    assert.match(error, /by zero/);
    const check = await flow.bean('metadata').get('k'.repeat(200));
    assert.equal((await flow.bean('store').getMessage(check)).payload, 'checked');
  });

  it('has names that never change', () => {
    assert.deepEqual(['a:b/C', 'a é%~', ''].map(storedName), ['a:b/C', 'a%0020%00e9%0025%007e', '%']);
  });
});

describe('a store in a newer format', () => {
  it('is refused, and left as it is', async () => {
    const file = path.join(copyOfFixture(), 'store.db');
    await sqliteAt(file).query(
      'INSERT INTO INT_SIRUN_FORMAT VALUES (2); DROP TABLE INT_SIRUN_LEASE; PRAGMA wal_checkpoint(TRUNCATE)',
    );
    const before = readFileSync(file);
    const { code, message } = await mistake('<int:channel id="in"><int:queue/></int:channel>', {
      durable: true,
      dataDir: path.dirname(file),
    });
    assert.equal(code, 'SI2521');
    assert.match(message, /store\.db\) is in version 2 of the stored format, and this si-run reads up to 1$/);
    assert.ok(readFileSync(file).equals(before));
  });
});

describe('the tables of a store', () => {
  const server = DATABASES.PostgreSQL();
  const tablesIn = async (schema) =>
    (await server.query('SELECT tablename FROM pg_tables WHERE schemaname = $1 ORDER BY 1', [schema])).map(
      ({ tablename }) => tablename,
    );

  it('stand beside those of a Spring application, under the prefix', async () => {
    await server.query("CREATE SCHEMA shop; CREATE TABLE shop.int_channel_message AS SELECT 'java' AS body");
    const flow = await start(
      `${server.bean()}${QUEUE}<int-jdbc:message-store id="channelStore" data-source="dataSource" table-prefix="shop.INT_"/>`,
    );
    await flow.send('in', 'a');
    const own = ['format', 'group', 'lease', 'lock', 'member', 'queue', 'value'].map((name) => `int_sirun_${name}`);
    assert.deepEqual([await tablesIn('shop'), await tablesIn('public')], [['int_channel_message', ...own], []]);
    assert.deepEqual(await server.query('SELECT * FROM shop.int_channel_message'), [{ body: 'java' }]);
  });

  it('may hold a damaged message, which becomes a dead letter and is not changed', async () => {
    const flow = await start(`${server.bean()}${sqlStores('damaged')}${QUEUE}`);
    for (const each of 'ab') await flow.send('in', each);
    await server.query(`UPDATE int_sirun_queue SET body = 'si-run/1 {' WHERE body LIKE '%"payload":"a"%'`);
    assert.deepEqual(await take(flow, 1, 'in'), ['b']);
    await flow.idle();
    const [{ body, error }] = await server.query('SELECT body, error FROM int_sirun_queue');
    assert.deepEqual([body, error.split(':')[0]], ['si-run/1 {', 'StreamCorruptedException']);
  });
});
