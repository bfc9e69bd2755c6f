// Objects and whole messages as bytes that a peer may have written.
import type { BuildContext } from '../config/build-context.js';
import { File, SecurityException } from '../expression/index.js';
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

/**
 * Makes safe what has just been decoded from a peer's bytes, in place and at any depth, since a splitter or an expression
 * would send on a message that lies inside. With a `File`, the peer could have a flow read or delete any file here.
 * @param allowsFiles Otherwise a header that is one is left out, and any other is refused.
 */
export function fromPeer(decoded: unknown, runtime: Runtime, allowsFiles: boolean): unknown {
  const found = new Set<object>();
  const note = (value: unknown): void => {
    if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) found.add(value);
  };
  note(decoded);
  for (const each of found) {
    if (each instanceof File && !allowsFiles) throw new SecurityException('the class java.io.File is not trusted');
    for (const [name, value] of each instanceof Message ? Object.entries(each.shared) : []) {
      const steers = !isAllowedFromWire(name) && redeem(value, runtime) === undefined;
      if (steers || (value instanceof File && !allowsFiles)) Reflect.deleteProperty((each as Message).shared, name);
    }
    if (each instanceof Error) note(each.cause);
    for (const inner of each instanceof Map || each instanceof Set ? each : Object.values(each)) note(inner);
  }
  return decoded;
}

/** Only a token of this context's may steer a message that was read from bytes. */
export function withoutSteering(result: unknown, runtime: Runtime): unknown {
  if (Array.isArray(result)) return result.map((item) => withoutSteering(item, runtime));
  if (!(result instanceof Message)) return result;
  const steering = Object.entries(result.shared).filter(([name]) => !isAllowedFromWire(name));
  if (steering.length === 0) return result;
  return result.withHeaders(Object.fromEntries(steering.map(([name, value]) => [name, redeem(value, runtime)])));
}
