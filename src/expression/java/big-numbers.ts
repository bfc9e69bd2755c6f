// BigDecimal and BigInteger as expressions see them, and DecimalFormat.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { BigDecimal, bitLength, magnitude, power, type Rounding, ROUNDING_MODES, signOf } from './big-decimal.js';
import { BigInteger, isLong, whole, WholeDouble } from './boxes.js';
import { toBigint, toDecimal } from './conversions.js';
import { ArithmeticException } from './exceptions.js';
import { EnumConstant } from './holders.js';
import { type LibraryClass, libraryEnum } from './library.js';
import { checkSize, MAX_BITS } from './limits.js';
import type { Signatures } from './method-table.js';
import { bigintValue, decimalValue, EXACT, fitsIn, isIntegral, type Numeric, parseWhole } from './numbers.js';

export class RoundingMode extends EnumConstant {
  declare readonly name: Rounding;
}

class MathContext {
  constructor(
    readonly digits: number,
    readonly mode: Rounding = 'HALF_UP',
  ) {
    if (digits < 0) throw new IllegalArgumentException('Digits < 0');
  }

  round(value: BigDecimal): BigDecimal {
    return value.round(this.digits, this.mode);
  }
}

function modeNumbered(number: number): Rounding {
  const mode = ROUNDING_MODES[number];
  if (mode === undefined) throw new IllegalArgumentException('Invalid rounding mode');
  return mode;
}

const exactValue = (bits: number) => (self: Numeric) => {
  const { unscaled } = decimalValue(self).setScale(0);
  if (fitsIn(unscaled, bits)) return whole(unscaled);
  throw new ArithmeticException('Overflow');
};
const EXACT_VALUES: Signatures = { 'intValueExact()': exactValue(32), 'longValueExact()': exactValue(64) };

const moved = ({ unscaled, scale }: BigDecimal, places: number): BigDecimal =>
  places === 0
    ? new BigDecimal(unscaled, scale)
    : new BigDecimal(unscaled, scale - places).setScale(Math.max(scale - places, 0));
const OPERATIONS = ['add', 'subtract', 'multiply', 'remainder'] as const;

const BIG_DECIMAL: LibraryClass = {
  names: ['java.math.BigDecimal'],
  classes: [BigDecimal],
  convert: toDecimal,
  fields: {
    ...{ ZERO: new BigDecimal(0n), ONE: new BigDecimal(1n), TWO: new BigDecimal(2n), TEN: new BigDecimal(10n) },
    ...Object.fromEntries(ROUNDING_MODES.map((mode, number) => [`ROUND_${mode}`, number])),
  },
  statics: {
    'new(String)': BigDecimal.parse,
    'new|valueOf(long)': decimalValue,
    'new(BigInteger)': decimalValue,
    'new(double)': BigDecimal.exactly,
    'new(float)': BigDecimal.exactly,
    'new(BigInteger,int)': (unscaled: bigint, scale: number) => new BigDecimal(unscaled, scale),
    'new(String,MathContext)': (text: string, context: MathContext) => context.round(BigDecimal.parse(text)),
    'new(double,MathContext)': (value: number, context: MathContext) => context.round(BigDecimal.exactly(value)),
    'valueOf(double)': (value: number) => decimalValue(new WholeDouble(value)),
    'valueOf(long,int)': (unscaled: number | bigint, scale: number) => new BigDecimal(BigInt(unscaled), scale),
  },
  methods: {
    ...Object.fromEntries(
      OPERATIONS.flatMap((name) => [
        [`${name}(BigDecimal)`, (self: BigDecimal, other: BigDecimal) => self[name](other)],
        [
          `${name}(BigDecimal,MathContext)`,
          (self: BigDecimal, other: BigDecimal, context: MathContext) => context.round(self[name](other)),
        ],
      ]),
    ),
    ...EXACT_VALUES,
    'divide(BigDecimal)': (self: BigDecimal, by: BigDecimal) => self.quotient(by, 0, 'DOWN'),
    'divide(BigDecimal,RoundingMode)': (self: BigDecimal, by: BigDecimal, mode: RoundingMode) =>
      self.divide(by, self.scale, mode.name),
    'divide(BigDecimal,MathContext)': (self: BigDecimal, by: BigDecimal, { digits, mode }: MathContext) =>
      self.quotient(by, digits, mode),
    'divide(BigDecimal,int)': (self: BigDecimal, by: BigDecimal, mode: number) =>
      self.divide(by, self.scale, modeNumbered(mode)),
    'divide(BigDecimal,int,RoundingMode)': (self: BigDecimal, by: BigDecimal, scale: number, mode: RoundingMode) =>
      self.divide(by, scale, mode.name),
    'divide(BigDecimal,int,int)': (self: BigDecimal, by: BigDecimal, scale: number, mode: number) =>
      self.divide(by, scale, modeNumbered(mode)),
    'divideToIntegralValue(BigDecimal)': (self: BigDecimal, by: BigDecimal) => self.integralQuotient(by),
    'pow(int)': (self: BigDecimal, exponent: number) => self.pow(exponent),
    'negate()': (self: BigDecimal) => self.negate(),
    'abs()': (self: BigDecimal) => new BigDecimal(magnitude(self.unscaled), self.scale),
    'max(BigDecimal)': (self: BigDecimal, other: BigDecimal) => (self.compareTo(other) >= 0 ? self : other),
    'min(BigDecimal)': (self: BigDecimal, other: BigDecimal) => (self.compareTo(other) <= 0 ? self : other),
    'compareTo(BigDecimal)': (self: BigDecimal, other: BigDecimal) => self.compareTo(other),
    'signum()': (self: BigDecimal) => signOf(self.unscaled),
    'scale()': (self: BigDecimal) => self.scale,
    'precision()': (self: BigDecimal) => self.precision,
    'unscaledValue()': (self: BigDecimal) => new BigInteger(self.unscaled),
    'setScale(int)': (self: BigDecimal, scale: number) => self.setScale(scale),
    'setScale(int,RoundingMode)': (self: BigDecimal, scale: number, mode: RoundingMode) =>
      self.setScale(scale, mode.name),
    'setScale(int,int)': (self: BigDecimal, scale: number, mode: number) => self.setScale(scale, modeNumbered(mode)),
    'round(MathContext)': (self: BigDecimal, context: MathContext) => context.round(self),
    'movePointLeft(int)': (self: BigDecimal, places: number) => moved(self, -places),
    'movePointRight(int)': moved,
    'scaleByPowerOfTen(int)': (self: BigDecimal, places: number) => new BigDecimal(self.unscaled, self.scale - places),
    'stripTrailingZeros()': (self: BigDecimal) => self.trimmed(),
    'toPlainString()': (self: BigDecimal) => self.toPlainString(),
    'toBigInteger()': (self: BigDecimal) => new BigInteger(bigintValue(self)),
  },
};

