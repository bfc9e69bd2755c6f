import assert from 'node:assert/strict';
import path from 'node:path';
import { diagnostics, mistake, start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';
import { column, dataSource, EMBEDDED, TEMPLATE } from './support.js';

const after = async (script, sql, xml = EMBEDDED) => column(await start(xml, { files: { 'schema.sql': script } }), sql);
const withScript = (attributes) => EMBEDDED.replace('location=', `${attributes} location=`);

describe('an embedded database', () => {
  for (const [columns, first] of [
    ['id INT AUTO_INCREMENT PRIMARY KEY, n INT', 1],
    ['id IDENTITY, n INT', 1],
    ['id BIGINT NOT NULL IDENTITY(5, 1), n INT, CONSTRAINT pk PRIMARY KEY (id)', 5],
    ['id INTEGER NOT NULL GENERATED ALWAYS AS IDENTITY (START WITH 100, INCREMENT BY 1), n INT PRIMARY KEY', 100],
    ['"ID" BIGSERIAL, -- a comment, with a comma\n n INT', 1],
  ]) {
    it(`numbers the rows of (${columns})`, async () => {
      const script = `CREATE MEMORY TABLE PUBLIC.t (${columns}); INSERT INTO t (n) VALUES (7), (8); DELETE FROM t WHERE n = 8; INSERT INTO t (n) VALUES (9);`;
      assert.deepEqual(await after(script, 'select id from t order by id'), [first, first + 2]);
    });
  }

  it('understands common types, defaults and statements', async () => {
    const flow = await start(EMBEDDED, {
      files: {
        'schema.sql': `DROP TABLE t IF EXISTS CASCADE;
          CREATE TABLE t (id UUID DEFAULT RANDOM_UUID() PRIMARY KEY, made TIMESTAMP(3) WITH TIME ZONE DEFAULT NOW(), note CLOB(1M), tag VARCHAR_IGNORECASE(5),
            size ENUM('S', 'L'), ok BOOLEAN, n INT, raw VARCHAR(4) FOR BIT DATA);
          ALTER TABLE t ADD CONSTRAINT one_n UNIQUE (n); COMMENT ON TABLE t IS 'x';
          INSERT INTO t (n) VALUES (1); TRUNCATE TABLE t;
          INSERT INTO t (tag, size, ok, n) VALUES ('Ab', 'S', 'true', 1.6); COMMIT;`,
      },
    });
    const jdbc = await flow.bean('jdbc');
    const row = await jdbc.queryForMap(
      "select t.*, nvl(note, 'none') as shown from t where tag = 'aB' and made <= current_timestamp",
    );
    assert.match(row.id, /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-a[\da-f]{3}-[\da-f]{12}$/);
    assert.deepEqual([row.made instanceof Date, row.ok, row.n, row.shown], [true, true, 2, 'none']);
    assert.equal(await jdbc.queryForObject('select count(*) from t where made = ?', row.made), 1);
    assert.equal(await jdbc.queryForObject('select 1 from dual'), 1);
    await assert.rejects(jdbc.update("insert into t (size) values ('M')"), { name: 'DataIntegrityViolationException' });
    await assert.rejects(jdbc.update('insert into t (n) values (2)'), { name: 'DuplicateKeyException' });
  });

  it('is one database for one name, unless the name is generated', async () => {
    const flow = await start(
      `${EMBEDDED}<jdbc:embedded-database id="same" database-name="dataSource"/><jdbc:embedded-database id="other" database-name="dataSource" generate-name="true"/>`,
      { files: { 'schema.sql': 'CREATE TABLE t (n INT);' } },
    );
    assert.deepEqual(await (await flow.bean('same')).query('select * from t'), []);
    await assert.rejects((await flow.bean('other')).query('select * from t'), /no such table/);
  });

  it('keeps its rows across a reload, runs a new script, and warns of a changed one', async () => {
    const flow = await startReloadable(EMBEDDED, { files: { 'schema.sql': 'CREATE TABLE t (n INT);' } });
    await (await flow.bean('jdbc')).update('insert into t values (1)');
    const files = { 'schema.sql': 'CREATE TABLE t (n BIGINT);', 'more.sql': 'INSERT INTO t VALUES (2);' };
    await flow.reload(
      `${EMBEDDED}<jdbc:initialize-database><jdbc:script location="more.sql"/></jdbc:initialize-database>`,
      files,
    );
    await flow.settled();
    assert.deepEqual(await column(flow, 'select n from t'), [1, 2]);
    assert.match(flow.logs.find(({ level }) => level === 'warn').text, /schema.sql has changed/);
  });
});

describe('an SQL script', () => {
  const TEXT = "CREATE TABLE t (s VARCHAR(9));\r\nINSERT INTO t VALUES ('Größe €');\r\n";
  const cp1252 = Buffer.from(TEXT.replace('€', '\x80'), 'latin1');

  for (const [name, bytes, attributes = ''] of [
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16 with a mark, whatever is declared', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), 'encoding="UTF-8"'],
    ['UTF-16BE with no mark', Buffer.from(TEXT, 'utf16le').swap16()],
    ['a declared code page', Buffer.from(TEXT.replace('€', '\xa4'), 'latin1'), 'encoding="ISO-8859-15"'],
    ['windows-1252', cp1252],
    ['old line ends, and ^Z', `-- first\r${TEXT.replaceAll('\n', '')}\x1a`],
  ]) {
    it(`may be in ${name}`, async () =>
      assert.deepEqual(await after(bytes, 'select s from t', withScript(attributes)), ['Größe €']));
  }

  it('gets a warning if its encoding is guessed, and an error if it is not in the declared one', async () => {
    const files = { 'schema.sql': cp1252 };
    assert.ok((await diagnostics(EMBEDDED, { files })).some(({ code }) => code === 'SI5500'));
    const { code, file, line } = await mistake(withScript('encoding="UTF-8"'), { files });
    assert.deepEqual([code, path.basename(file), line], ['SI1002', 'schema.sql', 2]);
  });

  for (const [name, script, attributes = ''] of [
    [
      'semicolons in quotes and comments',
      "CREATE TABLE t (s VARCHAR); /* a; b */ -- it's;\n;; INSERT INTO t VALUES ('a;b') -- end",
    ],
    ['no-break spaces', "CREATE\u00a0TABLE t (s VARCHAR);\u00a0INSERT INTO\u00a0t VALUES ('a;b');"],
    ['no separator', "CREATE TABLE t (\n s VARCHAR\n)\nINSERT INTO t\nVALUES ('a;b')"],
    ['a separator of its own', "CREATE TABLE t (s VARCHAR)@@INSERT INTO t VALUES ('a;b')@@", 'separator="@@"'],
    [
      'a trigger',
      "CREATE TABLE t (s VARCHAR); CREATE TRIGGER r AFTER INSERT ON t BEGIN SELECT 1; UPDATE t SET s = 'a;b'; END; INSERT INTO t VALUES ('');",
    ],
  ]) {
    it(`is cut into statements with ${name}`, async () =>
      assert.deepEqual(await after(script, 'select s from t', withScript(attributes)), ['a;b']));
  }

  it('fails at the line of the statement', async () => {
    const { code, file, line, column, message } = await mistake(EMBEDDED, {
      files: { 'schema.sql': 'CREATE TABLE t (n INT);\n-- next\n  CREATE SEQUENCE s;' },
    });
    assert.deepEqual([code, path.basename(file), line, column], ['SI2501', 'schema.sql', 3, 3]);
    assert.match(message, /SQLite, which has no CREATE SEQUENCE/);
  });

  it('must exist, unless it is one of Spring’s for its stores', async () => {
    assert.equal((await mistake(EMBEDDED)).code, 'SI1007');
    const flow = await start(
      EMBEDDED.replace('schema.sql', 'classpath:org/springframework/integration/jdbc/schema-h2.sql'),
    );
    assert.deepEqual(await column(flow, 'select name from sqlite_schema'), []);
  });
});

describe('initialize-database', () => {
  const initializer = (attributes, scripts = '<jdbc:script location="*.sql"/>', url = 'jdbc:sqlite::memory:') =>
    `${dataSource(url)}${TEMPLATE}<jdbc:initialize-database ${attributes}>${scripts}</jdbc:initialize-database>`;
  const files = { '1.sql': 'DROP TABLE t; CREATE TABLE t (n INT);', '2.sql': 'INSERT INTO t VALUES (1);' };

  it('runs scripts in the order of their names, and ignores the failures that it is told to', async () => {
    assert.equal((await mistake(initializer(''), { files })).code, 'SI2501');
    assert.deepEqual(
      await column(await start(initializer('ignore-failures="DROPS"'), { files }), 'select n from t'),
      [1],
    );
    const more = { ...files, '0.sql': 'nonsense;' };
    assert.equal((await mistake(initializer('ignore-failures="DROPS"'), { files: more })).code, 'SI2501');
    assert.deepEqual(
      await column(await start(initializer('ignore-failures="ALL"'), { files: more }), 'select n from t'),
      [1],
    );
  });

  it('does nothing when it is not enabled, or in a second worker', async () => {
    for (const [attributes, worker] of [['enabled="false"'], ['', 2]])
      assert.deepEqual(
        await column(await start(initializer(attributes), { files, worker }), 'select name from sqlite_schema'),
        [],
      );
  });

  it('runs a DESTROY script at the stop, and not at a reload', async () => {
    const url = `jdbc:sqlite:${path.join(folderWith(), 'a.db')}`;
    const xml = initializer(
      'separator="|"',
      '<jdbc:script location="a.sql"/><jdbc:script location="z.sql" execution="DESTROY"/>',
      url,
    );
    const flow = await startReloadable(xml, {
      files: { 'a.sql': 'CREATE TABLE t (n INT)|', 'z.sql': 'INSERT INTO t VALUES (1)|' },
    });
    await flow.reload(`${xml}<int:channel id="new"/>`);
    await flow.settled();
    await flow.versions.stop(0);
    assert.deepEqual(await column(await start(dataSource(url) + TEMPLATE), 'select n from t'), [1]);
  });
});
