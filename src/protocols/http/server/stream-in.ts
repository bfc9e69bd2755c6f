// A request whose payload is an async iterable, read from the client only as the flow asks for items.
import { findJavaType, type JavaType } from '../../../expression/index.js';
import type { Pending } from '../../../messaging/pending.js';
import { BYTES, STRING } from '../converters.js';
import { isJson, isJsonLines, type MediaType } from '../media-type.js';
import { decodeItems, ItemTooLargeException } from '../streams.js';
import { bodyChunks, gather } from './body.js';
import type { Call } from './call.js';
import { Refusal } from './refusal.js';

const OBJECT = findJavaType('java.lang.Object') as JavaType;

export class RequestStream implements AsyncIterable<unknown> {
  readonly #call: Call;
  readonly #items: AsyncGenerator<unknown, void>;
  #buffered: Promise<Buffer> | undefined;
  #reading: Promise<void> | undefined;

  /** @param check Sees each item before the flow does. */
  constructor(call: Call, type: MediaType, check: (item: unknown) => Pending) {
    this.#call = call;
    this.#items = this.#read(type, check);
  }

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    return this.#items;
  }

  /**
   * Resolves once it is safe to answer: the flow has read all that it wants, or, if it has only put the message by for
   * later, the body is in memory.
   */
  async settled(): Promise<void> {
    const limit = this.#call.host.maxBodySize;
    await (this.#reading ?? (this.#buffered ??= gather(bodyChunks(this.#call, limit), limit)));
  }

  async *#read(type: MediaType, check: (item: unknown) => Pending): AsyncGenerator<unknown, void> {
    const { maxBodySize, maxUploadSize } = this.#call.host;
    let settle!: (outcome?: Promise<void>) => void;
    this.#reading = new Promise((resolve) => (settle = resolve));
    this.#reading.catch(() => undefined);
    try {
      const chunks =
        this.#buffered === undefined ? bodyChunks(this.#call, maxUploadSize) : streamOf([await this.#buffered]);
      for await (const item of itemsOf(chunks, type, maxBodySize)) {
        await check(item);
        yield item;
      }
    } catch (error) {
      settle(Promise.reject(error as Error));
      throw error;
    } finally {
      settle();
    }
  }
}

export async function* streamOf<T>(items: Iterable<T>): AsyncGenerator<T, void> {
  for (const item of items) yield await item;
}

/** JSON gives its values or the items of its array, text its lines or events, and anything else bytes as they come. */
async function* itemsOf(chunks: AsyncIterable<Buffer>, type: MediaType, limit: number): AsyncGenerator<unknown, void> {
  try {
    yield* decodeItems(
      chunks,
      type,
      isJson(type) || isJsonLines(type) ? OBJECT : type.type === 'text' ? STRING : BYTES,
      limit,
    );
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(
      error instanceof ItemTooLargeException ? 413 : 400,
      `The body cannot be read: ${(error as Error).message}.`,
    );
  }
}