const big = (value: bigint): BigInteger => new BigInteger(value);
const gcd = (first: bigint, second: bigint): bigint => {
  let [a, b] = [magnitude(first), magnitude(second)];
  while (b > 0n) [a, b] = [b, a % b];
  return a;
};
const BIG_OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint> = {
  ...{ add: EXACT['+'], subtract: EXACT['-'], multiply: EXACT['*'], divide: EXACT['/'], remainder: EXACT['%'], gcd },
  mod: (a, b) => {
    if (b <= 0n) throw new ArithmeticException('BigInteger: modulus not positive');
    return ((a % b) + b) % b;
  },
  max: (a, b) => (a > b ? a : b),
  min: (a, b) => (a < b ? a : b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};
const shifted = (self: Numeric, places: number): BigInteger =>
  big(bigintValue(self) << BigInt(checkSize(places, MAX_BITS, 'bits')));
const fromBytes = (bytes: Uint8Array): bigint => BigInt(`0x0${Buffer.from(bytes).toString('hex')}`);

const BIG_INTEGER: LibraryClass = {
  names: ['java.math.BigInteger'],
  classes: [BigInteger, BigInt],
  is: (value) => isIntegral(value) && !isLong(value),
  convert: (value) => big(toBigint(value)),
  fields: { ZERO: big(0n), ONE: big(1n), TWO: big(2n), TEN: big(10n) },
  statics: {
    'new(String)': (text: string) => big(parseWhole(text, 10)),
    'new(bytes)': (bytes: Uint8Array) => big(BigInt.asIntN(bytes.length * 8, fromBytes(bytes))),
    'new(String,int)': (text: string, radix: number) => big(parseWhole(text, radix)),
    'new(int,bytes)': (sign: number, bytes: Uint8Array) => big(BigInt(sign) * fromBytes(bytes)),
    'valueOf(long)': (value: number | bigint) => big(BigInt(value)),
  },
  methods: {
    ...Object.fromEntries(
      Object.entries(BIG_OPERATIONS).map(([name, run]) => [
        `${name}(BigInteger)`,
        (self: Numeric, other: bigint) => big(run(bigintValue(self), other)),
      ]),
    ),
    ...EXACT_VALUES,
    'pow(int)': (self: Numeric, exponent: number) => big(power(bigintValue(self), exponent)),
    'negate()': (self: Numeric) => big(-bigintValue(self)),
    'abs()': (self: Numeric) => big(magnitude(bigintValue(self))),
    'shiftLeft(int)': shifted,
    'shiftRight(int)': (self: Numeric, places: number) => shifted(self, -places),
    'signum()': (self: Numeric) => signOf(bigintValue(self)),
    'bitLength()': (self: Numeric) => bitLength(bigintValue(self)),
    'compareTo(BigInteger)': (self: Numeric, other: bigint) => signOf(bigintValue(self) - other),
    'toString(int)': (self: Numeric, radix: number) =>
      bigintValue(self).toString(radix >= 2 && radix <= 36 ? radix : 10),
  },
};

export const BIG_NUMBERS: LibraryClass[] = [
  BIG_DECIMAL,
  BIG_INTEGER,
  libraryEnum('java.math.RoundingMode', RoundingMode, ROUNDING_MODES),
  {
    names: ['java.math.MathContext'],
    classes: [MathContext],
    fields: {
      UNLIMITED: new MathContext(0),
      DECIMAL32: new MathContext(7, 'HALF_EVEN'),
      DECIMAL64: new MathContext(16, 'HALF_EVEN'),
      DECIMAL128: new MathContext(34, 'HALF_EVEN'),
    },
    statics: {
      'new(int)': (digits: number) => new MathContext(digits),
      'new(int,RoundingMode)': (digits: number, mode: RoundingMode) => new MathContext(digits, mode.name),
    },
  },
];
