// Values on their way to and from a database. Whole numbers, decimals, times and bytes lose nothing on the way.
import { describe, toText, typeOf } from '../../expression/index.js';
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { unbox, whole } from '../../expression/java/boxes.js';
import { EnumConstant, StringBuilder } from '../../expression/java/holders.js';
import { SQLException } from './exceptions.js';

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

export const readWhole = (text: string): number | bigint => (text.length < 16 ? Number(text) : whole(BigInt(text)));

export const readDecimal = (text: string): BigDecimal | number =>
  /\d/.test(text) ? BigDecimal.parse(text) : Number(text);

/** @param zoned Adds the offset, for a database that ignores it where the column has no zone. */
export function dateText(date: Date, zoned = false): string {
  if (Number.isNaN(date.getTime())) throw new SQLException('a parameter is an invalid Date', '22007');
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

export type SqlValue = null | string | number | bigint | boolean | Buffer | Date | BigDecimal | readonly SqlValue[];

/** Narrows a parameter to what drivers know. They would make anything else into JSON or "[object Object]", or crash. */
export function sqlValue(given: unknown): SqlValue {
  const value = unbox(given);
  if (value == null) return null;
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return value as SqlValue;
  if (value instanceof Buffer || value instanceof Date || value instanceof BigDecimal) return value;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (Array.isArray(value)) return value.map(sqlValue);
  if (value instanceof EnumConstant || value instanceof StringBuilder) return toText(value);
  const { name } = typeOf(value);
  if (name === 'java.util.UUID') return toText(value);
  if (/^java\.time\.(Local|Offset|Zoned|Instant)/.test(name)) {
    const text = toText(value).replace(/\[.*/, '');
    if (name.endsWith('LocalDate')) return readDate(text);
    return /^\d\d:/.test(text) ? readTime(text) : readTimestamp(text);
  }
  throw unbindable(value);
}

export function unbindable(value: unknown): SQLException {
  return new SQLException(
    `${describe(value)} cannot be the value of a parameter; turn it into text or bytes first`,
    '22018',
  );
}
