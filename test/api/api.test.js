import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { surface } from './surface.js';

const SNAPSHOT = path.join(import.meta.dirname, 'api.snapshot.txt');

describe('the public API', () => {
  // Every export is a lasting promise, so this is not among what "npm run generate" rewrites.
  it('is as the snapshot records it (to change it on purpose: UPDATE_API=1 npx mocha test/api)', () => {
    const current = surface();
    if (process.env.UPDATE_API) writeFileSync(SNAPSHOT, current);
    assert.equal(current, readFileSync(SNAPSHOT, 'utf8'));
  }).timeout(300_000);
});
