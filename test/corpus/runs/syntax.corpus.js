import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../../support/cli.js';
import { corpus } from '../locations.js';

/** How many files must pass. Raise these when more do. */
const FLOORS = { samples: 110, framework: 589 };

describe('validate --syntax-only', () => {
  for (const [folder, floor] of Object.entries(FLOORS)) {
    it(`accepts at least ${floor} files of ${folder}/`, async () => {
      const cwd = path.join(corpus, folder);
      const files = readdirSync(cwd, { recursive: true }).filter((file) => file.endsWith('.xml'));
      const { stdout } = await siRun(['validate', '--syntax-only', '--format', 'json', ...files], { cwd });
      const errors = JSON.parse(stdout).diagnostics.filter(({ severity }) => severity === 'error');
      const passed = files.length - new Set(errors.map(({ file }) => file)).size;
      console.log(`    ${passed} of ${files.length} files of ${folder}/ pass`);
      assert.ok(passed >= floor, `${passed} is below the floor of ${floor}`);
    });
  }
});
