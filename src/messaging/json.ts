// JSON in which integers past 2^53 stay exact, as `bigint`.
import { randomUUID } from 'node:crypto';

const LONG_DIGITS = /\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/gs;

/** A method under this key gives the exact JSON text of a value that no JavaScript number can hold. */
export const EXACT_JSON = Symbol('exact JSON');

/** @throws SyntaxError */
export function parseJson(text: string): unknown {
  const source = text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  const parsed: unknown = JSON.parse(source);
  if (!LONG_DIGITS.test(source)) return parsed;
  // The tag is unguessable, so that no string in the data can pass for a number.
  const tag = randomUUID();
  const tagged = source.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${tag}${token}"` : token,
  );
  if (tagged.length === source.length) return parsed;
  return JSON.parse(tagged, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(tag) ? BigInt(value.slice(tag.length)) : value,
  );
}

/**
 * Writes what Jackson would: a `bigint` as a number, a `Map` as an object, a `Set` as an array, bytes as Base64, and the
 * fields of a class's instance in alphabetical order.
 */
export function stringifyJson(value: unknown): string {
  return (isOrdinary(value, 0) ? JSON.stringify(value) : write(value, [])) ?? 'null';
}

// Writing by hand is several times slower than this look for anything that needs it.
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  if (depth > 64) return false;
  if (Array.isArray(value)) return value.every((item) => isOrdinary(item, depth + 1));
  if (!isPlain(value)) return false;
  for (const key in value) if (!isOrdinary((value as Record<string, unknown>)[key], depth + 1)) return false;
  return true;
}

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function write(given: unknown, outer: object[]): string | undefined {
  if (given instanceof Uint8Array) return `"${Buffer.from(given).toString('base64')}"`;
  const exact = (given as { [EXACT_JSON]?: () => string } | undefined)?.[EXACT_JSON];
  if (exact !== undefined) return exact.call(given);
  const toJSON = (given as { toJSON?: unknown } | undefined)?.toJSON;
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(given) : given;
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (outer.includes(given as object)) throw new TypeError('a value that contains itself cannot be written as JSON');
  outer.push(given as object);
  const isList = Array.isArray(value) || value instanceof Set;
  const parts = isList
    ? Array.from(value, (item) => write(item, outer) ?? 'null')
    : membersOf(value).flatMap(([key, item]) => {
        const text = write(item, outer);
        return text === undefined ? [] : `${JSON.stringify(String(key))}:${text}`;
      });
  outer.pop();
  return isList ? `[${parts.join(',')}]` : `{${parts.join(',')}}`;
}

function membersOf(value: object): [unknown, unknown][] {
  if (value instanceof Map) return [...value];
  if (value instanceof Error) return Object.entries({ name: value.name, message: value.message });
  const fields = Object.entries(value);
  if (isPlain(value)) return fields;
  // A field that was never set is Java's null.
  return fields.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [key, item ?? null]);
}
