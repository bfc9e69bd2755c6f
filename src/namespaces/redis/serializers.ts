// How values become the bytes that Redis holds.
import { type Attribute, attribute, noEffect, required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, charset, flag, javaType, text } from '../../config/kinds.js';
import { bind, dataType } from '../../container/build/binding.js';
import { hasMethod } from '../../container/build/methods.js';
import { describe, type JavaType, toText } from '../../expression/index.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { RuntimeException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { readJavaValue, writeJavaValue } from '../../protocols/java-values.js';
import { codec, fromPeer } from '../../protocols/serialized.js';
import { TypedJson } from './typed-json.js';

export class SerializationException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.data.redis.serializer.SerializationException';
}

export interface Serializer {
  serialize(value: unknown): MaybePromise<Buffer>;
  deserialize(bytes: Buffer): MaybePromise<unknown>;
}

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const BYTES: Serializer = {
  serialize(value) {
    if (value instanceof Uint8Array) return asBuffer(value);
    throw new SerializationException(`with no serializer only bytes can be written, and this is ${describe(value)}`);
  },
  deserialize: (bytes) => bytes,
};

const textIn = (encoding: Charset): Serializer => ({
  serialize(value) {
    if (typeof value === 'string') return encoding.encode(value);
    throw new SerializationException(
      `a StringRedisSerializer writes only text, and this is ${describe(value)}; transform it, or name another serializer`,
    );
  },
  deserialize: (bytes) => encoding.decode(bytes),
});

export const TEXT = textIn(UTF_8);

export const anyAsText = (type?: JavaType, encoding = UTF_8): Serializer => ({
  serialize: (value) => encoding.encode(Array.isArray(value) ? value.map(toText).join(',') : toText(value)),
  deserialize: (bytes) => (type === undefined ? encoding.decode(bytes) : type.convert(encoding.decode(bytes))),
});

/** What Spring uses where none is named. Java's own bytes for simple values, and si-run's format for the rest. */
export function jdkSerializer(context: BuildContext, readsFiles = false): Serializer {
  const own = codec(context);
  return {
    serialize: (value) => writeJavaValue(value) ?? own.serialize(value),
    deserialize(bytes) {
      if (bytes.length === 0) return null;
      if (bytes[0] === 0xac || bytes.toString('latin1', 0, 7) === 'si-run/') {
        return readJavaValue(bytes) ?? fromPeer(own.deserialize(bytes), context.runtime, readsFiles);
      }
      throw new SerializationException(
        'these bytes are not a serialized value, which is what is expected by default; ' +
          'to read text, name a StringRedisSerializer as the serializer',
      );
    },
  };
}

function json(write: (value: unknown) => unknown, read: (data: unknown) => unknown): Serializer {
  return {
    serialize: (value) => Buffer.from(stringifyJson(write(value))),
    deserialize(bytes) {
      try {
        return bytes.length === 0 ? null : read(parseJson(bytes.toString()));
      } catch (error) {
        throw new SerializationException(`the JSON cannot be read: ${toError(error).message}`, error);
      }
    },
  };
}

function typedJson(context: BuildContext, property?: string): Serializer {
  const typed = new TypedJson(context.userTypes(), property);
  return json(
    (value) => typed.write(value),
    (data) => fromPeer(typed.read(data), context.runtime, false),
  );
}

const encoding = { charset: withDefault('UTF-8', charset('The charset.')) };
const JDK = 'Writes text, bytes, numbers and booleans as Java does, and any other value in si-run’s own format.';
const TYPED = 'Writes JSON with the names of classes in it. Only classes that the configuration names are read back.';
const ONLY_BYTES = 'Passes bytes as they are.';

export const serializerClasses = [
  builtin('StringRedisSerializer', {
    summary: 'Writes text.',
    arguments: encoding,
    create: (values) => textIn(values.charset),
  }),
  builtin('GenericToStringSerializer', {
    summary: 'Writes any value as text, and converts it back to one type.',
    arguments: { type: required(javaType('The type that is read.')), ...encoding },
    create: (values) => anyAsText(values.type, values.charset),
  }),
  builtin('JdkSerializationRedisSerializer', {
    summary: JDK,
    arguments: { classLoader: noEffect('There are no class loaders.') },
    properties: { readsFiles: flag(false, 'Lets a value hold a File, and so name any file of this machine.') },
    create: (values, context) => jdkSerializer(context, values.readsFiles),
  }),
  ...['JacksonJsonRedisSerializer', 'Jackson2JsonRedisSerializer'].map((name) =>
    builtin(name, {
      summary: 'Writes plain JSON, and reads it as one type.',
      arguments: { type: required(dataType('The class that is read; java.lang.Object gives plain data.')) },
      create: ({ type }) =>
        json(
          (value) => value,
          (data) => bind(data, type),
        ),
    }),
  ),
  ...['GenericJacksonJsonRedisSerializer', 'GenericJackson2JsonRedisSerializer'].map((name) =>
    builtin(name, {
      summary: TYPED,
      arguments: { typeHintPropertyName: text('The key that holds the name of the class; @class by default.') },
      create: (values, context) => typedJson(context, values.typeHintPropertyName),
    }),
  ),
  builtin('RedisSerializer', {
    summary: 'Makes serializers, by its factory methods.',
    factories: [
      builtin('string', { summary: 'Writes text, in UTF-8.', create: () => textIn(UTF_8) }),
      builtin('byteArray', { summary: ONLY_BYTES, create: () => ({ ...BYTES }) }),
      builtin('java', { summary: JDK, create: (_values, context) => jdkSerializer(context) }),
      builtin('json', { summary: TYPED, create: (_values, context) => typedJson(context) }),
    ],
    create() {
      const fix = 'Add factory-method="string", "json", "java" or "byteArray".';
      throw new Problem('SI3004', 'RedisSerializer is an interface', fix);
    },
  }),
];

/** A bean of the user's needs only the half that is used. */
function asSerializer(given: unknown): Serializer {
  if (!hasMethod(given, 'serialize') && !hasMethod(given, 'deserialize')) {
    const fix = 'Name a StringRedisSerializer, or a bean with serialize(value) and deserialize(bytes).';
    throw new Problem('SI2012', `this is ${describe(given)}, not a serializer`, fix);
  }
  const call = (name: string, value: unknown): unknown => {
    if (hasMethod(given, name)) return given[name]?.(value);
    throw new SerializationException(`the serializer has no ${name} method`);
  };
  return {
    serialize: (value) =>
      after(call('serialize', value), (bytes) => {
        if (bytes instanceof Uint8Array || typeof bytes === 'string') return Buffer.from(bytes as Uint8Array);
        throw new SerializationException(`the serializer gave ${describe(bytes)}, not bytes`);
      }),
    deserialize: (bytes) => call('deserialize', bytes),
  };
}

/** The name of a serializer. With `mayBeEmpty`, an empty name gives the bytes as they are. */
export function serializer(summary: string, { mayBeEmpty = false } = {}): Attribute<Serializer | undefined> {
  const named = bean(summary);
  return attribute('bean', mayBeEmpty ? `${summary} If empty, the payload is the bytes.` : summary, {
    verbatim: mayBeEmpty,
    parse: (name, needs) => (name.trim() === '' ? '' : (named.parse(name.trim(), needs) as string)),
    resolve: (name, context) => (name === '' ? BYTES : after(context.bean(name), asSerializer)),
    accept: asSerializer,
  });
}
