import { camel, ours, spring } from '../sides.js';
import { throughput } from '../throughput.js';

export const title = 'Five direct steps with expressions';

export const run = () =>
  throughput([...ours('expressions.xml'), ...spring('expressions.xml'), ...camel('expressions')], {
    Spring: { atLeast: 3 },
    Camel: { atLeast: 1 },
  });
