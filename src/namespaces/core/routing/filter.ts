import { type ElementDefinition, optional } from '../../../config/element.js';
import { flag, outputChannel } from '../../../config/kinds.js';
import { type Advice, requestHandlerAdviceChain } from '../../../container/build/advice.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import { MessageRejectedException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, type Pending } from '../../../messaging/pending.js';
import { selecting } from './selectors.js';

const filterAdvice: ElementDefinition<Advice[] & { readonly coversDiscard: boolean }> = {
  ...(requestHandlerAdviceChain as ElementDefinition<never>),
  attributes: {
    ...requestHandlerAdviceChain.attributes,
    'discard-within-advice': flag(true, 'Whether the advice also wraps the discarding, and the failure on rejection.'),
  },
  build: (values: never, context) =>
    after(requestHandlerAdviceChain.build(values, context), (chain) =>
      Object.assign(chain, { coversDiscard: values['discard-within-advice'] as boolean }),
    ),
};

export const filter = consumer('filter', {
  summary: 'Passes on the messages that a test accepts.',
  attributes: {
    ...invocation,
    'discard-channel': outputChannel('Receives rejected messages.'),
    'throw-exception-on-rejection': flag(false, 'Fails the sender when a message is rejected.'),
  },
  children: { ...invocationChildren, advice: optional(filterAdvice) },
  oneOf: [TARGETS],
  check: checkInvocation,
  handler(values, handling, context) {
    const accepts = selecting(processor(values, context, ['accept']));
    const { label, output } = handling;
    const reject = (message: Message): Pending =>
      after(values['discard-channel']?.send(message, output.timeout), () => {
        if (values['throw-exception-on-rejection']) throw new MessageRejectedException(`${label} rejected it`, message);
        if (values['discard-channel'] !== undefined) return;
        context.runtime.log.warn({ messageId: message.id }, `${label} discarded a message; it has no discard-channel`);
      });
    if (values.advice?.coversDiscard !== false) {
      return handling.replying((message) => {
        const accepted = accepts(message);
        return accepted === true ? message : after(accepted, (yes) => (yes ? message : reject(message)));
      });
    }
    const test = handling.advised((message) => after(accepts(message), (yes) => (yes ? message : undefined)));
    return (message) => after(test(message), (kept) => (kept == null ? reject(message) : output.reply(kept, message)));
  },
});
