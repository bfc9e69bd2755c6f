// Turns data, such as parsed JSON or a map, into a value of a configured type. The data never chooses a class.
import { type Attribute, attribute } from '../../config/attribute.js';
import { javaType } from '../../config/kinds.js';
import { describe, findJavaType, isPlainObject, JavaType, toBoolean, toText, typeOf } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { hasMethod } from './methods.js';

type Fields = Record<string, unknown>;

const FORBIDDEN = new Set(['__proto__', 'constructor', 'prototype']);

/** A list whose items are all of one type. */
export function listType(item: JavaType): JavaType {
  const convert = (data: unknown): unknown[] => asList(data).map((each) => bind(each, item));
  const is = (value: unknown): boolean => Array.isArray(value) && value.every((each) => each === null || item.is(each));
  return new JavaType(`${item.name}[]`, { is, convert });
}

/** The class that data is bound to. `com.acme.Order[]` is a list of them. */
export function dataType(summary: string): Attribute<JavaType | undefined> {
  const single = javaType(summary);
  return attribute('type', summary, {
    parse(name, needs) {
      const item = name === 'byte[]' ? undefined : (/^(.+)\[\]$/.exec(name) ?? /^\[L(.+);$/.exec(name))?.[1];
      return { name: single.parse(item ?? name, needs) as string, isList: item !== undefined };
    },
    resolve: ({ name, isList }, context) => (isList ? listType(context.type(name)) : context.type(name)),
    accept: single.accept,
  });
}

/**
 * A user's class is made by its static `fromJSON` if it has one; else by its constructor, with no arguments, and `fill`.
 * @throws IllegalArgumentException if the data does not fit.
 */
export function bind(data: unknown, type: JavaType): unknown {
  if (data == null || type.is(data)) return data;
  const { exported } = type;
  if (hasMethod(exported, 'fromJSON')) return exported.fromJSON(data);
  if (type.name === 'java.util.Date') return toDate(data);
  if (type.name === 'byte[]' && typeof data === 'string') return Buffer.from(data, 'base64');
  if (Array.isArray(data) && type.is(new Set())) return new Set(data);
  if (findJavaType(type.name) !== undefined || typeof exported !== 'function') {
    if (type.name.endsWith('[]')) return type.convert(data);
    if (typeof data === 'object' || type.is({}) || type.is([])) throw misfit(data, type.name);
    return type.convert(data);
  }
  return fill(type.construct([]) as object, data);
}

/** Sets each property that the object has, and passes over the other keys. One that has none at all takes every key. */
export function fill(target: object, data: unknown): object {
  if (!isPlainObject(data) && !(data instanceof Map)) throw misfit(data, target.constructor.name);
  const isOpen = isPlainObject(target) || declaresNothing(target);
  for (const [key, value] of data instanceof Map ? data : Object.entries(data)) {
    const name = toText(key);
    if (isOpen || hasProperty(target, name)) setProperty(target, name, value);
  }
  return target;
}

const setterOf = (name: string): string => `set${name.charAt(0).toUpperCase()}${name.slice(1)}`;

function* prototypes(target: object): Generator<object> {
  let owner = Object.getPrototypeOf(target) as object | null;
  for (; owner !== null && owner !== Object.prototype; owner = Object.getPrototypeOf(owner) as object | null)
    yield owner;
}

function declaresNothing(target: object): boolean {
  if (Object.keys(target).length > 0) return false;
  return [...prototypes(target)]
    .flatMap((owner) => Object.entries(Object.getOwnPropertyDescriptors(owner)))
    .every(([name, descriptor]) => descriptor.set === undefined && !/^set[A-Z]/.test(name));
}

function hasAccessor(target: object, name: string): boolean {
  return [...prototypes(target)].some((owner) => Object.getOwnPropertyDescriptor(owner, name)?.set !== undefined);
}

function hasSetter(target: object, name: string): boolean {
  return /^set[A-Z]/.test(setterOf(name)) && hasMethod(target, setterOf(name));
}

export function hasProperty(target: object, name: string): boolean {
  if (FORBIDDEN.has(name)) return false;
  if (Object.hasOwn(target, name)) return typeof (target as Fields)[name] !== 'function';
  return hasSetter(target, name) || hasAccessor(target, name);
}

/** Calls `setName` if there is one, else assigns. Data never replaces a method. */
export function setProperty(target: object, name: string, value: unknown): void {
  if (FORBIDDEN.has(name) || (name in target && !hasProperty(target, name))) return;
  const fields = target as Fields;
  let given;
  try {
    given = like(Object.hasOwn(target, name) ? fields[name] : undefined, value);
  } catch (error) {
    throw new IllegalArgumentException(`cannot set "${name}": ${(error as Error).message}`, error);
  }
  if (hasSetter(target, name)) (fields[setterOf(name)] as (value: unknown) => void).call(target, given);
  else fields[name] = given;
}

/** Types are gone when a module runs; the value that a field starts with is what is left of them. */
function like(initial: unknown, value: unknown): unknown {
  if (initial == null || value == null) return value;
  if (typeof initial !== 'object') return likeScalar(initial, value);
  if (Array.isArray(initial)) return asList(value);
  if (isPlainObject(initial) || value instanceof initial.constructor) return value;
  if (initial instanceof Date) return toDate(value);
  if (initial instanceof Set) return new Set(asList(value));
  if (typeof value === 'string' && initial instanceof Uint8Array) return Buffer.from(value, 'base64');
  if (initial instanceof Map && isPlainObject(value)) return new Map(Object.entries(value));
  const library = typeOf(initial);
  if (findJavaType(library.name) === library) return bind(value, library);
  // A new instance, since the initial one may be shared by every object of the class.
  return bind(value, JavaType.of(`field.${initial.constructor.name}`, initial.constructor));
}

function likeScalar(initial: unknown, value: unknown): unknown {
  if (typeof value === typeof initial) return value;
  if (typeof value === 'object') throw misfit(value, typeof initial);
  if (typeof initial === 'string') return toText(value);
  if (typeof initial === 'boolean') return typeof value === 'number' ? value !== 0 : toBoolean(value);
  const written = toText(value).trim();
  if (/^[+-]?\d+$/.test(written)) {
    return typeof initial === 'number' && Number.isSafeInteger(Number(written)) ? Number(written) : BigInt(written);
  }
  if (typeof initial === 'number' && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(written)) return Number(written);
  throw misfit(value, typeof initial);
}

function toDate(data: unknown): Date {
  const isDate = typeof data === 'number' || (typeof data === 'string' && /^\d{4}-\d\d-\d\d/.test(data));
  // With no zone, JavaScript would read local time; Jackson reads UTC.
  const date = isDate ? new Date(typeof data === 'string' && /T[\d:.]+$/.test(data) ? `${data}Z` : data) : undefined;
  if (date === undefined || Number.isNaN(date.getTime())) throw misfit(data, 'date');
  return date;
}

function asList(data: unknown): unknown[] {
  if (Array.isArray(data)) return data;
  if (data instanceof Set) return [...(data as Set<unknown>)];
  throw misfit(data, 'list');
}

function misfit(data: unknown, wanted: string): Error {
  return new IllegalArgumentException(`${describe(data)} does not fit the type ${wanted}`);
}
