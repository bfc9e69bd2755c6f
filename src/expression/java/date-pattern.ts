// The patterns of SimpleDateFormat, and the zones and names that they need.
import { IllegalArgumentException } from '../../messaging/exceptions.js';

/** An IANA name or an offset such as `GMT+02:00`; undefined is the zone of the process. */
export type Zone = string | undefined;

export type PatternPart = string | { readonly letter: string; readonly count: number };

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const DAY = 86_400_000;
const MINUTE = 60_000;

export const pad = (value: number, length: number): string => String(value).padStart(length, '0');

/** January first, or Sunday first. `tag` is a locale for `Intl`; undefined is English. */
export function names(of: 'month' | 'weekday', long: boolean, tag: string | undefined): string[] {
  const english = of === 'month' ? MONTHS : DAYS;
  if (tag === undefined) return long ? english : english.map((name) => name.slice(0, 3));
  const format = new Intl.DateTimeFormat(tag, { [of]: long ? 'long' : 'short', day: 'numeric', timeZone: 'UTC' });
  // The first of January 2023 was a Sunday.
  const sample = (index: number): number => (of === 'month' ? Date.UTC(2023, index) : Date.UTC(2023, 0, index + 1));
  return english.map((_, index) => format.formatToParts(sample(index)).find(({ type }) => type === of)?.value ?? '');
}

const zoneFormats = new Map<string, Intl.DateTimeFormat>();

function zoneText(
  millis: number,
  timeZone: Zone,
  locale: string,
  timeZoneName: 'short' | 'long' | 'longOffset',
): string {
  const key = `${timeZone ?? process.env.TZ} ${locale} ${timeZoneName}`.toLowerCase();
  if (!zoneFormats.has(key)) zoneFormats.set(key, new Intl.DateTimeFormat(locale, { timeZone, timeZoneName }));
  return (
    zoneFormats
      .get(key)
      ?.formatToParts(millis)
      .find(({ type }) => type === 'timeZoneName')?.value ?? ''
  );
}

/** Of `Z`, `GMT`, `+02`, `GMT+2:30` and the like, in milliseconds. */
export function fixedOffset(text: string): number | undefined {
  const match = /^(?:Z|GMT|UTC?|(?:GMT|UTC)?([+-])(\d\d?)(?::?(\d\d)(?::(\d\d))?)?)$/.exec(text);
  if (match === null) return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** @throws RangeError if there is no such zone */
export function offsetAt(millis: number, zone: Zone): number {
  if (zone === undefined) return -new Date(millis).getTimezoneOffset() * MINUTE + 0;
  return fixedOffset(zone) ?? fixedOffset(zoneText(millis, zone, 'en-US', 'longOffset')) ?? 0;
}

/** The moment at which a zone's clocks show this time, given as if it were UTC. */
export function fromWallClock(wall: number, zone: Zone): number {
  // Of a time that occurs twice Java takes the later, and one that is skipped it reads by the old offset.
  const later = offsetAt(wall + DAY, zone);
  return wall - (offsetAt(wall - later, zone) === later ? later : offsetAt(wall - DAY, zone));
}

export function zoneName(millis: number, zone: Zone, long: boolean): string {
  if (zone !== undefined && fixedOffset(zone) !== undefined && !(long && zone === 'UTC')) return zone;
  if (long) return zoneText(millis, zone, 'en-US', 'long');
  // Each region's English abbreviates only the zones near it.
  const known = ['en-US', 'en-GB', 'en-IN', 'en-AU', 'ja-JP'].find(
    (locale) => !/[+-]/.test(zoneText(millis, zone, locale, 'short')),
  );
  return known === undefined ? zoneText(millis, zone, 'en-US', 'longOffset') : zoneText(millis, zone, known, 'short');
}

export function offsetText(offset: number, separator: string): string {
  const minutes = Math.trunc(Math.abs(offset) / MINUTE);
  return `${offset < 0 ? '-' : '+'}${pad(Math.trunc(minutes / 60), 2)}${separator}${pad(minutes % 60, 2)}`;
}

/** Runs of one letter, and the text between them. */
export function readPattern(pattern: string, letters: string): PatternPart[] {
  return [...pattern.matchAll(/'((?:[^']|'')*)'|([a-zA-Z])\2*|[^]/g)].map(([all, quoted, letter]) => {
    if (all === "'") throw new IllegalArgumentException('Unterminated quote');
    if (letter === undefined) return quoted === undefined ? all : quoted.replaceAll("''", "'") || "'";
    if (!letters.includes(letter)) throw new IllegalArgumentException(`Illegal pattern character '${letter}'`);
    return { letter, count: all.length };
  });
}

export const DATE_LETTERS = 'GyYMLwWDdFEuaHkKhmsSzZX';

function numericField(letter: string, wall: Date): number {
  const [year, day, weekday, hour] = [wall.getUTCFullYear(), wall.getUTCDate(), wall.getUTCDay(), wall.getUTCHours()];
  const dayOfYear = (date: Date): number =>
    Math.floor((date.getTime() - new Date(0).setUTCFullYear(date.getUTCFullYear())) / DAY) + 1;
  // In the United States a week starts on Sunday, and belongs to the year of its Saturday.
  const saturday = new Date(wall.getTime() + (6 - weekday) * DAY);
  const fields: Record<string, number> = {
    ...{
      y: year > 0 ? year : 1 - year,
      Y: saturday.getUTCFullYear(),
      M: wall.getUTCMonth() + 1,
      L: wall.getUTCMonth() + 1,
    },
    ...{ w: Math.ceil(dayOfYear(saturday) / 7), W: Math.ceil((day + 6 - weekday) / 7), D: dayOfYear(wall), d: day },
    ...{ F: Math.ceil(day / 7), u: weekday || 7, H: hour, k: hour || 24, K: hour % 12, h: hour % 12 || 12 },
    ...{ m: wall.getUTCMinutes(), s: wall.getUTCSeconds(), S: wall.getUTCMilliseconds() },
  };
  return fields[letter] as number;
}

export function formatDate(millis: number, pattern: string | readonly PatternPart[], zone: Zone, tag?: string): string {
  const offset = offsetAt(millis, zone);
  const wall = new Date(millis + offset);
  const field = (letter: string, count: number): string | undefined => {
    if ('ML'.includes(letter) && count >= 3) return names('month', count > 3, tag)[wall.getUTCMonth()];
    if (letter === 'E') return names('weekday', count > 3, tag)[wall.getUTCDay()];
    if (letter === 'G') return wall.getUTCFullYear() > 0 ? 'AD' : 'BC';
    if (letter === 'a') return wall.getUTCHours() < 12 ? 'AM' : 'PM';
    if (letter === 'z') return zoneName(millis, zone, count > 3);
    if (letter === 'Z') return offsetText(offset, '');
    if (letter === 'X')
      return offset === 0 ? 'Z' : offsetText(offset, count > 2 ? ':' : '').slice(0, count === 1 ? 3 : undefined);
    const value = numericField(letter, wall);
    return pad('yY'.includes(letter) && count === 2 ? value % 100 : value, count);
  };
  const parts = typeof pattern === 'string' ? readPattern(pattern, DATE_LETTERS) : pattern;
  return parts.map((part) => (typeof part === 'string' ? part : field(part.letter, part.count))).join('');
}

export const dateText = (date: Date): string =>
  Number.isNaN(date.getTime()) ? 'Invalid Date' : formatDate(date.getTime(), 'EEE MMM dd HH:mm:ss zzz y', undefined);
