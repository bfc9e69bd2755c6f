import { readFileSync } from 'node:fs';
import { splitPackage } from '../modules.js';

/** A decorator that takes messages from a channel is no sign that anything sends to it. */
const QUOTED = /(['"`])(?<!(?:\binputChannel\s*:\s*|@BridgeFrom\().)([\w.$-]+)\1/g;

/** The names that a module's source has in quotes, as when a router returns one. */
export function quotedIn(specifier: string): string[] {
  if (splitPackage(specifier) !== undefined) return [];
  try {
    return Array.from(readFileSync(specifier, 'utf8').matchAll(QUOTED), (match) => match[2] as string);
  } catch {
    // Compiling the module reports why it cannot be read.
    return [];
  }
}
