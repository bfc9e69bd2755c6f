import { accessSync, constants, createReadStream, readFileSync, type Stats, statSync } from 'node:fs';
import { describe, File, FileNotFoundException } from '../../expression/index.js';
import { IllegalArgumentException, IllegalStateException } from '../../messaging/exceptions.js';
import { isStream } from '../../messaging/streams.js';

export type Content = Uint8Array | AsyncIterable<Uint8Array>;

/** Up to this many bytes are read or written at once, which is far cheaper than a trip through Node's thread pool. */
export const SMALL = 256 * 1024;

/** @throws FileNotFoundException */
export function readable(file: File): Stats {
  let reason = 'it is a directory';
  try {
    accessSync(file.path, constants.R_OK);
    const stats = statSync(file.path);
    if (stats.isFile()) return stats;
    // Opening a named pipe would wait for ever.
    if (!stats.isDirectory()) reason = 'it is not a regular file';
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    reason = code === 'ENOENT' ? 'there is no such file' : code;
  }
  throw new FileNotFoundException(`cannot read ${file.path}: ${reason}`);
}

/** A large file is opened only when it is first read, so content that nobody reads holds nothing. */
export function readContent(file: File): Content {
  if (readable(file).size <= SMALL) return readFileSync(file.path);
  return { [Symbol.asyncIterator]: () => createReadStream(file.path)[Symbol.asyncIterator]() };
}

const begun = new WeakSet<object>();

/** A retry or a second writer would find only the rest of a stream, perhaps nothing, and give that the final name. */
function beginReading(stream: object): void {
  if (begun.has(stream)) throw new IllegalStateException('the stream has been read already, and cannot be sent again');
  if ('read' in stream || 'next' in stream) begun.add(stream);
}

/** The bytes that a writer makes of text, bytes, a File or a stream. `end` is ASCII text to follow them. */
export function contentOf(payload: unknown, encode: (text: string) => Buffer, end = ''): Content {
  if (typeof payload === 'string') return encode(payload + end);
  const content = payload instanceof File ? readContent(payload) : payload;
  if (content instanceof Uint8Array) return end === '' ? content : Buffer.concat([content, Buffer.from(end)]);
  if (!isStream(content)) {
    throw new IllegalArgumentException(`cannot write ${describe(payload)}: give text, bytes, a File or a stream`);
  }
  return (async function* () {
    beginReading(content);
    for await (const chunk of content) yield typeof chunk === 'string' ? encode(chunk) : chunk;
    if (end !== '') yield Buffer.from(end);
  })();
}
