// Lists are arrays, and so are Java's arrays. Sets are sets. What is frozen is unmodifiable.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { toList } from './conversions.js';
import { type Collection, isCollection } from './describe.js';
import { compareTo, javaEquals, sameIn } from './equality.js';
import {
  IndexOutOfBoundsException,
  NoSuchElementException,
  NullPointerException,
  UnsupportedOperationException,
} from './exceptions.js';
import type { LibraryClass } from './library.js';
import type { Signatures } from './method-table.js';

export function writable<T extends object>(collection: T): T {
  if (Object.isFrozen(collection)) throw new UnsupportedOperationException('It cannot be changed');
  return collection;
}

class TreeSet extends Set<unknown> {
  override *[Symbol.iterator](): SetIterator<unknown> {
    yield* [...super.values()].sort(compareTo);
  }
}

class JavaIterator {
  at = 0;

  constructor(readonly items: readonly unknown[]) {}

  *[Symbol.iterator](): Iterator<unknown> {
    while (this.at < this.items.length) yield this.items[this.at++];
  }
}

const indexOf = (list: readonly unknown[], item: unknown): number => list.findIndex((each) => javaEquals(item, each));

export const contains = (self: Collection, item: unknown): boolean =>
  Array.isArray(self)
    ? self.includes(item) || (typeof item === 'object' && indexOf(self, item) >= 0)
    : self.has(sameIn(self, item));

const size = (self: Collection): number => (Array.isArray(self) ? self.length : self.size);

function checked(list: readonly unknown[], index: number, end = list.length): number {
  if (index >= 0 && index < end) return index;
  throw new IndexOutOfBoundsException(`Index ${index} out of bounds for length ${list.length}`);
}

function addAll(self: Collection, items: readonly unknown[]): boolean {
  const before = size(writable(self));
  for (const item of [...items]) {
    if (Array.isArray(self)) self.push(item);
    else self.add(sameIn(self, item));
  }
  return size(self) > before;
}

function keep(self: Collection, test: (item: unknown) => boolean): boolean {
  const [before, kept] = [size(writable(self)), [...self].filter(test)];
  if (Array.isArray(self)) self.length = 0;
  else self.clear();
  addAll(self, kept);
  return kept.length < before;
}

export function setOf(items: readonly unknown[], set: Set<unknown> = new Set()): Set<unknown> {
  addAll(set, items);
  return set;
}

function present<T>(self: Collection, item: T): T {
  if (size(self) === 0) throw new NoSuchElementException('It is empty');
  return item;
}

export function withoutNulls(items: readonly unknown[]): unknown[] {
  if (items.some((item) => item == null)) throw new NullPointerException('An element is null');
  return [...items];
}

const COLLECTION: Signatures = {
  'size()': size,
  'isEmpty()': (self: Collection) => size(self) === 0,
  'contains(Object)': contains,
  'containsAll(Collection)': (self: Collection, items: unknown[]) => items.every((item) => contains(self, item)),
  'add|offer|addLast(Object)': (self: Collection, item: unknown) => addAll(self, [item]),
  'addAll(Collection)': addAll,
  'removeAll(Collection)': (self: Collection, items: unknown[]) => keep(self, (item) => !contains(items, item)),
  'retainAll(Collection)': (self: Collection, items: unknown[]) => keep(self, (item) => contains(items, item)),
  'clear()': (self: Collection) => void keep(self, () => false),
  'toArray()': (self: Collection) => [...self],
  'iterator()': (self: Collection) => new JavaIterator([...self]),
  'getFirst|first|element()': (self: Collection) => present(self, toList(self)[0]),
  'getLast|last()': (self: Collection) => present(self, toList(self).at(-1)),
};

