import assert from 'node:assert/strict';
import path from 'node:path';
import Database from 'libsql';
import { launch, siRun } from '../support/cli.js';
import { folderWith, root } from '../support/files.js';
import { ANY_PORT, urlOf } from '../support/http.js';
import { postgresDatabase } from '../support/servers/postgres.js';
import { relayTo } from '../support/servers/relay.js';

const sample = (name) => path.join(root, 'config-samples/fulfilment', name);
const order = (id, kilograms) => `<order id="${id}" kilograms="${kilograms}"/>`;

async function argumentsWith(...settings) {
  const carrier = await urlOf(launch([sample('carrier.xml'), ...ANY_PORT]));
  return [
    sample('context.xml'),
    ...[`carrier=${carrier}`, 'retry.delay=1', ...settings].flatMap((each) => ['-D', each]),
  ];
}

describe('config-samples/fulfilment', () => {
  it('notes each shipment, and takes back the notice of one that the database refuses', async () => {
    const cwd = folderWith();
    const input = [order('K-17', 3), order('K-18', 900), order('K-19', 1), ''].join('\n');
    const { stdout, status, logs } = await siRun([...(await argumentsWith()), '--until-idle'], { cwd, input });
    assert.deepEqual(stdout.trim().split('\n').sort(), [
      'K-17 is on its way as TR-K-17',
      'K-19 is on its way as TR-K-19',
      `Not fulfilled: ${order('K-18', 900)}`,
    ]);
    const database = new Database(path.join(cwd, 'shipments.db'));
    assert.deepEqual(database.prepare('SELECT * FROM shipment').raw().all(), [
      ['K-17', 'TR-K-17', 8.5],
      ['K-19', 'TR-K-19', 5.5],
    ]);
    database.close();
    assert.deepEqual([logs.filter(({ msg }) => /CHECK constraint/.test(msg)).length, status], [4, 1]);
  });

  describe('on PostgreSQL', () => {
    const server = postgresDatabase();

    it('makes a dead letter of an order while the database is down, and goes on when it is back', async () => {
      const { host, port, database, user, password } = server.settings;
      const relay = await relayTo(port, host);
      try {
        const url = `jdbc:postgresql://127.0.0.1:${relay.port}/${database}`;
        const running = launch(await argumentsWith(`db.url=${url}`, `db.user=${user}`, `db.password=${password}`));
        const place = (id, outcome) => (
          running.child.stdin.write(`${order(id, 2)}\n`),
          running.waitFor(outcome, 'stdout')
        );
        await place('K-1', /K-1 is on its way/);
        await relay.stop();
        await place('K-2', /Not fulfilled: <order id="K-2"/);
        await relay.start();
        await place('K-3', /K-3 is on its way/);
        assert.doesNotMatch((await running.stop()).stdout, /K-2 is on its way/);
        assert.deepEqual(await server.query('SELECT order_id FROM shipment ORDER BY 1'), [
          { order_id: 'K-1' },
          { order_id: 'K-3' },
        ]);
      } finally {
        await relay.stop();
      }
    });
  });
});
