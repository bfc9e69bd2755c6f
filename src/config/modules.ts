// From a name in the XML to a module and an export. Nothing here runs the module.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { Problem } from './diagnostics.js';
import type { Inputs } from './inputs.js';
import { displayPath } from './source.js';

const EXTENSIONS = ['.ts', '.mts', '.js', '.mjs', '.cjs'];

export interface ModuleExport {
  /** An absolute path, or for a package `FOLDER?NAME`: the folder it is looked for from, and its name. */
  readonly specifier: string;
  /** The exports to try, in order. */
  readonly exports: readonly string[];
}

export type Lookup = ModuleExport | { readonly tried: readonly string[] };

/** `com.acme.Pricing`, `./pricing.ts#Pricing` or `some-package#Pricing`. */
export function findClass(name: string, roots: readonly string[], inputs?: Inputs): Lookup {
  const [location = '', named] = name.split('#');
  const exports = [named ?? 'default'];
  if (isPath(location)) return findByPath(location, roots, exports, inputs);
  if (named !== undefined || /[-/@]/.test(location)) return findPackage(location, roots, exports);
  const parts = name.split('.');
  const simple = parts.pop() as string;
  const [outer = simple, ...inner] = simple.split('$');
  const own = inner.at(-1) ?? simple;
  const tried: string[] = [];
  for (const file of new Set([simple, outer])) {
    const stems = [
      ...roots.map((root) => path.join(root, ...parts, file)),
      ...roots.flatMap((root) => [path.join(root, file), path.join(root, 'handlers', file)]),
    ];
    // The default export of an outer class's file is the outer class.
    const found = firstModule(stems, file === simple ? [own, 'default'] : [own], inputs);
    if ('specifier' in found) return found;
    tried.push(...found.tried);
  }
  const asPackage = parts.length === 0 ? findPackage(name, roots, exports) : { tried };
  return 'specifier' in asPackage ? asPackage : { tried };
}

/** A bean name that no bean has: `pricing`, or `./pricing.ts`. No exports to try means the default, else all. */
export function findBeanModule(name: string, roots: readonly string[], inputs?: Inputs): Lookup {
  const [location = '', named] = name.split('#');
  if (isPath(location)) return findByPath(location, roots, named === undefined ? [] : [named], inputs);
  const spellings = [name, name.charAt(0).toUpperCase() + name.slice(1)];
  const folders = roots.flatMap((root) => [root, path.join(root, 'handlers')]);
  return firstModule(
    folders.flatMap((folder) => spellings.map((spelling) => path.join(folder, spelling))),
    [],
    inputs,
  );
}

export function formatTried(tried: readonly string[]): string {
  return ['Tried:', ...tried.map((each) => `  ${each}`)].join('\n');
}

/** The export that a lookup asked for. */
export function pickExport(exported: Readonly<Record<string, unknown>>, { specifier, exports }: ModuleExport): unknown {
  const found = exports.find((name) => exported[name] !== undefined);
  if (found !== undefined) return exported[found];
  const wanted = exports.map((name) => (name === 'default' ? 'default export' : `export "${name}"`)).join(' and no ');
  const names = Object.keys(exported);
  const fix = names.length === 0 ? 'It exports nothing; add "export" to the class.' : `It exports ${names.join(', ')}.`;
  throw new Problem('SI3003', `${moduleName(specifier)} has no ${wanted}`, fix);
}

export function moduleName(specifier: string): string {
  return splitPackage(specifier)?.name ?? displayPath(specifier);
}

export function splitPackage(specifier: string): { from: string; name: string } | undefined {
  const mark = specifier.lastIndexOf('/?');
  return mark < 0 ? undefined : { from: specifier.slice(0, mark + 1), name: specifier.slice(mark + 2) };
}

function isPath(location: string): boolean {
  if (/^\.{1,2}[/\\]/.test(location) || path.isAbsolute(location)) return true;
  return EXTENSIONS.includes(path.extname(location)) && !location.startsWith('@');
}

function isFile(file: string, inputs: Inputs | undefined): boolean {
  inputs?.place(file);
  return existsSync(file) && statSync(file).isFile();
}

function firstModule(stems: readonly string[], exports: readonly string[], inputs: Inputs | undefined): Lookup {
  const specifier = stems
    .flatMap((stem) => EXTENSIONS.map((extension) => stem + extension))
    .find((file) => isFile(file, inputs));
  if (specifier !== undefined) return { specifier, exports };
  return { tried: [...new Set(stems)].map((stem) => `${displayPath(stem)}{${EXTENSIONS.join(',')}}`) };
}

function findByPath(
  location: string,
  roots: readonly string[],
  exports: readonly string[],
  inputs: Inputs | undefined,
): Lookup {
  const files = [...new Set(roots.map((root) => path.resolve(root, location)))];
  if (!EXTENSIONS.includes(path.extname(location))) return firstModule(files, exports, inputs);
  const specifier = files.find((file) => isFile(file, inputs));
  if (specifier !== undefined) return { specifier, exports };
  const asPackage = /^[\w-]+\//.test(location) ? findPackage(location, roots, exports) : undefined;
  return asPackage !== undefined && 'specifier' in asPackage ? asPackage : { tried: files.map(displayPath) };
}

function findPackage(name: string, roots: readonly string[], exports: readonly string[]): Lookup {
  const folder = path.join('node_modules', /^(@[^/]+\/)?[^/]*/.exec(name)?.[0] ?? name);
  for (const root of roots) {
    if (name.startsWith('node:') || name === 'si-run') return { specifier: `${root}/?${name}`, exports };
    for (let from = root; ; from = path.dirname(from)) {
      if (existsSync(path.join(from, folder))) return { specifier: `${root}/?${name}`, exports };
      if (from === path.dirname(from)) break;
    }
  }
  return { tried: roots.map((root) => `${displayPath(path.join(root, folder))}, and the folders above`) };
}
