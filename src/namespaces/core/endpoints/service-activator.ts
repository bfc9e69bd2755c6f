import { flag, list } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import { withFailedMessage } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { matchesPatterns } from '../../../messaging/patterns.js';

export const serviceActivator = consumer('service-activator', {
  summary: 'Calls a bean or an expression, and sends on the result if there is one.',
  flow: { pattern: 'service' },
  calls: ['handleMessage'],
  advised: true,
  attributes: {
    ...invocation,
    'requires-reply': flag(false, 'Makes it a failure to return nothing.'),
    'not-propagated-headers': list('Patterns for the headers of the request that the reply does not keep.'),
    async: flag(
      false,
      'Lets the sender go on while a returned promise is pending; a failure then goes to the error channel.',
    ),
  },
  children: invocationChildren,
  oneOf: [TARGETS],
  check(definition) {
    definition.flow.buffers = definition.has('async') && definition.parsed('async') !== false;
    checkInvocation(definition);
  },
  handler(values, handling, context) {
    const dropped = values['not-propagated-headers'];
    const inherit =
      dropped &&
      (({ shared }: Message) =>
        Object.fromEntries(Object.entries(shared).filter(([name]) => !matchesPatterns(dropped, name))));
    const handle = handling.replying(processor(values, context), {
      required: values['requires-reply'],
      mayBeVoid: true,
      inherit,
    });
    if (!values.async) return handle;
    const { runtime } = context;
    return (message) => {
      const pending = handle(message);
      if (pending === undefined) return;
      runtime.activity.follow(pending, (error) =>
        runtime.publishFailure(withFailedMessage(error, message, handling.label), message),
      );
    };
  },
});
