// The converters that a context names: Spring's classes, and the user's own.
import type { Attribute } from '../../config/attribute.js';
import { noEffect } from '../../config/attribute.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { badValue, beanOf, charset, listOf, scalar } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { describe } from '../../expression/index.js';
import { adopt, after } from '../../messaging/pending.js';
import {
  bytesConverter,
  concreteType,
  type Converter,
  formConverter,
  jsonConverter,
  reads,
  textConverter,
  writes,
} from './converters.js';
import { ALL, APPLICATION_OCTET_STREAM, MediaType } from './media-type.js';

export function mediaType(summary: string): Attribute<MediaType | undefined> {
  return scalar('media type', summary, (text) => {
    try {
      return MediaType.parse(text);
    } catch {
      throw badValue(text, 'a media type', 'Write it like application/json or text/plain;charset=UTF-8.');
    }
  });
}

const builtIn = new WeakSet<object>();

/** Marks a converter as one of si-run's, which needs no adapting when a context names it. */
export function converterBean<T extends Converter>(converter: T): T {
  builtIn.add(converter);
  return converter;
}

/** The user's has `read(body, contentType, type)`, `write(value, contentType)` or both; the rest is optional. */
function asConverter(bean: object): Converter {
  if (builtIn.has(bean)) return bean as Converter;
  const { supportedMediaTypes = [ALL] } = bean as { supportedMediaTypes?: unknown };
  const mediaTypes = [supportedMediaTypes].flat().map((each) => MediaType.from(each));
  const call = (name: string, ...args: unknown[]): unknown => (hasMethod(bean, name) ? bean[name]?.(...args) : true);
  return {
    mediaTypes,
    canRead: (type, given) => hasMethod(bean, 'read') && reads(mediaTypes, given) && !!call('canRead', type, given),
    read: (body, type, given) => adopt(call('read', body, given, type)),
    canWrite: (value, wanted) =>
      hasMethod(bean, 'write') && writes(mediaTypes, wanted) && !!call('canWrite', value, wanted),
    write(value, wanted, declared) {
      const chosen = declared ?? concreteType(mediaTypes, wanted);
      const contentType = chosen.isConcrete() ? chosen : APPLICATION_OCTET_STREAM;
      return after(adopt(call('write', value, contentType)), (body) => {
        if (body instanceof Uint8Array) return { contentType, body };
        if (typeof body === 'string') return { contentType, body: contentType.charset?.encode(body) ?? body };
        throw new TypeError(`a converter wrote ${describe(body)}, not bytes or text`);
      });
    },
  };
}

const isConverter = (value: unknown): value is object => hasMethod(value, 'read') || hasMethod(value, 'write');

/** Names a list of converters, or a single one. Pass its value to `asConverters`. */
export function convertersBean(summary: string): Attribute<object | undefined> {
  const is = (value: unknown): value is object => [value].flat().every(isConverter);
  return beanOf('a list of message converters', is, summary);
}

export function asConverters(bean: object): Converter[] {
  return ([bean].flat() as object[]).map(asConverter);
}

const supportedMediaTypes = listOf(mediaType('The media types that it reads and writes; the first is its default.'));
const defaultCharset = charset('The charset of a body whose Content-Type names none.');

export const converterClasses: readonly Builtin[] = [
  builtin('ByteArrayHttpMessageConverter', {
    summary: 'Reads and writes bytes.',
    properties: { supportedMediaTypes },
    create: (values) => converterBean(bytesConverter(values.supportedMediaTypes)),
  }),
  builtin('StringHttpMessageConverter', {
    summary: 'Reads and writes text.',
    arguments: { defaultCharset },
    properties: {
      defaultCharset,
      supportedMediaTypes,
      writeAcceptCharset: noEffect('It lists the charsets of a JVM in a header.'),
    },
    create: (values) => converterBean(textConverter(values.defaultCharset, values.supportedMediaTypes)),
  }),
  ...[
    'JacksonJsonHttpMessageConverter',
    'MappingJackson2HttpMessageConverter',
    'MappingJacksonHttpMessageConverter',
  ].map((name) =>
    builtin(name, {
      summary: 'Reads and writes JSON.',
      properties: { supportedMediaTypes },
      create: (values) => converterBean(jsonConverter(values.supportedMediaTypes)),
    }),
  ),
  builtin('FormHttpMessageConverter', {
    summary: 'Reads and writes forms, as multi-value maps.',
    properties: { charset: defaultCharset },
    create: (values) => converterBean(formConverter(values.charset)),
  }),
];
