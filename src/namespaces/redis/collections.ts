// The payload of a store adapter. It is an ordinary list, set or map of what the poll found, so that splitters, JSON and
// handlers can read it with no waiting; the methods that change a collection act on the server, and give promises.
import { RuntimeException } from '../../messaging/exceptions.js';
import type { RedisTemplate } from './template.js';

export const COLLECTION_TYPES = ['LIST', 'SET', 'ZSET', 'MAP', 'PROPERTIES'] as const;
export type CollectionType = (typeof COLLECTION_TYPES)[number];

type Methods = Record<string, (...args: never[]) => unknown>;
type Reader = (template: RedisTemplate, key: () => string) => Promise<[contents: object, methods: Methods]>;

class UnsupportedOperationException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.UnsupportedOperationException';
}

/** Left to the Java library, these would change only the copy, and say nothing. */
const CHANGES = `add addAll put putAll putIfAbsent replace set remove removeAll retainAll removeIf
  addFirst addLast removeFirst removeLast`.split(/\s+/);

const changed = async (counting: Promise<number>): Promise<boolean> => (await counting) > 0;

async function anyOf(items: Iterable<unknown>, change: (item: unknown) => Promise<number>): Promise<boolean> {
  return (await Promise.all(Array.from(items, change))).some((count) => count > 0);
}

const list: Reader = async (template, key) => {
  const ops = template.opsForList();
  const append = (item: unknown): Promise<boolean> => changed(ops.rightPush(key(), item));
  const first = (): Promise<unknown> => ops.leftPop(key());
  const last = (): Promise<unknown> => ops.rightPop(key());
  const methods = {
    add: append,
    offer: append,
    addLast: append,
    addFirst: (item: unknown) => changed(ops.leftPush(key(), item)),
    addAll: (items: Iterable<unknown>) => changed(ops.rightPushAll(key(), items)),
    set: (at: number, item: unknown) => ops.set(key(), at, item),
    remove: (...item: unknown[]) => (item.length === 0 ? first() : changed(ops.remove(key(), 1, item[0]))),
    removeAll: (items: Iterable<unknown>) => anyOf(items, (item) => ops.remove(key(), 1, item)),
    poll: first,
    pollFirst: first,
    removeFirst: first,
    pollLast: last,
    removeLast: last,
    range: (from: number, to: number) => ops.range(key(), from, to),
    trim: (from: number, to: number) => ops.trim(key(), from, to),
  };
  return [await ops.range(key(), 0, -1), methods];
};

const set: Reader = async (template, key) => {
  const ops = template.opsForSet();
  const methods = {
    add: (item: unknown) => changed(ops.add(key(), item)),
    addAll: (items: Iterable<unknown>) => changed(ops.addAll(key(), items)),
    remove: (item: unknown) => changed(ops.remove(key(), item)),
    removeAll: (items: Iterable<unknown>) => anyOf(items, (item) => ops.remove(key(), item)),
  };
  return [await ops.members(key()), methods];
};

const zset: Reader = async (template, key) => {
  const ops = template.opsForZSet();
  const members = await ops.range(key(), 0, -1);
  const methods = {
    add: (item: unknown, score = 1) => ops.add(key(), item, score),
    remove: (...args: unknown[]) =>
      args.length === 2
        ? ops.removeRange(key(), Number(args[0]), Number(args[1]))
        : changed(ops.remove(key(), args[0])),
    removeAll: (items: Iterable<unknown>) => anyOf(items, (item) => ops.remove(key(), item)),
    removeByScore: (min: number, max: number) => ops.removeRangeByScore(key(), min, max),
    range: (from: number, to: number) => ops.range(key(), from, to),
    reverseRange: (from: number, to: number) => ops.reverseRange(key(), from, to),
    rangeByScore: (min: number, max: number) => ops.rangeByScore(key(), min, max),
    score: (item: unknown) => ops.score(key(), item),
    rank: (item: unknown) => ops.rank(key(), item),
    first: () => [...members][0],
    last: () => [...members].at(-1),
  };
  return [members, methods];
};

const map: Reader = async (template, key) => {
  const ops = template.opsForHash();
  const entries = await ops.entries(key());
  const replacing = async (name: unknown, change: () => Promise<unknown>): Promise<unknown> =>
    (await Promise.all([ops.get(key(), name), change()]))[0];
  const put = (name: unknown, item: unknown): Promise<unknown> => replacing(name, () => ops.put(key(), name, item));
  const methods = {
    put,
    setProperty: put,
    putIfAbsent: (name: unknown, item: unknown) => replacing(name, () => ops.putIfAbsent(key(), name, item)),
    putAll: (given: Map<unknown, unknown>) => ops.putAll(key(), given),
    remove: (name: unknown) => replacing(name, () => ops.delete(key(), name)),
    increment: (name: unknown, by: number) => ops.increment(key(), name, by),
    getProperty: (name: unknown, fallback: unknown = null) => entries.get(name) ?? fallback,
  };
  return [entries, methods];
};

const READERS = { LIST: list, SET: set, ZSET: zset, MAP: map, PROPERTIES: map };

export async function readCollection(template: RedisTemplate, type: CollectionType, named: string): Promise<object> {
  let key = named;
  const [contents, own] = await READERS[type](template, () => key);
  const unsupported = (name: string) => (): never => {
    throw new UnsupportedOperationException(`a Redis ${type} has no "${name}" here; use a RedisTemplate`);
  };
  const methods: Methods = {
    ...Object.fromEntries(CHANGES.map((name) => [name, unsupported(name)])),
    getKey: () => key,
    getOperations: () => template,
    clear: async () => void (await template.delete(key)),
    async rename(name: string) {
      if (await template.hasKey(key)) await template.rename(key, name);
      key = name;
    },
    expire: (time: unknown) => template.expire(key, time),
    getExpire: () => template.getExpire(key),
    persist: () => template.persist(key),
    ...own,
  };
  for (const [name, value] of Object.entries(methods)) Object.defineProperty(contents, name, { value });
  return contents;
}
