import { RuntimeException } from '../messaging/exceptions.js';
import { ExpressionSyntaxError } from './errors.js';

/** A double with a whole value. It exists only inside an expression, where `7 / 2.0` must differ from `7 / 2`. */
export class WholeDouble {
  constructor(readonly value: number) {}
}

export type Numeric = number | bigint | WholeDouble;

class ArithmeticException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.ArithmeticException';
}

export const double = (value: number): Numeric => (Number.isInteger(value) ? new WholeDouble(value) : value);

export const whole = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

export const unbox = (value: unknown): unknown => (value instanceof WholeDouble ? value.value : value);

export const isNumeric = (value: unknown): value is Numeric =>
  typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeDouble;

const isWhole = (value: Numeric): value is number | bigint => typeof value === 'bigint' || Number.isSafeInteger(value);

export function numberLiteral(text: string, offset: number): Numeric {
  if (!/^0x/i.test(text) && /[.efd]/i.test(text)) return double(Number.parseFloat(text));
  const long = /l$/i.test(text);
  const value = BigInt(long ? text.slice(0, -1) : text);
  if (value < 2n ** (long ? 63n : 31n)) return whole(value);
  throw new ExpressionSyntaxError(`${text} is too large for ${long ? 'a long' : 'an int; add L'}`, offset);
}

const FLOATING = {
  '+': (a: number, b: number) => a + b,
  '-': (a: number, b: number) => a - b,
  '*': (a: number, b: number) => a * b,
  '/': (a: number, b: number) => a / b,
  '%': (a: number, b: number) => a % b,
  '^': (a: number, b: number) => a ** b,
};
const EXACT = {
  '+': (a: bigint, b: bigint) => a + b,
  '-': (a: bigint, b: bigint) => a - b,
  '*': (a: bigint, b: bigint) => a * b,
  '/': (a: bigint, b: bigint) => a / b,
  '%': (a: bigint, b: bigint) => a % b,
  '^': (a: bigint, b: bigint) => (b > 64n ? 0n : a ** b),
};

export function arithmetic(operator: keyof typeof FLOATING, left: Numeric, right: Numeric): Numeric {
  if (!isWhole(left) || !isWhole(right)) return double(FLOATING[operator](Number(unbox(left)), Number(unbox(right))));
  if (right === 0 && (operator === '/' || operator === '%')) throw new ArithmeticException('/ by zero');
  if (typeof left === 'number' && typeof right === 'number') {
    const result = Math.trunc(FLOATING[operator](left, right)) + 0;
    if (Number.isSafeInteger(result)) return result;
  }
  return whole(BigInt.asIntN(64, EXACT[operator](BigInt(left), BigInt(right))));
}
