// Objects and whole messages as bytes that a peer may have written.
import type { BuildContext } from '../config/build-context.js';
import type { MessageChannel } from '../messaging/channel.js';
import { Message } from '../messaging/message.js';
import type { Runtime } from '../messaging/runtime.js';
import { isAllowedFromWire } from '../messaging/wire.js';
import { Codec } from '../stores/serialization.js';

export function codec(context: BuildContext, allows?: (className: string) => boolean): Codec {
  const { runtime, definition } = context;
  let hasWarned = false;
  return new Codec({
    types: context.userTypes(),
    allows,
    onUnknownClass(name) {
      if (hasWarned) return;
      hasWarned = true;
      const advice = 'name the class in allow-list to have it back';
      runtime.log.warn({ class: name }, `${definition.label} read an object of an unknown class as a map; ${advice}`);
    },
    onLostHeader: (name) =>
      runtime.log.warn({}, `${definition.label} left out the header "${name}", which it cannot write`),
  });
}

/** The channel that a token of this context's stands for; undefined for anything else. */
export function redeem(token: unknown, runtime: Runtime): MessageChannel | undefined {
  return typeof token === 'string'
    ? runtime.channelResolvers.map((resolve) => resolve(token)).find(Boolean)
    : undefined;
}

/** Only a token of this context's may steer a message that was read from bytes. */
export function withoutSteering(result: unknown, runtime: Runtime): unknown {
  if (Array.isArray(result)) return result.map((item) => withoutSteering(item, runtime));
  if (!(result instanceof Message)) return result;
  const steering = Object.entries(result.shared).filter(([name]) => !isAllowedFromWire(name));
  if (steering.length === 0) return result;
  return result.withHeaders(Object.fromEntries(steering.map(([name, value]) => [name, redeem(value, runtime)])));
}
