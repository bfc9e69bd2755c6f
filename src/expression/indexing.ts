import { IllegalStateException } from '../messaging/exceptions.js';
import { SpelEvaluationException } from './errors.js';
import { unbox } from './java/boxes.js';
import { writable } from './java/collections.js';
import { toByte, toInt } from './java/conversions.js';
import { describe, isMap } from './java/describe.js';
import { IndexOutOfBoundsException, StringIndexOutOfBoundsException } from './java/exceptions.js';
import { mapGet, mapPut } from './java/maps.js';
import { propertyReader, writeProperty } from './properties.js';

function check(target: unknown, key: unknown): void {
  if (target == null) throw new SpelEvaluationException('cannot index into null');
  if (key == null) throw new IllegalStateException('The index is null');
}

function position(target: unknown, size: number, key: unknown): number {
  const index = toInt(key);
  if (index >= 0 && index < size) return index;
  if (index < 0 && typeof target === 'string') throw new StringIndexOutOfBoundsException(`Index ${index} is negative`);
  if (index < 0 && Array.isArray(target)) throw new IndexOutOfBoundsException(`Index ${index} is negative`);
  throw new SpelEvaluationException(`index ${index} is outside ${describe(target)} of size ${size}`);
}

function cannotIndex(target: unknown, key: unknown): never {
  throw new SpelEvaluationException(`cannot index into ${describe(target)} with ${describe(key)}`);
}

export function readIndex(target: unknown, key: unknown): unknown {
  check(target, key);
  if (Array.isArray(target) || typeof target === 'string') return target[position(target, target.length, key)];
  if (isMap(target)) return mapGet(target, unbox(key));
  if (target instanceof Uint8Array) return ((target[position(target, target.length, key)] as number) << 24) >> 24;
  if (target instanceof Set) return [...target][position(target, target.size, key)];
  return typeof key === 'string' ? propertyReader(key, false)(target) : cannotIndex(target, key);
}

export function writeIndex(target: unknown, key: unknown, value: unknown): unknown {
  check(target, key);
  if (Array.isArray(target)) return (writable(target)[position(target, target.length, key)] = unbox(value));
  if (isMap(target)) return mapPut(target, unbox(key), unbox(value));
  if (target instanceof Uint8Array) return (target[position(target, target.length, key)] = toByte(value));
  return typeof key === 'string' ? writeProperty(target, key, value) : cannotIndex(target, key);
}
