import assert from 'node:assert/strict';
import path from 'node:path';
import { startOperated } from '../support/admin.js';
import { folderWith } from '../support/files.js';
import { eventually } from '../support/http.js';

const pick = (object, ...names) => Object.fromEntries(names.map((name) => [name, object[name]]));
const counts = (live) => pick(live, 'count', 'active', 'failed', 'errors');

const PRICING = `
  <int:filter input-channel="in" output-channel="valid" expression="payload >= 0"/>
  <int:chain id="pricing" input-channel="valid">
    <int:transformer expression="100 / payload"/>
    <int:transformer id="label" expression="'price ' + payload"/>
  </int:chain>`;

const QUEUED = `
  <int:channel id="orders"><int:queue capacity="10"/></int:channel>
  <int:service-activator id="worker" input-channel="orders" ref="probe" method="note" auto-startup="false">
    <int:poller fixed-delay="5"/>
  </int:service-activator>`;

describe('the admin API', () => {
  it('gives the flow, with ids for what has no name', async () => {
    const { admin } = await startOperated(PRICING);
    const { version, nodes, edges } = await admin.get('/api/flow');
    assert.equal(version, 1);
    assert.deepEqual(nodes.map(({ id }) => id).sort(), ['filter@in', 'in', 'pricing', 'valid']);
    assert.deepEqual(
      nodes.find(({ id }) => id === 'pricing').steps.map(({ id }) => id),
      ['pricing/transformer', 'pricing/label'],
    );
    assert.deepEqual(edges.map(({ from, to }) => `${from} ${to}`).sort(), [
      'filter@in valid',
      'in filter@in',
      'valid pricing',
    ]);
  });

  it('sends a test message, and says how it ended', async () => {
    const { admin } = await startOperated(PRICING);
    const send = (payload) => admin.post('/api/nodes/in/send', { payload, headers: { region: 'north' } });
    const { outcome, reply } = await send(4);
    assert.deepEqual([outcome, reply.payload, reply.headers], ['replied', 'price 25', { region: 'north' }]);
    assert.equal((await send(-1)).outcome, 'sent');
    assert.match((await send(0)).error, /^transformer \(.*context.xml:\d+:\d+\) failed: .*zero/);
  });

  it('counts a failure on its whole path, and shows it where it arose', async () => {
    const { admin, request } = await startOperated(PRICING);
    await request('in', 4);
    await assert.rejects(request('in', 0, { apiKey: 'hunter2' }));
    const { nodes } = await admin.get('/api/live');
    assert.deepEqual(counts(nodes.in), { count: 2, active: 0, failed: 1, errors: 0 });
    assert.deepEqual(counts(nodes['pricing/transformer']), { count: 2, active: 0, failed: 1, errors: 1 });
    assert.deepEqual(counts(nodes['pricing/label']), { count: 1, active: 0, failed: 0, errors: 0 });
    const [{ name, message }] = (await admin.get('/api/nodes/pricing%2Ftransformer')).errors;
    assert.deepEqual([name, message.payload, message.headers.apiKey], ['ArithmeticException', '0', '******']);
    assert.deepEqual((await admin.get('/api/nodes/pricing')).errors, []);
  });

  it('outlives a circle of channels that overflows the stack', async () => {
    const { admin } = await startOperated('<int:router id="again" input-channel="in" expression="payload"/>');
    assert.match((await admin.post('/api/nodes/in/send', { payload: 'in' })).error, /call stack/);
    const { nodes } = await admin.get('/api/live');
    assert.deepEqual([nodes.in.active, nodes.again.active], [0, 0]);
  });

  it('shows a message that is under way', async () => {
    const flow = await startOperated(
      '<int:service-activator id="slow" input-channel="in" output-channel="nullChannel" ref="probe" method="hold"/>',
    );
    assert.equal((await flow.admin.post('/api/nodes/in/send', { payload: 'a', timeout: 0 })).outcome, 'pending');
    assert.equal((await flow.admin.get('/api/live')).nodes.slow.active, 1);
    await flow.release('a');
    assert.deepEqual(counts((await flow.admin.get('/api/live')).nodes.slow), {
      count: 1,
      active: 0,
      failed: 0,
      errors: 0,
    });
  });

  it('shows a node’s XML and settings, with no secret', async () => {
    const { admin } = await startOperated(
      `<int:header-enricher id="sign" input-channel="in" output-channel="\${out:nullChannel}">
         <int:header name="Authorization" value="Bearer hunter2"/>
         <int:header name="apiKey" expression="'hunter4'"/>
         <int:header name="pin" value="\${door.secret:hunter5}"/>
         <int:header name="account" value="\${login}"/>
       </int:header-enricher>
       <int:bridge input-channel="other"/>`,
      { defines: { login: 'ada/${db.password}', 'db.password': 'hunter3' } },
    );
    const detail = await admin.get('/api/nodes/sign');
    assert.doesNotMatch(JSON.stringify(detail), /hunter/);
    assert.match(detail.xml, /^<int:header-enricher id="sign"[^]*"\$\{login\}"\/>\s*<\/int:header-enricher>$/);
    assert.match(detail.file, /context.xml$/);
    assert.deepEqual(detail.offers, ['start', 'stop']);
    const setting = (wanted) =>
      pick(
        detail.settings.find(({ name }) => name === wanted),
        'value',
        'from',
      );
    assert.deepEqual(setting('output-channel'), { value: 'nullChannel', from: 'placeholder' });
    assert.deepEqual(setting('send-timeout'), { value: '30000', from: 'default' });
    assert.deepEqual(pick(await admin.get('/api/nodes/in'), 'xml', 'offers'), { xml: undefined, offers: ['send'] });
  });

  it('browses a queue, and starts and stops its consumer', async () => {
    const { admin, send, noted } = await startOperated(QUEUED);
    for (const payload of ['a', { password: 'hunter2', n: 2n ** 60n }, Buffer.from([255, 0])])
      await send('orders', payload);
    const { total, items } = await admin.get('/api/nodes/orders/messages?offset=1');
    assert.equal(total, 3);
    assert.deepEqual(
      items.map(({ message }) => [message.type, message.payload]),
      [
        ['map', '{"password":"******","n":1152921504606846976}'],
        ['bytes', 'ff00'],
      ],
    );
    const before = (await admin.get('/api/live')).nodes;
    assert.deepEqual([before.orders.waiting, before.orders.capacity, before.worker.running], [3, 10, false]);
    assert.deepEqual(await admin.post('/api/nodes/worker/start'), { running: true });
    await noted(3);
    assert.deepEqual(await admin.post('/api/nodes/worker/stop'), { running: false });
    assert.deepEqual((await admin.get('/api/queues')).queues, [
      { id: 'orders', kind: 'queue', waiting: 0, capacity: 10 },
    ]);
  });

  it('cuts a large or circular payload short', async () => {
    const { admin, send } = await startOperated(QUEUED);
    const circle = { items: Array.from({ length: 100_000 }, (_, index) => index) };
    circle.items.unshift(circle);
    await send('orders', circle);
    const [{ message }] = (await admin.get('/api/nodes/orders/messages')).items;
    assert.deepEqual([message.truncated, message.payload.length], [true, 4000]);
  });

  for (const durable of [false, true]) {
    it(`lists open groups with their missing parts, and delayed messages${durable ? ', in a store' : ''}`, async () => {
      const { admin, send } = await startOperated(
        `<int:aggregator id="join" input-channel="parts" output-channel="nullChannel"/>
         <int:delayer id="wait" input-channel="later" output-channel="nullChannel" default-delay="600000"/>`,
        { durable },
      );
      for (const part of [1, 3])
        await send('parts', `p${part}`, { correlationId: 'o-7', sequenceNumber: part, sequenceSize: 4 });
      await send('later', 'soon');
      const { total, items } = await admin.get('/api/nodes/join/groups');
      assert.equal(total, 1);
      assert.deepEqual(pick(items[0], 'id', 'size', 'expected', 'missing'), {
        id: 'o-7',
        size: 2,
        expected: 4,
        missing: [2, 4],
      });
      assert.deepEqual(
        items[0].messages.map(({ payload }) => payload),
        ['p1', 'p3'],
      );
      const [delayed] = (await admin.get('/api/nodes/wait/messages')).items;
      assert.ok(delayed.message.payload === 'soon' && delayed.due >= delayed.message.timestamp + 600_000);
      const { queues } = await admin.get('/api/queues');
      assert.deepEqual(
        queues.map(({ id, kind, waiting, groups, persistent = false, oldest }) => [
          id,
          kind,
          waiting,
          groups,
          persistent,
          typeof oldest,
        ]),
        [
          ['join', 'groups', 2, 1, durable, 'number'],
          ['wait', 'delayer', 1, undefined, durable, 'number'],
        ],
      );
    });
  }

  it('lists, shows, replays and deletes dead letters', async () => {
    const dividing = (by) => `
      <int:channel id="orders"><int:queue/></int:channel>
      <int:chain input-channel="orders">
        <int:poller fixed-delay="5"/>
        <int:transformer expression="payload / ${by}"/>
        <int:service-activator ref="probe" method="note"/>
      </int:chain>`;
    const dataDir = path.join(folderWith(), 'data');
    const { admin, send, reload, noted } = await startOperated(dividing(0), { durable: true, dataDir, maxAttempts: 1 });
    for (const payload of [10, 20]) await send('orders', payload);
    await eventually(async () => (await admin.get('/api/dead-letters')).total === 2);
    const { items } = await admin.get('/api/dead-letters?queue=orders');
    const [ten, twenty] = ['10', '20'].map((payload) => items.find(({ message }) => message.payload === payload));
    assert.deepEqual(pick(ten, 'store', 'queue', 'failures'), { store: 'durable', queue: 'orders', failures: 1 });
    assert.match((await admin.get(`/api/dead-letters/durable/${ten.id}`)).error, /zero/);
    await reload(dividing(2));
    await admin.delete(`/api/dead-letters/durable/${twenty.id}`);
    assert.equal((await admin.get('/api/status')).deadLetters, 1);
    await admin.post(`/api/dead-letters/durable/${ten.id}/replay`);
    assert.deepEqual(await noted(1), [5]);
    assert.equal((await admin.call('POST', `/api/dead-letters/durable/${ten.id}/replay`)).status, 404);
  });

  it('keeps its counts through a reload, and tells of one that is refused', async () => {
    const { admin, request, edit } = await startOperated(PRICING);
    await request('in', 4);
    await edit(PRICING.replace('price', 'cost'));
    assert.equal(await request('in', 4), 'cost 25');
    const { version, nodes } = await admin.get('/api/live');
    assert.deepEqual([version, nodes['pricing/label'].count], [2, 2]);
    await edit(PRICING.replace('output-channel="valid"', 'output-channel="valdi"'));
    const { reloads, lastReload } = await admin.get('/api/status');
    assert.deepEqual(reloads, { succeeded: 1, refused: 1 });
    assert.deepEqual([lastReload.succeeded, lastReload.diagnostics[0].message], [false, 'no channel named "valdi"']);
  });

  it('lets an observer attach and detach while it runs, through a reload', async () => {
    const { agent, request, reload } = await startOperated(PRICING);
    const seen = [];
    const detach = agent.observe(() => ({
      watch: (site) => (message, work, extra) => (seen.push(`${site.id} ${message.payload}`), work(message, extra)),
    }));
    await reload(PRICING.replace('100', '200'));
    await request('in', 4);
    detach();
    await request('in', 5);
    assert.deepEqual(seen, [
      'in 4',
      'filter@in 4',
      'valid 4',
      'pricing 4',
      'pricing/transformer 4',
      'pricing/label 50',
    ]);
  });

  it('says what is wrong with a request', async () => {
    const { admin } = await startOperated(PRICING);
    const refusal = async (...request) => admin.call(...request).then(({ status, body }) => `${status} ${body.error}`);
    assert.equal(await refusal('GET', '/api/nodes/pricin'), '404 Nothing is named "pricin". Did you mean "pricing"?');
    assert.equal(await refusal('GET', '/api/nodes/%E0'), '404 There is nothing at this path');
    assert.equal(await refusal('GET', '/api/reload'), '405 This path takes POST');
    assert.equal(await refusal('POST', '/api/nodes/in/stop'), '409 "in" is not something that starts and stops');
    assert.match(await refusal('POST', '/api/nodes/pricing%2Flabel/stop'), /^409 .*runs with its chain, "pricing"/);
    assert.equal(await refusal('GET', '/api/nodes/in/groups'), '409 "in" keeps no groups');
    assert.equal(await refusal('POST', '/api/nodes/pricing/send', { payload: 1 }), '409 "pricing" is not a channel');
    assert.equal(await refusal('POST', '/api/nodes/in/send', {}), '400 A message needs a "payload"');
    assert.match(await refusal('POST', '/api/nodes/in/send'), /^400 The body is not JSON/);
    assert.match(
      await refusal('POST', '/api/nodes/in/send', { payload: 1, headers: { errorChannel: 'x' } }),
      /^400 The header/,
    );
    assert.match(await refusal('POST', '/api/nodes/in/send', { payload: 'x'.repeat(2 ** 20) }), /^413 /);
    assert.match(await refusal('GET', '/api/dead-letters?limit=0'), /^400 "limit" must be/);
    assert.match(await refusal('PUT', '/api/log-level', { level: 'loud' }), /^400 "level" must be one of/);
  });
});
