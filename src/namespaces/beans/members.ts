import { required } from '../../config/attribute.js';
import { element } from '../../config/element.js';
import { integer, javaType, text } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import {
  converted,
  firstGiven,
  isUntypedValue,
  needClasses,
  VALUE_FORMS,
  valueAttributes,
  valueChildren,
} from '../../container/build/values.js';

/** A constructor argument or a property, with its value built. */
export interface Member {
  readonly name: string | undefined;
  readonly index?: number | undefined;
  readonly value: unknown;
  /** Whether the value is text that was given no type, and so may yet be converted. */
  readonly untyped?: boolean;
  readonly position: Position;
}

export const constructorArg = element('constructor-arg', {
  summary: 'An argument of the constructor, or of the factory method.',
  attributes: {
    index: integer('Its place, from 0.', { min: 0, max: 255 }),
    name: text('The name of its parameter.'),
    type: javaType('The type that a text value is converted to.'),
    ...valueAttributes,
  },
  children: valueChildren,
  oneOf: [VALUE_FORMS],
  check(definition) {
    needClasses(definition);
    // In Java the type of an object only picks among constructors, so it need not be a type that is known here.
    if (definition.has('value') || definition.children('inner')[0]?.element.name === 'value') return;
    const index = definition.needs.findIndex(({ kind, name }) => kind === 'type' && name === definition.text('type'));
    if (index >= 0) definition.needs.splice(index, 1);
    definition.settings.delete('type');
  },
  build: ({ name, index, type, value, ref, inner }, context): Member => ({
    name,
    index,
    value: converted(firstGiven(value, ref, inner), type, context),
    position: context.definition.position,
  }),
});

export const property = element('property', {
  summary: 'Calls the setter of this name if there is one, else assigns the field.',
  attributes: { name: required(text('The property; "a.b" sets b of a.')), ...valueAttributes },
  children: valueChildren,
  oneOf: [VALUE_FORMS],
  build({ name, value, ref, inner }, { definition }): Member {
    const untyped = value !== undefined || isUntypedValue(definition.children('inner')[0]);
    return { name, value: firstGiven(value, ref, inner), untyped, position: definition.position };
  },
});
