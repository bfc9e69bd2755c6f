// The comparisons of a filter, and the functions that may end a path.
import { toText } from '../../../../expression/index.js';
import { stringifyJson } from '../../../../messaging/json.js';
import { InvalidPathException, JsonPathException } from './syntax.js';

type Numeric = number | bigint;

const isNumber = (value: unknown): value is Numeric => typeof value === 'number' || typeof value === 'bigint';

/** The entries of what JSON would show as an object; undefined for anything else. */
export function entriesOf(value: unknown): [string, unknown][] | undefined {
  if (value instanceof Map) return [...value].map(([key, item]) => [toText(key), item]);
  return isObject(value) ? Object.entries(value) : undefined;
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);
}

/** A number equals the text that spells it. A missing value equals nothing. */
function same(a: unknown, b: unknown): boolean {
  if (a === undefined || b === undefined) return false;
  if (isNumber(a) || isNumber(b)) {
    const [x, y] = [a, b].map((each) => (typeof each === 'string' && each.trim() !== '' ? Number(each) : each));
    return isNumber(x) && isNumber(y) && x >= y && x <= y;
  }
  return typeof a === 'object' && typeof b === 'object' ? stringifyJson(a) === stringifyJson(b) : a === b;
}

const ordered =
  (holds: (a: Numeric | string, b: Numeric | string) => boolean) =>
  (a: unknown, b: unknown): boolean =>
    ((isNumber(a) && isNumber(b)) || (typeof a === 'string' && typeof b === 'string')) && holds(a, b);

const among = (item: unknown, list: unknown): boolean => Array.isArray(list) && list.some((each) => same(item, each));
const strictlySame = (a: unknown, b: unknown): boolean => isNumber(a) === isNumber(b) && same(a, b);
const lengthOf = (value: unknown): number | undefined =>
  typeof value === 'string' || Array.isArray(value) ? value.length : undefined;

function matches(value: unknown, pattern: unknown): boolean {
  if (!(pattern instanceof RegExp)) return value instanceof RegExp && matches(pattern, value);
  if (Array.isArray(value)) return value.some((item) => matches(item, pattern));
  return pattern.test(typeof value === 'object' || value === undefined ? '' : toText(value));
}

export const OPERATORS: Readonly<Record<string, (a: unknown, b: unknown) => boolean>> = {
  '==': same,
  '!=': (a, b) => !same(a, b),
  '===': strictlySame,
  '!==': (a, b) => !strictlySame(a, b),
  '<': ordered((a, b) => a < b),
  '<=': ordered((a, b) => a <= b),
  '>': ordered((a, b) => a > b),
  '>=': ordered((a, b) => a >= b),
  '=~': matches,
  in: among,
  nin: (a, b) => !among(a, b),
  subsetof: (a, b) => Array.isArray(a) && Array.isArray(b) && a.every((item) => among(item, b)),
  all: (a, b) => Array.isArray(a) && Array.isArray(b) && b.every((item) => among(item, a)),
  anyof: (a, b) => Array.isArray(a) && a.some((item) => among(item, b)),
  noneof: (a, b) => Array.isArray(a) && Array.isArray(b) && !a.some((item) => among(item, b)),
  contains: (a, b) => (typeof a === 'string' ? typeof b === 'string' && a.includes(b) : among(b, a)),
  size: (a, b) => isNumber(b) && lengthOf(a) === Number(b),
  empty(a, b) {
    const length = lengthOf(a) ?? entriesOf(a)?.length;
    return length !== undefined && (length === 0) === b;
  },
};

type PathFunction = (value: unknown, args: readonly unknown[]) => unknown;

const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);

const aggregate =
  (reduce: (numbers: number[]) => number): PathFunction =>
  (value, args) => {
    const numbers = [...itemsOf(value), ...args.flat()].filter(isNumber).map(Number);
    if (numbers.length === 0) throw new JsonPathException('there are no numbers to aggregate');
    return reduce(numbers);
  };

function itemAt(value: unknown, index: number): unknown {
  if (Array.isArray(value) && value.at(index) !== undefined) return value.at(index);
  throw new JsonPathException(`there is no item at ${index}`);
}

const length: PathFunction = (value) => (Array.isArray(value) ? value.length : (entriesOf(value)?.length ?? null));

const FUNCTIONS: Readonly<Record<string, PathFunction>> = {
  length,
  size: length,
  min: aggregate((numbers) => numbers.reduce((a, b) => Math.min(a, b))),
  max: aggregate((numbers) => numbers.reduce((a, b) => Math.max(a, b))),
  sum: aggregate(sum),
  avg: aggregate((numbers) => sum(numbers) / numbers.length),
  stddev: aggregate((numbers) => {
    const mean = sum(numbers) / numbers.length;
    return Math.sqrt(sum(numbers.map((each) => (each - mean) ** 2)) / numbers.length);
  }),
  keys: (value) => entriesOf(value)?.map(([key]) => key) ?? null,
  first: (value) => itemAt(value, 0),
  last: (value) => itemAt(value, -1),
  index: (value, [index]) => itemAt(value, Number(index)),
  concat: (value, args) =>
    [...itemsOf(value).filter((item) => typeof item === 'string'), ...args.flat()].map(toText).join(''),
  append: (value, args) => (Array.isArray(value) ? [...(value as unknown[]), ...args] : value),
};

export function pathFunction(name: string): PathFunction {
  if (Object.hasOwn(FUNCTIONS, name)) return FUNCTIONS[name] as PathFunction;
  throw new InvalidPathException(`there is no function ${name}(); there are ${Object.keys(FUNCTIONS).join(', ')}`);
}
