import type { MessageHandler } from '../../messaging/channel.js';
import { MessageTransformationException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import { Message, NO_HEADERS } from '../../messaging/message.js';
import type { Handling } from './handling.js';
import type { Processor } from './invocation.js';

/** The handler of any transformer. A payload keeps the request's headers; a message goes on exactly as it is. */
export function transforming(handling: Handling, transform: Processor): MessageHandler {
  const fail = (thrown: unknown, message: Message): never => {
    if (thrown instanceof MessageTransformationException) throw thrown;
    const cause = toError(thrown);
    throw new MessageTransformationException(`${handling.label} failed: ${explanation(cause)}`, message, cause);
  };
  const present = (result: unknown, message: Message): unknown => {
    // A service's list of messages goes one by one; a transformer's is one payload.
    if (Array.isArray(result)) return message.withPayload(result);
    if (result != null) return result;
    throw new MessageTransformationException(`${handling.label} gave no result, and a transformer must`, message);
  };
  const process: Processor = (message) => {
    try {
      const result = transform(message);
      if (!(result instanceof Promise)) return present(result, message);
      return result.then(
        (value) => present(value, message),
        (error: unknown) => fail(error, message),
      );
    } catch (error) {
      return fail(error, message);
    }
  };
  return handling.replying(process, {
    required: true,
    inherit: (request, result) => (result instanceof Message ? NO_HEADERS : request.shared),
  });
}
