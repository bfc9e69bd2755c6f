// From a payload to the bytes of a request, and its content type.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { hasMethod } from '../../../container/build/methods.js';
import { describe, File, isPlainObject, type JavaType } from '../../../expression/index.js';
import { type Charset, UTF_8 } from '../../../messaging/charset.js';
import { IllegalArgumentException, IllegalStateException, IOException } from '../../../messaging/exceptions.js';
import { after, mapInTurn, type MaybePromise } from '../../../messaging/pending.js';
import { isXml } from '../../xml/index.js';
import { BYTES, type Converter, STRING, textConverter } from '../converters.js';
import { HttpEntity } from '../entity.js';
import { formatForm } from '../form.js';
import { HttpHeaders } from '../headers.js';
import {
  APPLICATION_FORM_URLENCODED,
  APPLICATION_JSON,
  APPLICATION_OCTET_STREAM,
  MediaType,
  MULTIPART_FORM_DATA,
  TEXT_PLAIN,
  unquote,
} from '../media-type.js';
import { MultipartFile } from '../server/multipart-file.js';
import { encodeItems, isAsyncIterable } from '../streams.js';
import { RestClientException } from './errors.js';
import { lengthOf, multipartBody, newBoundary, type Part } from './multipart.js';
import type { Body, Streamed } from './request-factory.js';

export interface Content {
  readonly contentType: MediaType | undefined;
  readonly body: Body;
}

type Fields = ReadonlyMap<string, readonly unknown[]>;

const TEXT_XML = new MediaType('text', 'xml');
const UTF_8_TEXT = textConverter(UTF_8);
const BY_EXTENSION = new Map(
  `txt=text/plain csv=text/csv htm=text/html html=text/html xml=application/xml json=application/json pdf=application/pdf
  zip=application/zip png=image/png gif=image/gif jpg=image/jpeg jpeg=image/jpeg svg=image/svg+xml`
    .split(/\s+/)
    .map((pair) => pair.split('=') as [string, string]),
);

/** A map's entries, each with a list of values. Undefined for anything but a map whose keys are all text. */
function fieldsOf(payload: unknown): Fields | undefined {
  const entries = payload instanceof Map ? [...payload] : isPlainObject(payload) ? Object.entries(payload) : undefined;
  if (entries === undefined || entries.some(([name]) => typeof name !== 'string')) return undefined;
  const listed = (value: unknown): unknown[] => (Array.isArray(value) || value instanceof Set ? [...value] : [value]);
  return new Map(entries.map(([name, value]) => [name as string, listed(value)]));
}

/** The content type of a payload whose message names none. Undefined leaves it to the converter. */
export function impliedType(payload: unknown, charset: Charset): MediaType | undefined {
  if (typeof payload === 'string') return TEXT_PLAIN.withCharset(charset.name);
  if (payload instanceof Uint8Array) return APPLICATION_OCTET_STREAM;
  const values = isAsyncIterable(payload) ? undefined : fieldsOf(payload)?.values();
  if (values === undefined) return undefined;
  const isText = [...values].flat().every((value) => value == null || typeof value === 'string');
  return isText ? APPLICATION_FORM_URLENCODED : MULTIPART_FORM_DATA;
}

/** @param itemType What the items are, if the value is a stream. Otherwise the first item tells. */
export function writeContent(
  value: unknown,
  type: MediaType | undefined,
  converters: readonly Converter[],
  itemType?: JavaType,
): MaybePromise<Content> {
  if (typeof value === 'object' && !(value instanceof Uint8Array)) {
    if (value instanceof File) return writeFile(value, type);
    if (value instanceof MultipartFile) return writeUpload(value, type);
    if (isAsyncIterable(value)) return writeStream(value, type, itemType);
    const isForm = type?.equalsTypeAndSubtype(APPLICATION_FORM_URLENCODED);
    const fields = isForm || type?.type === 'multipart' ? fieldsOf(value) : undefined;
    if (fields !== undefined && isForm) return { contentType: type, body: formatForm(fields, type?.charset) };
    if (fields !== undefined) return writeMultipart(fields, type as MediaType, converters);
    if (isXml(value)) return UTF_8_TEXT.write(String(value), undefined, type ?? TEXT_XML);
  }
  for (const converter of converters) if (converter.canWrite(value, type)) return converter.write(value, type, type);
  throw new RestClientException(`no converter writes ${describe(value)}${type ? ` as ${String(type)}` : ''}`);
}

