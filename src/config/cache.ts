// Results that are dear to compute and safe to lose. Nothing here fails: with no writable folder, there is no cache.
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

const KEEP_DAYS = 30;

export function digest(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}

// Never a folder that other users can write to: what is cached here gets executed.
function folder(): string {
  const { SI_RUN_CACHE, XDG_CACHE_HOME } = process.env;
  return path.resolve(SI_RUN_CACHE || path.join(XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'si-run'));
}

export function readCache(name: string): { file: string; text: string } | undefined {
  try {
    const file = path.join(folder(), name);
    return { file, text: readFileSync(file, 'utf8') };
  } catch {
    return undefined;
  }
}

/** Gives the file's path, or undefined if it cannot be written. */
export function writeCache(name: string, text: string): string | undefined {
  try {
    const file = path.join(folder(), name);
    mkdirSync(folder(), { recursive: true, mode: 0o700 });
    const partial = `${file}.${randomUUID()}`;
    writeFileSync(partial, text);
    renameSync(partial, file);
    // Names are digests, so this sweeps on about one write in 256.
    if (name.startsWith('00')) sweep();
    return file;
  } catch {
    return undefined;
  }
}

function sweep(): void {
  const oldest = Date.now() - KEEP_DAYS * 86_400_000;
  for (const name of readdirSync(folder()).filter((each) => /^[\da-f]{32}\./.test(each))) {
    const file = path.join(folder(), name);
    if ((statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) < oldest) rmSync(file, { force: true });
  }
}
