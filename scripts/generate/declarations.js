// The declarations of every namespace, as the generators and the coverage check walk them.
import { NAMESPACES } from '../../src/namespaces/registry.ts';

export const namespaces = await Promise.all(
  NAMESPACES.map(async (entry) => ({ ...entry, ...(await entry.load()).namespace })),
);

/** The children that an element declares by name, as opposed to those that it takes for a role they play. */
export function namedChildren(element) {
  return Object.values(element.children).flatMap(({ accepts }) => accepts.filter((each) => !('role' in each)));
}

export function acceptedRoles(element) {
  return Object.values(element.children).flatMap(({ accepts }) => accepts.filter((each) => 'role' in each));
}
