// What keeps a file from being sent twice: by two readers, or before and after a restart.
import assert from 'node:assert/strict';
import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { File } from '../../../src/index.ts';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { launch } from '../../support/cli.js';
import { diagnostics, mistake, start } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';

const FILE = 'org.springframework.integration.file';
const QUEUE = '<int:channel id="out"><int:queue/></int:channel>';
const POLLER = '<int:poller default="true" fixed-delay="1000" max-messages-per-poll="-1"/>';

const adapter = (folder, attributes = '', children = '') => `${POLLER}
  <int-file:inbound-channel-adapter channel="out" directory="${folder}" ${attributes}>${children}</int-file:inbound-channel-adapter>`;

async function reading(xml, files) {
  const clock = new ManualClock();
  const flow = await start(xml, { clock, files });
  return {
    ...flow,
    clock,
    poll: async () => (await clock.advance(1000), flow.payloads('out').map(({ name }) => name)),
  };
}

describe('file lockers', () => {
  const NIO = '<int-file:nio-locker/>';
  const LOCKER = `<bean id="locker" class="${FILE}.locking.NioFileLocker"/>`;

  it('pass over a file that another process holds, and send it once that process is killed', async () => {
    const folder = folderWith({ a: '' });
    const printing = `<int:transformer input-channel="out" output-channel="print" expression="payload.name"/>
      <int-stream:stdout-channel-adapter id="print"/>`;
    const other = launch([path.join(folderWith({ 'c.xml': beans(adapter(folder, '', NIO) + printing) }), 'c.xml')]);
    await other.waitFor(/a/, 'stdout');
    const flow = await reading(adapter(folder, '', NIO) + QUEUE);
    assert.deepEqual(await flow.poll(), []);
    await other.stop('SIGKILL');
    assert.deepEqual(await flow.poll(), ['a']);
  });

  for (const [where, xml] of Object.entries({
    'a locker element': (folder) => adapter(folder, '', '<int-file:locker ref="locker"/>'),
    'a scanner': (folder) =>
      `${adapter(folder, 'scanner="s"')}<bean id="s" class="${FILE}.DefaultDirectoryScanner" p:locker-ref="locker"/>`,
    'a source bean': (folder) => `${POLLER}<int:inbound-channel-adapter channel="out">
      <bean class="${FILE}.FileReadingMessageSource" p:directory="${folder}" p:locker-ref="locker"/>
      </int:inbound-channel-adapter>`,
  })) {
    it(`in ${where}, hold a file until unlock, and send no directory`, async () => {
      const folder = folderWith({ a: '', 'sub/b': '' });
      const first = await reading(xml(folder) + LOCKER + QUEUE);
      assert.deepEqual(await first.poll(), ['a']);
      const second = await reading(adapter(folder, '', NIO) + QUEUE);
      assert.deepEqual(await second.poll(), []);
      first.bean('locker').unlock(new File(folder, 'a'));
      assert.deepEqual([await second.poll(), await first.poll()], [['a'], []]);
    });
  }

  it('lock a new file under an old name afresh, and let go at the stop', async () => {
    const folder = folderWith({ a: '' });
    const first = await reading(adapter(folder, 'prevent-duplicates="false"', NIO).replace('-1', '1') + QUEUE);
    await first.poll();
    rmSync(path.join(folder, 'a'));
    writeFileSync(path.join(folder, 'a'), '');
    assert.deepEqual(await first.poll(), ['a']);
    const second = await reading(adapter(folder, '', NIO) + QUEUE);
    assert.deepEqual(await second.poll(), []);
    await first.stop(0);
    assert.deepEqual(await second.poll(), ['a']);
  });

  it('keep their locks across a reload', async () => {
    const folder = folderWith({ a: '' });
    const xml = `${adapter(folder, '', NIO)}<int:outbound-channel-adapter id="out" ref="probe" method="note"/>`;
    const first = await startReloadable(xml);
    await first.noted(1);
    await first.reload(`${xml}<int:channel id="more"/>`);
    await first.settled();
    assert.deepEqual(await (await reading(adapter(folder, '', NIO) + QUEUE)).poll(), []);
  });

  it('may be the user’s, and are asked again for a file that they refused', async () => {
    const locker = `export default { free: false, isLockable: (file) => file.name !== 'c',
      async lock(file) { return file.name === 'a' || this.free; } };`;
    const xml = adapter(folderWith({ a: '', b: '', c: '' }), '', '<int-file:locker ref="locker"/>');
    const flow = await reading(xml + QUEUE, { 'locker.js': locker });
    assert.deepEqual(await flow.poll(), ['a']);
    flow.bean('locker').free = true;
    assert.deepEqual(await flow.poll(), ['b']);
  });

  it('belong to the scanner, if there is one', async () => {
    const scanner = `<bean id="s" class="${FILE}.DefaultDirectoryScanner"/>`;
    assert.equal((await mistake(adapter(folderWith(), 'scanner="s"', NIO) + scanner + QUEUE)).code, 'SI2006');
  });
});

