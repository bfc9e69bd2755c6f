// The properties of <xsl:output>, which Java uses wherever XML is written.
import { type Attribute, attribute } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { bean } from '../../config/kinds.js';
import { suggest } from '../../config/suggest.js';
import { textEntries } from '../../container/build/mapping-router.js';
import { after } from '../../messaging/pending.js';
import type { OutputOptions } from '../../protocols/xml/index.js';

export const OUTPUT_PROPERTIES = [
  ...['method', 'version', 'encoding', 'omit-xml-declaration', 'standalone'],
  ...['doctype-public', 'doctype-system', 'indent', 'media-type'],
];

export function outputOptions(properties: ReadonlyMap<string, string>): OutputOptions {
  return {
    method: properties.get('method') as OutputOptions['method'],
    declaration: properties.get('omit-xml-declaration') !== 'yes',
    version: properties.get('version'),
    encoding: properties.get('encoding'),
    standalone: properties.get('standalone'),
    indent: properties.get('indent') === 'yes' ? Number(properties.get('indent-amount') ?? 4) : undefined,
    doctypePublic: properties.get('doctype-public'),
    doctypeSystem: properties.get('doctype-system'),
  };
}

function fromProperties(given: unknown): OutputOptions {
  const properties = new Map(
    textEntries(given).map(([key, value]) => [key.replace(/^\{.*\}(?=indent-amount)/, ''), value]),
  );
  const known = [...OUTPUT_PROPERTIES, 'indent-amount'];
  const unknown = [...properties.keys()].find((key) => !known.includes(key));
  if (unknown === undefined) return outputOptions(properties);
  throw new Problem('SI2003', `"${unknown}" is not an output property`, suggest(unknown, known));
}

/** The name of a bean that holds output properties, or the properties themselves. */
export function outputProperties(summary: string): Attribute<OutputOptions | undefined> {
  const reference = bean(summary);
  return attribute('bean', summary, {
    parse: (name, needs) => reference.parse(name, needs),
    resolve: (name, context, position) => after(reference.resolve(name, context, position), fromProperties),
    accept: fromProperties,
  });
}