/** The file is opened when the connection is ready for it. */
export async function fileBody(file: File): Promise<Streamed> {
  const found = await stat(file.path).catch(() => undefined);
  if (!found?.isFile()) throw new IOException(`there is no file ${file.path} to send`);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* createReadStream(file.path);
  }
  return { chunks: chunks(), length: found.size };
}

async function writeFile(file: File, type: MediaType | undefined): Promise<Content> {
  const known = BY_EXTENSION.get(file.name.replace(/.*\./s, '').toLowerCase());
  const contentType = type ?? (known === undefined ? APPLICATION_OCTET_STREAM : MediaType.parse(known));
  return { contentType, body: await fileBody(file) };
}

function writeUpload(upload: MultipartFile, type: MediaType | undefined): Content {
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* upload.getInputStream();
  }
  const contentType = type ?? MediaType.from(upload.contentType ?? APPLICATION_OCTET_STREAM);
  return { contentType, body: { chunks: chunks(), length: upload.size } };
}

const spent = new WeakSet<object>();

async function writeStream(source: AsyncIterable<unknown>, given?: MediaType, itemType?: JavaType): Promise<Content> {
  // A retry would send what is left of the stream, and the server would take that for all of it.
  if (spent.has(source)) throw new IllegalStateException('the payload is a stream that an earlier request has read');
  const onlyOnce = source instanceof Readable || hasMethod(source, 'next') || hasMethod(source, 'getReader');
  const iterator = source[Symbol.asyncIterator]();
  const pull = (): Promise<IteratorResult<unknown>> => (onlyOnce && spent.add(source), iterator.next());
  let first = given === undefined && itemType === undefined ? await pull() : undefined;
  const is = (type: JavaType): boolean => (itemType ? itemType.name === type.name : type.is(first?.value));
  let contentType = given;
  if (!is(BYTES) && !first?.done) contentType ??= is(STRING) ? TEXT_PLAIN.withCharset(UTF_8.name) : APPLICATION_JSON;
  const items: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => items,
    async next() {
      const result = first ?? (await pull());
      first = undefined;
      return result;
    },
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  return { contentType, body: { chunks: encodeItems(items, contentType) } };
}

async function writeMultipart(fields: Fields, type: MediaType, converters: readonly Converter[]): Promise<Content> {
  const boundary = type.getParameter('boundary') ?? newBoundary();
  const named = [...fields].flatMap(([name, values]) =>
    values.flatMap((value) => (value == null ? [] : { name, value })),
  );
  const parts = await mapInTurn(named, ({ name, value }) => writePart(name, value, converters));
  const contentType = new MediaType(type.type, type.subtype, { ...type.parameters, boundary });
  return { contentType, body: multipartBody(parts, unquote(boundary)) };
}

function writePart(name: string, given: unknown, converters: readonly Converter[]): MaybePromise<Part> {
  const own = given instanceof HttpEntity ? given.headers : new HttpHeaders();
  const value: unknown = given instanceof HttpEntity ? given.body : given;
  if (value === null) throw new IllegalArgumentException(`the part "${name}" has no body`);
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
  const file = value instanceof File ? value.name : value instanceof MultipartFile ? value.originalFilename : undefined;
  const filename = file === undefined ? '' : `; filename=${quoted(file)}`;
  const written = writeContent(value, own.getContentType() ?? undefined, [UTF_8_TEXT, ...converters]);
  return after(written, ({ contentType, body }) => {
    const headers = HttpHeaders.fromRaw(['Content-Disposition', `form-data; name=${quoted(name)}${filename}`]);
    headers.set('Content-Type', String(contentType ?? APPLICATION_OCTET_STREAM));
    for (const [header, values] of own) headers.set(header, values);
    const isSized = typeof value === 'string' || value instanceof Uint8Array || file !== undefined;
    if (isSized) headers.set('Content-Length', String(lengthOf(body)));
    return { headers: headers.toRaw(), body };
  });
}
