import { consumer } from '../../../container/build/consumer.js';
import { filterAttributes, filterChildren, filtering } from '../../../container/build/filtering.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import { selecting } from '../../../container/build/selectors.js';

export const filter = consumer('filter', {
  summary: 'Passes on the messages that a test accepts.',
  advised: true,
  attributes: { ...invocation, ...filterAttributes },
  children: { ...invocationChildren, ...filterChildren },
  oneOf: [TARGETS],
  check: checkInvocation,
  calls: ['accept'],
  handler: (values, handling, context) => filtering(values, handling, context, selecting(processor(values, context))),
});
