import assert from 'node:assert/strict';
import { judged } from '../figures.js';
import { probed, queueFlow } from '../probing.js';

const CONSUMERS = 1000;

export const title = '1,000 idle queue consumers';

export async function run() {
  const probe = probed(CONSUMERS, queueFlow).start();
  const shares = [];
  while (shares.length < 5) {
    const { share, received } = await probe.ask('idle 5');
    assert.equal(received, CONSUMERS);
    shares.push(share * 100);
  }
  await probe.stop();
  // In the first ten seconds the process is still compiling, and clearing up after its start.
  return { 'share of a core': judged(shares.slice(2), { atMost: 2 }, 2, '%') };
}
