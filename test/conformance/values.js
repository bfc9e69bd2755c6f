// Writes values as JSON, in the form that the referee's Values.java gives the same values of Spring.
import { isPlainObject, JavaType, toText } from '../../src/expression/index.ts';
import { MessageChannel } from '../../src/messaging/channel.ts';
import { IllegalStateException } from '../../src/messaging/exceptions.ts';
import { causeChain } from '../../src/messaging/failures.ts';
import { Message } from '../../src/messaging/message.ts';
import { DOMResult, Node, StringResult } from '../../src/protocols/xml/index.ts';

export function input(json) {
  if (Array.isArray(json)) return json.map(input);
  if (!isPlainObject(json)) return json;
  if ('$bytes' in json) return Buffer.from(json.$bytes, 'latin1');
  if ('$long' in json) return Number.isSafeInteger(Number(json.$long)) ? Number(json.$long) : BigInt(json.$long);
  if ('$error' in json) return new IllegalStateException(json.$error);
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, input(value)]));
}

/** Gives the function that writes the values of one case. */
export function outputs() {
  const ids = new Map();
  const number = (id) => ids.get(id) ?? ids.set(id, `uuid-${ids.size + 1}`).get(id);
  const output = (value) => {
    if (value == null || typeof value === 'boolean') return value ?? null;
    if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : String(value);
    if (typeof value === 'bigint') return { $long: String(value) };
    if (value instanceof Uint8Array) return { $bytes: Buffer.from(value).toString('latin1') };
    if (value instanceof Node) return { $node: value.nodeName, xml: String(value) };
    if (value instanceof DOMResult) return { $domResult: String(value) };
    if (value instanceof StringResult) return { $stringResult: String(value) };
    if (value instanceof Message) return { payload: output(value.payload), headers: output(value.shared) };
    if (value instanceof Error) {
      const root = causeChain(value).findLast(({ name }) => name !== 'SQLException') ?? value;
      return {
        $error: value.name,
        ...(root !== value && { rootCause: root.name }),
        ...(value.failedMessage && { failedPayload: output(value.failedMessage.payload) }),
      };
    }
    if (value instanceof MessageChannel) return { $channel: value.name };
    if (value instanceof JavaType) return { $type: value.name };
    if (value instanceof Map || isPlainObject(value)) {
      const entries = (value instanceof Map ? [...value] : Object.entries(value)).map(([key, item]) => [
        toText(key),
        item,
      ]);
      return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [key, output(item)]));
    }
    if (Array.isArray(value) || value instanceof Set) return [...value].map(output);
    return toText(value).replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, number);
  };
  return output;
}
