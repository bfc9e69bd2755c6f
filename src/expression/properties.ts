import { SpelEvaluationException, wrapped } from './errors.js';
import { unbox } from './java/boxes.js';
import { describe, isMap, isPlainObject } from './java/describe.js';
import { mapPut } from './java/maps.js';
import { JavaType } from './java/type.js';
import {
  classKey,
  classMethod,
  field,
  findMethod,
  hasField,
  isClosed,
  isWritable,
  type Members,
  prototypeOf,
} from './members.js';

type Reader = (target: unknown) => unknown;

const NO_ARGUMENTS: readonly unknown[] = [];
const capital = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** How to read a property of the objects that share a prototype with this one. */
function classReader(sample: unknown, name: string, anyMethod: boolean): Reader {
  const getters = [`get${capital(name)}`, `is${capital(name)}`];
  const prototype = prototypeOf(sample);
  const general: Reader = (target) => {
    const value = field(target, name);
    if (value !== undefined) return value;
    if (name === 'length' && (Array.isArray(target) || target instanceof Uint8Array)) return target.length;
    for (const each of anyMethod ? [...getters, name] : getters) {
      const call = findMethod(target, each, 0);
      if (call !== undefined) return call(target, NO_ARGUMENTS);
    }
    const flag = field(target, `is${capital(name)}`);
    if (typeof flag === 'boolean') return flag;
    throw new SpelEvaluationException(`${describe(target)} has no property "${name}"`);
  };
  if (sample instanceof JavaType) return general;
  if (isPlainObject(sample)) {
    const isEntry = (map: Members): boolean => Object.hasOwn(map, name) && typeof map[name] !== 'function';
    return (target) => (isEntry(target as Members) ? (target as Members)[name] : general(target));
  }
  if (name === 'length' && Array.isArray(sample)) return (target) => (target as unknown[]).length;
  const getter = getters.map((each) => classMethod(prototype, each, 0)).find((call) => call !== undefined);
  if (getter !== undefined) return (target) => getter(target, NO_ARGUMENTS);
  if (!hasField(sample, name)) {
    const call = anyMethod && isClosed(prototype as object) ? classMethod(prototype, name, 0) : undefined;
    return call === undefined ? general : (target) => call(target, NO_ARGUMENTS);
  }
  return (target) => {
    const value = (target as Members)[name];
    return value === undefined || typeof value === 'function' ? general(target) : value;
  };
}

/**
 * Prepares one property read in an expression. A map's entry comes first, then a getter, then a field.
 * @param anyMethod Whether `x` may also mean `x()`, as for a record. Never so for a name that a message chose.
 */
export function propertyReader(name: string, anyMethod = true): Reader {
  let known: unknown;
  let reader: Reader;
  const inherited = name in Object.prototype;
  return (target) => {
    if (target == null) throw new SpelEvaluationException(`cannot read "${name}" of null`);
    try {
      if (target.constructor === Object && !inherited) {
        const value = (target as Members)[name];
        if (value !== undefined && typeof value !== 'function') return value;
      } else if (target instanceof Map && target.has(name)) return target.get(name) as unknown;
      if (classKey(target) !== known) {
        reader = classReader(target, name, anyMethod);
        known = classKey(target);
      }
      return reader(target);
    } catch (error) {
      throw wrapped(error, `reading "${name}"`);
    }
  };
}

export const readProperty = (target: unknown, name: string): unknown => unbox(propertyReader(name)(target));

export function writeProperty(target: unknown, name: string, boxed: unknown): unknown {
  if (target == null) throw new SpelEvaluationException(`cannot set "${name}" of null`);
  const setter = findMethod(target, `set${capital(name)}`, 1);
  if (setter !== undefined) return setter(target, [boxed]);
  if (isMap(target)) return void mapPut(target, name, unbox(boxed));
  const owner = target instanceof JavaType ? target.statics : (target as object);
  if (isWritable(target, name) && Reflect.set(owner, name, unbox(boxed))) return undefined;
  throw new SpelEvaluationException(`${describe(target)} has no property "${name}" to set`);
}
