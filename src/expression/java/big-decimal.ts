import { EXACT_JSON } from '../../messaging/json.js';
import { ArithmeticException, NumberFormatException } from './exceptions.js';
import { checkSize, MAX_BITS, MAX_DIGITS } from './limits.js';

export const ROUNDING_MODES = [
  'UP',
  'DOWN',
  'CEILING',
  'FLOOR',
  'HALF_UP',
  'HALF_DOWN',
  'HALF_EVEN',
  'UNNECESSARY',
] as const;
export type Rounding = (typeof ROUNDING_MODES)[number];

export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
export const signOf = (value: bigint): number => (value < 0n ? -1 : value > 0n ? 1 : 0);
export const bitLength = (value: bigint): number =>
  value === 0n || value === -1n ? 0 : (value < 0n ? ~value : value).toString(2).length;
const tenTo = (power: number): bigint => 10n ** BigInt(checkSize(power, MAX_DIGITS, 'digits'));

export function power(base: bigint, exponent: number): bigint {
  if (exponent < 0) throw new ArithmeticException('Negative exponent');
  checkSize(bitLength(base) * exponent, MAX_BITS, 'bits');
  return base ** BigInt(exponent);
}

function roundedQuotient(dividend: bigint, divisor: bigint, mode: Rounding): bigint {
  if (divisor === 0n) throw new ArithmeticException('/ by zero');
  const quotient = dividend / divisor;
  const rest = dividend % divisor;
  if (rest === 0n) return quotient;
  if (mode === 'UNNECESSARY') throw new ArithmeticException('Rounding necessary');
  const sign = signOf(dividend) * signOf(divisor);
  const half = signOf(magnitude(rest) * 2n - magnitude(divisor));
  const away = {
    UP: true,
    DOWN: false,
    CEILING: sign > 0,
    FLOOR: sign < 0,
    HALF_UP: half >= 0,
    HALF_DOWN: half > 0,
    HALF_EVEN: half > 0 || (half === 0 && quotient % 2n !== 0n),
  }[mode];
  return away ? quotient + BigInt(sign) : quotient;
}

/** `unscaled` × 10^-`scale`. The decimal libraries drop trailing zeros, and Java's results and text depend on them. */
export class BigDecimal {
  constructor(
    readonly unscaled: bigint,
    readonly scale = 0,
  ) {}

  static parse(text: string): BigDecimal {
    checkSize(text.length, MAX_DIGITS, 'digits');
    const [, sign, units = '', fraction = '', exponent = '0'] =
      /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i.exec(text) ?? [];
    if (units + fraction === '') throw new NumberFormatException(`For input string: "${text}"`);
    return new BigDecimal(BigInt(`${sign}${units}${fraction}`), fraction.length - Number(exponent));
  }

  /** Every binary digit of a double, as `new BigDecimal(0.1)` has them. */
  static exactly(value: number): BigDecimal {
    if (!Number.isFinite(value)) throw new NumberFormatException('Infinite or NaN');
    let [scaled, scale] = [value, 0];
    for (; !Number.isInteger(scaled); scale++) scaled *= 2;
    return new BigDecimal(BigInt(scaled) * 5n ** BigInt(scale), scale);
  }

  get precision(): number {
    return magnitude(this.unscaled).toString().length;
  }

  setScale(scale: number, mode: Rounding = 'UNNECESSARY'): BigDecimal {
    if (scale >= this.scale) return new BigDecimal(this.unscaled * tenTo(scale - this.scale), scale);
    return new BigDecimal(roundedQuotient(this.unscaled, tenTo(this.scale - scale), mode), scale);
  }

  /** To a number of significant digits; 0 keeps them all. */
  round(digits: number, mode: Rounding): BigDecimal {
    const extra = this.precision - digits;
    return digits === 0 || extra <= 0 ? this : this.setScale(this.scale - extra, mode).round(digits, mode);
  }

