import assert from 'node:assert/strict';
import { connect } from 'node:tls';
import { until } from '../../../src/container/lifecycle.ts';
import { certificate, clientKeyStore, trustStore } from '../../support/certificates.js';
import { mistake, start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { asking, client, CONNECTIONS, dial, listen, server, shouting, talk } from './peers.js';

const files = {
  'client.p12': clientKeyStore(),
  'trusted.p12': trustStore(),
  'old.jks': Buffer.from('feedfeed00000002', 'hex'),
  'strict.js': 'export const postProcessServerSocket = (socket) => socket.setNeedClientAuth(true);',
  'named.js':
    'export const supplyCustomHeaders = ({ peerCertificate }) => ({ who: peerCertificate?.subject ?? "nobody" });',
};
for (const name of ['server', 'client', 'stranger', 'elsewhere']) {
  const { key, cert } = certificate(name);
  Object.assign(files, { [`${name}.pem`]: `${key}${cert}`, [`${name}.crt`]: cert });
}

const keys = (id, own, trusted, inside = '') => `<bean id="${id}" class="${CONNECTIONS}.DefaultTcpSSLContextSupport">
  ${[own, trusted, 'changeit', 'changeit'].map((value) => `<constructor-arg value="${value}"/>`).join('')}${inside}</bean>`;
const support = (inside) => `<bean id="support" class="${CONNECTIONS}.DefaultTcpSocketSupport">${inside}</bean>`;
const auth = (mode) => support(`<property name="${mode}ClientAuth" value="true"/>`);
const secure = (own = 'server.pem', more = '', trusted = 'client.crt') =>
  keys('keys', own, trusted) + server(`ssl-context-support="keys" mapper="named" ${more}`) + shouting('headers.who');
const visit = (flow, own) =>
  talk(
    connect({
      port: flow.bean('server').port,
      host: '127.0.0.1',
      ca: files['server.crt'],
      ...(own && certificate(own)),
    }),
  );
const ask = async (flow) => String((await flow.request('in', 'x')).payload);

describe('TCP with TLS', () => {
  const caller = (own, trusted, more = 'ssl-context-support="mine"') =>
    keys('mine', own, trusted) + client('#{server.port}', more) + asking();

  for (const store of ['client.pem', 'client.p12']) {
    it(`shows the client’s certificate from ${store}`, async () => {
      const xml = auth('need') + secure('server.pem', 'socket-support="support"') + caller(store, 'server.crt');
      assert.equal(await ask(await start(xml, { files })), 'CN=client');
    });
  }

  for (const [name, attribute] of [
    ['DefaultTcpNetSSLSocketFactorySupport', 'socket-factory-support'],
    ['DefaultTcpNioSSLConnectionSupport', 'nio-connection-support'],
  ]) {
    it(`is turned on by ${attribute}`, async () => {
      const beans = `<bean id="tls" class="${CONNECTIONS}.${name}"><constructor-arg ref="mine"/></bean>
        <bean id="plain" class="${CONNECTIONS}.DefaultTcpNetConnectionSupport"/>`;
      const xml = beans + secure() + caller('', 'server.crt', `${attribute}="tls" net-connection-support="plain"`);
      assert.equal(await ask(await start(xml, { files })), 'nobody');
    });
  }

  it('refuses a server that is not trusted, or is another host unless sslVerifyHost is off', async () => {
    await assert.rejects(ask(await start(secure('stranger.pem') + caller('', 'server.crt'), { files })), /self-signed/);
    await assert.rejects(
      ask(await start(secure('elsewhere.pem') + caller('', 'elsewhere.crt'), { files })),
      /does not match/,
    );
    const lax = (trusted) =>
      support('<constructor-arg value="false"/>') +
      secure('elsewhere.pem') +
      caller('', trusted, 'ssl-context-support="mine" socket-support="support"');
    assert.equal(await ask(await start(lax('elsewhere.crt'), { files })), 'nobody');
    await assert.rejects(ask(await start(lax('server.crt'), { files })), /self-signed/);
  });

  for (const [how, beans, bean, anonymous] of [
    ['needClientAuth', auth('need'), 'support', false],
    ['the user’s support bean', '', 'strict', false],
    ['wantClientAuth', auth('want'), 'support', true],
  ]) {
    it(`checks clients, by ${how}`, async () => {
      const flow = await start(beans + secure('server.pem', `socket-support="${bean}"`), { files });
      const answer = (own) =>
        visit(flow, own)
          .ask('x')
          .catch(() => 'refused');
      assert.deepEqual(
        [await answer('client'), await answer('stranger'), await answer()],
        ['CN=client', 'refused', anonymous ? 'nobody' : 'refused'],
      );
    });
  }

  it('answers a client that has closed its side', async () => {
    const files_ = { ...files, 'slow.js': 'export default () => new Promise((go) => setTimeout(go, 50, "done"));' };
    const xml = `${keys('keys', 'server.pem', '')}${server('ssl-context-support="keys"')}
      <int-ip:tcp-inbound-gateway connection-factory="server" request-channel="work"/>
      <int:service-activator input-channel="work" ref="slow"/>`;
    const peer = visit(await start(xml, { files: files_ }));
    peer.socket.end('x\r\n');
    assert.equal(await peer.closed, 'done\r\n');
  });

  it('gives up on a handshake that stalls, on either side', async () => {
    const silent = await listen();
    const limit = 'ssl-handshake-timeout="1"';
    const flow = await start(
      secure('server.pem', limit) + client(silent.port, `ssl-context-support="keys" ${limit}`) + asking(),
      { files },
    );
    const peer = await dial(flow.bean('server').port);
    await Promise.all([assert.rejects(ask(flow), /no answer within 1000 ms/), peer.closed]);
    await until(() => flow.logged('warn').some((line) => /refused a TLS client.*timeout/.test(line)));
  });

  it('keeps connections across a reload, until the trust changes', async () => {
    const version = (trusted, more = '') =>
      auth('need') + secure('server.pem', `socket-support="support" ${more}`, trusted);
    const flow = await startReloadable(version('client.crt'), { files });
    const peer = visit(flow, 'client');
    await peer.ask('x');
    await flow.reload(version('client.crt', 'so-keep-alive="true"'));
    assert.equal(await peer.ask('x'), 'CN=client');
    await flow.reload(version('stranger.crt'));
    await peer.closed;
    assert.equal(await visit(flow, 'stranger').ask('x'), 'CN=stranger');
  });

  it('trusts what a PKCS #12 store marks as trusted, and nothing else', async () => {
    assert.equal(await ask(await start(secure() + caller('', 'trusted.p12'), { files })), 'nobody');
    await assert.rejects(
      ask(await start(secure('stranger.pem') + caller('', 'trusted.p12'), { files })),
      /self-signed/,
    );
    const wrong = await mistake(secure('server.pem', '', 'trusted.p12').replaceAll('changeit', 'guess'), { files });
    assert.equal(wrong.message, 'the trust store cannot be read: its password is wrong');
    assert.match(
      (await mistake(secure('server.pem', '', 'named.js'), { files })).message,
      /trust store cannot be read/,
    );
  });

  it('gives the command that converts a JKS file', async () => {
    assert.match((await mistake(secure('server.pem', '', 'old.jks'), { files })).fix, /keytool -list -rfc/);
    assert.match((await mistake(secure('old.jks'), { files })).fix, /keytool -importkeystore/);
  });

  it('does not listen in the clear when certificates were asked for', async () => {
    assert.match((await mistake(auth('need') + server('socket-support="support"') + shouting())).message, /TLS is off/);
  });
});
