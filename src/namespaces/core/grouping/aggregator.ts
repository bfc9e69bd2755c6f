import type { Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { BEAN, type Built, optional } from '../../../config/element.js';
import { bean, expression, flag, text } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { checkInvocation, targetMethod } from '../../../container/build/invocation.js';
import { chooseMethod } from '../../../container/build/methods.js';
import type { MessageHandler } from '../../../messaging/channel.js';
import { type HeaderValues, mergeHeaders, Message, NO_HEADERS } from '../../../messaging/message.js';
import { toReply } from '../../../messaging/output.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import { popSequence } from '../../../messaging/sequence.js';
import type { MessageGroup } from '../../../stores/message-group.js';
import { agreedHeaders, combined, SimpleMessageGroupProcessor } from './combining.js';
import {
  checkCorrelating,
  correlating,
  correlatingAttributes,
  correlatingChildren,
  type Outlet,
} from './correlating.js';
import type { Pattern } from './correlator.js';
import { onGroup, payloadsOf, releaseOf } from './strategies.js';

/** All of an aggregator's definition but its channels. The gatherer of a scatter-gather has the same. */
export const aggregation = {
  attributes: {
    ref: bean('The bean that combines a group; by default, the result is the list of its payloads.'),
    method: text('The method that combines a group, called as (payloads, messages).'),
    expression: expression('Combines a group, from the list of its messages.'),
    'headers-function': bean('Gives the headers of the result, called as (payloads, messages).'),
    'pop-sequence': flag(true, 'Gives the result the sequence headers of the splitter one level out.'),
    'expire-groups-upon-completion': flag(false, 'Forgets a released group, so that its key can start a new one.'),
    'expire-groups-upon-timeout': flag(true, 'Forgets an expired group, so that its key can start a new one.'),
    ...correlatingAttributes,
  },
  children: { ...correlatingChildren, bean: optional(BEAN) },
  calls: ['processMessageGroup'],
  exclusive: [['ref', 'bean', 'expression']],
  check(definition: Definition): void {
    checkInvocation(definition);
    checkCorrelating(definition);
  },
};

export type AggregationValues = Values<typeof aggregation.attributes> & Built<typeof aggregation.children>;

export function aggregating(values: AggregationValues, outlet: Outlet, context: BuildContext): Promise<MessageHandler> {
  const pattern = {
    inRuns: false,
    produce: producer(values, context),
    forgets: () => values['expire-groups-upon-completion'],
    release: releaseOf(values, context),
  };
  return correlating(values, pattern, outlet, context);
}

export const aggregator = consumer('aggregator', {
  summary: 'Collects related messages, and sends one message for each group once it is ready.',
  ...aggregation,
  check(definition) {
    const forgets = ['empty-group-min-timeout', 'expire-duration'].some((name) => definition.has(name));
    const expires = 'expire-groups-upon-completion';
    definition.flow.keepsMarkers = !forgets && (!definition.has(expires) || definition.parsed(expires) === false);
    aggregation.check(definition);
  },
  handler: aggregating,
});

/** As in Spring, a header that the result lacks is taken from the message that released the group. */
function producer(values: AggregationValues, context: BuildContext): Pattern['produce'] {
  if ((values.ref ?? values.bean) instanceof SimpleMessageGroupProcessor) {
    return ({ messages }, request) => messages.map((each) => toReply(each, request.shared));
  }
  const combine = combiner(values, context);
  const headersOf = headersFunction(values, context);
  return (group, request) =>
    after(headersOf(group), (headers) =>
      after(combine(group), (result) => {
        const { payload, shared } = combined(result, headers);
        const own = values['pop-sequence'] ? popSequence(shared) : shared;
        return [new Message(payload, mergeHeaders(request.shared, own))];
      }),
    );
}

function combiner(values: AggregationValues, context: BuildContext): (group: MessageGroup) => MaybePromise<unknown> {
  const { expression: evaluate } = values;
  if (evaluate !== undefined) return ({ messages }) => evaluate(messages.slice());
  const method = targetMethod(values, context);
  return method === undefined ? ({ messages }) => payloadsOf(messages) : onGroup(method);
}

function headersFunction(
  { 'headers-function': target }: AggregationValues,
  { definition }: BuildContext,
): (group: MessageGroup) => MaybePromise<HeaderValues> {
  if (target === undefined) return ({ messages }) => agreedHeaders(messages);
  const call = onGroup(chooseMethod(target, undefined, definition.at('headers-function'), ['apply']));
  return (group) =>
    after(call(group), (given) =>
      mergeHeaders(NO_HEADERS, (given instanceof Map ? Object.fromEntries(given) : (given ?? {})) as HeaderValues),
    );
}
