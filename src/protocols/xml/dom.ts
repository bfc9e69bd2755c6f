// The XML payload: the part of the W3C DOM that flows use. It is plain JavaScript, so nothing has to be disposed of.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { isName, NODE, XML_NAMESPACE, XMLNS_NAMESPACE } from './names.js';
import { commentNode, Node, NodeList, NONE, textNode } from './node.js';

export { commentNode, isText, Node, NodeList, textNode } from './node.js';

export abstract class Parent extends Node {
  #kids: Node[] | undefined;

  /** @internal */
  override get kids(): readonly Node[] {
    return this.#kids ?? NONE;
  }

  /** The child elements. */
  get children(): Element[] {
    return this.kids.filter((kid) => kid instanceof Element);
  }

  override get textContent(): string {
    let text = '';
    for (const kid of this.kids) if (kid.nodeType <= NODE.cdata) text += kid.textContent;
    return text;
  }

  override set textContent(text: string) {
    for (const kid of this.kids) kid.parent = null;
    this.#kids = undefined;
    if (text !== '') this.adopt(textNode(text));
  }

  /** Adds a node that is known to be new. @internal */
  adopt<T extends Node>(node: T): T {
    node.parent = this;
    // An array that has been pushed to keeps room for sixteen more, and most elements have one child.
    if (this.#kids === undefined) [this.#kids, node.index] = [[node], 0];
    else node.index = this.#kids.push(node) - 1;
    return node;
  }

  appendChild<T extends Node>(node: T): T {
    if (node.nodeType === NODE.attribute || node instanceof Document || this.#isWithin(node)) {
      throw new IllegalArgumentException(`${node.nodeName} cannot be a child of ${this.nodeName}`);
    }
    node.parent?.removeChild(node);
    return this.adopt(node);
  }

  insertBefore<T extends Node>(node: T, reference: Node | null): T {
    if (reference === null) return this.appendChild(node);
    if (this.#own(reference) === node) return node;
    this.appendChild(node);
    this.#splice(node.index, 1);
    this.#splice(reference.index, 0, node);
    return node;
  }

  removeChild<T extends Node>(node: T): T {
    this.#splice(this.#own(node).index, 1);
    node.parent = null;
    return node;
  }

  replaceChild<T extends Node>(node: Node, old: T): T {
    this.insertBefore(node, old);
    return node === old ? old : this.removeChild(old);
  }

  getElementsByTagName(name: string): NodeList<Element> {
    return new NodeList(this.#descendants([], ({ nodeName }) => name === '*' || name === nodeName));
  }

  getElementsByTagNameNS(uri: string | null, name: string): NodeList<Element> {
    const matches = ({ namespaceURI, localName }: Element): boolean =>
      (uri === '*' || (uri || null) === namespaceURI) && (name === '*' || name === localName);
    return new NodeList(this.#descendants([], matches));
  }

  protected fill<T extends Parent>(copy: T, deep: boolean): T {
    if (deep) for (const kid of this.kids) copy.adopt(kid.cloneNode(true));
    return copy;
  }

  #isWithin(node: Node): boolean {
    return node === this || (this.parent !== null && this.parent.#isWithin(node));
  }

  #own(node: Node): Node {
    if (node.parentNode === this) return node;
    throw new IllegalArgumentException(`${node.nodeName} is not a child of ${this.nodeName}`);
  }

  #splice(at: number, count: number, ...added: Node[]): void {
    const kids = this.#kids ?? [];
    kids.splice(at, count, ...added);
    for (let index = at; index < kids.length; index++) (kids[index] as Node).index = index;
  }

  #descendants(found: Element[], matches: (element: Element) => boolean): Element[] {
    for (const child of this.children) {
      if (matches(child)) found.push(child);
      child.#descendants(found, matches);
    }
    return found;
  }
}

export class Element extends Parent {
  /** @internal */
  attrs: readonly Node[] = NONE;
  /** The namespaces that it declares, by prefix; the default one is under "". @internal */
  declared: ReadonlyMap<string, string> | undefined;
  /** Whether its attributes are written before its namespace declarations. @internal */
  attributesFirst = false;

  /** @internal */
  constructor(name: string, uri: string | null = null) {
    super(NODE.element, name, null, uri);
  }

  get tagName(): string {
    return this.nodeName;
  }

  get attributes(): NodeList {
    return new NodeList(this.attrs);
  }

