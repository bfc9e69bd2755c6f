import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { File } from '../../../src/index.ts';
import { start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { eventually } from '../../support/servers/process.js';
import { eachServer, failure } from './each-server.js';

eachServer('outbound-channel-adapter', (server, ns, protocol) => {
  async function uploading(attributes = '', { given, changes, files, advice = '' } = {}) {
    const { name, local } = server.directory(given);
    const where = attributes.includes(' remote-directory') ? '' : `remote-directory="${name}"`;
    const xml = `
      ${server.pool(changes)}
      <${ns}:outbound-channel-adapter id="in" session-factory="server" ${where} ${attributes.replaceAll('DIR', name)}>
        ${advice}
      </${ns}:outbound-channel-adapter>`;
    const flow = await start(xml, { files });
    return { local, put: (payload, file_name, headers) => flow.send('in', payload, { file_name, ...headers }) };
  }

  it('uploads text, bytes, a File and a stream, and replaces what was there', async () => {
    const { put, local } = await uploading('charset="ISO-8859-1"', { given: { text: 'older and longer' } });
    const large = randomBytes(3_000_001);
    const source = folderWith({ 'large.bin': large });
    await put('café', 'text');
    await put(Buffer.alloc(0), 'empty');
    await put(new File(source, 'large.bin'));
    await put(
      (async function* () {
        yield* ['one ', Buffer.from('two')];
      })(),
      'with space',
    );
    const { 'large.bin': copy, ...others } = filesIn(local, 'latin1');
    assert.deepEqual(others, { empty: '', text: 'café', 'with space': 'one two' });
    assert.ok(Buffer.from(copy, 'latin1').equals(large));
  });

  it('names a file by an expression or a bean, and makes the directories that an expression gives', async () => {
    const folder = ` remote-directory-expression="'DIR/' + headers.day" auto-create-directory="true"`;
    const one = await uploading(`${folder} remote-filename-generator-expression="payload + '.txt'"`);
    await one.put('a', undefined, { day: '2024/05' });
    const files = { 'namer.js': 'export const generateFileName = (payload) => payload.toUpperCase();' };
    const other = await uploading('remote-filename-generator="namer" remote-file-separator="/"', { files });
    await other.put('b');
    assert.deepEqual([filesIn(one.local), filesIn(other.local)], [{ '2024/05/a.txt': 'a' }, { B: 'b' }]);
  });

  for (const [attributes, meanwhile] of [
    ['', 'a.writing'],
    ['temporary-file-suffix=".part" temporary-remote-directory="DIR/tmp" auto-create-directory="true"', 'tmp/a.part'],
    [
      `temporary-remote-directory-expression="'DIR/' + headers.file_name + '-tmp'" auto-create-directory="true"`,
      'a-tmp/a.writing',
    ],
    ['use-temporary-file-name="false"', 'a'],
  ]) {
    it(`writes to ${meanwhile} until the file is whole`, async () => {
      const { put, local } = await uploading(attributes);
      let seen;
      async function* slow() {
        yield 'first';
        await eventually(() => existsSync(path.join(local, meanwhile)));
        seen = Object.keys(filesIn(local));
        yield ' last';
      }
      await put(slow(), 'a');
      assert.deepEqual([seen, filesIn(local)], [[meanwhile], { a: 'first last' }]);
    });
  }

  it('appends, ignores or fails by its mode', async () => {
    const outcomes = [];
    for (const mode of ['APPEND', 'IGNORE', 'FAIL']) {
      const { put, local } = await uploading(`mode="${mode}"`, { given: { old: 'one' } });
      await put('new', 'new');
      await (mode === 'FAIL' ? failure(put('two', 'old'), /remote file d\d+\/old already exists/) : put('two', 'old'));
      outcomes.push(filesIn(local));
    }
    assert.deepEqual(
      outcomes,
      ['onetwo', 'one', 'one'].map((old) => ({ new: 'new', old })),
    );
  });

  // vsftpd lets no anonymous user change permissions, which shows the other half.
  it(protocol === 'sftp' ? 'sets the permissions' : 'leaves no file whose permissions it could not set', async () => {
    const { put, local } = await uploading('chmod="640"');
    if (protocol === 'ftp') {
      await failure(put('secret', 'a'), /cannot set the permissions of d\d+\/a.writing: 550/);
      return assert.deepEqual(filesIn(local), {});
    }
    await put('secret', 'a');
    assert.equal(statSync(path.join(local, 'a')).mode & 0o777, 0o640);
  });

  it('refuses a name with more levels than a path can have, before it asks the server about each', async () => {
    const { put } = await uploading();
    await failure(put('text', `${'a/'.repeat(300)}a`), /is too long/);
  });

  it('keeps two uploads of one name from mixing', async () => {
    const { put, local } = await uploading();
    await Promise.all(['a', 'b', 'c'].map((letter) => put(letter.repeat(500_000), 'same')));
    assert.match(readFileSync(path.join(local, 'same'), 'latin1'), /^(a{500000}|b{500000}|c{500000})$/);
  });

  it('leaves the old file as it was when the payload fails midway', async () => {
    const { put, local } = await uploading('', { given: { a: 'old' } });
    async function* broken() {
      yield 'part';
      throw new Error('the source broke');
    }
    await failure(put(broken(), 'a'), /the source broke/);
    assert.equal(filesIn(local).a, 'old');
    await put('whole', 'a');
    assert.deepEqual(filesIn(local), { a: 'whole' });
  });

  it('gives no final name to an upload that was cut, and retry advice sends it again', async () => {
    const relay = await server.relay();
    const advice = `<${ns}:request-handler-advice-chain><int:retry-advice max-attempts="2"/></${ns}:request-handler-advice-chain>`;
    const { put, local } = await uploading('', { changes: { port: relay.port }, advice });
    const before = [];
    const payload = {
      async *[Symbol.asyncIterator]() {
        const attempt = before.push(existsSync(path.join(local, 'a')));
        yield 'first';
        await eventually(() => filesIn(local)['a.writing'] === 'first');
        if (attempt === 1) await relay.stop().then(relay.start);
        yield ' last';
      },
    };
    await put(payload, 'a');
    assert.deepEqual([before, filesIn(local)], [[false, false], { a: 'first last' }]);
  });

  it('does not send what is left of a stream that it has read', async () => {
    const { put, local } = await uploading();
    const stream = Readable.from(['whole']);
    await put(stream, 'a');
    await failure(put(stream, 'a'), /has been read already/);
    assert.equal(filesIn(local).a, 'whole');
  });

  it('keeps a name from a message inside the directory', async () => {
    const { put, local } = await uploading(` remote-directory-expression="'DIR/in/' + (headers['day'] ?: '')"`, {
      given: { 'in/sub/keep': '' },
    });
    for (const name of ['../a', 'sub/../../a', '/a', '..', 'sub\\..\\..\\a', 'a\r\nb']) {
      await failure(put('x', name), /does not stay inside its directory/);
    }
    await failure(put('x', 'a', { day: '..' }), /has "\.\."/);
    await put('x', 'sub/a');
    assert.deepEqual(filesIn(local), { 'in/sub/a': 'x', 'in/sub/keep': '' });
  });

  it('writes through no symbolic link on the server', async () => {
    const outside = server.directory({ other: 'untouched' });
    const [replacing, appending] = [await uploading(), await uploading('mode="APPEND"')];
    symlinkSync(outside.local, path.join(replacing.local, 'folder'));
    for (const link of [`${replacing.local}/a.writing`, `${replacing.local}/a`, `${appending.local}/a`]) {
      symlinkSync(path.join(outside.local, 'other'), link);
    }
    await failure(replacing.put('x', 'folder/a'), /is a symbolic link/);
    await failure(appending.put('x', 'a'), /is a symbolic link/);
    await replacing.put('x', 'a');
    assert.deepEqual(
      [filesIn(outside.local), readFileSync(`${replacing.local}/a`, 'utf8')],
      [{ other: 'untouched' }, 'x'],
    );
  });

  it('says what is wrong with a missing directory, a missing File and a payload of another kind', async () => {
    const { put, local } = await uploading(' remote-directory="DIR/missing"');
    assert.equal(
      (await failure(put('x', 'a'), /cannot write d\d+\/missing\/a.writing/)).name,
      'MessageDeliveryException',
    );
    await failure(put(new File(local, 'gone')), /there is no such file/);
    await failure(put(42, 'a'), /give text, bytes, a File or a stream/);
  });
});
