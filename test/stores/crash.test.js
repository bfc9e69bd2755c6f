// `npm run test:crash` is the long form. CRASH_KILLS and CRASH_SEED set the number of kills and the seed.
import assert from 'node:assert/strict';
import { crash, WAYS } from './crash.js';
import { DATABASES } from './sql-stores.js';

const isLong = process.env.CRASH_KILLS !== undefined;
const kills = Number(process.env.CRASH_KILLS ?? 3);
const seed = Number(process.env.CRASH_SEED ?? 7);

const CASES = {
  SQLite: ['in a shared transaction', 'with --durable'],
  PostgreSQL: [
    isLong ? 'in a shared transaction' : 'in shared transactions, with the parts queued',
    'with no transaction',
  ],
};

for (const [name, ways] of Object.entries(CASES)) {
  describe(`a flow on ${name} that is killed ${kills} times`, function () {
    this.timeout(60_000 + 10_000 * kills);
    const server = DATABASES[name]();

    it('loses nothing that it has acknowledged, and repeats nothing in a shared transaction', async () => {
      const results = await Promise.all(ways.map((way, index) => crash(server, WAYS[way], kills, seed + index)));
      for (const [index, { acknowledged, lost, duplicates }] of results.entries()) {
        const way = ways[index];
        if (isLong)
          console.log(`    ${way}: ${acknowledged} acknowledged, ${lost.length} lost, ${duplicates} duplicates`);
        assert.ok(acknowledged > 0, way);
        assert.deepEqual(lost, [], way);
        if (WAYS[way].transactional) assert.equal(duplicates, 0, way);
      }
    });
  });
}
