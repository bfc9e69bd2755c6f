// Bodies that are XML, as documents or through a marshaller. The parser loads with the first of them.
import { builtin, type Builtin } from '../../config/builtin.js';
import { listOf } from '../../config/kinds.js';
import { bind } from '../../container/build/binding.js';
import { UTF_8 } from '../../messaging/charset.js';
import {
  type Document,
  DOMSource,
  isUnmarshaller,
  isXml,
  loadXmlParser,
  marshaller,
  type Node,
  type OutputOptions,
  serializeXml,
  unmarshaller,
} from '../xml/index.js';
import { converterBean, mediaType } from './converter-beans.js';
import { concreteType, type Converter, type Encoded, reads, writes } from './converters.js';
import { MediaType } from './media-type.js';

const [TEXT_XML, APPLICATION_XML, ANY_XML] = MediaType.parseList('text/xml, application/xml, application/*+xml') as [
  MediaType,
  MediaType,
  MediaType,
];
const FOR_SOURCES = [TEXT_XML, APPLICATION_XML, ANY_XML];

async function parsed(body: Buffer, contentType: MediaType): Promise<Document> {
  return (await loadXmlParser()).parseXml(body, contentType.charset?.name);
}

/** Written afresh, so that no declaration names an encoding other than the one in use. */
async function written(
  xml: unknown,
  contentType: MediaType,
  output: OutputOptions = { declaration: false },
): Promise<Encoded> {
  const node: Node = (await loadXmlParser()).toNode(xml);
  const charset = contentType.charset ?? UTF_8;
  return { contentType, body: charset.encode(serializeXml(node, { ...output, encoding: charset.name })) };
}

export const sourceConverter: Converter = converterBean({
  mediaTypes: FOR_SOURCES,
  canRead: (type, given) => /^(org\.w3c\.dom|javax\.xml\.transform)\./.test(type.name) && reads(FOR_SOURCES, given),
  async read(body, type, contentType) {
    const document = await parsed(body, contentType);
    return type.is(document) ? document : new DOMSource(document);
  },
  canWrite: (value, wanted) => isXml(value) && writes(FOR_SOURCES, wanted),
  write: (value, wanted, declared) => written(value, declared ?? concreteType(FOR_SOURCES, wanted)),
} satisfies Converter);

const marshallers = {
  marshaller: marshaller('Writes payloads, and reads them too unless there is an unmarshaller.'),
  unmarshaller: unmarshaller('Reads payloads.'),
};

export const xmlConverterClasses: readonly Builtin[] = [
  builtin('SourceHttpMessageConverter', { summary: 'Reads and writes XML documents.', create: () => sourceConverter }),
  builtin('MarshallingHttpMessageConverter', {
    summary: 'Reads and writes XML through a marshaller.',
    arguments: marshallers,
    properties: {
      ...marshallers,
      supportedMediaTypes: listOf(mediaType('The media types that it reads and writes; the first is its default.')),
    },
    create({ marshaller: writer, unmarshaller: given = writer, supportedMediaTypes }) {
      const mediaTypes = supportedMediaTypes ?? [APPLICATION_XML, TEXT_XML, ANY_XML];
      const reader = isUnmarshaller(given) ? given : undefined;
      // Text and bytes are XML already, and are left to their own converters.
      const isRaw = (is: (value: unknown) => boolean): boolean => !is({}) && (is('') || is(Buffer.alloc(0)));
      return converterBean({
        mediaTypes,
        canRead: (type, found) => reader !== undefined && !isRaw((value) => type.is(value)) && reads(mediaTypes, found),
        read: async (body, type, contentType) => bind(await reader?.unmarshal(await parsed(body, contentType)), type),
        canWrite: (value, wanted) =>
          writer !== undefined &&
          typeof value !== 'string' &&
          !(value instanceof Uint8Array) &&
          writes(mediaTypes, wanted),
        write: async (value, wanted, declared) =>
          written(await writer?.marshal(value), declared ?? concreteType(mediaTypes, wanted), writer?.output),
      } satisfies Converter);
    },
  }),
];
