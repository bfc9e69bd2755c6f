import type { BuildContext } from '../../../config/build-context.js';
import { hasMethod } from '../../../container/build/methods.js';
import { period, toMilliseconds, type Period } from '../../../container/build/scheduling.js';
import { toText } from '../../../expression/index.js';
import type { Cancel } from '../../../messaging/clock.js';
import { pacer } from '../../../messaging/pending.js';

export type Pause = (milliseconds: number) => Promise<void> | undefined;

/**
 * A service. A flow that pauses is still in flight, so a stop waits for it; past the deadline it is reported as
 * abandoned, and from then on must not wake to call beans that are destroyed.
 */
export function pauses(context: BuildContext): Pause {
  const timers = new Set<Cancel>();
  const pace = pacer();
  let destroyed = false;
  context.onDestroy(() => {
    destroyed = true;
    for (const cancel of timers) cancel();
  });
  return (milliseconds) => {
    if (destroyed) return new Promise(() => undefined);
    if (milliseconds <= 0) return pace();
    return new Promise((resolve) => {
      const cancel = context.runtime.clock.schedule(milliseconds, () => (timers.delete(cancel), resolve()));
      timers.add(cancel);
    });
  };
}

/** Takes a `java.time.Duration`, a number of milliseconds, or either as text. */
export function durationOf(value: unknown): number {
  if (hasMethod(value, 'toMillis')) return Number(value.toMillis());
  return toMilliseconds(period('').parse(toText(value), () => undefined) as Period);
}
