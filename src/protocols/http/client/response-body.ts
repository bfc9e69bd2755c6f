// From the bytes of a response to a payload.
import type { Readable } from 'node:stream';
import type { JavaType } from '../../../expression/index.js';
import { toError } from '../../../messaging/failures.js';
import { attempt, type MaybePromise } from '../../../messaging/pending.js';
import type { Converter } from '../converters.js';
import { APPLICATION_OCTET_STREAM, type MediaType } from '../media-type.js';
import { sourceConverter } from '../xml-converters.js';
import { RestClientException, UnknownContentTypeException } from './errors.js';

/** Gives null if there is no body. */
export function readContent(
  body: Buffer,
  given: MediaType | undefined,
  type: JavaType,
  converters: readonly Converter[],
): MaybePromise<unknown> {
  if (body.length === 0) return null;
  const contentType = given ?? APPLICATION_OCTET_STREAM;
  const converter = sourceConverter.canRead(type)
    ? sourceConverter
    : converters.find((each) => each.canRead(type, contentType));
  if (converter === undefined) {
    throw new UnknownContentTypeException(`no converter reads ${String(contentType)} as ${type.name}`);
  }
  return attempt(
    () => converter.read(body, type, contentType),
    (error) => {
      throw new RestClientException(`the response cannot be read as ${type.name}: ${toError(error).message}`, error);
    },
  );
}

// A flow that fails or filters before it reads its stream would hold the connection for ever.
const abandoned = new FinalizationRegistry<Readable>((body) => body.destroy());

/** The items of a response. Leaving the loop closes the connection at once, even while it waits for the next item. */
export function closing(items: AsyncIterable<unknown>, body: Readable): AsyncIterableIterator<unknown> {
  const iterator = items[Symbol.asyncIterator]();
  const done = { done: true, value: undefined } as const;
  let left = false;
  const stream: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => stream,
    async next() {
      // While a reader waits, nothing else may refer to the stream, and yet it is not abandoned.
      abandoned.unregister(body);
      try {
        return await iterator.next();
      } catch (error) {
        if (left) return done;
        throw error;
      } finally {
        abandoned.register(stream, body, body);
      }
    },
    return() {
      left = true;
      body.destroy();
      return Promise.resolve(done);
    },
  };
  abandoned.register(stream, body, body);
  return stream;
}
