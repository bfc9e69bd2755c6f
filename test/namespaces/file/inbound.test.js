import assert from 'node:assert/strict';
import { renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { File } from '../../../src/index.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';

const FILE = 'org.springframework.integration.file';
const QUEUE = '<int:channel id="out"><int:queue/></int:channel>';
const adapter = (attributes, poller = 'fixed-delay="1000" max-messages-per-poll="-1"') => `
  <int-file:inbound-channel-adapter id="reader" channel="out" directory="file:\${in}" ${attributes}>
    <int:poller ${poller}/>
  </int-file:inbound-channel-adapter>`;

async function reading(xml, names, options = { clock: new ManualClock() }) {
  const folder = folderWith(Object.fromEntries(names.map((name) => [name, name])));
  const flow = await start(xml, { defines: { in: folder }, ...options });
  const nameOf = ({ headers }) => headers.file_relativePath;
  return {
    ...flow,
    at: (name) => path.join(folder, name),
    next: async () => nameOf(await flow.receive('out')),
    after: async (milliseconds) => (await options.clock.advance(milliseconds), flow.messages('out').map(nameOf)),
  };
}

const withFiles = (files) => ({ clock: new ManualClock(), files });

describe('file inbound-channel-adapter', () => {
  it('sends a file that comes later, and none twice', async () => {
    const flow = await reading(adapter('') + QUEUE, ['b']);
    assert.deepEqual(await flow.after(0), ['b']);
    writeFileSync(flow.at('a'), '');
    assert.deepEqual(await flow.after(5000), ['a']);
  });

  it('counts a file as seen only once its flow has ended, and does not send it again meanwhile', async () => {
    const gate = `export default { calls: 0, handle() { this.calls++; return new Promise((end) => (this.end = end)); } };`;
    const flow = await reading(
      `${adapter('filter="once"', 'fixed-rate="1000" task-executor="pool"')}
       <task:executor id="pool" pool-size="4"/>
       <bean id="once" class="${FILE}.filters.AcceptOnceFileListFilter"/>
       <int:service-activator input-channel="out" ref="gate"/>`,
      ['a'],
      withFiles({ 'gate.js': gate }),
    );
    const [once, handler] = [await flow.bean('once'), await flow.bean('gate')];
    await flow.runtime.clock.advance(3000);
    assert.deepEqual([handler.calls, [...once.seen]], [1, []]);
    handler.end();
    await flow.runtime.clock.advance(3000);
    assert.deepEqual([handler.calls, [...once.seen]], [1, [flow.at('a')]]);
  });

  it('sends a failed file again only if the error flow makes the filter forget it', async () => {
    const flow = await reading(
      `${adapter('filter="once"', 'fixed-delay="1000" error-channel="failed"').replace('"out"', '"work"')} ${QUEUE}
       <bean id="once" class="${FILE}.filters.AcceptOnceFileListFilter"/>
       <int:transformer input-channel="work" expression="null"/>
       <int:chain input-channel="failed" output-channel="out">
         <int:transformer expression="payload.failedMessage"/>
         <int:transformer expression="payload.name == 'b' and @once.remove(payload)"/>
       </int:chain>`,
      ['a', 'b'],
    );
    assert.deepEqual(await flow.after(3000), ['a', 'b', 'b', 'b']);
  });

  it('looks again at a file that was too young, though the duplicate filter comes first', async () => {
    const flow = await reading(
      `${adapter('filter="both"')} ${QUEUE}
       <bean id="both" class="${FILE}.filters.ChainFileListFilter"><constructor-arg><list>
         <bean class="${FILE}.filters.AcceptOnceFileListFilter"/>
         <bean class="${FILE}.filters.LastModifiedFileListFilter" p:age="PT1M"/>
       </list></constructor-arg></bean>`,
      ['a'],
    );
    assert.deepEqual([await flow.after(50_000), await flow.after(30_000)], [[], ['a']]);
  });

  it('forgets the oldest path past the capacity of the filter', async () => {
    const flow = await start(`<bean id="once" class="${FILE}.filters.AcceptOnceFileListFilter" c:_0="2"/>`);
    const once = await flow.bean('once');
    assert.deepEqual(
      [...'abacba'].map((name) => once.accept(new File(name))),
      [true, true, false, true, false, true],
    );
  });

  for (const [style, code] of [
    ['a function', `export default async (file) => file.name !== 'b';`],
    ['accept', `export const accept = (file) => file.name !== 'b'; export function other() {}`],
    ['filterFiles', `export const filterFiles = (files) => files.filter((file) => file.name !== 'b');`],
  ]) {
    it(`takes a filter that is ${style}`, async () => {
      const xml = adapter('filter="mine" prevent-duplicates="true"') + QUEUE;
      assert.deepEqual(await (await reading(xml, ['a', 'b', 'c'], withFiles({ 'mine.js': code }))).after(0), [
        'a',
        'c',
      ]);
    });
  }

  for (const [name, inner, taken] of [
    ['filters.AcceptAllFileListFilter', '', '.h a b d'],
    ['filters.IgnoreHiddenFileListFilter', '', 'a b d'],
    ['filters.ExpressionFileListFilter', `c:_0="name == 'b'"`, 'b'],
    ['filters.SimplePatternFileListFilter', 'c:_0="a" p:alwaysAcceptDirectories="true"', 'a d'],
    ['filters.RegexPatternFileListFilter', 'c:_0="(?i)B" p:alwaysAcceptDirectories="true"', 'b d'],
    ['config.FileListFilterFactoryBean', 'p:filenameRegex=".?[ah]" p:ignoreHidden="false"', '.h a'],
  ]) {
    it(`takes a ${name.split('.')[1]}`, async () => {
      const xml = `${adapter('filter="f" ignore-hidden="false" prevent-duplicates="true"')}<bean id="f" class="${FILE}.${name}" ${inner}/>`;
      assert.equal((await (await reading(xml + QUEUE, ['.h', 'a', 'b', 'd/e'])).after(0)).join(' '), taken);
    });
  }

  for (const [prevents, taken] of [
    [true, 'a'],
    [false, 'a a a'],
  ]) {
    it(`takes a FileListFilterFactoryBean whose preventDuplicates is ${prevents}`, async () => {
      const filter = `<bean id="f" class="${FILE}.config.FileListFilterFactoryBean" p:preventDuplicates="${prevents}"/>`;
      const xml = adapter('filter="f"', 'fixed-delay="1000"') + filter;
      assert.equal((await (await reading(xml + QUEUE, ['a'])).after(2000)).join(' '), taken);
    });
  }

  for (const [name, inner, taken] of [
    ['DefaultDirectoryScanner', '', 'a b'],
    ['HeadDirectoryScanner', 'c:_0="1"', 'a a a'],
  ]) {
    it(`takes a ${name}`, async () => {
      const xml = `${adapter('scanner="s"', 'fixed-delay="1000"')}<bean id="s" class="${FILE}.${name}" ${inner}/>`;
      assert.equal((await (await reading(xml + QUEUE, ['a', 'b'])).after(2000)).join(' '), taken);
    });
  }

  it('orders by the comparator', async () => {
    const files = { 'bySize.js': 'export const compare = (a, b) => b.length() - a.length();' };
    const flow = await reading(adapter('comparator="bySize"') + QUEUE, ['a', 'ccc', 'bb', 'aa'], withFiles(files));
    assert.deepEqual(await flow.after(0), ['ccc', 'aa', 'bb', 'a']);
  });

  for (const [attributes, order] of [
    ['', 'xyza'],
    ['scan-each-poll="true"', 'xayz'],
    ['queue-size="2"', 'xyaz'],
  ]) {
    it(`with ${attributes || 'neither setting'}, lets a newcomer in as ${order}`, async () => {
      const flow = await reading(adapter(attributes, 'fixed-delay="1000"') + QUEUE, ['x', 'y', 'z']);
      const first = await flow.after(0);
      writeFileSync(flow.at('a'), '');
      assert.equal([...first, ...(await flow.after(9000))].join(''), order);
    });
  }

  it('lists a full directory twice in all, not once for each file', async () => {
    const files = { 'counter.js': 'export default { scans: 0, filterFiles(files) { this.scans++; return files; } };' };
    const names = Array.from({ length: 500 }, (_, index) => `f${index}`);
    const flow = await reading(adapter('filter="counter" prevent-duplicates="true"') + QUEUE, names, withFiles(files));
    assert.deepEqual([(await flow.after(0)).length, (await flow.bean('counter')).scans], [500, 2]);
  });

  it('takes a scanner of the user’s', async () => {
    const code = `import { File } from 'si-run'; export const listFiles = (folder) => [new File(folder, 'p/q')];`;
    const flow = await reading(
      adapter('scanner="mine"', 'fixed-delay="1000"') + QUEUE,
      [],
      withFiles({ 'mine.js': code }),
    );
    assert.deepEqual(await flow.after(0), ['p/q']);
  });

  it('follows links if told to, but not in a circle, and sends a link under its own path', async () => {
    const scanner = `<bean id="deep" class="${FILE}.RecursiveDirectoryScanner" p:fileVisitOptions="FOLLOW_LINKS"/>`;
    const flow = await reading(adapter('scanner="deep"') + scanner + QUEUE, []);
    symlinkSync(folderWith({ far: '' }), flow.at('link'));
    symlinkSync(flow.at('.'), flow.at('loop'));
    assert.deepEqual(await flow.after(0), ['link', 'link/far', 'loop']);
  });

  it('reports a directory that has gone, and goes on when it is back', async () => {
    const flow = await reading(adapter('') + QUEUE, ['a']);
    renameSync(flow.at('.'), `${flow.at('.')}.away`);
    assert.deepEqual(await flow.after(0), []);
    assert.match(flow.logged('error').join(), /inbound-channel-adapter "reader".*ENOENT/);
    renameSync(`${flow.at('.')}.away`, flow.at('.'));
    assert.deepEqual(await flow.after(1000), ['a']);
  });

  it('points at a directory that is a file', async () => {
    const defines = { in: path.join(folderWith({ a: '' }), 'a') };
    const { code, message, line } = await mistake(adapter('') + QUEUE, { defines });
    assert.deepEqual([code, message, line], ['SI4002', `${defines.in} is not a directory`, 2]);
  });

  it('refuses a bad regex, and filters that exclude each other', async () => {
    const codes = async (attributes) =>
      (await diagnostics(adapter(attributes) + QUEUE, { defines: { in: 'x' } }))
        .filter(({ severity }) => severity === 'error')
        .map(({ code }) => code);
    assert.deepEqual(await codes('filename-regex="*.txt"'), ['SI2003']);
    assert.deepEqual(await codes('filename-regex="a" filename-pattern="b"'), ['SI2006']);
  });

  describe('with the watch service', () => {
    const watching = (attributes) => adapter(`use-watch-service="true" ${attributes}`, 'fixed-delay="5"') + QUEUE;

    it('sends a file that appears in a new subdirectory', async () => {
      const flow = await reading(watching(''), ['first'], {});
      assert.equal(await flow.next(), 'first');
      renameSync(folderWith({ second: '' }), flow.at('sub'));
      assert.equal(await flow.next(), 'sub/second');
    });

    it('sends a changed file on MODIFY', async () => {
      const flow = await reading(watching('watch-events="MODIFY" prevent-duplicates="false"'), ['a'], {});
      assert.equal(await flow.next(), 'a');
      writeFileSync(flow.at('a'), 'changed');
      assert.equal(await flow.next(), 'a');
    });

    it('makes the filter forget a file on DELETE', async () => {
      const code = `const mine = { accept: () => true }; mine.removed = new Promise((tell) => (mine.remove = tell)); export default mine;`;
      const flow = await reading(watching('watch-events="CREATE,DELETE" filter="mine"'), ['a'], {
        files: { 'mine.js': code },
      });
      await flow.next();
      rmSync(flow.at('a'));
      assert.equal((await (await flow.bean('mine')).removed).path, flow.at('a'));
    });

    it('looks again at a file that was too young, with no further event', async () => {
      const age = `<bean id="age" class="${FILE}.filters.LastModifiedFileListFilter" c:_0="2"/>`;
      const flow = await reading(watching('filter="age"') + age, ['a'], { clock: new ManualClock(1e12) });
      utimesSync(flow.at('a'), 1e9, 1e9);
      assert.deepEqual([await flow.after(1900), await flow.after(200)], [[], ['a']]);
    });
  });
});
