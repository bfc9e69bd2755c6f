import { ours, spring } from '../sides.js';
import { throughput } from '../throughput.js';

export const title = 'Five steps behind a queue and poller';

export const run = () => throughput([...ours('queue.xml'), ...spring('queue.xml')], { Spring: { atLeast: 1.5 } });
