// JDBC's three kinds of Date, and their text in SQL.
const pad = (value: number, digits = 2): string => String(value).padStart(digits, '0');
const dayOf = (date: Date): string =>
  `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
const timeOf = (date: Date): string => `${pad(date.getHours())}:${pad(date.getMinutes())}:${pad(date.getSeconds())}`;

/** A DATE: midnight of that day, in the zone of the process. */
export class SqlDate extends Date {
  override toString(): string {
    return dayOf(this);
  }
}

/** A TIMESTAMP. As in Java it has nanoseconds, and one with no zone is taken to be in the zone of the process. */
export class SqlTimestamp extends Date {
  /** What `getTime()` has no room for: 0 to 999999. */
  declare subMillis?: number;
  /** The day and time as they were read, if the clocks of this zone skip that hour. */
  declare skipped?: string;

  get nanos(): number {
    return this.getMilliseconds() * 1e6 + (this.subMillis ?? 0);
  }

  override toString(): string {
    return `${this.skipped ?? `${dayOf(this)} ${timeOf(this)}`}${fractionOf(this) || '.0'}`;
  }
}

/** A TIME: that time on 1 January 1970. */
export class SqlTime extends SqlTimestamp {
  override toString(): string {
    return timeOf(this);
  }

  override toJSON(): string {
    return timeOf(this);
  }
}

function fractionOf(date: Date): string {
  const nanos = date instanceof SqlTimestamp ? date.nanos : date.getMilliseconds() * 1e6;
  return nanos === 0 ? '' : `.${pad(nanos, 9).replace(/0+$/, '')}`;
}

const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?)? ?(Z|[+-]\d\d(?::?\d\d){0,2})?$/;

function offsetMillis(zone: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (zone.match(/\d\d/g) ?? []).map(Number);
  return (zone.startsWith('-') ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
}

/** What no `Date` can stand for, such as `infinity` or `0000-00-00`, stays text. */
export function readTimestamp(text: string, Class = SqlTimestamp): SqlTimestamp | string {
  const [, day, minute = '00:00', second = ':00', fraction = '', zone] = MOMENT.exec(text) ?? [];
  const digits = fraction.padEnd(9, '0');
  const local = `${day}T${minute}${second}.${digits.slice(0, 3)}`;
  const utc = new Date(`${local}Z`);
  if (Number.isNaN(utc.getTime()) || !utc.toISOString().startsWith(`${day}T`)) return text;
  const moment = new Class(zone === undefined ? local : utc.getTime() - offsetMillis(zone));
  const hidden = (name: string, value: unknown): unknown => Object.defineProperty(moment, name, { value });
  if (Number(digits.slice(3)) > 0) hidden('subMillis', Number(digits.slice(3)));
  if (zone === undefined && timeOf(moment) !== minute + second) hidden('skipped', `${day} ${minute}${second}`);
  return moment;
}

export function readDate(text: string): SqlDate | string {
  const moment = readTimestamp(text);
  return typeof moment === 'string' ? text : new SqlDate(moment.setHours(0, 0, 0, 0));
}

export function readTime(text: string): SqlTime | string {
  const moment = readTimestamp(`1970-01-01 ${text}`, SqlTime);
  return typeof moment === 'string' ? text : moment;
}

/** @param zoned Adds the offset, for a database that ignores it where the column has no zone. */
export function dateText(date: Date, zoned = false): string {
  if (date instanceof SqlDate) return dayOf(date);
  if (date instanceof SqlTime) return timeOf(date) + fractionOf(date);
  const skipped = date instanceof SqlTimestamp ? date.skipped : undefined;
  const local = `${dayOf(date)} ${timeOf(date)}`;
  if (!zoned || skipped !== undefined) return (skipped ?? local) + fractionOf(date);
  // Not getTimezoneOffset(), which drops the seconds that zones once had.
  const offset = new Date(`${local.replace(' ', 'T')}.${pad(date.getMilliseconds(), 3)}Z`).getTime() - date.getTime();
  const size = new Date(Math.abs(offset || 0)).toISOString().slice(11, 19);
  return `${local}${fractionOf(date)}${offset < 0 ? '-' : '+'}${size}`;
}

const KINDS = { time: SqlTime, timestamp: SqlTimestamp, date: SqlDate };

/** What a store must keep besides the milliseconds. */
export function sqlPartsOf(date: Date): Record<string, unknown> {
  const sql = Object.entries(KINDS).find(([, Class]) => date instanceof Class)?.[0];
  const { subMillis: nanos, skipped } = date as SqlTimestamp;
  return sql === undefined ? {} : { sql, nanos, skipped };
}

export function dateWith(millis: number, { sql, nanos, skipped }: Record<string, unknown>): Date {
  const date = new (Object.entries(KINDS).find(([kind]) => kind === sql)?.[1] ?? Date)(millis);
  if (typeof skipped === 'string' && MOMENT.test(skipped)) Object.defineProperty(date, 'skipped', { value: skipped });
  return typeof nanos === 'number' ? Object.defineProperty(date, 'subMillis', { value: nanos }) : date;
}
