// Which method of a bean an element calls.
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import { suggest } from '../../config/suggest.js';
import { isClass } from '../../config/implied.js';
import { callMethod, describe, isPlainObject } from '../../expression/index.js';
import { adopt, type MaybePromise } from '../../messaging/pending.js';

export type Method = (...args: unknown[]) => MaybePromise<unknown>;

type Members = Record<string, unknown>;

/**
 * A bean that answers to any method name, as a gateway does, has this. It gives the handler for the method that an
 * element names, or for none.
 */
export const ANY_METHOD = Symbol('any method');

interface Open {
  readonly [ANY_METHOD]: (name: string | undefined, position?: Position) => Method;
}

const isOpen = (bean: unknown): bean is Open => (bean as Partial<Open> | null | undefined)?.[ANY_METHOD] !== undefined;

const NEVER_HANDLERS = new Set(['constructor', 'toString', 'toJSON', 'equals', 'hashCode']);
const reserved = new WeakMap<object, Set<string>>();

/** Notes a method that the container calls, such as a setter or an init method, so that it is not taken for the handler. */
export function reserveMethod(bean: object, name: string): void {
  reserved.set(bean, (reserved.get(bean) ?? new Set<string>()).add(name));
}

/** The names of a bean's methods, inherited ones and arrow functions in fields too. */
export function methodsOf(bean: unknown): string[] {
  const names = new Set<string>();
  const isBase = (each: unknown): boolean => each == null || each === Object.prototype || each === Function.prototype;
  for (let owner = Object(bean) as unknown; !isBase(owner); owner = Object.getPrototypeOf(owner)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === 'function' && !isClass(value) && !NEVER_HANDLERS.has(name)) names.add(name);
    }
  }
  return [...names];
}

export function hasMethod<Name extends string>(bean: unknown, name: Name): bean is Record<Name, Method> {
  if (isOpen(bean)) return Object.hasOwn(bean, name);
  return bean != null && name !== 'constructor' && typeof (bean as Members)[name] === 'function';
}

/** The name of a bean that has this method. */
export function beanWith<Name extends string>(
  method: Name,
  summary: string,
): Attribute<Record<Name, Method> | undefined> {
  return beanOf(`a bean with a ${method} method`, (value) => hasMethod(value, method), summary);
}

/** Not `method.apply`: looking that up on the functions of a bundle cost a flow of five steps a tenth of its speed. */
function bound(method: Method, bean: unknown): Method {
  return (...args) => adopt(Reflect.apply(method, bean, args));
}

export function namedMethod(bean: unknown, name: string, position?: Position): Method {
  if (isOpen(bean)) return bean[ANY_METHOD](name, position);
  if (hasMethod(bean, name)) return bound(bean[name] as Method, bean);
  // Lists and text have Java's methods, which only the expression library knows.
  if (typeof bean !== 'object' ? typeof bean !== 'function' : Array.isArray(bean)) {
    return (...args) => callMethod(bean, name, args.slice(0, 1));
  }
  const methods = methodsOf(bean);
  const fix = suggest(name, methods, methods.length === 0 ? 'It has none.' : `It has ${methods.join(', ')}.`);
  throw new Problem('SI3004', `${nameOf(bean)} has no method "${name}"`, fix, position);
}

/** A method that is called on an operator's behalf, as by the control bus. */
export function operationOf(bean: unknown, name: string, { managed }: BuildContext): Method {
  return (...args) => {
    // The context must know of a bean that was started or stopped, to stop it once and only once at shutdown.
    const keeper = managed.find((each) => each.keeps(bean));
    if (name === 'start' && keeper?.isRunning() === false) return keeper.start();
    if (name === 'stop' && keeper?.isRunning() === true) return keeper.stop();
    return namedMethod(bean, name)(...args);
  };
}

/**
 * The method that `method=` names; else the bean itself if it is a function; else the one that Spring's interface for this
 * part has; else the only one.
 */
export function chooseMethod(
  bean: unknown,
  name: string | undefined,
  position?: Position,
  conventional: readonly string[] = [],
): Method {
  if (isOpen(bean)) return bean[ANY_METHOD](name, position);
  if (name !== undefined && !(typeof bean === 'function' && bean.name === name && !hasMethod(bean, name))) {
    return namedMethod(bean, name, position);
  }
  if (typeof bean === 'function' && !isClass(bean)) return bound(bean as Method, undefined);
  return namedMethod(bean, defaultMethodName(bean, position, conventional));
}

export function defaultMethodName(bean: unknown, position?: Position, conventional: readonly string[] = []): string {
  const taken = reserved.get(bean as object);
  const candidates = methodsOf(bean).filter((each) => !taken?.has(each));
  const chosen =
    conventional.find((each) => hasMethod(bean, each)) ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (chosen !== undefined) return chosen;
  if (candidates.length === 0) {
    throw new Problem(
      'SI3004',
      `${nameOf(bean)} has no method to call`,
      'Give it one, or export a function.',
      position,
    );
  }
  const fix = `Add method="…" with one of: ${candidates.join(', ')}.`;
  throw new Problem('SI3004', `it is not clear which method of ${nameOf(bean)} to call`, fix, position);
}

function nameOf(bean: unknown): string {
  if (typeof bean === 'function') return bean.name || 'the bean';
  return isPlainObject(bean) ? 'the bean' : describe(bean).replace(/^an? /, '');
}
