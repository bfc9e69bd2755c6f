// Turns parsed XPath into closures. Names are resolved here, so a wrong one is found before any message.
import { isText, type Node, NODE } from '../../../protocols/xml/index.js';
import { XML_NAMESPACE } from '../../../protocols/xml/names.js';
import { AXES, inOrder, isReverse, rootOf } from './axes.js';
import { FUNCTIONS, type XPathFunction } from './functions.js';
import { ANY_DEPTH, type Step, type Syntax, XPathException } from './parse.js';
import { asBoolean, asNodes, asNumber, comparison, type Value } from './values.js';

export interface Context<Host = unknown> {
  readonly node: Node;
  readonly position: number;
  readonly size: number;
  /** The node that the outermost expression started from. */
  readonly current: Node;
  /** What XSLT's variables and functions need. */
  readonly host: Host;
}

export type Evaluate = (context: Context) => Value;

/** What the names in an expression stand for. */
export interface Names {
  namespace(prefix: string): string | undefined;
  variable?(name: string): Evaluate | undefined;
  function?(name: string, args: readonly Syntax[]): XPathFunction | undefined;
}

export function contextAt<Host>(node: Node, host: Host, position = 1, size = 1): Context<Host> {
  return { node, position, size, current: node, host };
}

/** A name with a prefix becomes `{namespace}name`; one without stays as it is. */
export function expandName(name: string, names: Names): string {
  return name.includes(':') ? `{${namespaceOf(name, names)}}${name.slice(name.indexOf(':') + 1)}` : name;
}

export function namespaceOf(name: string, names: Names): string | null {
  if (!name.includes(':')) return null;
  const prefix = name.slice(0, name.indexOf(':'));
  const uri = prefix === 'xml' ? XML_NAMESPACE : names.namespace(prefix);
  if (uri === undefined) throw new XPathException(`the prefix "${prefix}" has no namespace`);
  return uri || null;
}

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
};

export function compile(syntax: Syntax, names: Names): Evaluate {
  switch (syntax.type) {
    case 'literal':
      return () => syntax.value;
    case 'variable': {
      const read = names.variable?.(expandName(syntax.name, names));
      if (read === undefined) throw new XPathException(`there is no variable $${syntax.name}`);
      return read;
    }
    case 'call':
      return call(syntax.name, syntax.args, names);
    case 'binary':
      return binary(syntax.operator, compile(syntax.left, names), compile(syntax.right, names));
    case 'filter': {
      const [base, keep] = [compile(syntax.base, names), filtering(syntax.predicates, names)];
      return (context) => keep(asNodes(base(context)), context);
    }
    case 'path':
      return path(syntax.start, syntax.steps, names);
  }
}

function call(name: string, written: readonly Syntax[], names: Names): Evaluate {
  const found = FUNCTIONS.get(name) ?? names.function?.(expandName(name, names), written);
  if (found === undefined) throw new XPathException(`XPath 1.0 has no function ${name}()`);
  const [fewest, most, run] = found;
  if (written.length < fewest || written.length > most) {
    throw new XPathException(
      `${name}() does not take ${written.length} ${written.length === 1 ? 'argument' : 'arguments'}`,
    );
  }
  const args = written.map((each) => compile(each, names));
  return (context) => run(context, ...args.map((each) => each(context)));
}

function binary(operator: string, left: Evaluate, right: Evaluate): Evaluate {
  const [compare, calculate] = [comparison(operator), ARITHMETIC[operator]];
  if (compare !== undefined) return (context) => compare(left(context), right(context));
  if (calculate !== undefined) return (context) => calculate(asNumber(left(context)), asNumber(right(context)));
  if (operator === 'or') return (context) => asBoolean(left(context)) || asBoolean(right(context));
  if (operator === 'and') return (context) => asBoolean(left(context)) && asBoolean(right(context));
  return (context) => inOrder(asNodes(left(context)).concat(asNodes(right(context))));
}

type Keep = (nodes: readonly Node[], context: Context) => readonly Node[];

