import type { Diagnostics } from './diagnostics.js';
import { splitList } from './kinds.js';
import type { XmlAttribute } from './xml.js';

/** Whether a `profile` attribute holds: it lists alternatives, each a name, or `!` and a name. */
export function matchesProfiles(
  { value, position }: XmlAttribute,
  active: ReadonlySet<string>,
  diagnostics: Diagnostics,
): boolean {
  const alternatives = splitList(value, /[,;\s]+/);
  if (/[&|()]/.test(value)) {
    const message = `this is read as any one of the profiles ${alternatives.map((each) => `"${each}"`).join(', ')}`;
    const fix = 'XML has no profile expressions. Write "a,b" for either, and nest one <beans> in another for both.';
    diagnostics.warning('SI5006', position, message, fix);
  }
  const holds = (each: string): boolean => (each.startsWith('!') ? !active.has(each.slice(1)) : active.has(each));
  return alternatives.length === 0 || alternatives.some(holds);
}
