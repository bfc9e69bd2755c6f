// Compiled parts of an expression, and the ways to join them. A join looks for a promise only if a part can give one.
import { mapInTurn, type MaybePromise } from '../../messaging/pending.js';
import type { Node } from '../ast.js';
import type { Host } from '../java/host.js';
import type { JavaType } from '../java/type.js';

/** Where an expression finds what it names. */
export interface Environment {
  /** Asked while compiling, for each of `ParsedExpression.types`. */
  type(name: string): JavaType;
  /** Asked while evaluating. The function `#name(…)` is the bean `#name`. */
  bean(name: string): MaybePromise<unknown>;
  /** The clock and properties that `System` and the date classes see. By default, those of the process. */
  readonly host?: Host;
  readonly accessors?: Accessors;
}

/** Reads properties, or indexes, of the values that it knows. It is asked before the usual rules. */
export interface Accessor {
  canRead(target: unknown, key: unknown): unknown;
  read(target: unknown, key: unknown): unknown;
}

export interface Accessors {
  readonly properties: Accessor[];
  readonly indexes: Accessor[];
}

export type Variables = Readonly<Record<string, unknown>>;

/** `current` is the root, or inside a selection or projection the element. */
export type Run = (current: unknown, root: unknown, variables: Variables) => unknown;

export type Continuation = (value: unknown, current: unknown, root: unknown, variables: Variables) => unknown;

export interface Code {
  readonly run: Run;
  /** Whether `run` may give a promise. */
  readonly waits: boolean;
  /** The value, if it is always the same. */
  readonly constant?: { readonly value: unknown };
  /** Whether a number that it gives is certain to be a Java int. */
  readonly int?: boolean;
}

/** What compiling a node needs to know of the place where it stands. */
export interface Place {
  readonly environment: Environment;
  /** The object that a bare name is read from: the root inside `[…]`, else the current one. */
  readonly active: Code;
  compile(node: Node, active?: Code): Code;
  /** Notes that the expression sets a variable, so that it needs a copy of those it is given. */
  setsVariable(): void;
}

export const CURRENT: Code = { run: (current) => current, waits: false };
export const ROOT: Code = { run: (_, root) => root, waits: false };

export const constant = (value: unknown, int = false): Code => ({
  run: () => value,
  waits: false,
  constant: { value },
  int,
});

const culprits = new WeakMap<object, Node>();

/** Notes the innermost part that a failure came from. */
export function blame(error: unknown, node: Node): unknown {
  if (error instanceof Error && !culprits.has(error)) culprits.set(error, node);
  return error;
}

export function takeCulprit(error: Error): Node | undefined {
  const node = culprits.get(error);
  culprits.delete(error);
  return node;
}

// The closures for promises are made in functions of their own: one written inline would cost every call a context.
function resume(
  pending: Promise<unknown>,
  node: Node,
  next: Continuation,
  ...[current, root, variables]: Parameters<Run>
): Promise<unknown> {
  return pending.then((value) => {
    try {
      return next(value, current, root, variables);
    } catch (error) {
      throw blame(error, node);
    }
  });
}

/** Runs `head`, then `next` on its value. */
export function chain(node: Node, head: Code, next: Continuation, nextWaits = false): Code {
  const first = head.run;
  if (!head.waits) {
    const run: Run = (current, root, variables) => {
      try {
        return next(first(current, root, variables), current, root, variables);
      } catch (error) {
        throw blame(error, node);
      }
    };
    return { run, waits: nextWaits };
  }
  const run: Run = (current, root, variables) => {
    try {
      const value = first(current, root, variables);
      if (value instanceof Promise) return resume(value, node, next, current, root, variables);
      return next(value, current, root, variables);
    } catch (error) {
      throw blame(error, node);
    }
  };
  return { run, waits: true };
}

export type Join = (left: unknown, right: unknown) => unknown;

/** The continuation that runs `second`, then joins the two values. */
export function joining(node: Node, second: Code, join: Join): Continuation {
  const { run, constant: known } = second;
  if (known !== undefined) return (left) => join(left, known.value);
  if (!second.waits) return (left, current, root, variables) => join(left, run(current, root, variables));
  const joinLater: Continuation = (right, left) => join(left, right);
  return (left, current, root, variables) => {
    const right = run(current, root, variables);
    return right instanceof Promise ? resume(right, node, joinLater, left, root, variables) : join(left, right);
  };
}

function withConstant(node: Node, first: Run, second: unknown, join: Join): Code {
  const run: Run = (current, root, variables) => {
    try {
      return join(first(current, root, variables), second);
    } catch (error) {
      throw blame(error, node);
    }
  };
  return { run, waits: false };
}

/** Runs both in order, and joins their values. */
export function pair(node: Node, left: Code, right: Code, join: Join): Code {
  if (left.waits || right.waits) return chain(node, left, joining(node, right, join), true);
  if (right.constant !== undefined) return withConstant(node, left.run, right.constant.value, join);
  const [first, second] = [left.run, right.run];
  const run: Run = (current, root, variables) => {
    try {
      return join(first(current, root, variables), second(current, root, variables));
    } catch (error) {
      throw blame(error, node);
    }
  };
  return { run, waits: false };
}

async function finishAll(values: unknown[], runs: readonly Run[], ...scope: Parameters<Run>): Promise<unknown[]> {
  const awaited: unknown = await values.pop();
  return [...values, awaited, ...(await mapInTurn(runs.slice(values.length + 1), (run) => run(...scope)))];
}

/** Runs each in order, and gives their values as a new array. */
export function all(parts: readonly Code[]): Code {
  const runs = parts.map(({ run }) => run);
  const waits = parts.some((part) => part.waits);
  const [only] = runs;
  if (only !== undefined && runs.length === 1 && !waits)
    return { run: (current, root, variables) => [only(current, root, variables)], waits };
  const run: Run = (current, root, variables) => {
    const values: unknown[] = [];
    for (const each of runs) {
      const value = each(current, root, variables);
      values.push(value);
      if (waits && value instanceof Promise) return finishAll(values, runs, current, root, variables);
    }
    return values;
  };
  return { run, waits };
}

/** The arguments of a call. If they are constant, every call shares one array. */
export function argumentList(parts: readonly Code[]): Code {
  return parts.every((part) => part.constant) ? constant(parts.map((part) => part.constant?.value)) : all(parts);
}

/** Evaluates now what depends only on constants. A failure is left for run time, when it has a message to fail. */
export function fold(code: Code, ...inputs: Code[]): Code {
  if (!inputs.every((input) => input.constant)) return code;
  try {
    return constant(code.run(null, null, {}), code.int);
  } catch {
    return code;
  }
}
