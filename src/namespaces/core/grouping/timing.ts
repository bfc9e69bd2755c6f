// What the endpoints that act by the clock have in common.
import { describe, NumberFormatException, toText } from '../../../expression/index.js';
import { executor } from '../../../container/build/scheduling.js';
import { hasMethod } from '../../../container/build/methods.js';
import type { Executor } from '../../../messaging/executor.js';
import type { Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';

/** Milliseconds between tries of a release that failed. */
export const RETRY_PAUSE = 1000;

export const scheduler = executor('Limits how many of the flows that its timers start run at once.');

/** Starts the flow of a timer that has fallen due. */
export function startFlow(runtime: Runtime, pool: Executor | undefined, flow: () => Pending): void {
  runtime.detach(pool === undefined ? flow : () => pool.execute(flow));
}

/**
 * The time that an expression means by a date, or by a whole number of milliseconds from now.
 * @param otherwise Gets the reason, if the value is neither.
 */
export function toDeadline(value: unknown, now: number, otherwise: (cause: Error) => undefined): number | undefined {
  if (value == null) return undefined;
  if (Number.isInteger(value)) return now + (value as number);
  const time = hasMethod(value, 'getTime') ? Number(value.getTime()) : NaN;
  if (!Number.isNaN(time)) return time;
  const text = toText(value);
  if (/^[+-]?\d+$/.test(text)) return now + Number(text);
  return otherwise(new NumberFormatException(`${describe(value)} that is neither a date nor whole milliseconds`));
}
