import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { root } from '../support/files.js';

const samples = path.join(root, 'config-samples');
const contexts = readdirSync(samples, { recursive: true }).filter(
  (name) => name.endsWith('.xml') && /<(\w+:)?beans\s/.test(readFileSync(path.join(samples, name), 'utf8')),
);

describe('validate --strict', () => {
  it('has samples to check', () => assert.ok(contexts.includes(path.join('coffee-shop', 'context.xml'))));

  for (const name of contexts) {
    it(`passes ${name}`, async () => {
      const { status, stdout } = await siRun(['validate', '--strict', path.join(samples, name)]);
      assert.deepEqual([stdout, status], ['0 errors, 0 warnings\n', 0]);
    });
  }
});
