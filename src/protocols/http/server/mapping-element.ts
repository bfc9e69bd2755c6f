// How a context says which requests an endpoint takes, and what can be wrong with that.
import { type Attribute, withDefault } from '../../../config/attribute.js';
import type { Definition } from '../../../config/definition.js';
import type { Diagnostics } from '../../../config/diagnostics.js';
import { element, type Linker } from '../../../config/element.js';
import { choice, list, listOf, scalar } from '../../../config/kinds.js';
import { suggest } from '../../../config/suggest.js';
import { mediaType } from '../converter-beans.js';
import { METHOD_NAMES } from '../method.js';
import { type PathPattern, pathPatterns } from './path-pattern.js';

export const mappingAttributes = {
  path: pathPatterns('The paths that it serves, as patterns such as /orders/{id}.'),
  'supported-methods': withDefault('GET,POST', listOf(choice(METHOD_NAMES, 'The methods that it takes.'))),
};

function mediaTypes(summary: string): Attribute<string[] | undefined> {
  const single = mediaType(summary);
  return listOf(scalar('media type', summary, (text) => (single.parse(text.replace(/^!/, ''), () => undefined), text)));
}

export const requestMapping = element('request-mapping', {
  summary: 'What else a request must be like. Endpoints may share a path and differ in this.',
  attributes: {
    params: list('Conditions on parameters: name, !name, name=value or name!=value.'),
    headers: list('Conditions on headers, written like those on parameters.'),
    consumes: mediaTypes('The media types of the bodies that it takes; ! excludes one.'),
    produces: mediaTypes('The media types of its responses, of which the request must accept one.'),
  },
});

const pathsOf = (definition: Definition): readonly PathPattern[] =>
  ((definition.parsed('path') ?? definition.parsed('name')) as PathPattern[] | undefined) ?? [];

export function checkMapping(definition: Definition, diagnostics: Diagnostics): void {
  const paths = pathsOf(definition);
  const known = paths.flatMap(({ places }) => [...places.keys()]);
  const settings = [definition, ...definition.children('headers')].flatMap(
    (each) => each.settings.get('payload-expression') ?? each.settings.get('expression') ?? [],
  );
  for (const { text, position } of paths.length === 0 ? [] : settings) {
    for (const [, name = ''] of text.matchAll(/#pathVariables\.(\w+)\b(?!\s*\()/g)) {
      if (known.includes(name)) continue;
      const fix = suggest(name, known, `Add {${name}} to the path.`);
      diagnostics.warning('SI5411', position, `the path has no variable "${name}"`, fix);
    }
  }
}

/** Two endpoints with the same identity could never be told apart. */
function identity(definition: Definition): string | undefined {
  if (definition.element.children.mapping?.accepts[0] !== requestMapping) return undefined;
  const conditions = ['params', 'headers', 'consumes', 'produces'].map((name) =>
    definition.children('mapping')[0]?.parsed(name),
  );
  const methods = definition.has('supported-methods') ? definition.parsed('supported-methods') : ['GET', 'POST'];
  const lists = [pathsOf(definition).map(({ text }) => text), methods, ...conditions] as (string[] | undefined)[];
  const late = [...definition.walk()].some(({ settings }) => [...settings.values()].some(({ template }) => template));
  return late || lists[0]?.length === 0 ? undefined : JSON.stringify(lists.map((each) => each?.toSorted()));
}

export function linkMapping(definition: Definition, { definitions, diagnostics }: Linker): void {
  if (!definition.has('path') && !definition.has('name') && !definition.text('id')?.startsWith('/')) {
    diagnostics.warning(
      'SI5410',
      definition.position,
      'this endpoint has no path, so no request can reach it',
      'Add path="/…".',
    );
  }
  const own = identity(definition);
  const twin = own && definitions.find((each) => each === definition || identity(each) === own);
  if (!twin || twin === definition) return;
  const fix = 'Give them different paths, methods or <request-mapping> conditions.';
  diagnostics.error('SI2400', definition.at('path'), `${twin.label} already takes the same requests`, fix);
}
