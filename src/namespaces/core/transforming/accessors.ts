import { noEffect } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { BEAN, element, many, optional } from '../../../config/element.js';
import { BEANS } from '../../../config/xml.js';
import { accessors } from '../../../container/build/accessors.js';
import { beanReference } from '../../../container/build/advice.js';
import { hasMethod } from '../../../container/build/methods.js';
import { type Accessor, describe, isPlainObject } from '../../../expression/index.js';
import { parseJson } from '../../../messaging/json.js';
import { markOf, tree } from './json-tree.js';

const beans = many(BEAN, { ...beanReference, namespace: BEANS });

function checked(given: readonly unknown[], { definition }: BuildContext): Accessor[] {
  return given.map((bean, index) => {
    if (hasMethod(bean, 'canRead') && hasMethod(bean, 'read')) return bean as Accessor;
    const fix = 'Give it the methods canRead(target, name) and read(target, name).';
    const position = definition.children('beans')[index]?.position;
    throw new Problem('SI2012', `this is ${describe(bean)}, not an accessor`, fix, position);
  });
}

const indexAccessors = element('index-accessors', {
  summary: 'Beans that are asked first for target[key], with canRead(target, key) and read(target, key).',
  attributes: {},
  children: { beans },
  build: (values, context) => checked(values.beans, context),
});

export const propertyAccessors = element('spel-property-accessors', {
  summary: 'Beans that every expression asks first for target.name, with canRead(target, name) and read(target, name).',
  attributes: {},
  children: { indexes: optional(indexAccessors), beans },
  check(definition) {
    // An expression is compiled with the accessors that exist by then.
    definition.creation = 'early';
  },
  build(values, context) {
    const all = context.service(accessors);
    all.properties.push(...checked(values.beans, context));
    all.indexes.push(...(values.indexes ?? []));
    return all;
  },
});

/** Reads the members of JSON text and of JSON trees; a missing one is null. */
function jsonProperties(): Accessor {
  // `canRead` and `read` come in turn, and so do the reads of one payload.
  let last: { text: string; value: unknown } | undefined;
  const objectIn = (target: unknown): unknown => {
    if (typeof target !== 'string') return markOf(target) && target;
    if (!/^\s*\{/.test(target)) return undefined;
    if (last?.text !== target) last = { text: target, value: tryParse(target) };
    return last.value;
  };
  return {
    canRead: (target) => isPlainObject(objectIn(target)),
    read(target, name) {
      const fields = objectIn(target) as Record<string, unknown>;
      return Object.hasOwn(fields, name as string) ? tree(fields[name as string], 'branch') : null;
    },
  };
}

function tryParse(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** As in Spring, an index outside a list that lies inside a tree is left to fail. */
const jsonIndexes: Accessor = {
  canRead(target, key) {
    if (!Array.isArray(target) || typeof key !== 'number') return false;
    return markOf(target) === 'root' || (markOf(target) === 'branch' && target.at(key) !== undefined);
  },
  read: (target, key) => (target as unknown[]).at(key as number) ?? null,
};

export const accessorClasses = [
  ...['JacksonPropertyAccessor', 'JsonPropertyAccessor'].map((name) =>
    builtin(name, {
      summary: 'Lets expressions read the members of JSON text as properties; a missing one is null.',
      properties: { objectMapper: noEffect('There is one JSON parser.') },
      create: jsonProperties,
    }),
  ),
  ...['JacksonIndexAccessor', 'JsonIndexAccessor'].map((name) =>
    builtin(name, {
      summary: 'Lets a negative index count from the end of a JSON list.',
      create: () => jsonIndexes,
    }),
  ),
];
