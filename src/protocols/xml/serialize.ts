// Writes XML as Java's own serializer does, so that the bytes that leave a flow stay the same.
import { findCharset } from '../../messaging/charset.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Document, Element, Node } from './dom.js';
import { isBlank, NODE, XML_NAMESPACE } from './names.js';

export interface OutputOptions {
  /** By default `xml`. */
  readonly method?: 'xml' | 'html' | 'text' | undefined;
  /** By default true. */
  readonly declaration?: boolean | undefined;
  readonly version?: string | undefined;
  /** Named in the declaration. Characters that it lacks are written as references. */
  readonly encoding?: string | undefined;
  /** By default, what a whole document says of itself. Null leaves it out. */
  readonly standalone?: string | null | undefined;
  /** Spaces for each level; by default nothing is indented. */
  readonly indent?: number | undefined;
  readonly doctypeSystem?: string | undefined;
  readonly doctypePublic?: string | undefined;
  /** Elements whose text goes in CDATA sections, each as `{namespace}name`. */
  readonly cdataElements?: ReadonlySet<string> | undefined;
  /** Otherwise they go by name, which is how Java's DOM holds them. */
  readonly keepAttributeOrder?: boolean | undefined;
}

/** The name of a text node that is written as it is, for `disable-output-escaping`. */
export const RAW_TEXT = '#raw-text';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const IN_TEXT = /[&<>\r\x7f-\x9f\u{10000}-\u{10ffff}]/gu;
const IN_ATTRIBUTE = /[&<>"\t\n\r\u{10000}-\u{10ffff}]/gu;
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const HTML_EMPTY = /^(area|base|basefont|br|col|frame|hr|img|input|isindex|link|meta|param)$/;

type Scope = ReadonlyMap<string, string>;

const OUTERMOST: Scope = new Map([
  ['', ''],
  ['xml', XML_NAMESPACE],
]);

const reference = (character: string): string => ENTITIES[character] ?? `&#${character.codePointAt(0)};`;

/** Declares whatever namespaces the node uses, so the text is sound even if the node is part of a larger document. */
export function serializeXml(node: Node, options: OutputOptions = {}): string {
  if (options.method === 'text') return node.textContent;
  const writer = new Writer(options);
  const text =
    writer.prolog(node) + writer.children(node.nodeType === NODE.document ? node.kids : [node], OUTERMOST, 0);
  const bad = FORBIDDEN.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  if (bad !== undefined) throw new IllegalArgumentException(`XML cannot hold the character U+${bad}`);
  return text;
}

class Writer {
  readonly #html: boolean;
  readonly #fit: (text: string) => string;

  constructor(private readonly options: OutputOptions) {
    const { encoding = 'UTF-8', method } = options;
    const charset = /^utf/i.test(encoding) ? undefined : findCharset(encoding);
    this.#html = method === 'html';
    this.#fit =
      charset === undefined
        ? (text) => text
        : (text) =>
            text.replace(/\P{ASCII}/gu, (each) =>
              charset.decode(charset.encode(each)) === each ? each : reference(each),
            );
  }

  prolog(node: Node): string {
    const { declaration = true, version = '1.0', encoding = 'UTF-8', doctypeSystem, doctypePublic } = this.options;
    const own = node.nodeType === NODE.document && !(node as Document).xmlStandalone ? 'no' : null;
    const { standalone = own } = this.options;
    let text = '';
    if (declaration && !this.#html) {
      text = `<?xml version="${version}" encoding="${encoding}"${standalone ? ` standalone="${standalone}"` : ''}?>`;
      if (this.options.indent !== undefined && standalone) text += '\n';
    }
    if (doctypeSystem === undefined && !(this.#html && doctypePublic !== undefined)) return text;
    const root = this.#html ? 'html' : ((node as Document).documentElement ?? node).nodeName;
    const ids = [doctypePublic, doctypeSystem].flatMap((id) => (id === undefined ? [] : [`"${id}"`])).join(' ');
    return `${text}<!DOCTYPE ${root} ${doctypePublic === undefined ? 'SYSTEM' : 'PUBLIC'} ${ids}>\n`;
  }

  /** Text beside an element is never indented, as that would change it. */
  children(nodes: readonly Node[], scope: Scope, depth: number, indenting = this.options.indent !== undefined): string {
    const isText = ({ nodeType }: Node): boolean => nodeType === NODE.text || nodeType === NODE.cdata;
    const spread =
      indenting && !nodes.every(isText) && !nodes.some((each) => isText(each) && !isBlank(each.textContent));
    const margin = (level: number): string => `\n${' '.repeat(level * (this.options.indent ?? 0))}`;
    let text = '';
    for (const node of nodes) {
      if (!spread) text += this.#node(node, scope, depth, false);
      else if (!isText(node)) text += (depth > 0 ? margin(depth) : '') + this.#node(node, scope, depth, true);
    }
    return spread ? text + margin(Math.max(depth - 1, 0)) : text;
  }

  #node(node: Node, scope: Scope, depth: number, indenting: boolean): string {
    const value = node.nodeValue ?? '';
    switch (node.nodeType) {
      case NODE.element:
        return this.#element(node as Element, scope, depth, indenting);
      case NODE.comment:
        return `<!--${value.replace(/-(?=-|$)/g, '- ')}-->`;
      case NODE.instruction:
        return `<?${node.nodeName}${value && ' '}${value.replaceAll('?>', '? >')}${this.#html ? '' : '?'}>`;
    }
    const { localName = '', namespaceURI = null } = node.parent ?? {};
    if (node.nodeName === RAW_TEXT || (this.#html && /^(script|style)$/i.test(localName))) return value;
    const asData =
      node.nodeType === NODE.cdata || this.options.cdataElements?.has(`{${namespaceURI ?? ''}}${localName}`);
    if (asData && this.#fit(value) === value) return `<![CDATA[${value.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`;
    return this.#fit(value.replace(IN_TEXT, reference));
  }

  #element(element: Element, outer: Scope, depth: number, indenting: boolean): string {
    const { nodeName, prefix, namespaceURI, kids } = element;
    const quoted = (value: string): string => `"${this.#fit(value.replace(IN_ATTRIBUTE, reference))}"`;
    let scope = outer;
    let text = `<${nodeName}`;
    const declare = (name: string, uri: string): void => {
      if (scope.get(name) === uri) return;
      scope = (scope === outer ? new Map(outer) : (scope as Map<string, string>)).set(name, uri);
      text += ` xmlns${name && ':'}${name}=${quoted(uri)}`;
    };
    const inOrder = <T>(items: readonly T[], name: (item: T) => string): readonly T[] =>
      this.options.keepAttributeOrder || items.length < 2
        ? items
        : items.toSorted((a, b) => (name(a) < name(b) ? -1 : 1));
    const own = prefix ?? '';
    // A name with a prefix and no namespace was made without namespaces, and is declared by hand.
    const byHand = namespaceURI === null && nodeName.includes(':');
    if (element.declared !== undefined) {
      for (const [name, uri] of inOrder([...element.declared], ([key]) => key)) {
        if (name !== own || byHand || uri === namespaceURI) declare(name, uri);
      }
    }
    if (!byHand) declare(own, namespaceURI ?? '');
    const held = element.attributesFirst && this.options.keepAttributeOrder ? text.slice(nodeName.length + 1) : '';
    if (held !== '') text = `<${nodeName}`;
    for (const attribute of inOrder(element.attrs, (each) => each.nodeName)) {
      let name = attribute.nodeName;
      if (attribute.namespaceURI !== null) {
        let chosen = attribute.prefix ?? '';
        const isTaken = (): boolean =>
          chosen === '' || (scope.get(chosen) ?? attribute.namespaceURI) !== attribute.namespaceURI;
        for (let count = 0; isTaken(); count++) chosen = `ns${count}`;
        declare(chosen, attribute.namespaceURI);
        name = `${chosen}:${attribute.localName}`;
      }
      text += ` ${name}=${quoted(attribute.textContent)}`;
    }
    text += held;
    const html = this.#html && namespaceURI === null ? nodeName.toLowerCase() : undefined;
    if (html === undefined && kids.length === 0) return `${text}/>`;
    if (html !== undefined && HTML_EMPTY.test(html) && kids.length === 0) return `${text}>`;
    const { encoding = 'UTF-8' } = this.options;
    const meta = html === 'head' ? `<META http-equiv="Content-Type" content="text/html; charset=${encoding}">` : '';
    const deeper = indenting && element.getAttribute('xml:space') !== 'preserve';
    return `${text}>${meta}${this.children(kids, scope, depth + 1, deeper)}</${nodeName}>`;
  }
}
