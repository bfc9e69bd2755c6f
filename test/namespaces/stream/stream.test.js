import assert from 'node:assert/strict';
import path from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { launch, siRun } from '../../support/cli.js';
import { mistake, start } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';

const reading = (attributes = '', poller = 'fixed-delay="1" max-messages-per-poll="-1"') => `
  <int-stream:stdin-channel-adapter channel="out" ${attributes}><int:poller ${poller}/></int-stream:stdin-channel-adapter>
  <int:channel id="out"><int:queue/></int:channel>`;

async function read(bytes, attributes) {
  const stdin = Readable.from([...Buffer.from(bytes)].map((byte) => Buffer.of(byte)));
  const flow = await start(reading(attributes), { stdin });
  await flow.idle();
  return { lines: flow.payloads('out'), errors: flow.logged('error') };
}

describe('stdin-channel-adapter', () => {
  for (const [name, bytes, attributes] of [
    ['LF', 'é1\n\n€😀\n'],
    ['CRLF', 'é1\r\n\r\n€😀\r\n'],
    ['CR, and no end to the last line', 'é1\r\r€😀'],
    ['a UTF-8 byte-order mark', '\ufeffé1\n\n€😀\n'],
    ['a UTF-16 byte-order mark', Buffer.from('\ufeffé1\r\n\r\n€😀', 'utf16le')],
    ['UTF-16 with no mark', Buffer.from('é1\n\n€😀', 'utf16le').swap16(), 'charset="UTF-16"'],
  ]) {
    it(`reads ${name}, cut at every byte`, async () => {
      assert.deepEqual(await read(bytes, attributes), { lines: ['é1', '', '€😀'], errors: [] });
    });
  }

  it('decodes by the charset', async () => {
    assert.deepEqual((await read([0x80, 0xe9, 10], 'charset="windows-1252"')).lines, ['€é']);
  });

  it('fails a line that is not in the charset, and goes on', async () => {
    const { lines, errors } = await read(Buffer.from('a\ncaf\xe9\n\xef\xbf\xbd', 'latin1'));
    assert.deepEqual(lines, ['a', '\ufffd']);
    assert.match(errors.join(), /line 2 of standard input is not valid UTF-8; set "charset"/);
  });

  it('reads no further than the flow has come', async () => {
    let given = 0;
    const stdin = new Readable({ highWaterMark: 4, read: () => stdin.push(`${++given}\n`) });
    const clock = new ManualClock();
    const flow = await start(reading('', 'fixed-delay="1000"'), { stdin, clock });
    await clock.advance(2000);
    assert.deepEqual(flow.payloads('out'), ['1', '2', '3']);
    assert.ok(given < 10, `${given} lines were read`);
  });

  it('with detect-eof, waits inside the poll for a line', async () => {
    const [stdin, clock] = [new PassThrough(), new ManualClock()];
    const flow = await start(reading('detect-eof="true"', 'fixed-delay="60000"'), { stdin, clock });
    await clock.advance(1000);
    stdin.write('late\n');
    await clock.advance(0);
    assert.deepEqual(flow.payloads('out'), ['late']);
  });

  it('keeps the lines it has buffered for the next context', async () => {
    const [stdin, clock] = [Readable.from(['a\nb\nc\n']), new ManualClock()];
    const first = await start(reading('', 'fixed-delay="1000"'), { stdin, clock });
    await clock.advance(0);
    assert.deepEqual(first.payloads('out'), ['a']);
    await first.stop();
    assert.deepEqual(first.logged('warn'), ['Standard input had 2 more lines that were not sent']);
    const second = await start(reading(), { stdin });
    await second.idle();
    assert.deepEqual(second.payloads('out'), ['b', 'c']);
  });

  it('reports a failed read, and does not send the line that it cut', async () => {
    const stdin = new PassThrough();
    const flow = await start(reading(), { stdin });
    stdin.write('whole\nhal');
    assert.equal((await flow.receive('out')).payload, 'whole');
    stdin.destroy(new Error('EIO'));
    await flow.idle();
    assert.match(flow.logged('error').join(), /cannot read standard input: EIO/);
    assert.deepEqual(flow.payloads('out'), []);
  });

  it('refuses two charsets for the one input', async () => {
    const other = `<int-stream:stdin-channel-adapter channel="out" charset="UTF-16"><int:poller fixed-delay="1"/></int-stream:stdin-channel-adapter>`;
    const { message } = await mistake(reading() + other, { stdin: new PassThrough() });
    assert.equal(message, 'standard input is already read as UTF-8');
  });
});

describe('stdout-channel-adapter and stderr-channel-adapter', () => {
  async function written(name, attributes, ...payloads) {
    const stream = new PassThrough();
    const flow = await start(`<int-stream:${name}-channel-adapter id="in" ${attributes}/>`, { [name]: stream });
    for (const payload of payloads) await flow.send('in', payload);
    return stream.read().toString('latin1');
  }

  it('write text, bytes and the text of other values', async () => {
    assert.equal(await written('stdout', '', 'é', Buffer.of(0xff), [1, { a: 2 }]), '\xc3\xa9\xff[1, {a=2}]');
  });

  it('append a newline, in the charset', async () => {
    assert.equal(await written('stderr', 'append-newline="true" charset="UTF-16"', 'a', 'b'), '\xfe\xff\0a\0\n\0b\0\n');
  });

  it('write an error with its causes', async () => {
    const error = new Error('outer', { cause: new Error('inner') });
    assert.match(await written('stderr', '', error), /outer\nCaused by: .*inner\n$/);
  });

  it('hold the sender until the stream has taken the bytes, and give it a failed write', async () => {
    const callbacks = [];
    const stdout = new Writable({ write: (_bytes, _encoding, done) => callbacks.push(done) });
    const flow = await start('<int-stream:stdout-channel-adapter id="in"/>', { stdout });
    const sending = flow.send('in', 'a');
    assert.equal(flow.runtime.activity.inFlight, 1);
    callbacks[0](new Error('EPIPE'));
    await assert.rejects(sending, /cannot write to standard output: EPIPE/);
    await assert.rejects(flow.send('in', 'b'), /cannot write to standard output/);
  });
});

describe('a pipe through the command line', () => {
  const xml = beans(`
    <int-stream:stdin-channel-adapter id="in"><int:poller fixed-delay="10" max-messages-per-poll="-1"/></int-stream:stdin-channel-adapter>
    <int-stream:stdout-channel-adapter channel="in" append-newline="true"/>`);
  const file = () => path.join(folderWith({ 'pipe.xml': xml }), 'pipe.xml');

  it('copies every line, and ends with its input under --until-idle', async () => {
    const input = Array.from({ length: 50_000 }, (_, index) => `line ${index}\n`).join('');
    const { status, stdout } = await siRun([file(), '--until-idle'], { input });
    assert.deepEqual([status, stdout === input], [0, true]);
  });

  it('stops on a signal while its input is open', async () => {
    const running = launch([file()]);
    running.child.stdin.write('a\n');
    await running.waitFor(/a\n/, 'stdout');
    assert.equal((await running.stop()).status, 0);
  });

  it('exits 1 if its reader has gone', async () => {
    const running = launch([file(), '--until-idle']);
    running.child.stdout.destroy();
    running.child.stdin.end('a\nb\n');
    const { status, logs } = await running.exited;
    const failure = logs.find(({ msg }) => /cannot write to standard output/.test(msg));
    assert.deepEqual([status, failure.payload], [1, 'a']);
  });
});
