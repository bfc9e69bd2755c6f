import type { Definition } from '../../config/definition.js';

/** What best tells an element with no id from others of its kind, and is least likely to be what an edit changes. */
const ANCHORS = ['input-channel', 'request-channel', 'channel', 'name', 'class'];

/** A name for each definition that outlasts edits elsewhere in the context: its id, else its kind and its channel. */
export function identities(definitions: readonly Definition[]): Map<Definition, string> {
  const names = new Map<Definition, string>();
  const counts = new Map<string, number>();
  for (const top of definitions) {
    for (const definition of top.walk()) {
      const outer = definition.parent && names.get(definition.parent);
      const id = definition.text('id') ?? (outer === undefined ? definition.names[0] : undefined);
      let name = `${outer === undefined ? '' : `${outer}/`}${id ?? describe(definition)}`;
      if (id === undefined) {
        const count = (counts.get(name) ?? 0) + 1;
        counts.set(name, count);
        if (count > 1) name += `#${count}`;
      }
      names.set(definition, name);
    }
  }
  return names;
}

function describe(definition: Definition): string {
  const anchor = definition.anchor ?? ANCHORS.map((name) => definition.text(name)).find(Boolean);
  return anchor === undefined ? definition.element.name : `${definition.element.name}@${anchor}`;
}
