// JSON in which integers past 2^53 stay exact, as `bigint`.
import { randomUUID } from 'node:crypto';

const LONG_DIGITS = /\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/gs;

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

/** Also writes a `bigint` as a number, a `Map` as an object, a `Set` as an array and bytes as Base64. */
export function stringifyJson(value: unknown): string {
  if (isOrdinary(value, 0)) return JSON.stringify(value) ?? 'null';
  const tag = randomUUID();
  const text = JSON.stringify(value, function (this: Record<string, unknown>, key, converted: unknown) {
    const original = this[key];
    if (original instanceof Uint8Array) return Buffer.from(original).toString('base64');
    if (typeof converted === 'bigint') return `${tag}${converted}`;
    if (converted instanceof Map) return Object.fromEntries(converted) as unknown;
    if (converted instanceof Error) return { name: converted.name, message: converted.message };
    return converted instanceof Set ? [...converted] : converted;
  });
  return text.replace(new RegExp(`"${tag}(-?\\d+)"`, 'g'), '$1');
}

// A replacer makes JSON.stringify several times slower than this look for anything that needs one.
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  if (depth > 64) return false;
  if (Array.isArray(value)) return value.every((item) => isOrdinary(item, depth + 1));
  if (Object.getPrototypeOf(value) !== Object.prototype) {
    if (value instanceof Map || value instanceof Set || value instanceof Uint8Array) return false;
    if (value instanceof Error || 'toJSON' in value) return false;
  }
  for (const key in value) if (!isOrdinary((value as Record<string, unknown>)[key], depth + 1)) return false;
  return true;
}
