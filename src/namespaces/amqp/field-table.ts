// Header values and arguments, between JavaScript and the typed fields that amqplib reads and writes.
import { findJavaType, isMap, JavaType, toText, typeOf } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { setOwn } from '../../messaging/message.js';

export type Table = Record<string, unknown>;

const DEEPEST = 32;
const typed = (type: string, value: unknown): object => ({ '!': type, value });

export function toTable(values: object, depth = 0): Table {
  if (depth > DEEPEST)
    throw new IllegalArgumentException(`a header contains itself, or is over ${DEEPEST} levels deep`);
  const table: Table = {};
  if (values instanceof Map) for (const [key, value] of values) setOwn(table, toText(key), toField(value, depth));
  else for (const key of Object.keys(values)) setOwn(table, key, toField((values as Table)[key], depth));
  return table;
}

function toField(value: unknown, depth: number): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value == null) return value;
  // Left to itself, amqplib picks the smallest type, and Java would get a Byte where it casts to an Integer.
  if (typeof value === 'number')
    return typed((value | 0) === value ? 'int' : Number.isSafeInteger(value) ? 'long' : 'double', value);
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? typed('long', value) : String(value);
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (value instanceof Date) return typed('timestamp', Math.floor(value.getTime() / 1000));
  if (value instanceof JavaType) return value.name;
  if (Array.isArray(value)) return Object.values(toTable(value, depth + 1));
  if (isMap(value)) return typed('table', toTable(value, depth + 1));
  const text = toText(value);
  const [, whole, fraction = ''] =
    (typeOf(value).name === 'java.math.BigDecimal' && /^(-?\d+)(?:\.(\d+))?$/.exec(text)) || [];
  const digits = Number(`${whole}${fraction}`);
  return Math.abs(digits) < 2 ** 31 && fraction.length < 256
    ? typed('decimal', { places: fraction.length, digits: digits >>> 0 })
    : text;
}

/** What lies deeper than any sender would put it is left as it came. */
export function fromField(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > DEEPEST) return value;
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (Array.isArray(value)) return value.map((item) => fromField(item, depth + 1));
  const { '!': type, value: inner } = value as { '!'?: unknown; value?: { places?: unknown; digits?: unknown } };
  if (type === 'timestamp' && typeof inner === 'number') return new Date(inner * 1000);
  if (type === 'decimal' && typeof inner?.digits === 'number' && typeof inner.places === 'number') {
    return findJavaType('java.math.BigDecimal')?.convert(`${inner.digits | 0}E-${inner.places & 255}`);
  }
  // amqplib wraps a table that has the key "!", so that it cannot pass for a typed value.
  const table = type === 'table' && inner !== undefined ? inner : value;
  return Object.fromEntries(Object.entries(table).map(([key, each]) => [key, fromField(each, depth + 1)]));
}
