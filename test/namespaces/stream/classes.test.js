import assert from 'node:assert/strict';
import { appendFileSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { mistake, start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';

const STREAM = 'org.springframework.integration.stream';
const QUEUE = '<int:channel id="out"><int:queue/></int:channel>';

const argument = (given) =>
  given.startsWith('<') ? `<constructor-arg>${given}</constructor-arg>` : `<constructor-arg value="${given}"/>`;
const bean = (name, args, attributes = '') =>
  `<bean class="${name}" ${attributes}>${args.map(argument).join('')}</bean>`;
const io = (name, ...args) => bean(`java.io.${name}`, args);
const lines = (...args) => bean(`${STREAM}.CharacterStreamReadingMessageSource`, args);
const bytes = (from, attributes) => bean(`${STREAM}.ByteStreamReadingMessageSource`, [from], attributes);
const polling = (source) => `
  <int:inbound-channel-adapter id="reader" channel="out">
    <int:poller fixed-delay="5" max-messages-per-poll="-1"/>${source}
  </int:inbound-channel-adapter>`;
const calling = (handler) => `<int:outbound-channel-adapter id="in">${handler}</int:outbound-channel-adapter>`;
const fileWith = (content) => path.join(folderWith({ data: content }), 'data');

async function all(source, options) {
  const flow = await start(polling(source) + QUEUE, options);
  await flow.idle();
  return { ...flow, got: flow.payloads('out').map(String) };
}

describe('the stream sources', () => {
  for (const [name, source, first, later] of [
    ['lines', (file) => lines(io('BufferedReader', io('FileReader', file))), ['ab', 'c'], ['de']],
    ['bytes', (file) => bytes(io('FileInputStream', file), 'p:bytesPerMessage="3"'), ['ab\n', 'c\n'], ['de\n']],
  ]) {
    it(`go on looking for ${name} at the end of a file`, async () => {
      const [file, clock] = [fileWith('ab\nc\n'), new ManualClock()];
      const flow = await start(polling(source(file)) + QUEUE, { clock });
      await clock.advance(20);
      assert.deepEqual(flow.payloads('out').map(String), first);
      appendFileSync(file, 'de\n');
      await clock.advance(20);
      assert.deepEqual(flow.payloads('out').map(String), later);
    });
  }

  it('give 1,024 bytes a message by default', async () => {
    const { got } = await all(bytes(io('ByteArrayInputStream', 'x'.repeat(1030))));
    assert.deepEqual([got[0].length, got.slice(1)], [1024, ['xxxxxx']]);
  });

  it('read a Node stream of the user’s to its end, however slowly it comes', async () => {
    const slow = `import { Readable } from 'node:stream'; import { setTimeout } from 'node:timers/promises';
      export default Readable.from((async function* () { yield 'a\\nb'; await setTimeout(80); yield 'c\\n'; })());`;
    const options = { files: { 'slow.js': slow } };
    assert.deepEqual((await all(lines('<ref bean="slow"/>'), options)).got, ['a', 'bc']);
    assert.equal(
      (await all(bytes('<ref bean="slow"/>'), { files: { 'slow.js': `${slow} ` } })).got.join(''),
      'a\nbc\n',
    );
  });

  it('read standard input, and with stdinPipe publish its end once', async () => {
    const source = bean(`${STREAM}.CharacterStreamReadingMessageSource`, ['ISO-8859-1'], 'factory-method="stdinPipe"');
    const events = `<int-event:inbound-channel-adapter channel="out" event-types="${STREAM}.event.StreamClosedEvent"
      payload-expression="'closed'"/>`;
    const flow = await start(polling(source) + events + QUEUE, { stdin: Readable.from([Buffer.of(0xe9, 10)]) });
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), ['é', 'closed']);
  });

  it('keep their place in a file across a reload', async () => {
    const file = fileWith('a\n');
    const xml = `${polling(lines(io('FileReader', file)))}<int:outbound-channel-adapter id="out" ref="probe" method="note"/>`;
    const flow = await startReloadable(xml);
    await flow.noted(1);
    await flow.reload(`<int:channel id="more"/>${xml}`);
    await flow.settled();
    appendFileSync(file, 'b\n');
    assert.deepEqual(await flow.noted(2), ['a', 'b']);
  });

  it('point at a file that is not there, and at a bean that is no stream', async () => {
    const missing = await mistake(polling(lines(io('FileReader', path.join(folderWith(), 'none')))) + QUEUE);
    assert.match(missing.message, /cannot read .*none: there is no such file/);
    assert.match((await mistake(polling(lines('<ref bean="out"/>')) + QUEUE)).message, /not a stream or reader/);
  });
});

describe('the stream handlers', () => {
  const characters = (args, attributes) => bean(`${STREAM}.CharacterStreamWritingMessageHandler`, args, attributes);

  it('neither empty a file nor mark it again at a reload', async () => {
    const file = fileWith('old');
    const xml = calling(characters([io('OutputStreamWriter', io('FileOutputStream', file), 'UTF-16')]));
    const flow = await startReloadable(xml);
    await flow.send('in', 'a');
    await flow.reload(`${xml}<int:channel id="more"/>`);
    await flow.settled();
    await flow.send('in', 'b');
    assert.equal(readFileSync(file, 'hex'), 'feff00610062');
  });

  for (const [how, handler] of Object.entries({
    'the factory method': characters([], 'factory-method="stdout" p:shouldAppendNewLine="true"'),
    'System.out': characters([io('OutputStreamWriter', '#{T(System).out}')], 'p:shouldAppendNewLine="true"'),
  })) {
    it(`write to standard output by ${how}`, async () => {
      const stdout = new PassThrough();
      await (await start(calling(handler), { stdout })).send('in', 7);
      assert.equal(String(stdout.read()), '7\n');
    });
  }
});

describe('the limit on a line', () => {
  it('fails that line of standard input, and goes on', async () => {
    const stdin = Readable.from(['abc\nabcd', 'efgh', 'i\r', '\nxy\nwxyz']);
    const xml = `<int-stream:stdin-channel-adapter channel="out"><int:poller fixed-delay="1"/></int-stream:stdin-channel-adapter>`;
    const flow = await start(xml + QUEUE, { stdin, maxLineLength: 3 });
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), ['abc', 'xy']);
    assert.deepEqual(
      flow
        .logged('error')
        .join()
        .match(/line \d of standard input is longer than 3/g),
      ['line 2 of standard input is longer than 3', 'line 4 of standard input is longer than 3'],
    );
  });

  it('stops the splitter in a stream that has no line end and no end', async () => {
    const flow = await start(`<int-file:splitter input-channel="in" output-channel="out"/>${QUEUE}`);
    const piece = Buffer.alloc(2 ** 20, 'x');
    let given = 0;
    const endless = (async function* () {
      for (;;) yield (given++, piece);
    })();
    await assert.rejects(flow.send('in', endless), /line 1 of :stream: is longer than 16777216 characters/);
    assert.equal(given, 17);
  });
});
