import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { File } from '../../../src/index.ts';
import { start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';

const QUEUE = '<int:channel id="out"><int:queue/></int:channel>';
const fileOf = (content) => new File(folderWith({ a: content }), 'a');
const endpoint = (name, attributes = '') => `<int-file:${name} input-channel="in" output-channel="out" ${attributes}/>`;

describe('the file transformers', () => {
  it('follow a byte-order mark, and leave it out', async () => {
    const flow = await start(endpoint('file-to-string-transformer') + QUEUE);
    for (const encoding of ['utf8', 'utf16le']) await flow.send('in', fileOf(Buffer.from('\ufeffé', encoding)));
    assert.deepEqual(flow.payloads('out'), ['é', 'é']);
  });

  it('say which line is not in the charset, and which file is missing', async () => {
    const flow = await start(endpoint('file-to-string-transformer') + QUEUE);
    await assert.rejects(flow.send('in', fileOf(Buffer.from('a\r\né', 'latin1'))), /line 2 of .*a is not valid UTF-8/);
    await assert.rejects(flow.send('in', new File(folderWith(), 'b')), /cannot read .*b: there is no such file/);
    await assert.rejects(flow.send('in', 'a'), /the payload is a string, not a File/);
  });

  it('keep a file whose flow fails, despite delete-files', async () => {
    const flow = await start(`${endpoint('file-to-bytes-transformer', 'delete-files="true"')}
      <int:filter input-channel="out" output-channel="nullChannel" expression="payload.length > 1" throw-exception-on-rejection="true"/>`);
    const [bad, good] = [fileOf('x'), fileOf('x'.repeat(300_000))];
    await assert.rejects(flow.send('in', bad));
    await flow.send('in', good);
    assert.deepEqual([bad.exists(), good.exists()], [true, false]);
  });

  it('keep the file that the flow wrote in its place', async () => {
    const folder = folderWith({ a: 'x' });
    const flow = await start(`${endpoint('file-to-string-transformer', 'delete-files="true"')}
      <int-file:outbound-channel-adapter id="out" directory="${folder}" append-new-line="true"/>`);
    await flow.send('in', new File(folder, 'a'));
    assert.deepEqual(filesIn(folder), { a: 'x\n' });
  });
});

describe('the file splitter', () => {
  it('splits a file of many chunks, into a queue that has to wait', async () => {
    const lines = Array.from({ length: 30_000 }, (_, index) => `€ line ${index}`);
    const flow = await start(`${endpoint('splitter')}<int:channel id="out"><int:queue capacity="100"/></int:channel>`);
    const sending = flow.send('in', fileOf(lines.join('\r\n')));
    for (const [index, line] of lines.entries()) {
      const { payload, headers } = await flow.receive('out');
      assert.deepEqual([payload, headers.sequenceNumber], [line, index + 1]);
    }
    await sending;
  });

  it('splits a stream, and closes it and its resource when the flow fails', async () => {
    const flow = await start(`${endpoint('splitter')}<int:transformer input-channel="out" expression="null"/>`);
    const stream = new Readable({ read: () => stream.push('line\n') });
    const closeableResource = { close: () => (closeableResource.closed = true) };
    await assert.rejects(flow.send('in', stream, { closeableResource }), /gave no result/);
    assert.deepEqual([stream.destroyed, closeableResource.closed], [true, true]);
  });

  it('lets a router tell markers by their type', async () => {
    const flow = await start(`${endpoint('splitter', 'markers="true"')}
      <int:payload-type-router input-channel="out" default-output-channel="nullChannel" resolution-required="false">
        <int:mapping type="org.springframework.integration.file.splitter.FileSplitter$FileMarker" channel="markers"/>
      </int:payload-type-router>
      <int:channel id="markers"><int:queue/></int:channel>`);
    await flow.send('in', Readable.from(['a\nb']));
    assert.deepEqual(flow.payloads('markers').map(String), [
      'FileMarker [filePath=:stream:, mark=START]',
      'FileMarker [filePath=:stream:, mark=END, lineCount=2]',
    ]);
  });

  it('fails at a line that is not in the charset, and sends no END marker', async () => {
    const flow = await start(endpoint('splitter', 'markers="true"') + QUEUE);
    await assert.rejects(flow.send('in', fileOf(Buffer.from('a\nb\né\n', 'latin1'))), /line 3 of/);
    assert.deepEqual(
      flow.payloads('out').map(({ mark }) => mark),
      ['START'],
    );
  });

  it('takes a path as text only inside the working directory', async () => {
    const flow = await start(endpoint('splitter') + QUEUE);
    await assert.rejects(flow.send('in', fileOf('secret').path), /inside the working directory/);
    await flow.send('in', 'package.json');
    assert.equal(flow.payloads('out')[0], '{');
  });
});
