import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Glob from 'tinyglobby';
import { Problem } from './diagnostics.js';
import { Inputs } from './inputs.js';
import { displayPath } from './source.js';

/** Finds the files that `classpath:`, `classpath*:`, `file:` and bare locations name. */
export class Resources {
  readonly roots: readonly string[];

  constructor(
    roots: readonly string[],
    readonly inputs = new Inputs(),
  ) {
    this.roots = [...new Set(roots.map((root) => path.resolve(root)))];
  }

  /**
   * Every file that a location names; `*`, `**` and `?` are wildcards.
   * @param beside The folder that a bare location is relative to. Without one it is looked for in the roots.
   */
  findAll(location: string, beside?: string): string[] {
    const { folders, name, everywhere } = this.#search(location, beside);
    const found = folders.map((folder) => matches(folder, name, this.inputs)).filter((files) => files.length > 0);
    const files = everywhere ? [...new Set(found.flat())] : (found[0] ?? []);
    for (const file of files) this.inputs.file(file);
    return files;
  }

  /** As `findAll`, but a location with no wildcard has to exist. */
  requireAll(location: string, beside?: string): string[] {
    const found = this.findAll(location, beside);
    if (found.length > 0 || /[*?]/.test(location)) return found;
    throw this.#missing(location, beside);
  }

  require(location: string): string {
    const [found] = this.findAll(location);
    if (found === undefined) throw this.#missing(location);
    return found;
  }

  #missing(location: string, beside?: string): Problem {
    const { folders, name } = this.#search(location, beside);
    const tried = [...new Set(folders.map((folder) => displayPath(path.resolve(folder, name))))].join(', ');
    return new Problem('SI1007', `cannot find "${location}"`, `Tried ${tried}. Add a root with --classpath.`);
  }

  #search(location: string, beside?: string): { folders: readonly string[]; name: string; everywhere: boolean } {
    const [, scheme, rest = ''] = /^(?:([a-z][a-z*]+):)?(.*)$/s.exec(location) ?? [];
    const inside = rest.replace(/^\/+/, '');
    if (scheme === 'file') return { folders: [process.cwd()], name: filePath(location), everywhere: false };
    if (scheme === 'classpath' || scheme === 'classpath*') {
      return { folders: this.roots, name: inside, everywhere: scheme === 'classpath*' };
    }
    if (scheme !== undefined) {
      throw new Problem('SI1007', `"${location}" is not a local file`, 'Use a classpath: or file: location.');
    }
    const folders = beside === undefined ? [...this.roots] : [beside];
    return { folders: [...folders, inside === rest ? process.cwd() : '/'], name: inside, everywhere: false };
  }
}

/** The path in a `file:` location, or the location itself if it has no such prefix. It may be relative. */
export function filePath(location: string): string {
  if (!location.startsWith('file:')) return location;
  const written = location.replace(/^file:(\/\/(localhost)?(?=\/))?/, '').replace(/^\/(?=[A-Za-z]:)/, '');
  try {
    return decodeURIComponent(written);
  } catch {
    return written;
  }
}

function matches(folder: string, name: string, inputs: Inputs): string[] {
  const wildcard = name.search(/[*?]/);
  if (wildcard < 0) return [path.resolve(folder, name)].filter((file) => inputs.place(file) !== '');
  const { globSync } = createRequire(import.meta.url)('tinyglobby') as typeof Glob;
  const split = name.lastIndexOf('/', wildcard) + 1;
  const pattern = name.slice(split).replace(/[()[\]{}!+@]/g, '\\$&');
  const cwd = path.resolve(folder, name.slice(0, split));
  const depth = pattern.includes('**') ? Infinity : pattern.split('/').length - 1;
  return inputs.listing(cwd, name.slice(split), depth, () =>
    globSync(pattern, { cwd, absolute: true, dot: true }).sort(),
  );
}
