// The guards that every adapter applies to what comes from a message or a peer.
import { readlinkSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { IllegalArgumentException } from './exceptions.js';

const ROUTING_HEADERS = /^(replyChannel|errorChannel|routingSlip|__proto__|constructor|prototype)$/i;

/** Whether a peer may set this header. Those that steer a message would let it reach any channel. */
export function isAllowedFromWire(headerName: string): boolean {
  return !ROUTING_HEADERS.test(headerName);
}

/** Whether a name or an address can only mean this machine. */
export function isLoopback(host: string): boolean {
  return /^(localhost|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** Whether a browser says that a page from elsewhere made the request. Behind a proxy, the scheme may differ. */
export function isFromOtherOrigin({ origin, host = '' }: { origin?: string; host?: string }): boolean {
  return origin !== undefined && origin.replace(/^https?:\/\//, '') !== host.toLowerCase();
}

class InvalidPathException extends IllegalArgumentException {
  static override readonly javaName: string = 'java.nio.file.InvalidPathException';
}

const LONGEST_PATH = 4096;
const DEEPEST_PATH = 256;

/** Each level of a path costs a look at a disk or a round trip, and no file system takes a longer one. */
export function requireShortPath(given: string): string {
  if (given.length <= LONGEST_PATH && given.split(/[\\/]/).length <= DEEPEST_PATH) return given;
  throw new InvalidPathException(`the path ${JSON.stringify(given.slice(0, 100))}… is too long`);
}

/** The path of `name` inside `directory`. Throws if it would lead out of it, by `..`, a root or a symbolic link. */
export function containedPath(directory: string, name: string): string {
  const base = path.resolve(requireShortPath(directory));
  const target = path.resolve(base, requireShortPath(name));
  if (name.includes('\0') || !isInside(base, target) || !isInside(resolveLinks(base), resolveLinks(target))) {
    throw new InvalidPathException(`the file name ${JSON.stringify(name)} does not stay inside its directory`);
  }
  return target;
}

function isInside(directory: string, file: string): boolean {
  const relative = path.relative(directory, file);
  return relative !== '' && relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

/** Follows links as far as the path exists, and a link to something that does not exist yet too. */
function resolveLinks(file: string, hops = 0): string {
  try {
    return realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    if (parent === file) return file;
    const folder = resolveLinks(parent, hops);
    const own = path.join(folder, path.basename(file));
    const link = hops < 40 ? linkTarget(own) : undefined;
    return link === undefined ? own : resolveLinks(path.resolve(folder, link), hops + 1);
  }
}

function linkTarget(file: string): string | undefined {
  try {
    return readlinkSync(file);
  } catch {
    return undefined;
  }
}
