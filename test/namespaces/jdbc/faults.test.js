// Servers that crash and come back, TLS, deadlocks, a full disk, and other processes on one SQLite file.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { certificate } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { folderWith, root } from '../../support/files.js';
import { ownMariadb } from '../../support/servers/mariadb.js';
import { ownPostgres } from '../../support/servers/postgres.js';
import { eventually } from '../../support/servers/process.js';
import { column, dataSource, failsWith, MANAGER, TEMPLATE } from './support.js';

function withTls(names) {
  return (folder, { uid, gid }) =>
    Object.entries(certificate('server')).map(([part, bytes]) => {
      const file = path.join(folder, part);
      writeFileSync(file, bytes, { mode: 0o600 });
      if (uid !== undefined) chownSync(file, uid, gid);
      return `${names[part]}=${file}`;
    });
}

const SERVERS = {
  PostgreSQL: {
    prepare: () =>
      ownPostgres((...place) => ['ssl=on', ...withTls({ key: 'ssl_key_file', cert: 'ssl_cert_file' })(...place)]),
    trust: 'sslrootcert',
    cipher: "select coalesce(cipher, '') as Value from pg_stat_ssl where pid = pg_backend_pid()",
  },
  MariaDB: {
    prepare: () => ownMariadb(withTls({ key: '--ssl-key', cert: '--ssl-cert' })),
    trust: 'serverSslCert',
    cipher: "show status like 'Ssl_cipher'",
  },
};

for (const [name, { prepare, trust, cipher }] of Object.entries(SERVERS)) {
  describe(`a ${name} server`, () => {
    const server = prepare();
    const url = (options = '') => `${server.jdbcUrl}?user=${server.settings.user}${options}`;

    it('that crashes fails its senders, loses what was not committed, and is found again', async () => {
      await server.query('CREATE TABLE t (n INT)');
      const adapter =
        '<int-jdbc:outbound-channel-adapter channel="in" data-source="dataSource" query="insert into t values (:payload)"/>';
      const flow = await start(dataSource(url()) + TEMPLATE + adapter);
      const patient = await start(
        dataSource(url(), 'p:connectionTimeout="0"', 'com.zaxxer.hikari.HikariDataSource') + adapter,
      );
      const [link] = flow.runtime.links;
      const open = await (await flow.bean('dataSource')).begin();
      await open.execute('insert into t values (0)');
      await flow.send('in', 1);

      await server.stop();
      await assert.rejects(open.commit(), { name: 'DataAccessResourceFailureException' });
      await assert.rejects(flow.send('in', 2));
      await assert.rejects(flow.send('in', 3), failsWith('CannotGetJdbcConnectionException', /ECONNREFUSED/));
      assert.match(link.problem, /ECONNREFUSED/);
      const waiting = patient.send('in', 4);

      await server.start();
      await eventually(() => link.problem === undefined, 'the link to come up with no caller');
      await waiting;
      await flow.send('in', 5);
      assert.deepEqual(await column(flow, 'select n from t order by n'), [1, 4, 5]);
      assert.equal(flow.logged('warn').length, 1);
    });

    it('is verified when the URL asks for TLS', async () => {
      const folder = folderWith({ good: certificate('server').cert, other: certificate('stranger').cert });
      const cipherWith = async (options) =>
        (await (await (await start(dataSource(url(options)) + TEMPLATE)).bean('jdbc')).queryForMap(cipher)).value;
      assert.equal(await cipherWith(''), '');
      assert.match(await cipherWith(`&sslmode=verify-full&${trust}=${folder}/good`), /AES|CHACHA/);
      assert.match(await cipherWith('&sslmode=no-verify'), /AES|CHACHA/);
      await assert.rejects(cipherWith('&sslmode=require'), /self-signed certificate/);
      await assert.rejects(cipherWith(`&sslmode=require&${trust}=${folder}/other`), /self-signed certificate/);
    });

    it('commits nothing more of the transaction that loses a deadlock', async () => {
      await server.query('CREATE TABLE pair (id INT PRIMARY KEY, n INT); INSERT INTO pair VALUES (1, 0), (2, 0)');
      const flow = await start(dataSource(url()) + TEMPLATE);
      const database = await flow.bean('dataSource');
      const sessions = [await database.begin(), await database.begin()];
      const add = (session, id) => session.update('update pair set n = n + 1 where id = ?', [id]);
      for (const [at, session] of sessions.entries()) await add(session, 1 + at);
      const failures = [];
      const goOn = async (session, at) => {
        await add(session, 2 - at).catch((error) => failures.push(error));
        await add(session, 1).catch(() => undefined);
        await session.commit().catch((error) => failures.push(error));
      };
      await Promise.all(sessions.map(goOn));
      assert.match(
        failures.map((error) => error.name).join(),
        /^(CannotAcquireLock|PessimisticLockingFailure)Exception,UnexpectedRollbackException$/,
      );
      assert.deepEqual(await column(flow, 'select n from pair order by id'), [2, 1]);
    });
  });
}

