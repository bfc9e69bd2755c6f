import { setTimeout } from 'node:timers/promises';
import { compared, inTurns, pick } from '../figures.js';
import { scratch } from '../processes.js';
import { serve } from '../serving.js';
import { bare, nodeRed, ours, spring } from '../sides.js';

const ROUNDS = 5;

export const title = 'Start to first HTTP reply, and resident memory just after';

async function measure(side) {
  const { server, milliseconds } = await serve(side);
  await setTimeout(200);
  const resident = server.residentMegabytes();
  await server.stop();
  return { milliseconds, resident };
}

export async function run() {
  const cache = { SI_RUN_CACHE: scratch() };
  const sides = [
    ...ours('http.xml', { env: () => cache }),
    ...ours('http.xml', { name: 'si-run, empty cache', env: () => ({ SI_RUN_CACHE: scratch() }) }),
    ...bare(),
    ...spring('http.xml', { 'interpreted SpEL': {} }),
    ...nodeRed(),
  ];
  // Once unmeasured, so that every side finds its files in memory.
  await inTurns(1, sides, measure);
  const results = await inTurns(ROUNDS, sides, measure);
  return {
    ...compared('first reply', pick(results, 'milliseconds'), { Spring: { atMost: 0.2 } }, { unit: ' ms' }),
    ...compared('resident', pick(results, 'resident'), { Spring: { atMost: 0.4 } }, { unit: ' MB' }),
  };
}
