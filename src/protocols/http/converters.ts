// Bodies to payloads and back, as Spring's HttpMessageConverters choose and do it.
import { bind } from '../../container/build/binding.js';
import { findJavaType, type JavaType } from '../../expression/index.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { parseJson, stringifyJson } from '../../messaging/json.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { formatForm, parseForm } from './form.js';
import {
  ALL,
  APPLICATION_ANY_JSON,
  APPLICATION_FORM_URLENCODED,
  APPLICATION_JSON,
  APPLICATION_OCTET_STREAM,
  isJson,
  type MediaType,
  TEXT_PLAIN,
} from './media-type.js';
import { MultiValueMap } from './multi-value-map.js';

export interface Encoded {
  readonly contentType: MediaType;
  /** A string stands for its UTF-8 bytes. */
  readonly body: Uint8Array | string;
}

export interface Converter {
  readonly mediaTypes: readonly MediaType[];
  /** With no media type: whether it reads this type at all. */
  canRead(type: JavaType, contentType?: MediaType): boolean;
  /** Throws if the body is malformed. */
  read(body: Buffer, type: JavaType, contentType: MediaType): MaybePromise<unknown>;
  canWrite(value: unknown, wanted?: MediaType): boolean;
  /**
   * @param wanted The type that it was chosen for, which may be a range.
   * @param declared The Content-Type that the headers already have, which stays as it is.
   */
  write(value: unknown, wanted?: MediaType, declared?: MediaType): MaybePromise<Encoded>;
}

export const STRING = findJavaType('java.lang.String') as JavaType;
export const BYTES = findJavaType('byte[]') as JavaType;

const isBytes = (type: JavaType): boolean => type.name === BYTES.name;

export const reads = (types: readonly MediaType[], given?: MediaType): boolean =>
  given === undefined || types.some((type) => type.includes(given));

export const writes = (types: readonly MediaType[], wanted?: MediaType): boolean =>
  wanted === undefined || types.some((type) => type.isCompatibleWith(wanted));

/** The type that was asked for if it says anything, else the converter's own. */
export function concreteType(types: readonly MediaType[], wanted?: MediaType): MediaType {
  return wanted?.isConcrete() && !wanted.equals(APPLICATION_OCTET_STREAM) ? wanted : (types[0] as MediaType);
}

const encode = (text: string, charset: Charset): Encoded['body'] => (charset === UTF_8 ? text : charset.encode(text));

export function bytesConverter(mediaTypes: readonly MediaType[] = [APPLICATION_OCTET_STREAM, ALL]): Converter {
  return {
    mediaTypes,
    canRead: (type, given) => isBytes(type) && reads(mediaTypes, given),
    read: (body) => body,
    canWrite: (value, wanted) => value instanceof Uint8Array && writes(mediaTypes, wanted),
    write: (value, wanted, declared) => ({
      contentType: declared ?? concreteType(mediaTypes, wanted),
      body: value as Uint8Array,
    }),
  };
}

/** Spring's default for text. Having it here saves loading the conversion tables. */
export const LATIN_1: Charset = {
  name: 'ISO-8859-1',
  decode: (bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('latin1'),
  encode: (text) => Buffer.from(text, 'latin1'),
};

export function textConverter(fallback = LATIN_1, mediaTypes: readonly MediaType[] = [TEXT_PLAIN, ALL]): Converter {
  return {
    mediaTypes,
    canRead: (type, given) => type.name === STRING.name && reads(mediaTypes, given),
    read: (body, _type, given) => (given.charset ?? (isJson(given) ? UTF_8 : fallback)).decode(body),
    canWrite: (value, wanted) => typeof value === 'string' && writes(mediaTypes, wanted),
    write(value, wanted, declared) {
      const text = value as string;
      const contentType = declared ?? concreteType(mediaTypes, wanted);
      const charset = contentType.charset ?? (isJson(contentType) ? UTF_8 : undefined);
      if (charset !== undefined) return { contentType, body: encode(text, charset) };
      // Spring would write a question mark for each character that ISO-8859-1 lacks.
      if (fallback === LATIN_1 && /[\u0100-\uffff]/.test(text)) {
        return { contentType: contentType.withCharset(UTF_8.name), body: text };
      }
      return { contentType: declared ?? contentType.withCharset(fallback.name), body: encode(text, fallback) };
    },
  };
}

export function jsonConverter(mediaTypes: readonly MediaType[] = [APPLICATION_JSON, APPLICATION_ANY_JSON]): Converter {
  return {
    mediaTypes,
    canRead: (_type, given) => reads(mediaTypes, given),
    read: (body, type, given) => bind(parseJson((given.charset ?? UTF_8).decode(body)), type),
    canWrite: (_value, wanted) => writes(mediaTypes, wanted),
    write(value, wanted, declared) {
      const contentType = declared ?? concreteType(mediaTypes, wanted);
      return { contentType, body: encode(stringifyJson(value), contentType.charset ?? UTF_8) };
    },
  };
}

export const isMultiValueMap = (type: JavaType): boolean => type.exported === MultiValueMap;

export function formConverter(fallback = UTF_8): Converter {
  const mediaTypes = [APPLICATION_FORM_URLENCODED];
  return {
    mediaTypes,
    canRead: (type, given) => isMultiValueMap(type) && reads(mediaTypes, given),
    read(body, _type, given) {
      const charset = given.charset ?? fallback;
      return parseForm(charset.decode(body), null, charset);
    },
    canWrite: (value, wanted) => value instanceof MultiValueMap && writes(mediaTypes, wanted),
    write(value, wanted, declared) {
      const contentType = declared ?? concreteType(mediaTypes, wanted);
      return { contentType, body: formatForm(value as MultiValueMap, contentType.charset ?? fallback) };
    },
  };
}
