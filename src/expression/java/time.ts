// java.time is js-joda, a port of it, which loads when an expression first uses one of these classes.
import { createRequire } from 'node:module';
import type * as Joda from '@js-joda/core';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { SpelEvaluationException } from '../errors.js';
import { unbox, whole } from './boxes.js';
import { toLong } from './conversions.js';
import { offsetText, type Zone } from './date-pattern.js';
import {
  ArithmeticException,
  DateTimeException,
  DateTimeParseException,
  NullPointerException,
  UnsupportedTemporalTypeException,
  ZoneRulesException,
} from './exceptions.js';
import { host } from './host.js';
import { Locale } from './locale.js';
import type { Call } from './method-table.js';
import { isNumeric } from './numbers.js';
import { addMethods, register } from './registry.js';
import { fieldNames, ofPattern, withZone } from './time-formatter.js';
import { cannotConvert, JavaType } from './type.js';

type Members = Record<string, unknown>;
type JodaClass = Members & (abstract new () => unknown);
type Extra = (self: never, ...args: never[]) => unknown;

const CLASSES = {
  'java.time':
    'Instant Duration Period LocalDate LocalTime LocalDateTime ZonedDateTime OffsetDateTime OffsetTime ZoneId ZoneOffset Year YearMonth MonthDay Month DayOfWeek Clock',
  'java.time.format': 'DateTimeFormatter TextStyle ResolverStyle',
  'java.time.temporal': 'ChronoUnit ChronoField IsoFields TemporalAdjusters',
};
const FAILURES = {
  DateTimeException,
  DateTimeParseException,
  UnsupportedTemporalTypeException,
  ArithmeticException,
  IllegalArgumentException,
  NullPointerException,
};

const require = (name: string): unknown => createRequire(import.meta.url)(name);
let loaded: typeof Joda | undefined;

function joda(): typeof Joda {
  if (loaded !== undefined) return loaded;
  loaded = require('@js-joda/core') as typeof Joda;
  // The rules of the world's zones are larger than the library, and wait until a region is named.
  const provider = loaded.ZoneRulesProvider;
  const original = { getRules: provider.getRules, getAvailableZoneIds: provider.getAvailableZoneIds };
  const withRules = (): typeof provider => (Object.assign(provider, original), require('@js-joda/timezone'), provider);
  provider.getRules = (id) => withRules().getRules(id);
  provider.getAvailableZoneIds = () => withRules().getAvailableZoneIds();
  for (const type of TIME_TYPES) {
    const Class = classOf(type.simpleName);
    if (Class.prototype === undefined) continue;
    register(type, [], [Class]);
    addMethods(Class.prototype, { find: (name, count) => adapt(type.simpleName, undefined, name, count) });
  }
  return loaded;
}

const classOf = (name: string): JodaClass => (joda() as unknown as Members)[name] as JodaClass;

export const instantOf = (millis: number): Joda.Instant => joda().Instant.ofEpochMilli(millis);

export function zoneIdOf(id: string): Joda.ZoneId {
  try {
    return joda().ZoneId.of(id);
  } catch (error) {
    throw /^[A-Za-z][\w~/.+-]+$/.test(id) ? new ZoneRulesException(`Unknown time-zone ID: ${id}`) : error;
  }
}

const defaultZone = (): Joda.ZoneId => zoneIdOf(new Intl.DateTimeFormat().resolvedOptions().timeZone);

/** A java.time value as a moment in a zone. One with no zone is taken to be in UTC. */
export function temporalMillis(value: unknown): { millis: number; zone: Zone } | undefined {
  if (loaded === undefined) return undefined;
  const { Instant, LocalDate, LocalDateTime, LocalTime, OffsetDateTime, ZonedDateTime, ZoneOffset } = loaded;
  if (value instanceof Instant) return { millis: value.toEpochMilli(), zone: 'UTC' };
  if (value instanceof LocalDate) return temporalMillis(value.atStartOfDay());
  if (value instanceof LocalTime) return temporalMillis(value.atDate(LocalDate.ofEpochDay(0)));
  if (value instanceof LocalDateTime) return temporalMillis(value.toInstant(ZoneOffset.UTC));
  if (!(value instanceof ZonedDateTime || value instanceof OffsetDateTime)) return undefined;
  return { millis: value.toInstant().toEpochMilli(), zone: offsetText(value.offset().totalSeconds() * 1000, ':') };
}

function now(name: string, given?: Joda.ZoneId | Joda.Clock): unknown {
  const { Clock, ZoneId } = joda();
  const zone = given ?? (name === 'ZonedDateTime' ? defaultZone() : ZoneId.SYSTEM);
  return (classOf(name).now as (clock: unknown) => unknown)(
    zone instanceof Clock ? zone : Clock.fixed(instantOf(host().clock.now()), zone),
  );
}

const displayName =
  (field: 'MONTH_OF_YEAR' | 'DAY_OF_WEEK') => (self: Joda.Month, style: Joda.TextStyle, locale: Locale) =>
    fieldNames(joda(), joda().ChronoField[field], style, locale.tag)[self.ordinal()];
const nanosOf = (self: Joda.Duration): bigint => BigInt(self.seconds()) * 1_000_000_000n + BigInt(self.nano());

