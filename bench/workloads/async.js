import { ours, spring } from '../sides.js';
import { fiveSteps, throughput } from '../throughput.js';

export const title = 'Five steps with async handlers, 100 messages at a time';

export function run() {
  return throughput([...ours('async.xml'), ...spring('async.xml')], { Spring: { atLeast: 1.5 } }, fiveSteps, 100);
}
