import { type Attribute, attribute, type Need, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { element } from '../../config/element.js';
import { badValue, text } from '../../config/kinds.js';
import { readProperty } from '../../expression/index.js';

/** A dotted name, of which one part is a type or a bean, and the rest are properties to read from it. */
function dotted(summary: string, kind: Extract<Need['kind'], 'type' | 'bean'>): Attribute<unknown> {
  return attribute('text', summary, {
    parse(value, needs) {
      const dot = kind === 'type' ? value.lastIndexOf('.') : value.indexOf('.');
      if (dot <= 0) throw badValue(value, 'a dotted name', summary);
      needs({ kind, name: value.slice(0, dot) });
      return { name: value.slice(0, dot), path: value.slice(dot + 1).split('.') };
    },
    resolve: async ({ name, path }, context: BuildContext) =>
      path.reduce<unknown>(
        (owner, step) => readProperty(owner, step),
        kind === 'type' ? context.type(name) : await context.bean(name),
      ),
  });
}

const namedAfter =
  (attributeName: string) =>
  (definition: Definition): void => {
    definition.kind = 'bean';
    if (definition.names.length === 0) definition.names.push(definition.text(attributeName) ?? '');
  };

export const constant = element('constant', {
  summary: 'The value of a static field.',
  attributes: {
    id: text('Its name; by default, that of the field.'),
    'static-field': required(dotted('A class name, a dot and the field.', 'type')),
  },
  check: namedAfter('static-field'),
  build: (values) => values['static-field'],
});

export const propertyPath = element('property-path', {
  summary: 'The value of a property of another bean.',
  attributes: {
    id: text('Its name; by default, the path.'),
    path: required(dotted('A bean name, a dot and the property.', 'bean')),
  },
  check: namedAfter('path'),
  build: (values) => values.path,
});
