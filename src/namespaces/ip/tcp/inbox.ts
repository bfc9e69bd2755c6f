// The bytes of a connection that are not yet a message, and the ways in which a frame can go wrong.
import { IOException, RuntimeException } from '../../../messaging/exceptions.js';
import { SocketTimeoutException } from '../../../protocols/network-errors.js';

/** The peer closed between two frames, which is no fault. */
export class SoftEndOfStreamException extends RuntimeException {
  static override readonly javaName: string =
    'org.springframework.integration.ip.tcp.serializer.SoftEndOfStreamException';
}

// Spring throws a plain IOException for both of these, which they still are to a router or a retry policy.
export class FrameCutOffException extends IOException {}

export class FrameTooLongException extends IOException {}

export interface Deserializer {
  /** Removes the next frame and gives its payload, or undefined while it is not whole. Throws if it never can be. */
  take(inbox: Inbox): unknown;
}

const EMPTY: Buffer = Buffer.alloc(0);

export class Inbox {
  bytes = EMPTY;
  /** How much of `bytes` a framing has searched, so that a frame which trickles in is not searched over and over. */
  searched = 0;
  /** Why no more will come: the peer has closed its side, or the connection has failed or timed out. */
  end: 'closed' | Error | undefined;
  /** A frame that a user's deserializer has begun. It is finished by that one, whatever a reload brings. */
  reading: (Deserializer & { readonly wantsBytes: boolean; readonly size: number }) | undefined;
  /** The free space that follows `bytes` in memory. */
  #room = 0;

  /** @param wake Asks for `next` to be called again. */
  constructor(readonly wake: () => void) {}

  /** The bytes that have come of frames not yet given. */
  get size(): number {
    return this.bytes.length + (this.reading?.size ?? 0);
  }

  push(chunk: Buffer): void {
    const { length } = this.bytes;
    if (length === 0) {
      this.bytes = chunk;
      this.#room = 0;
      return;
    }
    const total = length + chunk.length;
    if (chunk.length > this.#room) {
      const larger = Buffer.allocUnsafeSlow(total * 2);
      this.bytes.copy(larger);
      this.bytes = larger;
      this.#room = larger.length - length;
    }
    this.bytes = Buffer.from(this.bytes.buffer, this.bytes.byteOffset, total);
    chunk.copy(this.bytes, length);
    this.#room -= chunk.length;
  }

  /** Drops everything before `next`, and gives a copy of a part of it, so that a small message keeps no large buffer alive. */
  cut(from: number, to: number, next = to): Buffer {
    const part = Buffer.allocUnsafe(to - from);
    this.bytes.copy(part, 0, from, to);
    this.bytes = next === this.bytes.length ? EMPTY : this.bytes.subarray(next);
    this.searched = 0;
    return part;
  }

  /** The next payload, or undefined if there is none yet. Once there will be none, throws why. */
  next(deserializer: Deserializer): unknown {
    const payload = this.size > 0 || this.reading ? (this.reading ?? deserializer).take(this) : undefined;
    if (payload !== undefined || this.end === undefined || this.reading !== undefined) return payload;
    throw this.failure();
  }

  /** What the end of the input means for the frame under way. */
  failure(): Error {
    const { end, size } = this;
    const where = `${size} ${size === 1 ? 'byte' : 'bytes'} into a frame`;
    if (size === 0) return end instanceof Error ? end : new SoftEndOfStreamException('The peer closed the connection');
    if (end instanceof SocketTimeoutException) return new SocketTimeoutException(`${end.message}, ${where}`);
    if (end instanceof Error) return new FrameCutOffException(`The connection was cut off ${where}`, end);
    return new FrameCutOffException(`The peer closed the connection ${where}`);
  }
}

export function tooLong(what: string, limit: number): FrameTooLongException {
  return new FrameTooLongException(`${what}, and the deserializer’s maxMessageSize is ${limit}`);
}
