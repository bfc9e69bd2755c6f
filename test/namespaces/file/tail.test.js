import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { siRun } from '../../support/cli.js';
import { mistake, start } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';

const EVENT = 'org.springframework.integration.file.tail.FileTailingMessageProducerSupport$FileTailingEvent';

async function tailing(content, attributes = '', { queue = '<int:queue/>', ...options } = {}) {
  const file = path.join(folderWith(content === undefined ? {} : { 'app.log': content }), 'app.log');
  const clock = new ManualClock();
  const flow = await start(
    `<int-file:tail-inbound-channel-adapter id="tail" channel="out" file="${file}" ${attributes}/>
     <int:channel id="out">${queue}</int:channel>
     <int:channel id="errors"><int:queue/></int:channel>
     <int:channel id="events"><int:queue/></int:channel>
     <int-event:inbound-channel-adapter channel="events" event-types="${EVENT}" payload-expression="message"/>`,
    { clock, ...options },
  );
  const after = async (milliseconds = 250) => (await clock.advance(milliseconds), flow.payloads('out'));
  return {
    ...flow,
    file,
    after,
    add: (more) => (appendFileSync(file, more), after()),
    events: () => flow.payloads('events').map((text) => text.replace(file, 'FILE')),
  };
}

describe('tail-inbound-channel-adapter', () => {
  it('sends only what is added, and holds a line back until it has its end', async () => {
    const tail = await tailing('old\n');
    assert.deepEqual(await tail.add('one\r\n\ntw'), ['one', '']);
    assert.deepEqual(await tail.add(Buffer.from('o \xc3', 'latin1')), []);
    assert.deepEqual(await tail.add(Buffer.from('\xa9\n', 'latin1')), ['two é']);
  });

  for (const [attributes, lines] of [
    ['end="false"', ['a', 'b', 'c']],
    ['native-options="-F -n 2"', ['b', 'c']],
    ['native-options="-Fn1"', ['c']],
    ['native-options="--follow=name --retry --lines=+2"', ['b', 'c']],
    ['native-options="-F"', ['a', 'b', 'c']],
  ]) {
    it(`with ${attributes}, begins at ${lines[0]}`, async () => {
      assert.deepEqual(await (await tailing('a\nb\nc\n', attributes)).after(), lines);
    });
  }

  it('finds the last lines of a file of many chunks', async () => {
    const all = Array.from({ length: 30_000 }, (_, index) => `line ${index}`);
    const tail = await tailing(`${all.join('\n')}\n`, 'native-options="-F -n 20000"');
    assert.deepEqual(await tail.after(), all.slice(10_000));
  });

  it('takes the encoding from the mark at the start of the file, though it begins near the end', async () => {
    const tail = await tailing(Buffer.from('\ufeffun\ndeux\ntrès\n', 'utf16le'), 'native-options="-F -n 1"');
    assert.deepEqual(await tail.add(Buffer.from('€\n', 'utf16le')), ['très', '€']);
  });

  it('decodes by file.encoding', async () => {
    const tail = await tailing('', '', { defines: { 'file.encoding': 'windows-1252' } });
    assert.deepEqual(await tail.add(Buffer.of(0x80, 10)), ['€']);
  });

  it('reads a rotated file to its end, with what its writer adds before it opens the new one', async () => {
    const tail = await tailing('');
    appendFileSync(tail.file, 'a\n');
    renameSync(tail.file, `${tail.file}.1`);
    assert.deepEqual(await tail.add(''), ['a']);
    appendFileSync(`${tail.file}.1`, 'b\nunended');
    assert.deepEqual(await tail.add('c\n'), ['b', 'unended', 'c']);
    assert.deepEqual(tail.events(), ['File rotated: FILE']);
  });

  it('misses no file that is rotated away while the flow is waiting', async () => {
    const tail = await tailing('', '', { queue: '<int:queue capacity="1"/>' });
    const clock = tail.runtime.clock;
    for (const content of ['a\nb\nc\n', 'd\n', 'e\n']) {
      appendFileSync(tail.file, content);
      await clock.advance(250);
      rmSync(tail.file);
    }
    const lines = [];
    while (lines.length < 5) lines.push((await tail.receive('out')).payload);
    assert.deepEqual(lines, ['a', 'b', 'c', 'd', 'e']);
  });

  it('with -f, stays with the file that was renamed', async () => {
    const tail = await tailing('', 'native-options="-f -n 0"');
    renameSync(tail.file, `${tail.file}.1`);
    appendFileSync(`${tail.file}.1`, 'old\n');
    assert.deepEqual(await tail.add('new\n'), ['old']);
  });

  for (const content of ['x\n', 'three\n', 'a longer line than before\n']) {
    it(`starts over when the file is cut and then holds ${content.length} bytes in place of 6`, async () => {
      const tail = await tailing('first\n');
      writeFileSync(tail.file, content);
      assert.deepEqual(await tail.after(), [content.trim()]);
      assert.deepEqual(tail.events(), ['File truncated: FILE']);
    });
  }

  it('says once that there is no file, looks again after file-delay, and then reads all of it', async () => {
    const tail = await tailing(undefined, 'file-delay="5000"');
    await tail.after(5000);
    assert.deepEqual(await tail.add('a\n'), []);
    assert.deepEqual(await tail.after(5000), ['a']);
    assert.deepEqual(tail.events(), ['File not found: FILE']);
  });

  it('only logs that, without the status reader', async () => {
    const tail = await tailing(undefined, 'enable-status-reader="false"');
    mkdirSync(tail.file);
    await tail.after();
    assert.deepEqual(tail.events(), []);
    assert.match(tail.logged('warn').join(), /File not found.*is not a regular file/);
  });

  it('publishes an event for each interval with no line', async () => {
    const tail = await tailing('', 'idle-event-interval="1000" delay="100"');
    await tail.after(500);
    await tail.add('a\n');
    await tail.after(750);
    assert.deepEqual(tail.events(), []);
    await tail.after(1200);
    assert.deepEqual(tail.events(), ['Idle timeout', 'Idle timeout']);
  });

  it('sends a line that is too long or damaged to the error channel, and goes on', async () => {
    const tail = await tailing('', 'error-channel="errors"', { maxLineLength: 5 });
    assert.deepEqual(await tail.add('12345\n123456'), ['12345']);
    assert.match(
      tail.payloads('errors').join(),
      /line 2 of .*app.log is longer than 5 characters; .*--max-line-length/,
    );
    assert.deepEqual(await tail.add(Buffer.from('789\n\xe9\nok\n', 'latin1')), ['ok']);
    assert.match(tail.payloads('errors').join(), /line 3 of .* is not valid UTF-8; set -D file.encoding/);
  });

  it('goes on from where it was stopped', async () => {
    const tail = await tailing('');
    tail.bean('tail').stop();
    assert.deepEqual(await tail.add('a\n'), []);
    tail.bean('tail').start();
    assert.deepEqual(await tail.after(), ['a']);
  });

  it('refuses options that it does not know, or that contradict others', async () => {
    for (const [attributes, code, text] of [
      ['native-options="-F -c 5"', 'SI2003', /"-c" is not a known option/],
      ['native-options="-F -n"', 'SI2003', /not a number of lines/],
      ['native-options="-n 5"', 'SI2003', /not a way to follow/],
      ['native-options="-F" end="true"', 'SI2006', /"native-options" and "end"/],
    ]) {
      const found = await mistake(
        `<int-file:tail-inbound-channel-adapter channel="nullChannel" file="a" ${attributes}/>`,
      );
      assert.equal(found.code, code);
      assert.match(found.message, text);
    }
  });

  it('ends under --until-idle, and fails for a line past --max-line-length', async () => {
    const xml = `<int-file:tail-inbound-channel-adapter channel="out" file="app.log" end="false"/>
      <int-stream:stdout-channel-adapter id="out" append-newline="true"/>`;
    const cwd = folderWith({ 'context.xml': beans(xml), 'app.log': `a\n${'x'.repeat(1025)}\nb\n` });
    const { stdout, status } = await siRun(['context.xml', '--until-idle', '--max-line-length', '1K'], { cwd });
    assert.deepEqual([stdout, status], ['a\nb\n', 1]);
  });
});
