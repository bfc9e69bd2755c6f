import { Message, setOwn } from '../messaging/message.js';
import { adopt, after, mapInTurn, type MaybePromise } from '../messaging/pending.js';
import type { Node, ParsedExpression } from './ast.js';
import { SpelEvaluationException } from './errors.js';
import { describe, isPlainObject, type JavaType } from './java/type.js';
import { callMethod, readIndex, readProperty, writeIndex, writeProperty } from './members.js';
import { unbox } from './numbers.js';
import { BINARY, toBoolean } from './operators.js';

/** Where an expression finds what it names. */
export interface Environment {
  /** Asked while compiling, for each of `ParsedExpression.types`. */
  type(name: string): JavaType;
  /** Asked while evaluating. The function `#name(…)` is the bean `#name`. */
  bean(name: string): MaybePromise<unknown>;
}

export type Variables = Readonly<Record<string, unknown>>;

/** Gives a promise only if something that it called did. Java's null comes back as `null`. */
export type Expression = (root: unknown, variables?: Variables) => MaybePromise<unknown>;

interface Scope {
  readonly root: unknown;
  readonly current: unknown;
  readonly variables: Record<string, unknown>;
}

type Evaluate = (scope: Scope) => MaybePromise<unknown>;

/** @param origin Where the expression is written, as `file:line:column`, for its errors. */
export function compileExpression(parsed: ParsedExpression, environment: Environment, origin?: string): Expression {
  const evaluate = compile(parsed.root, environment);
  const explain = (error: unknown): never => {
    if (error instanceof SpelEvaluationException) {
      error.message = `${error.message}, in "${parsed.text}"${origin === undefined ? '' : ` (${origin})`}`;
    }
    throw error;
  };
  const finish = (value: unknown): unknown => unbox(value) ?? null;
  return (root, variables) => {
    try {
      const value = evaluate({ root, current: root, variables: { ...variables } });
      return value instanceof Promise ? value.then(finish, explain) : finish(value);
    } catch (error) {
      return explain(error);
    }
  };
}

