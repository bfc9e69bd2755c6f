import { createRequire } from 'node:module';
import type * as FastXml from 'fast-xml-parser';
import { readXmlSource } from './decode.js';
import { Problem } from './diagnostics.js';
import type { ElementDefinition } from './element.js';
import type { Position, SourceFile } from './source.js';
import { checkWellFormed } from './well-formed.js';

export const SPRING = 'http://www.springframework.org/schema/';
export const BEANS = `${SPRING}beans`;
export const INTEGRATION = `${SPRING}integration`;

export interface XmlAttribute {
  /** Empty for an attribute with no prefix. */
  readonly namespace: string;
  readonly name: string;
  readonly value: string;
  readonly position: Position;
  readonly valuePosition: Position;
  /** An object that code gave, in place of text. */
  readonly ready?: { readonly value: unknown };
}

export interface XmlElement {
  readonly namespace: string;
  readonly name: string;
  /** As written, with its prefix. */
  readonly tag: string;
  readonly attributes: readonly XmlAttribute[];
  readonly children: readonly XmlElement[];
  /** Its own text and CDATA, joined. */
  readonly text: string;
  readonly position: Position;
  readonly parent: XmlElement | undefined;
  /** Set by code that writes an element: what it is checked against, which may offer more than the XML's does. */
  readonly declaration?: ElementDefinition;
}

export const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** A tag that is no XML name was written in code, as `@Filter` or `filter()`. */
const isInCode = ({ tag }: XmlElement): boolean => /[@("]/.test(tag);

/** An element as its writer knows it, for diagnostics. */
export const shown = (element: XmlElement): string => (isInCode(element) ? element.tag : `<${element.tag}>`);

/** The same for the name of one of its attributes. */
export const spelt = (element: XmlElement, name: string): string => (isInCode(element) ? camelCase(name) : name);

export function attributeOf(element: XmlElement, name: string): XmlAttribute | undefined {
  return element.attributes.find((attribute) => attribute.name === name && attribute.namespace === '');
}

export function isElement(element: XmlElement, namespace: string, name: string): boolean {
  return element.namespace === namespace && element.name === name;
}

// Its CommonJS build loads six times as fast as its ES module.
const { XMLParser } = createRequire(import.meta.url)('fast-xml-parser') as typeof FastXml;
const METADATA = XMLParser.getMetaDataSymbol() as symbol;
const DEEPEST = 200;

type ParsedNode = Record<string | symbol, unknown>;

// It gives the shape of the tree and where each element starts. Names and attributes are read from the source, which
// alone has their positions; renaming every tag keeps it from refusing one called "constructor".
const parser = new XMLParser({
  preserveOrder: true,
  captureMetaData: true,
  ignoreAttributes: true,
  ignoreDeclaration: true,
  ignorePiTags: true,
  processEntities: false,
  trimValues: false,
  parseTagValue: false,
  cdataPropName: '#cdata',
  transformTagName: (name) => (name.endsWith('/') ? 'element/' : 'element'),
  maxNestedTags: DEEPEST,
});

/** @throws Problem */
export async function readXml(path: string): Promise<XmlElement> {
  const file = readXmlSource(path);
  await checkWellFormed(file);
  // A lone quote in a processing instruction is legal, and would throw the parser off.
  const text = file.text.replace(/<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>/gs, (part) =>
    part.startsWith('<?') ? part.replace(/['"]/g, ' ') : part,
  );
  let nodes: ParsedNode[];
  try {
    nodes = parser.parse(text) as ParsedNode[];
  } catch (error) {
    if (!/nested/i.test((error as Error).message)) throw error;
    throw new Problem('SI1009', `elements are nested more than ${DEEPEST} deep`, 'Flatten them.', file.at(0));
  }
  const root = nodes.find((node) => 'element' in node) as ParsedNode;
  return toElement(root, file, undefined, new Map([['xml', 'http://www.w3.org/XML/1998/namespace']]));
}

const TAG = /<([^\s/>]+)/y;
const ATTRIBUTE = /(\s+)([^\s=/>]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;

function toElement(
  node: ParsedNode,
  file: SourceFile,
  parent: XmlElement | undefined,
  outerPrefixes: ReadonlyMap<string, string>,
): XmlElement {
  const { startIndex } = node[METADATA] as { startIndex: number };
  TAG.lastIndex = startIndex;
  const tag = TAG.exec(file.text)?.[1] as string;
  const written: Omit<XmlAttribute, 'namespace'>[] = [];
  let prefixes = outerPrefixes;
  ATTRIBUTE.lastIndex = TAG.lastIndex;
  for (let match = ATTRIBUTE.exec(file.text); match !== null; match = ATTRIBUTE.exec(file.text)) {
    const [, space = '', name = '', double, single = ''] = match;
    const raw = double ?? single;
    const value = decodeEntities(raw.replace(/[\t\n]/g, ' '));
    const valuePosition = file.at(ATTRIBUTE.lastIndex - raw.length - 1);
    if (/^xmlns(:|$)/.test(name)) prefixes = new Map(prefixes).set(name.slice('xmlns:'.length), value);
    else written.push({ name, value, position: file.at(match.index + space.length), valuePosition });
  }
  const qualify = (name: string, unprefixed: string): { namespace: string; name: string } => {
    const colon = name.indexOf(':');
    if (colon < 0) return { namespace: unprefixed, name };
    return { namespace: prefixes.get(name.slice(0, colon)) ?? '', name: name.slice(colon + 1) };
  };
  const contents = node.element as ParsedNode[];
  const children: XmlElement[] = [];
  const element: XmlElement = {
    ...qualify(tag, prefixes.get('') ?? ''),
    tag,
    attributes: written.map((attribute) => ({ ...attribute, ...qualify(attribute.name, '') })),
    children,
    text: contents.map(textOf).join(''),
    position: file.at(startIndex),
    parent,
  };
  for (const child of contents) if ('element' in child) children.push(toElement(child, file, element, prefixes));
  return element;
}

function textOf(node: ParsedNode): string {
  if ('#cdata' in node) return (node['#cdata'] as ParsedNode[]).map((part) => part['#text'] as string).join('');
  return '#text' in node ? decodeEntities(node['#text'] as string) : '';
}

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function decodeEntities(text: string): string {
  return text.replace(/&(?:#(x?[\da-fA-F]+)|(\w+));/g, (_, code: string | undefined, name: string) =>
    code === undefined ? (ENTITIES[name] as string) : String.fromCodePoint(Number(`0${code}`)),
  );
}
