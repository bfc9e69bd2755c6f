// The compiler turns decorators into calls that could do anything, so the bundle tells nothing of a class that has one.
// If all of them are si-run's, its own source does.
import type { SourceClass } from '../../config/decorators/classes.js';
import { keyOf } from '../../config/decorators/constants.js';
import { marking } from '../../messaging/marks.js';
import { UNKNOWN } from './stand-ins.js';

/** A class of the same shape whose methods do nothing, or `UNKNOWN`. */
export function decoratedStandIn(found: SourceClass): unknown {
  const { lineage } = found;
  // JavaScript need not declare its fields, and a base class may be out of reach.
  const isKnown = (each: SourceClass): boolean => /ts$/.test(each.module.file.path) && !each.hasOtherDecorators;
  if (!lineage.every(isKnown) || lineage.at(-1)?.node.superClass) return UNKNOWN;
  const Made = Object.defineProperty(class {}, 'name', { value: found.name });
  const define = (owner: object, name: string, value: unknown): void =>
    void Object.defineProperty(owner, name, { value, enumerable: true, configurable: true, writable: true });
  for (const member of lineage.toReversed().flatMap(({ node }) => node.body.body)) {
    if (!('key' in member) || member.key.type === 'PrivateName') continue;
    const name = keyOf(member);
    if (name === undefined) return UNKNOWN;
    const kind = 'kind' in member ? member.kind : 'field';
    for (const each of kind === 'constructor' && 'params' in member ? member.params : []) {
      const own = each.type === 'TSParameterProperty' ? each.parameter : undefined;
      const field = own?.type === 'AssignmentPattern' ? own.left : own;
      if (field?.type === 'Identifier') define(Made.prototype, field.name, UNKNOWN);
    }
    if (kind === 'constructor' || member.static) continue;
    define(Made.prototype, name, kind === 'method' ? () => undefined : UNKNOWN);
  }
  for (const { name, uses } of lineage.flatMap(({ ownMembers }) => ownMembers)) {
    for (const { decorator } of uses) marking(decorator, {})(Made.prototype, name);
  }
  return Made;
}
