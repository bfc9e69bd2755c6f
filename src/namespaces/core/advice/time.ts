import type { BuildContext } from '../../../config/build-context.js';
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
