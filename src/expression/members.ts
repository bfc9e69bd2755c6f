// Finds the properties and methods of a value. An expression sees the Java library and the user's own classes; it never
// sees what JavaScript itself put on a prototype, and a function is never a value.
import { isProxy } from 'node:util/types';
import { MessageChannel } from '../messaging/channel.js';
import { Exception, RuntimeException } from '../messaging/exceptions.js';
import { toError } from '../messaging/failures.js';
import { adopt } from '../messaging/pending.js';
import { ExpressionInvocationTargetException, SpelEvaluationException } from './errors.js';
import { unbox } from './java/boxes.js';
import { describe, isMap, isPlainObject } from './java/describe.js';
import { useHost } from './java/host.js';
import { INSTANCE_METHODS } from './java/library.js';
import { mapPut } from './java/maps.js';
import type { Call } from './java/method-table.js';
import { enumMethod, MAP_METHODS, OBJECT_METHODS } from './java/objects.js';
import { JavaType } from './java/type.js';
import './java/types.js';

type Members = Record<string, unknown>;
type Reader = (target: unknown) => unknown;

const HIDDEN = new Set(['__proto__', 'constructor', 'prototype']);
const NO_ARGUMENTS: readonly unknown[] = [];
const capital = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
const prototypeOf = (value: unknown): object | null => Object.getPrototypeOf(value) as object | null;
const closedPrototypes = new WeakMap<object, boolean>();

/** Whether a prototype is the library's or JavaScript's own, as opposed to one of the user's classes. */
function isClosed(prototype: object): boolean {
  let closed = closedPrototypes.get(prototype);
  if (closed === undefined) {
    const owner: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    const native =
      typeof owner !== 'function' ? Symbol.iterator in prototype || Symbol.asyncIterator in prototype : isNative(owner);
    closed = native || prototype === Buffer.prototype;
    closedPrototypes.set(prototype, closed);
  }
  return closed || (INSTANCE_METHODS.has(prototype) && prototype !== MessageChannel.prototype);
}

const isNative = (owner: object): boolean => /\{ \[native code\] \}$/.test(Function.prototype.toString.call(owner));

/** An own member that an expression may see. */
function ownMember(target: unknown, name: string): unknown {
  if (typeof target !== 'object' && typeof target !== 'function') return undefined;
  if (HIDDEN.has(name) || !Object.hasOwn(target as object, name)) return undefined;
  const prototype = prototypeOf(target);
  const open = target instanceof Error ? name !== 'stack' : isPlainObject(target) || !isClosed(prototype as object);
  return open ? ((target as Members)[name] ?? null) : undefined;
}

/** A member that one of the user's classes declares, found from `start` upwards. */
function declared(start: object | null, name: string): PropertyDescriptor | undefined {
  if (HIDDEN.has(name)) return undefined;
  for (let owner = start; owner !== null; owner = prototypeOf(owner)) {
    const found = Object.getOwnPropertyDescriptor(owner, name);
    if (found !== undefined && !isClosed(owner)) return found;
  }
  return undefined;
}

function staticMember({ statics }: JavaType, name: string): unknown {
  if (HIDDEN.has(name) || (typeof statics === 'function' && /^(name|length|caller|arguments)$/.test(name)))
    return undefined;
  for (let owner: object | null = statics; owner !== null; owner = prototypeOf(owner)) {
    if (owner === Object.prototype || (typeof owner === 'function' && isNative(owner))) break;
    if (Object.hasOwn(owner, name)) return (statics as Members)[name] ?? null;
  }
  return undefined;
}

function userCall(name: string): Call {
  return (self, args) => {
    const method = (self as Members)[name] as (...values: unknown[]) => unknown;
    if (args.length > 1) return adopt(method.apply(self, args.map(unbox)));
    return adopt(args.length === 0 ? method.call(self) : method.call(self, unbox(args[0])));
  };
}

/** The method that every object with this prototype has. */
function classMethod(prototype: object | null, name: string, count: number): Call | undefined {
  if (prototype === null || prototype === Object.prototype)
    return MAP_METHODS.find(name, count) ?? OBJECT_METHODS.find(name, count);
  // A channel's own `send` gives nothing, where Java's says whether it sent.
  const javaFirst = name === 'send' && prototype instanceof MessageChannel;
  if (!javaFirst && typeof declared(prototype, name)?.value === 'function') return userCall(name);
  for (let owner: object | null = prototype; owner !== null; owner = prototypeOf(owner)) {
    const call = INSTANCE_METHODS.get(owner)?.find(name, count);
    if (call !== undefined) return call;
  }
  return OBJECT_METHODS.find(name, count);
}

function staticMethod(type: JavaType, name: string, count: number): Call | undefined {
  const call = name === 'new' ? undefined : type.methods?.find(name, count);
  if (call !== undefined) return call;
  if (typeof staticMember(type, name) !== 'function')
    return enumMethod(type, name, count) ?? classMethod(JavaType.prototype, name, count);
  const user = userCall(name);
  return (_, args) => user(type.statics, args);
}

