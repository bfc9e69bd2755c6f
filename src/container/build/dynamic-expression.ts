// <expression key source>: an expression that is kept outside the XML, and may change while the context runs.
import { required, withDefault } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { element, type Linker } from '../../config/element.js';
import { beanOf, expression, splitList, text } from '../../config/kinds.js';
import { readProperties } from '../../config/properties.js';
import type { Resources } from '../../config/resources.js';
import { displayPath } from '../../config/source.js';
import { suggest } from '../../config/suggest.js';
import { type Expression, parseExpression, toText } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { after } from '../../messaging/pending.js';
import { hasMethod, type Method } from './methods.js';

export const EXPRESSION_BUNDLE = 'ReloadableResourceBundleExpressionSource';

/** The files of resource bundles, each before those that it overrides. */
export function bundleFiles(basenames: readonly string[], resources: Resources): string[] {
  const { language, region } = new Intl.Locale(Intl.DateTimeFormat().resolvedOptions().locale);
  const suffixes = [...(region === undefined ? [] : [`_${language}_${region}`]), `_${language}`, ''];
  return basenames.flatMap((name) => suffixes.flatMap((suffix) => resources.findAll(`${name}${suffix}.properties`)));
}

const isSource = (value: unknown): value is { getExpression: Method } => hasMethod(value, 'getExpression');

export const dynamicExpression = element('expression', {
  summary: 'An expression that is looked up by key for each message.',
  attributes: {
    key: required(text('Its key in the source.')),
    source: withDefault(
      'expressionSource',
      beanOf('an expression source', isSource, 'A bean whose getExpression(key) gives the text of the expression.'),
    ),
  },
  link: checkBundledExpression,
  build({ key, source }, context): Expression {
    let current: { written: unknown; evaluate: Expression } | undefined;
    const compiled = (written: unknown): Expression => {
      if (written == null) throw new IllegalStateException(`the expression source has no key "${key}"`);
      if (current?.written !== written) {
        current = { written, evaluate: context.compile(parseExpression(toText(written)), context.definition.position) };
      }
      return current.evaluate;
    };
    return (root, variables) => after(source.getExpression(key), (written) => compiled(written)(root, variables));
  },
});

/** Checks the expression as it stands now, and has the modules that it names loaded. */
function checkBundledExpression(definition: Definition, linker: Linker): void {
  const source = linker.find(definition.text('source') ?? 'expressionSource');
  const key = definition.parsed('key') as string | undefined;
  if (key === undefined || !source?.text('class')?.endsWith(`.${EXPRESSION_BUNDLE}`)) return;
  const written = source
    .children('properties')
    .filter((property) => /^basenames?$/.test(property.text('name') ?? ''))
    .flatMap((property) => [...property.walk()])
    .flatMap(({ settings }) => settings.get('value') ?? settings.get('#text') ?? []);
  if (written.length === 0 || written.some(({ parsed }) => parsed === undefined)) return;
  const basenames = written.flatMap((setting) => splitList(setting.text));
  const bundles = bundleFiles(basenames, linker.resources).map((file) => ({ file, entries: readProperties(file) }));
  const found = bundles.find(({ entries }) => entries.has(key));
  if (found === undefined) {
    const keys = bundles.flatMap(({ entries }) => [...entries.keys()]);
    const fix = suggest(key, keys, `Add it to ${basenames[0]}.properties.`);
    return linker.diagnostics.warning('SI1007', definition.at('key'), `no expression has the key "${key}"`, fix);
  }
  try {
    expression('').parse(found.entries.get(key) as string, (need) => definition.need(need, definition.at('key')));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new Problem(error.code, `${error.message} (${displayPath(found.file)})`, error.fix, definition.at('key'));
  }
}
