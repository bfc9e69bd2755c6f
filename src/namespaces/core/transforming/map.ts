import { attribute } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { flag, javaType } from '../../../config/kinds.js';
import { fill } from '../../../container/build/binding.js';
import { describe, findJavaType, isPlainObject, toText } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { stringifyJson } from '../../../messaging/json.js';
import { setOwn } from '../../../messaging/message.js';
import { after } from '../../../messaging/pending.js';
import { builtInTransformer } from './built-in-transformer.js';
import { objectMapper, readJson } from './json-mapper.js';

type Fields = Record<string, unknown>;

export const objectToMap = builtInTransformer('object-to-map-transformer', {
  summary: 'Turns an object into the map that its JSON would be.',
  attributes: {
    flatten: flag(true, 'Gives one level, with keys such as "child.nickNames[0]".'),
    'object-mapper': objectMapper(
      'A bean with toJson(payload) and fromJson(text), to go through.',
      'toJson',
      'fromJson',
    ),
  },
  bean: {
    name: 'ObjectToMapTransformer',
    arguments: { jsonObjectMapper: 'object-mapper' },
    properties: { shouldFlattenKeys: 'flatten' },
  },
  transform({ flatten: flattens, 'object-mapper': mapper }) {
    const type = findJavaType('java.util.Map');
    return ({ payload }) => {
      const map = mapper
        ? after(mapper.toJson(payload), (json) => mapper.fromJson(json))
        : readJson(stringifyJson(payload), type);
      return flattens ? after(map, (nested) => flatten(nested, '', {})) : map;
    };
  },
});

function flatten(value: unknown, key: string, flat: Fields): Fields {
  if (Array.isArray(value)) value.forEach((item, index) => flatten(item, `${key}[${index}]`, flat));
  else if (!isPlainObject(value)) setOwn(flat, key, value);
  else for (const [name, item] of Object.entries(value)) flatten(item, key === '' ? name : `${key}.${name}`, flat);
  return flat;
}

const prototypeBean = attribute('bean', 'A bean of prototype scope, to fill in place of a new instance.', {
  parse: (name, needs) => (needs({ kind: 'bean', name, late: true }), name),
  resolve: (name, context) => () => context.bean(name),
});

export const mapToObject = builtInTransformer('map-to-object-transformer', {
  summary: 'Fills an object from a map, whose keys may be paths such as "child.nickNames[0]".',
  attributes: { type: javaType('The class to make.'), ref: prototypeBean },
  oneOf: [['type', 'ref']],
  bean: { name: 'MapToObjectTransformer', arguments: { targetClass: 'type' } },
  link(definition, linker) {
    const name = definition.parsed('ref') as string | undefined;
    if (name === undefined || linker.find(name)?.creation === 'prototype') return;
    const fix = 'Declare it with scope="prototype": otherwise every message would fill the same object.';
    throw new Problem('SI2012', `the bean "${name}" is not a prototype`, fix, definition.at('ref'));
  },
  transform({ type, ref }) {
    const create = ref ?? (type && (() => type.construct([])));
    if (create === undefined)
      throw new Problem('SI2005', 'there is no class to make', 'Add it as a <constructor-arg>.');
    return ({ payload }) => {
      if (!isPlainObject(payload) && !(payload instanceof Map)) {
        throw new IllegalArgumentException(`the payload is ${describe(payload)}, not a map`);
      }
      const nested = unflatten(payload instanceof Map ? [...payload] : Object.entries(payload));
      return after(create(), (target) => fill(target as object, nested));
    };
  },
});

const PATH_STEP = /\[(\d+)\]|\[(?:'([^']*)'|"([^"]*)"|([^\]]*))\]|([^.[]+)/g;
const DEEPEST_PATH = 100;
// An index comes from the message, and a list must not grow far past what the message can fill.
const SPARE_ITEMS = 256;

function unflatten(entries: readonly [unknown, unknown][]): Fields {
  const root: Fields = {};
  // Containers of the payload's own are copied before a path writes into them.
  const made = new Set<unknown>([root]);
  for (const [key, value] of entries) {
    const steps = Array.from(toText(key).matchAll(PATH_STEP), ([, index, ...names]) =>
      index === undefined ? (names.find((name) => name !== undefined) as string) : Number(index),
    );
    if (steps.length > DEEPEST_PATH) throw new IllegalArgumentException(`a key has more than ${DEEPEST_PATH} steps`);
    let owner = root;
    for (const [depth, step] of steps.entries()) {
      if (Array.isArray(owner)) {
        if (typeof step !== 'number' || step >= entries.length + SPARE_ITEMS) {
          throw new IllegalArgumentException(`the key "${toText(key)}" does not fit a list of this size`);
        }
        while (owner.length < step) owner.push(null);
      }
      const next = steps[depth + 1];
      const present = Object.hasOwn(owner, step) ? (owner as Fields)[step] : undefined;
      const child = next === undefined ? value : made.has(present) ? present : container(present, next);
      if (next !== undefined) made.add(child);
      setOwn(owner, String(step), child);
      owner = child as Fields;
    }
  }
  return root;
}

function container(present: unknown, step: string | number): object {
  if (Array.isArray(present)) return present.slice();
  return present == null && typeof step === 'number' ? [] : { ...(typeof present === 'object' && present) };
}
