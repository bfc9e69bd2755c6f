// How the two routers that go by type choose a mapping.
import { type Attribute, attribute } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { type ChooseKeys, MappingRouter } from '../../../container/build/mapping-router.js';
import type { JavaType } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { causeChain } from '../../../messaging/failures.js';

type FindType = (name: string) => JavaType;

const elementName = (name: string): string | undefined =>
  name.endsWith('[]') && name !== 'byte[]' ? name.slice(0, -2) : undefined;

/** A class name, or one with `[]` after it, which stays text since it is also the key of a mapping. */
export function typeName(summary: string): Attribute<string | undefined> {
  return attribute('type', summary, {
    parse: (name, needs) => (needs({ kind: 'type', name: elementName(name) ?? name }), name),
    resolve: (name: string) => name,
  });
}

/**
 * One value here stands for several Java types: 5 is an Integer, a Long and a Double. These come after any class that
 * fits, in this order.
 */
const LOOSER = ['Long', 'Short', 'Byte', 'Double', 'Float', 'Character', 'LinkedList', 'LinkedHashMap', 'TreeMap']
  .concat(['List', 'Set', 'Map', 'Number', 'CharSequence', 'Collection', 'Iterable', 'Comparable', 'Serializable'])
  .concat('Object');
const FURTHEST_CLASS = 1000;

/** How far the type is from the value's own; infinite if the value is not of it. */
function distance(name: string, value: unknown, find: FindType): number {
  const element = elementName(name);
  if (element !== undefined) {
    const items: unknown[] = Array.isArray(value) ? value : [];
    if (items.length === 0) return Infinity;
    return items.reduce((most: number, item) => Math.max(most, distance(element, item, find)), 0) + 0.5;
  }
  const type = find(name);
  if (!type.is(value)) return Infinity;
  const looser = name.startsWith('java.') ? LOOSER.indexOf(name.replace(/.*\./, '')) : -1;
  if (looser >= 0) return FURTHEST_CLASS + 1 + looser;
  if (typeof type.exported !== 'function') return 0;
  let steps = 0;
  for (let owner: unknown = Object.getPrototypeOf(value); owner !== null; owner = Object.getPrototypeOf(owner)) {
    if (owner === type.exported.prototype) return steps;
    steps++;
  }
  // It fits by Symbol.hasInstance, as an interface would. A JavaScript error is closest to the narrowest Java name.
  let depth = 0;
  for (let base: unknown = type.exported; base !== null; base = Object.getPrototypeOf(base)) depth++;
  return FURTHEST_CLASS - depth;
}

function typeRouter(context: BuildContext, choose: (find: FindType) => ChooseKeys): MappingRouter {
  const types = new Map<string, JavaType>();
  const find: FindType = (name) => types.get(name) ?? (types.set(name, context.type(name)).get(name) as JavaType);
  return new MappingRouter(context.definition.label, context.runtime, choose(find), (key) => {
    try {
      find(elementName(key) ?? key);
    } catch {
      throw new IllegalStateException(`the class "${key}" is neither built in nor named in the context`);
    }
  });
}

/** Chooses the mapping whose type is closest to the payload's. */
export function byPayloadType(context: BuildContext): MappingRouter {
  return typeRouter(context, (find) => ({ payload }, mappings) => {
    let closest: string[] = [];
    let least = Infinity;
    for (const name of mappings.keys()) {
      const far = distance(name, payload, find);
      if (far < least) [closest, least] = [[name], far];
      else if (far === least && far !== Infinity) closest.push(name);
    }
    if (closest.length > 1) throw new IllegalStateException(`the payload is as close to ${closest.join(' as to ')}`);
    return closest[0];
  });
}

/** Chooses by the innermost cause that has a mapping; of several that fit it, the last. */
export function byExceptionType(context: BuildContext): MappingRouter {
  return typeRouter(context, (find) => ({ payload }, mappings) => {
    if (!(payload instanceof Error)) return undefined;
    const names = [...mappings.keys()];
    return causeChain(payload)
      .map((cause) => names.findLast((name) => find(name).is(cause)))
      .findLast((name) => name !== undefined);
  });
}