export function filtering(predicates: readonly Syntax[], names: Names): Keep {
  const tests = predicates.map((predicate): Keep => {
    const place = fixedPlace(predicate);
    if (place !== undefined) return (nodes) => nodes.slice(place - 1, place);
    const evaluate = compile(predicate, names);
    return (nodes, { current, host }) =>
      nodes.filter((node, index) => {
        const value = evaluate({ node, position: index + 1, size: nodes.length, current, host });
        return typeof value === 'number' ? value === index + 1 : asBoolean(value);
      });
  });
  return (nodes, context) => tests.reduce((left, test) => test(left, context), nodes);
}

function fixedPlace(predicate: Syntax | undefined): number | undefined {
  const value = predicate?.type === 'literal' ? predicate.value : undefined;
  return typeof value === 'number' && Number.isInteger(value) && value > 0 ? value : undefined;
}

/** Whether a predicate's verdict may depend on where the node stands among the others. */
export function isPositional(predicate: Syntax): boolean {
  const asksPlace = (syntax: Syntax | string): boolean => {
    if (typeof syntax === 'string') return false;
    if (syntax.type === 'call') return /^(position|last)$/.test(syntax.name) || syntax.args.some(asksPlace);
    if (syntax.type === 'binary') return asksPlace(syntax.left) || asksPlace(syntax.right);
    return syntax.type === 'filter' ? asksPlace(syntax.base) : syntax.type === 'path' && asksPlace(syntax.start);
  };
  const isNoNumber =
    predicate.type === 'path' ||
    (predicate.type === 'binary' && !(predicate.operator in ARITHMETIC)) ||
    (predicate.type === 'call' && /^(not|contains|starts-with|boolean|lang|key|normalize-space)$/.test(predicate.name));
  return !isNoNumber || asksPlace(predicate);
}

export function nodeTest({ axis, test }: Step, names: Names): (node: Node) => boolean {
  if (test.kind === 'node') return () => true;
  if (test.kind === 'text') return isText;
  if (test.kind === 'comment') return ({ nodeType }) => nodeType === NODE.comment;
  if (test.kind !== 'name')
    return (node) => node.nodeType === NODE.instruction && (test.name ?? node.nodeName) === node.nodeName;
  const type = axis === 'attribute' || axis === 'namespace' ? NODE[axis] : NODE.element;
  if (test.name === '*') return ({ nodeType }) => nodeType === type;
  const [uri, local] = [namespaceOf(test.name, names), test.name.replace(/.*:/, '')];
  return (node) => node.nodeType === type && node.namespaceURI === uri && (local === '*' || node.localName === local);
}

/** Gives the nodes that a step leads to from one node, in document order. */
export function stepFrom(step: Step, names: Names): (from: Node, context: Context) => readonly Node[] {
  const [walk, test, reverse] = [AXES[step.axis], nodeTest(step, names), isReverse(step.axis)];
  const keep = filtering(step.predicates, names);
  // following-sibling::*[1] on each of many siblings must not walk them all.
  const enough = fixedPlace(step.predicates[0]) ?? Infinity;
  return (from, context) => {
    const found: Node[] = [];
    walk(from, (node) => test(node) && found.push(node) >= enough);
    const kept = keep(found, context);
    return reverse ? kept.toReversed() : kept;
  };
}

function path(start: 'root' | 'context' | Syntax, written: readonly Step[], names: Names): Evaluate {
  const steps = written
    .reduce<Step[]>((done, step) => {
      const isDescent = done.at(-1) === ANY_DEPTH && step.axis === 'child' && !step.predicates.some(isPositional);
      return isDescent ? done.with(-1, { ...step, axis: 'descendant' }) : [...done, step];
    }, [])
    .map((step) => stepFrom(step, names));
  const base = typeof start === 'string' ? undefined : compile(start, names);
  return (context) => {
    let nodes = base === undefined ? [start === 'root' ? rootOf(context.node) : context.node] : asNodes(base(context));
    for (const step of steps) {
      if (nodes.length === 1) nodes = step(nodes[0] as Node, context);
      else {
        const reached = new Set<Node>();
        for (const node of nodes) for (const each of step(node, context)) reached.add(each);
        nodes = inOrder([...reached]);
      }
    }
    return nodes;
  };
}
