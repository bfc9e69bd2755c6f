// SQLite has five kinds of value. The rest are told by the declared type of their column.
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { whole } from '../../expression/java/boxes.js';
import { SQLException } from './exceptions.js';
import { dateText, readDate, readTime, readTimestamp, SqlTimestamp } from './times.js';
import { sqlValue, unbindable } from './values.js';

/** libsql ends the process when it is given a boolean, and binds every `number` as a REAL. */
export function bound(given: unknown): null | string | number | bigint | Buffer {
  const value = sqlValue(given);
  if (typeof value === 'string') {
    if (value.includes('\0'))
      throw new SQLException('text cannot hold the character U+0000; store it as bytes', '22021');
    return value;
  }
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (value === null || value instanceof Buffer) return value;
  if (value instanceof Date) return dateText(value);
  if (typeof value === 'bigint') return decimal(new BigDecimal(value));
  if (value instanceof BigDecimal) return decimal(value);
  throw unbindable(value);
}

/** A numeric column would round text that has more digits than a double. It leaves bytes alone. */
function decimal(value: BigDecimal): number | bigint | Buffer {
  const { unscaled, scale, precision } = value.trimmed(0);
  if (scale === 0 && BigInt.asIntN(64, unscaled) === unscaled) return unscaled;
  return precision <= 15 && Math.abs(scale) < 290 ? Number(value.toString()) : Buffer.from(value.toString());
}

const plain = (value: unknown): unknown =>
  typeof value === 'bigint' ? whole(value) : value instanceof ArrayBuffer ? Buffer.from(value) : value;

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

export function readerFor(declared: string | null | undefined): (value: unknown) => unknown {
  const type = declared?.toUpperCase() ?? '';
  const textual =
    (read: (text: string) => unknown) =>
    (value: unknown): unknown =>
      typeof value === 'string'
        ? read(value)
        : typeof value === 'bigint'
          ? new SqlTimestamp(Number(value))
          : plain(value);
  if (/^(TIMESTAMP|(SMALL)?DATETIME)/.test(type)) return textual(readTimestamp);
  if (type === 'DATE') return textual(readDate);
  if (/^TIME\b/.test(type)) return textual(readTime);
  if (/^(BOOL|BIT$)/.test(type)) return (value) => (typeof value === 'bigint' ? value !== 0n : plain(value));
  if (/CHAR|CLOB|TEXT/.test(type)) return (value) => (value instanceof Buffer ? value.toString() : plain(value));
  const decimalType = /^(?:DEC|DECIMAL|NUMERIC|NUMBER)\b\s*(?:\(\s*\d+\s*(?:,\s*(\d+)\s*)?(\)))?/.exec(type);
  if (decimalType === null) return plain;
  const [, scale = 0, sized] = decimalType;
  return (value) => {
    if (value === null || !NUMERAL.test(String(value))) return plain(value);
    const number = BigDecimal.parse(String(value));
    return sized ? number.setScale(Number(scale), 'HALF_UP') : number;
  };
}
