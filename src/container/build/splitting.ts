import type { Values } from '../../config/attribute.js';
import { flag, outputChannel } from '../../config/kinds.js';
import type { MessageHandler } from '../../messaging/channel.js';
import { ReplyRequiredException } from '../../messaging/exceptions.js';
import { mergeHeaders, Message, message } from '../../messaging/message.js';
import { after, inTurn, pacer, type Pending } from '../../messaging/pending.js';
import { pushSequence } from '../../messaging/sequence.js';
import type { Handling } from './handling.js';
import type { Processor } from './invocation.js';

export const splitterAttributes = {
  'apply-sequence': flag(true, 'Numbers the parts, so that an aggregator or resequencer can join them.'),
  'discard-channel': outputChannel('Receives a message that splits into nothing.'),
  'requires-reply': flag(false, 'Makes it a failure to split into nothing.'),
};

/** The handler of any splitter. `split` gives an iterable or async iterable, read one part at a time; else one part. */
export function splitting(
  values: Values<typeof splitterAttributes>,
  handling: Handling,
  split: Processor,
): MessageHandler {
  const { output, label } = handling;
  const call = handling.advised(split);
  const requireReply = (request: Message): void => {
    if (values['requires-reply'])
      throw new ReplyRequiredException(`${label} gave no parts, and one is required`, request);
  };
  const emit = (result: unknown, request: Message): Pending => {
    if (result == null) return requireReply(request);
    const parts = isSequence(result) ? result : [result];
    const size = Array.isArray(parts) ? parts.length : parts instanceof Set ? parts.size : 0;
    let count = 0;
    const send = (part: unknown): Pending => {
      const { payload, shared } = part instanceof Message ? part : message(part);
      const headers = part instanceof Message ? mergeHeaders(request.shared, shared) : request.shared;
      count++;
      const numbered = values['apply-sequence'] ? pushSequence(headers, request.id, count, size) : headers;
      return output.send(new Message(payload, numbered), request);
    };
    return after(Symbol.asyncIterator in parts ? sendEach(parts, send) : inTurn(parts, send), () => {
      if (count === 0)
        return after(values['discard-channel']?.send(request, output.timeout), () => requireReply(request));
    });
  };
  return (request) => after(call(request), (result) => emit(result, request));
}

/** Bytes and maps are iterable here, but in Java each is one thing. */
function isSequence(value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || value instanceof Map) return false;
  return Symbol.iterator in value || Symbol.asyncIterator in value;
}

async function sendEach(parts: AsyncIterable<unknown>, send: (part: unknown) => Pending): Promise<void> {
  const pace = pacer();
  for await (const part of parts) {
    const pending = send(part) ?? pace();
    if (pending !== undefined) await pending;
  }
}
