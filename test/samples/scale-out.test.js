import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { launch } from '../support/cli.js';
import { root } from '../support/files.js';
import { postgresDatabase } from '../support/servers/postgres.js';
import { eventually } from '../support/servers/process.js';
import { sharedRabbit } from '../support/servers/rabbitmq.js';

const folder = path.join(root, 'config-samples/scale-out');
const BATCH = 40;

describe('config-samples/scale-out', () => {
  const [server, rabbit] = [postgresDatabase(), sharedRabbit()];
  let client;
  before(() => (client = new pg.Client({ connectionString: server.url.href }).on('error', () => undefined)).connect());
  after(() => client?.end());

  it('quotes each route once, though a follower and then the leader are killed at work', async function () {
    this.timeout(240_000);
    const rows = async (sql) => (await client.query(sql)).rows;
    const queue = rabbit.name();
    const settings = {
      'db.url': server.jdbcUrl,
      'db.user': server.settings.user,
      'db.password': server.settings.password,
      broker: rabbit.url.host,
      'broker.user': rabbit.url.username,
      'broker.password': rabbit.url.password,
      'broker.vhost': decodeURIComponent(rabbit.url.pathname.slice(1)) || '/',
      queue,
      poll: 20,
    };
    const run = (node) =>
      launch([
        path.join(folder, 'context.xml'),
        ...Object.entries({ ...settings, node }).flatMap((each) => ['-D', each.join('=')]),
      ]);
    const leads = ({ output }) => /now leads/.test(output.stderr);
    const expected = [];
    /** Route n starts with a leg of n kilometres. */
    const addRoutes = (...more) => {
      const first = expected.length + 1;
      for (let route = first; route < first + BATCH; route++)
        expected.push({ route, cents: [route, ...more].reduce((sum, each) => sum + 300 + 45 * each, 0) });
      const legs = `json_build_array(${['n', ...more]})`;
      return server.query(`INSERT INTO route SELECT n, ${legs} FROM generate_series(${first}, ${expected.length}) n`);
    };
    const allQuoted = () =>
      eventually(async () => (await rows('SELECT 1 FROM quote')).length === expected.length, 'all quotes');
    const waitingFor = async (table) =>
      (await rows(`SELECT 1 FROM pg_locks WHERE relation = '${table}'::regclass AND NOT granted`)).length;

    await client.query(readFileSync(path.join(folder, 'schema.sql'), 'utf8'));
    const all = ['north', 'south', 'west'].map(run);
    await Promise.all(all.map((each) => each.started()));
    await eventually(
      async () => all.some(leads) && (await rabbit.consumers(queue)) === 12,
      'a leader and 12 consumers',
    );
    await addRoutes(2, 10);
    await allQuoted();
    assert.equal((await rows('SELECT DISTINCT node FROM quote')).length, 3);
    assert.equal(all.filter(leads).length, 1);
    const [leader, [follower, survivor]] = [all.find(leads), all.filter((each) => !leads(each))];

    // With the table locked, every consumer stops in the middle of releasing a group.
    await client.query('BEGIN; LOCK quote IN SHARE MODE');
    await addRoutes();
    await eventually(async () => (await waitingFor('quote')) === 12, 'every consumer to be at work');
    await follower.stop('SIGKILL');
    await client.query('COMMIT');
    await allQuoted();

    // The leader is held at its commit: the broker has the legs of routes that will never have been marked.
    await client.query(`CREATE TABLE gate ();
      CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM FROM gate; RETURN NULL; END $$;
      CREATE CONSTRAINT TRIGGER held AFTER UPDATE ON route INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pass()`);
    await client.query('BEGIN; LOCK gate');
    await addRoutes(2, 10);
    await eventually(() => waitingFor('gate'), 'the leader to commit');
    await leader.stop('SIGKILL');
    await rows(`SELECT pg_terminate_backend(pid) FROM pg_locks WHERE relation = 'gate'::regclass AND NOT granted`);
    await client.query('COMMIT');
    await survivor.waitFor(/now leads/);
    await allQuoted();
    await eventually(async () => (await rabbit.count(queue)) === 0, 'an empty queue');

    const { status, logs } = await survivor.stop();
    assert.deepEqual([status, logs.filter(({ level }) => level === 'error')], [0, []]);
    assert.deepEqual(await rows('SELECT route, cents FROM quote ORDER BY route'), expected);
    const left = 'SELECT 1 FROM int_sirun_member UNION ALL SELECT 1 FROM route WHERE NOT sent';
    assert.deepEqual([await rows(left), await rabbit.count(queue)], [[], 0]);
  });
});
