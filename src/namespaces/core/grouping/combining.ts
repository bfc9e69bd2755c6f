// Making one message of several.
import { equals } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { type HeaderValues, mergeHeaders, Message, setOwn } from '../../../messaging/message.js';

/** The bean that makes an aggregator send the messages of a group one by one. */
export class SimpleMessageGroupProcessor {
  processMessageGroup(_payloads: unknown, messages: Message[]): Message[] {
    return messages;
  }
}

/** The headers on which no two of the messages disagree, but for their places in the sequence. */
export function agreedHeaders(messages: readonly Message[]): HeaderValues {
  const agreed: Record<string, unknown> = {};
  const disputed: string[] = [];
  for (const { shared } of messages) {
    for (const name in shared) {
      if (name === 'sequenceNumber' || name === 'sequenceSize') continue;
      const value = shared[name];
      if (agreed[name] === value) continue;
      if (!Object.hasOwn(agreed, name)) setOwn(agreed, name, value);
      else if (!disputed.includes(name) && !equals(agreed[name], value)) disputed.push(name);
    }
  }
  for (const name of disputed) delete agreed[name];
  return agreed;
}

/** The result of combining as a message. If it is one already, its own headers win. */
export function combined(result: unknown, headers: HeaderValues): Message {
  if (result == null) throw new IllegalStateException('combining the group gave no result, and it must give one');
  return result instanceof Message
    ? new Message(result.payload, mergeHeaders(headers, result.shared))
    : new Message(result, headers);
}
