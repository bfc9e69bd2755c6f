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

// Every time zone's midnight falls on a quarter of an hour.
const QUARTER_HOUR = 15 * 60_000;
