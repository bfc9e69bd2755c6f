import type { Definition } from '../../config/definition.js';
import { element } from '../../config/element.js';
import { choice, flag, list as texts, splitList, text } from '../../config/kinds.js';
import { mergeProperties } from '../../container/build/properties.js';
import {
  entries,
  entryTypes,
  items,
  itemType,
  needClasses,
  props,
  toList,
  toMap,
} from '../../container/build/values.js';
import { noEffect } from '../../config/attribute.js';
import { compare } from '../../expression/index.js';

const common = {
  id: text('Its name.'),
  scope: choice(['singleton', 'prototype'], 'A prototype is made anew for each bean that names it.'),
};

function check(definition: Definition): void {
  definition.kind = 'bean';
  needClasses(definition);
  if (definition.parsed('scope') === 'prototype') definition.creation = 'prototype';
}

const isSorted = (className: string | undefined): boolean => /\.(Tree|ConcurrentSkipList)/.test(className ?? '');
const SORTED = 'A sorted class, such as a TreeMap or TreeSet, sorts it; any other keeps the order written.';

export const list = element('list', {
  summary: 'An array.',
  attributes: { ...common, ...itemType, 'list-class': noEffect('Every list is an array.') },
  children: items,
  check,
  build: toList,
});

export const set = element('set', {
  summary: 'A Set.',
  attributes: { ...common, ...itemType, 'set-class': text(SORTED) },
  children: items,
  check,
  build(values, context) {
    const built = toList(values, context);
    return new Set(isSorted(values['set-class']) ? built.sort(compare) : built);
  },
});

export const map = element('map', {
  summary: 'A plain object, or a Map if any key is not text.',
  attributes: { ...common, ...entryTypes, 'map-class': text(SORTED) },
  children: entries,
  check,
  build(values, context) {
    const built = toMap(values, context);
    if (!isSorted(values['map-class'])) return built;
    const byKey = ([a]: [unknown, unknown], [b]: [unknown, unknown]): number => compare(a, b);
    return built instanceof Map
      ? new Map([...built].sort(byKey))
      : Object.fromEntries(Object.entries(built).sort(byKey));
  },
});

export const properties = element('properties', {
  summary: 'A plain object of texts, from files and from the XML.',
  attributes: {
    ...common,
    location: texts('Properties files; a later one wins.'),
    'ignore-resource-not-found': flag(false, 'Passes over a file that does not exist.'),
    'local-override': flag(false, 'Lets the properties written here win over the files.'),
  },
  children: props,
  check,
  link(definition) {
    if (definition.parsed('ignore-resource-not-found') === true || definition.parsed('location') === undefined) return;
    for (const name of splitList(definition.text('location') ?? '').filter((each) => !/[*?]/.test(each))) {
      definition.need({ kind: 'resource', name }, definition.at('location'));
    }
  },
  build: (values, context) =>
    mergeProperties(
      Object.fromEntries(values.props),
      {
        locations: values.location ?? [],
        optional: values['ignore-resource-not-found'],
        localOverride: values['local-override'],
      },
      context,
    ),
});
