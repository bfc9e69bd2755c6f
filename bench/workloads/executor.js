import { ours, spring } from '../sides.js';
import { throughput } from '../throughput.js';

export const title = 'Five steps behind an executor';

export const run = () => throughput([...ours('executor.xml'), ...spring('executor.xml')], { Spring: { atLeast: 1.5 } });