/** A field or accessor, or undefined if there is none. */
function field(target: unknown, name: string): unknown {
  if (target instanceof JavaType) {
    const value = staticMember(target, name);
    return typeof value === 'function' ? undefined : value;
  }
  let value = ownMember(target, name);
  if (value === undefined && declared(prototypeOf(target), name)?.get !== undefined)
    value = (target as Members)[name] ?? null;
  return typeof value === 'function' ? undefined : value;
}

function isWritable(target: unknown, name: string): boolean {
  if (isMap(target)) return true;
  if (target instanceof JavaType) return target.methods === undefined && field(target, name) !== undefined;
  const own = ownMember(target, name);
  return own === undefined ? declared(prototypeOf(target), name)?.set !== undefined : typeof own !== 'function';
}

function findMethod(target: unknown, name: string, count: number): Call | undefined {
  if (target instanceof JavaType) return staticMethod(target, name, count);
  if (typeof ownMember(target, name) === 'function') return userCall(name);
  return classMethod(prototypeOf(target), name, count);
}

/** `getX()`, `isX()` and `setX(…)` on an object that has only `x`; any method of a bean that is a function. */
function impliedCall(target: unknown, name: string, args: readonly unknown[]): unknown {
  if (typeof target === 'function' && !/^class\b/.test(Function.prototype.toString.call(target))) {
    return adopt((target as (...values: unknown[]) => unknown)(...args.map(unbox)));
  }
  // A gateway answers to names that it does not list.
  const answers = isProxy(target) && !(name in Object.prototype) && typeof (target as Members)[name] === 'function';
  if (answers) return userCall(name)(target, args);
  const [, verb, rest = ''] = /^(get|is|set)([A-Z].*)$/.exec(name) ?? [];
  const property = rest.charAt(0).toLowerCase() + rest.slice(1);
  if (verb === 'set' && args.length === 1 && isWritable(target, property))
    return writeProperty(target, property, args[0]);
  if (verb !== undefined && verb !== 'set' && args.length === 0) {
    const value = [property, name].map((each) => field(target, each)).find((each) => each !== undefined);
    if (value !== undefined) return value;
  }
  // The constants of a TypeScript enum are plain strings.
  if (name === 'name' && args.length === 0 && typeof target === 'string') return target;
  const taking = args.length === 0 ? '' : ` that takes ${args.map(describe).join(', ')}`;
  throw new SpelEvaluationException(`${describe(target)} has no method "${name}"${taking}`);
}

/** Prepares one call in an expression. It remembers the method of the last class that it met. */
export function methodCaller(name: string, count: number): Call {
  let known: unknown;
  let call: Call | undefined;
  const onString = classMethod(String.prototype, name, count);
  const own = userCall(name);
  const visible = !HIDDEN.has(name);
  return (target, args) => {
    if (typeof target === 'string' && onString !== undefined) return onString(target, args);
    if (target == null) throw new SpelEvaluationException(`cannot call "${name}" on null`);
    const key = target instanceof JavaType ? target : prototypeOf(target);
    if (key !== known) {
      call =
        target instanceof JavaType ? staticMethod(target, name, count) : classMethod(prototypeOf(target), name, count);
      known = key;
    }
    if (visible && Object.hasOwn(target, name) && typeof (target as Members)[name] === 'function')
      return own(target, args);
    return call === undefined ? impliedCall(target, name, args) : call(target, args);
  };
}

/** A method of String with its arguments, if these are sure to suit it. */
export function boundStringMethod(name: string, args: readonly unknown[]): ((text: string) => unknown) | undefined {
  const call = classMethod(String.prototype, name, args.length);
  try {
    return call && (call.bindTo?.(args) ?? ((text) => call(text, args)));
  } catch {
    return undefined;
  }
}

/** Spring lets an unchecked exception through as it is, and wraps a checked one. */
export function fromMethod(error: unknown, name: string): unknown {
  if (!(error instanceof Exception) || error instanceof RuntimeException) return error;
  return new ExpressionInvocationTargetException(`"${name}" failed: ${error.message}`, error);
}

export function wrapped(error: unknown, what: string): Error {
  if (error instanceof SpelEvaluationException) return error;
  return new SpelEvaluationException(`${what} failed: ${toError(error).message}`, error);
}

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
  if (sample instanceof JavaType || isPlainObject(sample)) return general;
  if (name === 'length' && Array.isArray(sample)) return (target) => (target as unknown[]).length;
  const getter = getters.map((each) => classMethod(prototype, each, 0)).find((call) => call !== undefined);
  if (getter !== undefined) return (target) => getter(target, NO_ARGUMENTS);
  if (field(sample, name) === undefined || HIDDEN.has(name)) {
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
    const prototype = prototypeOf(target);
    if (prototype === Object.prototype && !inherited) {
      const value = (target as Members)[name];
      if (value !== undefined && typeof value !== 'function') return value;
    } else if (target instanceof Map && target.has(name)) return target.get(name) as unknown;
    else if (isPlainObject(target) && Object.hasOwn(target, name) && typeof target[name] !== 'function')
      return target[name];
    try {
      if (prototype !== known) {
        reader = classReader(target, name, anyMethod);
        known = prototype;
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

export function callMethod(target: unknown, name: string, args: readonly unknown[]): unknown {
  useHost(undefined);
  return unbox(methodCaller(name, args.length)(target, args));
}
