// Between payloads and the bodies of JMS messages.
import { type Attribute, withDefault } from '../../config/attribute.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, beanOf, charset, choice, text } from '../../config/kinds.js';
import { bind } from '../../container/build/binding.js';
import { hasMethod } from '../../container/build/methods.js';
import { isMap, JavaType, toText } from '../../expression/index.js';
import { findCharset } from '../../messaging/charset.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import { setOwn } from '../../messaging/message.js';
import { JsonTypes } from '../../protocols/json-types.js';
import { isUnmarshaller, marshaller, unmarshaller } from '../../protocols/xml/marshaller.js';
import { MessageConversionException } from './exceptions.js';
import { isPrimitive, JmsMessage } from './jms-message.js';
import type { Session } from './session.js';

/** Either may give a promise. */
export interface Converter {
  toMessage(value: unknown, session: Session): unknown;
  fromMessage(message: JmsMessage, session: Session): unknown;
}

export function converter(summary: string): Attribute<Converter | undefined> {
  const is = (bean: unknown): bean is Converter => hasMethod(bean, 'toMessage') || hasMethod(bean, 'fromMessage');
  return beanOf('a bean with toMessage and fromMessage methods', is, summary);
}

const entriesOf = (map: object): [unknown, unknown][] => (map instanceof Map ? [...map] : Object.entries(map));

export const SIMPLE: Converter = {
  toMessage(value, session) {
    if (value instanceof JmsMessage) return value.copy();
    if (typeof value === 'string') return session.createTextMessage(value);
    if (value instanceof Uint8Array) return session.createBytesMessage(value);
    const fits = ([name, each]: [unknown, unknown]): boolean =>
      typeof name === 'string' && (each == null || isPrimitive(each));
    return isMap(value) && entriesOf(value).every(fits)
      ? session.createMapMessage(value)
      : session.createObjectMessage(value);
  },
  fromMessage(message, session) {
    const { body } = message;
    if (body.kind === 'text' || body.kind === 'bytes') return body.value;
    if (body.kind !== 'map') return body.kind === 'empty' ? message : session.readObject(message);
    const map = {};
    for (const [name, value] of body.value) setOwn(map, name, value);
    return map;
  },
};

const targetType = withDefault('BYTES', choice(['BYTES', 'TEXT'], 'The kind of message that it writes.'));

function textOrBytes({ body }: JmsMessage): string | Buffer {
  if (body.kind === 'text' || body.kind === 'bytes') return body.value;
  throw new MessageConversionException(`a text or a bytes message is needed, but this body is ${body.kind}`);
}

const typeIdMappings = anyValue(
  'A map from the values of that property to classes, which the context must name elsewhere too.',
);

const json = ['JacksonJsonMessageConverter', 'MappingJackson2MessageConverter', 'MappingJacksonMessageConverter'].map(
  (name) =>
    builtin(name, {
      summary: 'Writes a payload as JSON in a JMS message, and reads it back.',
      properties: {
        targetType,
        encoding: withDefault('UTF-8', charset('The charset of a bytes message.')),
        encodingPropertyName: text('A property that carries the name of that charset.'),
        typeIdPropertyName: text(
          'A property that carries the class. With none that the context names, JSON is read as plain data.',
        ),
        typeIdMappings,
      },
      create(values, context): Converter {
        const { encoding, encodingPropertyName, typeIdPropertyName } = values;
        const given = values.typeIdMappings ?? {};
        if (!isMap(given)) throw new Problem('SI2012', 'typeIdMappings is not a map', 'Give it a <map>.');
        const classes = new Map(
          entriesOf(given).map(([id, type]) => [toText(id), type instanceof JavaType ? type.name : toText(type)]),
        );
        const ids = new Map(Array.from(classes, ([id, type]) => [type, id]));
        const types = new JsonTypes(context);
        const known = new Map(context.userTypes().map((type) => [type.name, type]));
        return {
          toMessage(value, session) {
            const text = stringifyJson(value);
            const isText = values.targetType === 'TEXT';
            const message = isText
              ? session.createTextMessage(text)
              : session.createBytesMessage(encoding.encode(text));
            const type = (types.headersFor(value).json__TypeId__ as JavaType).name;
            if (encodingPropertyName && !isText) message.setStringProperty(encodingPropertyName, encoding.name);
            if (typeIdPropertyName) message.setStringProperty(typeIdPropertyName, ids.get(type) ?? type);
            return message;
          },
          fromMessage(message) {
            const body = textOrBytes(message);
            const named = encodingPropertyName && message.getStringProperty(encodingPropertyName);
            const id = (typeIdPropertyName && message.getStringProperty(typeIdPropertyName)) ?? '';
            const type = known.get(classes.get(id) ?? id);
            try {
              const used = named ? findCharset(named) : encoding;
              if (used === undefined) throw new Error(`its charset "${named}" is unknown`);
              const data = parseJson(typeof body === 'string' ? body : used.decode(body));
              return type === undefined ? data : bind(data, type);
            } catch (error) {
              throw new MessageConversionException(
                `cannot read the message as JSON: ${(error as Error).message}`,
                error,
              );
            }
          },
        };
      },
    }),
);

const marshallers = {
  marshaller: marshaller('Writes the XML. It reads it too, if it can and there is no unmarshaller.'),
  unmarshaller: unmarshaller('Reads the XML.'),
};

const marshalling = builtin('MarshallingMessageConverter', {
  summary: 'Writes a payload as XML in a JMS message, and reads it back.',
  arguments: marshallers,
  properties: { ...marshallers, targetType },
  async create(values): Promise<Converter> {
    const { marshaller: writer, unmarshaller: reader = writer } = values;
    if (writer === undefined || !isUnmarshaller(reader)) {
      throw new Problem(
        'SI2005',
        'this converter needs a marshaller and an unmarshaller',
        'Give it both, or one bean that is both.',
      );
    }
    const { loadXmlParser, serializeXml } = await import('../../protocols/xml/index.js');
    const { toDocument, toNode } = await loadXmlParser();
    return {
      async toMessage(value, session) {
        const xml = await writer.marshal(value);
        const text = typeof xml === 'string' ? xml : serializeXml(toDocument(xml), writer.output);
        return values.targetType === 'TEXT'
          ? session.createTextMessage(text)
          : session.createBytesMessage(Buffer.from(text));
      },
      fromMessage: (message) => reader.unmarshal(toNode(textOrBytes(message))),
    };
  },
});

export const CONVERTER_CLASSES: readonly Builtin[] = [
  builtin('SimpleMessageConverter', {
    summary:
      'Makes text, bytes and flat maps into the JMS messages of those kinds, and anything else into an object message.',
    create: () => ({ ...SIMPLE }),
  }),
  ...json,
  marshalling,
];
