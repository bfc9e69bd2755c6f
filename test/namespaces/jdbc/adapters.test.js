// What the cases recorded from Spring cannot show: the user's own modules, and mistakes.
import assert from 'node:assert/strict';
import { stringifyJson } from '../../../src/messaging/json.ts';
import { withLimit } from '../../../src/namespaces/jdbc/statement.ts';
import { Codec } from '../../../src/stores/serialization.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { column, EMBEDDED, failsWith, ITEMS } from './support.js';

const gateway = (attributes) =>
  `${EMBEDDED}\n<int-jdbc:outbound-gateway request-channel="in" data-source="dataSource" ${attributes}/>`;
const reply = async (xml, files, payload = 1) =>
  (await (await start(xml, { files: { ...ITEMS, ...files } })).request('in', payload)).payload;

describe('rows', () => {
  const first = () => reply(gateway(`query="select *, timestamp '2024-02-29 23:59:58.123456' as x from item"`));

  it('are plain objects to a handler, with keys in any case', async () => {
    const row = await first();
    assert.deepEqual(
      [row.id, row.Unit_Name, 'price' in row, row.other, +row.price],
      [1, 'anvil', true, undefined, 9.5],
    );
    row.status = 4;
    delete row.x;
    assert.equal(stringifyJson(row), '{"ID":1,"UNIT_NAME":"anvil","PRICE":9.50,"STATUS":4}');
    assert.equal(Object.freeze(row).ID, 1);
  });

  it('keep their nanoseconds, and their keys’ indifference to case, through a store', async () => {
    const schema = `CREATE TABLE t (seen TIMESTAMP, born DATE); INSERT INTO t VALUES ('2024-02-29 23:59:58.123456', '1999-12-31');`;
    const codec = new Codec({ types: [] });
    const row = codec.deserialize(
      codec.serialize(await reply(gateway('query="select * from t"'), { 'schema.sql': schema })),
    );
    assert.deepEqual([String(row.seen), String(row.born)], ['2024-02-29 23:59:58.123456', '1999-12-31']);
  });

  it('reach a mapper with their index and JDBC’s getters', async () => {
    const mapper = `export default async (row, index) =>
      [index, row.unit_name, row.getString(1), row.getDouble('price'), row.wasNull(), String(row.getBigDecimal('Price'))];`;
    assert.deepEqual(
      await reply(gateway('query="select * from item" max-rows-per-poll="0" row-mapper="mapper"'), {
        'mapper.js': mapper,
      }),
      [
        [0, 'anvil', '1', 9.5, false, '9.50'],
        [1, null, '2', 0, true, 'null'],
      ],
    );
  });

  it('fail a mapper that asks for a column which is not there', async () => {
    const files = { 'mapper.js': 'export const mapRow = (row) => row.getString("colour");' };
    await assert.rejects(
      reply(gateway('query="select * from item" row-mapper="mapper"'), files),
      failsWith('BadSqlGrammarException', /no column "colour"/),
    );
  });

  it('fill the fields and setters of a class', async () => {
    const xml = `${gateway('query="select * from item" row-mapper="mapper"')}
      <bean id="mapper" class="org.springframework.jdbc.core.BeanPropertyRowMapper" c:mappedClass="com.acme.Item"/>`;
    const files = { 'Item.js': 'export class Item { unitName; price = 0; setId(id) { this.key = `#${id}`; } }' };
    const item = await reply(xml, files);
    assert.deepEqual([item.constructor.name, { ...item }], ['Item', { unitName: 'anvil', price: 9.5, key: '#1' }]);
  });
});

