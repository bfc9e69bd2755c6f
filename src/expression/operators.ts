import type { BinaryOperator } from './ast.js';
import { SpelEvaluationException, wrapped } from './errors.js';
import { Char, double, isDouble, isInt } from './java/boxes.js';
import { describe, isMap } from './java/describe.js';
import { javaEquals, naturalOrder } from './java/equality.js';
import { ClassCastException } from './java/exceptions.js';
import { StringBuilder } from './java/holders.js';
import { checkSize } from './java/limits.js';
import { arithmetic, type ArithmeticOperator, compareNumbers, isNumeric, negate, raise } from './java/numbers.js';
import { matchesWhole } from './java/regex.js';
import { convertToText } from './java/to-text.js';
import { JavaType } from './java/type.js';

type Operator = (left: unknown, right: unknown) => unknown;

const MAX_REPEATED = 256;
const MAX_PATTERN = 1000;
const { isSafeInteger } = Number;

const text = (value: unknown): unknown => (value instanceof StringBuilder ? value.text : value);

/** The `==` operator. */
export function equals(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (left == null || right == null) return left == null && right == null;
  if (typeof left === typeof right && typeof left !== 'object') return false;
  if (isNumeric(left) && isNumeric(right)) return compareNumbers(left, right) === 0;
  if (left instanceof Char !== right instanceof Char) return false;
  return javaEquals(text(left), text(right)) || naturalOrder(left, right) === 0;
}

/** The order of `<` and the like, in which null comes first. */
export function compare(left: unknown, right: unknown): number {
  if (left == null || right == null) return Number(left != null) - Number(right != null);
  const order = naturalOrder(text(left), text(right));
  if (order !== undefined) return Math.sign(order);
  throw new SpelEvaluationException(`cannot compare ${describe(left)} with ${describe(right)}`, castFailure(left));
}

const castFailure = (left: unknown): Error | undefined =>
  naturalOrder(left, left) === undefined ? undefined : new ClassCastException('The two are of different classes');

function mismatch(operator: string, ...operands: unknown[]): never {
  throw new SpelEvaluationException(`"${operator}" does not apply to ${operands.map(describe).join(' and ')}`);
}

function calculate(operator: ArithmeticOperator, left: unknown, right: unknown): unknown {
  if (isNumeric(left) && isNumeric(right)) return arithmetic(operator, left, right);
  if (typeof left === 'string' && isInt(right)) {
    if (operator === '-' && left.length === 1) return String.fromCharCode(left.charCodeAt(0) - right);
    if (operator === '*' && right >= 0) {
      checkSize(left.length * right, MAX_REPEATED, 'characters');
      return left.repeat(right);
    }
  }
  return mismatch(operator, left, right);
}

/** Finishes an operation on two JavaScript numbers, unless their result is a whole number that may have lost digits. */
function settle(operator: ArithmeticOperator, left: number, right: number, result: number): unknown {
  if (!isSafeInteger(left) || !isSafeInteger(right)) return double(result);
  return isSafeInteger(result) ? result + 0 : arithmetic(operator, left, right);
}

// Dividing first could round a large quotient up to the next whole number.
const quotient = (dividend: number, divisor: number): number => (dividend - (dividend % divisor)) / divisor + 0;

function matches(left: unknown, right: unknown): boolean {
  if (left == null || isMap(left) || typeof right !== 'string') return mismatch('matches', left, right);
  if (right.length > MAX_PATTERN)
    throw new SpelEvaluationException(`the pattern is longer than ${MAX_PATTERN} characters`);
  try {
    return matchesWhole(convertToText(left), right);
  } catch (error) {
    throw wrapped(error, '"matches"');
  }
}

function isInstance(value: unknown, type: unknown): boolean {
  if (!(type instanceof JavaType)) return mismatch('instanceof', value, type);
  // Any number serves where a Double is wanted, but a whole one is more likely an integer.
  return type.name === 'java.lang.Double' ? isDouble(value) : type.is(value);
}

export const BINARY: Record<BinaryOperator, Operator> = {
  '+': (a, b) => {
    if (typeof a === 'string') return a + (typeof b === 'string' ? b : convertToText(b));
    if (typeof a === 'number' && typeof b === 'number') return settle('+', a, b, a + b);
    return typeof b === 'string' ? convertToText(a) + b : calculate('+', a, b);
  },
  '-': (a, b) => (typeof a === 'number' && typeof b === 'number' ? settle('-', a, b, a - b) : calculate('-', a, b)),
  '*': (a, b) => (typeof a === 'number' && typeof b === 'number' ? settle('*', a, b, a * b) : calculate('*', a, b)),
  '/': (a, b) => (isSafeInteger(a) && isInt(b) && b !== 0 ? quotient(a as number, b) : calculate('/', a, b)),
  '%': (a, b) => (typeof a === 'number' && typeof b === 'number' ? settle('%', a, b, a % b) : calculate('%', a, b)),
  '^': (a, b) => (isNumeric(a) && isNumeric(b) ? raise(a, b, false) : mismatch('^', a, b)),
  '==': equals,
  '!=': (a, b) => !equals(a, b),
  '<': (a, b) => (typeof a === 'number' && typeof b === 'number' ? a < b : compare(a, b) < 0),
  '<=': (a, b) => (typeof a === 'number' && typeof b === 'number' ? a <= b : compare(a, b) <= 0),
  '>': (a, b) => (typeof a === 'number' && typeof b === 'number' ? a > b : compare(a, b) > 0),
  '>=': (a, b) => (typeof a === 'number' && typeof b === 'number' ? a >= b : compare(a, b) >= 0),
  instanceof: isInstance,
  matches,
  between: (a, b) => {
    if (Array.isArray(b) && b.length === 2) return compare(a, b[0]) >= 0 && compare(a, b[1]) <= 0;
    throw new SpelEvaluationException('"between" needs a list of two values');
  },
};

/** The operator for two operands that the expression itself shows to be ints: it overflows as Java's does. */
export function onInts(operator: BinaryOperator): Operator | undefined {
  if (operator === '^') return (a, b) => (isInt(a) && isInt(b) ? raise(a, b, true) : BINARY['^'](a, b));
  if (operator === '*') return (a, b) => (isInt(a) && isInt(b) ? Math.imul(a, b) : BINARY['*'](a, b));
  if (!'+-/%'.includes(operator)) return undefined;
  const wide = BINARY[operator];
  return (a, b) => (isInt(a) && isInt(b) ? (wide(a, b) as number) | 0 : wide(a, b));
}

export const plus = (value: unknown): unknown => (isNumeric(value) ? value : mismatch('+', value));

export const minus = (value: unknown): unknown => (isNumeric(value) ? negate(value) : mismatch('-', value));

export const stepped = (value: unknown, by: 1 | -1): unknown =>
  isNumeric(value) ? arithmetic('+', value, by) : mismatch(by === 1 ? '++' : '--', value);
