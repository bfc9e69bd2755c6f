import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';

describe('the flow tests of the samples', () => {
  for (const [name, count] of Object.entries({ 'coffee-shop': 3, enricher: 4 })) {
    it(`pass for ${name}`, async () => {
      const { status, stdout } = await siRun(['test', `config-samples/${name}`]);
      assert.ok(stdout.endsWith(`\n${count} passed, 0 failed\n`), stdout);
      assert.equal(status, 0);
    });
  }
});
