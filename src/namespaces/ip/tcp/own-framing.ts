// A user's serializer and deserializer, which read and write much as their Java originals do.
import type { Method } from '../../../container/build/methods.js';
import { IllegalArgumentException, IllegalStateException } from '../../../messaging/exceptions.js';
import { toError } from '../../../messaging/failures.js';
import { after } from '../../../messaging/pending.js';
import { wireBytes } from '../bytes.js';
import type { Serializer } from './framings.js';
import { type Deserializer, type Inbox, tooLong } from './inbox.js';

/** For a deserializer that has no `maxMessageSize` of its own. */
export const OPEN_LIMIT = 10 * 2 ** 20;

export function ownSerializer(serialize: Method): Serializer {
  return { serialize: (payload, charset) => after(serialize(payload), (frame) => wireBytes(frame, charset)) };
}

export function ownDeserializer(deserialize: Method, limit = OPEN_LIMIT): Deserializer {
  return { take: (inbox) => (inbox.reading = new Reading(inbox, limit)).begin(deserialize) };
}

/** One call of the user's `deserialize(input)`. */
class Reading implements Deserializer {
  size = 0;
  #outcome: { payload: unknown } | Error | undefined;
  /** Tries the read that is waiting for bytes. */
  #retry: (() => void) | undefined;

  constructor(
    private readonly inbox: Inbox,
    private readonly limit: number,
  ) {}

  get wantsBytes(): boolean {
    return this.#retry !== undefined;
  }

  begin(deserialize: Method): undefined {
    const { inbox } = this;
    const input = {
      read: () =>
        this.#when(() => {
          if (inbox.bytes.length > 0) return this.#cut(1)?.[0];
          return inbox.end === 'closed' ? -1 : undefined;
        }),
      readNBytes: (count: number) =>
        this.#when(() => {
          if (Number.isInteger(count) && count >= 0) return this.#cut(count);
          throw new IllegalArgumentException(`${count} is not a number of bytes`);
        }),
      readUntil: (terminator: string | Uint8Array) => this.#when(() => this.#until(wireBytes(terminator))),
    };
    const finish = (outcome: { payload: unknown } | Error): void => {
      this.#outcome = outcome;
      inbox.wake();
    };
    new Promise((resolve) => resolve(deserialize(input))).then(
      (payload) => finish({ payload }),
      (error) => finish(toError(error)),
    );
    return undefined;
  }

  take(): unknown {
    const outcome = this.#outcome;
    if (outcome === undefined) return this.#retry?.();
    if (outcome instanceof Error) throw outcome;
    // It would be called again on the same bytes, for ever.
    if (this.size === 0) throw new IllegalStateException('The deserializer read nothing from its input');
    this.inbox.reading = undefined;
    return outcome.payload ?? null;
  }

  #until(terminator: Uint8Array): Buffer | undefined {
    const { inbox } = this;
    const at = inbox.bytes.indexOf(terminator, Math.max(0, inbox.searched - terminator.length + 1));
    if (at >= 0) return this.#cut(at + terminator.length)?.subarray(0, at);
    inbox.searched = inbox.bytes.length;
    return this.#cut(inbox.bytes.length + 1);
  }

  /** The limit is checked when bytes are asked for, before they have come. */
  #cut(count: number): Buffer | undefined {
    if (this.size + count > this.limit)
      throw tooLong(`A frame is too long: it needs ${this.size + count} bytes`, this.limit);
    if (this.inbox.bytes.length < count) return undefined;
    this.size += count;
    return this.inbox.cut(0, count);
  }

  #when<T>(look: () => T | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#retry !== undefined || this.#outcome !== undefined) {
        throw new IllegalStateException('A deserializer must await each read of its input');
      }
      const retry = (): void => {
        this.#retry = undefined;
        try {
          const found = look();
          if (found !== undefined) resolve(found);
          else if (this.inbox.end !== undefined) reject(this.inbox.failure());
          else this.#retry = retry;
        } catch (error) {
          reject(toError(error));
        }
      };
      retry();
      if (this.wantsBytes) this.inbox.wake();
    });
  }
}
