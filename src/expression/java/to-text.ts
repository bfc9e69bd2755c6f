import { Throwable } from '../../messaging/exceptions.js';
import { ErrorMessage, Message } from '../../messaging/message.js';
import { WholeDouble } from '../numbers.js';
import { isPlainObject } from './type.js';

/** Java's `String.valueOf`. An object whose class has no `toString` shows its fields. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value == null) return 'null';
  if (typeof value !== 'object') return String(value);
  if (value instanceof WholeDouble) return `${value.value}.0`;
  if (value instanceof Uint8Array) return `byte[${value.length}]`;
  if (Array.isArray(value) || value instanceof Set) return `[${[...value].map(toText).join(', ')}]`;
  if (value instanceof Message) {
    const kind = value instanceof ErrorMessage ? 'ErrorMessage' : 'GenericMessage';
    return `${kind} [payload=${toText(value.payload)}, headers=${toText(value.headers)}]`;
  }
  if (value instanceof Throwable) return `${(value.constructor as typeof Throwable).javaName}: ${value.message}`;
  const isMap = value instanceof Map || isPlainObject(value);
  if (!isMap && value.toString !== Object.prototype.toString) return (value as { toString(): string }).toString();
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  const fields = entries.map(([key, item]) => `${toText(key)}=${toText(item)}`).join(', ');
  return `${isMap ? '' : value.constructor.name}{${fields}}`;
}
