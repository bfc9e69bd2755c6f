import { camel, ours, spring } from '../sides.js';
import { throughput } from '../throughput.js';

export const title = 'Split into 100 and aggregate (whole messages, not parts)';

const totalOfHundredFrom = (value) => 100 * value + 4950;

export function run() {
  const sides = [...ours('split.xml'), ...spring('split.xml'), ...camel('split')];
  return throughput(sides, { Spring: { atLeast: 3 }, Camel: { atLeast: 1 } }, totalOfHundredFrom, 500);
}
