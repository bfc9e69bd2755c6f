// From a payload to the bytes of a request, and its content type.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { describe, File, isPlainObject, type JavaType } from '../../../expression/index.js';
import { type Charset, UTF_8 } from '../../../messaging/charset.js';
import { IllegalArgumentException, IOException } from '../../../messaging/exceptions.js';
import { after, mapInTurn, type MaybePromise } from '../../../messaging/pending.js';
import { isXml } from '../../xml/index.js';
import { isStream } from '../../../messaging/streams.js';
import { type Converter, textConverter } from '../converters.js';
import { HttpEntity } from '../entity.js';
import { formatForm } from '../form.js';
import { HttpHeaders } from '../headers.js';
import {
  APPLICATION_FORM_URLENCODED,
  APPLICATION_OCTET_STREAM,
  MediaType,
  MULTIPART_FORM_DATA,
  TEXT_PLAIN,
} from '../media-type.js';
import { MultipartFile } from '../server/multipart-file.js';
import { sourceConverter } from '../xml-converters.js';
import { RestClientException } from './errors.js';
import { lengthOf, multipartBody, newBoundary, type Part } from './multipart.js';
import type { Body, Streamed } from './request-factory.js';
import { writeStream } from './request-stream.js';

export interface Content {
  readonly contentType: MediaType | undefined;
  readonly body: Body;
}

type Fields = ReadonlyMap<string, readonly unknown[]>;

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
  const values = isStream<unknown>(payload) ? undefined : fieldsOf(payload)?.values();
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
    if (isStream<unknown>(value)) return writeStream(value, type, itemType);
    const isForm = type?.equalsTypeAndSubtype(APPLICATION_FORM_URLENCODED);
    const fields = isForm || type?.type === 'multipart' ? fieldsOf(value) : undefined;
    if (fields !== undefined && isForm) return { contentType: type, body: formatForm(fields, type?.charset) };
    if (fields !== undefined) return writeMultipart(fields, type as MediaType, converters);
    if (isXml(value)) return sourceConverter.write(value, type, type);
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

async function writeMultipart(fields: Fields, type: MediaType, converters: readonly Converter[]): Promise<Content> {
  // A boundary in the header is an earlier request's, and whoever chose it could forge a part.
  const boundary = newBoundary();
  const named = [...fields].flatMap(([name, values]) =>
    values.flatMap((value) => (value == null ? [] : { name, value })),
  );
  const parts = await mapInTurn(named, ({ name, value }) => writePart(name, value, converters));
  const contentType = new MediaType(type.type, type.subtype, { ...type.parameters, boundary });
  return { contentType, body: multipartBody(parts, boundary) };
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
