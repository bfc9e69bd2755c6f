// The one way in which message XML is parsed. libxml2 reads it, and its tree is copied and freed before this returns.
import { readFileSync, statSync } from 'node:fs';
import { ParseOption, XmlDocument, XmlParseError } from 'libxml2-wasm';
import { XmlDocStruct, xmlNodeGetContent, XmlNodeStruct, XmlNsStruct } from 'libxml2-wasm/lib/libxml2.mjs';
import { markedEncoding } from '../../config/decode.js';
import { describe, File } from '../../expression/index.js';
import { findCharset } from '../../messaging/charset.js';
import { MessagingException } from '../../messaging/exceptions.js';
import { decodeText } from '../text/decoder.js';
import { commentNode, Document, documentOf, Element, Node, type Parent, textNode } from './dom.js';
import { NODE } from './names.js';
import { DOMResult, DOMSource, SAXParseException, StringResult, StringSource } from './sources.js';

const LIMITS = { size: 64 * 1024 * 1024, nodes: 4_000_000, depth: 256, attributes: 1000, namespaces: 1000 };

// libxml2's own limits would refuse a text of 10 MB, such as a file in Base64. With no DTD, ours are enough.
const OPTIONS = ParseOption.XML_PARSE_NO_XXE | ParseOption.XML_PARSE_IGNORE_ENC | ParseOption.XML_PARSE_HUGE;

const tooLarge = (): Error => new SAXParseException(`the XML is larger than ${LIMITS.size / 2 ** 20} MB`);
const tooManyNodes = (): Error => new SAXParseException(`the XML has more than ${LIMITS.nodes} nodes`);

/**
 * @param encoding What the transport says of bytes. A byte-order mark wins over it, and it over the XML declaration.
 * @throws SAXParseException if it is malformed, has a DOCTYPE, or is past a limit.
 */
export function parseXml(input: string | Uint8Array, encoding?: string): Document {
  return withParsed(input, encoding, (parsed) => {
    const document = new Document();
    const pointer = (parsed as unknown as { _ptr: number })._ptr;
    document.xmlStandalone = XmlDocStruct.standalone(pointer) === 1;
    copyChildren(pointer, document, 0, 0, { nodes: 0, names: new Map(), namespaces: new Map() });
    return document;
  });
}

/** Lends libxml2's own tree to `use`, which must not keep it. */
export function withParsed<T>(
  input: string | Uint8Array,
  encoding: string | undefined,
  use: (parsed: XmlDocument) => T,
): T {
  const parsed = parseToKeep(input, encoding);
  try {
    return use(parsed);
  } finally {
    parsed.dispose();
  }
}

/** A payload as a node: text, bytes and files are parsed; sources and results give what they hold. */
export function toNode(payload: unknown): Node {
  if (payload instanceof Node) return payload;
  if (payload instanceof DOMSource || payload instanceof DOMResult) return payload.node;
  if (payload instanceof StringSource || payload instanceof StringResult) return parseXml(payload.toString());
  if (typeof payload === 'string' || payload instanceof Uint8Array) return parseXml(payload);
  if (!(payload instanceof File)) throw new MessagingException(`${describe(payload)} is not XML`);
  if (statSync(payload.path).size > LIMITS.size) throw tooLarge();
  return parseXml(readFileSync(payload.path));
}

export function toDocument(payload: unknown): Document {
  return documentOf(toNode(payload));
}

/** Gives libxml2's own tree, which the caller has to dispose of. */
export function parseToKeep(input: string | Uint8Array, encoding?: string, url?: string): XmlDocument {
  if (input.length > LIMITS.size) throw tooLarge();
  const text = typeof input === 'string' ? input.replace(/^\ufeff/, '') : decode(input, encoding);
  if (hasDoctype(text)) throw new SAXParseException('the XML has a DOCTYPE, which is not allowed');
  if (text.length > LIMITS.nodes) countTags(text);
  try {
    return XmlDocument.fromBuffer(Buffer.from(text), { encoding: 'utf-8', option: OPTIONS, ...(url && { url }) });
  } catch (error) {
    if (!(error instanceof XmlParseError)) throw error;
    // What follows the first error is mostly its echo.
    const { message = 'it is empty', line = 1, col = 1 } = error.details.find(({ level }) => level > 1) ?? {};
    throw new SAXParseException(`malformed XML at line ${line}, column ${col}: ${message.split('\n')[0]}`, line, col);
  }
}

