// A request whose payload is an async iterable, read only as fast as the connection takes it.
import { Readable } from 'node:stream';
import { hasMethod } from '../../../container/build/methods.js';
import type { JavaType } from '../../../expression/index.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { BYTES, STRING } from '../converters.js';
import { APPLICATION_JSON, type MediaType, TEXT_PLAIN } from '../media-type.js';
import { encodeItems } from '../streams.js';
import type { Content } from './request-body.js';

/** Reads a stream, with a look at its first item. */
class Reader implements AsyncIterableIterator<unknown> {
  /** Whether an item has been handed on. Until then a failed request has cost the stream nothing. */
  spent = false;
  #first: Promise<IteratorResult<unknown>> | undefined;

  constructor(private readonly iterator: AsyncIterator<unknown>) {}

  peek(): Promise<IteratorResult<unknown>> {
    return (this.#first ??= this.iterator.next());
  }

  next(): Promise<IteratorResult<unknown>> {
    if (this.spent) return this.iterator.next();
    this.spent = true;
    return this.peek();
  }

  async return(): Promise<IteratorResult<unknown>> {
    return (await this.iterator.return?.()) ?? { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** For the streams that cannot start again from the top. */
const readers = new WeakMap<object, Reader>();

export async function writeStream(
  source: AsyncIterable<unknown>,
  given?: MediaType,
  itemType?: JavaType,
): Promise<Content> {
  const reader = readers.get(source) ?? new Reader(source[Symbol.asyncIterator]());
  // A retry would send what is left of the stream, and the server would take that for all of it.
  if (reader.spent) throw new IllegalStateException('the payload is a stream that an earlier request has read');
  if (source instanceof Readable || hasMethod(source, 'next') || hasMethod(source, 'getReader'))
    readers.set(source, reader);
  const first = given === undefined && itemType === undefined ? await reader.peek() : undefined;
  const is = (type: JavaType): boolean => (itemType ? itemType.name === type.name : type.is(first?.value));
  let contentType = given;
  if (!is(BYTES) && !first?.done) contentType ??= is(STRING) ? TEXT_PLAIN.withCharset(UTF_8.name) : APPLICATION_JSON;
  return { contentType, body: { chunks: encodeItems(reader, contentType) } };
}
