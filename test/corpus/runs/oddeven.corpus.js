import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { classesOf, sample } from '../locations.js';

async function run(file, milliseconds) {
  const clock = new ManualClock(Date.UTC(2024, 0, 1));
  const flow = await startFiles([sample(`oddeven/${file}`)], { clock, classpath: [classesOf('oddeven')] });
  await clock.advance(milliseconds);
  return { odd: flow.bean('oddLogger').seen, even: flow.bean('evenLogger').seen };
}

describe('samples/oddeven', () => {
  it('intervalOddEvenDemo.xml sorts a number every three seconds', async () => {
    assert.deepEqual(await run('intervalOddEvenDemo.xml', 15_000), { odd: [1, 3, -5], even: [2, 4, 6] });
  });

  it('cronOddEvenDemo.xml sorts nine numbers a minute, and drops the negative one', async () => {
    assert.deepEqual(await run('cronOddEvenDemo.xml', 60_000), { odd: [1, 3, 7, 9], even: [2, 4, 6, 8] });
  });
});
