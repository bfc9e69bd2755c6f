// JSON bodies, with the headers that tell a Java reader which class to make.
import { randomUUID } from 'node:crypto';
import { type Attribute, noEffect, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, beanOf, flag, instanceOf, javaType, list, splitList } from '../../config/kinds.js';
import { bind, listType } from '../../container/build/binding.js';
import { hasMethod } from '../../container/build/methods.js';
import { describe, findJavaType, isMap, JavaType, toText } from '../../expression/index.js';
import { UTF_8 } from '../../messaging/charset.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { Message, message } from '../../messaging/message.js';
import { jsonTypes } from '../../protocols/json-types.js';
import { withoutSteering } from '../../protocols/serialized.js';
import { AmqpMessage, BYTES, type MessageProperties } from './amqp-message.js';
import { charsetOf, commonProperties, Converter } from './converters.js';
import { MessageConversionException } from './errors.js';
import type { Table } from './field-table.js';

const WHOLE_MESSAGE = 'org.springframework.messaging.support.GenericMessage';

/** Which class a `__TypeId__` stands for. */
class TypeMapper {
  constructor(
    readonly trusted: readonly string[] | undefined,
    /** The names of classes, by id. */
    readonly classes: ReadonlyMap<string, string> = new Map(),
    readonly defaultType?: JavaType,
  ) {}
}

const mapperBean = (summary: string): Attribute<TypeMapper | undefined> =>
  beanOf('a built-in class or type mapper', instanceOf(TypeMapper), summary);

const properties = {
  ...commonProperties,
  classMapper: mapperBean('Says which class each type id stands for.'),
  javaTypeMapper: mapperBean('The same as classMapper.'),
  assumeSupportedContentType: flag(true, 'Reads a message with no content type as JSON.'),
  typePrecedence: noEffect('Handlers declare no types at run time, so the headers always decide.'),
};

function jsonConverter(
  values: Values<typeof properties>,
  trusted: string[] | undefined,
  context: BuildContext,
): Converter {
  const { defaultCharset = UTF_8 } = values;
  const mapper = values.classMapper ?? values.javaTypeMapper ?? new TypeMapper(trusted);
  const types = context.service(jsonTypes);
  const known = new Map(context.userTypes().map((type) => [type.name, type]));
  const ids = new Map([...mapper.classes].map(([id, name]) => [name, id]));
  // A class that the configuration does not name is never loaded: its object is read as plain data.
  const classOf = (id: unknown): JavaType | undefined => {
    if (typeof id !== 'string') return undefined;
    const mapped = mapper.classes.get(id);
    const type = known.get(mapped ?? id);
    const isTrusted = (name: string): boolean => name === '*' || name === id.slice(0, id.lastIndexOf('.'));
    if (type === undefined || mapped !== undefined || (mapper.trusted?.some(isTrusted) ?? true)) return type;
    throw new MessageConversionException(`the class ${id} is not in the trusted packages`);
  };
  const typeOf = ({ __TypeId__: id, __ContentTypeId__: itemId }: Table): JavaType | undefined => {
    if (id === undefined) return mapper.defaultType;
    if (id === 'java.util.Date' || id === '[B') return findJavaType(id === '[B' ? 'byte[]' : id);
    if (typeof id !== 'string' || !/^java\.util\..*(List|Set|Collection)/.test(id)) return classOf(id);
    const item = classOf(itemId);
    return item && listType(item);
  };
  const noteTypes = (payload: unknown, { headers }: MessageProperties): void => {
    const found = types.headersFor(payload);
    const isCollection = isMap(payload) || Array.isArray(payload) || payload instanceof Set;
    const idOf = (type: unknown): string => ids.get((type as JavaType).name) ?? (type as JavaType).name;
    headers.__TypeId__ = payload instanceof Message ? WHOLE_MESSAGE : idOf(found.json__TypeId__);
    // As in Java, where a collection does not know the type of its items at run time.
    if (isCollection) headers.__ContentTypeId__ = 'java.lang.Object';
    if (isMap(payload)) headers.__KeyTypeId__ = 'java.lang.Object';
  };
  return new Converter(
    (payload, target) => {
      target.contentType = 'application/json';
      target.contentEncoding = defaultCharset.name;
      if (values.createMessageIds) target.messageId ??= randomUUID();
      noteTypes(payload, target);
      return new AmqpMessage(defaultCharset.encode(stringifyJson(payload)), target);
    },
    ({ body, messageProperties: { contentType, contentEncoding, headers } }) => {
      if (!/[/+-]json\s*(;|$)/i.test(contentType) && !(values.assumeSupportedContentType && contentType === BYTES)) {
        context.runtime.log.warn(
          { contentType },
          `${context.definition.label} left a body as bytes, since it is not JSON`,
        );
        return Buffer.from(body);
      }
      const encoding = contentEncoding ?? /charset="?([\w.:-]+)/i.exec(contentType)?.[1];
      const data = parseJson(charsetOf(encoding, defaultCharset).decode(body));
      if (headers.__TypeId__ === WHOLE_MESSAGE) {
        const whole = data as { payload: unknown; headers: Table };
        return withoutSteering(message(whole.payload, whole.headers), context.runtime);
      }
      const type = typeOf(headers);
      return data === null ? Buffer.from(body) : type === undefined ? data : bind(data, type);
    },
  );
}

function packagesIn(given: unknown): string[] | undefined {
  if (given === undefined || hasMethod(given, 'readTree')) return undefined;
  if (typeof given === 'string' || Array.isArray(given)) return splitList(String(given));
  const fix = 'Give the trusted packages or a built-in ObjectMapper, or write a converter of your own.';
  throw new Problem('SI2012', `this converter cannot use ${describe(given)}`, fix);
}

export const jsonClasses = [
  ...['JacksonJsonMessageConverter', 'Jackson2JsonMessageConverter', 'JsonMessageConverter'].map((name) =>
    builtin(name, {
      summary: 'Writes and reads JSON. An object whose class the configuration does not name is read as plain data.',
      arguments: {
        jsonMapper: anyValue('A built-in ObjectMapper, or the trusted packages.'),
        trustedPackages: list('The packages whose classes a header may ask for; by default all.'),
      },
      properties,
      create: (values, context) =>
        jsonConverter(values, packagesIn(values.jsonMapper) ?? values.trustedPackages, context),
    }),
  ),
  ...['DefaultClassMapper', 'DefaultJacksonJavaTypeMapper', 'DefaultJackson2JavaTypeMapper'].map((name) =>
    builtin(name, {
      summary: 'Says which class the __TypeId__ header of a JSON message stands for.',
      properties: {
        trustedPackages: list('The packages whose classes a header may ask for by name; by default none.'),
        idClassMapping: anyValue('A map from ids to class names.'),
        defaultType: javaType('The class of a message with no such header.'),
        typePrecedence: properties.typePrecedence,
      },
      create({ trustedPackages = [], idClassMapping = {}, defaultType }) {
        const pairs = idClassMapping instanceof Map ? [...idClassMapping] : Object.entries(idClassMapping as Table);
        const nameOf = (type: unknown): string => (type instanceof JavaType ? type.name : toText(type).trim());
        return new TypeMapper(
          trustedPackages,
          new Map(pairs.map(([id, type]) => [toText(id), nameOf(type)])),
          defaultType,
        );
      },
    }),
  ),
];
