// Spring's ways to mark where a message ends. They keep no state, so connections share them.
import { isMap } from '../../../expression/index.js';
import { type Charset, UTF_8 } from '../../../messaging/charset.js';
import { IllegalArgumentException, IOException } from '../../../messaging/exceptions.js';
import { parseJson, stringifyJson } from '../../../messaging/json.js';
import type { MaybePromise } from '../../../messaging/pending.js';
import { SocketTimeoutException } from '../../../protocols/network-errors.js';
import { wireBytes } from '../bytes.js';
import { type Deserializer, type Inbox, tooLong } from './inbox.js';

export const DEFAULT_LIMIT = 2048;

export interface Serializer {
  serialize(payload: unknown, charset?: Charset): MaybePromise<Uint8Array>;
}

export abstract class Framing implements Serializer, Deserializer {
  abstract serialize(payload: unknown, charset?: Charset): Uint8Array;
  abstract take(inbox: Inbox): unknown;
}

/** The payload, with room before and after it. */
function padded(before: number, payload: unknown, charset: Charset | undefined, after: number): Buffer {
  const isPlainText = typeof payload === 'string' && (charset ?? UTF_8) === UTF_8;
  const body = isPlainText ? payload : wireBytes(payload, charset);
  const frame = Buffer.allocUnsafe(before + Buffer.byteLength(body) + after);
  if (typeof body === 'string') frame.write(body, before);
  else frame.set(body, before);
  return frame;
}

/** As in Spring, the terminator counts towards the limit, and the opening byte does not. */
export class Terminated extends Framing {
  readonly #terminator: Buffer;

  constructor(
    terminator: readonly number[],
    readonly maxMessageSize: number,
    private readonly opening?: number,
  ) {
    super();
    this.#terminator = Buffer.from(terminator);
  }

  serialize(payload: unknown, charset?: Charset): Buffer {
    const frame = padded(this.opening === undefined ? 0 : 1, payload, charset, this.#terminator.length);
    if (this.opening !== undefined) frame[0] = this.opening;
    frame.set(this.#terminator, frame.length - this.#terminator.length);
    return frame;
  }

  take(inbox: Inbox): Buffer | undefined {
    const { bytes } = inbox;
    const { length } = this.#terminator;
    const start = this.opening === undefined ? 0 : 1;
    if (start === 1 && bytes[0] !== this.opening) {
      throw new IOException(`A frame starts with 0x${bytes.toString('hex', 0, 1)}, where STX belongs`);
    }
    const at = bytes.indexOf(this.#terminator, Math.max(start, inbox.searched - length + 1));
    if (at >= 0 && at + length - start <= this.maxMessageSize) return inbox.cut(start, at, at + length);
    if (bytes.length - start >= this.maxMessageSize) {
      throw tooLong(
        `A frame is too long: its end (0x${this.#terminator.toString('hex')}) has not come`,
        this.maxMessageSize,
      );
    }
    inbox.searched = bytes.length;
    return undefined;
  }
}

export class LengthHeader extends Framing {
  /** What the header counts besides the payload. */
  readonly #extra: number;

  constructor(
    private readonly headerSize: number,
    readonly maxMessageSize: number,
    inclusive = false,
  ) {
    super();
    this.#extra = inclusive ? headerSize : 0;
  }

  serialize(payload: unknown, charset?: Charset): Buffer {
    const { headerSize } = this;
    const frame = padded(headerSize, payload, charset, 0);
    const length = frame.length - headerSize + this.#extra;
    if (length >= 256 ** headerSize) {
      throw new IllegalArgumentException(`a length of ${length} does not fit a ${headerSize}-byte header`);
    }
    frame.writeUIntBE(length, 0, headerSize);
    return frame;
  }

  take(inbox: Inbox): Buffer | undefined {
    const { headerSize } = this;
    if (inbox.bytes.length < headerSize) return undefined;
    const length = inbox.bytes.readUIntBE(0, headerSize) - this.#extra;
    if (length < 0) throw new IOException('A frame’s length is less than that of its own header');
    if (length > this.maxMessageSize)
      throw tooLong(`A frame is too long: it says ${length} bytes`, this.maxMessageSize);
    return inbox.bytes.length < headerSize + length ? undefined : inbox.cut(headerSize, headerSize + length);
  }
}

/** A message is all that comes until the peer closes its side. */
export class Raw extends Framing {
  constructor(
    readonly maxMessageSize: number,
    private readonly endsAtTimeout = false,
  ) {
    super();
  }

  serialize(payload: unknown, charset?: Charset): Uint8Array {
    return wireBytes(payload, charset);
  }

  take(inbox: Inbox): Buffer | undefined {
    const { length } = inbox.bytes;
    if (length > this.maxMessageSize)
      throw tooLong('A frame is too long: the peer has not closed', this.maxMessageSize);
    if (this.endsAtTimeout && inbox.end instanceof SocketTimeoutException) inbox.end = undefined;
    else if (inbox.end !== 'closed') return undefined;
    return inbox.cut(0, length);
  }
}

/** A map as JSON, inside another framing. */
export class MapJson extends Framing {
  constructor(
    private readonly writer: Framing,
    private readonly reader: Framing,
  ) {
    super();
  }

  serialize(payload: unknown): Uint8Array {
    if (!isMap(payload)) throw new IllegalArgumentException('a MapJsonSerializer writes only maps');
    return this.writer.serialize(stringifyJson(payload));
  }

  take(inbox: Inbox): unknown {
    const bytes = this.reader.take(inbox) as Buffer | undefined;
    if (bytes === undefined) return undefined;
    let map: unknown;
    try {
      map = parseJson(bytes.toString());
    } catch (error) {
      throw new IOException('A frame is not JSON', error);
    }
    if (!isMap(map)) throw new IOException('A frame is not a JSON object');
    return map;
  }
}
