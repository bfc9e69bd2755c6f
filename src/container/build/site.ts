import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import type { Site, SiteKind } from '../../messaging/observation.js';
import { identities } from '../reload/identities.js';

/** An element's name for operators. Its identity alone would not do: an adapter may share that with its channel. */
function nodeId({ parent, names }: Definition, identity: string): string {
  return (parent === undefined ? names[0] : undefined) ?? identity;
}

/** Gives the id of any element of a context. */
export function nodeIds(definitions: readonly Definition[]): (definition: Definition) => string {
  const known = identities(definitions);
  return (definition) => nodeId(definition, known.get(definition) ?? definition.origin);
}

/** Where observers see the messages of the element that is being built. */
export function siteOf(kind: SiteKind, { runtime, definition, identity }: BuildContext): Site {
  return runtime.observation.site(kind, nodeId(definition, identity), definition.label);
}
