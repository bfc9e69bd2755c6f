// Keys and values as bytes, as the serializers of Kafka and Spring have them.
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { flag } from '../../config/kinds.js';
import { suggest } from '../../config/suggest.js';
import { bind, dataType } from '../../container/build/binding.js';
import { beanWith, hasMethod } from '../../container/build/methods.js';
import { describe, findJavaType, JavaType } from '../../expression/index.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { matchesPattern } from '../../messaging/patterns.js';
import { jsonTypes } from '../../protocols/json-types.js';
import type { Given } from './config.js';
import { SerializationException } from './errors.js';
import { bigEndian, type RecordHeaders } from './records.js';

export interface Serializer {
  serialize(topic: string, data: unknown, headers: RecordHeaders): unknown;
}

export interface Deserializer {
  deserialize(topic: string, bytes: Buffer, headers: RecordHeaders): unknown;
}

export type Side = 'key' | 'value';

/** A built-in one, which takes its final form from the factory's settings. */
class Codec {
  constructor(
    readonly make: (config: Given, side: Side, context: BuildContext) => Partial<Serializer & Deserializer>,
  ) {}
}

/** Those that were asked, by an `ErrorHandlingDeserializer`, to let the consumer go on past what they cannot read. */
export const forgiving = new WeakSet<object>();

