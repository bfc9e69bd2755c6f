import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean } from '../../config/kinds.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import { describe, File, toBoolean } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { after, inTurn, mapInTurn, type MaybePromise } from '../../messaging/pending.js';

type Select = (files: readonly File[]) => MaybePromise<readonly File[]>;

/**
 * Chooses among the files of a listing. Choosing remembers nothing, so that a file which another filter turns down is
 * looked at again: the source claims those it will send, and commits each once its flow has ended.
 */
export class FileFilter {
  /** @param patient Whether it may accept later a file that it turns down now, though the file does not change. */
  constructor(
    readonly select: Select,
    readonly parts: readonly FileFilter[] = [],
    readonly patient: boolean = parts.some((part) => part.patient),
  ) {}

  claim(file: File): void {
    for (const part of this.parts) part.claim(file);
  }

  commit(file: File): void {
    for (const part of this.parts) part.commit(file);
  }

  /** Forgets a file, so that it can be accepted again. */
  remove(file: File): boolean {
    return this.parts.map((part) => part.remove(file)).includes(true);
  }

  /** Spring's method, for expressions and for a filter of the user's that wraps this one. It remembers at once. */
  filterFiles(files: readonly File[]): MaybePromise<readonly File[]> {
    return after(this.select(files), (chosen) => {
      for (const file of chosen) this.claim(file);
      for (const file of chosen) this.commit(file);
      return chosen;
    });
  }

  accept(file: File): MaybePromise<boolean> {
    return after(this.filterFiles([file]), (chosen) => chosen.length > 0);
  }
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

  override claim(file: File): void {
    this.#claimed.add(file.path);
  }

  override commit(file: File): void {
    if (this.#claimed.delete(file.path)) this.seen.add(file.path);
    while (this.seen.size > this.capacity) this.seen.delete(this.seen.values().next().value as string);
  }

  override remove(file: File): boolean {
    return this.#claimed.delete(file.path) || this.seen.delete(file.path);
  }
}

class UserFilter extends FileFilter {
  constructor(private readonly own: unknown) {
    super(hasMethod(own, 'filterFiles') ? selectWith(own) : each(chooseMethod(own, undefined, undefined, ['accept'])));
  }

  override remove(file: File): boolean {
    return hasMethod(this.own, 'remove') && this.own.remove(file) !== false;
  }
}

function selectWith(own: unknown): Select {
  const call = chooseMethod(own, 'filterFiles');
  return (files) => after(call([...files]), (chosen) => asFiles(chosen, 'filterFiles'));
}

export function asFiles(value: unknown, method: string): File[] {
  if (Array.isArray(value) && value.every((item) => item instanceof File)) return value;
  throw new IllegalStateException(`${method} gave ${describe(value)}, where a list of files is needed`);
}

export function each(test: (file: File) => unknown): Select {
  return (files) => {
    const chosen: File[] = [];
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
    parts.reduce<ReturnType<Select>>(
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
