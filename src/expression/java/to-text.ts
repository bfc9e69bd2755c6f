import { Throwable } from '../../messaging/exceptions.js';
import { ErrorMessage, Message } from '../../messaging/message.js';
import { Box, Float, WholeDouble } from './boxes.js';
import { dateText } from './date-pattern.js';
import { className, entriesOf, isCollection, isMap, signedBytes } from './describe.js';

/** Java's `String.valueOf`. An object whose class has no `toString` shows its fields. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? String(value) : doubleText(value);
  return typeof value === 'object' && value !== null ? objectText(value, []) : primitiveText(value);
}

const primitiveText = (value: unknown): string =>
  typeof value === 'function' ? `function ${value.name}` : String(value ?? null);

function objectText(value: object, around: readonly object[]): string {
  if (value instanceof WholeDouble || value instanceof Float) return doubleText(value.plain);
  if (value instanceof Box) return String(value.plain);
  if (value instanceof Uint8Array) return `byte[${value.length}]`;
  if (value instanceof Date && value.toString === Date.prototype.toString) return dateText(value);
  if (value instanceof Error) return value.message === '' ? errorName(value) : `${errorName(value)}: ${value.message}`;
  if (around.includes(value)) return '(circular)';
  const path = [...around, value];
  const inner = (item: unknown): string =>
    typeof item === 'object' && item !== null ? objectText(item, path) : toText(item);
  if (isCollection(value)) return `[${[...value].map(inner).join(', ')}]`;
  if (value instanceof Message) {
    const kind = value instanceof ErrorMessage ? 'ErrorMessage' : 'GenericMessage';
    return `${kind} [payload=${inner(value.payload)}, headers=${inner(value.headers)}]`;
  }
  const { toString } = value;
  if (typeof toString === 'function' && toString !== Object.prototype.toString) return String(toString.call(value));
  const entries = isMap(value) ? entriesOf(value) : Object.entries(value);
  const fields = entries.map(([key, item]) => `${inner(key)}=${inner(item)}`).join(', ');
  return `${isMap(value) ? '' : className(value)}{${fields}}`;
}

/** The Java name of an error's class, or for the user's own class its plain name. */
export function errorName(error: Error): string {
  const { javaName } = (Object.getPrototypeOf(error) as Error).constructor as typeof Throwable;
  return error instanceof Throwable && javaName.replace(/.*[.$]/, '') === error.name ? javaName : error.name;
}

export function doubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [mantissa = '', exponent] = value.toExponential(size === Number.MIN_VALUE ? 1 : undefined).split('e');
  return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

/** Spring's conversion to a string, which differs from `toText` for collections: `{1, 2}` becomes "1,2". */
export function convertToText(value: unknown): string {
  if (typeof value !== 'object') return toText(value);
  if (value instanceof Uint8Array) return signedBytes(value).join(',');
  return isCollection(value) ? [...value].map(convertToText).join(',') : toText(value);
}
