import { IOException } from '../../messaging/exceptions.js';

export class TooLargeException extends IOException {}

/** Counts bytes against one limit, over any number of streams. */
export function budget(limit: number, what: string): (chunks: AsyncIterable<Buffer>) => AsyncGenerator<Buffer> {
  let size = 0;
  return async function* (chunks) {
    for await (const chunk of chunks) {
      if ((size += chunk.length) > limit) throw new TooLargeException(`${what} is larger than ${limit} bytes`);
      yield chunk;
    }
  };
}
