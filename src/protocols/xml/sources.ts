// The wrappers in which Java passes XML about, and the names that expressions know them by.
import { JavaType } from '../../expression/index.js';
import { Exception } from '../../messaging/exceptions.js';
import { Document, Element, Node, NodeList } from './dom.js';
import { NODE } from './names.js';

export class SAXParseException extends Exception {
  static override readonly javaName: string = 'org.xml.sax.SAXParseException';

  constructor(
    message: string,
    readonly lineNumber = -1,
    readonly columnNumber = -1,
  ) {
    super(message);
  }
}

abstract class Wrapper<T extends Node | string> {
  constructor(protected readonly content: T) {}

  toString(): string {
    return this.content.toString();
  }

  toJSON(): string {
    return this.toString();
  }
}

abstract class NodeWrapper extends Wrapper<Node> {
  get node(): Node {
    return this.content;
  }
}

export class DOMSource extends NodeWrapper {}
export class DOMResult extends NodeWrapper {}
export class StringSource extends Wrapper<string> {}
export class StringResult extends Wrapper<string> {}

export function isSource(value: unknown): value is DOMSource | StringSource {
  return value instanceof DOMSource || value instanceof StringSource;
}

/** Whether a payload is a node, a source or a result. `toString` gives the XML of each. */
export function isXml(value: unknown): value is Node | DOMSource | DOMResult | StringSource | StringResult {
  return value instanceof Node || value instanceof Wrapper;
}

const is = (name: string, test: (value: unknown) => boolean): JavaType => new JavaType(name, { is: test });
const ofType = (name: string, ...types: number[]): JavaType =>
  is(`org.w3c.dom.${name}`, (value) => value instanceof Node && types.includes(value.nodeType));

export const XML_TYPES: readonly JavaType[] = [
  JavaType.of('org.w3c.dom.Node', Node),
  JavaType.of('org.w3c.dom.Document', Document),
  JavaType.of('org.w3c.dom.Element', Element),
  JavaType.of('org.w3c.dom.NodeList', NodeList),
  ofType('Attr', NODE.attribute),
  ofType('Text', NODE.text, NODE.cdata),
  is('javax.xml.transform.Source', isSource),
  is('javax.xml.transform.Result', (value) => value instanceof DOMResult || value instanceof StringResult),
  is('javax.xml.transform.stream.StreamSource', (value) => value instanceof StringSource),
  JavaType.of('javax.xml.transform.dom.DOMSource', DOMSource),
  JavaType.of('javax.xml.transform.dom.DOMResult', DOMResult),
  JavaType.of('org.springframework.xml.transform.StringSource', StringSource),
  JavaType.of('org.springframework.xml.transform.StringResult', StringResult),
  JavaType.of(SAXParseException.javaName, SAXParseException),
];
