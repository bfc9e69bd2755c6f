// What stands in for Jackson: the default mapper, its failures, and the mapper beans of the user's.
import type { Attribute } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { beanOf } from '../../../config/kinds.js';
import { bind } from '../../../container/build/binding.js';
import { hasMethod } from '../../../container/build/methods.js';
import { describe, type JavaType } from '../../../expression/index.js';
import { IllegalArgumentException, RuntimeException } from '../../../messaging/exceptions.js';
import { parseJson, stringifyJson } from '../../../messaging/json.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import { textIn } from './content.js';
import { tree } from './json-tree.js';

class JacksonException extends RuntimeException {
  static override readonly javaName: string = 'tools.jackson.core.JacksonException';
}

class StreamReadException extends JacksonException {
  static override readonly javaName: string = 'tools.jackson.core.exc.StreamReadException';
}

class MismatchedInputException extends JacksonException {
  static override readonly javaName: string = 'tools.jackson.databind.exc.MismatchedInputException';
}

export const jacksonExceptions = [JacksonException, StreamReadException, MismatchedInputException];

/** Parses the JSON in text, bytes, a file or a stream, and binds it if there is a type. */
export function readJson(payload: unknown, type?: JavaType): MaybePromise<unknown> {
  const text = textIn(payload);
  if (text === undefined) throw new IllegalArgumentException(`${describe(payload)} does not hold JSON text`);
  return after(text, (json) => {
    if (json.trim() === '') throw new MismatchedInputException('there is no JSON to read');
    let data;
    try {
      data = parseJson(json);
    } catch (error) {
      throw new StreamReadException(`bad JSON: ${(error as Error).message}`);
    }
    try {
      return type === undefined ? data : bind(data, type);
    } catch (error) {
      throw error instanceof IllegalArgumentException ? new MismatchedInputException(error.message) : error;
    }
  });
}

export interface JsonMapper {
  toJson(value: unknown): MaybePromise<string>;
  /** @param type The user's class itself, where there is one. */
  fromJson(json: unknown, type?: unknown): MaybePromise<unknown>;
}

/** The user's mapper; undefined for a built-in one, which does what no mapper does. */
export function objectMapper(summary: string, ...methods: (keyof JsonMapper)[]): Attribute<JsonMapper | undefined> {
  const fits = (bean: unknown): bean is JsonMapper =>
    bean === JACKSON || methods.every((name) => hasMethod(bean, name));
  const base = beanOf(`a bean with ${methods.join(' and ')}`, fits, summary);
  const own = (mapper: JsonMapper | undefined): JsonMapper | undefined =>
    (mapper as unknown) === JACKSON ? undefined : mapper;
  return {
    ...base,
    resolve: (...given) => after(base.resolve(...given), own),
    accept: (...given) => after(base.accept?.(...given), own),
  };
}

const JACKSON = Object.freeze({
  toJson: stringifyJson,
  fromJson: readJson,
  writeValueAsString: stringifyJson,
  writeValueAsBytes: (value: unknown) => Buffer.from(stringifyJson(value)),
  readValue: readJson,
  readTree: (json: unknown) => after(readJson(json), tree),
});

export const mapperClasses = [
  ...['ObjectMapper', 'JsonMapper'].map((name) =>
    builtin(name, {
      summary: 'Reads and writes JSON, with readValue, readTree, writeValueAsString and writeValueAsBytes.',
      create: () => JACKSON,
    }),
  ),
  ...['JacksonJsonObjectMapper', 'Jackson2JsonObjectMapper'].map((name) =>
    builtin(name, {
      summary: 'The default object-mapper of the JSON and map transformers.',
      arguments: {
        mapper: beanOf('a built-in ObjectMapper', (bean): bean is object => bean === JACKSON, 'What it wraps.'),
      },
      create: () => JACKSON,
    }),
  ),
];
