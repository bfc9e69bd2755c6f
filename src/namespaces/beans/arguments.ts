// Puts constructor arguments in their places.
import { Problem } from '../../config/diagnostics.js';
import { suggest } from '../../config/suggest.js';
import type { Member } from './members.js';

type Placed = Pick<Member, 'name' | 'index' | 'position'>;

/** By index, then by name; the rest fill the gaps in order. */
export function arrange<T extends Placed>(given: readonly T[], parameters: () => readonly string[]): (T | undefined)[] {
  const places: (T | undefined)[] = [];
  for (const argument of given) {
    const { name, position } = argument;
    const index = argument.index ?? (name === undefined ? undefined : indexOf(name, parameters()));
    if (index === undefined) continue;
    if (index < 0) {
      const fix = suggest(name as string, parameters(), `Use index="…", or one of: ${parameters().join(', ')}.`);
      throw new Problem('SI3006', `there is no parameter named "${name}"`, fix, position);
    }
    if (places[index] !== undefined)
      throw new Problem('SI3006', `argument ${index} is given twice`, 'Remove one.', position);
    places[index] = argument;
  }
  let next = 0;
  for (const argument of given.filter(({ name, index }) => name === undefined && index === undefined)) {
    while (places[next] !== undefined) next++;
    places[next] = argument;
  }
  return Array.from(places);
}

// Bundling adds digits to a parameter whose name a module also uses.
function indexOf(name: string, parameters: readonly string[]): number {
  const exact = parameters.indexOf(name);
  return exact >= 0 ? exact : parameters.findIndex((each) => each.replace(/\d+$/, '') === name);
}

const TOKENS = /\/\*.*?\*\/|\/\/[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\.)*`|[\p{L}\d_$]+|\S/gsu;

/** The parameter names of a function, or of a class's constructor, read from its source. */
export function parameterNames(callable: unknown): string[] {
  if (typeof callable !== 'function') return [];
  const tokens = (String(callable).match(TOKENS) ?? []).filter((token) => !/^\/[/*]/.test(token));
  const isClass = tokens[0] === 'class';
  const open = tokens.findIndex(
    (token, at) => token === '(' && (!isClass || (tokens[at - 1] === 'constructor' && tokens[at - 2] !== '.')),
  );
  if (open < 0) return isClass ? parameterNames(Object.getPrototypeOf(callable)) : [];
  const names: string[] = [];
  for (let at = open, depth = 0; at < tokens.length; at++) {
    const token = tokens[at] as string;
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token) && --depth === 0) break;
    if (depth === 1 && (at === open || token === ',') && tokens[at + 1] !== ')') names.push(tokens[at + 1] as string);
  }
  return names;
}
