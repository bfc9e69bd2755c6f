import { fixedOffset, fromWallClock, names, type PatternPart, type Zone } from './date-pattern.js';
import { ParseException } from './exceptions.js';

const ABBREVIATIONS = new Map(
  Object.entries({
    EST: -5,
    EDT: -4,
    CST: -6,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
    BST: 1,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    JST: 9,
  }),
);

const isNumericPart = (part: PatternPart | undefined): boolean =>
  typeof part === 'object' && !'GEazZX'.includes(part.letter) && !('ML'.includes(part.letter) && part.count >= 3);

export interface DateSyntax {
  readonly parts: readonly PatternPart[];
  readonly zone: Zone;
  readonly tag: string | undefined;
  readonly lenient: boolean;
}

/** As SimpleDateFormat reads: text may follow the date, and unless strict, the 32nd of January is in February. */
export function parseDate(text: string, { parts, zone, tag, lenient }: DateSyntax, now: number): Date {
  const fail = (): never => {
    throw new ParseException(`Unparseable date: "${text}"`);
  };
  let rest = text;
  const take = (pattern: RegExp): string => {
    const found = pattern.exec(rest)?.[0] ?? fail();
    rest = rest.slice(found.length);
    return found.trim();
  };
  const choose = (...lists: string[][]): number => {
    take(/^[ \t]*/);
    const name = lists.flat().find((each) => rest.slice(0, each.length).toLowerCase() === each.toLowerCase()) ?? fail();
    rest = rest.slice(name.length);
    return Math.max(...lists.map((list) => list.indexOf(name)));
  };
  const fields: Record<string, number> = {};
  for (const [at, part] of parts.entries()) {
    if (typeof part === 'string') rest = rest.startsWith(part) ? rest.slice(part.length) : fail();
    else if (isNumericPart(part)) {
      // Fields with nothing between them take only as many digits as they have letters.
      const digits = take(new RegExp(`^[ \\t]*-?\\d{1,${isNumericPart(parts[at + 1]) ? part.count : 9}}`));
      const short = 'yY'.includes(part.letter) && part.count <= 2 && /^\d\d$/.test(digits);
      const earliest = new Date(now).getFullYear() - 80;
      fields[part.letter] = short ? earliest + ((Number(digits) - (earliest % 100) + 100) % 100) : Number(digits);
    } else if ('ML'.includes(part.letter)) fields.M = choose(names('month', true, tag), names('month', false, tag)) + 1;
    else if (part.letter === 'E') choose(names('weekday', true, tag), names('weekday', false, tag));
    else if (part.letter === 'a' || part.letter === 'G')
      fields[part.letter] = choose(part.letter === 'a' ? ['AM', 'PM'] : ['AD', 'BC']);
    else {
      const iso = [/^(Z|[+-]\d\d)/, /^(Z|[+-]\d{4})/, /^(Z|[+-]\d\d:\d\d)/][part.count - 1] ?? fail();
      const name = take(part.letter === 'X' ? iso : /^[ \t]*(GMT[+-]\d\d?:\d\d|[+-]\d{4}|[A-Z]{3,4})/);
      fields.offset = fixedOffset(name) ?? (ABBREVIATIONS.get(name) ?? fail()) * 3_600_000;
    }
  }
  const { y = fields.Y ?? 1970, M = fields.L ?? 1, d = fields.D ?? 1, m = 0, s = 0, S = 0, a = 0, h, k } = fields;
  const hour = fields.H ?? (k === 24 ? 0 : k) ?? ((h === 12 ? 0 : h) ?? fields.K ?? 0) + a * 12;
  const wall = new Date(0);
  wall.setUTCFullYear(fields.G === 1 ? 1 - y : y, M - 1, d);
  wall.setUTCHours(hour, m, s, S);
  const kept =
    [wall.getUTCHours(), wall.getUTCMinutes(), wall.getUTCSeconds(), wall.getUTCMilliseconds()].join() ===
    [hour, m, s, S].join();
  const sameDay =
    fields.D === undefined ? wall.getUTCMonth() === M - 1 && wall.getUTCDate() === d : wall.getUTCFullYear() === y;
  if (Number.isNaN(wall.getTime()) || (!lenient && !(kept && sameDay))) fail();
  return new Date(fields.offset === undefined ? fromWallClock(wall.getTime(), zone) : wall.getTime() - fields.offset);
}