function decode(input: Uint8Array, given: string | undefined): string {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  const declared = /^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']*)["']/.exec(bytes.toString('latin1', 0, 300))?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  const name = markedEncoding(bytes)?.encoding ?? given ?? declared?.replace(/^utf-?16$/i, 'UTF-8') ?? 'UTF-8';
  const charset = findCharset(name);
  if (charset === undefined) throw new SAXParseException(`the XML is in an unknown encoding, ${JSON.stringify(name)}`);
  try {
    return decodeText(bytes, charset, 'the XML');
  } catch (error) {
    throw new SAXParseException((error as Error).message.replace(/;.*/, '; declare its real encoding'));
  }
}

function hasDoctype(text: string): boolean {
  for (let at = text.indexOf('<'); at >= 0; at = text.indexOf('<', at)) {
    const end = text.startsWith('<?', at) ? '?>' : text.startsWith('<!--', at) ? '-->' : undefined;
    if (end === undefined) return text.startsWith('<!DOCTYPE', at);
    at = text.indexOf(end, at + (end === '?>' ? 2 : 4));
    if (at < 0) break;
  }
  return false;
}

/** WebAssembly memory never shrinks, so too many tags are refused before libxml2 builds a tree of them. */
function countTags(text: string): void {
  let count = 0;
  for (let at = text.indexOf('<'); at >= 0; at = text.indexOf('<', at + 1)) {
    if (text[at + 1] !== '/' && ++count > LIMITS.nodes) throw tooManyNodes();
  }
}

interface Copying {
  nodes: number;
  /** So that the nodes of one name share one string. */
  readonly names: Map<string, string>;
  readonly namespaces: Map<number, readonly [prefix: string, uri: string]>;
}

function nameOf(pointer: number, { names, namespaces }: Copying): [name: string, uri: string | null] {
  const at = XmlNodeStruct.namespace(pointer);
  if (at !== 0 && !namespaces.has(at)) namespaces.set(at, [XmlNsStruct.prefix(at), XmlNsStruct.href(at)]);
  const [prefix, uri = null] = namespaces.get(at) ?? [];
  const name = prefix ? `${prefix}:${XmlNodeStruct.name_(pointer)}` : XmlNodeStruct.name_(pointer);
  return [names.get(name) ?? (names.set(name, name), name), uri];
}

/** @param outer How many namespace declarations stand further out. Writing an element takes time for each. */
function copyChildren(from: number, to: Parent, depth: number, outer: number, copying: Copying): void {
  const declared = outer + ((to as Element).declared?.size ?? 0);
  if (declared > LIMITS.namespaces) {
    throw new SAXParseException(`the XML has more than ${LIMITS.namespaces} namespace declarations around one element`);
  }
  if (depth > LIMITS.depth) throw new SAXParseException(`the XML is nested more than ${LIMITS.depth} deep`);
  for (let at = XmlNodeStruct.children(from); at !== 0; at = XmlNodeStruct.next(at)) {
    if (++copying.nodes > LIMITS.nodes) throw tooManyNodes();
    const type = XmlNodeStruct.type(at);
    if (type === NODE.element) copyChildren(at, to.adopt(copyElement(at, copying)), depth + 1, declared, copying);
    else if (type === NODE.text) to.adopt(textNode(xmlNodeGetContent(at)));
    else if (type === NODE.comment) to.adopt(commentNode(xmlNodeGetContent(at)));
    else if (type === NODE.cdata) to.adopt(new Node(type, '#cdata-section', xmlNodeGetContent(at)));
    else if (type === NODE.instruction) to.adopt(new Node(type, XmlNodeStruct.name_(at), xmlNodeGetContent(at)));
    else throw new SAXParseException('the XML has a DTD or an entity, which is not allowed');
  }
}

function copyElement(from: number, copying: Copying): Element {
  const element = new Element(...nameOf(from, copying));
  let declared: Map<string, string> | undefined;
  for (let at = XmlNodeStruct.nsDef(from); at !== 0; at = XmlNsStruct.next(at)) {
    (declared ??= new Map()).set(XmlNsStruct.prefix(at), XmlNsStruct.href(at));
  }
  element.declared = declared;
  const attributes = [];
  for (let at = XmlNodeStruct.properties(from); at !== 0; at = XmlNodeStruct.next(at)) {
    const [name, uri] = nameOf(at, copying);
    attributes.push(new Node(NODE.attribute, name, xmlNodeGetContent(at), uri));
  }
  if (attributes.length > LIMITS.attributes) {
    throw new SAXParseException(`an element has more than ${LIMITS.attributes} attributes`);
  }
  copying.nodes += attributes.length;
  if (attributes.length > 0) element.setAttrs(attributes.slice());
  return element;
}
