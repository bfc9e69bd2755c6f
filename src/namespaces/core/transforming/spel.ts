// Elements that add to what expressions can do.
import { required } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { element } from '../../../config/element.js';
import { javaType, text } from '../../../config/kinds.js';
import { suggest } from '../../../config/suggest.js';
import { hasMethod, methodsOf } from '../../../container/build/methods.js';
import { callMethod } from '../../../expression/index.js';

export const spelFunction = element('spel-function', {
  summary: 'Lets every expression call a static method as #id(…).',
  attributes: {
    id: required(text('The name of the function.')),
    class: required(javaType('The class that has the method.')),
    method: required(text('Its name. Parameter types in brackets may follow, as in Java, which has overloads.')),
  },
  check(definition) {
    definition.names = definition.names.map((name) => `#${name}`);
  },
  build({ class: type, method: signature }, { definition }) {
    const name = signature.replace(/\s*\(.*/s, '');
    const inLibrary = [0, 1, 2, 3, 4, 5, 6, 7].some((count) => type.methods?.find(name, count) !== undefined);
    if (inLibrary || hasMethod(type.statics, name)) return (...args: unknown[]) => callMethod(type, name, args);
    const fix = suggest(name, methodsOf(type.statics), 'Declare it with "static".');
    throw new Problem('SI3004', `${type.simpleName} has no static method "${name}"`, fix, definition.at('method'));
  },
});
