import assert from 'node:assert/strict';
import path from 'node:path';
import { Link } from '../../src/messaging/link.ts';
import { adminOf, startOperated } from '../support/admin.js';
import { usingBrowser } from '../support/browser.js';
import { launch } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';
import { eventually, freePort } from '../support/servers/process.js';

const PRICING = `
  <int:filter id="positive" input-channel="in" output-channel="valid" expression="payload >= 0"/>
  <int:chain id="pricing" input-channel="valid">
    <int:header-enricher><int:header name="currency" value="EUR"/></int:header-enricher>
    <int:transformer id="divide" expression="100 / payload"/>
  </int:chain>`;

const QUEUED = `
  <int:channel id="orders"><int:queue capacity="30"/></int:channel>
  <int:service-activator id="worker" input-channel="orders" ref="probe" method="note">
    <int:poller fixed-delay="\${delay:5}" receive-timeout="0"/>
  </int:service-activator>`;

const dividing = (by) => `
  <int:channel id="orders"><int:queue/></int:channel>
  <int:chain input-channel="orders">
    <int:poller fixed-delay="5"/>
    <int:transformer id="divide" expression="payload.length() / ${by}"/>
    <int:service-activator ref="probe" method="note"/>
  </int:chain>`;

const durable = () => ({ durable: true, dataDir: path.join(folderWith(), 'data'), maxAttempts: 1 });

const button = (page, name) => page.getByRole('button', { name, exact: true });
const tab = (page, name) => page.getByRole('navigation').getByRole('link', { name });
const region = (page, name) => page.getByRole('region', { name });
/** A node of the diagram, by what a screen reader would say of it. */
const spot = (page, name) => region(page, 'Flow').getByRole('button', { name });
const sees = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();
const focused = (page) => page.locator(':focus').getAttribute('aria-label');