function compile(node: Node, environment: Environment): Evaluate {
  const sub = (child: Node): Evaluate => compile(child, environment);
  const all = (children: readonly Node[]): ((scope: Scope) => MaybePromise<unknown[]>) => {
    const parts = children.map(sub);
    return (scope) => mapInTurn(parts, (part) => part(scope));
  };
  const step = (of: Extract<Node, { safe: boolean }>, apply: (value: unknown, scope: Scope) => unknown): Evaluate => {
    const target: Evaluate = of.target === undefined ? (scope) => scope.current : sub(of.target);
    return (scope) => after(target(scope), (value) => (of.safe && value == null ? null : apply(value, scope)));
  };
  const indexKey = (index: Node): ((value: unknown, scope: Scope) => MaybePromise<unknown>) => {
    const key = sub(index);
    const bare = index.kind === 'property' && index.target === undefined ? index.name : undefined;
    return (value, scope) =>
      bare !== undefined && (isPlainObject(value) || value instanceof Map)
        ? bare
        : after(key({ ...scope, current: scope.root }), unbox);
  };
  const writer = (place: Node, value: unknown): Evaluate => {
    if (place.kind === 'variable') return (scope) => setOwn(scope.variables, place.name, value);
    if (place.kind === 'property') return step(place, (owner) => writeProperty(owner, place.name, unbox(value)));
    if (place.kind !== 'index') throw new SpelEvaluationException('this cannot be assigned to');
    const key = indexKey(place.index);
    return step(place, (owner, scope) => after(key(owner, scope), (at) => writeIndex(owner, at, unbox(value))));
  };
  switch (node.kind) {
    case 'literal':
      return () => node.value;
    case 'variable':
      if (node.name === 'this') return (scope) => scope.current;
      if (node.name === 'root') return (scope) => scope.root;
      return ({ variables }) => (Object.hasOwn(variables, node.name) ? variables[node.name] : null);
    case 'bean':
      return () => environment.bean(node.name);
    case 'type': {
      const type = environment.type(node.name);
      return () => type;
    }
    case 'function': {
      const args = all(node.args);
      return (scope) =>
        after(environment.bean(`#${node.name}`), (call) =>
          after(args(scope), (values) => adopt((call as (...args: unknown[]) => unknown)(...values.map(unbox)))),
        );
    }
    case 'new': {
      const [type, args] = [environment.type(node.type), all(node.args)];
      return (scope) => after(args(scope), (values) => type.construct(values.map(unbox)));
    }
    case 'array':
    case 'list': {
      const items = all(node.items ?? []);
      return (scope) => after(items(scope), (values) => values.map(unbox));
    }
    case 'map': {
      const pairs = node.entries.map(all);
      return (scope) =>
        after(
          mapInTurn(pairs, (pair) => pair(scope)),
          (entries) => Object.fromEntries(entries.map((entry) => entry.map(unbox))) as unknown,
        );
    }
    case 'property':
      return step(node, (value) =>
        node.name === 'payload' && value instanceof Message ? value.payload : readProperty(value, node.name),
      );
    case 'method': {
      const args = all(node.args);
      return step(node, (value, scope) => after(args(scope), (values) => callMethod(value, node.name, values)));
    }
    case 'index': {
      const key = indexKey(node.index);
      return step(node, (value, scope) => after(key(value, scope), (at) => readIndex(value, at)));
    }
    case 'project': {
      const each = sub(node.each);
      return step(node, (value, scope) =>
        mapInTurn(elements(value), (current) => after(each({ ...scope, current }), unbox)),
      );
    }
    case 'select': {
      const test = sub(node.test);
      return step(node, (value, scope) => {
        const items = elements(value);
        return after(
          mapInTurn(items, (current) => after(test({ ...scope, current }), toBoolean)),
          (verdicts) => {
            const kept = items.filter((_, index) => verdicts[index]);
            return node.which === 'all' ? kept : kept.at(node.which === 'first' ? 0 : -1);
          },
        );
      });
    }
    case 'unary': {
      const operand = sub(node.operand);
      const { operator } = node;
      return (scope) =>
        after(operand(scope), (value) => (operator === '!' ? !toBoolean(value) : BINARY[operator](0, value)));
    }
    case 'binary': {
      const [left, right, apply] = [sub(node.left), sub(node.right), BINARY[node.operator]];
      return (scope) => after(left(scope), (a) => after(right(scope), (b) => apply(a, b)));
    }
    case 'and':
    case 'or': {
      const [left, right, decisive] = [sub(node.left), sub(node.right), node.kind === 'or'];
      return (scope) =>
        after(left(scope), (a) => (toBoolean(a) === decisive ? decisive : after(right(scope), toBoolean)));
    }
    case 'elvis': {
      const [left, right] = [sub(node.left), sub(node.right)];
      return (scope) => after(left(scope), (value) => (value == null || value === '' ? right(scope) : value));
    }
    case 'ternary': {
      const [test, yes, no] = [sub(node.test), sub(node.yes), sub(node.no)];
      return (scope) => after(test(scope), (value) => (toBoolean(value) ? yes(scope) : no(scope)));
    }
    case 'assign': {
      const source = sub(node.value);
      return (scope) => after(source(scope), (value) => after(writer(node.place, value)(scope), () => value));
    }
    case 'increment': {
      const read = sub(node.place);
      return (scope) =>
        after(read(scope), (old) => {
          const next = BINARY['+'](old, node.by);
          return after(writer(node.place, next)(scope), () => (node.prefix ? next : old));
        });
    }
  }
}

function elements(value: unknown): unknown[] {
  if (Array.isArray(value) || value instanceof Set) return [...(value as Iterable<unknown>)];
  const entries = value instanceof Map ? [...value] : isPlainObject(value) ? Object.entries(value) : undefined;
  if (entries !== undefined) return entries.map(([key, item]: unknown[]) => ({ key, value: item }));
  throw new SpelEvaluationException(`${describe(value)} is not a collection`);
}
