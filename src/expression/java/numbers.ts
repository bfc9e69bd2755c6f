// Java's kinds of number, and the arithmetic between them.
import { BigDecimal, power, signOf } from './big-decimal.js';
import { BigInteger, double, Float, isLong, whole, WholeDouble } from './boxes.js';
import { ArithmeticException, NumberFormatException } from './exceptions.js';
import { toText } from './to-text.js';

export type Numeric = number | bigint | WholeDouble | Float | BigInteger | BigDecimal;
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';

// An operation takes the higher kind of its two operands.
const [NONE, LONG, BIG_INTEGER, FLOAT, DOUBLE, BIG_DECIMAL] = [0, 1, 2, 3, 4, 5];

function kindOf(value: unknown): number {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? LONG : DOUBLE;
  if (typeof value === 'bigint') return isLong(value) ? LONG : BIG_INTEGER;
  if (typeof value !== 'object') return NONE;
  if (value instanceof WholeDouble) return DOUBLE;
  if (value instanceof Float) return FLOAT;
  if (value instanceof BigInteger) return BIG_INTEGER;
  return value instanceof BigDecimal ? BIG_DECIMAL : NONE;
}

export const isNumeric = (value: unknown): value is Numeric => kindOf(value) !== NONE;

export const isIntegral = (value: unknown): value is number | bigint | BigInteger =>
  kindOf(value) === LONG || kindOf(value) === BIG_INTEGER;

export function doubleValue(value: Numeric): number {
  if (typeof value === 'number') return value;
  return Number(typeof value === 'bigint' || value instanceof BigDecimal ? value : value.value);
}

/** Drops any fraction. */
export function bigintValue(value: Numeric): bigint {
  if (typeof value === 'bigint') return value;
  if (value instanceof BigInteger) return value.value;
  return value instanceof BigDecimal ? value.setScale(0, 'DOWN').unscaled : BigInt(Math.trunc(doubleValue(value)));
}

export const decimalValue = (value: Numeric): BigDecimal =>
  value instanceof BigDecimal ? value : BigDecimal.parse(toText(value));

/** Java's cast to `int` or `long`: a double stops at the ends of the range, and a wider integer loses its high bits. */
export function narrow(value: Numeric, bits: 32 | 64): number | bigint {
  if (kindOf(value) !== FLOAT && kindOf(value) !== DOUBLE) return whole(BigInt.asIntN(bits, bigintValue(value)));
  const real = doubleValue(value);
  const end = 2n ** BigInt(bits - 1);
  if (Number.isNaN(real)) return 0;
  return whole(real >= end ? end - 1n : real <= -end ? -end : BigInt(Math.trunc(real)));
}

export const fitsIn = (value: bigint, bits: number): boolean => BigInt.asIntN(bits, value) === value;

export function parseWhole(text: string | null, radix: number, bits = Infinity): bigint {
  const [, sign, digits] = /^([+-]?)([\da-z]{1,10000})$/i.exec(text ?? '') ?? [];
  if (digits !== undefined && radix >= 2 && radix <= 36) {
    const values = [...digits].map((digit) => Number.parseInt(digit, radix));
    if (!values.some(Number.isNaN)) {
      const size = radix === 10 ? BigInt(digits) : values.reduce((sum, each) => sum * BigInt(radix) + BigInt(each), 0n);
      const value = sign === '-' ? -size : size;
      if (bits === Infinity || fitsIn(value, bits)) return value;
    }
  }
  throw new NumberFormatException(`For input string: "${text}"`);
}

export function parseDouble(text: string): number {
  const trimmed = text.trim();
  if (/^[+-]?(NaN|Infinity|(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?[fFdD]?)$/.test(trimmed))
    return Number.parseFloat(trimmed);
  throw new NumberFormatException(trimmed === '' ? 'empty String' : `For input string: "${text}"`);
}

type Operation<T> = Record<ArithmeticOperator, (left: T, right: T) => T>;

const REAL: Operation<number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};
const divisor = (value: bigint): bigint => {
  if (value === 0n) throw new ArithmeticException('/ by zero');
  return value;
};
export const EXACT: Operation<bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
};
const DECIMAL: Operation<BigDecimal> = {
  '+': (a, b) => a.add(b),
  '-': (a, b) => a.subtract(b),
  '*': (a, b) => a.multiply(b),
  '/': (a, b) => a.divide(b, Math.max(a.scale, b.scale), 'HALF_EVEN'),
  '%': (a, b) => a.remainder(b),
};

export function arithmetic(operator: ArithmeticOperator, left: Numeric, right: Numeric): Numeric {
  const kind = Math.max(kindOf(left), kindOf(right));
  if (kind === DOUBLE) return double(REAL[operator](doubleValue(left), doubleValue(right)));
  if (kind === BIG_DECIMAL) return DECIMAL[operator](decimalValue(left), decimalValue(right));
  if (kind === FLOAT) return new Float(REAL[operator](Math.fround(doubleValue(left)), Math.fround(doubleValue(right))));
  const result = EXACT[operator](bigintValue(left), bigintValue(right));
  return kind === LONG ? whole(BigInt.asIntN(64, result)) : new BigInteger(result);
}

/** `Math.pow`. JavaScript's can be out in the last digit, so small whole powers are worked out exactly. */
export function realPower(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  const result = base ** exponent;
  const small = Number.isInteger(exponent) && exponent > 2 && exponent <= 64 && result !== 0 && Number.isFinite(result);
  if (!small || (Number.isInteger(base) && Math.abs(result) < 1e15)) return result;
  return BigDecimal.exactly(base).pow(exponent).valueOf();
}

/** @param ints Whether both are known to be ints. */
export function raise(base: Numeric, exponent: Numeric, ints: boolean): Numeric {
  if (base instanceof BigDecimal) return base.pow(Number(narrow(exponent, 32)));
  if (kindOf(base) === BIG_INTEGER) return new BigInteger(power(bigintValue(base), Number(narrow(exponent, 32))));
  const kinds = [kindOf(base), kindOf(exponent)];
  const [left, right] = [doubleValue(base), doubleValue(exponent)];
  if (kinds.includes(DOUBLE)) return double(realPower(left, right));
  if (kinds.includes(FLOAT)) return double(realPower(Math.fround(left), Math.fround(right)));
  const result = realPower(left, right);
  return narrow(double(result), ints && result < 0 ? 32 : 64);
}

export function negate(value: Numeric): Numeric {
  return value instanceof BigDecimal ? value.negate() : arithmetic('-', 0, value);
}

/** -1, 0 or 1; NaN if either is NaN. */
export function compareNumbers(left: Numeric, right: Numeric): number {
  const kind = Math.max(kindOf(left), kindOf(right));
  if (kind === BIG_DECIMAL) return decimalValue(left).compareTo(decimalValue(right));
  if (kind <= BIG_INTEGER) return signOf(bigintValue(left) - bigintValue(right));
  const [a = 0, b = 0] = [left, right].map((each) =>
    kind === FLOAT ? Math.fround(doubleValue(each)) : doubleValue(each),
  );
  return a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN;
}
