import { noteOrigin } from '../../messaging/failures.js';
import { Message } from '../../messaging/message.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { ParsedExpression } from '../ast.js';
import { EvaluationException } from '../errors.js';
import { unbox } from '../java/boxes.js';
import { built } from '../java/messages.js';
import { type Code, CURRENT, type Environment, type Place, takeCulprit, type Variables } from './code.js';
import { compileNode } from './nodes.js';

/** Gives a promise only if something that it called did. Java's null comes back as `null`. */
export type Expression = (root: unknown, variables?: Variables) => MaybePromise<unknown>;

const NO_VARIABLES: Variables = Object.freeze({});
const finish = (value: unknown): unknown => built(unbox(value)) ?? null;
const excerpt = (text: string): string => (text.length > 200 ? `${text.slice(0, 199)}…` : text);

/** @param origin Where the expression is written, as `file:line:column`, for its errors. */
export function compileExpression(parsed: ParsedExpression, environment: Environment, origin?: string): Expression {
  let setsVariables = false;
  const placeWith = (active: Code): Place => ({
    environment,
    active,
    compile: (node, inner = active) => compileNode(node, placeWith(inner)),
    setsVariable: () => void (setsVariables = true),
  });
  const { run, waits } = compileNode(parsed.root, placeWith(CURRENT));
  const finishLater = (pending: Promise<unknown>, root: unknown): Promise<unknown> =>
    pending.then(finish, (error: unknown) => Promise.reject(explain(error, parsed, root, origin)));
  return (root, variables = NO_VARIABLES) => {
    try {
      const value = run(root, root, setsVariables ? { ...variables } : variables);
      if (typeof value !== 'object') return value ?? null;
      return waits && value instanceof Promise ? finishLater(value, root) : finish(value);
    } catch (error) {
      throw explain(error, parsed, root, origin);
    }
  };
}

const explained = new WeakSet<Error>();

function explain(error: unknown, { text, root: whole }: ParsedExpression, root: unknown, origin?: string): unknown {
  if (!(error instanceof Error)) return error;
  const { start, end } = takeCulprit(error) ?? whole;
  const part = text.slice(start, end);
  const where = [
    `in "${excerpt(part)}"`,
    part === text.trim() ? '' : ` of "${excerpt(text)}"`,
    origin === undefined ? '' : ` (${origin})`,
    root instanceof Message ? `, for message ${root.id}` : '',
  ].join('');
  // Flows read and route on the text of other exceptions, so for those the place is kept aside, for the wrapper to show.
  if (!(error instanceof EvaluationException)) noteOrigin(error, where);
  else if (!explained.has(error)) error.message = `${error.message}, ${where}`;
  explained.add(error);
  return error;
}
