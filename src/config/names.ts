import type { Definition } from './definition.js';
import type { Diagnostics } from './diagnostics.js';
import { formatNear } from './source.js';
import { suggest } from './suggest.js';

/** Gives each name its definition. A later definition replaces an earlier one, which is then left out. */
export function assignNames(
  all: readonly Definition[],
  diagnostics: Diagnostics,
): { definitions: Definition[]; byName: Map<string, Definition> } {
  const byName = new Map<string, Definition>();
  const replaced = new Set<Definition>();
  for (const definition of all) {
    for (const name of definition.names) {
      const earlier = byName.get(name);
      byName.set(name, definition);
      if (earlier === undefined || earlier === definition || replaced.has(earlier)) continue;
      if (earlier.names[0] === name) replaced.add(earlier);
      reportClash(name, earlier, definition, diagnostics);
    }
  }
  // The other names of a replaced definition follow its bean name.
  for (const [name, definition] of byName) {
    if (replaced.has(definition)) byName.set(name, byName.get(definition.names[0] as string) as Definition);
  }
  const definitions = all.filter((each) => !replaced.has(each));
  // A part of another element, such as a wire tap, may give itself a name. It never displaces a top-level bean.
  for (const part of definitions.flatMap((each) => [...each.walk()].slice(1))) {
    for (const name of part.names) if (!byName.has(name)) byName.set(name, part);
  }
  // As in Spring, the first bean of a class that has no name answers to the name of the class.
  for (const each of definitions.filter(({ element, names }) => element.name === 'bean' && names.length === 0)) {
    const name = each.text('class');
    if (name !== undefined && !byName.has(name)) byName.set(name, each);
  }
  return { definitions, byName };
}

function reportClash(name: string, earlier: Definition, later: Definition, diagnostics: Diagnostics): void {
  if (earlier.origin === later.origin) return;
  const where = formatNear(earlier.position, later.position);
  const position = later.at('id');
  if (earlier.section === later.section && earlier.element.name === 'bean' && later.element.name === 'bean') {
    diagnostics.error('SI2010', position, `the name "${name}" is already taken (${where})`, 'Rename one of the beans.');
  } else {
    const fix = 'Rename one of them, unless this is meant to override the other.';
    diagnostics.warning('SI5002', position, `this replaces the earlier "${name}" (${where})`, fix);
  }
}

/** Adds the names that `<alias>` gives. One alias may stand on another, in any order. */
export function addAliases(
  definitions: readonly Definition[],
  byName: Map<string, Definition>,
  diagnostics: Diagnostics,
): void {
  const waiting = new Set(definitions.filter((each) => each.kind === 'alias' && each.has('name') && each.has('alias')));
  for (let size = -1; size !== waiting.size;) {
    size = waiting.size;
    for (const each of waiting) {
      const target = byName.get(each.text('name') as string);
      if (target === undefined) continue;
      target.names.push(each.text('alias') as string);
      byName.set(each.text('alias') as string, target);
      waiting.delete(each);
    }
  }
  for (const each of waiting) {
    const name = each.text('name') as string;
    const fix = suggest(name, byName.keys(), 'An alias needs a bean that is declared.');
    diagnostics.error('SI2009', each.at('name'), `no bean named "${name}"`, fix);
  }
}

/** As Spring names a bean after its class: `Outer$Inner` is `outer.Inner`, and `URLs` keeps its capitals. */
export function beanName(className: string): string {
  const short = className.replace(/.*[.#]/, '').replaceAll('$', '.');
  return /^[A-Z]{2}/.test(short) ? short : short.charAt(0).toLowerCase() + short.slice(1);
}
