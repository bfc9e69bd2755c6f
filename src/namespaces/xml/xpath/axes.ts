// How XPath sees a DOM: its axes, and document order.
import { Element, isText, Node, NODE } from '../../../protocols/xml/index.js';
import { XML_NAMESPACE } from '../../../protocols/xml/names.js';

/** Returns true to end the walk. */
export type Visit = (node: Node) => boolean;
export type Walk = (from: Node, visit: Visit) => boolean;

const isOnElement = ({ nodeType }: Node): boolean => nodeType === NODE.attribute || nodeType === NODE.namespace;

/** Text and CDATA side by side are one node to XPath, and the first stands for all. */
const continuesText = (node: Node): boolean =>
  isText(node) && node.index > 0 && isText(node.parent?.kids[node.index - 1] as Node);

function along(nodes: readonly Node[], from: number, step: 1 | -1, visit: Visit): boolean {
  for (let index = from; index >= 0 && index < nodes.length; index += step) {
    const node = nodes[index] as Node;
    if (!continuesText(node) && visit(node)) return true;
  }
  return false;
}

function downwards(visit: Visit): Visit {
  const enter: Visit = (node) => visit(node) || along(node.kids, 0, 1, enter);
  return enter;
}

function backwards(visit: Visit): Visit {
  const enter: Visit = (node) => along(node.kids, node.kids.length - 1, -1, enter) || visit(node);
  return enter;
}

const upwards: Walk = (from, visit) => visit(from) || (from.parent !== null && upwards(from.parent, visit));

const siblings =
  (step: 1 | -1): Walk =>
  (from, visit) =>
    from.parent !== null && !isOnElement(from) && along(from.parent.kids, from.index + step, step, visit);
const [later, earlier] = [siblings(1), siblings(-1)];

const namespaceNodes = new WeakMap<Element, readonly Node[]>();

function namespacesOf(element: Element): readonly Node[] {
  const nodes =
    namespaceNodes.get(element) ??
    [...element.namespacesInScope().set('xml', XML_NAMESPACE)].map(([prefix, uri], index) =>
      Object.assign(new Node(NODE.namespace, prefix, uri), { parent: element, index }),
    );
  namespaceNodes.set(element, nodes);
  return nodes;
}

export const AXES = {
  self: (from, visit) => visit(from),
  child: (from, visit) => along(from.kids, 0, 1, visit),
  attribute: (from, visit) => from instanceof Element && from.attrs.some(visit),
  namespace: (from, visit) => from instanceof Element && namespacesOf(from).some(visit),
  parent: (from, visit) => from.parent !== null && visit(from.parent),
  ancestor: (from, visit) => from.parent !== null && upwards(from.parent, visit),
  'ancestor-or-self': upwards,
  descendant: (from, visit) => along(from.kids, 0, 1, downwards(visit)),
  'descendant-or-self': (from, visit) => downwards(visit)(from),
  'following-sibling': later,
  'preceding-sibling': earlier,
  following(from, visit) {
    const enter = downwards(visit);
    return (
      (isOnElement(from) && along(from.parent?.kids ?? [], 0, 1, enter)) || upwards(from, (each) => later(each, enter))
    );
  },
  preceding: (from, visit) => upwards(from, (each) => earlier(each, backwards(visit))),
} satisfies Record<string, Walk>;

export type Axis = keyof typeof AXES;

export const isAxis = (name: string): name is Axis => Object.hasOwn(AXES, name);
export const isReverse = (axis: Axis): boolean => /^(ancestor|preceding)/.test(axis);

export function rootOf(node: Node): Node {
  return node.parent === null ? node : rootOf(node.parent);
}

const depthOf = (node: Node): number => (node.parent === null ? 0 : depthOf(node.parent) + 1);
const kindOrder = ({ nodeType }: Node): number =>
  nodeType === NODE.namespace ? 0 : nodeType === NODE.attribute ? 1 : 2;

const numbers = new WeakMap<Node, number>();
let lastNumber = 0;

/** Orders separate documents, among which any order will do so long as it stays. */
function numberOf(root: Node): number {
  if (!numbers.has(root)) numbers.set(root, ++lastNumber);
  return numbers.get(root) as number;
}

export function compareOrder(first: Node, second: Node): number {
  let [a, b] = [first, second];
  if (a.parent !== b.parent) {
    const deeper = depthOf(a) - depthOf(b);
    for (let left = deeper; left > 0; left--) a = a.parent as Node;
    for (let left = deeper; left < 0; left++) b = b.parent as Node;
    if (a === b) return deeper;
    while (a.parent !== b.parent) [a, b] = [a.parent as Node, b.parent as Node];
  }
  return a.parent === null ? numberOf(a) - numberOf(b) : kindOrder(a) - kindOrder(b) || a.index - b.index;
}

/** In document order, and each once. */
export function inOrder(nodes: readonly Node[]): readonly Node[] {
  const isSorted = nodes.every((node, index) => index === 0 || compareOrder(nodes[index - 1] as Node, node) < 0);
  return isSorted ? nodes : [...new Set(nodes)].sort(compareOrder);
}
