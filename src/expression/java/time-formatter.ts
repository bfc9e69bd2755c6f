// What js-joda leaves out of DateTimeFormatter: names of months and days, and a formatter's own zone.
import type * as Joda from '@js-joda/core';
import { names, zoneName } from './date-pattern.js';

// The builder's protocol for parts, which is also how js-joda's own locale package adds them.
interface PrintContext {
  getValue(field: Joda.TemporalField): number;
  temporal(): Joda.TemporalAccessor;
}
interface ParseContext {
  setParsedField(field: Joda.TemporalField, value: number, from: number, to: number): number;
}
interface Part {
  print(context: PrintContext, output: { append(text: string): void }): boolean;
  parse(context: ParseContext, text: string, position: number): number;
}
type Builder = Joda.DateTimeFormatterBuilder & { _appendInternal(part: Part): void };

/** The names of a field's values, from its lowest. */
export function fieldNames(
  joda: typeof Joda,
  field: Joda.TemporalField,
  style: Joda.TextStyle,
  tag?: string,
): string[] {
  const { ChronoField, TextStyle } = joda;
  const long = style === TextStyle.FULL || style === TextStyle.FULL_STANDALONE;
  if (field === ChronoField.AMPM_OF_DAY) return ['AM', 'PM'];
  if (field === ChronoField.ERA) return long ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD'];
  let all = long ? ['1st', '2nd', '3rd', '4th'].map((each) => `${each} quarter`) : ['Q1', 'Q2', 'Q3', 'Q4'];
  if (field === ChronoField.MONTH_OF_YEAR) all = names('month', long, tag);
  if (field === ChronoField.DAY_OF_WEEK)
    all = names('weekday', long, tag).map((_, at, week) => week[(at + 1) % 7] as string);
  return style === TextStyle.NARROW || style === TextStyle.NARROW_STANDALONE ? all.map((name) => name.charAt(0)) : all;
}

export function ofPattern(joda: typeof Joda, pattern: string, tag?: string): Joda.DateTimeFormatter {
  const builder = new joda.DateTimeFormatterBuilder() as Builder;
  const appendText = (field: Joda.TemporalField, style: Joda.TextStyle): void => {
    const [texts, lowest] = [fieldNames(joda, field, style, tag), field.range().minimum()];
    builder._appendInternal({
      print: (context, output) => (output.append(texts[context.getValue(field) - lowest] as string), true),
      parse: (context, text, position) => {
        const found = texts.findIndex((each) => text.startsWith(each, position));
        return found < 0
          ? ~position
          : context.setParsedField(field, found + lowest, position, position + (texts[found] as string).length);
      },
    });
  };
  const appendZoneText = (style: Joda.TextStyle): void =>
    builder._appendInternal({
      print: (context, output) => {
        const moment = joda.ZonedDateTime.from(context.temporal());
        output.append(zoneName(moment.toInstant().toEpochMilli(), moment.zone().id(), style === joda.TextStyle.FULL));
        return true;
      },
      parse: (_context, _text, position) => ~position,
    });
  return Object.assign(builder, { appendText, appendZoneText }).appendPattern(pattern).toFormatter();
}

/** A copy that shows any moment in this zone. */
export function withZone(
  joda: typeof Joda,
  formatter: Joda.DateTimeFormatter,
  zone: Joda.ZoneId,
): Joda.DateTimeFormatter {
  const copy = Object.assign(Object.create(joda.DateTimeFormatter.prototype) as Joda.DateTimeFormatter, formatter);
  copy.format = (temporal) => {
    const isMoment =
      temporal instanceof joda.Instant ||
      temporal instanceof joda.ZonedDateTime ||
      temporal instanceof joda.OffsetDateTime;
    return formatter.format(isMoment ? joda.Instant.from(temporal).atZone(zone) : temporal);
  };
  return copy;
}