  getAttributeNode(name: string): Node | null {
    return this.attrs.find(({ nodeName }) => nodeName === name) ?? null;
  }

  hasAttribute(name: string): boolean {
    return this.getAttributeNode(name) !== null;
  }

  /** As in Java, an absent attribute gives the empty string. */
  getAttribute(name: string): string {
    return this.getAttributeNode(name)?.nodeValue ?? '';
  }

  getAttributeNS(uri: string | null, name: string): string {
    return this.attrs.find((each) => each.namespaceURI === (uri || null) && each.localName === name)?.nodeValue ?? '';
  }

  setAttribute(name: string, value: string): void {
    const uri = name.startsWith('xml:') ? XML_NAMESPACE : (this.getAttributeNode(name)?.namespaceURI ?? null);
    this.setAttributeNS(uri, name, value);
  }

  setAttributeNS(uri: string | null, name: string, value: string): void {
    if (uri === XMLNS_NAMESPACE || /^xmlns(:|$)/.test(name)) this.declare(checked(name).slice(6), value);
    else this.put(new Node(NODE.attribute, checked(name), String(value), uri || null));
  }

  removeAttribute(name: string): void {
    this.setAttrs(this.attrs.filter(({ nodeName }) => nodeName !== name));
  }

  /** Adds an attribute, or replaces the one of its name. @internal */
  put(attribute: Node): void {
    const { localName, namespaceURI } = attribute;
    const at = this.attrs.findIndex((each) => each.namespaceURI === namespaceURI && each.localName === localName);
    this.setAttrs(at < 0 ? [...this.attrs, attribute] : this.attrs.with(at, attribute));
  }

  /** @internal */
  setAttrs(attrs: readonly Node[]): void {
    for (const [index, each] of attrs.entries()) [each.parent, each.index] = [this, index];
    this.attrs = attrs;
  }

  /** @internal */
  declare(prefix: string, uri: string): void {
    this.declared = new Map(this.declared).set(prefix, uri);
  }

  /** Every prefix that is declared here or further out, with its namespace. */
  namespacesInScope(): Map<string, string> {
    const scope = this.parent instanceof Element ? this.parent.namespacesInScope() : new Map<string, string>();
    for (const [prefix, uri] of this.declared ?? []) scope.set(prefix, uri);
    scope.set(this.prefix ?? '', this.namespaceURI ?? '');
    if (scope.get('') === '') scope.delete('');
    return scope;
  }

  lookupNamespaceURI(prefix: string | null): string | null {
    return prefix === 'xml' ? XML_NAMESPACE : (this.namespacesInScope().get(prefix ?? '') ?? null);
  }

  override cloneNode(deep = false): Element {
    const copy = new Element(this.nodeName, this.namespaceURI);
    if (this.attrs.length > 0) copy.setAttrs(this.attrs.map((each) => each.cloneNode()));
    copy.declared = this.declared;
    return this.fill(copy, deep);
  }
}

export class Document extends Parent {
  /** Whether its declaration said standalone="yes". */
  xmlStandalone = false;

  constructor() {
    super(NODE.document, '#document', null);
  }

  get documentElement(): Element | null {
    return this.kids.find((kid) => kid instanceof Element) ?? null;
  }

  createElement(name: string): Element {
    return new Element(checked(name));
  }

  createElementNS(uri: string | null, name: string): Element {
    return new Element(checked(name), uri || null);
  }

  createTextNode(text: string): Node {
    return textNode(String(text));
  }

  createComment(text: string): Node {
    return commentNode(String(text));
  }

  importNode(node: Node, deep = false): Node {
    return node.cloneNode(deep);
  }

  override cloneNode(deep = false): Document {
    return this.fill(Object.assign(new Document(), { xmlStandalone: this.xmlStandalone }), deep);
  }
}

/**
 * A document itself; for an element, a new document with a copy of it.
 * @param inherit Whether the copy declares the namespaces of its ancestors too, which a value such as xsi:type may use.
 */
export function documentOf(node: Node, inherit = false): Document {
  if (node instanceof Document) return node;
  if (!(node instanceof Element))
    throw new IllegalArgumentException(`${node.nodeName} cannot be the root of a document`);
  const document = new Document();
  const copy = document.adopt(node.cloneNode(true));
  if (inherit) copy.declared = node.namespacesInScope();
  return document;
}

function checked(name: string): string {
  if (isName(name)) return name;
  throw new IllegalArgumentException(`${JSON.stringify(name)} is not an XML name`);
}
