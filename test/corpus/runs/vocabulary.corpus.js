import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { root } from '../../support/files.js';
import { coverage, coveragePage } from '../coverage.js';

const named = (attributes) => attributes.map(({ key, attribute }) => `${key}@${attribute}`);

/** Core attributes that public files use, and that only a JVM could give a meaning. */
const JVM_ONLY = ['gateway@proxy-default-methods'];

describe('the vocabulary', () => {
  for (const { name, attributes, missingChildren } of coverage) {
    it(`${name}: every attribute is supported, has no effect or is refused, with a reason`, () => {
      assert.deepEqual(named(attributes.filter(({ state, summary }) => state === undefined || !summary)), []);
    });

    it(`${name}: every child element has its place`, () => assert.deepEqual(missingChildren, []));
  }

  it('core: every attribute in use is supported, but for those that need a JVM', () => {
    const { attributes } = coverage.find(({ name }) => name === 'core');
    assert.deepEqual(named(attributes.filter(({ uses, state }) => uses > 0 && state !== 'supported')), JVM_ONLY);
  });

  it('is what docs/coverage.md says', () => {
    const file = path.join(root, 'docs/coverage.md');
    if (process.env.UPDATE_COVERAGE) writeFileSync(file, coveragePage());
    assert.equal(readFileSync(file, 'utf8'), coveragePage(), 'Run the corpus command with UPDATE_COVERAGE=1');
  });
});
