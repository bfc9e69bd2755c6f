import { readFileSync } from 'node:fs';
import { splitPackage } from '../modules.js';

/** The names that a module's source has in quotes, as when a router returns one or a decorator takes one. */
export function quotedIn(specifier: string): string[] {
  if (splitPackage(specifier) !== undefined) return [];
  try {
    return Array.from(readFileSync(specifier, 'utf8').matchAll(/(['"`])([\w.$-]+)\1/g), (match) => match[2] as string);
  } catch {
    // Compiling the module reports why it cannot be read.
    return [];
  }
}
