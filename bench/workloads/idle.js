import assert from 'node:assert/strict';
import { judged } from '../figures.js';
import { probed, queueFlow } from '../probing.js';

const CONSUMERS = 1000;

export const title = '1,000 idle queue consumers';

export async function run() {
  const probe = probed(CONSUMERS, queueFlow).start();
  const shares = [];
  while (shares.length < 4) {
    const { share, received } = await probe.ask('idle 5');
    assert.equal(received, CONSUMERS);
    shares.push(share * 100);
  }
  await probe.stop();
  // The first has the end of the start in it.
  return { 'share of a core': judged(shares.slice(1), { atMost: 2 }, 2, '%') };
}
