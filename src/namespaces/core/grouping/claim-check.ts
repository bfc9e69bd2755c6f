import { withDefault } from '../../../config/attribute.js';
import { flag } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { transforming } from '../../../container/build/transforming.js';
import { toText } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { mergeHeaders, Message } from '../../../messaging/message.js';
import { after } from '../../../messaging/pending.js';
import { isPersistent } from '../../../container/build/default-store.js';
import { messageStore } from '../../../stores/kinds.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const store = { 'message-store': withDefault('messageStore', messageStore('Keeps the messages.')) };

export const claimCheckIn = consumer('claim-check-in', {
  summary: 'Stores a message, and sends on its id in place of its payload.',
  flow: { pattern: 'claim check' },
  attributes: store,
  handler: (values, handling) =>
    transforming(handling, (message) => after(values['message-store'].addMessage(message), () => message.id)),
});

export const claimCheckOut = consumer('claim-check-out', {
  summary: 'Sends on the stored message whose id is the payload. The headers of the request win over the stored ones.',
  flow: { pattern: 'claim check', remembers: 'keys' },
  attributes: { ...store, 'remove-message': flag(false, 'Takes the message out of the store.') },
  handler({ 'message-store': messages, 'remove-message': removes }, handling) {
    // If a persistent store gave it up first, a crash in the flow would leave the check with nothing to claim.
    const removesLast = removes && isPersistent(messages);
    const claim = transforming(handling, ({ payload, shared }) => {
      const id = toText(payload);
      if (!UUID.test(id)) throw new IllegalArgumentException('the payload is not the id of a message');
      return after(removes && !removesLast ? messages.removeMessage(id) : messages.getMessage(id), (stored) => {
        if (stored == null) throw new IllegalArgumentException(`the store has no message with the id ${id}`);
        return new Message(stored.payload, mergeHeaders(stored.shared, shared));
      });
    });
    if (!removesLast) return claim;
    return async (message: Message) => {
      await claim(message);
      await messages.removeMessageWithFlow(message.payload);
    };
  },
});
