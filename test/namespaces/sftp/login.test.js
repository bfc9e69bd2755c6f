import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { knownKeys } from '../../../src/namespaces/sftp/known-hosts.ts';
import { failure, SI } from '../../protocols/remote-files/each-server.js';
import { mistake, start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';
import { hasSshd, startSshd } from '../../support/servers/file-servers.js';
import { needs } from '../../support/servers/needs.js';
import { eventually } from '../../support/servers/process.js';
import { relayTo } from '../../support/servers/relay.js';

describe('SFTP sessions', () => {
  let server;
  needs('sshd and libnss-wrapper', hasSshd);
  before(async () => (server = await startSshd()));
  after(() => server?.stop());

  const session = async (changes) => (await start(server.factory(changes))).bean('server').getSession();
  const works = async (changes) => assert.equal(await (await session(changes)).exists('.'), true);
  const knowing = (text) => ({ knownHostsResource: `file:${folderWith({ hosts: text })}/hosts` });
  const line = (key) => `[127.0.0.1]:${server.port} ${server.publicKey(key)}`;

  describe('logging in', () => {
    it('takes a password, and names no password when it is wrong', async () => {
      await works({ privateKey: undefined, password: server.password });
      const error = await failure(
        session({ privateKey: undefined, password: 'mistaken' }),
        /did not accept the login of "partner"/,
      );
      assert.doesNotMatch(error.stack, /mistaken/);
    });

    it('takes keys in OpenSSH’s format, PEM and PKCS #8, with a passphrase, and as bytes', async () => {
      const locked = (name, ...options) => ({
        privateKey: server.allowKey(name, ...options, '-N', 'open sesame'),
        privateKeyPassphrase: 'open sesame',
      });
      await works(locked('own', '-t', 'ed25519', '-a', '1'));
      await works(locked('pem', '-t', 'rsa', '-b', '2048', '-m', 'PEM'));
      await works(locked('pkcs8', '-t', 'ecdsa', '-m', 'PKCS8'));
      const encoded = readFileSync(server.properties.privateKey.slice(5), 'base64');
      await works({ privateKey: `#{T(java.util.Base64).decoder.decode('${encoded}')}` });
    });

    it('does not start with a key that it cannot read', async () => {
      const privateKey = server.allowKey('locked', '-t', 'ed25519', '-a', '1', '-N', 'open sesame');
      for (const changes of [{ privateKey, privateKeyPassphrase: 'wrong' }, { privateKey: `${privateKey}.pub` }]) {
        assert.match((await mistake(server.factory(changes))).message, /the private key cannot be read/);
      }
    });

    it('gives up on a server that says nothing', async () => {
      const silent = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
      await once(silent, 'listening');
      await failure(session({ port: silent.address().port, timeout: 50 }), /no login within 50 ms/).finally(() =>
        silent.close(),
      );
    });

    it('gives up on a request that gets no answer', async () => {
      const { name, local } = server.directory();
      // Opening a named pipe waits for its other end.
      execFileSync('mkfifo', [`${local}/pipe`]);
      const open = await session({ timeout: 600 }).catch(() => session({ timeout: 8000 }));
      await failure(open.readRaw(`${name}/pipe`), /no answer in \d+ ms/);
      assert.equal(open.isOpen(), false);
      folderWith({ pipe: '' }, local);
    });
  });

  describe('host keys', () => {
    it('trusts no server by default, and any with allowUnknownKeys', async () => {
      await failure(
        session({ knownHostsResource: undefined }),
        /host key SHA256:\S+ is not known; set knownHostsResource/,
      );
      await works({ knownHostsResource: undefined, allowUnknownKeys: true });
    });

    it('asks for the kind of key that it knows, in a hashed file too', async () => {
      const hosts = knowing(line('host-ecdsa'));
      execFileSync('ssh-keygen', ['-H', '-f', hosts.knownHostsResource.slice(5)], { stdio: 'ignore' });
      await works(hosts);
    });

    it('reads a file that Windows wrote', () =>
      works(knowing(Buffer.from(`\uFEFF${line('host-ed25519').trim()}\r\n`, 'utf16le'))));

    it('refuses a changed key, a revoked one and one for another port, whatever allowUnknownKeys says', async () => {
      for (const [text, why] of [
        [line('client'), /is not the one in the known hosts/],
        [`${line('host-ed25519')}@revoked * ${server.publicKey('host-ed25519')}`, /is revoked/],
        [`127.0.0.1 ${server.publicKey('host-ed25519')}`, /no line for this host and port/],
      ]) {
        await failure(session({ ...knowing(text), allowUnknownKeys: true }), why);
      }
    });

    it('reads lists, wildcards, exceptions and comments', () => {
      const text =
        '\uFEFFa.test,*.b.test,!x.b.test one AA==\r\n# a.test two AA==\n@cert-authority * three AA==\n[A.test]:22 four AA== note';
      const types = (host) => knownKeys(text, host, 22).map(({ type }) => type);
      assert.deepEqual(['a.test', 'y.b.test', 'x.b.test', 'aXtest'].map(types), [['one', 'four'], ['one'], [], []]);
    });
  });

  describe('keeping sessions', () => {
    const pool = (properties = '', changes) =>
      `${server.factory(changes, 'login')}<bean id="server" class="${SI}.file.remote.session.CachingSessionFactory" c:_0-ref="login" ${properties}/>`;
    /** Opens a session and closes it. Gives the connection that it had. */
    async function use(flow) {
      const open = await flow.bean('server').getSession();
      const { connection } = open;
      await open.exists('.');
      open.close();
      return connection;
    }

    it('logs in for each session, unless they share one', async () => {
      assert.equal((await use(await start(server.factory()))).isOpen, false);
      const flow = await start(server.factory().replace('">', '"><constructor-arg value="true"/>'));
      const [one, other] = await Promise.all([use(flow), use(flow)]);
      assert.deepEqual([one === other, one.isOpen], [true, true]);
      await flow.stop();
      assert.equal(one.isOpen, false);
    });

    it('lends no more than the pool’s size, and waits only so long', async () => {
      const server = (await start(pool('c:_1="1" p:sessionWaitTimeout="20"'))).bean('server');
      const first = await server.getSession();
      const { connection } = first;
      assert.equal((await failure(server.getSession(), /all 1 sessions/)).name, 'PoolItemNotAvailableException');
      const waiting = server.getSession();
      first.close();
      assert.equal((await waiting).connection, connection);
      assert.throws(() => first.connection, /is closed/);
    });

    it('replaces a session that has broken, and all of them at resetCache', async () => {
      const relay = await relayTo(server.port);
      const flow = await start(pool('p:testSession="true"', { port: relay.port }));
      const first = await use(flow);
      relay.cut();
      const second = await use(flow);
      flow.bean('server').resetCache();
      assert.deepEqual([first === second, second.isOpen], [false, false]);
      await relay.stop();
    });

    it('keeps its connections across a reload, unless the login changes', async () => {
      const flow = await startReloadable(pool());
      const first = await use(flow);
      await flow.reload(pool('p:poolSize="3"'));
      await flow.settled();
      assert.equal(await use(flow), first);
      await flow.reload(pool('', { serverAliveInterval: 60_000, serverAliveCountMax: 2 }));
      await flow.settled();
      assert.deepEqual([(await use(flow)) === first, first.isOpen], [false, false]);
    });

    it('reports an outage, and notices by itself that it is over', async () => {
      const relay = await relayTo(server.port);
      const flow = await start(server.factory({ port: relay.port }));
      const [link] = flow.runtime.links;
      await relay.stop();
      await failure(use(flow), /ECONNREFUSED/);
      assert.match(link.problem, /ECONNREFUSED/);
      await relay.start();
      await eventually(() => link.problem === undefined);
      await relay.stop();
    });

    it('chooses a server by the key that each flow has set', async () => {
      const [other, { name, local }] = [await startSshd(), server.directory()];
      const elsewhere = other.directory({}, name);
      const flow = await start(
        `
        ${server.factory({}, 'first')} ${other.factory({}, 'second')}
        <bean id="either" class="${SI}.file.remote.session.DelegatingSessionFactory">
          <constructor-arg><bean class="${SI}.file.remote.session.DefaultSessionFactoryLocator">
            <constructor-arg><map><entry key="b" value-ref="second"/></map></constructor-arg><constructor-arg ref="first"/>
          </bean></constructor-arg>
        </bean>
        <int:chain input-channel="in">
          <int:service-activator expression="@either.setThreadKey(#root, payload)"/>
          <int:service-activator ref="pause"/>
          <int-sftp:outbound-channel-adapter session-factory="either" remote-directory="${name}" remote-filename-generator-expression="payload"/>
        </int:chain>`,
        { files: { 'pause.js': 'export default (payload) => new Promise((go) => setImmediate(go, payload));' } },
      );
      await Promise.all(['a', 'b', 'c'].map((key) => flow.send('in', key))).finally(() => other.stop());
      assert.deepEqual([filesIn(local), filesIn(elsewhere.local)], [{ a: 'a', c: 'c' }, { b: 'b' }]);
    });

    it('serves a handler through a template', async () => {
      const { name, local } = server.directory({ a: 'one', b: '' });
      const flow = await start(
        `${pool()}<bean id="remote" class="${SI}.sftp.session.SftpRemoteFileTemplate" c:_0-ref="server"/>`,
      );
      const remote = flow.bean('remote');
      let content = '';
      await remote.get(`${name}/a`, async (pieces) => {
        for await (const piece of pieces) content += piece;
      });
      await remote.rename(`${name}/a`, `${name}/done/a`);
      assert.deepEqual(
        [content, await remote.remove(`${name}/b`), await remote.exists(`${name}/b`)],
        ['one', true, false],
      );
      assert.deepEqual([(await remote.list(`${name}/done/a*`)).length, filesIn(local)], [1, { 'done/a': 'one' }]);
    });
  });
});
