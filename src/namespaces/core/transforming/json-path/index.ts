import { chooseMethod } from '../../../../container/build/methods.js';
import { describe, toText } from '../../../../expression/index.js';
import { Exception, IllegalArgumentException } from '../../../../messaging/exceptions.js';
import { parseJson } from '../../../../messaging/json.js';
import { after, type MaybePromise } from '../../../../messaging/pending.js';
import { textIn } from '../content.js';
import { entriesOf, isObject, OPERATORS, pathFunction } from './operators.js';
import {
  InvalidJsonException,
  InvalidPathException,
  type Operand,
  parsePath,
  type Path,
  PathNotFoundException,
  type Step,
  type Test,
} from './syntax.js';

interface Scope {
  readonly root: unknown;
  /** For the `[?]` placeholders. */
  readonly predicates: readonly unknown[];
}

// Paths may be made from messages, so the cache cannot keep them all.
const MOST_PATHS = 400;
const paths = new Map<string, Path>();

/** `#jsonPath(json, path, predicates…)`, on text, bytes, a file, a stream, or maps and lists. */
export function jsonPath(json: unknown, written: unknown, ...predicates: unknown[]): MaybePromise<unknown> {
  if (json == null || json === '') throw new IllegalArgumentException('#jsonPath was given no JSON');
  if (written == null || written === '') throw new IllegalArgumentException('#jsonPath was given no path');
  const text = toText(written);
  const path = paths.get(text) ?? parsePath(text);
  if (paths.size >= MOST_PATHS) paths.clear();
  paths.set(text, path);
  return after(textIn(json), (source) => {
    const root = source === undefined ? json : parse(source);
    const found = evaluate(path, root, { root, predicates });
    if (found === undefined) throw new PathNotFoundException(`nothing is at ${text}`);
    return found;
  });
}

class ParseException extends Exception {
  static override readonly javaName: string = 'net.minidev.json.parser.ParseException';
}

function parse(source: string): unknown {
  try {
    return parseJson(source);
  } catch (error) {
    throw new InvalidJsonException(
      `bad JSON: ${(error as Error).message}`,
      new ParseException((error as Error).message),
    );
  }
}

/** One value if the path can only ever name one, else a list. Undefined if its definite start leads nowhere. */
function evaluate({ start, steps, call }: Path, current: unknown, scope: Scope): unknown {
  let found = [start === '$' ? scope.root : current];
  let definite = true;
  for (const [index, step] of steps.entries()) {
    const isLast = index === steps.length - 1 && call === undefined;
    if (definite && !step.deep && !fits(step, found[0])) return undefined;
    found = step.deep
      ? found.flatMap((value) => scan(step, value, isLast, scope, []))
      : found.flatMap((value) => select(step, value, isLast, scope));
    definite &&= isDefinite(step, isLast);
    if (definite && found.length === 0) {
      // An index past the end is no failure if a list is asked for further on.
      if (step.kind === 'names' || steps.every((each, at) => isDefinite(each, at === steps.length - 1)))
        return undefined;
      return [];
    }
  }
  if (call === undefined) return definite ? found[0] : found;
  const apply = pathFunction(call.name);
  const args = call.args.map((each) => valueOf(each, current, scope));
  if (definite) return apply(found[0], args);
  if (!steps.some(({ deep }) => deep)) return found.map((value) => apply(value, args));
  return apply(/^(length|size)$/.test(call.name) ? found.flatMap(childrenOf) : found, args);
}

function isDefinite(step: Step, isLast: boolean): boolean {
  if (step.deep) return false;
  if (step.kind === 'names') return isLast || step.names.length === 1;
  return step.kind === 'indexes' && step.indexes.length === 1;
}

function fits({ kind }: Step, value: unknown): boolean {
  if (kind === 'names') return isObject(value);
  if (kind === 'indexes' || kind === 'slice') return Array.isArray(value);
  if (kind === 'wildcard' || isObject(value) || Array.isArray(value)) return true;
  throw new InvalidPathException(`a filter cannot be applied to ${describe(value)}`);
}

function member(value: unknown, name: string): unknown {
  if (value instanceof Map) return value.get(name);
  return isObject(value) && Object.hasOwn(value, name) ? (value as Record<string, unknown>)[name] : undefined;
}

function childrenOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : (entriesOf(value)?.map(([, item]) => item) ?? []);
}

function select(step: Step, value: unknown, isLast: boolean, scope: Scope): unknown[] {
  switch (step.kind) {
    case 'names': {
      const present = step.names.map((name) => [name, member(value, name)]).filter(([, item]) => item !== undefined);
      if (!isLast || step.names.length === 1) return present.map(([, item]) => item);
      return isObject(value) ? [Object.fromEntries(present)] : [];
    }
    case 'indexes':
      return Array.isArray(value)
        ? step.indexes.map((at): unknown => value.at(at)).filter((item) => item !== undefined)
        : [];
    case 'slice':
      return Array.isArray(value) ? value.slice(step.from, step.to) : [];
    case 'wildcard':
      return childrenOf(value);
    case 'filter':
      return (isObject(value) ? [value] : childrenOf(value)).filter((item) => holds(step.test, item, scope));
  }
}

function scan(step: Step, value: unknown, isLast: boolean, scope: Scope, found: unknown[]): unknown[] {
  const applies =
    step.kind === 'names'
      ? step.names.every((name) => member(value, name) !== undefined)
      : step.kind !== 'filter' || isObject(value);
  if (applies) for (const each of select(step, value, isLast, scope)) found.push(each);
  for (const child of childrenOf(value)) scan(step, child, isLast, scope, found);
  return found;
}

function valueOf(operand: Operand, current: unknown, scope: Scope): unknown {
  return 'path' in operand ? evaluate(operand.path, current, scope) : operand.value;
}

function holds(test: Test, item: unknown, scope: Scope): boolean {
  switch (test.kind) {
    case 'or':
      return test.parts.some((part) => holds(part, item, scope));
    case 'and':
      return test.parts.every((part) => holds(part, item, scope));
    case 'not':
      return !holds(test.test, item, scope);
    case 'exists':
      return evaluate(test.path, item, scope) !== undefined;
    case 'given':
      if (test.index >= scope.predicates.length) throw new InvalidPathException('a [?] has no predicate to go with it');
      return chooseMethod(scope.predicates[test.index], undefined, undefined, ['apply'])(item) === true;
    case 'compare':
      return OPERATORS[test.operator]?.(valueOf(test.left, item, scope), valueOf(test.right, item, scope)) === true;
  }
}
