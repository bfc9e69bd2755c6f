// Java's equals, hashCode and compareTo, for any value.
import { randomInt } from 'node:crypto';
import { Message } from '../../messaging/message.js';
import { BigDecimal, magnitude, signOf } from './big-decimal.js';
import { BigInteger, Char, Float, isDouble, isInt, unbox } from './boxes.js';
import { describe, entriesOf, isCollection, isMap, type JavaMap } from './describe.js';
import { ClassCastException, NullPointerException } from './exceptions.js';
import { MapEntry, Optional } from './holders.js';
import { bigintValue, compareNumbers, doubleValue, isNumeric } from './numbers.js';

const hasFunction = <Name extends string>(
  value: object,
  name: Name,
): value is Record<Name, (other?: unknown) => unknown> =>
  typeof (value as Record<string, unknown>)[name] === 'function';

export function javaEquals(boxedLeft: unknown, boxedRight: unknown): boolean {
  const [left, right] = [unbox(boxedLeft), unbox(boxedRight)];
  if (left === right || Object.is(left, right)) return true;
  if (left == null || right == null) return left == null && right == null;
  if (typeof left === 'bigint' || typeof right === 'bigint')
    return isNumeric(left) && isNumeric(right) && compareNumbers(left, right) === 0;
  if (typeof left !== 'object' || typeof right !== 'object') return false;
  if (left instanceof Uint8Array) return right instanceof Uint8Array && Buffer.compare(left, right) === 0;
  if (hasFunction(left, 'equals')) return left.equals(right) === true;
  if (Array.isArray(left)) {
    return (
      Array.isArray(right) && left.length === right.length && left.every((item, at) => javaEquals(item, right[at]))
    );
  }
  if (left instanceof Set) {
    return (
      right instanceof Set && left.size === right.size && [...left].every((item) => right.has(sameIn(right, item)))
    );
  }
  if (left instanceof Date) return right instanceof Date && left.getTime() === right.getTime();
  if (left instanceof Message) return right instanceof Message && left.id === right.id;
  if (left instanceof Optional) return right instanceof Optional && javaEquals(left.value, right.value);
  if (left instanceof MapEntry)
    return right instanceof MapEntry && javaEquals([left.key, left.value], [right.key, right.value]);
  return isMap(left) && isMap(right) && sameEntries(left, right);
}

function sameEntries(left: JavaMap, right: JavaMap): boolean {
  const [entries, others] = [entriesOf(left), new Map(entriesOf(right))];
  return (
    entries.length === others.size &&
    entries.every(
      ([key, value]) => others.has(sameIn(others, key)) && javaEquals(value, others.get(sameIn(others, key))),
    )
  );
}

/** The member of a set, or key of a map, that equals this one; else this one. JavaScript finds objects only by identity. */
export function sameIn(holder: Set<unknown> | Map<unknown, unknown>, key: unknown): unknown {
  if (typeof key !== 'object' || key === null || holder.has(key)) return key;
  for (const each of holder.keys()) if (javaEquals(key, each)) return each;
  return key;
}

export function compareText(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let at = 0; at < shared; at++) {
    const difference = left.charCodeAt(at) - right.charCodeAt(at);
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

/** The natural order of two values that are not null; undefined if they have none. */
export function naturalOrder(left: unknown, right: unknown): number | undefined {
  if (typeof left === 'string') return typeof right === 'string' ? compareText(left, right) : undefined;
  if (isNumeric(left)) return isNumeric(right) ? compareNumbers(left, right) : undefined;
  if (typeof left === 'boolean') return typeof right === 'boolean' ? Number(left) - Number(right) : undefined;
  if (left instanceof Char) return right instanceof Char ? compareText(left.value, right.value) : undefined;
  if (left instanceof Date) return right instanceof Date ? Math.sign(left.getTime() - right.getTime()) : undefined;
  if (typeof left !== 'object' || left === null || !hasFunction(left, 'compareTo')) return undefined;
  const related = (a: object, b: unknown): boolean =>
    Object.prototype.isPrototypeOf.call(Object.getPrototypeOf(a), b as object);
  return related(left, right) || related(Object(right) as object, left) ? Number(left.compareTo(right)) : undefined;
}

export function compareTo(left: unknown, right: unknown): number {
  if (left == null || right == null) throw new NullPointerException('null has no order');
  const order = naturalOrder(left, right);
  if (order === undefined) throw new ClassCastException(`cannot compare ${describe(left)} with ${describe(right)}`);
  return order;
}

const identities = new WeakMap<object, number>();
const bits = new DataView(new ArrayBuffer(8));
const polynomial = (start: number, hashes: Iterable<number>): number =>
  [...hashes].reduce((sum, hash) => (Math.imul(sum, 31) + hash) | 0, start);
const sum = (hashes: number[]): number => hashes.reduce((total, hash) => (total + hash) | 0, 0);
const foldLong = (value: bigint): number => Number(BigInt.asIntN(32, value ^ (value >> 32n)));

function bigHash(value: bigint): number {
  const words: number[] = [];
  for (let rest = magnitude(value); rest > 0n; rest >>= 32n) words.push(Number(BigInt.asIntN(32, rest)));
  return Math.imul(polynomial(0, words.reverse()), signOf(value));
}

export function hashCode(value: unknown): number {
  if (value == null) return 0;
  if (typeof value === 'string') {
    let hash = 0;
    for (let at = 0; at < value.length; at++) hash = (Math.imul(hash, 31) + value.charCodeAt(at)) | 0;
    return hash;
  }
  if (typeof value === 'boolean') return value ? 1231 : 1237;
  if (isInt(value)) return value;
  if (value instanceof Char) return hashCode(value.value);
  if (value instanceof Float) return (bits.setFloat32(0, value.value), bits.getInt32(0));
  if (isDouble(value)) return (bits.setFloat64(0, doubleValue(value)), foldLong(bits.getBigInt64(0)));
  if (value instanceof BigInteger) return bigHash(value.value);
  if (value instanceof BigDecimal) return polynomial(bigHash(value.unscaled), [value.scale]);
  if (isNumeric(value)) return foldLong(bigintValue(value));
  if (value instanceof Date) return foldLong(BigInt(value.getTime()));
  if (hasFunction(value, 'hashCode')) return Number(value.hashCode());
  if (isCollection(value))
    return Array.isArray(value) ? polynomial(1, value.map(hashCode)) : sum([...value].map(hashCode));
  if (isMap(value)) return sum(entriesOf(value).map(([key, item]) => hashCode(key) ^ hashCode(item)));
  if (!identities.has(value)) identities.set(value, randomInt(2 ** 31));
  return identities.get(value) as number;
}
