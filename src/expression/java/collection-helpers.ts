// Arrays, Collections, Optional, and as much of streams as needs no lambda.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { unbox } from './boxes.js';
import { contains, setOf, withoutNulls, writable } from './collections.js';
import { toList } from './conversions.js';
import { type Collection, type JavaMap, signedBytes } from './describe.js';
import { compareTo, hashCode, javaEquals } from './equality.js';
import { ArrayIndexOutOfBoundsException, NegativeArraySizeException, NoSuchElementException } from './exceptions.js';
import { Optional } from './holders.js';
import type { LibraryClass } from './library.js';
import { checkSize, MAX_ELEMENTS, MAX_TEXT } from './limits.js';
import { copyOf, mapOf } from './maps.js';
import type { Signatures } from './method-table.js';
import { toText } from './to-text.js';

class Stream {
  constructor(readonly items: readonly unknown[]) {}

  [Symbol.iterator](): Iterator<unknown> {
    return this.items.values();
  }
}

class Collector {
  constructor(readonly collect: (items: readonly unknown[]) => unknown) {}
}

function count(size: number): number {
  if (size < 0) throw new IllegalArgumentException(`${size} is negative`);
  return size;
}

function copyOfRange(array: unknown[] | Uint8Array, from: number, to: number): unknown {
  if (from < 0 || from > array.length)
    throw new ArrayIndexOutOfBoundsException(`Index ${from} out of bounds for length ${array.length}`);
  const length = checkSize(
    count(to - from),
    Math.max(array.length, array instanceof Uint8Array ? MAX_TEXT : MAX_ELEMENTS),
    'elements',
  );
  if (array instanceof Uint8Array) return Buffer.concat([array.subarray(from, to)], length);
  return Array.from({ length }, (_, at) => array[from + at] ?? (typeof array[0] === 'number' ? 0 : null));
}

const ofArrays = (type: string): Signatures => ({
  [`copyOfRange(${type},int,int)`]: copyOfRange,
  [`copyOf(${type},int)`]: (array: unknown[], length: number) => {
    if (length < 0) throw new NegativeArraySizeException(String(length));
    return copyOfRange(array, 0, length);
  },
});

function extreme(items: readonly unknown[], sign: 1 | -1): unknown {
  if (items.length === 0) throw new NoSuchElementException('It is empty');
  return items.reduce((best, item) => (compareTo(item, best) * sign > 0 ? item : best));
}

function held({ value }: Optional): unknown {
  if (value == null) throw new NoSuchElementException('No value present');
  return value;
}

const sort = (list: unknown[]): void => void writable(list).sort(compareTo);
const streamOf = (items: Iterable<unknown>): Stream => new Stream([...items]);
const joining = (separator = '', before = '', after = ''): Collector =>
  new Collector((items) => before + items.map(toText).join(separator) + after);

