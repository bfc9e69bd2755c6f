// What writers of local and of remote files share.
import { open } from 'node:fs/promises';
import path from 'node:path';
import { badValue, scalar } from '../../config/kinds.js';
import type { Pending } from '../../messaging/pending.js';

export const MODES = ['REPLACE', 'REPLACE_IF_MODIFIED', 'APPEND', 'APPEND_NO_FLUSH', 'FAIL', 'IGNORE'] as const;

export const chmod = scalar('octal', 'The permissions of the file, such as 640.', (value) => {
  if (/^0*[0-7]{1,3}$/.test(value)) return Number.parseInt(value, 8);
  throw badValue(value, 'a set of permissions', 'Write three octal digits, such as 640.');
});

export async function syncToDisk(file: string): Promise<void> {
  const handle = await open(file);
  await handle.sync().finally(() => handle.close());
}

/** Windows, some network file systems, and a directory that may be written but not read. */
const NO_DIRECTORY_SYNC = ['EPERM', 'EISDIR', 'EINVAL', 'ENOTSUP', 'EACCES'];

/** A new name is part of its directory, and would not outlive a power cut with only the file's content on disk. */
export function syncName(file: string): Promise<void> {
  return syncToDisk(path.dirname(file)).catch((error: NodeJS.ErrnoException) => {
    if (!NO_DIRECTORY_SYNC.includes(error.code ?? '')) throw error;
  });
}

/** The write under way to each path, by any adapter. Two at once would mix their bytes. */
const writes = new Map<string, Promise<unknown>>();

export function alone(file: string, write: () => Pending): Pending {
  const result = writes.get(file)?.then(write) ?? write();
  if (result === undefined) return;
  const done: Promise<unknown> = result
    .catch(() => undefined)
    .then(() => writes.get(file) === done && writes.delete(file));
  writes.set(file, done);
  return result;
}
