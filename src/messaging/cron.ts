import { createRequire } from 'node:module';
import type * as Croner from 'croner';
import type { Trigger, TriggerContext } from './trigger.js';

const MACROS = /^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/i;

/** Spring's six fields: second, minute, hour, day of month, month, day of week. */
export class CronTrigger implements Trigger {
  readonly #cron: Croner.Cron;
  /** For `L-3`: that many days before the last of the month. */
  readonly #beforeLast: number | undefined;
  readonly #dayOfMonth: Intl.DateTimeFormat | undefined;

  /** @throws SyntaxError */
  constructor(
    readonly expression: string,
    timezone?: string,
  ) {
    const fields = expression.trim().replaceAll('?', '*').split(/\s+/);
    if (fields.length !== 6 && !MACROS.test(expression.trim())) {
      throw new SyntaxError(`it has ${fields.length} fields, and needs six: second minute hour day month weekday`);
    }
    if (fields.length === 6) fields.forEach((field, index) => (fields[index] = asSpringReadsIt(field, index)));
    const offset = /^L-(\d+)$/i.exec(fields[3] ?? '');
    if (offset !== null) {
      fields[3] = '*';
      this.#beforeLast = Number(offset[1]);
      this.#dayOfMonth = new Intl.DateTimeFormat('en', { day: 'numeric', timeZone: timezone });
      if (this.#beforeLast > 30) throw new SyntaxError('no month is long enough for that day');
    }
    const { Cron } = createRequire(import.meta.url)('croner') as typeof Croner;
    try {
      this.#cron = new Cron(fields.join(' '), { sloppyRanges: true, domAndDow: true, timezone });
      this.#cron.nextRun();
    } catch (error) {
      throw new SyntaxError((error as Error).message.replace(/^Cron\w+: /, ''), { cause: error });
    }
  }

  nextExecution({ now, lastScheduled, lastCompletion }: TriggerContext): number | undefined {
    // A timer may fire a moment early; counting from the scheduled time keeps a tick from running twice.
    let time = this.#after(Math.max(lastCompletion ?? now, lastScheduled ?? 0));
    for (let tries = 0; time !== undefined && !this.#isWantedDay(time); tries++) {
      if (tries > 500_000) return undefined;
      time = this.#after(time - (time % QUARTER_HOUR) + QUARTER_HOUR - 1);
    }
    return time;
  }

  #after(time: number): number | undefined {
    return this.#cron.nextRun(new Date(time))?.getTime();
  }

  #isWantedDay(time: number): boolean {
    if (this.#beforeLast === undefined) return true;
    const date = new Date(time);
    const day = Number(this.#dayOfMonth?.format(date));
    // The zone's date is at most a day from the UTC one, so its month is that of the nearest UTC date with this day.
    const shift = day - date.getUTCDate();
    const month = date.getUTCMonth() + (shift > 1 ? -1 : shift < -1 ? 1 : 0);
    return day === new Date(Date.UTC(date.getUTCFullYear(), month + 1, 0)).getUTCDate() - this.#beforeLast;
  }
}

const FIELD_SIZES = [60, 60, 24, 31, 12];
const WEEKDAYS = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN'];

/** Rewrites the steps and ranges that the library refuses, or reads in another way. */
function asSpringReadsIt(field: string, index: number): string {
  const size = FIELD_SIZES[index];
  const withoutLongStep = (part: string): string => {
    const [, start, step] = /^(\*|\w+)(?:-\w+)?\/(\d+)$/.exec(part) ?? [];
    if (start === undefined || Number(step) <= (size as number)) return part;
    return start !== '*' ? start : index < 3 ? '0' : '1';
  };
  return field
    .split(',')
    .map(size === undefined ? listedWeekdays : withoutLongStep)
    .join(',');
}

/** Spring's week runs from 1 for Monday to 7, and Sunday counts as 0 at the start of a range. */
function listedWeekdays(part: string): string {
  const numbered = part.toUpperCase().replace(/[A-Z]{3}/g, (name) => String(WEEKDAYS.indexOf(name) + 1 || name));
  const [, from, to, step] = /^([0-7])(?:-([0-7]))?(?:\/(\d+))?$/.exec(numbered.replace(/^\*\//, '1/')) ?? [];
  if (from === undefined || (to ?? step) === undefined || Number(step) === 0) return part;
  const days: number[] = [];
  const first = (to ?? from) === from ? Number(from) : Number(from) % 7;
  for (let day = first; day <= Number(to ?? 7); day += Number(step ?? 1)) days.push(day % 7);
  return days.join(',') || part;
}

// Every time zone's midnight falls on a quarter of an hour.
const QUARTER_HOUR = 15 * 60_000;
