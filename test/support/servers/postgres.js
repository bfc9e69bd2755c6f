// PostgreSQL for tests: a fresh database on the shared server, or a server of the suite's own that it may stop.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { describeDatabase, ownFolder, uniqueName } from './databases.js';
import { needs, needsShared, program } from './needs.js';
import { freePort, serverProcess } from './process.js';

async function query(url, sql, values) {
  const client = new pg.Client({ connectionString: url.href });
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** Call inside a `describe`. Gives what `describeDatabase` does, for a database that is dropped after the suite. */
export function postgresDatabase() {
  const shared = needsShared('POSTGRES');
  const name = uniqueName();
  let created = false;
  before(async () => (created = await query(shared, `CREATE DATABASE ${name}`)));
  after(() => created && query(shared, `DROP DATABASE ${name} WITH (FORCE)`));
  return describeDatabase('postgresql', new URL(`/${name}`, shared), query);
}

const VERSIONS = '/usr/lib/postgresql';
const folders = existsSync(VERSIONS) ? readdirSync(VERSIONS).map((each) => path.join(VERSIONS, each, 'bin')) : [];

/**
 * Call inside a `describe`. Once its `before` has run, the result is a database as above, with `start()` and `stop(signal)`.
 * @param settings Gives more of the server's settings, as `name=value`, from its folder and the `{ uid, gid }` it runs as.
 */
export function ownPostgres(settings = () => []) {
  const [initdb, postgres] = ['initdb', 'postgres'].map((name) => program(name, folders));
  needs('PostgreSQL’s initdb and postgres', () => initdb && postgres);
  const own = {};
  const place = ownFolder('postgres', () => own.stop?.('SIGQUIT'));
  before(async function () {
    this.timeout(120_000);
    const { folder, user } = place;
    const data = path.join(folder, 'data');
    const options = { ...user, cwd: folder };
    await promisify(execFile)(
      initdb,
      ['-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'],
      options,
    );
    const port = await freePort();
    const url = new URL(`postgres://postgres@127.0.0.1:${port}/postgres`);
    const all = [
      'listen_addresses=127.0.0.1',
      'unix_socket_directories=',
      'shared_buffers=16MB',
      'fsync=off',
      ...settings(folder, user),
    ];
    const args = ['-D', data, '-p', String(port), ...all.flatMap((each) => ['-c', each])];
    const server = serverProcess(postgres, args, {
      port,
      ready: () => query(url, 'SELECT 1').catch(() => false),
      ...options,
    });
    // Each backend leads a process group of its own, so only the server itself can end them all: SIGQUIT is its crash.
    Object.assign(own, describeDatabase('postgresql', url, query), {
      start: server.start,
      stop: (signal = 'SIGQUIT') => server.stop(signal),
    });
    await server.start();
  });
  return own;
}
