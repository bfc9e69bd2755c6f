// Finds the properties and methods of a value. An expression sees the Java library and the user's own classes; it never
// sees what JavaScript itself put on a prototype, and a function is never a value.
import { MessageChannel } from '../messaging/channel.js';
import { adopt } from '../messaging/pending.js';
import { unbox } from './java/boxes.js';
import { isMap, isPlainObject } from './java/describe.js';
import { INSTANCE_METHODS } from './java/library.js';
import type { Call } from './java/method-table.js';
import { enumMethod, MAP_METHODS, OBJECT_METHODS } from './java/objects.js';
import { JavaType } from './java/type.js';
import './java/types.js';

export type Members = Record<string, unknown>;

export const HIDDEN = new Set(['__proto__', 'constructor', 'prototype']);
export const prototypeOf = (value: unknown): object | null => Object.getPrototypeOf(value) as object | null;
const closedPrototypes = new WeakMap<object, boolean>();

/** The same for objects of one class. Asking for the prototype costs several times more, and is kept for the rest. */
export function classKey(value: NonNullable<unknown>): unknown {
  const { constructor } = value;
  return typeof constructor === 'function' && constructor !== Object ? constructor : prototypeOf(value);
}

/** Whether a prototype is the library's or JavaScript's own, as opposed to one of the user's classes. */
export function isClosed(prototype: object): boolean {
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

export function userCall(name: string): Call {
  return (self, args) => {
    const method = (self as Members)[name] as (...values: unknown[]) => unknown;
    if (args.length > 1) return adopt(method.apply(self, args.map(unbox)));
    return adopt(args.length === 0 ? method.call(self) : method.call(self, unbox(args[0])));
  };
}

/** The method that every object with this prototype has. */
export function classMethod(prototype: object | null, name: string, count: number): Call | undefined {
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

export function staticMethod(type: JavaType, name: string, count: number): Call | undefined {
  const call = name === 'new' ? undefined : type.methods?.find(name, count);
  if (call !== undefined) return call;
  if (typeof staticMember(type, name) !== 'function')
    return enumMethod(type, name, count) ?? classMethod(JavaType.prototype, name, count);
  const user = userCall(name);
  return (_, args) => user(type.statics, args);
}

/** A field or accessor, or undefined if there is none. */
export function field(target: unknown, name: string): unknown {
  if (target instanceof JavaType) {
    const value = staticMember(target, name);
    return typeof value === 'function' ? undefined : value;
  }
  let value = ownMember(target, name);
  if (value === undefined && declared(prototypeOf(target), name)?.get !== undefined)
    value = (target as Members)[name] ?? null;
  return typeof value === 'function' ? undefined : value;
}

/** Whether there is such a field or accessor, without running the accessor. */
export const hasField = (target: unknown, name: string): boolean =>
  ownMember(target, name) !== undefined || declared(prototypeOf(target), name)?.get !== undefined;

export function isWritable(target: unknown, name: string): boolean {
  if (isMap(target)) return true;
  if (target instanceof JavaType) return target.methods === undefined && field(target, name) !== undefined;
  const own = ownMember(target, name);
  return own === undefined ? declared(prototypeOf(target), name)?.set !== undefined : typeof own !== 'function';
}

export function findMethod(target: unknown, name: string, count: number): Call | undefined {
  if (target instanceof JavaType) return staticMethod(target, name, count);
  if (typeof ownMember(target, name) === 'function') return userCall(name);
  return classMethod(prototypeOf(target), name, count);
}
