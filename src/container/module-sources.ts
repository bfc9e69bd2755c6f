// What a bundle of modules was made from, and whether it would still come out the same.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { digest } from '../config/cache.js';
import type { Inputs } from '../config/inputs.js';

export interface Sources {
  /** The digest of each file that was read. */
  readonly inputs: Readonly<Record<string, string>>;
  /** Each path that an import could mean, with the file that it leads to, or nothing. */
  readonly places: Readonly<Record<string, string>>;
  /** Files of packages that the bundle imports when it runs. */
  readonly externals: readonly string[];
}

const EXTENSIONS = ['.tsx', '.ts', '.jsx', '.js', '.json'];

/** The compiler knows a file by its real path, so it would miss a link that is swapped, as well as a file that shadows. */
export function placesOf(specifier: string, folder: string): Record<string, string> {
  if (!/^\.\.?(\/|$)/.test(specifier) && (!path.isAbsolute(specifier) || specifier.includes('/?'))) return {};
  const file = path.resolve(folder, specifier);
  const guesses = [
    ...EXTENSIONS.map((extension) => file + extension),
    file.replace(/\.([mc]?)js$/, '.$1ts'),
    ...EXTENSIONS.map((extension) => path.join(file, `index${extension}`)),
  ];
  const candidates = realFile(file) === '' ? [file, ...guesses] : [file];
  return Object.fromEntries(candidates.map((each) => [each, realFile(each)]));
}

export function isFresh({ inputs, places, externals }: Sources): boolean {
  try {
    return (
      Object.entries(inputs).every(([file, expected]) => digest(readFileSync(file)) === expected) &&
      Object.entries(places).every(([file, expected]) => realFile(file) === expected) &&
      externals.every(existsSync)
    );
  } catch {
    return false;
  }
}

export function noteSources(sources: Sources, inputs: Inputs): void {
  for (const [file, known] of Object.entries(sources.inputs)) inputs.file(file, known);
  for (const [file, seen] of Object.entries(sources.places)) {
    inputs.note(`import ${file}`, { path: file, seen, look: () => realFile(file) });
  }
}

function realFile(file: string): string {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ? realpathSync.native(file) : '';
  } catch {
    return '';
  }
}
