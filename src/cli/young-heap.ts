// Under any steady load V8 doubles its two spaces for new objects until each has 16 MB, though a flow needs far less.
// The flag that limits them is read only before Node starts, so this switches their growth off and on instead.

import { PerformanceObserver } from 'node:perf_hooks';

const ENOUGH_BYTES = 6 * 2 ** 20;
/** Later versions size these spaces in another way. */
const LAST_V8 = 12;

/** Stops the spaces at 8 MB each, unless the user has chosen a size. They shrink when idle, and may then grow again. */
export function limitYoungHeap(): void {
  const chosen = /semi.space/.test([...process.execArgv, process.env.NODE_OPTIONS].join());
  if (chosen || Number.parseInt(process.versions.v8) > LAST_V8) return;
  const v8 = process.getBuiltinModule('node:v8');
  let growing = true;
  new PerformanceObserver(() => {
    const space = v8.getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    const isSmall = space === undefined || space.space_used_size + space.space_available_size < ENOUGH_BYTES;
    if (isSmall === growing) return;
    growing = isSmall;
    v8.setFlagsFromString(`--semi-space-growth-factor=${growing ? 2 : 1}`);
  }).observe({ entryTypes: ['gc'] });
}
