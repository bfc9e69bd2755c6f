// Transfers of several files for one message.
import { PartialSuccessException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import type { FileFilter, FileLike } from '../files/filters.js';

/** Works through the files of an mget or an mput. A failure after the first result says what was done. */
export async function transferEach<F, R>(
  files: readonly F[],
  request: Message,
  transfer: (file: F) => Promise<R[]>,
): Promise<R[]> {
  const results: R[] = [];
  try {
    for (const file of files) for (const result of await transfer(file)) results.push(result);
    return results;
  } catch (error) {
    if (results.length === 0 && !(error instanceof PartialSuccessException)) throw error;
    const text = `only ${results.length} of the files were transferred: ${explanation(toError(error))}`;
    throw new PartialSuccessException(text, request, error, results, files);
  }
}

/** The filter remembers a file only once the work on it is done, so that what one transfer missed comes with the next. */
export async function whileReserved<T>(
  filter: FileFilter,
  file: FileLike,
  work: () => T | Promise<T>,
): Promise<T | undefined> {
  let done = false;
  try {
    filter.claim(file);
    if (!(await filter.reserve(file))) return undefined;
    const result = await work();
    await filter.commit(file);
    done = true;
    return result;
  } finally {
    if (!done) await filter.release(file);
  }
}
