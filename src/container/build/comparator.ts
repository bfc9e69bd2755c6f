import type { Position } from '../../config/source.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { chooseMethod } from './methods.js';

/** A function of the user's, or a bean with `compare(a, b)`, as one that a sort can call. */
export function asComparator<T>(bean: unknown, position?: Position): (a: T, b: T) => number {
  const compare = chooseMethod(bean, undefined, position, ['compare']);
  return (a, b) => {
    const order = compare(a, b);
    if (typeof order === 'number') return order;
    if (order instanceof Promise) order.catch(() => undefined);
    throw new IllegalStateException('a comparator must return a number, and cannot be async');
  };
}
