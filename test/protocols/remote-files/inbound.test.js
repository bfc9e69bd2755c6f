import assert from 'node:assert/strict';
import { chmodSync, readFileSync, readdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { eventually } from '../../support/servers/process.js';
import { eachServer, failure, SI } from './each-server.js';

const LATELY = Math.floor(Date.now() / 60_000 - 90) * 60;

eachServer('inbound adapters', (server, ns, protocol) => {
  const LARGE = server.large();
  const filters = `${SI}.${protocol}.filters.${protocol === 'ftp' ? 'Ftp' : 'Sftp'}`;

  /** Messages go to the queue "out", unless the attributes say otherwise, and failures to "failures". */
  async function polling(
    element,
    attributes,
    given,
    { beans = '', files, changes, localFiles, prepare, factory } = {},
  ) {
    const [{ name, local: remote }, local] = [server.directory(given), folderWith(localFiles)];
    for (const file of Object.keys(given)) utimesSync(path.join(remote, file), LATELY, LATELY);
    prepare?.({ remote, local });
    const defaults = {
      channel: 'out',
      'remote-directory': name,
      ...(element === 'inbound' && { 'local-directory': local }),
    };
    const rest = Object.entries(defaults).flatMap(([key, value]) =>
      attributes.includes(key) ? [] : `${key}="${value}"`,
    );
    const flow = await start(
      `${server.pool(changes)} ${beans}
      <int:channel id="out"><int:queue/></int:channel>
      <int:channel id="failures"><int:queue/></int:channel>
      <${ns}:${element}-channel-adapter session-factory="${factory ?? 'server'}" ${rest.join(' ')} ${attributes.replace('DIR', name)}>
        <int:poller fixed-delay="10" max-messages-per-poll="-1" error-channel="failures"/>
      </${ns}:${element}-channel-adapter>`,
      { files },
    );
    const sent = async () => (await flow.idle(), flow.messages('out'));
    const sentNames = async () => (await sent()).map(({ headers }) => headers.file_name ?? headers.file_remoteFile);
    return { flow, name, remote, local, sent, sentNames };
  }
  const copying = (...given) => polling('inbound', ...given);
  const streaming = (...given) => polling('inbound-streaming', ...given);

  it('copies the files that match, once, and says where each came from', async () => {
    const prepare = ({ remote }) => symlinkSync('a b#.txt', `${remote}/link.txt`);
    const given = { 'a b#.txt': 'one', 'b.csv': '', 'sub.txt/c.txt': '' };
    const { sent, local, remote, name } = await copying('filename-pattern="*.txt"', given, { prepare });
    const [{ payload, headers }, ...others] = await sent();
    assert.deepEqual([payload.path, others, filesIn(local)], [`${local}/a b#.txt`, [], { 'a b#.txt': 'one' }]);
    assert.deepEqual(
      [headers.file_name, headers.file_remoteFile, headers.file_remoteDirectory, headers.file_remoteHostPort],
      ['a b#.txt', 'a b#.txt', `/${name}`, `127.0.0.1:${server.port}`],
    );
    assert.equal(filesIn(remote)['a b#.txt'], 'one');
  });

  it('sends leftovers first, but not part of a file, and in the comparator’s order', async () => {
    const files = { 'reverse.js': 'export const compare = (a, b) => b.name.localeCompare(a.name);' };
    const localFiles = { left: '', 'b.part': 'cut' };
    const attributes = `comparator="reverse" temporary-file-suffix=".part" remote-directory-expression="'DIR'"`;
    const { sentNames, local } = await copying(attributes, { a: 'a', b: 'b', 'c.part': '' }, { files, localFiles });
    assert.deepEqual([await sentNames(), filesIn(local)], [['left', 'b', 'a'], { a: 'a', b: 'b', left: '' }]);
  });

  it('names the copies by an expression, for a scanner and a local filter, and keeps their origin in a store', async () => {
    const beans = `
      <bean id="deep" class="${SI}.file.RecursiveDirectoryScanner"/>
      <bean id="once" class="${SI}.file.filters.FileListFilterFactoryBean" p:filenamePattern="*.TXT"/>
      <bean id="origins" class="${SI}.metadata.SimpleMetadataStore"/>`;
    const attributes = `local-filename-generator-expression="#remoteDirectory + '/' + #this.toUpperCase()" scanner="deep"
      local-filter="once" remote-file-metadata-store="origins" metadata-store-prefix="in:" filename-regex="[ab].*"`;
    const { sentNames, flow, local, name } = await copying(
      attributes,
      { 'a.txt': '', 'b.csv': '', 'c.txt': '' },
      { beans },
    );
    assert.deepEqual([await sentNames(), Object.keys(filesIn(local))], [['A.TXT'], [`${name}/A.TXT`, `${name}/B.CSV`]]);
    assert.equal(
      flow.bean('origins').get(`in:${local}/${name}/A.TXT`),
      `${protocol}://127.0.0.1:${server.port}/${name}#a.txt`,
    );
  });

  it('with preserve-timestamp, copies a file again when its time changes', async () => {
    const { flow, remote, local } = await copying('preserve-timestamp="true"', { a: 'one' });
    await flow.receive('out');
    assert.equal(statSync(`${local}/a`).mtimeMs, LATELY * 1000);
    folderWith({ a: 'two' }, remote);
    await flow.receive('out');
    assert.deepEqual(filesIn(local), { a: 'two' });
  });

  it('fetches only max-fetch-size files before it sends them', async () => {
    const files = {
      'count.js': `import fs from 'node:fs'; export default (file) => fs.readdirSync(file.parent).length;`,
    };
    const beans = '<int:channel id="got"/><int:transformer input-channel="got" output-channel="out" ref="count"/>';
    const { sent } = await copying(
      'max-fetch-size="2" channel="got"',
      { a: '', b: '', c: '', d: '', e: '' },
      { beans, files },
    );
    assert.deepEqual(
      (await sent()).map(({ payload }) => payload),
      [2, 2, 4, 4, 5],
    );
  });

  it('deletes a remote file only once it has a copy, and takes a new one of the same name and time', async () => {
    const attributes = 'delete-remote-files="true" preserve-timestamp="true"';
    const { flow, remote, local, name } = await copying(attributes, { a: 'one' });
    await flow.receive('out');
    await flow.idle();
    assert.deepEqual(filesIn(remote), {});
    const staged = server.directory({ a: 'two' });
    utimesSync(`${staged.local}/a`, LATELY, LATELY);
    renameSync(`${staged.local}/a`, `${remote}/a`);
    await eventually(() => flow.logged('warn').some((line) => line.includes(`${name}/a, since ${local}/a exists`)));
    assert.deepEqual([filesIn(local), filesIn(remote)], [{ a: 'one' }, { a: 'two' }]);
    rmSync(`${local}/a`);
    await flow.receive('out');
    assert.deepEqual([filesIn(local), filesIn(remote)], [{ a: 'two' }, {}]);
  });

  it('tries a deletion again without a second copy', async () => {
    const beans =
      '<int:channel id="got"/><int:transformer input-channel="got" output-channel="out" expression="payload.delete()"/>';
    const prepare = ({ remote }) => chmodSync(remote, 0o555);
    const { flow, remote, sent } = await copying(
      'delete-remote-files="true" channel="got"',
      { a: '' },
      { beans, prepare },
    );
    for (let time = 0; time < 2; time++)
      assert.match((await flow.receive('failures')).payload.message, /cannot delete d\d+\/a/);
    chmodSync(remote, 0o755);
    await eventually(() => readdirSync(remote).length === 0);
    assert.equal((await sent()).length, 1);
  });

  it('keeps a copy from leaving the local directory, and the remote file with it', async () => {
    const outside = folderWith({ kept: 'kept' });
    const prepare = ({ local }) =>
      ['a', 'c.writing'].forEach((name) =>
        symlinkSync(`${outside}/${name === 'a' ? 'new' : 'kept'}`, `${local}/${name}`),
      );
    const attributes = `delete-remote-files="true" local-filename-generator-expression="#this == 'b' ? '../b' : #this"`;
    const { flow, remote, local } = await copying(attributes, { a: 'a', b: 'b', c: 'c' }, { prepare });
    assert.match((await flow.receive('failures')).payload.message, /does not stay inside/);
    assert.deepEqual(
      [filesIn(outside), filesIn(remote), readFileSync(`${local}/c`, 'utf8')],
      [{ kept: 'kept' }, { a: 'a', b: 'b' }, 'c'],
    );
  });

  it('gives no final name to a download that was cut, keeps the remote file, and tries again', async () => {
    const relay = await server.relay();
    // The server is real; this only cuts the connection once the first download has begun.
    const files = {
      'cutting.js': `export class Cutting {
        async getSession() {
          const session = await this.server.getSession();
          const readRaw = session.readRaw.bind(session);
          return Object.assign(session, { readRaw: (path) => readRaw(path).then(globalThis.onDownload) });
        }
      }`,
    };
    globalThis.onDownload = async function* (pieces) {
      yield (await pieces.next()).value;
      delete globalThis.onDownload;
      await relay.stop();
      yield* pieces;
    };
    const beans = '<bean id="cutting" class="./cutting.js#Cutting" p:server-ref="server"/>';
    const options = { changes: { port: relay.port }, files, beans, factory: 'cutting' };
    const { flow, remote, local } = await copying('delete-remote-files="true"', { large: LARGE }, options);
    assert.match((await flow.receive('failures')).payload.message, /cannot read d\d+\/large/);
    assert.deepEqual([readdirSync(local), readdirSync(remote)], [[], ['large']]);
    await relay.start();
    assert.ok(readFileSync((await flow.receive('out')).payload.path).equals(LARGE));
    assert.deepEqual(readdirSync(remote), []);
  });

  for (const [kind, open] of Object.entries({ copies: copying, streams: streaming })) {
    it(`${kind} the others while one file cannot be read, and that one once it can`, async () => {
      const prepare = ({ remote }) => chmodSync(`${remote}/a`, 0);
      const { flow, remote, sentNames } = await open('', { a: '', b: '', c: '' }, { prepare });
      assert.match((await flow.receive('failures')).payload.message, /cannot read d\d+\/a/);
      assert.deepEqual(await sentNames(), ['b', 'c']);
      chmodSync(`${remote}/a`, 0o644);
      assert.equal((await flow.receive('out')).headers.file_remoteFile, 'a');
    });
  }

  it('streams each file once, with its details', async () => {
    const { sent, name } = await streaming('filename-pattern="*.txt"', {
      'a.txt': 'one',
      'b.csv': '',
      'c.txt/d.txt': '',
    });
    const [{ payload, headers }, ...others] = await sent();
    assert.deepEqual([await text(payload), others, headers.file_remoteDirectory], ['one', [], name]);
    const { permissions, ...info } = JSON.parse(headers.file_remoteFileInfo);
    assert.deepEqual(info, {
      directory: false,
      filename: 'a.txt',
      link: false,
      modified: LATELY * 1000,
      remoteDirectory: name,
      size: 3,
    });
    assert.match(permissions, /rw-r--r--/);
  });

  it('streams in the comparator’s order, and lists again after max-fetch-size', async () => {
    const files = { 'bySize.js': 'export default (a, b) => a.size - b.size;' };
    const { sentNames } = await streaming(
      'comparator="bySize" max-fetch-size="2"',
      { a: '333', b: '1', c: '22' },
      { files },
    );
    assert.deepEqual(await sentNames(), ['b', 'c', 'a']);
    assert.deepEqual(await (await streaming('max-fetch-size="0"', { a: '' })).sentNames(), []);
  });

  it('chooses by marker files, age and names, and a filter expression remembers nothing', async () => {
    const beans = `
      <bean id="all" class="${SI}.file.filters.ChainFileListFilter"><constructor-arg><list>
        <bean class="${filters}SystemMarkerFilePresentFileListFilter">
          <constructor-arg><bean class="${filters}SimplePatternFileListFilter" c:_0="*.txt"/></constructor-arg>
        </bean>
        <bean class="${filters}LastModifiedFileListFilter" p:age="600"/>
        <bean class="${filters}RegexPatternFileListFilter" c:_0="[abc].*"/>
        <bean class="${SI}.file.filters.AcceptOnceFileListFilter"/>
      </list></constructor-arg></bean>`;
    const given = Object.fromEntries(
      ['a.txt', 'a.txt.complete', 'b.txt', 'c.txt.complete', 'd.txt', 'd.txt.complete'].map((name) => [name, '']),
    );
    const prepare = ({ remote }) => folderWith({ 'c.txt': 'young' }, remote);
    assert.deepEqual(await (await streaming('filter="all"', given, { beans, prepare })).sentNames(), ['a.txt']);
    const { flow } = await streaming(`filter-expression="name == 'b'"`, { a: '', b: '' });
    for (let time = 0; time < 2; time++) assert.equal((await flow.receive('out')).headers.file_remoteFile, 'b');
  });

  it('fails a stream that is cut, even past a queue, and sends the file again', async () => {
    const relay = await server.relay();
    const { flow } = await streaming('', { large: LARGE }, { changes: { port: relay.port } });
    const { payload } = await flow.receive('out');
    relay.cut();
    await failure(buffer(payload), /cannot read d\d+\/large/);
    assert.ok((await buffer((await flow.receive('out')).payload)).equals(LARGE));
  });
});
