// What namespaces may use of XML. Only the two functions at the end load libxml2.
import type * as parser from './parser.js';
import type { Inputs } from '../../config/inputs.js';
import type { Schema, SchemaType } from './schema.js';

export { Document, documentOf, Element, isText, Node, Parent } from './dom.js';
export { isUnmarshaller, type Marshaller, marshaller, type Unmarshaller, unmarshaller } from './marshaller.js';
export { NODE } from './names.js';
export type { Schema, SchemaType } from './schema.js';
export { type OutputOptions, serializeXml } from './serialize.js';
export {
  DOMResult,
  DOMSource,
  isSource,
  isXml,
  SAXParseException,
  StringResult,
  StringSource,
  XML_TYPES,
} from './sources.js';

export type XmlParser = typeof parser;

/** Await this while an element is built; `parseXml`, `toNode` and `toDocument` are then synchronous. */
export function loadXmlParser(): Promise<XmlParser> {
  return import('./parser.js');
}

export async function openSchema(files: readonly string[], inputs: Inputs, type?: SchemaType): Promise<Schema> {
  return (await import('./schema.js')).loadSchema(files, inputs, type);
}
