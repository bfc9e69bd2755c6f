import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { start } from '../support/context.js';
import { folderWith } from '../support/files.js';

const PACKAGE = 'org.springframework.integration.metadata';

async function persisting(folder) {
  const flow = await start(
    `<bean id="store" class="${PACKAGE}.PropertiesPersistingMetadataStore" p:baseDirectory="${folder}" p:fileName="seen"/>`,
  );
  return { flow, store: await flow.bean('store') };
}

describe('SimpleMetadataStore', () => {
  it('begins with the entries of a map, and replaces only the value that is expected', async () => {
    const flow = await start(`
      <bean id="store" class="${PACKAGE}.SimpleMetadataStore">
        <constructor-arg><map><entry key="a" value="1"/></map></constructor-arg>
      </bean>`);
    const store = await flow.bean('store');
    assert.deepEqual(
      [store.putIfAbsent('a', '2'), store.replace('a', '2', '3'), store.replace('a', '1', '4'), store.remove('a')],
      ['1', false, true, '4'],
    );
    assert.equal(store.get('a'), null);
  });

  it('forgets a key when the control bus says so', async () => {
    const flow = await start(
      `<bean id="store" class="${PACKAGE}.SimpleMetadataStore"/><int:control-bus input-channel="bus"/>`,
    );
    const store = await flow.bean('store');
    store.put('a', '1');
    assert.equal((await flow.request('bus', "@store.remove('a')")).payload, '1');
    assert.equal(store.get('a'), null);
  });
});

describe('PropertiesPersistingMetadataStore', () => {
  it('keeps any key and value from one run to the next', async () => {
    const folder = path.join(folderWith(), 'new');
    const awkward = ['#a b=c:d', ' \\ é😀\n\t!', '__proto__', ''];
    const first = await persisting(folder);
    for (const each of [...awkward, 'gone']) first.store.put(each, each);
    first.store.remove('gone');
    await first.flow.stop();
    const { store } = await persisting(folder);
    assert.deepEqual(
      [...awkward, 'gone'].map((key) => store.get(key)),
      [...awkward, null],
    );
    assert.deepEqual(readdirSync(folder), ['seen']);
  });

  it('reads a file that Spring wrote, and writes on flush()', async () => {
    const folder = folderWith({ seen: '#Last entry\nfeed.http\\://a=17\n' });
    const { store } = await persisting(folder);
    assert.equal(store.replace('feed.http://a', '17', '18'), true);
    store.flush();
    assert.equal(readFileSync(path.join(folder, 'seen'), 'utf8'), 'feed.http\\://a=18\n');
  });
});
