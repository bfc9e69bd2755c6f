import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean } from '../../config/kinds.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import { describe, File, toBoolean } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { adopt, after, inTurn, mapInTurn, type MaybePromise, type Pending } from '../../messaging/pending.js';

/** What a filter needs of a file, be it local or on a server. */
export interface FileLike {
  /** Tells it from every other file that the filter sees. */
  readonly path: string;
  readonly name: string;
  isDirectory(): boolean;
  /** In milliseconds since 1970. */
  lastModified(): number;
}

type Select = <F extends FileLike>(files: readonly F[]) => MaybePromise<readonly F[]>;

/**
 * Chooses among the files of a listing. Choosing remembers nothing, so that a file which another filter turns down is
 * looked at again. A source claims those it will send and reserves each as its turn comes. It commits one whose flow has
 * ended, and releases any other.
 */
export class FileFilter {
  /** @param patient Whether it may accept later a file that it turns down now, though the file does not change. */
  constructor(
    readonly select: Select,
    readonly parts: readonly FileFilter[] = [],
    readonly patient: boolean = parts.some((part) => part.patient),
  ) {}

  /** Keeps it out of later listings, for now. */
  claim(file: FileLike): void {
    for (const part of this.parts) part.claim(file);
  }

  /** False if it is not to be sent after all, as when another process has it. */
  reserve(file: FileLike): MaybePromise<boolean> {
    return this.parts.reduce<MaybePromise<boolean>>(
      (free, part) => after(free, (is) => is && part.reserve(file)),
      true,
    );
  }

  commit(file: FileLike): Pending {
    return inTurn(this.parts, (part) => part.commit(file));
  }

  /** Undoes `claim` and `reserve`. */
  release(file: FileLike): Pending {
    return after(
      inParallel(this.parts, (part) => part.release(file)),
      () => undefined,
    );
  }

  /** Forgets a file, so that it can be accepted again. */
  remove(file: FileLike): MaybePromise<boolean> {
    return after(
      inParallel(this.parts, (part) => part.remove(file)),
      (removed) => removed.includes(true),
    );
  }

  /** Spring's method, for expressions and for a filter of the user's that wraps this one. It remembers at once. */
  filterFiles<F extends FileLike>(files: readonly F[]): MaybePromise<readonly F[]> {
    const keep = (file: F): MaybePromise<boolean> =>
      after(this.reserve(file), (free) => after(free ? this.commit(file) : this.release(file), () => free));
    return after(this.select(files), (chosen) => {
      for (const file of chosen) this.claim(file);
      return after(mapInTurn(chosen, keep), (kept) => chosen.filter((_, index) => kept[index]));
    });
  }

  accept(file: FileLike): MaybePromise<boolean> {
    return after(this.filterFiles([file]), (chosen) => chosen.length > 0);
  }
}

/** A part whose store is slow, or down, must not keep the others from forgetting. */
function inParallel<T>(parts: readonly FileFilter[], work: (part: FileFilter) => MaybePromise<T>): MaybePromise<T[]> {
  const results = parts.map(work);
  return results.some((result) => result instanceof Promise) ? Promise.all(results) : (results as T[]);
}

export class AcceptOnce extends FileFilter {
  /** The paths whose flows have ended, oldest first. */
  readonly seen: Set<string>;
  readonly #claimed: Set<string>;

