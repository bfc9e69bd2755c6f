// What every driver must do alike.
import assert from 'node:assert/strict';
import path from 'node:path';
import { BigDecimal } from '../../../src/expression/java/big-decimal.ts';
import { Link } from '../../../src/messaging/link.ts';
import { Database } from '../../../src/stores/sql/database.ts';
import { mysqlDriver } from '../../../src/stores/sql/mysql.ts';
import { postgresDriver } from '../../../src/stores/sql/postgres.ts';
import { sqliteDriver } from '../../../src/stores/sql/sqlite.ts';
import { readDate, readTime, readTimestamp } from '../../../src/stores/sql/times.ts';
import { folderWith } from '../../support/files.js';
import { mariadbDatabase } from '../../support/servers/mariadb.js';
import { postgresDatabase } from '../../support/servers/postgres.js';

const on = (server, driver) => () => driver(server.settings);
const DRIVERS = {
  'SQLite in memory': () => () => sqliteDriver({}),
  'SQLite in a file': () => () => sqliteDriver({ file: path.join(folderWith({}), 'new/a.db') }),
  PostgreSQL: () => on(postgresDatabase(), postgresDriver),
  MariaDB: () => on(mariadbDatabase(), mysqlDriver),
};

for (const [name, prepare] of Object.entries(DRIVERS)) {
  describe(`a database on ${name}`, () => {
    const driver = prepare();
    let database;
    beforeEach(async () => {
      database = new Database(driver(), new Link(name, { info() {}, warn() {} }), { size: 4 });
      await database.execute('DROP TABLE IF EXISTS item');
      await database.execute('CREATE TABLE item (id BIGINT PRIMARY KEY, label VARCHAR(40))');
    });
    afterEach(() => database.close());
    const ids = async () => (await database.query('SELECT id FROM item ORDER BY id')).map(({ id }) => id);
    const insert = (into, id, label = null) => into.update('INSERT INTO item VALUES (?, ?)', [id, label]);

    it('keeps whole numbers, decimals, times, bytes, truth and text exact', async () => {
      const [bytes, moment] = { postgres: ['BYTEA', 'TIMESTAMP'] }[database.dialect] ?? ['BLOB', 'DATETIME(6)'];
      await database.execute(`CREATE TABLE exact (a BIGINT, b BIGINT, c DECIMAL(10,2), d DECIMAL(30,10), e ${moment}, f DATE, g TIME,
        h ${bytes}, i BOOLEAN, j VARCHAR(20), k DOUBLE PRECISION, l INTEGER)`);
      const values = [
        ...[9007199254740993n, -42, BigDecimal.parse('19.90'), BigDecimal.parse('12345678901234567890.0123456789')],
        ...[readTimestamp('2024-02-29 23:59:58.123456'), readDate('1999-12-31'), readTime('07:08:09')],
        ...[Buffer.from([0, 255, 39]), true, "naïve ' ? 😀", 0.1, null],
      ];
      await database.update(`INSERT INTO exact VALUES (${values.map(() => '?')})`, values);
      const [row] = (await database.execute('SELECT * FROM exact WHERE a = ?', [9007199254740993n])).rows;
      assert.deepEqual(row, values);
      assert.equal(String(row[4]), '2024-02-29 23:59:58.123456');
      assert.deepEqual(await database.query('SELECT a FROM exact WHERE a = ?', [9007199254740992n]), []);
    });

    it('keeps a time that the clocks of the process’s zone skip, and a moment in any zone', async () => {
      const zone = process.env.TZ;
      process.env.TZ = 'America/New_York';
      try {
        await database.execute(
          `CREATE TABLE zoned (id INT, seen ${database.dialect === 'postgres' ? 'TIMESTAMP' : 'DATETIME(3)'})`,
        );
        const moment = new Date('2024-07-01T00:30:00.250Z');
        await database.update('INSERT INTO zoned VALUES (1, ?), (2, ?)', [
          readTimestamp('2024-03-10 02:30:00'),
          moment,
        ]);
        const [skipped, other] = (await database.execute('SELECT seen FROM zoned ORDER BY id')).rows.flat();
        assert.deepEqual(
          [String(skipped), String(other), +other],
          ['2024-03-10 02:30:00.0', '2024-06-30 20:30:00.25', +moment],
        );
      } finally {
        if (zone === undefined) delete process.env.TZ;
        else process.env.TZ = zone;
      }
    });

    it('writes a whole number into text with no fraction, and takes no quoted ? for a parameter', async () => {
      await insert(database, 1, 7);
      assert.deepEqual(
        await database.query("SELECT label, '?' AS mark /* ? */ FROM item WHERE id = ? LIMIT ?", [1, 1]),
        [{ label: '7', mark: '?' }],
      );
    });

    it('fails with Spring’s exceptions, and goes on working', async () => {
      await insert(database, 1);
      await assert.rejects(insert(database, 1), { name: 'DuplicateKeyException' });
      await assert.rejects(database.execute('SELECT * FROM nowhere'), { name: 'BadSqlGrammarException' });
      await assert.rejects(insert(database, 2, { a: 1 }), { name: 'DataIntegrityViolationException' });
      await assert.rejects(database.update('INSERT INTO item VALUES (?, ?)', [3]));
      assert.deepEqual(await ids(), [1]);
    });

    it('hides a transaction’s rows until it commits', async () => {
      const session = await database.begin();
      await insert(session, 1);
      assert.deepEqual(await ids(), []);
      await session.commit();
      assert.deepEqual(await ids(), [1]);
      await assert.rejects(insert(session, 2), { name: 'IllegalTransactionStateException' });
    });

    it('keeps concurrent transactions and lone statements apart', async () => {
      const flow = (id) =>
        id % 3 === 0
          ? insert(database, id)
          : database.transaction(async (session) => {
              await insert(session, id);
              await new Promise(setImmediate);
              if (id % 3 === 1) throw new Error('undo');
            });
      const all = Array.from({ length: 30 }, (_, id) => id);
      await Promise.allSettled(all.map(flow));
      assert.deepEqual(
        await ids(),
        all.filter((id) => id % 3 !== 1),
      );
    });

    it('rolls back to a savepoint', async () => {
      await database.transaction(async (session) => {
        const first = await session.savepoint();
        await insert(session, 1);
        await session.rollbackTo(first);
        await insert(session, 2);
        const second = await session.savepoint();
        await assert.rejects(insert(session, 2));
        await session.rollbackTo(second);
        await insert(session, 3);
      });
      assert.deepEqual(await ids(), [2, 3]);
    });

    it('sees a column that is added under a statement in use', async () => {
      await insert(database, 1);
      const read = () => database.query('SELECT * FROM item WHERE id = ?', [1]);
      for (let use = 0; use < 3; use++) await read();
      await database.execute('ALTER TABLE item ADD extra INTEGER DEFAULT 5');
      assert.deepEqual(await read(), [{ id: 1, label: null, extra: 5 }]);
    });
  });
}

describe('MariaDB with snapshot isolation, its default from 11.6', () => {
  const server = mariadbDatabase();

  it('commits nothing more of a transaction that the server has given up', async function () {
    if ((await server.query("SHOW VARIABLES LIKE 'innodb_snapshot_isolation'")).length === 0) this.skip();
    const initSql = ['SET innodb_snapshot_isolation = ON'];
    const database = new Database(mysqlDriver(server.settings), new Link('', { info() {}, warn() {} }), { initSql });
    try {
      await database.execute('CREATE TABLE item (id INT PRIMARY KEY, n INT) SELECT 1 AS id, 0 AS n');
      const session = await database.begin({ isolation: 'REPEATABLE_READ' });
      await session.query('SELECT * FROM item');
      await database.update('UPDATE item SET n = 1');
      const { name } = await session.update('UPDATE item SET n = 2').catch((error) => error);
      await session.update('INSERT INTO item VALUES (2, 0)').catch(() => undefined);
      await session.rollback();
      assert.deepEqual(
        [await database.query('SELECT * FROM item'), name],
        [[{ id: 1, n: 1 }], 'CannotAcquireLockException'],
      );
    } finally {
      await database.close();
    }
  });
});
