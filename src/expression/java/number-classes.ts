import { BigDecimal } from './big-decimal.js';
import { BigInteger, double, Float, isDouble, isInt, isLong, whole, WholeDouble } from './boxes.js';
import { toByte, toDouble, toInt, toLong, toShort } from './conversions.js';
import { ArithmeticException, NumberFormatException } from './exceptions.js';
import type { LibraryClass } from './library.js';
import type { Signatures } from './method-table.js';
import {
  compareNumbers,
  doubleValue,
  EXACT,
  fitsIn,
  isNumeric,
  narrow,
  type Numeric,
  parseDouble,
  parseWhole,
  realPower,
} from './numbers.js';
import { doubleText } from './to-text.js';

type Whole = number | bigint;

const max = (a: Whole, b: Whole): Whole => (a > b ? a : b);
const min = (a: Whole, b: Whole): Whole => (a < b ? a : b);
const shrink = (value: Numeric, bits: number): number => Number(BigInt.asIntN(bits, BigInt(narrow(value, 32))));

/** Unlike `<`, this puts NaN last and -0.0 before 0.0. */
function compareDoubles(a: number, b: number): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a === b ? Number(Object.is(b, -0)) - Number(Object.is(a, -0)) : a < b ? -1 : 1;
}

const NUMBER: Signatures = {
  'intValue()': (self: Numeric) => narrow(self, 32),
  'longValue()': (self: Numeric) => narrow(self, 64),
  'shortValue()': (self: Numeric) => shrink(self, 16),
  'byteValue()': (self: Numeric) => shrink(self, 8),
  'doubleValue()': (self: Numeric) => double(doubleValue(self)),
  'floatValue()': (self: Numeric) => new Float(doubleValue(self)),
  'isNaN()': (self: Numeric) => Number.isNaN(doubleValue(self)),
  'isInfinite()': (self: Numeric) => Math.abs(doubleValue(self)) === Infinity,
};

