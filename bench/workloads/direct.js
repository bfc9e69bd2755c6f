import { camel, ours, spring } from '../sides.js';
import { throughput } from '../throughput.js';

export const title = 'Five direct steps with handlers';

export const run = () =>
  throughput([...ours('direct.xml'), ...spring('direct.xml'), ...camel('direct')], {
    Spring: { atLeast: 3 },
    Camel: { atLeast: 1 },
  });
