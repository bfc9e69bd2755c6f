// `String.format`.
import { BigDecimal, magnitude } from './big-decimal.js';
import { BigInteger, Char, Float, isInt } from './boxes.js';
import { formatDate } from './date-pattern.js';
import { describe } from './describe.js';
import { hashCode } from './equality.js';
import {
  IllegalFormatConversionException,
  IllegalFormatException,
  IllegalFormatPrecisionException,
  MissingFormatArgumentException,
  MissingFormatWidthException,
  UnknownFormatConversionException,
} from './exceptions.js';
import { checkSize, MAX_TEXT } from './limits.js';
import { type Locale, US } from './locale.js';
import { bigintValue, decimalValue, doubleValue, isIntegral, isNumeric, type Numeric } from './numbers.js';
import { temporalMillis } from './time.js';
import { toText } from './to-text.js';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly conversion: string;
  readonly locale: Locale;
}

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?([tT]?[a-zA-Z%])?/g;
const DATE_PATTERNS: Record<string, string> = {
  ...{
    H: 'HH',
    I: 'hh',
    k: 'H',
    l: 'h',
    M: 'mm',
    S: 'ss',
    L: 'SSS',
    p: 'a',
    z: 'Z',
    Z: 'z',
    B: 'MMMM',
    b: 'MMM',
    h: 'MMM',
  },
  ...{ A: 'EEEE', a: 'EEE', Y: 'yyyy', y: 'yy', j: 'DDD', m: 'MM', d: 'dd', e: 'd', R: 'HH:mm', T: 'HH:mm:ss' },
  ...{ r: 'hh:mm:ss a', D: 'MM/dd/yy', F: 'yyyy-MM-dd', c: 'EEE MMM dd HH:mm:ss z yyyy' },
};

export function format(template: string, args: readonly unknown[], locale = US): string {
  let [next, last] = [0, -1];
  return template.replace(
    SPECIFIER,
    (all, index: string | undefined, flags: string, width: string, precision?: string, letters?: string) => {
      if (letters === undefined || !/^([bBhHsScCdoxXeEfgG%n]|[tT].)$/.test(letters)) {
        throw new UnknownFormatConversionException(`Conversion = '${letters ?? '%'}'`);
      }
      if (letters === 'n') return '\n';
      if (width === '' && /[-0]/.test(flags)) throw new MissingFormatWidthException(`"${all}" needs a width`);
      const specifier: Specifier = {
        flags,
        width: checkSize(Number(width), MAX_TEXT, 'characters'),
        precision: precision === undefined ? undefined : checkSize(Number(precision), MAX_TEXT, 'characters'),
        conversion: letters.charAt(0).toLowerCase() + letters.slice(1),
        locale,
      };
      let text = '%';
      if (letters !== '%') {
        if (!flags.includes('<')) last = index === undefined ? next++ : Number(index) - 1;
        if (last < 0 || last >= args.length) throw new MissingFormatArgumentException(`Format specifier '${all}'`);
        text = convert(args[last], specifier);
      }
      if (letters !== specifier.conversion) text = text.toUpperCase();
      return flags.includes('-') ? text.padEnd(specifier.width) : text.padStart(specifier.width);
    },
  );
}

