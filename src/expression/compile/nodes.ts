import { adopt, after, inTurn } from '../../messaging/pending.js';
import type { Node, NodeOf } from '../ast.js';
import { wrapped } from '../errors.js';
import { isInt, unbox } from '../java/boxes.js';
import { toBoolean } from '../java/conversions.js';
import { Optional } from '../java/holders.js';
import { arrayType } from '../java/types.js';
import { BINARY, minus, onInts, plus } from '../operators.js';
import { assignment, increment } from './assignment.js';
import { argumentList, chain, type Code, constant, CURRENT, fold, pair, type Place, ROOT, type Run } from './code.js';
import { inlineList, inlineMap, newArray, projection, selection } from './collections.js';
import { construction, guarded, index, method, property } from './steps.js';

/** How many links of `a + b + …` or `a.b.…` may call one another before a loop takes over, to spare the stack. */
const SEGMENT = 16;

/** The part of a node that is evaluated first. The parser nests these without limit. */
const headOf = (node: Node): Node | undefined =>
  'left' in node ? node.left : 'target' in node ? node.target : undefined;

export function compileNode(last: Node, place: Place): Code {
  const links = [last];
  for (let head = headOf(last); head !== undefined; head = headOf(head)) links.push(head);
  const segments: Code[] = [];
  // A link reads its head before anything else runs, so one variable serves however evaluations interleave.
  let carried: unknown;
  const takeCarried: Run = () => {
    const value = carried;
    carried = undefined;
    return value;
  };
  let code = place.active;
  for (const [count, node] of links.reverse().entries()) {
    if (count > 0 && count % SEGMENT === 0 && code.constant === undefined) {
      segments.push(code);
      code = { run: takeCarried, waits: false, int: code.int };
    }
    code = link(node, code, place);
  }
  if (segments.length === 0) return code;
  segments.push(code);
  const run: Run = (current, root, variables) => {
    let value: unknown;
    const done = inTurn(segments, (segment) => {
      carried = value;
      return after(segment.run(current, root, variables), (result) => void (value = result));
    });
    return after(done, () => value);
  };
  return { run, waits: segments.some(({ waits }) => waits), int: code.int };
}

/** @param head The compiled head of the node; for a step with no target, the object that it applies to. */
function link(node: Node, head: Code, place: Place): Code {
  const { environment } = place;
  switch (node.kind) {
    case 'literal':
      return constant(node.value, node.int);
    case 'variable':
      return variable(node.name, place);
    case 'bean':
      return { run: () => environment.bean(node.name), waits: true };
    case 'type':
      return constant(arrayType(environment.type(node.name), node.dimensions));
    case 'function':
      return functionCall(node, place);
    case 'new':
      return construction(node, place);
    case 'array':
      return newArray(node, place);
    case 'list':
      return inlineList(node, place);
    case 'map':
      return inlineMap(node, place);
    case 'property':
      return property(node, head, place);
    case 'method':
      return method(node, head, place);
    case 'index':
      return index(node, head, place);
    case 'project':
      return projection(node, head, place);
    case 'select':
      return selection(node, head, place);
    case 'within': {
      const { run, waits } = place.compile(node.inner, CURRENT);
      return chain(node, head, (value, _, root, variables) => run(value, root, variables), waits);
    }
    case 'unary':
      return unary(node, place.compile(node.operand));
    case 'binary':
      return binary(node, head, place.compile(node.right));
    case 'and':
    case 'or': {
      const right = condition(node.right, place);
      const [run, decisive] = [right.run, node.kind === 'or'];
      const code = chain(
        node,
        head,
        (left, current, root, variables) => (toBoolean(left) === decisive ? decisive : run(current, root, variables)),
        right.waits,
      );
      return fold(code, head, right);
    }
    case 'elvis': {
      const right = place.compile(node.right);
      const { run } = right;
      const code = chain(
        node,
        head,
        (left, current, root, variables) => {
          if (left instanceof Optional) return left.value ?? run(current, root, variables);
          return left == null || left === '' ? run(current, root, variables) : left;
        },
        right.waits,
      );
      return fold({ ...code, int: head.int && right.int }, head, right);
    }
    case 'ternary': {
      const [test, yes, no] = [place.compile(node.test), place.compile(node.yes), place.compile(node.no)];
      const code = chain(
        node.test,
        test,
        (value, current, root, variables) => (toBoolean(value) ? yes : no).run(current, root, variables),
        yes.waits || no.waits,
      );
      if (typeof test.constant?.value === 'boolean') return test.constant.value ? yes : no;
      return { ...code, int: yes.int && no.int };
    }
    case 'assign':
      return assignment(node, place);
    case 'increment':
      return increment(node, place);
  }
}

function variable(name: string, place: Place): Code {
  if (name === 'this') return place.active;
  if (name === 'root') return ROOT;
  return {
    run: (_current, _root, variables) => (Object.hasOwn(variables, name) ? variables[name] : null),
    waits: false,
  };
}

function functionCall(node: NodeOf<'function'>, place: Place): Code {
  const name = `#${node.name}`;
  const callee: Code = { run: () => place.environment.bean(name), waits: true };
  const call = guarded(
    node,
    place,
    (target, args) => adopt((target as (...values: unknown[]) => unknown)(...args.map(unbox))),
    (error) => wrapped(error, name),
  );
  return pair(node, callee, argumentList(node.args.map((each) => place.compile(each))), call);
}

function condition(node: Node, place: Place): Code {
  const code = place.compile(node);
  const isBoolean =
    node.kind === 'and' || node.kind === 'or' || (node.kind === 'binary' && !'+-*/%^'.includes(node.operator));
  return isBoolean ? code : fold(chain(node, code, toBoolean), code);
}

function unary(node: NodeOf<'unary'>, operand: Code): Code {
  if (node.operator === '!')
    return fold(
      chain(node, operand, (value) => !toBoolean(value)),
      operand,
    );
  const negateInt = (value: unknown): unknown => (isInt(value) ? -value | 0 : minus(value));
  const apply = node.operator === '+' ? plus : operand.int ? negateInt : minus;
  return fold({ ...chain(node, operand, apply), int: operand.int }, operand);
}

function binary(node: NodeOf<'binary'>, left: Code, right: Code): Code {
  const narrow = left.int && right.int ? onInts(node.operator) : undefined;
  const code = fold(pair(node, left, right, narrow ?? BINARY[node.operator]), left, right);
  // A power of ints is a long if it needs to be.
  return { ...code, int: narrow !== undefined && (node.operator !== '^' || isInt(code.constant?.value)) };
}
