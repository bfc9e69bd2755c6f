import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { chmodSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { File } from '../../../src/index.ts';
import { startFiles } from '../../support/context.js';
import { beans, filesIn, folderWith } from '../../support/files.js';
import { hasSshd, hasVsftpd, startSshd, startVsftpd } from '../../support/servers/file-servers.js';
import { needs } from '../../support/servers/needs.js';
import { eventually } from '../../support/servers/process.js';
import { classesOf, sample } from '../locations.js';

const GIVEN = { 'a.txt': 'one', 'b.txt': 'two', 'c.bar': 'three' };
const received = async (flow, channel) => (await flow.idle(), flow.payloads(channel).map(({ name }) => name));

describe('the FTP samples', () => {
  let server, local;
  needs('vsftpd, and root for a server whose tree is "/"', () => hasVsftpd() && process.getuid() === 0);
  beforeEach(() => (local = process.env.SAMPLE_FTP_TEMP_DIR = folderWith()));
  afterEach(() => (delete process.env.SAMPLE_FTP_TEMP_DIR, server?.stop()));

  async function run(name) {
    server = await startVsftpd({ jailed: true });
    const { host, port, username, password } = server.properties;
    const defines = { host, availableServerPort: String(port), userid: username, password };
    return () =>
      startFiles([sample(`ftp/test-Ftp${name}Sample-context.xml`)], { defines, classpath: [classesOf('ftp')] });
  }

  it('samples/ftp: the inbound adapter fetches the text files', async () => {
    const start = await run('InboundChannelAdapter');
    folderWith(GIVEN, server.root);
    assert.deepEqual(await received(await start(), 'ftpChannel'), ['a.txt', 'b.txt']);
    assert.deepEqual(filesIn(`${local}/ftpInbound`), { 'a.txt': 'one', 'b.txt': 'two' });
  });

  it('samples/ftp: the outbound adapter uploads a file', async () => {
    const flow = await (await run('OutboundChannelAdapter'))();
    // vsftpd lets nobody log in to a "/" that they can write to, so it is opened up once the pool has its session.
    (await flow.bean('cachingSessionFactory').getSession()).close();
    chmodSync(server.root, 0o777);
    await flow.send('ftpChannel', new File(folderWith(GIVEN), 'a.txt'));
    assert.deepEqual(filesIn(server.root), { 'a.txt': 'one' });
  });

  it('samples/ftp: the gateways list, get and remove', async () => {
    const flow = await (await run('OutboundGateway'))();
    const remote = server.directory(GIVEN);
    assert.deepEqual(await flow.bean('gw').lsGetAndRmFiles(`/${remote.name}`), [true, true, true]);
    assert.deepEqual([filesIn(`${local}/gatewayGET`), filesIn(remote.local)], [GIVEN, {}]);
  });

  it('samples/dynamic-ftp: the context for one customer uploads a file', async () => {
    // The file names no port, so the server takes port 21 of a loopback address of its own.
    const host = `127.${randomInt(1, 255)}.${randomInt(1, 255)}.21`;
    server = await startVsftpd({ jailed: true, host, port: 21 });
    const remote = server.directory();
    const defines = {
      host,
      user: 'anonymous',
      password: server.properties.password,
      'remote.directory': `/${remote.name}`,
    };
    const flow = await startFiles([sample('dynamic-ftp/dynamic-ftp-outbound-adapter-context.xml')], { defines });
    await flow.send('toFtpChannel', new File(folderWith(GIVEN), 'a.txt'));
    assert.deepEqual(filesIn(remote.local), { 'a.txt': 'one' });
  });

  it('samples/retry-and-more: the expression advice deletes a file that was sent, and renames one that was not', async () => {
    server = await startVsftpd();
    const [remote, inbox] = [server.directory({}, 'foo'), path.join(local, 'adviceDemo')];
    // Its session factory is made by Mockito, which is Java-only; a second file replaces that bean with a real one.
    const real = path.join(folderWith({ 'real.xml': beans(server.factory({}, 'mockSessionFactory')) }), 'real.xml');
    const options = { defines: { 'java.io.tmpdir': local } };
    const flow = await startFiles([sample('retry-and-more/expression-advice-context.xml'), real], options);
    chmodSync(remote.local, 0o555);
    folderWith({ 'lost.txt': 'one' }, inbox);
    await flow.context.lifecycle.managed.find(({ label }) => label.startsWith('inbound-channel-adapter')).start();
    await eventually(() => 'lost.txt.failed.to.send' in filesIn(inbox));
    chmodSync(remote.local, 0o755);
    folderWith({ 'sent.txt': 'two' }, inbox);
    await eventually(() => flow.logged('info').some((line) => line.includes('sent.txt after transfer')));
    assert.deepEqual(
      [filesIn(inbox), filesIn(remote.local)],
      [{ 'lost.txt.failed.to.send': 'one' }, { 'sent.txt': 'two' }],
    );
  });
});

describe('samples/sftp', () => {
  const cwd = process.cwd();
  let server, local;
  needs('sshd and libnss-wrapper', hasSshd);
  beforeEach(async () => {
    server = await startSshd();
    process.chdir((local = folderWith()));
  });
  afterEach(() => (process.chdir(cwd), server?.stop()));

  /** The samples import a neighbour, so an unchanged copy runs beside the one that is written here. */
  function run(name) {
    const common = readFileSync(path.join(classesOf('sftp'), 'SftpSampleCommon.xml'));
    const folder = folderWith({
      'SftpSampleCommon.xml': common,
      'sample.xml': readFileSync(sample(`sftp/test-Sftp${name}Sample-context.xml`)),
    });
    const defines = { ...server.properties, port: String(server.port), 'java.io.tmpdir': local };
    return startFiles([path.join(folder, 'sample.xml')], { defines, classpath: [classesOf('sftp')] });
  }

  it('the inbound adapter fetches the text files, once started', async () => {
    server.directory(GIVEN, 'si.sftp.sample');
    const flow = await run('InboundReceive');
    await flow.bean('sftpInbondAdapter').start();
    assert.deepEqual(await received(flow, 'receiveChannel'), ['a.txt', 'b.txt']);
    assert.deepEqual(filesIn(`${local}/local-dir`), { 'a.txt': 'one', 'b.txt': 'two' });
  });

  it('the outbound adapter uploads a file under a new name', async () => {
    const remote = server.directory({}, 'si.sftp.sample');
    await (await run('OutboundTransfer')).send('inputChannel', new File(folderWith(GIVEN), 'a.txt'));
    assert.deepEqual(filesIn(remote.local), { 'a.txt_foo': 'one' });
  });

  it('the gateways list, get and remove', async () => {
    const remote = server.directory(GIVEN);
    assert.deepEqual(await (await run('OutboundGateway')).bean('gw').lsGetAndRmFiles(remote.name), [true, true, true]);
    assert.deepEqual([filesIn(local), filesIn(remote.local)], [GIVEN, {}]);
  });
});
