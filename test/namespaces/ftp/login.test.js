import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { fromWire, toWire } from '../../../src/namespaces/ftp/line-ends.ts';
import { listedTime } from '../../../src/namespaces/ftp/listing.ts';
import { failure } from '../../protocols/remote-files/each-server.js';
import { certificate, clientKeyStore } from '../../support/certificates.js';
import { mistake, start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { hasVsftpd, startVsftpd } from '../../support/servers/file-servers.js';
import { needs } from '../../support/servers/needs.js';

describe('FTP sessions', () => {
  const servers = [];
  const serve = async (options) => (servers.push(await startVsftpd(options)), servers.at(-1));
  const session = async (server, changes) => (await start(server.factory(changes))).bean('server').getSession();
  const file = (content) => `file:${folderWith({ file: content })}/file`;
  let plain, secure;
  needs('vsftpd', hasVsftpd);
  before(async () => {
    plain = await serve({ settings: { ascii_upload_enable: 'NO' } });
    secure = await serve({ tls: 'explicit' });
  });
  after(() => Promise.all(servers.map((server) => server.stop())));

  async function roundTrip(server, changes) {
    const [open, { name }, bytes] = [await session(server, changes), server.directory(), randomBytes(300_000)];
    await open.write(bytes, `${name}/a`);
    await open.write('', `${name}/empty`);
    assert.ok((await buffer(await open.readRaw(`${name}/a`))).equals(bytes));
    assert.deepEqual(
      (await open.list(name)).map(({ size }) => size),
      [300_000, 0],
    );
  }

  // vsftpd has SITE CHMOD only for the system's accounts, so a relay carries out that command and passes on the rest.
  it('set the permissions of an upload before it has its name', async () => {
    const asked = [];
    const relay = createServer((near) => {
      const far = connect(plain.port, '127.0.0.1').on('error', () => near.destroy());
      far.pipe(near).on('close', () => far.destroy());
      createInterface(near.on('error', () => far.destroy()))
        .on('error', () => far.destroy())
        .on('line', (line) => {
          const [, mode, file] = /^SITE CHMOD (\d+) (.*)/.exec(line) ?? [];
          if (mode === undefined) return far.write(`${line}\r\n`);
          asked.push(line);
          chmodSync(path.join(plain.root, file), mode);
          near.write('200 Done\r\n');
        });
    });
    await once(relay.listen(0, '127.0.0.1').unref(), 'listening');
    const { name, local } = plain.directory();
    const flow = await start(`${plain.factory({ port: relay.address().port })}
      <int-ftp:outbound-channel-adapter id="in" session-factory="server" remote-directory="${name}" chmod="640"/>`);
    await flow.send('in', 'secret', { file_name: 'a' }).finally(() => relay.close());
    assert.deepEqual([asked, filesIn(local)], [[`SITE CHMOD 640 ${name}/a.writing`], { a: 'secret' }]);
    assert.equal(statSync(path.join(local, 'a')).mode & 0o777, 0o640);
  });

  it('fails for a wrong password, and does not name it', async () => {
    const error = await failure(session(plain, { password: 'mistaken' }), /cannot log in as "anonymous": 530/);
    assert.doesNotMatch(error.stack, /mistaken/);
  });

  it('says that it is passive when asked to be active', async () => {
    const active = '#{T(org.apache.commons.net.ftp.FTPClient).ACTIVE_LOCAL_DATA_CONNECTION_MODE}';
    assert.match((await start(plain.factory({ clientMode: active }))).logged('warn').join(), /it uses passive mode/);
    assert.deepEqual((await start(plain.factory({ clientMode: 2 }))).logged('warn'), []);
  });

  it('converts line ends in an ASCII transfer', async () => {
    const [open, { name, local }] = [await session(plain, { fileType: 0 }), plain.directory()];
    await open.write('one\ntwo\r\n', `${name}/a`);
    assert.deepEqual(
      [filesIn(local), String(await buffer(await open.readRaw(`${name}/a`)))],
      [{ a: 'one\r\ntwo\r\n' }, 'one\ntwo\n'],
    );
  });

  it('sends a name in the control encoding, and none that this would garble', async () => {
    const { name, local } = plain.directory();
    const latin = await session(plain);
    await failure(latin.write('', `${name}/\u010A`), /set controlEncoding to UTF-8/);
    await failure(latin.remove(`${name}/a\r\nb`), /no line break/);
    await (await session(plain, { controlEncoding: 'UTF-8' })).write('x', `${name}/größe€`);
    assert.deepEqual(filesIn(local), { 'größe€': 'x' });
  });

  for (const [property, greeting] of [
    ['connectTimeout', ''],
    ['defaultTimeout', '220 Hello\r\n'],
  ]) {
    it(`gives up on a silent server after ${property}`, async () => {
      const silent = createServer((socket) =>
        socket
          .on('error', () => {})
          .resume()
          .write(greeting),
      ).listen(0, '127.0.0.1');
      await once(silent, 'listening');
      await failure(session(plain, { port: silent.address().port, [property]: 50 }), /Timeout/).finally(() =>
        silent.close(),
      );
    });
  }

  it('gives up on a transfer that stalls for dataTimeout', async () => {
    const slow = await serve({ settings: { anon_max_rate: 100 } });
    const open = await session(slow, { dataTimeout: 100 });
    await failure(open.readRaw(`${slow.directory({ a: Buffer.alloc(500_000) }).name}/a`).then(buffer), /Timeout/);
  });

  it('fails a download whose server dies, though its data connection merely ends', async () => {
    const dying = await serve();
    const pieces = await (await session(dying)).readRaw(`${dying.directory({ a: Buffer.alloc(2 ** 25) }).name}/a`);
    await dying.stop();
    await failure(buffer(pieces), /cannot read/);
  });

  it('transfers over explicit and implicit TLS', async () => {
    await roundTrip(secure, { authValue: 'TLS', prot: 'P', useClientMode: true, sessionCreation: true });
    await roundTrip(await serve({ tls: 'implicit' }));
  });

  it('keeps to the protocols and cipher suites that it is given', async () => {
    await roundTrip(secure, { protocols: 'TLSv1.2', cipherSuites: 'TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256' });
    await failure(
      session(secure, { protocol: 'TLSv1.2', cipherSuites: 'TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256' }),
      /handshake/,
    );
    assert.match((await mistake(secure.factory({ protocols: 'TLSv1' }))).message, /none of the protocols/);
    assert.match((await mistake(secure.factory({ cipherSuites: 'ROT13' }))).message, /not a cipher suite/);
  });

  it('refuses a certificate that it does not trust, or that is for another name, and a server with no TLS', async () => {
    await failure(session(secure, { trustStore: undefined }), /self.signed/);
    const misnamed = await serve({ tls: 'explicit', identity: 'elsewhere' });
    await failure(session(misnamed), /altnames/);
    await failure(session(secure, { port: plain.port }), /530/);
  });

  it('shows a client certificate', async () => {
    const demanding = await serve({ tls: 'explicit', clients: certificate('client').cert });
    await roundTrip(demanding, { keyStore: file(clientKeyStore()), keyStorePassword: 'changeit' });
    await failure(session(demanding), /cannot open a session/);
  });
});

describe('FTP listings', () => {
  const now = new Date(2025, 0, 10, 12).getTime();

  for (const [text, ...expected] of [
    ['Jan 09 07:05', 2025, 0, 9, 7, 5],
    ['Jan 11 01:00', 2025, 0, 11, 1, 0],
    ['Dec 30 23:59', 2024, 11, 30, 23, 59],
    ['Mar  4 2019', 2019, 2, 4],
    ['4 Mar 2019', 2019, 2, 4],
    ['2020-02-29 13:00', 2020, 1, 29, 13, 0],
    ['12-05-21 12:03AM', 2021, 11, 5, 0, 3],
    ['12-05-2021 05:03PM', 2021, 11, 5, 17, 3],
  ]) {
    it(`reads the time "${text}"`, () => assert.equal(listedTime(text, now), new Date(...expected).getTime()));
  }

  it('converts line ends wherever the bytes are cut', async () => {
    const pieces = (text) => [...text].map((letter) => Buffer.from(letter));
    assert.equal(String(await buffer(toWire(pieces('a\r\nb\n\r')))), 'a\r\nb\r\n\r');
    assert.equal(String(await buffer(fromWire(pieces('a\r\n\rb\r\n')))), 'a\n\rb\n');
  });
});
