// What Spring's conversion service does to an argument, an index or a condition of the wrong type.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { SpelEvaluationException } from '../errors.js';
import { BigDecimal } from './big-decimal.js';
import { Char, whole } from './boxes.js';
import { describe, isCollection } from './describe.js';
import { ConverterNotFoundException } from './exceptions.js';
import { bigintValue, decimalValue, doubleValue, fitsIn, isNumeric, parseDouble, parseWhole } from './numbers.js';

/** `convert` gives undefined for a value that it has no way to convert, and throws for one that turns out wrong. */
function conversion<T>(target: string, convert: (value: unknown) => T | undefined): (value: unknown) => T {
  return (given) => {
    // A collection stands for its first element.
    const value: unknown = isCollection(given) ? given.values().next().value : given;
    let cause: unknown;
    try {
      const converted = convert(value);
      if (converted !== undefined) return converted;
      if (value != null && typeof value !== 'string')
        cause = new ConverterNotFoundException(`Nothing converts it to ${target}`);
    } catch (error) {
      cause = error;
    }
    throw new SpelEvaluationException(`cannot convert ${describe(given)} to ${target}`, cause);
  };
}

const convertToBoolean = conversion('a boolean', (value) => {
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'string' || value.trim() === '') return undefined;
  if (/^(true|on|yes|1)$/i.test(value.trim())) return true;
  if (/^(false|off|no|0)$/i.test(value.trim())) return false;
  throw new IllegalArgumentException('The text is none of true, false, on, off, yes, no, 1 and 0');
});

export const toBoolean = (value: unknown): boolean => (typeof value === 'boolean' ? value : convertToBoolean(value));

const squeezed = (text: string): string => text.replace(/\s/g, '');

function integral(value: unknown, bits: number): bigint | undefined {
  if (typeof value === 'string') {
    const hex = /^(-?)(?:0x|#)(.*)$/i.exec(squeezed(value));
    if (value === '') return undefined;
    return hex === null ? parseWhole(squeezed(value), 10, bits) : parseWhole(`${hex[1]}${hex[2]}`, 16, bits);
  }
  if (value instanceof Char) return BigInt(value.value.charCodeAt(0));
  if (!isNumeric(value)) return undefined;
  const exact = Number.isNaN(value) ? 0n : bigintValue(value);
  if (bits === Infinity || fitsIn(exact, bits)) return exact;
  throw new IllegalArgumentException('The number is too large for that type');
}

function toWhole(name: string, bits: number): (value: unknown) => number | bigint {
  const convert = conversion(name, (value) => integral(value, bits));
  const limit = 2 ** (bits - 1);
  return (value) =>
    Number.isSafeInteger(value) && Math.abs(value as number) < limit ? (value as number) : whole(convert(value));
}

export const toByte = toWhole('a byte', 8) as (value: unknown) => number;
export const toShort = toWhole('a short', 16) as (value: unknown) => number;
export const toInt = toWhole('an int', 32) as (value: unknown) => number;
export const toLong = toWhole('a long', 64);
export const toBigint = conversion('a BigInteger', (value) => integral(value, Infinity));

export const toDouble = conversion('a double', (value) => {
  if (typeof value === 'string') return value === '' ? undefined : parseDouble(squeezed(value));
  return isNumeric(value) ? doubleValue(value) : undefined;
});

export const toDecimal = conversion('a BigDecimal', (value) => {
  if (typeof value === 'string') return value === '' ? undefined : BigDecimal.parse(squeezed(value));
  return isNumeric(value) ? decimalValue(value) : undefined;
});

export const toChar = conversion('a char', (value) => {
  if (value instanceof Char) return value.value;
  if (isNumeric(value)) return String.fromCharCode(Number(BigInt.asUintN(16, bigintValue(value))));
  if (typeof value !== 'string' || value === '') return undefined;
  if (value.length === 1) return value;
  throw new IllegalArgumentException('The text is longer than one character');
});

export const toBytes = (value: unknown): Uint8Array =>
  value instanceof Uint8Array ? value : Buffer.from(toList(value).map(toByte));

export function toList(value: unknown): unknown[] {
  if (isCollection(value)) return Array.isArray(value) ? value : [...value];
  if (typeof value !== 'string') return [value];
  return value === '' ? [] : value.split(',').map((item) => item.trim());
}
