// Types by name, and the type of a value.
import { Throwable } from '../../messaging/exceptions.js';
import { isDouble, isInt, isLong, unbox } from './boxes.js';
import { toBytes, toList } from './conversions.js';
import { className, isPlainObject } from './describe.js';
import { INSTANCE_METHODS, type LibraryClass } from './library.js';
import { type Methods, MethodTable, PARAMETERS } from './method-table.js';
import { errorName } from './to-text.js';
import { JavaType } from './type.js';

const BY_NAME = new Map<string, JavaType>();
const BY_PROTOTYPE = new Map<unknown, JavaType>();

export function register(type: JavaType, names: readonly string[], classes: LibraryClass['classes'] = []): void {
  for (const name of names) BY_NAME.set(name, type);
  for (const { prototype } of classes) BY_PROTOTYPE.set(prototype, type);
  if (PARAMETERS.has(type.simpleName)) return;
  PARAMETERS.set(type.simpleName, {
    fits: (value) => type.is(value),
    converts: (value) => typeof value === 'string',
    take: (value) => type.convert(value),
  });
}

export function addMethods(prototype: unknown, added: Methods): void {
  const known = INSTANCE_METHODS.get(prototype);
  INSTANCE_METHODS.set(
    prototype,
    known === undefined ? added : { find: (name, count) => known.find(name, count) ?? added.find(name, count) },
  );
}

export function define({ names, classes = [], is, convert, fields, statics = {}, methods = {} }: LibraryClass): void {
  for (const { prototype } of classes) addMethods(prototype, new MethodTable(methods, false));
  if (names[0] === undefined) return;
  const isInstance = (value: unknown): boolean =>
    classes.some(({ prototype }) => Object.prototype.isPrototypeOf.call(prototype, value as object));
  register(
    new JavaType(names[0], { is: is ?? isInstance, convert, statics: fields, methods: new MethodTable(statics, true) }),
    names,
    classes,
  );
}

const BYTES = new JavaType('byte[]', {
  is: (value) => value instanceof Uint8Array,
  convert: (value) => (typeof value === 'string' ? Buffer.from(value) : toBytes(value)),
});

export function arrayType(element: JavaType, dimensions: number): JavaType {
  if (dimensions === 0) return element;
  const array = new JavaType(`${element.name}[]`, {
    is: (value) => Array.isArray(value) && value.every((item) => item == null || element.is(item)),
    convert: (value) => toList(value).map((item) => (item == null ? null : unbox(element.convert(item)))),
  });
  return arrayType(element.name === 'java.lang.Byte' ? BYTES : array, dimensions - 1);
}

/** A built-in type by its Java name. `java.lang.` may be left out. */
export function findJavaType(name: string): JavaType | undefined {
  if (name === '[B') return BYTES;
  if (!name.endsWith('[]')) return BY_NAME.get(name) ?? BY_NAME.get(`java.lang.${name}`);
  const element = findJavaType(name.slice(0, -2));
  return element && arrayType(element, 1);
}

function numberType(value: unknown): string {
  if (isInt(value)) return 'Integer';
  return isLong(value) ? 'Long' : isDouble(value) ? 'Double' : 'java.math.BigInteger';
}

/**
 * What `getClass()` gives. For one of the user's objects that is a bare name and a test, with no statics and no
 * constructor: a value in a message never leads to a class.
 */
export function typeOf(value: NonNullable<unknown>): JavaType {
  if (typeof value === 'number' || typeof value === 'bigint' || isDouble(value))
    return findJavaType(numberType(value)) as JavaType;
  if (value instanceof Uint8Array) return BYTES;
  const prototype: unknown = isPlainObject(value) ? Map.prototype : Object.getPrototypeOf(value);
  const known = BY_PROTOTYPE.get(prototype);
  if (known !== undefined) return known;
  const name = value instanceof Throwable ? errorName(value) : className(value);
  return new JavaType(name, {
    is: (other) => Object.prototype.isPrototypeOf.call(prototype, other as object),
    prototype,
  });
}
