// Beyond the cases recorded from Spring.
import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { postgresDatabase } from '../../support/servers/postgres.js';
import { failsWith } from './support.js';

describe('stored procedures on PostgreSQL', () => {
  const server = postgresDatabase();
  before(() =>
    server.query(`
      CREATE SCHEMA till; CREATE TABLE waiting (n INT); INSERT INTO waiting VALUES (1), (2);
      CREATE PROCEDURE till.tax(INOUT amount NUMERIC, rate NUMERIC, OUT tax NUMERIC) AS $$ BEGIN tax := amount * rate; amount := amount + tax; END $$ LANGUAGE plpgsql;
      CREATE FUNCTION greet(first_name TEXT, mark TEXT DEFAULT '!', times INT DEFAULT 1) RETURNS TEXT AS 'SELECT repeat(first_name || mark, times)' LANGUAGE sql;
      CREATE FUNCTION size(a INT) RETURNS INT AS 'SELECT 1' LANGUAGE sql;
      CREATE FUNCTION size(a INT, b INT) RETURNS INT AS 'SELECT 2' LANGUAGE sql;
      CREATE PROCEDURE size(c BIGINT, OUT n INT) AS 'SELECT 3' LANGUAGE sql;
      CREATE FUNCTION nothing() RETURNS INT AS 'SELECT NULL::int' LANGUAGE sql;
      CREATE FUNCTION take() RETURNS TABLE (n INT) AS 'DELETE FROM waiting RETURNING n' LANGUAGE sql;`),
  );
  const calling = async (attributes, children = '', files = {}) => {
    const flow = await start(
      `${server.bean()}<int-jdbc:stored-proc-outbound-gateway request-channel="in" data-source="dataSource" ${attributes}>${children}</int-jdbc:stored-proc-outbound-gateway>`,
      { files },
    );
    return async (payload, headers) => (await flow.request('in', payload, headers)).payload;
  };

  it('calls a procedure in a schema, with a scale and a converter of the result', async () => {
    const call = await calling(
      'stored-procedure-name="TILL.TAX"',
      `<int-jdbc:sql-parameter-definition name="amount" direction="INOUT" type="DECIMAL" scale="1"/>
      <int-jdbc:sql-parameter-definition name="Tax" direction="OUT" return-type="shown"/>`,
      { 'shown.js': 'export const getTypeValue = (value) => `€${value}`;' },
    );
    const { amount, Tax } = await call({ amount: '9.96', rate: 0.2 });
    assert.deepEqual([String(amount), Tax], ['12.00', '€2.00']);
  });

  it('leaves out what has a default, and finds first_name as firstName', async () => {
    const call = await calling('stored-procedure-name="greet" expect-single-result="true"');
    assert.deepEqual([await call({ firstName: 'a' }), await call({ first_name: 'b', times: 2 })], ['a!', 'b!b!']);
  });

  it('chooses among routines of one name by kind and by parameters', async () => {
    const call = await calling(
      'stored-procedure-name="size" is-function="true" expect-single-result="true" jdbc-call-operations-cache-size="0"',
    );
    assert.deepEqual([await call({ a: 0, c: 0 }), await call({ a: 0, b: 0 })], [1, 2]);
    assert.deepEqual(await (await calling('stored-procedure-name="size"'))({ a: 0, c: 0 }), { n: 3 });
  });

  it('gives a factory the message, or an expression the payload, as it is told', async () => {
    const files = { 'factory.js': 'export default ({ headers }) => ({ first_name: headers.who });' };
    const common = 'stored-procedure-name="greet" expect-single-result="true" use-payload-as-parameter-source';
    assert.equal(
      await (
        await calling(`${common}="false" sql-parameter-source-factory="factory"`, '', files)
      )('', { who: 'c' }),
      'c!',
    );
    assert.equal(
      await (
        await calling(`${common}="true"`, '<int-jdbc:parameter name="first_name" expression="toUpperCase()"/>')
      )('d'),
      'D!',
    );
  });

  it('only looks up a name that comes from a message', async () => {
    const call = await calling('stored-procedure-name-expression="payload"');
    await assert.rejects(
      call('nothing(); DROP TABLE waiting; --'),
      failsWith('InvalidDataAccessApiUsageException', /no procedure or function named/),
    );
  });

  it('needs a reply where it expects a single result', async () => {
    await assert.rejects((await calling('stored-procedure-name="nothing" expect-single-result="true"'))(''), {
      name: 'ReplyRequiredException',
    });
  });

  it('polls a function until it gives no rows', async () => {
    const flow = await start(
      `${server.bean()}<int:channel id="out"><int:queue/></int:channel>
      <int-jdbc:stored-proc-inbound-channel-adapter channel="out" data-source="dataSource" stored-procedure-name="take" expect-single-result="true">
        <int:poller fixed-delay="10"/><int-jdbc:returning-resultset name="rows" row-mapper="com.acme.Tenfold"/>
      </int-jdbc:stored-proc-inbound-channel-adapter>`,
      { files: { 'Tenfold.js': 'export class Tenfold { mapRow({ n }) { return n * 10; } }' } },
    );
    await flow.idle();
    assert.deepEqual(flow.payloads('out').slice(0, 2), [[10, 20], []]);
  });
});
