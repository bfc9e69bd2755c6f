import assert from 'node:assert/strict';
import path from 'node:path';
import { flow } from '../../src/flow/index.ts';
import { message } from '../../src/index.ts';
import { flowTests, testContext } from '../../src/testing/index.ts';
import { beans, folderWith } from '../support/files.js';

const SHOP = `
  <int-http:inbound-gateway path="/orders" request-channel="orders" error-channel="failures"/>
  <int-http:outbound-gateway id="warehouse" request-channel="orders" url="http://127.0.0.1:1/"/>
  <int:transformer input-channel="failures" expression="'sorry'"/>
  <int:delayer id="wait" input-channel="later" default-delay="60000" output-channel="due"/>
  <int:service-activator input-channel="due" ref="mailer" method="send" output-channel="sent"/>
  <int-stream:stdout-channel-adapter id="sent"/>
  <int:inbound-channel-adapter channel="due" expression="'polled'"><int:poller fixed-delay="1"/></int:inbound-channel-adapter>`;

const payloads = (messages) => messages.map(({ payload }) => payload);

describe('si-run/testing', () => {
  const folder = folderWith({
    'shop.xml': beans(SHOP),
    'mailer.js': `export function send() { throw new Error('no mail server'); }`,
  });
  const opened = [];
  const open = async (options, sources = path.join(folder, 'shop.xml')) => {
    opened.push(await testContext(sources, options));
    return opened.at(-1);
  };
  afterEach(() => Promise.allSettled(opened.splice(0).map((each) => each.stop())));

  it('calls a stand-in as a handler, and lets it take time on the clock', async () => {
    const warehouse = (item, { headers }) => context.sleep(3_600_000).then(() => `${item} for ${headers.user}`);
    const context = await open({ replace: { warehouse } });
    assert.equal((await context.request('orders', message('vase', { user: 'ada' }))).payload, 'vase for ada');
    await context.stop();
  });

  it('replaces a method, moves the clock, and starts no source', async () => {
    const context = await open({ replace: { 'mailer.send': (text) => `mailed ${text}`, sent: 'real' } });
    await context.send('later', 'a');
    await context.advance(59_999);
    assert.deepEqual(context.received('sent'), []);
    await context.advance(1);
    assert.deepEqual([payloads(context.received('sent')), context.received('sent')], [['mailed a'], []]);
    assert.deepEqual(context.output, ['mailed a']);
    assert.equal((await context.bean('mailer')).send('b'), 'mailed b');
  });

  it('calls as an inbound endpoint, whose handled failure the test has to see', async () => {
    const context = await open({ replace: { warehouse: () => Promise.reject(new Error('down')) } });
    assert.equal((await context.call('/orders', 'vase')).payload, 'sorry');
    assert.match(context.failures().join(), /down/);
    assert.deepEqual(context.failures(), []);
    await assert.rejects(context.request('orders', 'vase'), /down/);
    await context.stop();
  });

  it('fails at the end for a failure that the test has not seen', async () => {
    const context = await open();
    await context.send('later', 'a');
    await context.advance(120_000);
    await assert.rejects(context[Symbol.asyncDispose](), /did not ask for failures[^]*no mail server/);
  });

  it('lets no message out by oversight, even if the flow handles the failure', async () => {
    const context = await open();
    await assert.rejects(context.call('/orders', 'vase'), /"warehouse".*would leave this process/);
    await context.stop();
  });

  it('reports a misspelt name', async () => {
    await assert.rejects(open({ replace: { warehose: () => 1 } }), /test-context\.test\.js:.*SI6005[^]*"warehouse"/);
    await assert.rejects(open({ replace: { warehouse: { reply: 1 } } }), /has to be a function/);
    const context = await open();
    assert.throws(() => context.received('snet'), /Did you mean "sent"/);
    await assert.rejects(context.send('latr', 1), /no channel named "latr"/);
  });

  it('takes a flow, and starts the clock where it is told', async () => {
    const clock = flow('in').via('int:transformer', { expression: 'T(System).currentTimeMillis()' });
    const context = await open({ now: new Date(5000) }, [clock, flow('void').handle(() => null)]);
    assert.equal((await context.request('in', 1)).payload, 5000);
    await assert.rejects(context.request('void', 1), /"void" gave no reply/);
  });

  it('gives the tests of a YAML file, whose context may be a flows file', async () => {
    const test = (name, reply) =>
      `  - { name: ${name}, steps: [{ send: in, payload: 2, reply: { payload: ${reply} } }] }\n`;
    const files = {
      'flows.ts': `import { flow } from 'si-run/flow'; export default flow<number>('in').transform((n) => n * 2);`,
      'flows.test.yaml': `context: flows.ts\ntests:\n${test('right', 4)}${test('wrong', 5)}`,
    };
    const [right, wrong] = flowTests(path.join(folderWith(files), 'flows.test.yaml'));
    assert.deepEqual([right.name, await right.run()], ['right', undefined]);
    await assert.rejects(wrong.run(), /flows\.test\.yaml:4:\d+: the reply differs/);
  });
});
