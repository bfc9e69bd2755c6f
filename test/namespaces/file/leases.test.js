import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import path from 'node:path';
import { DATABASES, sqlStores } from '../../stores/sql-stores.js';
import { start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { uniqueName } from '../../support/servers/databases.js';
import { eventually } from '../../support/servers/process.js';

const FILTER = 'org.springframework.integration.file.filters.FileSystemPersistentAcceptOnceFileListFilter';
const HOLDER = `export default { names: [],
  hold({ name }) { this.names.push(name); return new Promise((end) => (this.end = end)); } };`;

for (const [name, database] of Object.entries(DATABASES)) {
  describe(`readers of one directory that share a store in ${name}`, () => {
    const server = database();

    it('keep apart by leases, and take over one that has lapsed', async () => {
      const [folder, region] = [folderWith({ a: '', b: '', c: '' }), uniqueName()];
      for (const file of 'abc') utimesSync(path.join(folder, file), 1e9, 1e9);
      const stores = server.bean() + sqlStores(region);
      const reader = `${stores}<bean id="once" class="${FILTER}" c:_0-ref="metadata" c:_1="in:"/>
        <int-file:inbound-channel-adapter channel="out" directory="${folder}" filter="once">
          <int:poller fixed-delay="20" max-messages-per-poll="-1"/>
        </int-file:inbound-channel-adapter>`;
      const store = (await start(stores)).bean('metadata');
      const key = (file) => `in:${folder}/${file}`;
      await store.put(key('b#lease'), `${Date.now() + 600_000} 1 run elsewhere`);

      const holding = '<int:outbound-channel-adapter id="out" ref="holder" method="hold"/>';
      const holder = (await start(reader + holding, { files: { 'holder.js': HOLDER } })).bean('holder');
      await eventually(() => holder.names.length > 0);
      const second = await start(`${reader}<int:channel id="out"><int:queue/></int:channel>`);
      assert.equal((await second.receive('out')).payload.name, 'c');
      assert.equal(await store.get(key('a')), null);

      await store.put(key('b#lease'), `${Date.now() - 1} 1 run elsewhere`);
      assert.equal((await second.receive('out')).payload.name, 'b');
      holder.end();
      const values = (suffix) => Promise.all([...'abc'].map((file) => store.get(key(file + suffix))));
      await eventually(async () => (await values('#lease')).every((value) => value === null));
      assert.deepEqual(await values(''), Array(3).fill('1000000000000'));
      assert.deepEqual([holder.names, second.payloads('out')], [['a'], []]);
    });
  });
}
