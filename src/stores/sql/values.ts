// Values on their way to and from a database. Whole numbers, decimals, times and bytes lose nothing on the way.
import { describe, toText, typeOf } from '../../expression/index.js';
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { unbox, whole } from '../../expression/java/boxes.js';
import { EnumConstant, StringBuilder } from '../../expression/java/holders.js';
import { SQLException } from './exceptions.js';
import { readDate, readTime, readTimestamp } from './times.js';

export const readWhole = (text: string): number | bigint => (text.length < 16 ? Number(text) : whole(BigInt(text)));

export const readDecimal = (text: string): BigDecimal | number =>
  /\d/.test(text) ? BigDecimal.parse(text) : Number(text);

export type SqlValue = null | string | number | bigint | boolean | Buffer | Date | BigDecimal | readonly SqlValue[];

/** Narrows a parameter to what drivers know. They would make anything else into JSON or "[object Object]", or crash. */
export function sqlValue(given: unknown): SqlValue {
  const value = unbox(given);
  if (value == null) return null;
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return value as SqlValue;
  if (value instanceof Date && Number.isNaN(value.getTime()))
    throw new SQLException('a parameter is an invalid Date', '22007');
  if (value instanceof Buffer || value instanceof Date || value instanceof BigDecimal) return value;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (Array.isArray(value)) return value.map(sqlValue);
  if (value instanceof EnumConstant || value instanceof StringBuilder) return toText(value);
  const { name } = typeOf(value);
  if (name === 'java.util.UUID') return toText(value);
  if (/^java\.time\.(Local|Offset|Zoned|Instant)/.test(name)) {
    const text = toText(value).replace(/\[.*/, '');
    if (name.endsWith('LocalDate')) return readDate(text);
    return /^\d\d:/.test(text) ? readTime(text) : readTimestamp(text);
  }
  throw unbindable(value);
}

export function unbindable(value: unknown): SQLException {
  return new SQLException(
    `${describe(value)} cannot be the value of a parameter; turn it into text or bytes first`,
    '22018',
  );
}
