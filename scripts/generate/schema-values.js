// The simple types of the schemas. Each takes what the `parse` of its kind in src/config/kinds.ts takes.
import { xs } from './markup.js';

// A schema's patterns have no flag for case.
const anyCase = (word) =>
  word.replace(/[a-z]|[.?*+(){}|[\]\\]/gi, (found) =>
    /[a-z]/i.test(found) ? `[${found.toLowerCase()}${found.toUpperCase()}]` : `\\${found}`,
  );
const anyOf = (words) => words.map(anyCase).join('|');

const WHOLE = { name: 'whole-number', pattern: '[+\\-]?[0-9]+|0[xX][0-9a-fA-F]+' };
const FORMS = {
  boolean: {
    name: 'true-or-false',
    offered: ['true', 'false'],
    pattern: anyOf(['true', 'false', 'on', 'off', 'yes', 'no', '1', '0']),
  },
  integer: WHOLE,
  milliseconds: WHOLE,
  number: { name: 'number', pattern: '[+\\-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][+\\-]?[0-9]+)?[dDfF]?' },
};

function formOf({ state, kind, choices }) {
  if (state !== 'supported') return undefined;
  if (choices === undefined) return FORMS[kind];
  // Validators report a bad value with the name of its type, so the name says what would do.
  const name = choices.join('-or-').replace(/[^\w.-]|^(?=[\d.-])/g, '_');
  if (!kind.startsWith('list')) return { name, offered: choices, pattern: anyOf(choices) };
  return {
    name: `list-of-${name}`,
    offered: choices,
    pattern: `[, ]*(${anyOf(choices)})( ?,[, ]*(${anyOf(choices)}))*[, ]*`,
  };
}

const token = (...facets) => xs('restriction', { base: 'xs:token' }, ...facets);

/** The type of an attribute, as `{ name, body }`; undefined if any text will do. */
export function valueType(attribute) {
  // Empty is the same as absent.
  const mayBeEmpty = !attribute.required || attribute.verbatim;
  const form = formOf(attribute);
  if (form === undefined)
    return mayBeEmpty ? undefined : { name: 'not-empty', body: token(xs('minLength', { value: 1 })) };
  const { name, offered, pattern } = form;
  const taken = token(xs('pattern', { value: `(${pattern})${mayBeEmpty ? '?' : ''}|.*[$#]\\{.*` }));
  // The enumeration adds no value that the pattern lacks. It is there for editors to complete from.
  const members = offered && [token(...offered.map((value) => xs('enumeration', { value }))), taken];
  return {
    name: mayBeEmpty ? name : `required-${name}`,
    body: members ? xs('union', {}, ...members.map((member) => xs('simpleType', {}, member))) : taken,
  };
}
