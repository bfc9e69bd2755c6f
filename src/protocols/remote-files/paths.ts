// Paths on a server, and what keeps a message from leading out of their directory.
import { describe, File } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { requireShortPath } from '../../messaging/wire.js';
import { ifRefused, Refusal } from './connection.js';
import type { Session } from './session.js';

const partsOf = (path: string, separator: string): string[] =>
  path.split(/[\\/]/).flatMap((part) => (separator === '' || separator === '.' ? part : part.split(separator)));

function asPath(value: unknown, what: string): string {
  if (value instanceof File) return value.path;
  if (typeof value === 'string' || typeof value === 'number') return requireShortPath(String(value));
  throw new IllegalArgumentException(`${what} is ${describe(value)}, not text`);
}

/** A name, which may have folders in it, that is to be put after a directory. */
export function containedName(value: unknown, separator: string): string {
  const name = asPath(value, 'the remote file name');
  const parts = partsOf(name, separator);
  if (/[\0\r\n]/.test(name) || parts.includes('..') || parts[0] === '' || ['', '.'].includes(parts.at(-1) ?? '')) {
    throw new IllegalArgumentException(`the file name ${JSON.stringify(name)} does not stay inside its directory`);
  }
  return name;
}

/** Whether the name of an entry in a listing is only a name, as it is from any sound server. */
export function isPlainName(name: string): boolean {
  return !/^\.{0,2}$|[/\0\r\n]|(^|\\)\.\.(\\|$)/.test(name);
}

/** Checks what an expression gave as a path. Only a literal at the start of the expression may have "..". */
export function pathChecker(expression: string | undefined, separator: string): (value: unknown) => string {
  const literal = /^\s*'([^']*)'/.exec(expression ?? '')?.[1] ?? '';
  const fixed = literal.slice(0, literal.lastIndexOf('/') + 1);
  return (value) => {
    const path = asPath(value, 'the remote path');
    const free = path.startsWith(fixed) ? path.slice(fixed.length) : path;
    if (path === literal || !(free.includes('\0') || partsOf(free, separator).includes('..'))) return path;
    throw new IllegalArgumentException(`the remote path ${JSON.stringify(path)} has ".." or a NUL in it`);
  };
}

/** Ready for a name to be put after it. No directory is the one that the login starts in. */
export function asDirectory(path: string | null, separator: string): string {
  if (path === null || path.trim() === '') return '';
  return path.endsWith(separator) ? path : path + separator;
}

/** The directory keeps its last separator, and is null if the path has none. */
export function splitPath(path: string, separator: string): [directory: string | null, name: string] {
  const at = separator === '' ? -1 : path.lastIndexOf(separator);
  return at < 0 ? [null, path] : [path.slice(0, at + separator.length), path.slice(at + separator.length)];
}

export async function makeDirectories(session: Session, directory: string, separator: string): Promise<void> {
  const path = directory.endsWith(separator) ? directory.slice(0, -separator.length) : directory;
  if (path === '' || (await session.exists(path))) return;
  await makeDirectories(session, splitPath(path, separator)[0] ?? '', separator);
  try {
    await session.connection.mkdir(path);
  } catch (error) {
    // Another flow may have made it meanwhile.
    if (!(error instanceof Refusal && (await session.exists(path)))) throw error;
  }
}

export function linkRefused(path: string): Error {
  return new IllegalArgumentException(
    `${JSON.stringify(path)} is a symbolic link, which may lead out of its directory`,
  );
}

/** Throws if a folder within `name` is a symbolic link. The directory itself is the configuration's, and may be one. */
export async function refuseLinkedFolders(session: Session, directory: string, name: string): Promise<void> {
  let parent = directory;
  for (const folder of name.split('/').slice(0, -1)) {
    const entries = await session.list(parent).catch(ifRefused([]));
    if (entries.some((entry) => entry.link && entry.name === folder)) throw linkRefused(parent + folder);
    parent += `${folder}/`;
  }
}
