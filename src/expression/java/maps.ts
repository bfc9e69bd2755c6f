// A map is a plain object or a Map. What is frozen, as headers are, is unmodifiable.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { setOwn } from '../../messaging/message.js';
import { SpelEvaluationException } from '../errors.js';
import { withoutNulls, writable } from './collections.js';
import { describe, entriesOf, isMap, type JavaMap } from './describe.js';
import { compareTo, javaEquals, sameIn } from './equality.js';
import { MapEntry } from './holders.js';
import type { LibraryClass } from './library.js';
import type { Signatures } from './method-table.js';
import { toText } from './to-text.js';
import type { JavaType } from './type.js';

class TreeMap extends Map<unknown, unknown> {
  override *[Symbol.iterator](): MapIterator<[unknown, unknown]> {
    yield* [...super.entries()].sort(([a], [b]) => compareTo(a, b));
  }
}

const has = (map: JavaMap, key: unknown): boolean =>
  map instanceof Map ? map.has(sameIn(map, key)) : Object.hasOwn(map, toText(key));

export function mapGet(map: JavaMap, key: unknown): unknown {
  if (map instanceof Map) return map.get(sameIn(map, key)) ?? null;
  const name = toText(key);
  return Object.hasOwn(map, name) ? map[name] : null;
}

export function mapPut(map: JavaMap, key: unknown, value: unknown): unknown {
  const previous = mapGet(writable(map), key);
  if (map instanceof Map) map.set(sameIn(map, key), value);
  else setOwn(map, toText(key), value);
  return previous;
}

function remove(map: JavaMap, key: unknown): unknown {
  const previous = mapGet(writable(map), key);
  if (map instanceof Map) map.delete(sameIn(map, key));
  else delete map[toText(key)];
  return previous;
}

function filled(map: JavaMap, entries: readonly [unknown, unknown][]): JavaMap {
  for (const [key, value] of entries) mapPut(map, key, value);
  return map;
}

/** From keys and values in turn. It is a plain object if every key is a string. */
export function mapOf(items: readonly unknown[]): JavaMap {
  let plain = true;
  for (let at = 0; at < items.length; at += 2) plain &&= typeof items[at] === 'string';
  const map: JavaMap = plain ? {} : new Map();
  for (let at = 0; at < items.length; at += 2) {
    if (map instanceof Map) map.set(sameIn(map, items[at]), items[at + 1]);
    else setOwn(map, items[at] as string, items[at + 1]);
  }
  return map;
}

export const copyOf = (map: JavaMap): JavaMap => mapOf(entriesOf(map).flat());
const keys = (map: JavaMap): unknown[] => (map instanceof Map ? [...map].map(([key]) => key) : Object.keys(map));
const values = (map: JavaMap): unknown[] => entriesOf(map).map(([, value]) => value);

export const MAP: Signatures = {
  'size()': (self: JavaMap) => keys(self).length,
  'isEmpty()': (self: JavaMap) => keys(self).length === 0,
  'get(Object)': mapGet,
  // Of MessageHeaders.
  'get(Object,Class)': (self: JavaMap, key: unknown, type: JavaType) => {
    const value = mapGet(self, key);
    if (value == null || type.is(value)) return value;
    throw new IllegalArgumentException(
      `Incorrect type specified for header '${toText(key)}': it is ${describe(value)}`,
    );
  },
  'getOrDefault(Object,Value)': (self: JavaMap, key: unknown, otherwise: unknown) =>
    has(self, key) ? mapGet(self, key) : otherwise,
  'getReplyChannel()': (self: JavaMap) => mapGet(self, 'replyChannel'),
  'getErrorChannel()': (self: JavaMap) => mapGet(self, 'errorChannel'),
  // Of MultiValueMap.
  'getFirst(Object)': (self: JavaMap, key: unknown) => [mapGet(self, key)].flat()[0],
  'toSingleValueMap()': (self: JavaMap) => mapOf(entriesOf(self).flatMap(([key, value]) => [key, [value].flat()[0]])),
  // Of Properties.
  'getProperty(String)': mapGet,
  'getProperty(String,String?)': (self: JavaMap, key: string, otherwise: unknown) => mapGet(self, key) ?? otherwise,
  'containsKey(Object)': has,
  'containsValue(Object)': (self: JavaMap, value: unknown) => values(self).some((each) => javaEquals(value, each)),
  'keySet()': (self: JavaMap) => new Set(keys(self)),
  'values()': values,
  'entrySet()': (self: JavaMap) => new Set(entriesOf(self).map(([key, value]) => new MapEntry(key, value))),
  'put|setProperty(Object,Object)': mapPut,
  'putIfAbsent(Object,Object)': (self: JavaMap, key: unknown, value: unknown) =>
    mapGet(self, key) ?? mapPut(self, key, value),
  'replace(Object,Object)': (self: JavaMap, key: unknown, value: unknown) =>
    has(writable(self), key) ? mapPut(self, key, value) : null,
  'putAll(Map)': (self: JavaMap, other: JavaMap) => void filled(writable(self), entriesOf(other)),
  'remove(Object)': remove,
  'clear()': (self: JavaMap) => keys(writable(self)).forEach((key) => remove(self, key)),
};

const constructible = (name: string): LibraryClass => ({
  names: [`java.util.${name}`],
  is: isMap,
  statics: { 'new()': () => ({}), 'new(int)': () => ({}), 'new(Map)': copyOf },
});

export const MAPS: LibraryClass[] = [
  { ...constructible('LinkedHashMap'), classes: [Map], methods: MAP },
  ...['HashMap', 'Hashtable', 'Properties', 'concurrent.ConcurrentHashMap'].map(constructible),
  {
    names: ['java.util.TreeMap'],
    classes: [TreeMap],
    statics: { 'new()': () => new TreeMap(), 'new(Map)': (map: JavaMap) => filled(new TreeMap(), entriesOf(map)) },
    methods: { 'firstKey()': (self: TreeMap) => keys(self)[0], 'lastKey()': (self: TreeMap) => keys(self).at(-1) },
  },
  {
    names: ['java.util.Map'],
    is: isMap,
    statics: {
      'of(Object...)': (items: unknown[]): unknown => {
        if (items.length % 2 === 1) throw new SpelEvaluationException('Map.of needs a value for each key');
        const map = mapOf(withoutNulls(items));
        if (keys(map).length * 2 < items.length) throw new IllegalArgumentException('duplicate key');
        return Object.freeze(map);
      },
      'copyOf(Map)': (map: JavaMap) => Object.freeze(copyOf(map)),
      'entry(Object,Object)': (key: unknown, value: unknown) => new MapEntry(key, value),
    },
  },
  {
    names: ['java.util.Map$Entry', 'java.util.Map.Entry'],
    classes: [MapEntry],
    methods: { 'getKey()': (self: MapEntry) => self.key, 'getValue()': (self: MapEntry) => self.value },
  },
  {
    names: ['org.springframework.messaging.MessageHeaders'],
    is: isMap,
    fields: {
      ID: 'id',
      TIMESTAMP: 'timestamp',
      CONTENT_TYPE: 'contentType',
      REPLY_CHANNEL: 'replyChannel',
      ERROR_CHANNEL: 'errorChannel',
    },
  },
];
