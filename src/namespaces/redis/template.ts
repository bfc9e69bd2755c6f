// RedisTemplate: the commands that beans and expressions use most, under Spring's names. Each gives a promise.
import { noEffect, refused, required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { flag } from '../../config/kinds.js';
import { callMethod } from '../../expression/index.js';
import { after, mapInTurn, type MaybePromise } from '../../messaging/pending.js';
import { type Argument, pairs, type Reply, toScore } from './connection.js';
import { redisServer } from './factories.js';
import { BYTES, jdkSerializer, type Serializer, serializer, TEXT } from './serializers.js';
import type { RedisServer } from './server.js';

export type Serializers = Readonly<Record<'key' | 'value' | 'hashKey' | 'hashValue', Serializer>>;
export const ALL_TEXT: Serializers = { key: TEXT, value: TEXT, hashKey: TEXT, hashValue: TEXT };

type AnyMap = Record<string, unknown> | Map<unknown, unknown>;
type Read<T> = (reply: Reply) => MaybePromise<T>;

export const entriesIn = (map: AnyMap): [unknown, unknown][] => (map instanceof Map ? [...map] : Object.entries(map));

const count: Read<number> = (reply) => reply as number;
const yes: Read<boolean> = (reply) => reply !== null && reply !== 0;
const nothing: Read<void> = () => undefined;
const score: Read<number | null> = (reply) => (reply === null ? null : toScore(reply));
const bound = (value: number): Argument => (Number.isFinite(value) ? value : value > 0 ? '+inf' : '-inf');
const milliseconds = (time: unknown): number =>
  Number(typeof time === 'object' ? callMethod(time, 'toMillis', []) : time);
const one =
  (from: Serializer): Read<unknown> =>
  (reply) =>
    reply === null ? null : from.deserialize(reply as Buffer);
const all =
  (from: Serializer): Read<unknown[]> =>
  (reply) =>
    mapInTurn(reply as Reply[], one(from));

/** Every operation, by the kind of key. The first argument of each is the key. */
function operations(server: RedisServer, { key: keys, value, hashKey, hashValue }: Serializers) {
  const run = async <T>(command: string, key: unknown, args: MaybePromise<Argument>[], read: Read<T>): Promise<T> =>
    read(await server.send(command, await Promise.all([keys.serialize(key), ...args].map(async (each) => each))));
  const values = (items: readonly unknown[]): MaybePromise<Buffer>[] => items.map((item) => value.serialize(item));
  const fields = (names: readonly unknown[]): MaybePromise<Buffer>[] => names.map((name) => hashKey.serialize(name));
  const members: Read<Set<unknown>> = (reply) => after(all(value)(reply), (items) => new Set(items));
  const lifetime = (time: unknown): Argument[] => (time === undefined ? [] : ['PX', milliseconds(time)]);
  const entry = async ([name, item]: [Reply, Reply]): Promise<[unknown, unknown]> => [
    await one(hashKey)(name),
    await one(hashValue)(item),
  ];
  return {
    key: {
      hasKey: (key: unknown) => run('EXISTS', key, [], yes),
      delete: (key: unknown) => run('DEL', key, [], yes),
      rename: (key: unknown, name: unknown) => run('RENAME', key, [keys.serialize(name)], nothing),
      expire: (key: unknown, time: unknown) => run('PEXPIRE', key, [milliseconds(time)], yes),
      getExpire: (key: unknown) => run('TTL', key, [], count),
      persist: (key: unknown) => run('PERSIST', key, [], yes),
    },
    value: {
      get: (key: unknown) => run('GET', key, [], one(value)),
      set: (key: unknown, item: unknown, time?: unknown) =>
        run('SET', key, [...values([item]), ...lifetime(time)], nothing),
      setIfAbsent: (key: unknown, item: unknown, time?: unknown) =>
        run('SET', key, [...values([item]), 'NX', ...lifetime(time)], yes),
      getAndSet: (key: unknown, item: unknown) => run('GETSET', key, values([item]), one(value)),
      getAndDelete: (key: unknown) => run('GETDEL', key, [], one(value)),
      increment: (key: unknown, by = 1) => run('INCRBY', key, [String(by)], count),
      decrement: (key: unknown, by = 1) => run('DECRBY', key, [String(by)], count),
    },
    list: {
      size: (key: unknown) => run('LLEN', key, [], count),
      range: (key: unknown, from: number, to: number) => run('LRANGE', key, [from, to], all(value)),
      index: (key: unknown, at: number) => run('LINDEX', key, [at], one(value)),
      set: (key: unknown, at: number, item: unknown) => run('LSET', key, [at, ...values([item])], nothing),
      leftPush: (key: unknown, item: unknown) => run('LPUSH', key, values([item]), count),
      rightPush: (key: unknown, item: unknown) => run('RPUSH', key, values([item]), count),
      rightPushAll: (key: unknown, items: Iterable<unknown>) => run('RPUSH', key, values([...items]), count),
      leftPop: (key: unknown) => run('LPOP', key, [], one(value)),
      rightPop: (key: unknown) => run('RPOP', key, [], one(value)),
      remove: (key: unknown, most: number, item: unknown) => run('LREM', key, [most, ...values([item])], count),
      trim: (key: unknown, from: number, to: number) => run('LTRIM', key, [from, to], nothing),
    },
    set: {
      size: (key: unknown) => run('SCARD', key, [], count),
      members: (key: unknown) => run('SMEMBERS', key, [], members),
      isMember: (key: unknown, item: unknown) => run('SISMEMBER', key, values([item]), yes),
      add: (key: unknown, ...items: unknown[]) => run('SADD', key, values(items), count),
      addAll: (key: unknown, items: Iterable<unknown>) => run('SADD', key, values([...items]), count),
      remove: (key: unknown, ...items: unknown[]) => run('SREM', key, values(items), count),
      pop: (key: unknown) => run('SPOP', key, [], one(value)),
    },
    zset: {
      size: (key: unknown) => run('ZCARD', key, [], count),
      add: (key: unknown, item: unknown, points: number) => run('ZADD', key, [bound(points), ...values([item])], yes),
      incrementScore: (key: unknown, item: unknown, by: number) =>
        run('ZINCRBY', key, [bound(by), ...values([item])], score),
      score: (key: unknown, item: unknown) => run('ZSCORE', key, values([item]), score),
      rank: (key: unknown, item: unknown) => run('ZRANK', key, values([item]), count),
      range: (key: unknown, from: number, to: number) => run('ZRANGE', key, [from, to], members),
      reverseRange: (key: unknown, from: number, to: number) => run('ZREVRANGE', key, [from, to], members),
      rangeByScore: (key: unknown, min: number, max: number) =>
        run('ZRANGEBYSCORE', key, [bound(min), bound(max)], members),
      remove: (key: unknown, ...items: unknown[]) => run('ZREM', key, values(items), count),
      removeRange: (key: unknown, from: number, to: number) => run('ZREMRANGEBYRANK', key, [from, to], count),
      removeRangeByScore: (key: unknown, min: number, max: number) =>
        run('ZREMRANGEBYSCORE', key, [bound(min), bound(max)], count),
    },
    hash: {
      size: (key: unknown) => run('HLEN', key, [], count),
      get: (key: unknown, name: unknown) => run('HGET', key, fields([name]), one(hashValue)),
      hasKey: (key: unknown, name: unknown) => run('HEXISTS', key, fields([name]), yes),
      entries: (key: unknown) =>
        run('HGETALL', key, [], async (reply) => new Map(await Promise.all(pairs(reply as Reply[]).map(entry)))),
      put: (key: unknown, name: unknown, item: unknown) =>
        run('HSET', key, [...fields([name]), hashValue.serialize(item)], nothing),
      putIfAbsent: (key: unknown, name: unknown, item: unknown) =>
        run('HSETNX', key, [...fields([name]), hashValue.serialize(item)], yes),
      putAll: (key: unknown, map: AnyMap) =>
        run(
          'HSET',
          key,
          entriesIn(map).flatMap(([name, item]) => [hashKey.serialize(name), hashValue.serialize(item)]),
          nothing,
        ),
      increment: (key: unknown, name: unknown, by: number) =>
        run('HINCRBY', key, [...fields([name]), String(by)], count),
      delete: (key: unknown, ...names: unknown[]) => run('HDEL', key, fields(names), count),
    },
  };
}

type Operations = ReturnType<typeof operations>;
type Bound<T> = {
  [Name in keyof T]: T[Name] extends (key: unknown, ...rest: infer A) => infer R ? (...args: A) => R : never;
};

function boundTo<T extends object>(key: unknown, table: T): Bound<T> {
  const entries = Object.entries(table) as [string, (...args: unknown[]) => unknown][];
  return Object.fromEntries(entries.map(([name, call]) => [name, call.bind(undefined, key)])) as Bound<T>;
}

export class RedisTemplate {
  readonly #server: RedisServer;
  readonly #operations: Operations;

  constructor(
    server: RedisServer,
    readonly serializers: Serializers,
    /** Whether it is a StringRedisTemplate. */
    readonly isForText = false,
  ) {
    this.#server = server;
    this.#operations = operations(server, serializers);
  }

  getConnectionFactory = (): RedisServer => this.#server;
  opsForValue = (): Operations['value'] => this.#operations.value;
  opsForList = (): Operations['list'] => this.#operations.list;
  opsForSet = (): Operations['set'] => this.#operations.set;
  opsForZSet = (): Operations['zset'] => this.#operations.zset;
  opsForHash = (): Operations['hash'] => this.#operations.hash;
  boundValueOps = (key: unknown): Bound<Operations['value']> => boundTo(key, this.#operations.value);
  boundListOps = (key: unknown): Bound<Operations['list']> => boundTo(key, this.#operations.list);
  boundSetOps = (key: unknown): Bound<Operations['set']> => boundTo(key, this.#operations.set);
  boundZSetOps = (key: unknown): Bound<Operations['zset']> => boundTo(key, this.#operations.zset);
  boundHashOps = (key: unknown): Bound<Operations['hash']> => boundTo(key, this.#operations.hash);
  hasKey: Operations['key']['hasKey'] = (key) => this.#operations.key.hasKey(key);
  delete: Operations['key']['delete'] = (key) => this.#operations.key.delete(key);
  rename: Operations['key']['rename'] = (key, name) => this.#operations.key.rename(key, name);
  expire: Operations['key']['expire'] = (key, time) => this.#operations.key.expire(key, time);
  getExpire: Operations['key']['getExpire'] = (key) => this.#operations.key.getExpire(key);
  persist: Operations['key']['persist'] = (key) => this.#operations.key.persist(key);

  async convertAndSend(topic: string, value: unknown): Promise<Reply> {
    return this.#server.call('PUBLISH', topic, await this.serializers.value.serialize(value));
  }
}

const connectionFactory = required(redisServer());

const properties = {
  connectionFactory,
  defaultSerializer: serializer('For whichever of the four below is not set.'),
  enableDefaultSerializer: flag(true, 'If false, what has no serializer must be bytes.'),
  keySerializer: serializer('For keys.'),
  valueSerializer: serializer('For values, and the members of lists and sets.'),
  hashKeySerializer: serializer('For the keys in a hash.'),
  hashValueSerializer: serializer('For the values in a hash.'),
  exposeConnection: noEffect('Connections are not offered to beans.'),
  enableTransactionSupport: refused('Commands take effect at once; send them from <after-commit> instead.'),
};

function template(values: Values<typeof properties>, isForText: boolean, context: BuildContext): RedisTemplate {
  const usual = (): Serializer =>
    values.enableDefaultSerializer ? (values.defaultSerializer ?? jdkSerializer(context)) : BYTES;
  const fallback = isForText ? TEXT : usual();
  const serializers = {
    key: values.keySerializer ?? fallback,
    value: values.valueSerializer ?? fallback,
    hashKey: values.hashKeySerializer ?? fallback,
    hashValue: values.hashValueSerializer ?? fallback,
  };
  return new RedisTemplate(values.connectionFactory, serializers, isForText);
}

export const templateClasses = [
  builtin('RedisTemplate', {
    summary: 'Runs commands, through serializers; by default, a JdkSerializationRedisSerializer for everything.',
    properties,
    create: (values, context) => template(values, false, context),
  }),
  builtin('StringRedisTemplate', {
    summary: 'A RedisTemplate for text.',
    arguments: { connectionFactory },
    properties,
    create: (values, context) => template(values, true, context),
  }),
];
