// What the filters of every namespace share.
import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type Built, type ElementDefinition, optional } from '../../config/element.js';
import { flag, outputChannel } from '../../config/kinds.js';
import type { MessageHandler } from '../../messaging/channel.js';
import { MessageRejectedException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { after, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { type Advice, requestHandlerAdviceChain } from './advice.js';
import type { Handling } from './handling.js';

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

export const filterAttributes = {
  'discard-channel': outputChannel('Receives rejected messages.'),
  'throw-exception-on-rejection': flag(false, 'Fails the sender when a message is rejected.'),
};

export const filterChildren = { advice: optional(filterAdvice) };

export function filtering(
  values: Values<typeof filterAttributes> & Built<typeof filterChildren>,
  handling: Handling,
  context: BuildContext,
  accepts: (message: Message) => MaybePromise<boolean>,
): MessageHandler {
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
}
