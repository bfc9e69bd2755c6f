import { Problem } from '../../config/diagnostics.js';
import { badValue, decimal, flag, splitList } from '../../config/kinds.js';
import { filePath } from '../../config/resources.js';
import { formatPosition } from '../../config/source.js';
import { nearest } from '../../config/suggest.js';
import { hasMethod, reserveMethod } from '../../container/build/methods.js';
import { describe, File, isPlainObject, writeProperty } from '../../expression/index.js';
import { parseProperties } from '../../config/properties.js';
import type { Log } from '../../messaging/log.js';
import type { Member } from './members.js';

type Fields = Record<string, unknown>;

/** Calls `setRate` if there is one, else assigns `rate`. */
export async function setProperty(
  bean: unknown,
  { name = '', value, untyped, position }: Member,
  log: Log,
): Promise<void> {
  const path = name.split('.');
  const written = path.pop() as string;
  try {
    if (/(^|\.)(__proto__|constructor|prototype)(\.|$)/.test(name)) {
      throw new Problem('SI3006', `"${name}" cannot be set`, 'Name a property of the bean.');
    }
    const owner = path.reduce((object, step) => (object as Fields | undefined)?.[step], bean);
    if (Object(owner) !== owner) {
      throw new Problem(
        'SI3006',
        `cannot set "${name}" on ${describe(owner)}`,
        'Give the outer property a value first.',
      );
    }
    const fields = owner as Fields;
    const field = fieldName(fields, written);
    const given = untyped && typeof value === 'string' ? likeInitial(value, initialValue(fields, field)) : value;
    const setter = `set${field.charAt(0).toUpperCase()}${field.slice(1)}`;
    if (hasMethod(owner, setter)) {
      reserveMethod(owner, setter);
      await owner[setter]?.(given);
    } else if (owner instanceof Map || owner instanceof Date) {
      writeProperty(owner, field, given);
    } else {
      const near = field in fields ? undefined : nearest(field, Object.keys(fields));
      if (near !== undefined) {
        log.warn({}, `${formatPosition(position)}: the bean had no property "${field}". Did you mean "${near}"?`);
      }
      // A function that was injected is a collaborator, not the bean's own handler.
      reserveMethod(fields, field);
      fields[field] = given;
    }
  } catch (error) {
    if (error instanceof Problem) error.position ??= position;
    throw error;
  }
}

/** Spring finds a property by its setter, so "Rate" names `rate` too. */
function fieldName(fields: Fields, written: string): string {
  const lower = written.charAt(0).toLowerCase() + written.slice(1);
  return !(written in fields) && lower in fields && !(lower in Object.prototype) ? lower : written;
}

// A getter may not be ready to be read before its setter has run.
function initialValue(fields: Fields, name: string): unknown {
  try {
    return fields[name];
  } catch {
    return undefined;
  }
}

/** Types are gone when a module runs; the value that a field starts with is what is left of them. */
function likeInitial(text: string, initial: unknown): unknown {
  const ignore = (): void => undefined;
  if (typeof initial === 'number' && /^\s*0x[\da-f]+\s*$/i.test(text)) return Number(text);
  if (typeof initial === 'number') return decimal('').parse(text.trim().replace(/(?<=\d)L$/i, ''), ignore);
  if (typeof initial === 'boolean') return flag(false, '').parse(text.trim(), ignore);
  if (typeof initial === 'bigint') {
    if (/^\s*[+-]?\d+\s*$/.test(text)) return BigInt(text);
    throw badValue(text, 'a whole number', 'Write digits only.');
  }
  if (initial instanceof Date) {
    if (/^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(Date.parse(text))) return new Date(text);
    throw badValue(text, 'a date', 'Write it like 2030-01-31T09:00:00Z.');
  }
  if (Array.isArray(initial)) return splitList(text).map((item) => likeInitial(item, initial[0]));
  if (initial instanceof Set) return new Set(splitList(text));
  if (initial instanceof RegExp) return new RegExp(text);
  if (initial instanceof File) return new File(filePath(text));
  if (Buffer.isBuffer(initial)) return Buffer.from(text);
  return isPlainObject(initial) ? Object.fromEntries(parseProperties(text)) : text;
}
