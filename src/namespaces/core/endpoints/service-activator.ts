import { flag, list } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { type Handling, type Replying, resuming } from '../../../container/build/handling.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  type Processor,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import type { MessageHandler } from '../../../messaging/channel.js';
import { withFailedMessage } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { matchesPatterns } from '../../../messaging/patterns.js';
import type { Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';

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
    const process = processor(values, context);
    const replying = { required: values['requires-reply'], mayBeVoid: true, inherit };
    return values.async
      ? detaching(process, replying, handling, context.runtime)
      : handling.replying(process, replying);
  },
});

/** Lets the sender go on as soon as there is anything to wait for. */
function detaching(process: Processor, replying: Replying, handling: Handling, runtime: Runtime): MessageHandler {
  const call = handling.advised(process);
  const finish = handling.finishing(replying);
  return (request) => {
    const recover = (error: unknown): Pending =>
      runtime.publishFailure(withFailedMessage(error, request, handling.label), request);
    const result = call(request);
    if (result instanceof Promise) return runtime.activity.follow(result, resuming(finish, request), recover);
    const pending = finish(result, request);
    if (pending !== undefined) runtime.activity.follow(pending, () => undefined, recover);
  };
}
