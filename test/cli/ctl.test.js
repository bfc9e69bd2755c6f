import assert from 'node:assert/strict';
import { adminOf, seriesIn, startOperated } from '../support/admin.js';
import { launch, siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';
import { eventually } from '../support/http.js';

const shop = (divisor) => `
  <int:management/>
  <int:channel id="orders"><int:queue capacity="10"/></int:channel>
  <int:transformer id="price" input-channel="orders" output-channel="log" expression="payload / ${divisor}">
    <int:poller fixed-delay="5"/>
  </int:transformer>
  <int:logging-channel-adapter id="log" expression="'priced ' + payload"/>
  <int:aggregator id="join" input-channel="parts" output-channel="nullChannel"/>`;

const ctlOf =
  ({ url }, env) =>
  (...args) =>
    siRun(['ctl', ...args], { env: { SI_RUN_ADMIN_URL: url, ...env } });

describe('si-run ctl', () => {
  it('controls a process that has a token, from its start to its stop', async () => {
    const env = { SI_RUN_ADMIN_TOKEN: 'a-token-for-these-tests' };
    const gate = 'export default class { async init() { for await (const _ of process.stdin); } }';
    const xml = (divisor) => beans(`${shop(divisor)}<bean class="./gate.js" init-method="init"/>`);
    const cwd = folderWith({ 'shop.xml': xml(2), 'gate.js': gate });
    const running = launch(['shop.xml', '--admin-port', '0'], { cwd, env });
    const admin = await adminOf(running, { authorization: `Bearer ${env.SI_RUN_ADMIN_TOKEN}` });
    assert.deepEqual(await admin.get('/health/live'), { status: 'UP' });
    assert.deepEqual(await admin.call('GET', '/health/ready'), { status: 503, body: { status: 'OUT_OF_SERVICE' } });
    assert.equal(seriesIn(await admin.get('/metrics')).si_run_ready, 0);
    running.child.stdin.end();
    await running.started();

    const ctl = ctlOf(admin, env);
    assert.equal((await ctl('stop', 'price')).stdout, 'price is stopped.\n');
    assert.equal((await ctl('log-level', 'debug')).stdout, 'debug\n');
    const { messageId } = await admin.post('/api/nodes/orders/send', { payload: 8, timeout: 0 });
    const [status, denied] = await Promise.all([ctl('status'), ctlOf(admin)('status')]);
    assert.match(
      status.stdout,
      /^Status +UP \(running\)\nFiles +shop.xml\n[^]*^price +transformer +stopped +0 +0 +0 +shop.xml:\d+$/m,
    );
    assert.deepEqual([status.status, denied.status], [0, 1]);
    assert.match(denied.stderr, /^error: The admin port needs its token.*\n {2}Set SI_RUN_ADMIN_TOKEN/);

    folderWith({ 'shop.xml': xml('') }, cwd);
    const refused = await ctl('reload');
    assert.equal(refused.status, 1);
    assert.match(refused.stdout, /^shop.xml:\d+:\d+: error SI2008[^]*Not reloaded/);
    folderWith({ 'shop.xml': xml(4) }, cwd);
    const reloaded = await ctl('reload', '--json');
    assert.deepEqual([reloaded.status, JSON.parse(reloaded.stdout).changed], [0, ['shop.xml']]);
    await admin.post('/api/nodes/price/start');
    await running.waitFor(/priced 2/);
    await admin.post('/api/nodes/orders/send', { payload: 'text', timeout: 0 });
    await running.waitFor(/"level":"error".*"endpoint":"price"/);

    const { status: exit, logs } = await running.stop();
    assert.equal(exit, 0);
    const placeOf = (text) => {
      const line = logs.find(({ msg }) => text.test(msg));
      assert.match(`${line.at} ${line.messageId}`, /^shop.xml:\d+:\d+ [\da-f-]{36}$/);
      return line;
    };
    assert.deepEqual([placeOf(/^Sending/).channel, placeOf(/^Sending/).messageId], ['orders', messageId]);
    assert.deepEqual(
      [placeOf(/^priced/).endpoint, placeOf(/^transformer "price".* failed/).endpoint],
      ['log', 'price'],
    );
    const gone = await ctl('status');
    assert.deepEqual(
      [gone.status, gone.stderr.split('\n')[0]],
      [1, `error: cannot reach ${admin.url}: nothing listens there`],
    );
  });

  it('shows queues, groups and dead letters, and replays and deletes those', async () => {
    const flow = await startOperated(shop(0), { durable: true, maxAttempts: 1 });
    const ctl = ctlOf(flow.admin);
    const out = async (...args) => (await ctl(...args)).stdout;
    for (const payload of [10, 20, 'a\u001b[2J']) await flow.send('orders', payload, { token: 'hunter2' });
    await flow.send('parts', 'p', { correlationId: 'o-7', sequenceNumber: 2, sequenceSize: 3 });
    await eventually(async () => (await flow.admin.get('/api/dead-letters')).total === 3);
    const { id } = (await flow.admin.get('/api/dead-letters')).items.find(({ message }) => message.type === 'text');
    const [queues, groups, listed, shown] = await Promise.all([
      out('queues'),
      out('queues', 'join'),
      out('dead-letters'),
      out('dead-letters', 'show', id),
    ]);
    assert.match(
      queues,
      /^NAME +KIND +KEPT IN +WAITING +CAPACITY +GROUPS +DEAD +OLDEST\norders +queue +store +0 +10 +- +3 +-\njoin +groups +store +1 +- +1 +0 +\d+ s ago\n$/,
    );
    assert.match(groups, /^o-7 +1 +3 +1, 3 /m);
    assert.match(listed, /^\d+ +durable +orders +1 +\d+ s ago +20 +.*by zero/m);
    assert.match(shown, /^Headers\ntoken {2}\*{6}\n\nPayload \(text\)\na\ufffd\[2J\n$/m);
    await flow.reload(shop(2));
    assert.equal(await out('dead-letters', 'delete', id), 'Deleted 1 dead letter.\n');
    const [replayed, again] = await Promise.all([
      out('dead-letters', 'replay', '--all', '--queue', 'orders'),
      ctl('dead-letters', 'replay', id),
    ]);
    assert.equal(replayed, 'Replayed 2 dead letters.\n');
    assert.deepEqual([again.status, again.stderr], [1, `error: there is no dead letter ${id}\n`]);
    await eventually(() => flow.count('priced 5') + flow.count('priced 10') === 2);
  });

  it('exits 2 on bad usage, and 1 if the admin port cannot be had', async () => {
    const { admin } = await startOperated(shop(1));
    const cwd = folderWith({ 'shop.xml': beans(shop(1)) });
    const [nowhere, neither, portless, taken] = await Promise.all([
      siRun(['ctl', 'status']),
      ctlOf(admin)('dead-letters', 'delete'),
      siRun(['shop.xml', '--admin-host', '127.0.0.1'], { cwd }),
      siRun(['shop.xml', '--admin-port', new URL(admin.url).port], { cwd }),
    ]);
    assert.deepEqual(
      [nowhere, neither, portless, taken].map(({ status }) => status),
      [2, 2, 2, 1],
    );
    assert.match(
      taken.stderr,
      /^error SI4001: the admin port \d+ of 127.0.0.1 cannot be opened: it is in use\n {2}Choose another/,
    );
  });
});

describe('the admin port under --workers', () => {
  it('adds the workers up, commands them all, and repeats its commands to one that is replaced', async () => {
    const cwd = folderWith({ 'shop.xml': beans(shop(2)) });
    const running = launch(['shop.xml', '--admin-port', '0', '--workers', '2'], { cwd });
    const admin = await adminOf(running);
    await running.waitFor(/Every worker has started/);
    await admin.post('/api/nodes/price/stop');
    await admin.put('/api/log-level', { level: 'debug' });
    for (const worker of [1, 2, 2])
      await admin.post(`/api/nodes/orders/send?worker=${worker}`, { payload: worker, timeout: 0 });
    const { orders, price } = (await admin.get('/api/live')).nodes;
    assert.deepEqual([orders.count, orders.waiting, orders.capacity, price.running], [3, 3, 20, false]);
    assert.deepEqual(
      (await admin.get('/api/nodes/orders/messages?limit=2')).items.map(({ worker }) => worker),
      [1, 2],
    );
    assert.equal((await admin.get('/graph')).nodes.find(({ name }) => name === 'orders').sendTimers.successes.count, 3);
    const series = seriesIn(await admin.get('/metrics'));
    assert.equal(series['spring_integration_channel_queue_size{name="orders",type="channel",worker="2"}'], 2);
    assert.deepEqual([series.si_run_workers, series.spring_integration_sources], [2, 0]);
    assert.equal((await admin.post('/api/reload')).succeeded, true);

    const [, pid] = /"worker":2,"pid":(\d+)/.exec(running.output.stderr);
    process.kill(Number(pid), 'SIGKILL');
    await running.waitFor(/A worker died/);
    assert.equal((await admin.get('/health')).status, 'UP');
    await running.waitFor((text) => text.match(/An operator asked .* to stop/g).length === 3);
    assert.equal((await admin.get('/api/live?worker=2')).nodes.price.running, false);
    assert.equal((await admin.get('/api/status?worker=2')).logLevel, 'debug');
    await running.stop();
  });
});
