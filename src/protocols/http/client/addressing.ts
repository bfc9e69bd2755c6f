// Where a message goes: the attributes that name a URL, and its variables.
import { old, required, type Values } from '../../../config/attribute.js';
import type { Definition } from '../../../config/definition.js';
import type { Diagnostics } from '../../../config/diagnostics.js';
import { element, many } from '../../../config/element.js';
import { choice, expression, flag, text } from '../../../config/kinds.js';
import { suggest } from '../../../config/suggest.js';
import { describe, type Expression, isPlainObject } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, mapInTurn, type MaybePromise } from '../../../messaging/pending.js';
import { ENCODING_MODES, type EncodingMode, UriTemplate, type UriVariables } from './uri-template.js';

export const encoding = {
  'encoding-mode': choice(ENCODING_MODES, 'What is percent-encoded; by default, the template and its variables.'),
  'encode-uri': old('encoding-mode', flag(undefined, 'False is NONE; true is URI_COMPONENT.')),
};

export function encodingModeOf(values: Values<typeof encoding>): EncodingMode | undefined {
  const encodes = values['encode-uri'];
  return values['encoding-mode'] ?? (encodes === undefined ? undefined : encodes ? 'URI_COMPONENT' : 'NONE');
}

export const uriVariables = many(
  element('uri-variable', {
    summary: 'Gives a value to a {variable} of the URL.',
    attributes: {
      name: required(text('The name between the braces.')),
      expression: required(expression('Its value, evaluated on the message.')),
    },
  }),
);

interface Declared {
  readonly name: string;
  readonly expression: Expression;
}

const NO_VARIABLES: UriVariables = () => undefined;

/** @param map Gives all the variables at once. Its values are data, and are never evaluated. */
export function variablesOf(
  declared: readonly Declared[],
  map?: Expression,
): (message: Message, template: UriTemplate) => MaybePromise<UriVariables> {
  if (map !== undefined) return (message) => after(map(message), fromMap);
  if (declared.length === 0) return () => NO_VARIABLES;
  return (message, { variableNames }) => {
    const used = declared.filter(({ name }) => variableNames.includes(name));
    return after(
      mapInTurn(used, (each) => each.expression(message) ?? null),
      (values): UriVariables =>
        (name) =>
          values[used.findLastIndex((each) => each.name === name)],
    );
  };
}

function fromMap(map: unknown): UriVariables {
  if (map instanceof Map) return (name) => map.get(name);
  if (isPlainObject(map)) return (name) => (Object.hasOwn(map, name) ? map[name] : undefined);
  throw new IllegalStateException(`uri-variables-expression gave ${describe(map)}, not a map`);
}

/** Finds a variable of a written URL that nothing gives a value. Every message would fail on it. */
export function checkVariables(definition: Definition, attribute: string, diagnostics: Diagnostics): void {
  const url = definition.parsed(attribute);
  if (typeof url !== 'string' || definition.has('uri-variables-expression')) return;
  const declared = definition.children('variables').map((each) => each.text('name') ?? '');
  for (const name of new UriTemplate(url, 'NONE').variableNames) {
    if (declared.includes(name)) continue;
    const fix = suggest(name, declared, `Add <uri-variable name="${name}" expression="…"/>.`);
    diagnostics.warning('SI5401', definition.at(attribute), `the URL’s variable "${name}" has no value`, fix);
  }
}
