// The properties files that a context names and lacks, with the keys that it reads.
import path from 'node:path';
import { Diagnostics } from '../config/diagnostics.js';
import { splitList } from '../config/kinds.js';
import type { Position } from '../config/source.js';
import { attributeOf, type XmlElement } from '../config/xml.js';
import { sampleValue, type Use } from './sample-value.js';
import { type Survey, within } from './survey.js';

const PLACEHOLDER = /(?<!\\)\$\{([^${}:]+)(?::([^${}]*))?\}/g;

interface Key {
  readonly position: Position;
  /** Undefined if some place gives no default. */
  fallback: string | undefined;
}

export function place({ file, offset }: Position): string {
  return `${path.basename(file.path)}:${file.locate(offset).line}`;
}

function textsOf(xml: XmlElement): { value: string; position: Position }[] {
  return [...within(xml)].flatMap(({ attributes, text, position }) => [...attributes, { value: text, position }]);
}

/** Their contents, by their paths from a root. */
export async function missingProperties(context: Survey): Promise<Map<string, string>> {
  const files = new Map<string, string[]>();
  const forPlaceholders: string[] = [];
  for (const xml of context.elements) {
    const isConfigurer =
      xml.name === 'property-placeholder' || /Configurer$/.test(attributeOf(xml, 'class')?.value ?? '');
    if (!isConfigurer && !/properties/i.test(`${xml.name} ${attributeOf(xml, 'class')?.value}`)) continue;
    for (const { name, position } of missingFiles(xml, context)) {
      files.set(name, [`# Named at ${place(position)}.`]);
      if (isConfigurer) forPlaceholders.push(name);
    }
  }
  for (const [key, { position, fallback }] of missingKeys(context)) {
    const name = forPlaceholders.find((each) => key.startsWith(`${path.parse(each).name}.`)) ?? forPlaceholders[0];
    const written = key.replace(/[\\=\s]|^[#!]/g, '\\$&');
    const lines =
      fallback === undefined
        ? [
            `# TODO: give the real value (${place(position)}).`,
            `${written}=${sampleValue(key, await usesOf(key, context))}`,
          ]
        : [`# Optional (${place(position)}).`, `#${written}=${fallback}`];
    files.get(name ?? '')?.push('', ...lines);
  }
  return new Map([...files].map(([name, lines]) => [name, `${lines.join('\n')}\n`]));
}

function missingFiles(xml: XmlElement, { placeholders, resources }: Survey): { name: string; position: Position }[] {
  const ignored = new Diagnostics();
  return textsOf(xml).flatMap(({ value, position }) =>
    splitList(ignored.guard(position, () => placeholders.resolve(value)) ?? '').flatMap((location) => {
      const name = /^(?:classpath\*?:)?\/*([^*?:]+\.properties)$/.exec(location)?.[1];
      return name === undefined || resources.findAll(location).length > 0 ? [] : [{ name, position }];
    }),
  );
}

function missingKeys({ elements, placeholders }: Survey): Map<string, Key> {
  const keys = new Map<string, Key>();
  const read = elements.filter(({ name }) => name !== 'description').flatMap(textsOf);
  for (const { value, position } of read) {
    for (const [, key = '', fallback] of value.matchAll(PLACEHOLDER)) {
      if (placeholders.lookup(key) !== undefined) continue;
      const known = keys.get(key) ?? { position, fallback };
      if (fallback === undefined) known.fallback = undefined;
      keys.set(key, known);
    }
  }
  return keys;
}

async function usesOf(key: string, { definitions, vocabulary }: Survey): Promise<Use[]> {
  const uses: Use[] = [];
  for (const definition of definitions.flatMap((each) => [...each.walk()])) {
    for (const [name, { text }] of definition.settings) {
      if (!text.includes(`\${${key}}`)) continue;
      const owner = definition.element.name === 'property' ? definition.parent?.text('class') : undefined;
      const builtIn = owner === undefined ? undefined : await vocabulary.builtin(owner);
      const attribute = builtIn?.properties[definition.text('name') ?? ''] ?? definition.element.attributes[name];
      if (attribute !== undefined) uses.push({ attribute, text: (value) => text.replace(PLACEHOLDER, value) });
    }
  }
  return uses;
}
