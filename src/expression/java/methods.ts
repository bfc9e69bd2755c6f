import { setOwn } from '../../messaging/message.js';
import { equals } from '../operators.js';
import { toText } from './to-text.js';
import { isPlainObject } from './type.js';

type Method = (self: never, ...args: never[]) => unknown;
type Entries = Record<string, unknown>;

const table = (methods: Record<string, Method>): Map<string, Method> => new Map(Object.entries(methods));

const OBJECT = table({ toString: toText, equals });
const STRING = table({
  length: (self: string) => self.length,
  isEmpty: (self: string) => self === '',
  toUpperCase: (self: string) => self.toUpperCase(),
  toLowerCase: (self: string) => self.toLowerCase(),
  trim: (self: string) => self.trim(),
  contains: (self: string, part: string) => self.includes(part),
  startsWith: (self: string, part: string) => self.startsWith(part),
  endsWith: (self: string, part: string) => self.endsWith(part),
  indexOf: (self: string, part: string) => self.indexOf(part),
  substring: (self: string, from: number, to?: number) => self.slice(from, to),
  concat: (self: string, other: string) => self + other,
  replace: (self: string, from: string, to: string) => self.replaceAll(from, () => to),
  split: (self: string, pattern: string) => self.split(new RegExp(pattern)),
  getBytes: (self: string) => Buffer.from(self),
});
const LIST = table({
  size: (self: unknown[]) => self.length,
  isEmpty: (self: unknown[]) => self.length === 0,
  get: (self: unknown[], index: number) => self[index],
  contains: (self: unknown[], item: unknown) => self.some((each) => equals(each, item)),
  add: (self: unknown[], item: unknown) => self.push(item) > 0,
});
const MAP = table({
  size: (self: Entries) => Object.keys(self).length,
  isEmpty: (self: Entries) => Object.keys(self).length === 0,
  get: (self: Entries, key: string) => (Object.hasOwn(self, key) ? self[key] : null),
  put: setOwn,
  containsKey: (self: Entries, key: string) => Object.hasOwn(self, key),
  keySet: Object.keys,
  values: Object.values,
});

export function libraryMethod(target: unknown, name: string): Method | undefined {
  if (target == null) return undefined;
  const own = typeof target === 'string' ? STRING : Array.isArray(target) ? LIST : isPlainObject(target) ? MAP : OBJECT;
  return own.get(name) ?? OBJECT.get(name);
}