interface Plain {
  fits(value: unknown): boolean;
  write(value: never): Uint8Array | string;
  read(bytes: Buffer): unknown;
  readonly size?: number;
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isWhole = (value: unknown): boolean => typeof value === 'bigint' || Number.isInteger(value);
const text: Plain = { fits: isText, write: (value) => value, read: String };
const binary: Plain = { fits: (value) => value instanceof Uint8Array, write: (value) => value, read: (it) => it };
const exact = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

const whole = (size: 2 | 4 | 8): Plain => ({
  size,
  fits: isWhole,
  write: (value) => bigEndian(value, size),
  read: (bytes) => (size === 8 ? exact(bytes.readBigInt64BE()) : bytes.readIntBE(0, size)),
});

const fraction = (name: 'Float' | 'Double', size: number): Plain => ({
  size,
  fits: (value) => typeof value === 'number',
  write(value) {
    const bytes = Buffer.alloc(size);
    bytes[`write${name}BE`](value);
    return bytes;
  },
  read: (bytes) => bytes[`read${name}BE`](),
});

const PLAIN: Record<string, Plain> = {
  String: text,
  UUID: text,
  ByteArray: binary,
  Bytes: binary,
  ByteBuffer: binary,
  Short: whole(2),
  Integer: whole(4),
  Long: whole(8),
  Float: fraction('Float', 4),
  Double: fraction('Double', 8),
  Boolean: {
    size: 1,
    fits: (value) => typeof value === 'boolean',
    write: (value) => Buffer.of(Number(value)),
    read: (bytes) => bytes[0] !== 0,
  },
};

const plain = (name: string, how: Plain): Codec =>
  new Codec(() => ({
    serialize(_, data) {
      if (how.fits(data)) return how.write(data as never);
      throw new SerializationException(`${name}Serializer cannot write ${describe(data)}`);
    },
    deserialize(_, bytes) {
      if (how.size === undefined || bytes.length === how.size) return how.read(bytes);
      throw new SerializationException(`${name}Deserializer needs ${how.size} bytes, and got ${bytes.length}`);
    },
  }));

const TYPE_HEADERS = {
  key: ['__Key_TypeId__', '__Key_ContentTypeId__', '__Key_KeyTypeId__'],
  value: ['__TypeId__', '__ContentTypeId__', '__KeyTypeId__'],
} as const;

const tokens = (config: Given): string[][] =>
  ((config['spring.json.type.mapping'] ?? []) as string[]).map((pair) => pair.split(':').map((each) => each.trim()));

const jsonWriter = (addsTypes?: boolean): Codec =>
  new Codec((config, side, context) => {
    const [types, aliases] = [context.service(jsonTypes), tokens(config)];
    const [own, content, key] = TYPE_HEADERS[side];
    return {
      serialize(_, data, headers) {
        if (addsTypes ?? config['spring.json.add.type.headers']) {
          const { name } = types.headersFor(data).json__TypeId__ as JavaType;
          headers.remove(own).remove(content).remove(key);
          headers.add(own, aliases.find(([, Class]) => Class === name)?.[0] ?? name);
          if (/^java\.util\.\w+(Map|List|Set)$/.test(name)) headers.add(content, 'java.lang.Object');
          if (/^java\.util\.\w+Map$/.test(name)) headers.add(key, 'java.lang.Object');
        }
        return stringifyJson(data);
      },
    };
  });

/** A header can only choose among the classes that the configuration names and trusts. Anything else is plain data. */
const jsonReader = (target?: JavaType, usesHeaders?: boolean): Codec =>
  new Codec((config, side, context) => {
    const known = new Map(context.userTypes().map((type) => [type.name, type]));
    const trusted = (config['spring.json.trusted.packages'] ?? []) as string[];
    const isTrusted = (name: string): boolean =>
      trusted.some((each) => matchesPattern(each, name.replace(/\.[^.]*$/, '')));
    const allowed = new Map([...known].filter(([name]) => isTrusted(name)));
    for (const [token = '', name = ''] of tokens(config))
      if (known.has(name)) allowed.set(token, known.get(name) as JavaType);
    const given = target ?? config[`spring.json.${side}.default.type`];
    const fallback =
      typeof given === 'string' ? (known.get(given) ?? findJavaType(given)) : (given as JavaType | undefined);
    return {
      deserialize(_, bytes, headers) {
        const heeds = usesHeaders ?? config['spring.json.use.type.headers'];
        const asked = heeds ? headers.lastHeader(TYPE_HEADERS[side][0]) : null;
        const type = (asked ? allowed.get(String(asked.value)) : undefined) ?? fallback;
        if (config['spring.json.remove.type.headers']) for (const name of TYPE_HEADERS[side]) headers.remove(name);
        const data = parseJson(bytes.toString());
        return type === undefined ? data : bind(data, type);
      },
    };
  });

const errorHandling = (delegate?: unknown): Codec =>
  new Codec((config, side, context) => {
    const key = `spring.deserializer.${side}.delegate.class`;
    const inner = codecFor('deserialize', delegate ?? config[key], key, config, side, context);
    const outer: Deserializer = { deserialize: (...args) => inner.deserialize(...args) };
    forgiving.add(outer);
    return outer;
  });

const BY_NAME: Record<string, Codec> = {
  ...Object.fromEntries(
    Object.entries(PLAIN).flatMap(([name, how]) =>
      ['Serializer', 'Deserializer'].map((end) => [name + end, plain(name, how)]),
    ),
  ),
  JsonSerializer: jsonWriter(),
  JacksonJsonSerializer: jsonWriter(),
  JsonDeserializer: jsonReader(),
  JacksonJsonDeserializer: jsonReader(),
  ErrorHandlingDeserializer: errorHandling(),
};

/** @param key The setting that names it. */
export function builtInCodec(name: string, key: string): Codec {
  const names = Object.keys(BY_NAME).filter((each) => each.endsWith('Deserializer') === key.includes('deserializer'));
  const simple = name.slice(name.lastIndexOf('.') + 1);
  if (names.includes(simple)) return BY_NAME[simple] as Codec;
  const fix = suggest(simple, names, 'Write it as a bean, and give that to the factory as an argument.');
  throw new Problem('SI2003', `${key} names ${name}, which is not built in`, fix);
}

/** @param given A bean, a class, or the name of one. */
export function codecFor<M extends 'serialize' | 'deserialize'>(
  method: M,
  given: unknown,
  key: string,
  config: Given,
  side: Side,
  context: BuildContext,
): Pick<Serializer & Deserializer, M> {
  const ending = method === 'serialize' ? 'Serializer' : 'Deserializer';
  if (given === undefined) {
    const fix = `Add <entry key="${key}" value="org.apache.kafka.common.serialization.String${ending}"/> to its map.`;
    throw new Problem('SI2005', `this factory has no ${key}`, fix);
  }
  let found = given;
  if (typeof given === 'string' || given instanceof JavaType) {
    const name = given instanceof JavaType ? given.name : given;
    const Own = context.userTypes().find((type) => type.name === name)?.exported;
    found = Own === undefined ? builtInCodec(name, key) : typeof Own === 'function' ? Reflect.construct(Own, []) : Own;
  }
  const made = found instanceof Codec ? found.make(config, side, context) : found;
  if (hasMethod(made, method)) return made as Serializer & Deserializer;
  throw new Problem('SI2012', `the ${key}, ${describe(made)}, has no ${method} method`, `Name a ${ending}.`);
}

export function codecBean(method: 'serialize' | 'deserialize', summary: string): Attribute<unknown> {
  const own = beanWith(method, summary);
  return { ...own, accept: (value, ...rest) => (value instanceof Codec ? value : own.accept?.(value, ...rest)) };
}

function classOf(name: string, codec: Codec): Builtin {
  if (name.endsWith('JsonSerializer')) {
    return builtin(name, {
      summary: 'Writes JSON, and names its Java type in the record’s headers.',
      properties: { addTypeInfo: flag(undefined, 'Whether to name the type.') },
      create: ({ addTypeInfo }) => jsonWriter(addTypeInfo),
    });
  }
  if (name.endsWith('JsonDeserializer')) {
    const useTypeHeaders = flag(undefined, 'Whether the record may name another trusted class.');
    return builtin(name, {
      summary: 'Reads JSON.',
      arguments: { targetType: dataType('The class to bind it to; by default it is plain data.'), useTypeHeaders },
      properties: { useTypeHeaders },
      create: (values) => jsonReader(values.targetType, values.useTypeHeaders),
    });
  }
  if (name !== 'ErrorHandlingDeserializer') {
    return builtin(name, { summary: 'Has the bytes that Kafka’s class of this name has.', create: () => codec });
  }
  return builtin(name, {
    summary: 'Lets a consumer go on past a record that it cannot read.',
    arguments: { delegate: codecBean('deserialize', 'What reads the record.') },
    create: ({ delegate }) => errorHandling(delegate),
  });
}

export const serializerClasses = Object.entries(BY_NAME).map(([name, codec]) => classOf(name, codec));

/** For `T(…)`, and for `value-type="java.lang.Class"`. */
export const serializerTypes = Object.keys(BY_NAME).map((name) => {
  const home = /Json|Error/.test(name)
    ? 'springframework.kafka.support.serializer'
    : 'apache.kafka.common.serialization';
  return new JavaType(`org.${home}.${name}`, { is: () => false });
});
