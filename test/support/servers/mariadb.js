// MariaDB for tests: a fresh database on the shared server, or a server of the suite's own that it may stop.
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import mysql from 'mysql2/promise';
import { describeDatabase, ownFolder, uniqueName } from './databases.js';
import { needs, needsShared, program } from './needs.js';
import { freePort, serverProcess } from './process.js';

async function query(url, sql, values) {
  const client = await mysql.createConnection({ uri: url.href, multipleStatements: true });
  try {
    return (await client.query(sql, values))[0];
  } finally {
    await client.end();
  }
}

/** Call inside a `describe`. Gives what `describeDatabase` does, for a database that is dropped after the suite. */
export function mariadbDatabase() {
  const shared = needsShared('MARIADB');
  const name = uniqueName();
  let created = false;
  before(async () => (created = await query(shared, `CREATE DATABASE ${name} CHARACTER SET utf8mb4`)));
  after(() => created && query(shared, `DROP DATABASE ${name}`));
  return describeDatabase('mariadb', new URL(`/${name}`, shared), query);
}

/**
 * Call inside a `describe`. Once its `before` has run, the result is a database as above, with `start()` and `stop(signal)`.
 * @param settings Gives more of the server's options, from its folder and the `{ uid, gid }` it runs as.
 */
export function ownMariadb(settings = () => []) {
  const [install, mariadbd] = ['mariadb-install-db', 'mariadbd'].map((name) => program(name));
  needs('MariaDB’s mariadb-install-db and mariadbd', () => install && mariadbd);
  const own = {};
  const place = ownFolder('mysql', () => own.stop?.());
  before(async function () {
    this.timeout(120_000);
    const { folder, user } = place;
    const options = { ...user, cwd: folder };
    const common = [
      '--no-defaults',
      `--datadir=${path.join(folder, 'data')}`,
      '--innodb-log-file-size=4M',
      '--innodb-buffer-pool-size=16M',
    ];
    await promisify(execFile)(
      install,
      [...common, '--auth-root-authentication-method=normal', '--skip-test-db'],
      options,
    );
    const port = await freePort();
    const root = new URL(`mysql://root@127.0.0.1:${port}/`);
    const args = [
      ...common,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${path.join(folder, 'socket')}`,
      ...settings(folder, user),
    ];
    const ready = () => query(root, 'CREATE DATABASE IF NOT EXISTS own CHARACTER SET utf8mb4').catch(() => false);
    const { start, stop } = serverProcess(mariadbd, args, { port, ready, ...options });
    Object.assign(own, describeDatabase('mariadb', new URL('/own', root), query), { start, stop });
    await start();
  });
  return own;
}
