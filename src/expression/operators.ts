import { isDeepStrictEqual } from 'node:util';
import type { BinaryOperator } from './ast.js';
import { SpelEvaluationException } from './errors.js';
import { toText } from './java/to-text.js';
import { describe, JavaType } from './java/type.js';
import { arithmetic, isNumeric, unbox } from './numbers.js';

export function toBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string' && /^(true|on|yes|1)$/i.test(value.trim())) return true;
  if (typeof value === 'string' && /^(false|off|no|0)$/i.test(value.trim())) return false;
  throw new SpelEvaluationException(`expected a boolean, but got ${describe(value)}`);
}

export function equals(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (left == null || right == null) return left == null && right == null;
  if (isNumeric(left) && isNumeric(right)) return compare(left, right) === 0;
  return typeof left === 'object' && isDeepStrictEqual(left, right);
}

export function compare(boxedLeft: unknown, boxedRight: unknown): number {
  if (boxedLeft == null || boxedRight == null) return Number(boxedLeft != null) - Number(boxedRight != null);
  const [left, right] = [unbox(boxedLeft), unbox(boxedRight)] as [number, number];
  const alike = typeof left === typeof right && (typeof left !== 'object' || (left as unknown) instanceof Date);
  if (alike || (isNumeric(left) && isNumeric(right))) return left < right ? -1 : left > right ? 1 : 0;
  throw new SpelEvaluationException(`cannot compare ${describe(left)} with ${describe(right)}`);
}

const calculate =
  (operator: Parameters<typeof arithmetic>[0]) =>
  (left: unknown, right: unknown): unknown => {
    if (isNumeric(left) && isNumeric(right)) return arithmetic(operator, left, right);
    if (operator === '+' && (typeof left === 'string' || typeof right === 'string'))
      return toText(left) + toText(right);
    if (operator === '*' && typeof left === 'string' && typeof right === 'number') return left.repeat(right);
    throw new SpelEvaluationException(`"${operator}" does not apply to ${describe(left)} and ${describe(right)}`);
  };

export const BINARY: Record<BinaryOperator, (left: unknown, right: unknown) => unknown> = {
  '+': calculate('+'),
  '-': calculate('-'),
  '*': calculate('*'),
  '/': calculate('/'),
  '%': calculate('%'),
  '^': calculate('^'),
  '==': equals,
  '!=': (left, right) => !equals(left, right),
  '<': (left, right) => compare(left, right) < 0,
  '<=': (left, right) => compare(left, right) <= 0,
  '>': (left, right) => compare(left, right) > 0,
  '>=': (left, right) => compare(left, right) >= 0,
  instanceof: (left, right) => {
    if (right instanceof JavaType) return right.is(left);
    throw new SpelEvaluationException(`instanceof needs a type, but got ${describe(right)}`);
  },
  matches: (left, right) => {
    if (left != null && typeof right === 'string') return new RegExp(`^(?:${right})$`).test(toText(left));
    throw new SpelEvaluationException(`"matches" does not apply to ${describe(left)} and ${describe(right)}`);
  },
  between: (left, right) => {
    if (Array.isArray(right) && right.length === 2) return compare(left, right[0]) >= 0 && compare(left, right[1]) <= 0;
    throw new SpelEvaluationException('"between" needs a list of two values');
  },
};
