import { withDefault } from '../../../config/attribute.js';
import { choice, expression, verbatim } from '../../../config/kinds.js';
import { dataType } from '../../../container/build/binding.js';
import type { JavaType } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { causeChain } from '../../../messaging/failures.js';
import { parseJson, stringifyJson } from '../../../messaging/json.js';
import type { Message } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise } from '../../../messaging/pending.js';
import { builtInTransformer } from './built-in-transformer.js';
import { textIn } from './content.js';
import { objectMapper, readJson } from './json-mapper.js';
import { tree } from './json-tree.js';
import { jsonTypes, NO_JSON_HEADERS } from '../../../protocols/json-types.js';

export const objectToJson = builtInTransformer('object-to-json-transformer', {
  summary: 'Writes the payload as JSON, and notes its type in the json__ headers.',
  attributes: {
    'content-type': verbatim('Replaces contentType; empty sets none. By default it is application/json, if absent.'),
    'result-type': withDefault(
      'STRING',
      choice(['STRING', 'BYTES', 'NODE'], 'Text, UTF-8 bytes, or plain maps and lists.'),
    ),
    'object-mapper': objectMapper('A bean whose toJson(payload) gives the text.', 'toJson'),
  },
  bean: {
    name: 'ObjectToJsonTransformer',
    arguments: { jsonObjectMapper: 'object-mapper', resultType: 'result-type' },
    properties: { contentType: 'content-type' },
  },
  transform({ 'content-type': written, 'result-type': form, 'object-mapper': mapper }, context) {
    const types = context.service(jsonTypes);
    const given = written?.trim();
    const write = (payload: unknown): MaybePromise<string> =>
      mapper ? mapper.toJson(payload) : stringifyJson(payload);
    const convert = (payload: unknown): MaybePromise<unknown> => {
      if (form === 'STRING') return write(payload);
      if (form === 'BYTES') return after(write(payload), (json) => Buffer.from(json));
      const rewritten = (): MaybePromise<unknown> => after(write(payload), parseJson);
      if (typeof payload === 'string' || payload instanceof Uint8Array)
        return attempt(() => readJson(payload), rewritten);
      return after(textIn(payload), (json) => (json === undefined ? rewritten() : readJson(json)));
    };
    return (message) =>
      after(convert(message.payload), (json) => {
        const present = Object.keys(message.shared).find((name) => name.toLowerCase() === 'contenttype');
        const headers = Object.entries(types.headersFor(message.payload)).filter(([, value]) => value !== undefined);
        if (given !== '' && (given !== undefined || present === undefined)) {
          if (present !== undefined) headers.push([present, null]);
          headers.push(['contentType', given ?? 'application/json']);
        }
        return message.withPayload(form === 'NODE' ? tree(json) : json).withHeaders(Object.fromEntries(headers));
      });
  },
});

export const jsonToObject = builtInTransformer('json-to-object-transformer', {
  summary: 'Reads the JSON in text, bytes, a file or a stream.',
  attributes: {
    type: dataType(
      'The class to make, or "Class[]" for a list, unless the json__ headers say. By default, plain data.',
    ),
    'value-type-expression': expression('Gives the type for each message, in place of the json__ headers.'),
    'object-mapper': objectMapper('A bean whose fromJson(payload, Class) gives the object.', 'fromJson'),
  },
  bean: {
    name: 'JsonToObjectTransformer',
    arguments: { targetClass: 'type', jsonObjectMapper: 'object-mapper' },
    properties: { valueTypeExpressionString: 'value-type-expression' },
  },
  transform({ type: configured, 'value-type-expression': typeOf, 'object-mapper': mapper }, context) {
    const types = context.service(jsonTypes);
    const asked = (message: Message): MaybePromise<JavaType | null | undefined> =>
      typeOf === undefined
        ? types.askedBy(message, configured)
        : attempt(() => after(typeOf(message), (value) => types.find(value)), passOverUnknownClass);
    return (message) =>
      after(asked(message), (chosen) => {
        const type = chosen === undefined ? configured : (chosen ?? undefined);
        const read = mapper ? mapper.fromJson(message.payload, type?.exported) : readJson(message.payload, type);
        return after(read, (result) => {
          if (result == null) throw new IllegalStateException('the JSON is null, which cannot be a payload');
          return chosen === undefined ? result : message.withPayload(result).withHeaders(NO_JSON_HEADERS);
        });
      });
  },
});

function passOverUnknownClass(error: unknown): undefined {
  if (causeChain(error).some(({ name }) => name === 'ClassNotFoundException')) return undefined;
  throw error;
}
