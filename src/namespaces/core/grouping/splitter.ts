import { verbatim } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import { splitterAttributes, splitting } from '../../../container/build/splitting.js';
import type { Message } from '../../../messaging/message.js';

export const splitter = consumer('splitter', {
  summary: 'Sends each item of the payload, or of what a bean or an expression gives, as a message of its own.',
  advised: true,
  attributes: {
    ...invocation,
    ...splitterAttributes,
    delimiters: verbatim('Splits a text payload at each of these characters.'),
  },
  children: invocationChildren,
  exclusive: [[...TARGETS, 'delimiters']],
  check: checkInvocation,
  calls: [],
  handler(values, handling, context) {
    const hasTarget = TARGETS.some((name) => context.definition.has(name));
    return splitting(values, handling, hasTarget ? processor(values, context) : byDelimiters(values.delimiters));
  },
});

function byDelimiters(delimiters: string | undefined): (message: Message) => unknown {
  const pattern = delimiters ? new RegExp(`[${delimiters.replace(/[\\\]^-]/g, '\\$&')}]`, 'u') : undefined;
  return ({ payload }) => (pattern && typeof payload === 'string' ? payload.split(pattern).filter(Boolean) : payload);
}