/** Where js-joda lacks a method of Java's, or differs. */
const EXTRAS: Record<string, Extra> = {
  'ZoneId.of': (_, id: string) => zoneIdOf(id),
  'ZoneId.systemDefault': defaultZone,
  'DateTimeFormatter.ofPattern': (_, pattern: string, locale?: Locale) => ofPattern(joda(), pattern, locale?.tag),
  'DateTimeFormatter.withZone': (self: Joda.DateTimeFormatter, zone: Joda.ZoneId) => withZone(joda(), self, zone),
  'Month.getDisplayName': displayName('MONTH_OF_YEAR'),
  'DayOfWeek.getDisplayName': displayName('DAY_OF_WEEK'),
  'Duration.toSeconds': (self: Joda.Duration) => self.seconds(),
  'Duration.toNanos': (self: Joda.Duration) => whole(nanosOf(self)),
  'Duration.toHoursPart': (self: Joda.Duration) => self.toHours() % 24,
  'Duration.toMinutesPart': (self: Joda.Duration) => self.toMinutes() % 60,
  'Duration.toSecondsPart': (self: Joda.Duration) => self.seconds() % 60,
  'ChronoUnit.name': (self: Joda.ChronoUnit) =>
    String(self)
      .replace(/\B[A-Z]/, '_$&')
      .toUpperCase(),
  'LocalDate.ofInstant': (_, instant: Joda.Instant, zone: Joda.ZoneId) => instant.atZone(zone).toLocalDate(),
  'ZonedDateTime.toOffsetDateTime': (self: Joda.ZonedDateTime) => self.toLocalDateTime().atOffset(self.offset()),
};

const TAKES_NUMBER = /^(plus|minus|with|of)((Year|Month|Week|Day|Hour|Minute|Second|Milli|Nano)s?|DayOf\w+|Epoch\w+)$/;

/** js-joda checks few of its arguments, so they are converted as Spring would convert them for Java's signatures. */
function argument(value: unknown, method: string): unknown {
  if (TAKES_NUMBER.test(method)) return Number(toLong(value));
  if (value == null) throw new NullPointerException(`an argument of "${method}" is null`);
  if (/^(parse|ofPattern|valueOf|equals)$/.test(method)) return unbox(value);
  if (isNumeric(value) || (typeof value === 'string' && /^(-?[1-9]\d*|\d+)$/.test(value))) return Number(toLong(value));
  if (typeof value === 'string' && /Zone|^(now|atStartOfDay|ofInstant)$/.test(method)) return zoneIdOf(value);
  if ((typeof value === 'string' && method === 'of') || typeof value === 'object') return value;
  throw new SpelEvaluationException(`"${method}" cannot take a ${typeof value} of this form`);
}

function translated(error: unknown): unknown {
  const { name, message } = error as Error;
  const Failure = Object.hasOwn(FAILURES, name) ? FAILURES[name as keyof typeof FAILURES] : undefined;
  // js-joda writes the stack of a cause into the message.
  return Failure === undefined ? error : new Failure(message.split('\n')[0]);
}

/** @param owner The class, for a static method. */
function adapt(className: string, owner: JodaClass | undefined, name: string, count: number): Call | undefined {
  const members = (owner ?? classOf(className).prototype) as Members;
  const has = (each: string): boolean =>
    /^[a-z]/.test(each) &&
    typeof members[each] === 'function' &&
    (Object.hasOwn(members, each) || !(each in Function.prototype));
  // Java's getYear() is js-joda's year().
  const own = [name, ...(count === 0 ? [name.replace(/^get(.)/, (_, first: string) => first.toLowerCase())] : [])].find(
    has,
  );
  let run = EXTRAS[`${className}.${name}`] as ((self: unknown, ...args: unknown[]) => unknown) | undefined;
  if (name === 'now' && own !== undefined) run = (_, zone) => now(className, zone as Joda.ZoneId);
  if (run === undefined && (own === undefined || own === 'constructor')) return undefined;
  return (self, args) => {
    try {
      const values = args.map((each) => (each instanceof Locale || name === 'equals' ? each : argument(each, name)));
      const target = (owner ?? self) as Record<string, (...values: unknown[]) => unknown>;
      const result = run === undefined ? target[own as string]?.(...values) : run(self, ...values);
      return typeof result === 'number' ? result + 0 : result;
    } catch (error) {
      throw translated(error);
    }
  };
}

function timeType(fullName: string, name: string): JavaType {
  let fields: object | undefined;
  const type: JavaType = new JavaType(fullName, {
    is: (value) => loaded !== undefined && typeof classOf(name) === 'function' && value instanceof classOf(name),
    get statics() {
      return (fields ??= Object.fromEntries(Object.entries(classOf(name)).filter(([key]) => /^[A-Z]/.test(key))));
    },
    methods: { find: (method, count) => adapt(name, classOf(name), method, count) },
    convert: (value) => {
      const factory = ['parse', 'valueOf', 'of']
        .map((each) => type.methods?.find(each, 1))
        .find((call) => call !== undefined);
      return factory === undefined ? cannotConvert(value, fullName) : factory(type, [String(value).trim()]);
    },
  });
  return type;
}

export const TIME_TYPES: JavaType[] = Object.entries(CLASSES).flatMap(([folder, list]) =>
  list.split(' ').map((name) => timeType(`${folder}.${name}`, name)),
);
