// What the endpoints that act by the clock have in common.
import type { BuildContext } from '../../../config/build-context.js';
import { describe, NumberFormatException, toText } from '../../../expression/index.js';
import { executor } from '../../../container/build/scheduling.js';
import { hasMethod } from '../../../container/build/methods.js';
import type { Carried } from '../../../messaging/carried.js';
import type { Executor } from '../../../messaging/executor.js';
import type { Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import type { MessageGroupStore } from '../../../stores/group-store.js';
import { Deadlines } from './deadlines.js';

/** Milliseconds between tries of a release that failed. */
export const RETRY_PAUSE = 1000;

export const scheduler = executor('Limits how many of the flows that its timers start run at once.');

/**
 * Deadlines for what an endpoint keeps in a store. Any version may set one; the version in charge is told when it is due.
 * Moving the endpoint to another store leaves them behind, with its messages.
 */
export function carriedDeadlines(
  what: string,
  store: MessageGroupStore,
  onDue: (key: string) => void,
  context: BuildContext,
): Carried<Deadlines> {
  const carried = context.carry(`${what} in ${store.name}`, () => new Deadlines(context.runtime.clock, onDue));
  carried.onTakeOver(() => (carried.state.onDue = onDue));
  return carried;
}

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
