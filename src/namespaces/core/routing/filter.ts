import { flag, outputChannel } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import { toBoolean } from '../../../expression/index.js';
import { MessageRejectedException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, type Pending } from '../../../messaging/pending.js';

export const filter = consumer('filter', {
  summary: 'Passes on the messages that a test accepts.',
  advised: true,
  attributes: {
    ...invocation,
    'discard-channel': outputChannel('Receives rejected messages.'),
    'throw-exception-on-rejection': flag(false, 'Fails the sender when a message is rejected.'),
  },
  children: invocationChildren,
  oneOf: [TARGETS],
  check: checkInvocation,
  handler(values, handling, context) {
    const test = processor(values, context, ['accept']);
    const { label, output } = handling;
    const reject = (message: Message): Pending =>
      after(values['discard-channel']?.send(message, output.timeout), () => {
        if (values['throw-exception-on-rejection']) throw new MessageRejectedException(`${label} rejected it`, message);
        if (values['discard-channel'] !== undefined) return;
        context.runtime.log.warn({ messageId: message.id }, `${label} discarded a message; it has no discard-channel`);
      });
    return handling.replying((message) =>
      after(test(message), (verdict) => (toBoolean(verdict) ? message : reject(message))),
    );
  },
});
