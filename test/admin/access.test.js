import assert from 'node:assert/strict';
import path from 'node:path';
import { Access, readToken } from '../../src/admin/access.ts';
import { ROUTES } from '../../src/admin/routes.ts';
import { startOperated } from '../support/admin.js';
import { folderWith } from '../support/files.js';
import { statusOf } from '../support/requests.js';

const XML = '<int:bridge id="pass" input-channel="in"/>';
const TOKEN = 'a-token-for-these-tests';
const withToken = () => startOperated(XML, { adminTokenFile: path.join(folderWith({ token: `${TOKEN}\n` }), 'token') });

describe('access to the admin port', () => {
  it('is on loopback, and answers only to the names of loopback', async () => {
    const { url } = (await startOperated(XML)).admin;
    assert.match(url, /^http:\/\/127\.0\.0\.1:/);
    for (const host of ['localhost:1234', 'LOCALHOST', '[::1]:80'])
      assert.equal(await statusOf(`${url}/metrics`, { host }), 200);
    for (const host of ['shop.example', 'localhost.shop.example', '127.0.0.1.shop.example:80']) {
      assert.equal(await statusOf(`${url}/metrics`, { host }), 403);
    }
  });

  it('lets a page from elsewhere neither read nor change anything', async () => {
    const { admin } = await startOperated(XML);
    const stop = (headers) => statusOf(`${admin.url}/api/nodes/pass/stop`, headers, 'POST');
    for (const origin of ['https://shop.example', 'null', 'http://127.0.0.1:1']) {
      assert.deepEqual([await stop({ origin }), await statusOf(`${admin.url}/api/live`, { origin })], [403, 403]);
    }
    assert.equal(
      await statusOf(`${admin.url}/api/live`, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' }),
      403,
    );
    assert.equal(await stop({ 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'document' }), 403);
    assert.equal((await admin.get('/api/live')).nodes.pass.running, true);
    assert.equal(await stop({ origin: admin.url, 'sec-fetch-site': 'same-origin' }), 200);
    const { headers } = await fetch(`${admin.url}/api/live`);
    assert.match(headers.get('content-security-policy'), /frame-ancestors 'none'/);
    assert.equal(headers.get('access-control-allow-origin'), null);
  });

  it('asks for its token everywhere but at the probes and the console’s own files', async () => {
    const { url } = (await withToken()).admin;
    for (const { route, open } of ROUTES) {
      const [method, pattern] = route.split(' ');
      if (open) assert.doesNotMatch(route, /^(?!GET)|\/(api|metrics|graph)\b|\/health$/);
      else assert.equal(await statusOf(url + pattern, {}, method), 401, route);
    }
    assert.deepEqual(await (await fetch(`${url}/health/ready`)).json(), { status: 'UP' });
    assert.equal(await statusOf(`${url}/health`, { authorization: `Bearer ${TOKEN}x` }), 401);
    assert.equal(await statusOf(`${url}/health?token=${TOKEN}`), 401);
    const authorization = `Bearer ${TOKEN}`;
    assert.equal(await statusOf(`${url}/health`, { authorization, host: 'orders.example:9090' }), 200);
    assert.equal(await statusOf(`${url}/health`, { authorization, origin: 'https://shop.example' }), 403);
  });

  it('needs a token on any other address, and a long one', () => {
    for (const host of ['0.0.0.0', '::', '', 'orders.example']) {
      assert.throws(() => new Access(host, undefined), {
        code: 'SI2630',
        message: `an admin port on "${host}" needs a token`,
      });
    }
    const read = (token) => readToken(path.join(folderWith({ token }), 'token'));
    for (const token of ['', 'short', 'long enough, but with spaces'])
      assert.throws(() => read(token), { code: 'SI2630' });
    assert.throws(() => read(Buffer.from(TOKEN, 'utf16le')), { fix: /UTF-8/ });
    assert.equal(read(`\ufeff${TOKEN}\r\n`), TOKEN);
  });
});