describe('an SQLite file', () => {
  const open = async (options = '') => {
    const file = path.join(folderWith(), 'a.db');
    const flow = await start(`${dataSource(`jdbc:sqlite:${file}${options}`)}${TEMPLATE}${MANAGER}
      <int-jdbc:outbound-channel-adapter channel="in" data-source="dataSource" query="insert into t values (:payload)"/>`);
    const database = await flow.bean('dataSource');
    await database.execute('create table t (n)');
    return { file, flow, database };
  };

  it('that is full fails the sender, commits nothing of the transaction, and works again', async () => {
    const { flow, database } = await open();
    await database.execute('PRAGMA max_page_count = 10');
    await assert.rejects(
      flow.send('in', Buffer.alloc(1e5)),
      failsWith('DataAccessResourceFailureException', /disk is full/),
    );
    const swallowing = database.transaction(async (session) => {
      for (const value of [1, Buffer.alloc(1e5), 2])
        await session.update('insert into t values (?)', [value]).catch(() => undefined);
    });
    await assert.rejects(swallowing, { name: 'UnexpectedRollbackException' });
    await flow.send('in', 3);
    assert.deepEqual(await column(flow, 'select n from t'), [3]);
  });

  it('waits for another process with the event loop free', async () => {
    const { file, flow } = await open();
    const code = `const db = new (require('libsql'))(process.argv[1]); db.exec('BEGIN IMMEDIATE; INSERT INTO t VALUES (1)'); console.log('locked');
      process.stdin.resume().on('end', () => db.exec('COMMIT'));`;
    const other = spawn(process.execPath, ['-e', code, file], { cwd: root });
    await once(other.stdout, 'data');
    const sent = flow.send('in', 2);
    // Only this process's event loop can let the other go on.
    assert.deepEqual(await column(flow, 'select n from t'), []);
    setTimeout(() => other.stdin.end(), 20);
    await sent;
    assert.deepEqual(await column(flow, 'select n from t'), [1, 2]);
  });

  it('gives up on a writer that never ends, and lets the next one in', async () => {
    const { flow, database } = await open('?busy_timeout=20');
    const session = await database.begin();
    await session.execute('select * from t for update');
    await assert.rejects(flow.send('in', 1), failsWith('CannotAcquireLockException', /one writer/));
    await session.rollback();
    await flow.send('in', 2);
    assert.deepEqual(await column(flow, 'select n from t'), [2]);
  });

  it('takes the values that would end the process or be cut short, or refuses them', async () => {
    const { flow, database } = await open();
    for (const value of [true, Buffer.from('a'), null]) await database.update('insert into t values (?)', [value]);
    await assert.rejects(flow.send('in', 'a\0b'), /U\+0000/);
    await assert.rejects(database.execute('delete from t; select 1'), /only one statement/);
    assert.deepEqual(await column(flow, 'select n from t'), [1, Buffer.from('a'), null]);
  });

  it('that is no database is reported, and left as it is', async () => {
    const file = path.join(
      folderWith({ 'a.db': 'a shopping list, and more than a header’s worth of it'.repeat(9) }),
      'a.db',
    );
    const flow = await start(dataSource(`jdbc:sqlite:${file}`) + TEMPLATE);
    await assert.rejects(column(flow, 'select 1'), failsWith('CannotGetJdbcConnectionException', /not a database/));
    assert.match(readFileSync(file, 'utf8'), /^a shopping list/);
  });
});
