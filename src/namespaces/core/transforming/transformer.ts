import { Problem } from '../../../config/diagnostics.js';
import { flag } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import { transforming } from '../../../container/build/transforming.js';

export const transformer = consumer('transformer', {
  summary: 'Replaces the payload, or the whole message, with what a bean or an expression gives.',
  advised: true,
  attributes: { ...invocation, 'requires-reply': flag(true, 'Can only be true: returning nothing is a failure.') },
  children: invocationChildren,
  oneOf: [TARGETS],
  check(definition) {
    checkInvocation(definition);
    if (definition.parsed('requires-reply') !== false) return;
    const fix = 'Use a <service-activator>, whose null ends the flow.';
    throw new Problem('SI2003', 'a transformer always has to reply', fix, definition.at('requires-reply'));
  },
  calls: ['transform'],
  handler: (values, handling, context) => transforming(handling, processor(values, context)),
});
