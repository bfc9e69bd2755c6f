import { required } from '../../config/attribute.js';
import { element, VALUE } from '../../config/element.js';
import { anyValue, bean, javaType, text } from '../../config/kinds.js';
import {
  converted,
  entries,
  entryTypes,
  firstGiven,
  items,
  itemType,
  needClasses,
  props,
  toList,
  toMap,
} from '../../container/build/values.js';
import { inheritedFlag } from './structure.js';

const nested = { nested: true, roles: [VALUE] };
const converting = { ...nested, check: needClasses };
const merge = inheritedFlag(
  'Adds to the collection that the parent bean gives this property, instead of replacing it.',
);
const collection = { ...converting, attributes: { merge, ...itemType }, children: items };

export const valueElements = [
  element('value', {
    ...converting,
    summary: 'A value, as text.',
    attributes: { type: javaType('The type to convert it to.'), '#text': anyValue('The value.') },
    build: (values, context) => converted(values['#text'], values.type, context),
  }),
  element('null', { ...nested, summary: 'No value.', attributes: {}, build: () => null }),
  element('ref', {
    ...nested,
    summary: 'A bean.',
    attributes: { bean: bean('Its name.'), local: bean('The same as "bean".'), parent: bean('The same as "bean".') },
    oneOf: [['bean', 'local', 'parent']],
    build: (values) => firstGiven(values.bean, values.local, values.parent),
  }),
  element('idref', {
    ...nested,
    summary: 'The name of a bean, as text. The bean has to exist.',
    attributes: { bean: required(text('Its name.')) },
    link: (definition) =>
      definition.need({ kind: 'bean', name: definition.text('bean') ?? '', late: true }, definition.at('bean')),
    build: (values) => values.bean,
  }),
  element('list', { ...collection, summary: 'An array.', build: toList }),
  element('array', { ...collection, summary: 'An array.', build: toList }),
  element('set', { ...collection, summary: 'A Set.', build: (values, context) => new Set(toList(values, context)) }),
  element('map', {
    ...converting,
    summary: 'A plain object, or a Map if any key is not text.',
    attributes: { merge, ...entryTypes },
    children: entries,
    build: toMap,
  }),
  element('props', {
    ...nested,
    summary: 'A plain object of texts.',
    attributes: { merge },
    children: props,
    build: (values) => Object.fromEntries(values.props),
  }),
];
