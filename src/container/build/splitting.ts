import type { Values } from '../../config/attribute.js';
import { flag, outputChannel } from '../../config/kinds.js';
import type { MessageHandler } from '../../messaging/channel.js';
import { IllegalArgumentException, ReplyRequiredException } from '../../messaging/exceptions.js';
import { type HeaderValues, mergeHeaders, Message } from '../../messaging/message.js';
import { after, inTurn, pacer, type Pending } from '../../messaging/pending.js';
import { pushSequence } from '../../messaging/sequence.js';
import type { Handling } from './handling.js';
import type { Processor } from './invocation.js';

export const splitterAttributes = {
  'apply-sequence': flag(true, 'Numbers the parts, so that an aggregator or resequencer can join them.'),
  'discard-channel': outputChannel('Receives a message that splits into nothing.'),
  'requires-reply': flag(false, 'Makes it a failure to split into nothing.'),
};

/** Many parts with the same extra headers. An async iterable yields these, so as not to pay a promise for each part. */
export class Batch {
  constructor(
    readonly payloads: readonly unknown[],
    readonly headers: HeaderValues,
  ) {}
}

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
    const parts = partsOf(result);
    const size = Array.isArray(parts) ? parts.length : parts instanceof Set ? parts.size : 0;
    const numbers = values['apply-sequence'];
    const common = numbers ? pushSequence(request.shared, request.id, 0, size) : request.shared;
    let count = 0;
    const sendPlain = (payload: unknown, shared: HeaderValues): Pending =>
      output.send(new Message(payload, numbers ? { ...shared, sequenceNumber: count } : shared), request);
    const send = (part: unknown): Pending => {
      if (part instanceof Batch) {
        const shared = mergeHeaders(common, part.headers);
        return inTurn(part.payloads, (payload) => (count++, sendPlain(payload, shared)));
      }
      count++;
      if (part == null) throw new IllegalArgumentException(`part ${count} is null, and a message needs a payload`);
      if (!(part instanceof Message)) return sendPlain(part, common);
      const own = mergeHeaders(request.shared, part.shared);
      return output.send(
        new Message(part.payload, numbers ? pushSequence(own, request.id, count, size) : own),
        request,
      );
    };
    const sent = Symbol.asyncIterator in parts ? sendEach(parts, send) : inTurn(parts, size > 0 ? send : paced(send));
    return after(sent, () => {
      if (count > 0) return;
      return after(values['discard-channel']?.send(request, output.timeout), () => requireReply(request));
    });
  };
  return (request) => after(call(request), (result) => emit(result, request));
}

/** As in Java, a map is one thing, and bytes are signed numbers. */
function partsOf(value: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof value !== 'object' || value === null || value instanceof Map) return [value];
  if (value instanceof Uint8Array) return Array.from(new Int8Array(value.buffer, value.byteOffset, value.length));
  return Symbol.iterator in value || Symbol.asyncIterator in value ? (value as Iterable<unknown>) : [value];
}

const PARTS_BETWEEN_LOOKS = 1024;

/** A generator may go on for ever without waiting for anything, and signals and timers must still be heard. */
function paced(send: (part: unknown) => Pending): (part: unknown) => Pending {
  const pace = pacer();
  let count = 0;
  return (part) => (++count % PARTS_BETWEEN_LOOKS === 0 ? after(send(part), pace) : send(part));
}

async function sendEach(parts: AsyncIterable<unknown>, send: (part: unknown) => Pending): Promise<void> {
  const pace = pacer();
  for await (const part of parts) {
    const pending = send(part) ?? pace();
    if (pending !== undefined) await pending;
  }
}
