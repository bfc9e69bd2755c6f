import { accessSync, constants, createReadStream, readFileSync, type Stats, statSync } from 'node:fs';
import { type File, FileNotFoundException } from '../../expression/index.js';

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