describe('parameters', () => {
  const names = async (xml, files, payload) => {
    const flow = await start(xml, { files: { ...ITEMS, ...files } });
    await flow.send('in', payload);
    return column(flow, 'select unit_name from item where id > 2 order by id');
  };
  const adapter = (sql, attributes = '') =>
    `${EMBEDDED}<int-jdbc:outbound-channel-adapter channel="in" data-source="dataSource" query="insert into item (id, unit_name) values (${sql})" ${attributes}/>`;

  it('come from getters, paths and keys with dashes', async () => {
    const payload = new (class {
      'the parts' = [{ 'unit-name': 'bell' }];
      getId() {
        return 3;
      }
    })();
    assert.deepEqual(await names(adapter(":payload.id, :payload['the parts'][0][unit-name]"), {}, payload), ['bell']);
  });

  it('come from a setter, for each item of a batch', async () => {
    const setter = `export function setValues(statement, { payload }) {
      statement.setInt(1, payload); payload > 3 ? statement.setNull(2, 12) : statement.setString(2, 'bell'); }`;
    assert.deepEqual(
      await names(adapter('?, ?', 'prepared-statement-setter="setter"'), { 'setter.js': setter }, [3, 4]),
      ['bell', null],
    );
  });

  it('come from a factory of the user’s', async () => {
    const files = { 'factory.js': 'export default async ({ payload }) => ({ id: 3, name: payload.repeat(2) });' };
    assert.deepEqual(await names(adapter(':id, :{name}', 'sql-parameter-source-factory="factory"'), files, 'ab'), [
      'abab',
    ]);
  });

  it('come from a setter and a factory on a gateway', async () => {
    const files = {
      'setter.js': 'export default (statement) => statement.setInt(1, 2);',
      'factory.js': 'export default () => ({ id: 1 });',
    };
    assert.deepEqual(
      await reply(
        gateway('update="delete from item where id &lt;= ?" request-prepared-statement-setter="setter"'),
        files,
      ),
      { UPDATED: 2 },
    );
    assert.deepEqual(
      await reply(
        gateway('update="delete from item where id &lt;= :id" request-sql-parameter-source-factory="factory"'),
        files,
      ),
      { UPDATED: 1 },
    );
  });

  it('come from the rows through a factory, and from a map for the query', async () => {
    const flow = await start(
      `${EMBEDDED}<int:channel id="out"><int:queue/></int:channel>
      <bean id="wanted" class="org.springframework.jdbc.core.namedparam.MapSqlParameterSource"><constructor-arg><map><entry key="s" value="0"/></map></constructor-arg></bean>
      <int-jdbc:inbound-channel-adapter channel="out" jdbc-operations="jdbc" max-rows-per-poll="1" select-sql-parameter-source="wanted" update-sql-parameter-source-factory="factory">
        <int-jdbc:query>select id from item where status = :s</int-jdbc:query>
        <int-jdbc:update>update item set status = :next where id = :id</int-jdbc:update>
        <int:poller fixed-delay="5"/>
      </int-jdbc:inbound-channel-adapter>`,
      { files: { ...ITEMS, 'factory.js': 'export default ([{ id }]) => ({ id, next: id * 10 });' } },
    );
    await flow.idle();
    assert.deepEqual(await column(flow, 'select status from item order by id'), [10, 20]);
  });

  it('refuse a value that has no SQL type, and more values than the database takes', async () => {
    await assert.rejects(names(adapter('3, :payload'), {}, { a: 1 }), /a map cannot be the value of a parameter/);
    const many = Array.from({ length: 40_000 }, (_, index) => index);
    await assert.rejects(
      reply(gateway('query="select 1 from item where id in (:payload)"'), {}, many),
      /40000 parameters, and this database takes 32766/,
    );
  });

  it('are left out of the text of a failure', async () => {
    const error = await names(adapter('1, :payload'), {}, 'a secret').catch((thrown) => thrown);
    assert.match(
      error.message,
      /UNIQUE constraint failed: ITEM.ID; SQL \[INSERT INTO ITEM \(ID, UNIT_NAME\) VALUES \(1, \?\)\]/,
    );
  });

  it('log the generated keys of an adapter', async () => {
    const flow = await start(adapter('3, :payload', 'keys-generated="true"'), { files: ITEMS });
    await flow.send('in', 'bell');
    assert.deepEqual(flow.logs.find(({ keys }) => keys).keys, [{ ID: 3 }]);
  });
});

