// What namespaces may use of XML. Only `loadXmlParser` loads libxml2.
import type * as parser from './parser.js';

export { Document, documentOf, Element, isText, Node, Parent } from './dom.js';
export { isUnmarshaller, type Marshaller, marshaller, type Unmarshaller, unmarshaller } from './marshaller.js';
export { NODE } from './names.js';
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