describe('the console', () => {
  const open = usingBrowser();

  it('follows a message, step by step', async () => {
    const flow = await startOperated(PRICING);
    const page = await open(flow.admin.url);
    await tab(page, 'Follow').click();
    await button(page, 'Start following').click();
    await button(page, 'Stop following').waitFor();
    await flow.request('in', 4, { apiKey: 'hunter2' });
    await flow.send('in', -1);
    await assert.rejects(flow.request('in', 0));

    await page.getByRole('link', { name: /^4 Replied/ }).click();
    await spot(page, /^divide, .*replied/).waitFor();
    const steps = region(page, 'Steps');
    assert.deepEqual(await steps.locator('summary .preview').allTextContents(), [
      'in',
      'positive',
      'valid',
      'pricing',
      'header-enricher',
      'divide',
      'The reply',
    ]);
    assert.deepEqual(await steps.locator('.changes div').allTextContents(), ['+ currency EUR', '~ payload 25']);
    assert.match(await steps.locator('.took').first().textContent(), /^[\d.]+ m?s$/);
    await steps.locator('summary').first().click();
    assert.match(await steps.innerText(), /apiKey\s+\*{6}/);
    assert.doesNotMatch(await page.content(), /hunter2/);

    await page.goBack();
    await page.getByRole('link', { name: /^-1 Filtered/ }).click();
    await spot(page, /^positive, .*filtered/).waitFor();
    assert.match(await spot(page, /^pricing,/).getAttribute('class'), /dim/);
    await page.goBack();
    await page.getByLabel('Outcome').selectOption('Failed');
    await page.getByRole('link', { name: /^4 Replied/ }).waitFor({ state: 'detached' });
    await page.getByRole('link', { name: /^0 Failed/ }).click();
    await sees(region(page, 'Steps'), /failed: .*zero/);
  });

  it('sends a test message, and leads to where it went and to the error', async () => {
    const { admin } = await startOperated(PRICING);
    const page = await open(`${admin.url}/#node/in`);
    const form = region(page, 'Send a test message');
    const send = async (payload) => {
      await form.getByLabel('Payload').fill(payload);
      await form.getByRole('button', { name: 'Send', disabled: false }).click();
    };
    await form.getByLabel('Send as').selectOption('As JSON');
    await form.getByLabel('Headers').fill('region: north');
    await send('{');
    await sees(form, 'The payload is not JSON');
    await send('5');
    await sees(form, 'Replied');
    assert.equal(await form.locator('.payload').textContent(), '20');
    assert.match(await form.locator('.headers').innerText(), /region\s+north/);
    await send('0');
    await sees(form, /failed: .*zero/);
    await form.getByRole('link', { name: 'See where it went' }).click();
    await spot(page, /^divide, .*failed/).click();
    await sees(region(page, 'Recent errors'), 'ArithmeticException');
    await tab(page, 'Overview').click();
    await sees(region(page, 'Needs attention'), '1 error in 2 messages');
  });

  it('stops and starts an endpoint, and shows what waits meanwhile', async () => {
    const flow = await startOperated(QUEUED);
    const page = await open(flow.admin.url);
    await sees(page, 'Nothing needs attention');
    await spot(page, /^worker,/).click();
    await sees(region(page, 'XML'), 'context.xml:3');
    assert.match(await page.locator('.xml').textContent(), /^<int:service-activator id="worker".*\$\{delay:5\}/s);
    await page.getByRole('row', { name: /^poller fixed-delay 5\s*placeholder$/ }).waitFor();
    await button(page, 'Stop').click();
    await spot(page, /^worker, .*stopped/).waitFor();
    const orders = Array.from({ length: 30 }, (_, index) => `order ${index + 1}`);
    for (const order of orders) await flow.send('orders', order);

    await spot(page, /^orders, .*30 \/ 30 waiting, full/).waitFor();
    await tab(page, 'Queues').click();
    await page.getByRole('row', { name: '30 of 30' }).getByRole('link').click();
    await button(page, 'Next').click();
    await sees(page, 'order 21');
    assert.deepEqual(await region(page, 'Waiting messages').locator('.preview').allTextContents(), orders.slice(20));
    assert.deepEqual(flow.notes, []);

    await tab(page, 'Overview').click();
    await sees(page, 'orders is full');
    await page.getByRole('link', { name: 'worker is stopped' }).click();
    await button(page, 'Start').click();
    assert.deepEqual(await flow.noted(30), orders);
    await spot(page, /^worker, [1-9][\d.]*\/s$/).waitFor();
  });

  it('shows the parts that an open group still misses', async () => {
    const flow = await startOperated('<int:aggregator id="whole" input-channel="in" output-channel="nullChannel"/>');
    for (const part of [1, 5]) {
      await flow.send('in', `part ${part}`, { correlationId: 'order-7', sequenceNumber: part, sequenceSize: 6 });
    }
    const page = await open(flow.admin.url);
    await spot(page, /^whole, .*2 waiting/).click();
    const summary = region(page, 'Open groups').locator('summary').first();
    assert.deepEqual((await summary.innerText()).split('\n'), ['order-7', 'lacks parts 2–4, 6', '2 of 6']);

    await summary.click();
    for (const part of [2, 3, 4, 6]) {
      await flow.send('in', `part ${part}`, { correlationId: 'order-7', sequenceNumber: part, sequenceSize: 6 });
    }
    await spot(page, /^whole, [\d.]+\/s$/).waitFor();
    await sees(region(page, 'Open groups'), 'paused while a row is open');
    await summary.click();
    await sees(region(page, 'Open groups'), 'None.');
  });

  it('says which connection is down, and why', async () => {
    const { admin, versions } = await startOperated(PRICING);
    const link = new Link('the broker', versions.current.runtime.log);
    versions.current.runtime.links.add(link);
    link.down(new Error('the connection was refused'));
    const page = await open(admin.url);
    await sees(page.getByRole('banner'), 'Connection down');
    await sees(region(page, 'Needs attention'), /the broker is not connected\s*the connection was refused/);
  });

  it('replays one dead letter, and deletes another only when that is confirmed', async () => {
    const flow = await startOperated(dividing(0), durable());
    for (const payload of ['four', 'sixsix']) await flow.send('orders', payload);
    await eventually(async () => (await flow.admin.get('/api/dead-letters')).total === 2);
    await flow.reload(dividing(2));
    const page = await open(flow.admin.url);
    await region(page, 'Needs attention').getByRole('link', { name: '2 dead letters' }).click();
    const [four, six] = ['four', 'sixsix'].map((hasText) => page.locator('details', { hasText }));
    await four.locator('summary').click();
    await sees(four, /failed: .*zero/);
    page.once('dialog', (dialog) => dialog.dismiss());
    await button(four, 'Delete').click();
    await button(four, 'Replay').click();
    assert.deepEqual(await flow.noted(1), [2]);
    await four.waitFor({ state: 'detached' });
    await six.locator('summary').click();
    page.once('dialog', (dialog) => dialog.accept());
    await button(six, 'Delete').click();
    await sees(page, 'No dead letters');
    assert.deepEqual(flow.notes, [2]);
  });

  it('redraws after a reload, and shows why one was refused', async () => {
    const flow = await startOperated(PRICING);
    const page = await open(`${flow.admin.url}/#node/positive`);
    await button(page, 'Stop').waitFor();
    const renamed = PRICING.replace('positive', 'checked');
    await flow.reload(renamed);
    await spot(page, /^checked,/).waitFor();
    assert.equal(await spot(page, /^positive,/).count(), 0);
    await sees(page, 'The flow has no “positive”');
    await tab(page, 'Reload').click();
    await sees(region(page, 'The last reload'), 'Reloaded');

    folderWith({ 'context.xml': beans(renamed.replace('"valid"', '"valdi"')) }, flow.folder);
    await button(page, 'Reload now').click();
    await sees(region(page, 'The last reload'), 'Refused');
    await sees(region(page, 'What it found'), /context\.xml:2:\d+: error SI\d+: no channel named "valdi"/);
    assert.equal(await spot(page, /^checked,/).count(), 1);
  });

  it('shows a payload full of HTML as plain text, wherever it appears', async () => {
    const html = '<h5>Sale</h5><img class="x" src="/x" onerror="alert(1)"><script>alert(2)</script></pre>&amp;';
    const flow = await startOperated(
      `${dividing(0)}
      <int:channel id="parked"><int:queue/></int:channel>
      <int:aggregator id="whole" input-channel="parts" output-channel="nullChannel"/>
      <int:transformer id="echo" input-channel="in" expression="payload ?: '&lt;h5>none&lt;/h5>'"/>`,
      durable(),
    );
    await flow.admin.put('/api/tracing', { on: true });
    const headers = { '<h5>': html, correlationId: html, sequenceNumber: 1, sequenceSize: 2 };
    for (const channel of ['parked', 'parts', 'orders']) await flow.send(channel, html, headers);
    await eventually(async () => (await flow.admin.get('/api/dead-letters')).total === 1);
    const [trace] = (await flow.admin.get('/api/traces?node=parked')).items;
    const step = Object.keys((await flow.admin.get('/api/live')).nodes).find((id) => id.endsWith('divide'));
    const page = await open(flow.admin.url);
    const showsText = async (place, view) => {
      await page.goto(`${flow.admin.url}/#${place}`);
      await view?.();
      const shown = page.locator(`#panel > [key="#${place}"]`).locator('.payload, .trace code').first();
      assert.equal(await shown.textContent(), html, place);
      assert.equal(await page.locator('main :is(h5, img, script)').count(), 0, place);
    };
    for (const id of ['parked', 'whole', step]) await showsText(`node/${encodeURIComponent(id)}`);
    for (const place of ['dead-letters', 'follow', `follow/${encodeURIComponent(trace.id)}`]) await showsText(place);
    await showsText('node/in', async () => {
      await page.getByLabel('Payload').fill(html);
      await button(page, 'Send').click();
    });
    await sees(region(page, 'Flow'), "payload ?: '<h5>none</h5>'");
  });

  it('can be worked by keyboard alone, and keeps the focus through refreshes', async () => {
    const flow = await startOperated(PRICING);
    const page = await open(flow.admin.url, { colorScheme: 'dark' });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await spot(page, /^in,/).waitFor();
    await press('/', 'Tab', 'Tab', 'Tab', 'Tab');
    assert.match(await focused(page), /^in,/);
    await press('ArrowDown', 'ArrowDown', 'ArrowUp');
    assert.match(await focused(page), /^positive,/);
    await press('Enter');
    await button(page, 'Stop').waitFor();
    await press('Tab', 'Enter');
    await button(page, 'Start').waitFor();
    assert.equal(flow.bean('positive').isRunning(), false);
    assert.equal(await page.locator(':focus').textContent(), 'Start');
    await press('Escape');
    assert.match(await focused(page), /^positive, .*stopped/);
    await press('/', 'd', 'i', 'v', 'Enter');
    await page.getByRole('heading', { name: 'divide' }).waitFor();
  });

  it("takes the system's theme, and remembers another", async () => {
    const { admin } = await startOperated(PRICING);
    const page = await open(admin.url, { colorScheme: 'dark' });
    const style = (selector, name) =>
      page
        .locator(selector)
        .first()
        .evaluate((each, name) => globalThis.getComputedStyle(each)[name], name);
    const colours = () => Promise.all([style('html', 'backgroundColor'), style('.card', 'fill')]);
    assert.deepEqual(await colours(), ['rgb(20, 25, 34)', 'rgb(30, 37, 48)']);
    await button(page, 'Light theme').click();
    await page.reload();
    assert.deepEqual(await colours(), ['rgb(248, 250, 252)', 'rgb(255, 255, 255)']);
  });

  it('asks for the token, says when the process is gone, and carries on with the next', async () => {
    const token = 'a-token-for-the-console-test';
    const cwd = folderWith({ 'one.xml': beans(PRICING), 'two.xml': beans(PRICING.replace('positive', 'checked')) });
    const port = String(await freePort());
    const run = (file) => launch([file, '--admin-port', port], { cwd, env: { SI_RUN_ADMIN_TOKEN: token } });
    const first = run('one.xml');
    const page = await open(`${(await adminOf(first)).url}/#node/in`);
    const signIn = async (text) => {
      await page.getByRole('textbox', { name: 'Admin token' }).fill(text);
      await page.keyboard.press('Enter');
    };
    await signIn('not-the-right-token');
    await sees(page, 'That is not the admin token');
    assert.equal(await page.locator('.spot').count(), 0);
    await signIn(token);
    await page.getByLabel('Payload').fill('half typed');

    await first.stop();
    await sees(page.getByRole('alert'), 'si-run does not answer');
    assert.equal(await page.title(), 'Unreachable · one.xml · si-run');
    run('two.xml');
    await spot(page, /^checked,/).waitFor();
    await eventually(async () => (await page.title()) === 'Up · two.xml · si-run');
    assert.equal(await page.getByLabel('Payload').inputValue(), 'half typed');
  });
});

describe('the files of the console', () => {
  it('come under a policy that allows no inline code and nothing from elsewhere', async () => {
    const { admin } = await startOperated(PRICING);
    const response = await fetch(admin.url);
    const policy = response.headers.get('content-security-policy');
    assert.match(policy, /^default-src 'none'; script-src 'self'; style-src 'self';.*require-trusted-types-for/);
    assert.doesNotMatch(policy, /unsafe|\*|https?:/);
    assert.equal(response.headers.get('content-type'), 'text/html; charset=utf-8');
    assert.equal((await admin.call('GET', '/console/cli.js')).status, 404);
  });
});
