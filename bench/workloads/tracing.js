import assert from 'node:assert/strict';
import { inTurns, judged, ratios, summary } from '../figures.js';
import { flow, freePort, launch, siRun } from '../processes.js';
import { fiveSteps, rateOf } from '../throughput.js';

export const title = 'Five async steps with an admin port: messages never followed, no longer followed, and followed';

// Async handlers are what a leftover of tracing would slow most. Two processes differ by chance, so there are several pairs.
const [PAIRS, ROUNDS, MILLISECONDS, SIZE] = [4, 12, 400, 100];

const measure = (side, duration = MILLISECONDS) => rateOf(side, duration, fiveSteps, SIZE);

async function start(name) {
  const port = await freePort();
  const driver = launch(process.execPath, [siRun, flow('async.xml'), '--log-level', 'warn', '--admin-port', port]);
  const api = async (path, body) =>
    (await fetch(`http://127.0.0.1:${port}/api/${path}`, body && { method: 'PUT', body: JSON.stringify(body) })).json();
  const side = { name, driver, api };
  await measure(side, 1500);
  return side;
}

async function measurePair() {
  const [never, after] = [await start('never'), await start('after')];
  await after.api('tracing', { on: true });
  const following = await measure(after, 1000);
  await after.api('tracing', { on: false });
  const { items: before } = await after.api('traces?limit=1');
  await measure(after, 1500);
  const rates = await inTurns(ROUNDS, [never, after], measure);
  assert.equal(before.length, 1, 'No message was followed');
  assert.equal((await after.api('traces?limit=1')).items[0].id, before[0].id, 'Messages were still being followed');
  await Promise.all([never, after].map(({ driver }) => driver.stop()));
  return { ...rates, following: [following] };
}

export async function run() {
  const pairs = [];
  while (pairs.length < PAIRS) pairs.push(await measurePair());
  const [never, after, following] = ['never', 'after', 'following'].map((name) => pairs.flatMap((each) => each[name]));
  return {
    'a second, never followed': summary(never),
    'a second, while followed': summary(following),
    'a second, once it is off again': summary(after),
    'ratio, off again to never on': judged(ratios(after, never), { atLeast: 0.97 }),
  };
}
