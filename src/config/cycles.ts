import type { Definition } from './definition.js';
import { type Diagnostics, Problem } from './diagnostics.js';
import type { Position } from './source.js';

export function circularReference(names: readonly (string | undefined)[], position?: Position): Problem {
  const fix = 'Break the circle: singleton beans may refer to each other through <property>, but not to be created.';
  return new Problem('SI2011', `circular reference: ${names.filter(Boolean).join(' → ')}`, fix, position);
}

/** Walks the references in the order in which the container would build them, to find the circles that would stop it. */
export function checkCycles(
  definitions: readonly Definition[],
  byName: ReadonlyMap<string, Definition>,
  diagnostics: Diagnostics,
): void {
  const available = new Set<Definition>();
  const path = new Set<Definition>();

  const follow = (definition: Definition, exposes: boolean): void => {
    for (const need of definition.needs) {
      const target =
        need.kind === 'channel' || (need.kind === 'bean' && !need.late) ? byName.get(need.name) : undefined;
      if (target === undefined || available.has(target)) continue;
      if (!path.has(target)) {
        visit(target);
        continue;
      }
      const circle = [...path].slice([...path].indexOf(target));
      diagnostics.record(circularReference([...circle, target].map(({ names }) => names[0])), need.position);
    }
    for (const timing of ['before', 'during']) {
      if (timing === 'during' && exposes) available.add(definition);
      for (const [slot, children] of definition.slots) {
        if (definition.element.children[slot]?.timing === timing) for (const child of children) follow(child, false);
      }
    }
  };

  const visit = (definition: Definition): void => {
    path.add(definition);
    follow(definition, definition.creation !== 'prototype');
    path.delete(definition);
    available.add(definition);
  };

  for (const each of definitions) if (each.creation !== 'abstract' && !available.has(each)) visit(each);
}
