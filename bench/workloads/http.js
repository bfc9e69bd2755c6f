import { compared, pick } from '../figures.js';
import { generator } from '../load.js';
import { underLoad } from '../serving.js';
import { bare, nodeRed, ours, spring } from '../sides.js';

export const title = `HTTP JSON gateway, filter and handler (load from ${generator})`;

export async function run() {
  const results = await underLoad([...ours('http.xml'), ...bare(), ...spring('http.xml'), ...nodeRed()]);
  const rates = pick(results, 'rate');
  const targets = { bare: { atLeast: 0.8 }, Spring: { atLeast: 1.5 }, 'Node-RED': { atLeast: 5 } };
  return {
    ...compared('requests a second', rates, targets),
    ...compared('p99', pick(results, 'p99'), { Spring: { atMost: 1 } }, { digits: 1, unit: ' ms', rates }),
    ...compared('resident under load', pick(results, 'resident'), { Spring: { atMost: 0.4 } }, { unit: ' MB', rates }),
  };
}
