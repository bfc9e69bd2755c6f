import assert from 'node:assert/strict';
import path from 'node:path';
import { readTests } from '../../src/testing/read-tests.ts';
import { runTest } from '../../src/testing/run-test.ts';
import { beans, folderWith } from '../support/files.js';

/** Runs the tests of a file. Reports name files without their folder. */
export async function runAll(xml, yaml, { files, limit = 40_000 } = {}) {
  const folder = folderWith({ ...files, 'context.xml': beans(xml), 'a.test.yaml': yaml });
  const results = [];
  for (const test of readTests(path.join(folder, 'a.test.yaml'), { env: {} })) {
    const result = await runTest(test, limit);
    results.push({ ...result, report: result.report.replaceAll(folder + path.sep, '') });
  }
  return results;
}

/** Runs one test, whose steps are each a line of YAML. The first is on line 5, and `settings` on line 3. */
export async function run(xml, steps, { settings = '', ...options } = {}) {
  const lines = ['context: context.xml', 'tests:', `  - { name: t, ${settings}${settings && ','}`, '      steps: ['];
  const yaml = [...lines, ...steps.map((step) => `      { ${step} },`), '      ] }'].join('\n');
  return (await runAll(xml, yaml, options))[0];
}

export async function passes(...given) {
  const { status, report } = await run(...given);
  assert.deepEqual({ status, report }, { status: 'passed', report: '' });
}

/** Gives the lines of the report. */
export async function fails(...given) {
  const { status, report } = await run(...given);
  assert.equal(status, 'failed', report);
  return report.split('\n');
}

/** Gives the first and the last line of the diagnostic. */
export async function breaks(...given) {
  const { status, report } = await run(...given);
  assert.equal(status, 'broken', report);
  return [report.split('\n')[0], report.split('\n').at(-1).trim()];
}
