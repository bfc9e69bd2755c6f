// A locker is asked for each file as its turn comes, which makes it the last of the filters.
import { closeSync, fstatSync, openSync, type Stats, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Attribute, attribute, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { bean } from '../../config/kinds.js';
import { chooseMethod, hasMethod, type Method } from '../../container/build/methods.js';
import { File, toBoolean } from '../../expression/index.js';
import { IOException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { each, FileFilter, type FileLike } from '../../protocols/files/filters.js';

interface SystemLocks {
  tryLock(descriptor: number): boolean;
}

function systemLocks(): SystemLocks {
  try {
    // Its version is pinned, since 1.6.0 crashes Node 20.
    return createRequire(import.meta.url)('fs-native-extensions') as SystemLocks;
  } catch (error) {
    const reason = explanation(toError(error)).split('\n')[0] as string;
    const fix = 'Give the directory one reader, or share a persistent accept-once filter between them.';
    throw new Problem('SI4002', `file locks are not to be had on this system: ${reason}`, fix);
  }
}

function isAt(path: string, { ino, dev }: Stats): boolean {
  const found = statSync(path, { throwIfNoEntry: false });
  return found?.ino === ino && found.dev === dev;
}

/** Takes the operating system's lock, as Java does, and holds it until `unlock` or until the file has left its path. */
export class NioFileLocker extends FileFilter {
  readonly #held: Map<string, { readonly descriptor: number; readonly stats: Stats }>;
  readonly #system = systemLocks();

  constructor(context: BuildContext) {
    super((files) => {
      for (const path of this.#held.keys()) this.#unlockIfGone(path);
      return files;
    });
    const carried = context.carry('file locks', () => new Map());
    this.#held = carried.state;
    context.onDestroy(() => carried.inCharge && [...this.#held.keys()].forEach((path) => this.unlock(new File(path))));
  }

  lock({ path }: FileLike): boolean {
    this.#unlockIfGone(path);
    if (this.#held.has(path)) return true;
    let descriptor: number | undefined;
    try {
      if (statSync(path, { throwIfNoEntry: false })?.isFile() !== true) return false;
      descriptor = openSync(path, 'r+');
      const stats = fstatSync(descriptor);
      // Whoever had the lock a moment ago may have moved the file.
      if (this.#system.tryLock(descriptor) && isAt(path, stats)) this.#held.set(path, { descriptor, stats });
      return this.#held.has(path);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT') return false;
      const hint = { EACCES: '; a lock needs leave to write', EMFILE: '; have the flow move or unlock its files' };
      throw new IOException(`cannot lock ${path}: ${code}${hint[code as keyof typeof hint] ?? ''}`, error);
    } finally {
      if (descriptor !== undefined && !this.#held.has(path)) closeSync(descriptor);
    }
  }

  unlock({ path }: FileLike): void {
    const held = this.#held.get(path);
    this.#held.delete(path);
    if (held !== undefined) closeSync(held.descriptor);
  }

  override reserve(file: FileLike): boolean {
    return this.lock(file);
  }

  override commit({ path }: FileLike): void {
    this.#unlockIfGone(path);
  }

  #unlockIfGone(path: string): void {
    const held = this.#held.get(path);
    if (held !== undefined && !isAt(path, held.stats)) this.unlock(new File(path));
  }
}

/** As in Spring, it is for the flow to call `unlock`. */
class UserLocker extends FileFilter {
  readonly #lock: Method;

  constructor(own: unknown) {
    super(hasMethod(own, 'isLockable') ? each(chooseMethod(own, 'isLockable')) : (files) => files, [], true);
    this.#lock = chooseMethod(own, 'lock');
  }

  override reserve(file: FileLike): MaybePromise<boolean> {
    return after(this.#lock(file), (locked) => locked != null && toBoolean(locked));
  }
}

export function fileLocker(): Attribute<FileFilter | undefined> {
  const reference = bean('A NioFileLocker, or a bean with lock(file) and perhaps isLockable(file).');
  const asLocker = (value: unknown): FileFilter => (value instanceof NioFileLocker ? value : new UserLocker(value));
  return attribute('bean', reference.summary, {
    parse: (name, needs) => reference.parse(name, needs),
    resolve: (name, context, position) => after(reference.resolve(name, context, position), asLocker),
    accept: asLocker,
  });
}

export const locker = element('locker', {
  summary: 'Sends a file only if a bean can lock it.',
  attributes: { ref: required(fileLocker()) },
  build: (values): FileFilter => values.ref,
});

export const nioLocker = element('nio-locker', {
  summary: 'Sends a file only if no other process has locked it, and keeps it locked while it is there.',
  attributes: {},
  build: (_values, context): FileFilter => new NioFileLocker(context),
});