  /** Drops trailing zeros, but not below this scale. */
  trimmed(least = -Infinity): BigDecimal {
    if (this.unscaled === 0n) return new BigDecimal(0n, Number.isFinite(least) ? least : 0);
    const digits = this.unscaled.toString();
    let zeros = 0;
    while (digits[digits.length - 1 - zeros] === '0' && this.scale - zeros > least) zeros++;
    return this.setScale(this.scale - zeros);
  }

  negate(): BigDecimal {
    return new BigDecimal(-this.unscaled, this.scale);
  }

  add(other: BigDecimal): BigDecimal {
    const scale = Math.max(this.scale, other.scale);
    return new BigDecimal(this.setScale(scale).unscaled + other.setScale(scale).unscaled, scale);
  }

  subtract(other: BigDecimal): BigDecimal {
    return this.add(other.negate());
  }

  multiply(other: BigDecimal): BigDecimal {
    return new BigDecimal(this.unscaled * other.unscaled, this.scale + other.scale);
  }

  divide(other: BigDecimal, scale: number, mode: Rounding): BigDecimal {
    const shift = scale - this.scale + other.scale;
    const dividend = this.unscaled * tenTo(Math.max(shift, 0));
    return new BigDecimal(roundedQuotient(dividend, other.unscaled * tenTo(Math.max(-shift, 0)), mode), scale);
  }

  /** To a number of significant digits. With 0 the quotient must be exact. */
  quotient(other: BigDecimal, digits: number, mode: Rounding): BigDecimal {
    const preferred = this.scale - other.scale;
    const scale = preferred + (digits === 0 ? bitLength(other.unscaled) + 1 : digits + other.precision + 1);
    const cut = this.divide(other, scale, 'DOWN');
    if (cut.multiply(other).compareTo(this) === 0) return cut.round(digits, mode).trimmed(preferred);
    if (digits === 0) throw new ArithmeticException('Non-terminating decimal expansion');
    // One more digit that is not zero keeps a tie from being seen where there is none.
    return new BigDecimal(cut.unscaled * 10n + BigInt(signOf(cut.unscaled)), scale + 1).round(digits, mode);
  }

  integralQuotient(other: BigDecimal): BigDecimal {
    const preferred = this.scale - other.scale;
    const quotient = this.divide(other, 0, 'DOWN').trimmed(preferred);
    return quotient.scale < preferred ? quotient.setScale(preferred) : quotient;
  }

  remainder(other: BigDecimal): BigDecimal {
    return this.subtract(this.integralQuotient(other).multiply(other));
  }

  pow(exponent: number): BigDecimal {
    return new BigDecimal(power(this.unscaled, exponent), this.scale * exponent + 0);
  }

  compareTo(other: BigDecimal): number {
    return signOf(this.subtract(other).unscaled);
  }

  equals(other: unknown): boolean {
    return other instanceof BigDecimal && other.unscaled === this.unscaled && other.scale === this.scale;
  }

  toPlainString(): string {
    if (this.scale <= 0) return this.setScale(0).unscaled.toString();
    const digits = magnitude(this.unscaled)
      .toString()
      .padStart(checkSize(this.scale, MAX_DIGITS, 'digits') + 1, '0');
    return `${this.unscaled < 0n ? '-' : ''}${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  toString(): string {
    const exponent = this.precision - 1 - this.scale;
    if (this.scale >= 0 && exponent >= -6) return this.toPlainString();
    const mantissa = new BigDecimal(this.unscaled, this.precision - 1).toPlainString();
    return `${mantissa}E${exponent < 0 ? '' : '+'}${exponent}`;
  }

  /** So that a handler can do arithmetic with it. */
  valueOf(): number {
    return Number(`${this.unscaled}e${-this.scale}`);
  }

  [EXACT_JSON](): string {
    return this.toString();
  }

  /** A number where that loses no digit, else text. */
  toJSON(): number | string {
    const near = this.valueOf();
    return Number.isFinite(near) && BigDecimal.parse(String(near)).compareTo(this) === 0 ? near : this.toString();
  }
}
