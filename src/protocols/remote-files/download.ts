import { createReadStream } from 'node:fs';
import { appendFile, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { directoryFault } from '../files/directory.js';
import { syncName, syncToDisk } from '../files/writing.js';
import type { Session } from './session.js';

export interface Download {
  /** Checked to be inside its directory. */
  readonly target: string;
  readonly suffix: string;
  readonly modified?: number | undefined;
  readonly append?: boolean;
}

/** The file has its name only once it is whole. When this resolves it would outlive a power cut, so the remote one may go. */
export async function download(
  session: Session,
  from: string,
  { target, suffix, modified, append }: Download,
): Promise<void> {
  const temporary = target + suffix;
  await mkdir(path.dirname(target), { recursive: true });
  // What a crash has left there may be a link, which must not be written through.
  await rm(temporary, { force: true });
  const handle = await open(temporary, 'wx');
  try {
    const content = await session.readRaw(from);
    await writeFile(handle, content).finally(() => content.return?.());
    if (modified !== undefined) await handle.utimes(new Date(), new Date(modified));
    await handle.sync();
    await handle.close();
    if (append) {
      await appendFile(target, createReadStream(temporary) as never);
      await syncToDisk(target);
    } else await rename(temporary, target);
    await syncName(target);
  } finally {
    await handle.close();
    await rm(temporary, { force: true });
  }
}

export function requireLocalDirectory(folder: string, create: boolean, { definition }: BuildContext): void {
  const fault = directoryFault(folder, create, 'write');
  if (fault === undefined) return;
  const fix = create ? 'Check the path and its permissions.' : 'Create it, or set auto-create-local-directory="true".';
  throw new Problem('SI4002', fault, fix, definition.at('local-directory'));
}
