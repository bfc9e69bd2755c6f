// The nodes that have no children, and what all nodes have.
import type { Document, Parent } from './dom.js';
import { NODE } from './names.js';
import { serializeXml } from './serialize.js';

export class NodeList<T extends Node = Node> implements Iterable<T> {
  constructor(private readonly nodes: readonly T[]) {}

  get length(): number {
    return this.nodes.length;
  }

  item(index: number): T | null {
    return this.nodes[index] ?? null;
  }

  getNamedItem(name: string): T | null {
    return this.nodes.find(({ nodeName }) => nodeName === name) ?? null;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.nodes[Symbol.iterator]();
  }
}

export const NONE: readonly never[] = Object.freeze([]);

/** Text, a comment, an attribute or a processing instruction; and the base of the two that have children. */
export class Node {
  /** An attribute's is its element, as in XPath. @internal */
  parent: Parent | null = null;
  /** Its place among its parent's children, or attributes. @internal */
  index = 0;

  constructor(
    readonly nodeType: number,
    readonly nodeName: string,
    public nodeValue: string | null,
    readonly namespaceURI: string | null = null,
  ) {}

  /** @internal */
  get kids(): readonly Node[] {
    return NONE;
  }

  get localName(): string {
    return this.namespaceURI === null ? this.nodeName : this.nodeName.slice(this.nodeName.indexOf(':') + 1);
  }

  get prefix(): string | null {
    const colon = this.namespaceURI === null ? -1 : this.nodeName.indexOf(':');
    return colon < 0 ? null : this.nodeName.slice(0, colon);
  }

  get value(): string | null {
    return this.nodeValue;
  }

  get textContent(): string {
    return this.nodeValue ?? '';
  }

  set textContent(text: string) {
    this.nodeValue = text;
  }

  get parentNode(): Parent | null {
    return this.nodeType === NODE.attribute ? null : this.parent;
  }

  get ownerDocument(): Document | null {
    return this.parent?.nodeType === NODE.document ? (this.parent as Document) : (this.parent?.ownerDocument ?? null);
  }

  get childNodes(): NodeList {
    return new NodeList(this.kids);
  }

  get firstChild(): Node | null {
    return this.kids[0] ?? null;
  }

  get lastChild(): Node | null {
    return this.kids.at(-1) ?? null;
  }

  get nextSibling(): Node | null {
    return this.parentNode?.kids[this.index + 1] ?? null;
  }

  get previousSibling(): Node | null {
    return this.parentNode?.kids[this.index - 1] ?? null;
  }

  hasChildNodes(): boolean {
    return this.kids.length > 0;
  }

  cloneNode(deep?: boolean): Node;
  cloneNode(): Node {
    return new Node(this.nodeType, this.nodeName, this.nodeValue, this.namespaceURI);
  }

  toString(): string {
    return serializeXml(this, { declaration: false });
  }

  toJSON(): string {
    return this.toString();
  }
}

export const textNode = (text: string): Node => new Node(NODE.text, '#text', text);
export const commentNode = (text: string): Node => new Node(NODE.comment, '#comment', text);
export const isText = ({ nodeType }: Node): boolean => nodeType === NODE.text || nodeType === NODE.cdata;
