// From bytes that a peer wrote to the flow of a message.
import type { BuildContext } from '../config/build-context.js';
import type { Delivery, Inlet } from '../container/build/inlet.js';
import { describe } from '../expression/index.js';
import { MessageConversionException } from '../messaging/exceptions.js';
import { toError } from '../messaging/failures.js';
import { Message, message } from '../messaging/message.js';
import { after, attempt, type MaybePromise } from '../messaging/pending.js';
import type { Runtime } from '../messaging/runtime.js';
import { withoutSteering } from './serialized.js';

/** @param isWhole Whether the value has to be a message already. */
export function toMessage(value: unknown, isWhole: boolean, runtime: Runtime): Message | undefined {
  if (value == null) return undefined;
  const safe = withoutSteering(value, runtime);
  if (!isWhole) return message(safe);
  if (!(safe instanceof Message)) throw new TypeError(`it is ${describe(value)}, and a whole message is expected`);
  // A user's serializer may have made these, and a splitter would send them on as they are.
  const hasMessages = [safe.payload].flat().some((each) => each instanceof Message);
  return hasMessages ? safe.withPayload(withoutSteering(safe.payload, runtime)) : safe;
}

/** Never fails. Bytes that cannot be read go to the error channel, as the payload of the failed message. */
export function arrive(
  bytes: Buffer,
  read: (bytes: Buffer) => MaybePromise<Message | undefined>,
  delivery: Required<Pick<Delivery, 'settle'>>,
  inlet: Inlet,
  { definition, runtime }: BuildContext,
): MaybePromise<unknown> {
  const unreadable = (error: unknown): Error =>
    new MessageConversionException(
      `${definition.label} cannot read what it received: ${toError(error).message}`,
      message(bytes),
      error,
    );
  const reading = attempt<Message | Error | undefined>(() => read(bytes), unreadable);
  const flow = after(reading, (result): MaybePromise<unknown> => {
    if (result instanceof Error) return inlet.fail(result, delivery);
    return result === undefined ? delivery.settle({ failed: false }) : inlet.deliver(result, delivery);
  });
  return reading instanceof Promise ? runtime.activity.track(flow) : flow;
}
