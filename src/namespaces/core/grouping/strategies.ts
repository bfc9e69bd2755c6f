// How messages find their group, and when a group is ready.
import type { Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { bean, expression, text } from '../../../config/kinds.js';
import { methodFor, methodsFor } from '../../../container/build/decorated.js';
import type { Processor } from '../../../container/build/invocation.js';
import type { Method } from '../../../container/build/methods.js';
import { type Expression, toBoolean } from '../../../expression/index.js';
import type { Message } from '../../../messaging/message.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import { type MessageGroup, sequenceNumber, sequenceSize } from '../../../stores/message-group.js';

export class ReleaseStrategy {
  /** @param admits Turns away a message that does not belong in its group. */
  constructor(
    readonly canRelease: (group: MessageGroup) => MaybePromise<boolean>,
    readonly admits?: (group: MessageGroup, message: Message) => boolean,
  ) {}
}

export class SequenceSizeReleaseStrategy extends ReleaseStrategy {
  constructor(partial: boolean) {
    super(partial ? hasNextInSequence : hasWholeSequence, fitsSequence);
  }
}

function fitsSequence(group: MessageGroup, message: Message): boolean {
  const number = sequenceNumber(message);
  if (group.size() === 0 || number <= 0) return true;
  return sequenceSize(message) === group.sequenceSize && !group.containsSequence(number);
}

export function hasWholeSequence(group: MessageGroup): boolean {
  return group.sequenceSize === group.size();
}

/** Whether it goes by the sequence headers, and so expects each number once. */
export function countsSequence({ canRelease }: ReleaseStrategy): boolean {
  return canRelease === hasWholeSequence || canRelease === hasNextInSequence;
}

function hasNextInSequence(group: MessageGroup): boolean {
  return group.lowestSequenceNumber === group.lastReleasedMessageSequenceNumber + 1;
}

export function releaseBy(test: (group: MessageGroup) => MaybePromise<unknown>): ReleaseStrategy {
  return new ReleaseStrategy((group) => after(test(group), isTrue));
}

const isTrue = (verdict: unknown): boolean => verdict != null && toBoolean(verdict);

/** Calls a method as `(payloads, messages)`, with lists that are its own to change. */
export function onGroup(method: Method): (group: Pick<MessageGroup, 'messages'>) => MaybePromise<unknown> {
  return ({ messages }) => method(payloadsOf(messages), messages.slice());
}

export function payloadsOf(messages: readonly Message[]): unknown[] {
  return messages.map(({ payload }) => payload);
}

export const correlationAttributes = {
  'correlation-strategy': bean('Gives the key of a message’s group; by default, the key is its correlationId header.'),
  'correlation-strategy-method': text('The method that gives the key, called as (payload, message).'),
  'correlation-strategy-expression': expression('Gives the key, from the message.'),
};

export const releaseAttributes = {
  'release-strategy': bean('Says when a group is ready; by default, when it has sequenceSize messages.'),
  'release-strategy-method': text('The method that says so, called as (payloads, messages).'),
  'release-strategy-expression': expression('Says when a group is ready, from the group: size(), messages, one.'),
};

type Strategy = 'correlation-strategy' | 'release-strategy';

/** For an element's `check`. */
export function checkStrategies(definition: Definition): void {
  for (const name of ['correlation-strategy', 'release-strategy']) {
    const method = `${name}-method`;
    if (!definition.has(method)) continue;
    if (definition.has(`${name}-expression`)) {
      const message = `"${method}" does not apply to an expression`;
      throw new Problem('SI2006', message, 'Keep one of them.', definition.at(method));
    }
    if (![name, 'ref', 'bean'].some((each) => definition.has(each))) {
      throw new Problem('SI2005', `"${method}" has no bean to call`, `Add ${name}="…".`, definition.at(method));
    }
  }
}

/** With no bean of its own, a strategy is the method of the endpoint's bean that is named, or decorated for it. */
function strategyMethod(
  name: Strategy,
  values: Readonly<Record<string, unknown>>,
  context: BuildContext,
  conventional: string,
): Method | undefined {
  const method = values[`${name}-method`] as string | undefined;
  const own = values.ref ?? values.bean;
  const target = values[name] ?? (method !== undefined || methodsFor(name, own).length > 0 ? own : undefined);
  if (target === undefined) return undefined;
  const position = context.definition.at(method === undefined ? name : `${name}-method`);
  return methodFor(target, { part: name, name: method, position, conventional: [conventional] }, context);
}

export function correlationOf(values: Values<typeof correlationAttributes>, context: BuildContext): Processor {
  const evaluate: Expression | undefined = values['correlation-strategy-expression'];
  if (evaluate !== undefined) return (message) => evaluate(message);
  const method = strategyMethod('correlation-strategy', values, context, 'getCorrelationKey');
  return method === undefined ? ({ shared }) => shared.correlationId : (message) => method(message.payload, message);
}

export function releaseOf(values: Values<typeof releaseAttributes>, context: BuildContext): ReleaseStrategy {
  const evaluate = values['release-strategy-expression'];
  if (evaluate !== undefined) return releaseBy((group) => evaluate(group));
  if (values['release-strategy'] instanceof ReleaseStrategy) return values['release-strategy'];
  const method = strategyMethod('release-strategy', values, context, 'canRelease');
  return method === undefined ? new ReleaseStrategy(hasWholeSequence) : releaseBy(onGroup(method));
}
