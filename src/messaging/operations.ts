// Which methods of a bean the control bus may call. A command is message data, so nothing else is within its reach.
import { marking, marksOf, type OnMethod } from './marks.js';

const operations = new WeakMap<object, Set<string>>();

/** Lets the control bus call these methods of the bean, beyond `start`, `stop` and their like. */
export function exposeOperations<T extends object>(bean: T, names: Iterable<string>): T {
  operations.set(bean, new Set([...(operations.get(bean) ?? []), ...names]));
  return bean;
}

const LIFECYCLE = ['start', 'stop', 'isRunning', 'pause', 'resume', 'isPaused'];

/** The names of the methods that the control bus may call on a bean. */
export function operationsOf(bean: unknown): string[] {
  if (Object(bean) !== bean) return [];
  const has = (name: string): boolean => typeof (bean as Record<string, unknown>)[name] === 'function';
  const lifecycle = has('start') && has('stop') && declares(bean, 'start') ? LIFECYCLE : [];
  const marked = marksOf(bean, 'ManagedOperation').map(({ member }) => member);
  return [...new Set([...lifecycle, ...marked, ...exposedOn(bean)])].filter(has);
}

/** With `experimentalDecorators`, it is a prototype that has them. */
function exposedOn(bean: unknown): string[] {
  return bean === null ? [] : [...(operations.get(bean as object) ?? []), ...exposedOn(Object.getPrototypeOf(bean))];
}

/** A gateway answers to any name, but a command must not send messages through it. */
function declares(bean: unknown, name: string): boolean {
  return bean !== null && (Object.hasOwn(bean as object, name) || declares(Object.getPrototypeOf(bean), name));
}

/** Marks a method as one that the control bus may call. The description is for whoever reads the code. */
export const ManagedOperation: (options?: { readonly description?: string }) => OnMethod = () =>
  marking('ManagedOperation', {});
