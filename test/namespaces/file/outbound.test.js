import assert from 'node:assert/strict';
import { statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { File, message } from '../../../src/index.ts';
import { mistake, start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';

async function writing(attributes, existing = {}, { beans = '', files } = {}) {
  const [folder, clock] = [folderWith(existing), new ManualClock()];
  const where = attributes.includes('directory-expression') ? '' : 'directory="${to}"';
  const xml = `<int:channel id="in"/><int-file:outbound-channel-adapter id="writer" channel="in" ${where} ${attributes}/>`;
  const flow = await start(xml + beans, { defines: { to: folder }, clock, files });
  return {
    ...flow,
    clock,
    at: (name) => path.join(folder, name),
    write: (payload, name = 'a', headers = {}) => flow.send('in', payload, { file_name: name, ...headers }),
    files: () => filesIn(folder),
  };
}

/** A stream that gives one chunk, and says when the writer has asked for the next. */
function stalled(chunk) {
  const control = {};
  control.asked = new Promise((asked) => {
    control.stream = (async function* () {
      yield chunk;
      asked();
      await new Promise((finish, fail) => Object.assign(control, { finish, fail }));
    })();
  });
  return control;
}

describe('file outbound-channel-adapter', () => {
  it('keeps the old file until the new one is whole', async () => {
    const flow = await writing('temporary-file-suffix=".part"', { a: 'old' });
    const source = stalled('new');
    const sending = flow.write(source.stream);
    await source.asked;
    assert.deepEqual(flow.files(), { a: 'old', 'a.part': 'new' });
    source.finish();
    await sending;
    assert.deepEqual(flow.files(), { a: 'new' });
  });

  for (const mode of ['REPLACE', 'APPEND']) {
    it(`under ${mode}, leaves no trace of a write that failed`, async () => {
      const flow = await writing(`mode="${mode}"`, { a: 'old' });
      const source = stalled('half');
      const sending = flow.write(source.stream);
      await source.asked;
      source.fail(new Error('cut'));
      await assert.rejects(sending, /cut/);
      assert.deepEqual(flow.files(), { a: 'old' });
    });
  }

  it('makes writes to one file take turns', async () => {
    const flow = await writing('mode="APPEND" append-new-line="true"');
    const slow = new PassThrough();
    const sending = Promise.all([flow.write(slow), flow.write('second'), flow.write(Readable.from(['third']))]);
    slow.end('first');
    await sending;
    assert.deepEqual(flow.files(), { a: 'first\nsecond\nthird\n' });
  });

  it('copies a large file with its time and the given permissions', async () => {
    const text = 'é'.repeat(300_000);
    const source = new File(folderWith({ big: text }), 'big');
    const flow = await writing('chmod="640" preserve-timestamp="true"');
    await flow.write(source);
    const { mode, mtimeMs } = statSync(flow.at('a'));
    assert.deepEqual(
      [flow.files().a === text, mode & 0o777, Math.trunc(mtimeMs)],
      [true, 0o640, source.lastModified()],
    );
  });

  it('writes the UTF-16 mark once', async () => {
    const flow = await writing('mode="APPEND" charset="UTF-16"');
    await flow.write('x');
    await flow.write('y');
    assert.deepEqual(filesIn(flow.at('.'), 'hex'), { a: 'feff00780079' });
  });

  it('names a file by the generator, else by the id of the message', async () => {
    const files = { 'namer.js': 'export default (payload, { headers }) => `${payload}-${headers.n}`;' };
    const flow = await writing('filename-generator="namer"', {}, { files });
    await flow.write('x', 'ignored', { n: 1 });
    assert.deepEqual(flow.files(), { 'x-1': 'x' });
    const beans =
      '<bean id="namer" class="org.springframework.integration.file.DefaultFileNameGenerator" p:headerName="n"/>';
    const other = await writing('filename-generator="namer"', {}, { beans });
    const unnamed = message('y');
    await other.write('x', 'ignored', { n: 'named' });
    await other.runtime.channel('in').send(unnamed);
    assert.deepEqual(other.files(), { named: 'x', [`${unnamed.headers.id}.msg`]: 'y' });
  });

  it('keeps every name inside the directory, the temporary one too', async () => {
    const [flow, outside] = [await writing(''), folderWith({ secret: 'kept' })];
    symlinkSync(outside, flow.at('link'));
    symlinkSync(path.join(outside, 'secret'), flow.at('trap.writing'));
    for (const name of ['../x', path.join(outside, 'x'), 'link/x', 'trap', '.', 'a\0b']) {
      await assert.rejects(flow.write('x', name), /does not stay inside its directory/, name);
    }
    assert.deepEqual(filesIn(outside), { secret: 'kept' });
  });

  it('keeps a computed directory under the path that its expression starts with', async () => {
    const flow = await writing(`directory-expression="'\${to}/x/../by/' + headers.who"`, {
      'x/keep': '',
      'by/keep': '',
    });
    symlinkSync(folderWith(), flow.at('by/link'));
    await flow.write('1', 'a', { who: 'ann' });
    await assert.rejects(flow.write('2', 'a', { who: '../x' }), /has "\.\." in it/);
    await assert.rejects(flow.write('3', 'a', { who: 'link' }), /does not stay inside/);
    assert.deepEqual(flow.files(), { 'by/ann/a': '1', 'by/keep': '', 'x/keep': '' });
  });

  it('does not delete a file that a header only names', async () => {
    const flow = await writing('delete-source-files="true"', { other: 'kept' });
    await assert.rejects(flow.write('x', 'a', { file_originalFile: flow.at('other') }), /only a File is deleted/);
    assert.deepEqual(flow.files(), { other: 'kept' });
  });

  it('does not delete a file that it has rewritten, nor append one to itself', async () => {
    const flow = await writing('delete-source-files="true"', { a: 'old' });
    await flow.write('new', 'a', { file_originalFile: new File(flow.at('a')) });
    assert.deepEqual(flow.files(), { a: 'new' });
    const appending = await writing('mode="APPEND"', { a: 'old' });
    await assert.rejects(appending.write(new File(appending.at('a'))), /onto itself/);
  });

  it('fails a character that the charset lacks', async () => {
    const flow = await writing('charset="ISO-8859-1"');
    await assert.rejects(flow.write('5 €'), /ISO-8859-1 has no character "€"/);
    assert.deepEqual(flow.files(), {});
  });

  it('under IGNORE, writes over the temporary file that a crash left', async () => {
    const flow = await writing('mode="IGNORE"', { 'a.writing': 'ne' });
    await flow.write('new');
    assert.deepEqual(flow.files(), { a: 'new' });
  });

  it('refuses permissions that are not octal, and a directory that may not be created', async () => {
    const adapter = (attributes) =>
      `<int-file:outbound-channel-adapter id="in" directory="${folderWith()}/x" ${attributes}/>`;
    assert.equal((await mistake(adapter('chmod="rw"'))).message, '"rw" is not a set of permissions');
    assert.match((await mistake(adapter('auto-create-directory="false"'))).message, /x does not exist$/);
  });

  it('as a gateway, fails when advice leaves no reply, unless none is required', async () => {
    const files = { 'mute.js': 'export const advise = () => () => undefined;' };
    const gateway = (channel, attributes) => `
      <int-file:outbound-gateway request-channel="${channel}" directory="${folderWith()}" ${attributes}>
        <int-file:request-handler-advice-chain><ref bean="mute"/></int-file:request-handler-advice-chain>
      </int-file:outbound-gateway>`;
    const flow = await start(gateway('strict', '') + gateway('lax', 'requires-reply="false"'), { files });
    await assert.rejects(flow.send('strict', 'x'), /gave no reply/);
    await assert.doesNotReject(flow.send('lax', 'x'));
  });

  describe('under APPEND_NO_FLUSH', () => {
    const buffering = (attributes, options) => writing(`mode="APPEND_NO_FLUSH" ${attributes}`, {}, options);

    it('writes when the buffer is full, and at the stop', async () => {
      const flow = await buffering('buffer-size="4"');
      for (const text of ['ab', 'cd', 'e']) await flow.write(text);
      assert.deepEqual(flow.files(), { a: 'abcd' });
      await flow.stop();
      assert.deepEqual(flow.files(), { a: 'abcde' });
    });

    for (const [idle, seen] of [
      [true, ''],
      [false, '12'],
    ]) {
      it(`counts the interval from the ${idle ? 'last' : 'first'} write`, async () => {
        const flow = await buffering(`flush-interval="1000" flush-when-idle="${idle}"`);
        for (const text of '12') await flow.write(text).then(() => flow.clock.advance(600));
        assert.equal(flow.files().a, seen);
        await flow.clock.advance(400);
        assert.equal(flow.files().a, '12');
      });
    }

    const beans = '<int:outbound-channel-adapter id="flush" ref="writer.handler" method="trigger"/>';
    const files = { 'chooser.js': 'export default (file, first, last, { payload }) => file.endsWith(payload);' };
    for (const [how, attributes, payload] of [
      ['a regular expression', '', '.*/b'],
      ['the predicate', 'flush-predicate="chooser"', 'b'],
    ]) {
      it(`flushes on a trigger, by ${how}`, async () => {
        const flow = await buffering(attributes, { beans, files });
        for (const name of 'ab') await flow.write(name, name);
        await flow.send('flush', payload);
        assert.deepEqual(flow.files(), { a: '', b: 'b' });
      });
    }
  });
});

describe('a file writer that is given too much or too little', () => {
  const because = (pattern) => (error) => pattern.test(error.cause.message);

  it('does not take what is left of a stream for the whole of it', async () => {
    const flow = await writing('');
    const whole = Readable.from(['whole']);
    await flow.write(whole);
    await assert.rejects(flow.write(whole), because(/has been read already/));
    const cut = (async function* () {
      yield 'part';
      throw new Error('cut');
    })();
    await assert.rejects(flow.write(cut, 'b'), because(/cut/));
    await assert.rejects(flow.write(cut, 'b'), because(/has been read already/));
    assert.deepEqual(flow.files(), { a: 'whole' });
  });

  it('refuses a name with more levels or characters than a path can have, and does not repeat all of it', async () => {
    const flow = await writing('');
    for (const name of [`${'a/'.repeat(300)}a`, 'a'.repeat(5000)]) {
      await assert.rejects(flow.write('text', name), because(/^the path ".{100}"… is too long$/));
    }
    assert.deepEqual(flow.files(), {});
  });
});