export const COLLECTION_HELPERS: LibraryClass[] = [
  {
    names: ['java.util.Arrays'],
    statics: {
      'asList(Object...)': (items: unknown[]) => items,
      'toString|deepToString(Object)': (array: unknown) =>
        toText(array instanceof Uint8Array ? signedBytes(array) : array),
      'equals|deepEquals(Object,Object)': javaEquals,
      'hashCode(Object)': (array: unknown) => hashCode(array instanceof Uint8Array ? signedBytes(array) : array),
      'sort(List)': sort,
      'stream(List)': streamOf,
      ...ofArrays('bytes'),
      ...ofArrays('List'),
    },
  },
  {
    names: ['java.util.Collections'],
    fields: { EMPTY_LIST: Object.freeze([]), EMPTY_MAP: Object.freeze({}), EMPTY_SET: Object.freeze(new Set()) },
    statics: {
      'emptyList()': () => Object.freeze([]),
      'emptyMap()': () => Object.freeze({}),
      'emptySet()': () => Object.freeze(new Set()),
      'singletonList(Object)': (item: unknown) => Object.freeze([item]),
      'singleton(Object)': (item: unknown) => Object.freeze(new Set([item])),
      'singletonMap(Object,Object)': (...entry: unknown[]) => Object.freeze(mapOf(entry)),
      'unmodifiableList|unmodifiableCollection(Collection)': (items: unknown[]) => Object.freeze([...items]),
      'unmodifiableSet(Collection)': (items: unknown[]) => Object.freeze(setOf(items)),
      'unmodifiableMap(Map)': (map: JavaMap) => Object.freeze(copyOf(map)),
      'synchronizedList|synchronizedSet|synchronizedMap(Object)': (collection: unknown) => collection,
      'nCopies(int,Object)': (size: number, item: unknown) =>
        Object.freeze(new Array(checkSize(count(size), MAX_ELEMENTS, 'elements')).fill(item)),
      'max(Collection)': (items: unknown[]) => extreme(items, 1),
      'min(Collection)': (items: unknown[]) => extreme(items, -1),
      'frequency(Collection,Object)': (items: unknown[], item: unknown) =>
        items.filter((each) => javaEquals(item, each)).length,
      'disjoint(Collection,Collection)': (left: unknown[], right: unknown[]) =>
        !left.some((item) => contains(right, item)),
      'sort(List)': sort,
      'reverse(List)': (list: unknown[]) => void writable(list).reverse(),
    },
  },
  {
    names: ['java.util.Optional'],
    classes: [Optional],
    statics: {
      'empty()': () => new Optional(null),
      'of(Value)': (value: unknown) => new Optional(withoutNulls([value])[0]),
      'ofNullable(Value)': (value: unknown) => new Optional(value),
    },
    methods: {
      'isPresent()': (self: Optional) => self.value != null,
      'isEmpty()': (self: Optional) => self.value == null,
      'get|orElseThrow()': held,
      'orElse(Value)': (self: Optional, otherwise: unknown) => self.value ?? otherwise,
    },
  },
  {
    names: ['java.util.stream.Stream'],
    classes: [Stream],
    statics: {
      'of(Object...)': streamOf,
      'concat(Stream,Stream)': (first: Stream, second: Stream) => streamOf([...first, ...second]),
    },
    methods: {
      'distinct()': ({ items }: Stream) => streamOf(setOf(items)),
      'sorted()': ({ items }: Stream) => new Stream(items.toSorted(compareTo)),
      'skip(long)': ({ items }: Stream, size: number) => new Stream(items.slice(count(Number(size)))),
      'limit(long)': ({ items }: Stream, size: number) => new Stream(items.slice(0, count(Number(size)))),
      'count()': ({ items }: Stream) => items.length,
      'findFirst|findAny()': ({ items }: Stream) => new Optional(items[0]),
      'toList()': ({ items }: Stream) => Object.freeze([...items]),
      'toArray()': ({ items }: Stream) => [...items],
      'collect(Collector)': ({ items }: Stream, { collect }: Collector) => unbox(collect(items)),
    },
  },
  { names: ['java.util.stream.Collector'], classes: [Collector] },
  {
    names: ['java.util.stream.Collectors'],
    statics: {
      'toList()': () => new Collector((items) => [...items]),
      'toSet()': () => new Collector((items) => setOf(items)),
      'counting()': () => new Collector((items) => items.length),
      'joining()': joining,
      'joining(Text)': joining,
      'joining(Text,Text,Text)': joining,
    },
  },
  // These add to classes that are declared elsewhere.
  { names: [], classes: [Array, Set], methods: { 'stream()': (self: Collection) => streamOf(toList(self)) } },
  {
    names: [],
    classes: [String],
    methods: {
      'lines()': (self: string) => streamOf(self === '' ? [] : self.replace(/(\r\n|[\r\n])$/, '').split(/\r\n|[\r\n]/)),
    },
  },
];
