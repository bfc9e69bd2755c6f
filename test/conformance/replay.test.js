import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { root } from '../support/files.js';
import { mariadbDatabase } from '../support/servers/mariadb.js';
import { postgresDatabase } from '../support/servers/postgres.js';
import { seal, suites } from './suites.js';

const compatibility = readFileSync(path.join(root, 'docs/compatibility.md'), 'utf8').replace(/\s+/g, ' ');

/** The kinds that need a database server. */
const SERVERS = { postgres: postgresDatabase, mariadb: mariadbDatabase };

for (const suite of suites()) {
  describe(`conformance: ${suite.name}`, () => {
    let replay;
    let finish;
    const server = SERVERS[suite.kind]?.();
    const zone = process.env.TZ;

    before(async () => {
      // The referee's zone.
      process.env.TZ = 'UTC';
      const stale = `Record it again: npm run conformance:record -- ${suite.name}`;
      assert.equal(suite.recorded?.seal, seal(suite, suite.recorded?.results), stale);
      ({ replay, finish } = await import(`./kinds/${server === undefined ? suite.kind : 'database'}.js`));
    });

    after(() => {
      if (zone === undefined) delete process.env.TZ;
      else process.env.TZ = zone;
      return finish?.(suite);
    });

    for (const [name, given] of Object.entries(suite.cases)) {
      it(given.departure === undefined ? name : `departs: ${name}`, async () => {
        const actual = await (server === undefined ? replay(suite, given) : replay(suite, given, server));
        const spring = suite.recorded.results[name];
        if (given.departure === undefined) return assert.deepEqual(actual, spring);
        assert.notDeepEqual(actual, spring, 'This case now agrees with Spring: remove its "departure"');
        assert.ok(compatibility.includes(given.departure), `docs/compatibility.md does not say "${given.departure}"`);
      });
    }
  });
}
