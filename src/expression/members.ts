import { setOwn } from '../messaging/message.js';
import { adopt } from '../messaging/pending.js';
import { SpelEvaluationException } from './errors.js';
import { libraryMethod } from './java/methods.js';
import { describe, isPlainObject, JavaType } from './java/type.js';
import { unbox } from './numbers.js';

type Members = Record<string, unknown>;

const HIDDEN = new Set(['__proto__', 'constructor', 'prototype']);
const capital = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

function has(target: unknown, name: string): target is Members {
  if (target instanceof JavaType) return false;
  if (typeof target !== 'object' || target === null || Array.isArray(target) || HIDDEN.has(name)) return false;
  return Object.hasOwn(target, name) || (name in target && !(name in Object.prototype));
}

function findMethod(target: unknown, name: string): ((args: unknown[]) => unknown) | undefined {
  const owner = target instanceof JavaType ? target.statics : target;
  if (target instanceof JavaType ? name in target.statics : has(target, name) && !(target instanceof Map)) {
    const own = (owner as Members)[name];
    if (typeof own === 'function') return (args) => adopt(own.apply(owner, args.map(unbox)));
  }
  const method = libraryMethod(target, name);
  return method && ((args) => method(target as never, ...(args as never[])));
}

export function readProperty(target: unknown, name: string): unknown {
  if (target instanceof JavaType && name in target.statics) return (target.statics as Members)[name];
  if (target instanceof Map) {
    if (target.has(name)) return target.get(name);
  } else if (has(target, name) && typeof target[name] !== 'function') return target[name];
  if (name === 'length' && (Array.isArray(target) || target instanceof Uint8Array)) return target.length;
  for (const getter of [`get${capital(name)}`, `is${capital(name)}`, name]) {
    const method = findMethod(target, getter);
    if (method !== undefined) return method([]);
  }
  throw new SpelEvaluationException(`${describe(target)} has no property "${name}"`);
}

export function writeProperty(target: unknown, name: string, value: unknown): void {
  const setter = findMethod(target, `set${capital(name)}`);
  if (setter !== undefined) setter([value]);
  else if (target instanceof Map) target.set(name, value);
  else if (isPlainObject(target)) setOwn(target, name, value);
  else if (has(target, name)) target[name] = value;
  else throw new SpelEvaluationException(`${describe(target)} has no property "${name}" to set`);
}

export function callMethod(target: unknown, name: string, args: unknown[]): unknown {
  const method = findMethod(target, name);
  if (method !== undefined) return method(args);
  const [, verb, rest = ''] = /^(get|is|set)([A-Z].*)$/.exec(name) ?? [];
  const property = rest.charAt(0).toLowerCase() + rest.slice(1);
  if (verb !== undefined && has(target, property)) {
    if (verb !== 'set' && args.length === 0) return target[property];
    if (verb === 'set' && args.length === 1) return writeProperty(target, property, unbox(args[0]));
  }
  throw new SpelEvaluationException(`${describe(target)} has no method "${name}"`);
}

export function readIndex(target: unknown, key: unknown): unknown {
  if (target instanceof Map) return target.get(key) ?? null;
  if (isPlainObject(target)) return Object.hasOwn(target, String(key)) ? target[String(key)] : null;
  const items = target instanceof Set ? [...target] : target;
  if (typeof items === 'string' || Array.isArray(items) || items instanceof Uint8Array) {
    const index = Number(key);
    if (index >= 0 && index < items.length) return items[index];
    throw new SpelEvaluationException(`index ${String(key)} is outside ${describe(target)} of size ${items.length}`);
  }
  return readProperty(target, String(key));
}

export function writeIndex(target: unknown, key: unknown, value: unknown): void {
  if (!Array.isArray(target)) return writeProperty(target, String(key), value);
  readIndex(target, key);
  target[Number(key)] = value;
}
