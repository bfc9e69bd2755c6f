// Builds and updates the page. A string always becomes a text node, so nothing from a message is ever read as markup.
export type Child = Node | string | undefined | false | readonly Child[];

/** A function is a handler, such as `onclick`. `key` says which item of a list an element stands for. */
type Attributes = Readonly<Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>>;

export const SVG = 'http://www.w3.org/2000/svg';
const HANDLERS = ['onclick', 'onsubmit', 'onchange', 'oninput'] as const;

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

function nodesOf(child: Child): Node[] {
  if (child === undefined || child === false || child === '') return [];
  if (typeof child === 'string') return [document.createTextNode(child)];
  return child instanceof Node ? [child] : child.flatMap(nodesOf);
}

function fill<T extends Element>(element: T, attributes: Attributes, children: Child): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') Object.assign(element, { [name]: value });
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/** `tag` may have classes, as in `p.faint`. */
export function h(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  const [name = '', ...classes] = tag.split('.');
  return fill(document.createElement(name), { class: classes.join(' ') || undefined, ...attributes }, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS(SVG, tag), attributes, children);
}

const keyOf = (node: Node): string => `${node.nodeName} ${node instanceof Element ? node.getAttribute('key') : null}`;

/** Changes as little as it can, so that focus, selected text, what was typed and what was unfolded outlast a refresh. */
export function patch(parent: Element, content: Child): void {
  const spare = new Map<string, ChildNode[]>();
  for (const old of parent.childNodes) spare.set(keyOf(old), [...(spare.get(keyOf(old)) ?? []), old]);
  const wanted = nodesOf(content).map((next) => {
    const old = spare.get(keyOf(next))?.shift();
    if (old !== undefined) update(old, next);
    return old ?? next;
  });
  for (const old of [...spare.values()].flat()) old.remove();
  wanted.forEach((node, index) => {
    const present = parent.childNodes[index] ?? null;
    if (present !== node) parent.insertBefore(node, present);
  });
}

function update(old: Node, next: Node): void {
  if (!(old instanceof Element && next instanceof Element)) {
    if (old.nodeValue !== next.nodeValue) old.nodeValue = next.nodeValue;
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...next.getAttributeNames()])) {
    const value = next.getAttribute(name);
    if (name === 'open' || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  for (const name of HANDLERS) Object.assign(old, { [name]: (next as HTMLElement)[name] });
  patch(old, [...next.childNodes]);
}
