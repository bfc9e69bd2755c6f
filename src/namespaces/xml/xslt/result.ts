// Adds to the tree that a transformation builds.
import { textNode } from '../../../protocols/xml/dom.js';
import { Document, Element, isText, type Node, NODE, type Parent } from '../../../protocols/xml/index.js';
import { RAW_TEXT } from '../../../protocols/xml/serialize.js';
import { textOf } from '../xpath/values.js';
import { TransformerException } from './model.js';

export function addText(out: Parent, text: string, raw = false): void {
  if (text === '') return;
  const last = out.lastChild;
  if (last?.nodeName === (raw ? RAW_TEXT : '#text')) last.textContent += text;
  else out.adopt(Object.assign(textNode(text), raw && { nodeName: RAW_TEXT }));
}

/** The specification lets a processor drop a misplaced attribute, but then output would be lost in silence. */
function openElement(out: Parent, name: string): Element {
  if (out instanceof Element && out.kids.length === 0) return out;
  throw new TransformerException(`the attribute "${name}" has to come inside an element, before its content`);
}

export function addAttribute(out: Parent, attribute: Node): void {
  openElement(out, attribute.nodeName).put(attribute);
}

/** Copies a node without its attributes and children. Gives where those would go, if it can have any. */
export function copyShallow(node: Node, out: Parent): Parent | undefined {
  if (node instanceof Document) return out;
  if (node instanceof Element) {
    const copy = out.adopt(new Element(node.nodeName, node.namespaceURI));
    const scope = node.namespacesInScope();
    if (scope.size > 0) copy.declared = scope;
    return copy;
  }
  if (isText(node) && node.nodeName !== RAW_TEXT) addText(out, textOf(node));
  else if (node.nodeType === NODE.attribute) addAttribute(out, node.cloneNode());
  else if (node.nodeType === NODE.namespace)
    openElement(out, `xmlns:${node.nodeName}`).declare(node.nodeName, node.textContent);
  else out.adopt(node.cloneNode());
  return undefined;
}

export function copyDeep(node: Node, out: Parent): void {
  const copy = copyShallow(node, out);
  if (copy === undefined) return;
  if (node instanceof Element) (copy as Element).setAttrs(node.attrs.map((each) => each.cloneNode()));
  for (const kid of node.kids) {
    if (isText(kid)) addText(copy, kid.textContent, kid.nodeName === RAW_TEXT);
    else copyDeep(kid, copy);
  }
}
