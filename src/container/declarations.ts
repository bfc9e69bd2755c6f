// The declarations of every namespace at once, as `explain` and the generated docs and schemas walk them.
import type { Attribute } from '../config/attribute.js';
import { Diagnostics } from '../config/diagnostics.js';
import { type ElementDefinition, plays, type Role } from '../config/element.js';
import type { Namespace, NamespaceEntry } from '../config/vocabulary.js';
import { vocabularyFor } from './plug-ins.js';

export type Declared = Pick<NamespaceEntry, 'uri' | 'prefix' | 'packages'> & Namespace;

/** A child that names no namespace takes its parent's, so one declaration can stand in several. */
export interface Placed {
  readonly element: ElementDefinition;
  readonly namespace: Declared;
}

const diagnostics = new Diagnostics();
const { entries } = await vocabularyFor(undefined, diagnostics);
diagnostics.throwIfErrors();

/** With those of the plug-ins that the working directory's project has. */
export const namespaces: readonly Declared[] = await Promise.all(
  entries.map(async ({ uri, prefix, packages, load }) => ({ uri, prefix, packages, ...(await load()).namespace })),
);

/** The elements that the namespaces list, as opposed to those that only a parent declares. */
export const listed: readonly Placed[] = namespaces.flatMap((namespace) =>
  namespace.elements.map((element) => ({ element, namespace })),
);

export const tagOf = ({ element, namespace }: Placed): string => `${namespace.prefix}:${element.name}`;

const offers = ({ children }: ElementDefinition): (ElementDefinition | Role<unknown>)[] =>
  Object.values(children).flatMap(({ accepts }) => accepts);

/** The children that an element declares by name, as opposed to those that it takes for a role they play. */
export function namedChildren(element: ElementDefinition): ElementDefinition[] {
  return offers(element).flatMap((each) => ('role' in each ? [] : [each]));
}

export function acceptedRoles(element: ElementDefinition): Role<unknown>[] {
  return offers(element).filter((each) => 'role' in each);
}

export function placeIn(parent: Placed, element: ElementDefinition): Placed {
  return { element, namespace: namespaces.find(({ uri }) => uri === element.namespace) ?? parent.namespace };
}

export function playersOf(role: Role<unknown>): Placed[] {
  return listed.filter(({ element }) => plays(element, role));
}

/** Every child that an element takes, and what brings it in. As in the checker, a name wins over a role. */
export function childrenOf(parent: Placed): (Placed & { offer: ElementDefinition | Role<unknown> })[] {
  const seen = new Set<string>();
  return [
    ...namedChildren(parent.element).map((offer) => ({ ...placeIn(parent, offer), offer })),
    ...acceptedRoles(parent.element).flatMap((offer) => playersOf(offer).map((player) => ({ ...player, offer }))),
  ].filter((child) => !seen.has(tagOf(child)) && seen.add(tagOf(child)));
}

const ROLES: Readonly<Record<string, string>> = {
  bean: 'an inner bean',
  'bean as a step': 'a bean, as a step',
  value: 'any value',
  step: 'endpoints, as steps',
};

export const describeRole = ({ role }: Role<unknown>): string => ROLES[role] ?? role;

/** The summary of an element or attribute, and what replaces it if it is an old spelling. */
export function meaningOf({ summary, replacedBy }: ElementDefinition | Attribute): string {
  return replacedBy === undefined ? summary : `${summary} An old spelling of ${replacedBy}.`;
}

/** What an attribute takes, in a few words: "boolean; default false". */
export function describeValue({ state, kind, choices, required, default: fallback }: Attribute): string {
  if (state !== 'supported') return state;
  const value = choices === undefined ? kind : `${kind.startsWith('list') ? 'any' : 'one'} of ${choices.join(', ')}`;
  if (required) return `${value}; required`;
  return fallback === undefined ? value : `${value}; default ${fallback}`;
}
