// These elements do their work while the files are read; here their attributes are declared.
import { type Attribute, noEffect, required } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { choice, scalar, text } from '../../config/kinds.js';

export const NO_WIRING_BY_TYPE = 'Beans are never wired by type.';

export function inheritedFlag(summary: string): Attribute<'true' | 'false' | 'default' | undefined> {
  return choice(['true', 'false', 'default'], summary);
}

export const autowire: Attribute<string | undefined> = {
  ...scalar('choice', NO_WIRING_BY_TYPE, (mode) => {
    if (/^(no|default)$/i.test(mode)) return mode;
    const fix = 'Types are gone when a module runs: name each dependency with <property> or <constructor-arg>.';
    throw new Problem('SI2007', `autowiring "${mode}" is not supported`, fix);
  }),
  choices: ['no', 'default'],
};

export const beans = element('beans', {
  summary: 'The root of a context file. Nested, it holds the beans of a profile.',
  outermost: true,
  attributes: {
    profile: text('Loads its contents only under one of these profiles. "!name" holds when that one is not active.'),
    'default-lazy-init': inheritedFlag('The lazy-init of the beans inside.'),
    'default-merge': inheritedFlag('The merge of the collections inside.'),
    'default-init-method': text('Called on each bean inside that has such a method, once its properties are set.'),
    'default-destroy-method': text('Called on each bean inside that has such a method, when the context stops.'),
    'default-autowire': autowire,
    'default-autowire-candidates': noEffect(NO_WIRING_BY_TYPE),
  },
});

export const importElement = element('import', {
  summary: 'Adds the beans of other files.',
  outermost: true,
  attributes: {
    resource: required(text('A path relative to this file, or a classpath: or file: location. Takes wildcards.')),
  },
});

export const alias = element('alias', {
  summary: 'Gives a bean another name.',
  outermost: true,
  attributes: { name: required(text('The bean.')), alias: required(text('Its other name.')) },
});
