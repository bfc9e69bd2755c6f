// A pattern is matched from its last step back to its first.
import { type Node, NODE } from '../../../protocols/xml/index.js';
import { AXES } from '../xpath/axes.js';
import { compile, contextAt, filtering, isPositional, type Names, nodeTest, stepFrom } from '../xpath/compile.js';
import { ANY_DEPTH, type Step, type Syntax, XPathException } from '../xpath/parse.js';
import { asNodes } from '../xpath/values.js';
import type { Matches } from './model.js';

/** One of the parts of a pattern that `|` separates. */
export interface Alternative {
  readonly matches: Matches;
  readonly priority: number;
  readonly localName: string | undefined;
}

export function anyOf(alternatives: readonly Alternative[]): Matches {
  return (node, context) => alternatives.some(({ matches }) => matches(node, context));
}

export function compilePattern(syntax: Syntax, names: Names): Alternative[] {
  if (syntax.type === 'binary' && syntax.operator === '|') {
    return [...compilePattern(syntax.left, names), ...compilePattern(syntax.right, names)];
  }
  const { start, steps } = syntax.type === 'path' ? syntax : { start: syntax, steps: [] };
  const matches = steps.reduce((before, step) => matchStep(step, before, names), matchStart(start, names));
  const last = steps.at(-1);
  const name = last?.test.name;
  const isSingle = start === 'context' && steps.length === 1 && last?.predicates.length === 0;
  const priority = !isSingle ? 0.5 : name === undefined || name === '*' ? -0.5 : name.endsWith('*') ? -0.25 : 0;
  return [{ matches, priority, localName: name?.endsWith('*') ? undefined : name?.replace(/.*:/, '') }];
}

function matchStart(start: 'root' | 'context' | Syntax, names: Names): Matches {
  if (start === 'context') return () => true;
  if (start === 'root') return ({ nodeType }) => nodeType === NODE.document;
  if (start.type !== 'call' || !/^(id|key)$/.test(start.name)) throw new XPathException('this is not a pattern');
  const find = compile(start, names);
  return (node, { host }) => asNodes(find(contextAt(node, host))).includes(node);
}

function matchStep(step: Step, before: Matches, names: Names): Matches {
  if (step === ANY_DEPTH) return (node, context) => AXES['ancestor-or-self'](node, (each) => before(each, context));
  if (step.axis !== 'child' && step.axis !== 'attribute')
    throw new XPathException(`a pattern cannot use the ${step.axis} axis`);
  const [test, passes, onAttribute] = [nodeTest(step, names), predicatesOf(step, names), step.axis === 'attribute'];
  return (node, context) =>
    node.parent !== null &&
    node.nodeType !== NODE.namespace &&
    (node.nodeType === NODE.attribute) === onAttribute &&
    test(node) &&
    before(node.parent, context) &&
    passes(node, context);
}

function predicatesOf(step: Step, names: Names): Matches {
  if (step.predicates.length === 0) return () => true;
  if (!step.predicates.some(isPositional)) {
    const keep = filtering(step.predicates, names);
    return (node, { host }) => keep([node], contextAt(node, host)).length > 0;
  }
  const select = stepFrom(step, names);
  // Otherwise each of many siblings would count them all again. A variable may differ from one time to the next.
  const isStable = !/"type":"variable"|"name":"current"/.test(JSON.stringify(step));
  return (node, { host }) => {
    const chosen = (): Set<Node> => new Set(select(node.parent as Node, contextAt(node, host)));
    return (isStable ? host.run.remember(step, node.parent as Node, chosen) : chosen()).has(node);
  };
}
