import { required } from '../../../config/attribute.js';
import { element, many } from '../../../config/element.js';
import { expression, text, verbatim } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  targetMethod,
  TARGETS,
} from '../../../container/build/invocation.js';
import { source, SourceBean } from '../../../container/build/source.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { Message, message } from '../../../messaging/message.js';
import { after, mapInTurn, type MaybePromise } from '../../../messaging/pending.js';

const header = element('header', {
  summary: 'A header for each message.',
  attributes: {
    name: required(text('Its name.')),
    value: verbatim('Its value, as text.'),
    expression: expression('Its value, evaluated for each message.'),
  },
  oneOf: [['value', 'expression']],
});

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Polls a bean or an expression, and sends each result. Null or undefined means that there is nothing now.',
  attributes: { ...invocation, expression: expression('Evaluated at each poll, in place of a bean.') },
  children: { ...invocationChildren, headers: many(header) },
  oneOf: [TARGETS],
  check: checkInvocation,
  calls: ['receive'],
  source(values, context) {
    const fetch = targetMethod(values, context) ?? (() => (values.expression ?? values.dynamic)?.(null));
    const toMessage = (result: unknown): MaybePromise<Message | undefined> => {
      if (result == null) return undefined;
      const plain = result instanceof Message ? result : message(result);
      if (values.headers.length === 0) return plain;
      const headers = mapInTurn(values.headers, ({ name, value, expression: evaluate }) =>
        after(value ?? evaluate?.(null), (given) => [name, given] as const),
      );
      return after(headers, (entries) => plain.withHeaders(Object.fromEntries(entries)));
    };
    const receive = (): MaybePromise<Message | undefined> => after(fetch(), toMessage);
    const target = values.ref ?? values.bean;
    if (!(target instanceof SourceBean)) return { receive };
    const own = target.source;
    return {
      receive,
      settle: own.settle?.bind(own),
      isExhausted: own.isExhausted?.bind(own),
      hasEnded: own.hasEnded?.bind(own),
      start: own.start?.bind(own),
      stop: own.stop?.bind(own),
    };
  },
});

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Calls a bean or an expression, and ends the flow. It must return nothing.',
  shape: 'adapter',
  advised: true,
  attributes: invocation,
  children: invocationChildren,
  oneOf: [TARGETS],
  check: checkInvocation,
  calls: ['handleMessage'],
  handler(values, handling, context) {
    const call = processor(values, context);
    return handling.consuming((message) => after(call(message), refuseResult));
  },
});

function refuseResult(result: unknown): void {
  if (result == null) return;
  throw new IllegalStateException('it returned a value, which an adapter cannot send; use a service-activator');
}