describe('max-rows', () => {
  for (const [sql, expected] of Object.entries({
    'select * from t;': 'select * from t LIMIT 5',
    'select * from t -- all': 'select * from t LIMIT 5',
    'select * from t for update skip locked': 'select * from t LIMIT 5 for update skip locked',
    "select (select 1 limit 1), 'limit' from t": "select (select 1 limit 1), 'limit' from t LIMIT 5",
    'select * from t limit 9': 'select * from t limit 9',
    'with old as (select 1) delete from t returning *': 'with old as (select 1) delete from t returning *',
  })) {
    it(`has the database stop early: ${sql}`, () =>
      assert.equal(withLimit(sql, 5, 'postgres').replace(/\s+/g, ' ').trim(), expected));
  }
});

describe('JdbcTemplate', () => {
  it('runs a batch as one, and limits rows', async () => {
    const xml = `${EMBEDDED}<bean id="few" class="org.springframework.jdbc.core.JdbcTemplate" p:dataSource-ref="dataSource" p:maxRows="3"/>
      <bean id="named" class="org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate" c:dataSource-ref="few"/>`;
    const flow = await start(xml, { files: ITEMS });
    const [few, named] = [await flow.bean('few'), await flow.bean('named')];
    assert.deepEqual(await few.batchUpdate('insert into item (id) values (?)', [[3], [4]]), [1, 1]);
    await assert.rejects(named.batchUpdate('insert into item (id) values (:id)', [{ id: 5 }, { id: 1 }]), {
      name: 'DuplicateKeyException',
    });
    assert.deepEqual(await named.queryForList('select id from item order by id desc', String), ['4', '3', '2']);
  });

  it('fails with exceptions that a router knows by Spring’s names', async () => {
    const flow = await start(
      `${EMBEDDED}<int:channel id="out"><int:queue/></int:channel>
      <int:exception-type-router input-channel="in">
        <int:mapping exception-type="org.springframework.dao.DataIntegrityViolationException" channel="out"/>
      </int:exception-type-router>`,
      { files: ITEMS },
    );
    await flow.send(
      'in',
      await (await flow.bean('jdbc')).update('insert into item (id) values (1)').catch((error) => error),
    );
    assert.equal(flow.payloads('out')[0].cause.SQLState, '23505');
  });
});

describe('mistakes in JDBC endpoints', () => {
  for (const [attributes, code, text] of [
    ['', 'SI2005', /needs "query" or "update"/],
    ['update="x" max-rows="2"', 'SI2005', /"max-rows" needs "query"/],
    ['query="x" jdbc-operations="jdbc"', 'SI2006', /has both/],
  ]) {
    it(`a gateway with ${attributes || 'nothing'}`, async () => {
      const found = await mistake(gateway(attributes), { files: ITEMS });
      assert.equal(found.code, code);
      assert.match(found.message, text);
    });
  }

  it('warns of a parameter in quotes, and of a limit on a query that deletes', async () => {
    const found = await diagnostics(
      gateway(`query="delete from item where unit_name = ':payload' returning *" max-rows="2"`),
      { files: ITEMS },
    );
    assert.deepEqual(
      found
        .map(({ code }) => code)
        .filter((code) => code > 'SI55')
        .sort(),
      ['SI5502', 'SI5503'],
    );
  });

  it('says that SQLite has no procedures', async () => {
    const xml = `${EMBEDDED}\n<int-jdbc:stored-proc-outbound-channel-adapter channel="in" data-source="dataSource" stored-procedure-name="p"/>`;
    const { code, line } = await mistake(xml, { files: ITEMS });
    assert.deepEqual([code, line], ['SI2502', 3]);
  });
});
