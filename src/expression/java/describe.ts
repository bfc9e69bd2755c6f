import { Box, WholeDouble } from './boxes.js';

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export type JavaMap = Record<string, unknown> | Map<unknown, unknown>;
export type Collection = unknown[] | Set<unknown>;

export const isMap = (value: unknown): value is JavaMap => isPlainObject(value) || value instanceof Map;

export const isCollection = (value: unknown): value is Collection => Array.isArray(value) || value instanceof Set;

export const entriesOf = (map: JavaMap): [unknown, unknown][] => (map instanceof Map ? [...map] : Object.entries(map));

/** Java's bytes are signed. */
export const signedBytes = (bytes: Uint8Array): number[] => Array.from(bytes, (byte) => (byte << 24) >> 24);

/** The name of an object's class, without the underscore that a bundler may put before it. */
export function className(value: object): string {
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null;
  return prototype?.constructor?.name?.replace(/^_/, '') || 'Object';
}

/** The kind of a value, for an error: "a string", "an Order". It never shows the value, which may be a secret. */
export function describe(value: unknown): string {
  if (value == null) return 'null';
  let kind: string = typeof value;
  if (Array.isArray(value)) kind = 'list';
  else if (isMap(value)) kind = 'map';
  else if (value instanceof Uint8Array) kind = 'byte array';
  else if (value instanceof Error) kind = value.name;
  else if (value instanceof Box) kind = value instanceof WholeDouble ? 'number' : className(value);
  else if (typeof value === 'object') kind = className(value);
  if (kind === 'JavaType') return (value as { name: string }).name;
  return `${/^[aeiou]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}
