import { noEffect, refused } from '../../config/attribute.js';
import { element } from '../../config/element.js';
import { bean, flag, integer, list, text } from '../../config/kinds.js';

// Placeholders are resolved before anything is built, by config/property-sources.ts; this declares what it reads.
export const propertyPlaceholder = element('property-placeholder', {
  summary: 'Supplies values for ${key:default} placeholders.',
  attributes: {
    location: list('Properties files; a later one wins.'),
    'properties-ref': bean('A <util:properties> with more values.'),
    'file-encoding': text('The encoding of the files; by default UTF-8 if they are valid as that, else ISO-8859-1.'),
    order: integer('Among several, the lowest is asked first.'),
    'ignore-resource-not-found': flag(false, 'Passes over a file that does not exist.'),
    'ignore-unresolvable': flag(
      false,
      'Leaves a placeholder with no value as it is written, if every such element says so.',
    ),
    'local-override': flag(false, 'Lets these properties win over the environment, and properties-ref over the files.'),
    'trim-values': flag(false, 'Removes the spaces around each value.'),
    'system-properties-mode': noEffect('The order is always -D, then the environment, then files.'),
    'value-separator': refused('Placeholders are always written ${key:default}.'),
    'null-value': refused('Write #{null} as the value or the default, as in ${key:#{null}}.'),
  },
});