function wholeClass(name: string, primitive: string, bits: number, convert: (value: unknown) => Whole): LibraryClass {
  const parse = (text: string | null, radix = 10): Whole => whole(parseWhole(text, radix, bits));
  const unsigned = (radix: number) => (value: Whole) => BigInt.asUintN(bits, BigInt(value)).toString(radix);
  const parser = `parse${primitive.charAt(0).toUpperCase()}${primitive.slice(1)}`;
  const type = bits === 64 ? 'long' : 'int';
  const end = 2n ** BigInt(bits - 1);
  return {
    names: [`java.lang.${name}`, primitive],
    // A number from a message has no width, so it is an Integer if it fits, and always a Long.
    is: bits === 64 ? isLong : bits === 32 ? isInt : () => false,
    convert,
    fields: { MAX_VALUE: whole(end - 1n), MIN_VALUE: whole(-end), SIZE: bits, BYTES: bits / 8 },
    statics: {
      [`new|valueOf(${type})`]: convert,
      [`new|valueOf|${parser}(String?)`]: parse,
      [`valueOf|${parser}(String?,int)`]: parse,
      'decode(String)': (text: string) => {
        const [, sign = '', mark = '', digits = ''] = /^([+-]?)(0[xX]|#|0(?=.))?(.*)$/s.exec(text) ?? [];
        if (/^[+-]/.test(digits)) throw new NumberFormatException('Sign character in wrong position');
        return parse(sign + digits, mark === '' ? 10 : mark === '0' ? 8 : 16);
      },
      [`toString(${type})`]: String,
      [`toString(${type},int)`]: (value: Whole, radix: number) =>
        value.toString(radix >= 2 && radix <= 36 ? radix : 10),
      [`toHexString(${type})`]: unsigned(16),
      [`toOctalString(${type})`]: unsigned(8),
      [`toBinaryString(${type})`]: unsigned(2),
      [`toUnsignedString(${type})`]: unsigned(10),
      'toUnsignedInt|toUnsignedLong(int)': (value: number) => Number(unsigned(10)(value)),
      [`bitCount(${type})`]: (value: Whole) => unsigned(2)(value).replaceAll('0', '').length,
      [`signum(${type})`]: (value: Whole) => Math.sign(Number(value)),
      [`compare(${type},${type})`]: compareNumbers,
      [`max(${type},${type})`]: max,
      [`min(${type},${type})`]: min,
      [`sum(${type},${type})`]: (a: Whole, b: Whole) => whole(BigInt.asIntN(bits, BigInt(a) + BigInt(b))),
    },
  };
}

function realStatics(name: string, make: (value: number) => Numeric): Signatures {
  return {
    'new|valueOf(double)': make,
    [`new|valueOf|parse${name}(String)`]: (text: string) => make(parseDouble(text)),
    'toString(double)': (value: number) => doubleText(name === 'Float' ? new Float(value).plain : value),
    'isNaN(double)': Number.isNaN,
    'isFinite(double)': Number.isFinite,
    'isInfinite(double)': (value: number) => Math.abs(value) === Infinity,
    'compare(double,double)': compareDoubles,
    'max(double,double)': (a: number, b: number) => make(Math.max(a, b)),
    'min(double,double)': (a: number, b: number) => make(Math.min(a, b)),
    'sum(double,double)': (a: number, b: number) => make(a + b),
  };
}

function exactly(bits: number, value: bigint): Whole {
  if (fitsIn(value, bits)) return whole(value);
  throw new ArithmeticException(`${bits === 32 ? 'integer' : 'long'} overflow`);
}

const floorMod = (a: bigint, b: bigint): bigint => (EXACT['%'](a, b) + b) % b;
const onLongs = (operation: (a: bigint, b: bigint) => bigint) => (a: Whole, b: Whole) =>
  exactly(64, operation(BigInt(a), BigInt(b)));
const REAL_FUNCTIONS = [
  'sqrt',
  'cbrt',
  'ceil',
  'floor',
  'exp',
  'expm1',
  'log',
  'log10',
  'log1p',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
] as const;

const MATH: LibraryClass = {
  names: ['java.lang.Math', 'java.lang.StrictMath'],
  fields: { PI: Math.PI, E: Math.E },
  statics: {
    ...Object.fromEntries(
      REAL_FUNCTIONS.map((name) => [`${name}(double)`, (value: number) => double(Math[name](value))]),
    ),
    'random()': () => double(Math.random()),
    'abs(long)': (value: Whole) => (value < 0 ? whole(BigInt.asIntN(64, -BigInt(value))) : value),
    'abs(float)': (value: number) => new Float(Math.abs(value)),
    'abs(double)': (value: number) => double(Math.abs(value)),
    'max(long,long)': max,
    'max(float,float)': (a: number, b: number) => new Float(Math.max(a, b)),
    'max(double,double)': (a: number, b: number) => double(Math.max(a, b)),
    'min(long,long)': min,
    'min(float,float)': (a: number, b: number) => new Float(Math.min(a, b)),
    'min(double,double)': (a: number, b: number) => double(Math.min(a, b)),
    'round(double)': (value: number) => narrow(double(Math.round(value)), 64),
    'round(float)': (value: number) => narrow(double(Math.round(value)), 32),
    'rint(double)': (value: number) =>
      double(Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value)),
    'signum(double)': (value: number) => double(Math.sign(value)),
    'pow(double,double)': (base: number, exponent: number) => double(realPower(base, exponent)),
    'hypot(double,double)': (a: number, b: number) => double(Math.hypot(a, b)),
    'atan2(double,double)': (a: number, b: number) => double(Math.atan2(a, b)),
    'toRadians(double)': (degrees: number) => double(degrees * (Math.PI / 180)),
    'toDegrees(double)': (radians: number) => double(radians * (180 / Math.PI)),
    'floorMod(long,long)': onLongs(floorMod),
    'floorDiv(long,long)': onLongs((a, b) => (a - floorMod(a, b)) / b),
    'addExact(long,long)': onLongs(EXACT['+']),
    'subtractExact(long,long)': onLongs(EXACT['-']),
    'multiplyExact(long,long)': onLongs(EXACT['*']),
    'toIntExact(long)': (value: Whole) => exactly(32, BigInt(value)),
  },
};

const float = (value: number): Float => new Float(value);

export const NUMBERS: LibraryClass[] = [
  {
    names: ['java.lang.Number'],
    is: isNumeric,
    convert: (value) => (/^\s*[+-]?\d+\s*$/.test(String(value)) ? toLong(value) : toDouble(value)),
  },
  { names: [], classes: [Number, BigInt, WholeDouble, Float, BigInteger, BigDecimal], methods: NUMBER },
  {
    names: [],
    classes: [WholeDouble],
    methods: { 'compareTo(double)': (self: WholeDouble, other: number) => compareDoubles(self.value, other) },
  },
  wholeClass('Integer', 'int', 32, toInt),
  wholeClass('Long', 'long', 64, toLong),
  wholeClass('Short', 'short', 16, toShort),
  wholeClass('Byte', 'byte', 8, toByte),
  {
    names: ['java.lang.Double', 'double'],
    is: (value) => typeof value === 'number' || isDouble(value),
    convert: toDouble,
    fields: {
      MAX_VALUE: Number.MAX_VALUE,
      MIN_VALUE: Number.MIN_VALUE,
      NaN,
      POSITIVE_INFINITY: Infinity,
      NEGATIVE_INFINITY: -Infinity,
    },
    statics: realStatics('Double', double),
  },
  {
    names: ['java.lang.Float', 'float'],
    classes: [Float],
    convert: (value) => float(toDouble(value)),
    fields: {
      MAX_VALUE: float(3.4028235e38),
      MIN_VALUE: float(1.4e-45),
      NaN: float(NaN),
      POSITIVE_INFINITY: float(Infinity),
      NEGATIVE_INFINITY: float(-Infinity),
    },
    statics: realStatics('Float', float),
  },
  MATH,
];
