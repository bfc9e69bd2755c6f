// How a value differs from the data that a test expects, a line for each place.
import { isUtf8 } from 'node:buffer';
import { isMap, isPlainObject, toText } from '../expression/index.js';
import { hasMethod } from '../container/build/methods.js';
import { stringifyJson } from '../messaging/json.js';
import { isSecretName, MASK } from '../messaging/secrets.js';

const LONGEST = 200;
const LEAD = 40;

/** One level of a value as data. A Map is a mapping, a Set a list, bytes their text, an instance its fields. */
function asData(value: unknown, expected?: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (Array.isArray(value) || isPlainObject(value)) return value;
  if (value instanceof Uint8Array)
    return isUtf8(value) && !Array.isArray(expected) ? Buffer.from(value).toString() : [...value];
  if (value instanceof Set) return [...(value as Set<unknown>)];
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [toText(key), item]));
  if (value instanceof Error) return toText(value);
  if (typeof expected === 'number') {
    // An HTTP status, or a BigDecimal.
    const method = (['value', 'doubleValue'] as const).find((name) => hasMethod(value, name));
    if (method !== undefined) return (value as Record<string, () => unknown>)[method]?.();
    if (/^-?\d+(\.\d+)?$/.test(toText(value))) return Number(toText(value));
  }
  if (hasMethod(value, 'toJSON')) return asData(value.toJSON(), expected);
  return typeof expected === 'string' && value.toString !== Object.prototype.toString ? toText(value) : { ...value };
}

export function show(value: unknown): string {
  const masked = (each: unknown, depth: number): unknown => {
    const data = asData(each);
    if (typeof data !== 'object' || data === null) return data;
    if (depth > 6) return '…';
    if (Array.isArray(data)) return data.slice(0, LONGEST).map((item) => masked(item, depth + 1));
    const entries = Object.entries(data).map(([key, item]) => [
      key,
      isSecretName(key) ? MASK : masked(item, depth + 1),
    ]);
    return Object.fromEntries(entries);
  };
  const text = stringifyJson(masked(value, 0));
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}

export const within = (place: string, key: string): string =>
  /^[A-Za-z_]\w*$/.test(key) ? `${place}.${key}` : `${place}['${key}']`;

/** A field that is null and one that is absent are the same, as they are to an expression. */
export function differences(place: string, expected: unknown, value: unknown): string[] {
  const actual = asData(value, expected);
  if (Array.isArray(expected) && Array.isArray(actual)) {
    const sizes = `${place}: expected ${expected.length} items, but got ${actual.length}: ${show(actual)}`;
    if (expected.length !== actual.length) return [sizes];
    return expected.flatMap((item, index) => differences(`${place}[${index}]`, item, actual[index]));
  }
  if (isPlainObject(expected) && isPlainObject(actual)) {
    const own = (fields: object, key: string): unknown =>
      Object.hasOwn(fields, key) ? (fields as Record<string, unknown>)[key] : null;
    // What the test names may be behind a getter.
    const read = (key: string): unknown =>
      own(actual, key) ?? (isMap(value) ? null : (value as Record<string, unknown>)[key]);
    const keys = new Set([...Object.keys(expected), ...Object.keys(actual)]);
    return [...keys].flatMap((key) => differences(within(place, key), own(expected, key), read(key)));
  }
  const isNumber = (each: unknown): boolean => typeof each === 'number' || typeof each === 'bigint';
  if (expected === actual || (isNumber(expected) && isNumber(actual) && String(expected) === String(actual))) return [];
  if (value instanceof Date && typeof expected === 'string' && /T.*(Z|[+-]\d\d:\d\d)$/.test(expected)) {
    if (Date.parse(expected) === value.getTime()) return [];
  }
  if (isSecretName(place.replace(/.*[.[]/, ''))) return [`${place}: differs, and is not shown as it may be a secret`];
  if (typeof expected === 'string' && typeof actual === 'string') return [textDifference(place, expected, actual)];
  const [wanted, got] = [expected, actual].map((each) => (each === null ? 'nothing' : show(each)));
  const onlyKind = typeof expected !== 'object' && typeof actual !== 'object' && String(expected) === String(actual);
  return [`${place}: expected ${wanted}, but got ${got}${onlyKind ? ' (one is text, and the other is not)' : ''}`];
}

function textDifference(place: string, expected: string, actual: string): string {
  if (Math.max(expected.length, actual.length) <= LEAD)
    return `${place}: expected ${show(expected)}, but got ${show(actual)}`;
  let at = 0;
  while (expected[at] === actual[at]) at++;
  const from = Math.max(0, at - LEAD);
  const excerpt = (text: string): string =>
    JSON.stringify(`${from > 0 ? '…' : ''}${text.slice(from, at + LEAD)}${text.length > at + LEAD ? '…' : ''}`);
  const indent = JSON.stringify(expected.slice(from, at)).length - (from > 0 ? 0 : 1);
  return [
    `${place}: differs at character ${at + 1}`,
    `  expected ${excerpt(expected)}`,
    `  but got  ${excerpt(actual)}`,
    `           ${' '.repeat(indent)}^`,
  ].join('\n');
}
