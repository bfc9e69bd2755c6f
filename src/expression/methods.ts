import { isProxy } from 'node:util/types';
import { Exception, RuntimeException } from '../messaging/exceptions.js';
import { adopt } from '../messaging/pending.js';
import { ExpressionInvocationTargetException, SpelEvaluationException } from './errors.js';
import { unbox } from './java/boxes.js';
import { describe } from './java/describe.js';
import { useHost } from './java/host.js';
import type { Call } from './java/method-table.js';
import { JavaType } from './java/type.js';
import {
  classKey,
  classMethod,
  field,
  HIDDEN,
  isWritable,
  type Members,
  prototypeOf,
  staticMethod,
  userCall,
} from './members.js';
import { writeProperty } from './properties.js';

/** What a call means on an object that has no method of that name. */
function impliedCall(name: string, count: number): Call {
  const [, verb, first = '', rest = ''] = /^(get|is|set)([A-Z])(.*)$/.exec(name) ?? [];
  const property = first.toLowerCase() + rest;
  const own = userCall(name);
  return (target, args) => {
    if (typeof target === 'function' && !/^class\b/.test(Function.prototype.toString.call(target))) {
      return adopt((target as (...values: unknown[]) => unknown)(...args.map(unbox)));
    }
    if (verb === 'set' && count === 1 && isWritable(target, property)) return writeProperty(target, property, args[0]);
    if (verb !== undefined && verb !== 'set' && count === 0) {
      let value = field(target, property);
      if (value === undefined) value = field(target, name);
      if (value !== undefined) return value;
    }
    // A gateway answers to names that it does not list.
    if (isProxy(target) && !(name in Object.prototype) && typeof (target as Members)[name] === 'function')
      return own(target, args);
    // The constants of a TypeScript enum are plain strings.
    if (name === 'name' && count === 0 && typeof target === 'string') return target;
    const taking = count === 0 ? '' : ` that takes ${args.map(describe).join(', ')}`;
    throw new SpelEvaluationException(`${describe(target)} has no method "${name}"${taking}`);
  };
}

/** Prepares one call in an expression. It remembers the method of the last class that it met. */
export function methodCaller(name: string, count: number): Call {
  const implied = impliedCall(name, count);
  const onString = classMethod(String.prototype, name, count) ?? implied;
  const own = userCall(name);
  const visible = !HIDDEN.has(name);
  let known: unknown;
  let call = implied;
  return (target, args) => {
    if (typeof target === 'string') return onString(target, args);
    if (target == null) throw new SpelEvaluationException(`cannot call "${name}" on null`);
    if (target instanceof JavaType) {
      if (target !== known) [known, call] = [target, staticMethod(target, name, count) ?? implied];
    } else if (visible && Object.hasOwn(target, name) && typeof (target as Members)[name] === 'function')
      return own(target, args);
    else if (classKey(target) !== known)
      [known, call] = [classKey(target), classMethod(prototypeOf(target), name, count) ?? implied];
    return call(target, args);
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

export function callMethod(target: unknown, name: string, args: readonly unknown[]): unknown {
  useHost(undefined);
  return unbox(methodCaller(name, args.length)(target, args));
}
