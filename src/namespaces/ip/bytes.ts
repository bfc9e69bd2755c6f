import { describe } from '../../expression/index.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';

/** A payload as it goes on the wire. */
export function wireBytes(payload: unknown, charset: Charset = UTF_8): Uint8Array {
  if (payload instanceof Uint8Array) return payload;
  if (typeof payload === 'string') return charset.encode(payload);
  throw new IllegalArgumentException(`only text and bytes can be sent, and the payload is ${describe(payload)}`);
}