describe('FileSystemPersistentAcceptOnceFileListFilter', () => {
  const once = (properties = '') => `
    <bean id="once" class="${FILE}.filters.FileSystemPersistentAcceptOnceFileListFilter" ${properties}>
      <constructor-arg ref="store"/><constructor-arg value="in:"/>
    </bean>`;
  /** A store of the user's, which answers later and which contexts share. */
  const files = {
    'store.js': `
      const all = () => { if (globalThis.shelf.down) throw new Error('the store is down'); return globalThis.shelf.entries; };
      export const get = async (key) => all().get(key) ?? null;
      export const put = async (key, value) => void all().set(key, value);
      export const putIfAbsent = async (key, value) => all().get(key) ?? (all().set(key, value), null);
      export const replace = async (key, old, value) => all().get(key) === old && !!all().set(key, value);
      export const remove = async (key) => { const old = all().get(key) ?? null; all().delete(key); return old; };`,
    'gate.js': 'export default (file) => globalThis.shelf.gate(file);',
  };
  const GATED = '<int:service-activator input-channel="out" ref="gate"/>';
  const inbox = (...names) => {
    const folder = folderWith(Object.fromEntries(names.map((name) => [name, ''])));
    for (const name of names) utimesSync(path.join(folder, name), 1e9, 1e9);
    return folder;
  };
  let shelf;
  beforeEach(() => (globalThis.shelf = shelf = { entries: new Map() }));
  afterEach(() => delete globalThis.shelf);

  it('sends a file again when it has changed, or was removed from the filter', async () => {
    const folder = inbox('a', 'b');
    const flow = await reading(adapter(folder, 'filter="once"') + once() + QUEUE, files);
    assert.deepEqual([await flow.poll(), await flow.poll()], [['a', 'b'], []]);
    utimesSync(path.join(folder, 'a'), 2e9, 2e9);
    assert.deepEqual(await flow.poll(), ['a']);
    assert.equal(await flow.bean('once').remove(new File(folder, 'b')), true);
    assert.deepEqual(await flow.poll(), ['b']);
  });

  it('writes the entry only after the flow, with the time that the file had before it', async () => {
    const folder = inbox('a');
    let during;
    shelf.gate = (file) => void ((during = shelf.entries.get(`in:${file.path}`)), rmSync(file.path));
    await (await reading(adapter(folder, 'filter="once"') + once() + GATED, files)).clock.advance(0);
    assert.deepEqual([during, [...shelf.entries]], [undefined, [[`in:${folder}/a`, '1000000000000']]]);
  });

  it('keeps two readers that share a store from sending the same file', async () => {
    const folder = inbox('a', 'b');
    const [held, ends] = [[], []];
    shelf.gate = (file) => (held.push(file.name), new Promise((end) => ends.push(end)));
    const first = await reading(adapter(folder, 'filter="once"') + once() + GATED, files);
    await first.clock.advance(0);
    const second = await reading(adapter(folder, 'filter="once"') + once() + QUEUE, files);
    assert.deepEqual(await second.poll(), ['b']);
    ends[0]();
    await first.clock.advance(2000);
    assert.deepEqual([held, await second.poll(), shelf.entries.size], [['a'], [], 2]);
  });

  it('takes over the file of a reader elsewhere only once its lease has lapsed', async () => {
    const folder = inbox('a');
    const lease = (until) => shelf.entries.set(`in:${folder}/a#lease`, `${until} 1 run elsewhere`);
    lease(Date.now() + 600_000);
    const flow = await reading(adapter(folder, 'filter="once"') + once() + QUEUE, files);
    assert.deepEqual(await flow.poll(), []);
    lease(Date.now() - 1);
    assert.deepEqual(await flow.poll(), ['a']);
  });

  it('reports a store that fails after the flow, and sends that file again when the store is back', async () => {
    const sent = [];
    shelf.gate = (file) => void (shelf.down = sent.push(file.name) === 1);
    const flow = await reading(adapter(inbox('a', 'b'), 'filter="once"') + once() + GATED, files);
    await flow.clock.advance(2000);
    assert.match(flow.logged('error').join(), /the store is down/);
    shelf.down = false;
    await flow.clock.advance(2000);
    assert.deepEqual(sent, ['a', 'a', 'b']);
  });

  it('with flushOnUpdate, has a properties store write each entry at once', async () => {
    const [folder, home] = [inbox('a'), folderWith()];
    const store = `<bean id="store" class="org.springframework.integration.metadata.PropertiesPersistingMetadataStore"
      p:baseDirectory="${home}"/>`;
    await (await reading(adapter(folder, 'filter="once"') + once('p:flushOnUpdate="true"') + store + QUEUE)).poll();
    assert.equal(
      readFileSync(path.join(home, 'metadata-store.properties'), 'utf8'),
      `in\\:${folder}/a=1000000000000\n`,
    );
  });

  it('makes validate point out a queue in memory behind it', async () => {
    const chained = `<bean id="all" class="${FILE}.filters.ChainFileListFilter">
      <constructor-arg><list><ref bean="once"/></list></constructor-arg></bean>`;
    const codes = async (attributes, store = '') => {
      const xml = `${adapter('in', attributes)}${once()}${store}${chained}${QUEUE}${GATED}`;
      return (await diagnostics(xml, { files })).map(({ code }) => code).filter((code) => code === 'SI5107');
    };
    assert.deepEqual([await codes('filter="all"'), await codes('')], [['SI5107'], []]);
    const inMemory = '<bean id="store" class="org.springframework.integration.metadata.SimpleMetadataStore"/>';
    assert.deepEqual(await codes('filter="all"', inMemory), []);
  });
});