const LIST: Signatures = {
  ...COLLECTION,
  'get(int)': (self: unknown[], index: number) => self[checked(self, index)],
  'set(int,Object)': (self: unknown[], index: number, item: unknown) =>
    writable(self).splice(checked(self, index), 1, item)[0],
  'add(int,Object)': (self: unknown[], index: number, item: unknown) =>
    void writable(self).splice(checked(self, index, self.length + 1), 0, item),
  // Spring always prefers this to remove(int).
  'remove(Object)': (self: unknown[], item: unknown) =>
    contains(writable(self), item) && self.splice(indexOf(self, item), 1).length > 0,
  'indexOf(Object)': indexOf,
  'lastIndexOf(Object)': (self: unknown[], item: unknown) => self.findLastIndex((each) => javaEquals(item, each)),
  'subList(int,int)': (self: unknown[], from: number, to: number) => {
    if (from < 0 || to > self.length) throw new IndexOutOfBoundsException(`fromIndex = ${from}, toIndex = ${to}`);
    if (from > to) throw new IllegalArgumentException(`fromIndex(${from}) > toIndex(${to})`);
    return self.slice(from, to);
  },
  'addFirst|push(Object)': (self: unknown[], item: unknown) => void writable(self).unshift(item),
  'removeFirst|remove|pop()': (self: unknown[]) => present(self, writable(self)).shift(),
  'removeLast()': (self: unknown[]) => present(self, writable(self)).pop(),
  'poll|pollFirst()': (self: unknown[]) => writable(self).shift(),
  'peek|peekFirst()': (self: unknown[]) => self[0],
  'reversed()': (self: unknown[]) => self.toReversed(),
  'clone()': (self: unknown[]) => [...self],
};

/** A capacity only tunes Java's memory, and is never allocated here. */
const constructors = (make: (items: unknown[]) => unknown): Signatures => ({
  'new()': () => make([]),
  'new(int)': () => make([]),
  'new(Collection)': make,
});
const isSet = (value: unknown): boolean => value instanceof Set;
const frozenList = (items: unknown[]): unknown => Object.freeze(withoutNulls(items));
const lists = { is: Array.isArray, convert: toList };
const sets = { is: isSet, convert: (value: unknown) => setOf(toList(value)) };
const each = (names: string[], members: Omit<LibraryClass, 'names'>): LibraryClass[] =>
  names.map((name) => ({ names: [`java.util.${name}`], ...members }));

export const COLLECTIONS: LibraryClass[] = [
  {
    names: ['java.util.ArrayList'],
    classes: [Array],
    ...lists,
    statics: constructors((items) => [...items]),
    methods: LIST,
  },
  ...each(
    ['LinkedList', 'Vector', 'ArrayDeque', 'concurrent.CopyOnWriteArrayList', 'concurrent.ConcurrentLinkedQueue'],
    { ...lists, statics: constructors((items) => [...items]) },
  ),
  { names: ['java.util.List'], ...lists, statics: { 'of(Object...)': frozenList, 'copyOf(Collection)': frozenList } },
  { names: ['java.util.Collection'], is: isCollection, convert: toList },
  {
    names: ['java.lang.Iterable'],
    is: (value) =>
      isCollection(value) ||
      (typeof value === 'object' &&
        !(value instanceof Map || value instanceof Uint8Array) &&
        Symbol.iterator in (value as object)),
  },
  {
    names: ['java.util.LinkedHashSet', 'java.util.HashSet'],
    classes: [Set],
    ...sets,
    statics: constructors(setOf),
    methods: {
      ...COLLECTION,
      'remove(Object)': (self: Set<unknown>, item: unknown) => writable(self).delete(sameIn(self, item)),
    },
  },
  {
    names: ['java.util.TreeSet'],
    classes: [TreeSet],
    statics: {
      'new()': () => new TreeSet(),
      'new(Collection)': (items: unknown[]) => setOf(withoutNulls(items).sort(compareTo), new TreeSet()),
    },
  },
  {
    names: ['java.util.Set'],
    ...sets,
    statics: {
      'of(Object...)': (items: unknown[]): unknown => {
        const set = setOf(withoutNulls(items));
        if (set.size < items.length) throw new IllegalArgumentException('duplicate element');
        return Object.freeze(set);
      },
      'copyOf(Collection)': (items: unknown[]) => Object.freeze(setOf(withoutNulls(items))),
    },
  },
  {
    names: ['java.util.Iterator'],
    classes: [JavaIterator],
    methods: {
      'hasNext()': (self: JavaIterator) => self.at < self.items.length,
      'next()': (self: JavaIterator): unknown => {
        if (self.at >= self.items.length) throw new NoSuchElementException('There are no more');
        return self.items[self.at++];
      },
    },
  },
];