  constructor(
    context: BuildContext,
    private readonly capacity = Infinity,
  ) {
    super((files) => files.filter(({ path }) => !this.seen.has(path) && !this.#claimed.has(path)));
    this.seen = context.carry('files seen', () => new Set<string>()).state;
    this.#claimed = context.carry('files claimed', () => new Set<string>()).state;
  }

  override claim(file: FileLike): void {
    this.#claimed.add(file.path);
  }

  override commit(file: FileLike): void {
    if (this.#claimed.delete(file.path)) this.seen.add(file.path);
    while (this.seen.size > this.capacity) this.seen.delete(this.seen.values().next().value as string);
  }

  override release(file: FileLike): void {
    this.#claimed.delete(file.path);
  }

  override remove(file: FileLike): boolean {
    return this.#claimed.delete(file.path) || this.seen.delete(file.path);
  }
}

class UserFilter extends FileFilter {
  constructor(private readonly own: unknown) {
    super(hasMethod(own, 'filterFiles') ? selectWith(own) : each(chooseMethod(own, undefined, undefined, ['accept'])));
  }

  /** The user's filter remembers as it chooses, so giving a file back is forgetting it. */
  override release(file: FileLike): Pending {
    return after(this.remove(file), () => undefined);
  }

  override remove(file: FileLike): MaybePromise<boolean> {
    return hasMethod(this.own, 'remove') && after(adopt(this.own.remove(file)), (removed) => removed !== false);
  }
}

function selectWith(own: unknown): Select {
  const call = chooseMethod(own, 'filterFiles');
  return (files) => after(call([...files]), (chosen) => asFiles(chosen, 'filterFiles', files));
}

/** @param offered What counts as a file, besides a File. */
export function asFiles<F extends FileLike = File>(value: unknown, method: string, offered: readonly F[] = []): F[] {
  const known = new Set<unknown>(offered);
  if (Array.isArray(value) && value.every((item) => item instanceof File || known.has(item))) return value as F[];
  throw new IllegalStateException(`${method} gave ${describe(value)}, where a list of files is needed`);
}

export function each(test: (file: FileLike) => unknown): Select {
  return <F extends FileLike>(files: readonly F[]) => {
    const chosen: F[] = [];
    const done = inTurn(files, (file) =>
      after(test(file), (yes) => yes != null && toBoolean(yes) && chosen.push(file)),
    );
    return after(done, () => chosen);
  };
}

export const notHidden = new FileFilter((files) => files.filter(({ name }) => !name.startsWith('.')));

export function byName(pattern: RegExp, anyDirectory = false): FileFilter {
  return new FileFilter((files) =>
    files.filter((file) => pattern.test(file.name) || (anyDirectory && file.isDirectory())),
  );
}

/** `*` is any run of characters, and `?` any one. */
export function wildcards(pattern: string): RegExp {
  const source = pattern.replace(/\*+|[?.+^$()|[\]{}\\/]/g, (found) =>
    found === '?' ? '.' : found[0] === '*' ? '.*' : `\\${found}`,
  );
  return new RegExp(`^${source}$`, 'su');
}

/** Every filter sees the whole listing. */
export function composite(parts: readonly FileFilter[]): FileFilter {
  const select: Select = (files) =>
    after(
      mapInTurn(parts, (part) => after(part.select(files), (chosen) => new Set(chosen.map(({ path }) => path)))),
      (verdicts) => files.filter(({ path }) => verdicts.every((chosen) => chosen.has(path))),
    );
  return new FileFilter(select, parts);
}

/** Each filter sees what the one before it chose. */
export function chain(parts: readonly FileFilter[]): FileFilter {
  const select: Select = (files) =>
    parts.reduce<MaybePromise<typeof files>>(
      (left, part) => after(left, (rest) => (rest.length > 0 ? part.select(rest) : rest)),
      files,
    );
  return new FileFilter(select, parts);
}

export interface FilterSettings {
  readonly own: FileFilter | undefined;
  readonly name: RegExp | undefined;
  readonly ignoreHidden: boolean;
  readonly preventDuplicates: boolean | undefined;
  readonly anyDirectory?: boolean;
}

/** Duplicates are prevented by default only when the user gives no filter. */
export function standardFilter(
  { own, name, ignoreHidden, preventDuplicates, anyDirectory }: FilterSettings,
  context: BuildContext,
): FileFilter {
  const rest = [
    ...((preventDuplicates ?? own === undefined) ? [new AcceptOnce(context)] : []),
    ...(name === undefined ? [] : [byName(name, anyDirectory)]),
    ...(ignoreHidden ? [notHidden] : []),
  ];
  return chain(own === undefined ? rest : [own, ...rest]);
}

/** A built-in filter, or a bean with `filterFiles(files)` or `accept(file)`. */
export function fileFilter(summary: string): Attribute<FileFilter | undefined> {
  const asFilter = (value: unknown): FileFilter => (value instanceof FileFilter ? value : new UserFilter(value));
  const reference = bean(summary);
  return attribute('bean', summary, {
    parse: (name, needs) => reference.parse(name, needs),
    resolve: (name, context, position) => after(reference.resolve(name, context, position), asFilter),
    accept: asFilter,
  });
}
