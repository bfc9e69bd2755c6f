import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:https';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { certificate } from '../../../support/certificates.js';
import { mistake } from '../../../support/context.js';
import { beans, folderWith } from '../../../support/files.js';
import { connection, serve } from '../../../support/http.js';

const WHO = `
  <int-http:inbound-gateway path="/**" request-channel="in"><int-http:cross-origin/></int-http:inbound-gateway>
  <int:transformer input-channel="in" expression="headers['http_userPrincipal']?.name ?: 'nobody'"/>`;
const guard = (kind, paths, property, name, secret) => `
  <bean class="sirun.http.${kind}Authentication">
    <property name="paths" value="${paths}"/><property name="realm" value="shop"/>
    <property name="${property}"><map><entry key="${name}" value="${secret}"/></map></property>
  </bean>`;
const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;

async function caller(flow, target, Authorization) {
  const response = await flow.fetch(target, { headers: Authorization && { Authorization } });
  return response.ok ? response.text() : `${response.status} ${response.headers.get('www-authenticate')}`;
}

describe('protecting HTTP paths', () => {
  const BASIC = guard('Basic', '/admin/**', 'users', 'ada', 'pä:ss');
  const REFUSED = '401 Basic realm="shop", charset="UTF-8"';

  it('asks for a password on its paths only, and names the caller', async () => {
    const flow = await serve(WHO + BASIC);
    assert.equal(await caller(flow, '/admin/x', basic('ada:pä:ss')), 'ada');
    assert.equal(await caller(flow, '/public'), 'nobody');
    for (const wrong of [undefined, basic('ada:other'), basic('bob:pä:ss'), basic(''), 'Basic !!', 'Bearer pä:ss']) {
      assert.equal(await caller(flow, '/admin', wrong), REFUSED);
    }
  });

  it('sees a path as the routes do, however it is spelt', async () => {
    const { port } = await serve(WHO + BASIC, { basePath: '/app' });
    for (const target of ['/app/%61dmin/x', '/app/admin;a=b/x', 'http://x/app/admin/x', '/app/admin/']) {
      const client = await connection(port);
      await client.write(`GET ${target} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`);
      assert.match(await client.closed, /^HTTP\/1.1 401 /, target);
    }
  });

  async function statusOf({ port }, target, host = 'x') {
    const client = await connection(port);
    await client.write(`GET ${target} HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`);
    return Number((await client.closed).split(' ')[1]);
  }

  it('refuses a path that would be a protected one once it is tidied', async () => {
    const flow = await serve(WHO + BASIC);
    for (const target of ['//admin/x', '/./admin/x', '/a/../admin', '/a/%2e%2E/admin', '/a/..;b/admin', '/;a/admin']) {
      assert.equal(await statusOf(flow, target), 400, target);
    }
    assert.deepEqual([await statusOf(flow, '/'), await statusOf(flow, '/a..b/.c/')], [200, 200]);
  });

  it('refuses a segment that is too long to try against a guard', async () => {
    const flow = await serve(WHO + guard('Bearer', '/*-*-*', 'tokens', 'ci', 't1'));
    assert.deepEqual([await statusOf(flow, '/a-b-c'), await statusOf(flow, `/a-b-${'c'.repeat(300)}`)], [401, 414]);
  });

  it('refuses a Host that would put a protected path in the URL', async () => {
    const flow = await serve(WHO + BASIC);
    assert.deepEqual([await statusOf(flow, '/x', 'shop/admin'), await statusOf(flow, '/x', '[::1]:80')], [400, 200]);
  });

  it('takes either of two guards of a path, and only the narrower of two patterns', async () => {
    const tokens = guard('Bearer', '/admin/**', 'tokens', 'ci', 't1') + guard('Bearer', '/**', 'tokens', 'guest', 't2');
    const flow = await serve(WHO + BASIC + tokens);
    assert.equal(await caller(flow, '/admin/x', 'bearer t1'), 'ci');
    assert.equal(await caller(flow, '/other', 'Bearer t2'), 'guest');
    assert.equal(await caller(flow, '/admin/x', 'Bearer t2'), `${REFUSED}, Bearer realm="shop"`);
  });

  it('protects even where beans are lazy by default', async () => {
    assert.equal(await caller(await serve(beans(WHO + BASIC, 'default-lazy-init="true"')), '/admin'), REFUSED);
  });

  it('lets a preflight through, which reaches no flow', async () => {
    const headers = { Origin: 'https://a.test', 'Access-Control-Request-Method': 'GET' };
    const response = await (await serve(WHO + BASIC)).fetch('/admin', { method: 'OPTIONS', headers });
    assert.deepEqual([response.status, await response.text()], [200, '']);
  });

  it('refuses an empty secret at load', async () => {
    assert.equal((await mistake(WHO + guard('Bearer', '/**', 'tokens', 'ci', ''))).code, 'SI2012');
  });

  it('asks the user’s authenticator, and refuses if that fails', async () => {
    const files = {
      'keys.ts': `export async function authenticate({ headers }) {
        const key = headers.getFirst('authorization');
        if (key === 'crash') throw new Error('no database');
        return key === 'k1' && { name: 'partner', plan: 'gold' };
      }`,
    };
    const xml = `${WHO}<bean class="sirun.http.CustomAuthentication" p:authenticator-ref="keys" p:challenge="Key"/>`;
    const flow = await serve(xml, { files });
    const answers = await Promise.all(['k1', 'k2', 'crash'].map((key) => caller(flow, '/', key)));
    assert.deepEqual(answers, ['partner', '401 Key', '500 null']);
  });
});

describe('HTTPS', () => {
  let server, client, stranger, tls, tlsClientCa;

  before(() => {
    [server, client, stranger] = ['server', 'client', 'stranger'].map((name) => certificate(name));
    const folder = folderWith({ cert: server.cert, key: server.key, ca: client.cert });
    tls = { tlsCert: path.join(folder, 'cert'), tlsKey: path.join(folder, 'key') };
    tlsClientCa = path.join(folder, 'ca');
  });

  const who = ({ url }, { key, cert } = {}) =>
    once(get(url, { ca: server.cert, key, cert, agent: false }), 'response').then(
      ([response]) => text(response),
      () => 'turned away',
    );

  it('serves with a certificate', async () => {
    const flow = await serve(WHO, tls);
    assert.deepEqual([flow.url, await who(flow)], [`https://127.0.0.1:${flow.port}`, 'nobody']);
  });

  it('needs a client certificate from the authority, and names its subject', async () => {
    const flow = await serve(WHO, { ...tls, tlsClientCa });
    assert.deepEqual(
      [await who(flow, client), await who(flow), await who(flow, stranger)],
      ['CN=client', 'turned away', 'turned away'],
    );
  });

  it('names only a certificate that the authority vouches for, when one is optional', async () => {
    const flow = await serve(WHO, { ...tls, tlsClientCa, tlsClientAuth: 'want' });
    assert.deepEqual(
      [await who(flow, client), await who(flow), await who(flow, stranger)],
      ['CN=client', 'nobody', 'nobody'],
    );
  });

  it('does not start with settings that are incomplete or unreadable', async () => {
    const broken = [
      { tlsCert: tls.tlsCert },
      { tlsClientCa },
      { ...tls, tlsClientAuth: 'need' },
      { ...tls, tlsKey: tls.tlsCert },
      { ...tls, tlsClientCa: tls.tlsKey },
    ];
    for (const options of broken) assert.match((await mistake(WHO, options)).message, /^TLS cannot be set up: /);
  });
});