function convert(value: unknown, specifier: Specifier): string {
  const { conversion, precision, flags } = specifier;
  if ('sbhc'.includes(conversion) && /[+ 0,(]/.test(flags))
    throw new IllegalFormatException(`%${conversion} cannot take the flags ${flags}`);
  if ('dxoc'.includes(conversion) && precision !== undefined)
    throw new IllegalFormatPrecisionException(`%${conversion} cannot take a precision`);
  if (conversion === 'b') return String(value != null && value !== false).slice(0, precision);
  if (conversion === 's' || value == null) return toText(value).slice(0, precision);
  if (conversion === 'h') return (hashCode(value) >>> 0).toString(16);
  if (conversion === 'c' && (value instanceof Char || isInt(value)))
    return isInt(value) ? String.fromCodePoint(value) : value.value;
  if ('dxo'.includes(conversion) && isIntegral(value)) return integer(value, specifier);
  // A whole number from a message may have been a double, so these take any number.
  if ('feg'.includes(conversion) && isNumeric(value) && !(value instanceof BigInteger)) return real(value, specifier);
  const date = conversion.startsWith('t') ? dateField(value, specifier) : undefined;
  if (date !== undefined) return date;
  throw new IllegalFormatConversionException(`%${conversion} cannot format ${describe(value)}`);
}

function signed(negative: boolean, digits: string, { flags, width }: Specifier, prefix = ''): string {
  const sign = negative ? (flags.includes('(') ? '(' : '-') : (/[+ ]/.exec(flags)?.[0] ?? '');
  const after = sign === '(' ? ')' : '';
  const room = flags.includes('0') ? width - sign.length - prefix.length - after.length : 0;
  return sign + prefix + digits.padStart(room, '0') + after;
}

export function grouped(digits: string, mark: string, size = 3): string {
  const groups = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(end - size, 0), end));
  return groups.reverse().join(mark);
}

function localized(plain: string, { flags, locale }: Specifier): string {
  const [units = '', fraction] = plain.split('.');
  const { group, decimal } = locale.marks;
  return (flags.includes(',') ? grouped(units, group) : units) + (fraction === undefined ? '' : decimal + fraction);
}

function integer(value: Numeric, specifier: Specifier): string {
  const { conversion, flags } = specifier;
  let exact = bigintValue(value);
  if (conversion === 'd') return signed(exact < 0n, localized(String(magnitude(exact)), specifier), specifier);
  if (!(value instanceof BigInteger)) exact = BigInt.asUintN(isInt(value) ? 32 : 64, exact);
  const prefix = !flags.includes('#') ? '' : conversion === 'x' ? '0x' : '0';
  return signed(exact < 0n, magnitude(exact).toString(conversion === 'x' ? 16 : 8), specifier, prefix);
}

function real(value: Numeric, specifier: Specifier): string {
  const { conversion, precision = 6 } = specifier;
  const near = doubleValue(value);
  if (!(value instanceof BigDecimal) && !Number.isFinite(near)) {
    return Number.isNaN(near) ? 'NaN' : signed(near < 0, 'Infinity', { ...specifier, width: 0 });
  }
  // Java rounds the shortest decimal form of a double, not its binary value: 1.005 becomes 1.01.
  const exact = decimalValue(value instanceof Float ? near : value);
  const size = new BigDecimal(magnitude(exact.unscaled), exact.scale);
  const fixed = (number: BigDecimal, places: number): string =>
    localized(number.setScale(places, 'HALF_UP').toPlainString(), specifier);
  const negative = exact.unscaled < 0n || Object.is(near, -0);
  if (conversion === 'f') return signed(negative, fixed(size, precision), specifier);
  const digits = conversion === 'e' ? precision + 1 : Math.max(precision, 1);
  const rounded = size.round(digits, 'HALF_UP');
  const exponent = size.unscaled === 0n ? 0 : rounded.precision - 1 - rounded.scale;
  if (conversion === 'g' && exponent >= -4 && exponent < digits)
    return signed(negative, fixed(rounded, digits - 1 - exponent), specifier);
  const mantissa = fixed(new BigDecimal(rounded.unscaled, rounded.scale + exponent), digits - 1);
  return signed(
    negative,
    `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`,
    specifier,
  );
}

function dateField(value: unknown, { conversion, locale }: Specifier): string | undefined {
  const moment =
    value instanceof Date || isIntegral(value) ? { millis: Number(value), zone: undefined } : temporalMillis(value);
  if (moment === undefined) return undefined;
  const letter = conversion.charAt(1);
  if (letter === 'Q' || letter === 's') return String(Math.floor(moment.millis / (letter === 's' ? 1000 : 1)));
  const pattern = DATE_PATTERNS[letter];
  if (pattern === undefined) throw new UnknownFormatConversionException(`Conversion = '${conversion}'`);
  const text = formatDate(moment.millis, pattern, moment.zone, locale.tag);
  return letter === 'p' ? text.toLowerCase() : text;
}
