// Kinds of attribute for whatever runs by the clock, or on an executor.
import type { Attribute } from '../../config/attribute.js';
import { badValue, beanOf, choice, instanceOf, scalar } from '../../config/kinds.js';
import { toText } from '../../expression/index.js';
import { CronTrigger } from '../../messaging/cron.js';
import { Executor } from '../../messaging/executor.js';
import type { Trigger } from '../../messaging/trigger.js';
import { hasMethod } from './methods.js';

const UNITS = { MILLISECONDS: 1, SECONDS: 1000, MINUTES: 60_000, HOURS: 3_600_000, DAYS: 86_400_000 };
const ISO_DURATION = /^P(?=.)(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/i;

export type TimeUnit = keyof typeof UNITS;

/** A bare number has no unit of its own. */
export interface Period {
  readonly amount: number;
  readonly unit?: TimeUnit;
}

export const timeUnit = choice(
  Object.keys(UNITS) as TimeUnit[],
  'The unit of the times here; milliseconds by default.',
);

export function period(summary: string): Attribute<Period | undefined> {
  return scalar('period', summary, (text): Period => {
    if (/^\d+$/.test(text)) return { amount: Number(text) };
    const parts = ISO_DURATION.exec(text)?.slice(1);
    if (parts === undefined)
      throw badValue(text, 'a length of time', 'Write milliseconds, as 5000, or a duration, as PT5S.');
    const sizes = [UNITS.DAYS, UNITS.HOURS, UNITS.MINUTES, UNITS.SECONDS];
    const amount = sizes.reduce((sum, size, index) => sum + size * Number(parts[index] ?? 0), 0);
    return { amount, unit: 'MILLISECONDS' };
  });
}

export function toMilliseconds(time: Period | undefined, unit: TimeUnit = 'MILLISECONDS'): number {
  return time === undefined ? 0 : time.amount * UNITS[time.unit ?? unit];
}

export function cron(summary: string): Attribute<CronTrigger | undefined> {
  return scalar('cron', summary, (text) => {
    try {
      return new CronTrigger(text);
    } catch (error) {
      const fix = 'Write it like "0 */5 9-17 * * MON-FRI".';
      throw badValue(text, `a cron expression: ${(error as Error).message}`, fix);
    }
  });
}

export function trigger(summary: string): Attribute<Trigger | undefined> {
  return beanOf('a trigger', (value): value is Trigger => hasMethod(value, 'nextExecution'), summary);
}

export function executor(summary: string): Attribute<Executor | undefined> {
  return beanOf('an executor', instanceOf(Executor), summary);
}

/** Takes a `java.time.Duration`, a number of milliseconds, or either as text. */
export function durationOf(value: unknown): number {
  if (hasMethod(value, 'toMillis')) return Number(value.toMillis());
  return toMilliseconds(period('').parse(toText(value), () => undefined) as Period);
}
