import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inTurns, judged, pick, ratios, summary } from '../figures.js';
import { scratch, watchPeak } from '../processes.js';
import { ours } from '../sides.js';

const ROUNDS = 3;
const WARM_UP = 3000;

export const title = 'Read and delete a directory of 10,000 files, then one of 100,000';

/** In a new process and a new directory each time, so that no round inherits what the filter has seen. */
async function measure({ count }) {
  const inbox = scratch();
  const driver = ours('directory.xml')[0].start({ inbox });
  const peak = watchPeak(driver);
  const drain = async (prefix, files) => {
    for (let index = 1; index <= files; index++) writeFileSync(path.join(inbox, `${prefix}${index}.txt`), `${index}`);
    const { milliseconds, sum } = await driver.ask(files);
    assert.equal(sum, (files * (files + 1)) / 2, 'a file was missed or repeated');
    assert.deepEqual(readdirSync(inbox), []);
    return milliseconds;
  };
  await drain('warm', WARM_UP);
  const result = { milliseconds: await drain('file', count), megabytes: peak() };
  await driver.stop();
  return result;
}

export async function run() {
  const sizes = [10_000, 100_000].map((count) => ({ name: count.toLocaleString('en'), count }));
  const results = await inTurns(ROUNDS, sizes, measure);
  const { '10,000': few, '100,000': many } = pick(results, 'milliseconds');
  return {
    '10,000 files': summary(few, 0, ' ms'),
    '100,000 files': summary(many, 0, ' ms'),
    '100,000 files, peak resident': summary(pick(results, 'megabytes')['100,000'], 0, ' MB'),
    'ratio of time': judged(ratios(many, few), { atMost: 12 }, 1),
  };
}
