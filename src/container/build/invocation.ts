// The ways in which an element says what to call: a bean and its method, an inner bean, or an expression.
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, optional } from '../../config/element.js';
import { bean, expression, text } from '../../config/kinds.js';
import type { Expression } from '../../expression/index.js';
import type { Message } from '../../messaging/message.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { methodFor } from './decorated.js';
import { dynamicExpression } from './dynamic-expression.js';
import type { Method } from './methods.js';

/** Works on a message, and gives a result or none. */
export type Processor = (message: Message) => MaybePromise<unknown>;

export const invocation = {
  ref: bean('The bean to call.'),
  method: text('The method to call, if the bean has several.'),
  expression: expression('Evaluated on the message, in place of a bean.'),
};

export const invocationChildren = {
  bean: optional(BEAN),
  dynamic: optional(dynamicExpression),
};

/** For `oneOf`, or for `exclusive` where the element has a behaviour of its own. */
export const TARGETS = ['ref', 'bean', 'expression', 'dynamic'];

export interface Invoked {
  readonly ref?: unknown;
  readonly bean?: unknown;
  readonly method?: string | undefined;
  readonly expression?: Expression | undefined;
  readonly dynamic?: Expression | undefined;
}

/** For an element's `check`. */
export function checkInvocation(definition: Definition): void {
  if (definition.has('method') && (definition.has('expression') || definition.has('dynamic'))) {
    const message = '"method" does not apply to an expression';
    throw new Problem('SI2006', message, 'Keep "expression", or "ref" with "method".', definition.at('method'));
  }
}

/** The bean's method, or undefined if the element names no bean. */
export function targetMethod(
  values: Invoked,
  context: BuildContext,
  conventional = context.definition.element.calls,
): Method | undefined {
  const target = values.ref ?? values.bean;
  if (target === undefined) return undefined;
  const position = context.definition.at(values.method === undefined ? 'ref' : 'method');
  const part = context.definition.element.name;
  return methodFor(target, { part, name: values.method, position, conventional }, context);
}

/** What to run on each message: the expression, or the method as `(payload, message)`. */
export function processor(values: Invoked, context: BuildContext, conventional?: readonly string[]): Processor {
  const evaluate = values.expression ?? values.dynamic;
  if (evaluate !== undefined) return (message) => evaluate(message);
  const method = targetMethod(values, context, conventional);
  if (method !== undefined) return (message) => method(message.payload, message);
  throw new Problem('SI2005', 'there is nothing to call', 'Add "ref", "expression" or an inner bean.');
}
