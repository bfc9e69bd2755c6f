// Date, SimpleDateFormat, TimeZone and Calendar.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { parseDate } from './date-parser.js';
import {
  DATE_LETTERS,
  fixedOffset,
  formatDate,
  offsetAt,
  offsetText,
  type PatternPart,
  readPattern,
  type Zone,
} from './date-pattern.js';
import { describe } from './describe.js';
import { host } from './host.js';
import type { LibraryClass } from './library.js';
import type { Locale } from './locale.js';
import { doubleValue, isNumeric } from './numbers.js';
import { instantOf, temporalMillis, zoneIdOf } from './time.js';

class TimeZone {
  constructor(readonly zone: Zone) {}

  /** As in Java, a name that means nothing is GMT. */
  static named(name: unknown): TimeZone {
    const id = String(name);
    const offset = /^GMT[+-]/.test(id) ? fixedOffset(id) : undefined;
    if (offset !== undefined) return new TimeZone(`GMT${offsetText(offset, ':')}`);
    try {
      offsetAt(0, id);
      return new TimeZone(/^[+-]|^UTC[+-]|^Z$/.test(id) ? 'GMT' : id);
    } catch {
      return new TimeZone('GMT');
    }
  }

  toString(): string {
    return this.zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  }
}

class SimpleDateFormat {
  readonly parts: readonly PatternPart[];
  readonly tag: string | undefined;
  zone: Zone;
  lenient = true;

  constructor(
    readonly pattern: string,
    locale?: Locale,
  ) {
    this.parts = readPattern(pattern, DATE_LETTERS);
    this.tag = locale?.tag;
  }

  format(value: unknown): string {
    if (!(value instanceof Date || isNumeric(value)))
      throw new IllegalArgumentException(`Cannot format ${describe(value)} as a Date`);
    return formatDate(
      (value instanceof Date ? value : dateAt(doubleValue(value))).getTime(),
      this.parts,
      this.zone,
      this.tag,
    );
  }
}

function dateAt(millis: number | bigint): Date {
  const date = new Date(Number(millis));
  if (Number.isNaN(date.getTime()))
    throw new IllegalArgumentException('The date is more than 100 million days from 1970');
  return date;
}

class Calendar {
  constructor(public date: Date) {}
}

/** For each of Calendar's fields: its number, and the part of a Date that it is. */
const FIELDS = {
  ...{ YEAR: [1, 'FullYear'], MONTH: [2, 'Month'], DATE: [5, 'Date'], DAY_OF_MONTH: [5, 'Date'] },
  ...{
    HOUR_OF_DAY: [11, 'Hours'],
    MINUTE: [12, 'Minutes'],
    SECOND: [13, 'Seconds'],
    MILLISECOND: [14, 'Milliseconds'],
  },
} as const;
const DAY_OF_WEEK = 7;

function partOf(field: number): 'Date' {
  const part = Object.values(FIELDS).find(([number]) => number === field)?.[1];
  if (part === undefined) throw new IllegalArgumentException(`Calendar field ${field} is not supported`);
  return part as 'Date';
}

function addTo({ date }: Calendar, field: number, amount: number): void {
  const [part, day] = [partOf(field), date.getDate()];
  date[`set${part}`](date[`get${part}`]() + amount);
  // A month after the 31st of January is the last day of February.
  if (/Year|Month/.test(part) && date.getDate() !== day) date.setDate(0);
}

const now = (): Date => new Date(host().clock.now());
const newFormat = (pattern: string, locale?: Locale): SimpleDateFormat => new SimpleDateFormat(pattern, locale);

export const DATES: LibraryClass[] = [
  {
    names: ['java.util.Date'],
    classes: [Date],
    statics: {
      'new()': now,
      'new(long)': dateAt,
      'new(int,int,int)': (year: number, month: number, day: number) => new Date(1900 + year, month, day),
      'from(Instant)': (instant: unknown) => dateAt(temporalMillis(instant)?.millis ?? NaN),
    },
    methods: {
      'getTime()': (self: Date) => self.getTime(),
      'setTime(long)': (self: Date, millis: number) => void self.setTime(dateAt(millis).getTime()),
      'before(Date)': (self: Date, other: Date) => self < other,
      'after(Date)': (self: Date, other: Date) => self > other,
      'toInstant()': (self: Date) => instantOf(self.getTime()),
      'getYear()': (self: Date) => self.getFullYear() - 1900,
      'getMonth()': (self: Date) => self.getMonth(),
      'getDate()': (self: Date) => self.getDate(),
      'getDay()': (self: Date) => self.getDay(),
      'getHours()': (self: Date) => self.getHours(),
      'getMinutes()': (self: Date) => self.getMinutes(),
      'getSeconds()': (self: Date) => self.getSeconds(),
    },
  },
  {
    names: ['java.text.SimpleDateFormat', 'java.text.DateFormat'],
    classes: [SimpleDateFormat],
    statics: { 'new(String)': newFormat, 'new(String,Locale)': newFormat },
    methods: {
      'format(Value)': (self: SimpleDateFormat, value: unknown) => self.format(value),
      'parse(String)': (self: SimpleDateFormat, text: string) => parseDate(text, self, host().clock.now()),
      'toPattern()': (self: SimpleDateFormat) => self.pattern,
      'setTimeZone(TimeZone)': (self: SimpleDateFormat, { zone }: TimeZone) => void (self.zone = zone),
      'setLenient(boolean)': (self: SimpleDateFormat, lenient: boolean) => void (self.lenient = lenient),
    },
  },
  {
    names: ['java.util.TimeZone'],
    classes: [TimeZone],
    convert: TimeZone.named,
    statics: { 'getTimeZone(String)': TimeZone.named, 'getDefault()': () => new TimeZone(undefined) },
    methods: {
      'getID()': String,
      'getOffset(long)': (self: TimeZone, millis: number) => offsetAt(Number(millis), self.zone),
      'toZoneId()': (self: TimeZone) => zoneIdOf(String(self)),
    },
  },
  {
    names: ['java.util.Calendar', 'java.util.GregorianCalendar'],
    classes: [Calendar],
    fields: { ...Object.fromEntries(Object.entries(FIELDS).map(([name, [number]]) => [name, number])), DAY_OF_WEEK },
    statics: {
      'new|getInstance()': () => new Calendar(now()),
      'new(int,int,int)': (year: number, month: number, day: number) => new Calendar(new Date(year, month, day)),
    },
    methods: {
      'getTime()': ({ date }: Calendar) => new Date(date),
      'getTimeInMillis()': ({ date }: Calendar) => date.getTime(),
      'setTime(Date)': (self: Calendar, date: Date) => void (self.date = new Date(date)),
      'get(int)': ({ date }: Calendar, field: number) =>
        field === DAY_OF_WEEK ? date.getDay() + 1 : date[`get${partOf(field)}`](),
      'set(int,int)': ({ date }: Calendar, field: number, value: number) => void date[`set${partOf(field)}`](value),
      'add(int,int)': addTo,
    },
  },
];
