// Placeholders are needed before anything can be checked, so the elements that supply them are read here, from the XML.
// Their definitions check their attributes like any other's.
import type { Diagnostics } from './diagnostics.js';
import type { Placeholders } from './placeholders.js';
import { parseProperties, readProperties } from './properties.js';
import type { Resources } from './resources.js';
import type { Position } from './source.js';
import { attributeOf, BEANS, isElement, SPRING, type XmlElement } from './xml.js';

const CONFIGURER = /^org\.springframework\..*\.Property(Sources)?PlaceholderConfigurer$/;
const FACTORY = /^org\.springframework\..*\.PropertiesFactoryBean$/;

/** An attribute of a namespace's element, or a property of a `<bean>`. */
interface Option {
  readonly texts: readonly string[];
  readonly ref?: string | undefined;
  readonly inner?: XmlElement | undefined;
  readonly position: Position;
}

export function addPropertySources(
  elements: readonly XmlElement[],
  placeholders: Placeholders,
  resources: Resources,
  diagnostics: Diagnostics,
): void {
  const resolve = (text: string, position: Position): string =>
    diagnostics.guard(position, () => placeholders.resolve(text).trim()) ?? '';
  const textOf = (element: XmlElement, name: string): string | undefined => {
    const found = option(element, name);
    return found?.texts[0] === undefined ? undefined : resolve(found.texts[0], found.position);
  };
  const isOn = (element: XmlElement, name: string): boolean => /^(true|on|yes|1)$/i.test(textOf(element, name) ?? '');

  const fromFiles = (element: XmlElement): [string, string][] => {
    const locations = option(element, 'location') ?? option(element, 'locations');
    if (locations === undefined) return [];
    const { texts, position } = locations;
    const names = texts.flatMap((text) => resolve(text, position).split(',')).map((name) => name.trim());
    return names.filter(Boolean).flatMap(
      (name) =>
        diagnostics.guard(position, () => {
          const files = isOn(element, 'ignore-resource-not-found')
            ? resources.findAll(name)
            : resources.requireAll(name);
          return files.flatMap((file) => [...readProperties(file, textOf(element, 'file-encoding'), diagnostics)]);
        }) ?? [],
    );
  };

  const local = (element: XmlElement, within: readonly XmlElement[]): [string, string][] => {
    const given = option(element, 'properties') ?? option(element, 'properties-ref');
    if (given === undefined) {
      return element.children
        .filter((child) => child.name === 'prop')
        .map((prop) => [attributeOf(prop, 'key')?.value ?? '', prop.text.trim()]);
    }
    const ref = element.name === 'bean' ? given.ref : given.texts[0];
    const holder =
      ref === undefined ? given.inner : elements.findLast((each) => attributeOf(each, 'id')?.value === ref);
    if (holder === undefined && ref === undefined) {
      return [...(diagnostics.guard(given.position, () => parseProperties(given.texts[0] ?? '')) ?? [])];
    }
    if (holder === undefined || within.includes(holder)) return [];
    if (holder.name === 'props' || holder.name === 'properties' || FACTORY.test(classOf(holder))) {
      return [...read(holder, [...within, holder])];
    }
    const fix = 'Placeholders are resolved before any bean is made: use <util:properties> or a properties file.';
    diagnostics.error('SI2012', given.position, 'these properties cannot be read without running code', fix);
    return [];
  };

  const read = (element: XmlElement, within: readonly XmlElement[]): Map<string, string> => {
    const [files, own] = [fromFiles(element), local(element, within)];
    return new Map(isOn(element, 'local-override') ? [...files, ...own] : [...own, ...files]);
  };

  const configurers = elements
    .filter((each) => isElement(each, `${SPRING}context`, 'property-placeholder') || CONFIGURER.test(classOf(each)))
    .map((element) => ({ element, order: Number(textOf(element, 'order') ?? Number.MAX_SAFE_INTEGER) }))
    .sort((a, b) => a.order - b.order)
    .map(({ element }) => element);
  for (const element of configurers) {
    const sources = isOn(element, 'local-override') ? placeholders.overrides : placeholders.sources;
    const properties = read(element, []);
    if (isOn(element, 'trim-values')) properties.forEach((value, key) => properties.set(key, value.trim()));
    sources.push(properties);
  }
  placeholders.ignoreUnresolvable =
    configurers.length > 0 &&
    configurers.every((each) => isOn(each, 'ignore-unresolvable') || isOn(each, 'ignore-unresolvable-placeholders'));
}

function classOf(element: XmlElement): string {
  return isElement(element, BEANS, 'bean') ? (attributeOf(element, 'class')?.value.trim() ?? '') : '';
}

function option(element: XmlElement, name: string): Option | undefined {
  if (element.name !== 'bean') {
    const attribute = attributeOf(element, name);
    return attribute && { texts: [attribute.value], position: attribute.position };
  }
  const camel = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  for (const { namespace, name: written, value, position } of element.attributes) {
    if (namespace !== `${SPRING}p`) continue;
    if (written === name || written === camel) return { texts: [value], position };
    if (written === `${camel}-ref`) return { texts: [], ref: value, position };
  }
  const property = element.children.find((child) => attributeOf(child, 'name')?.value === camel);
  if (property === undefined) return undefined;
  const inner = property.children.find((child) => child.name !== 'description');
  const values = [inner, ...(inner?.children ?? [])].flatMap((each) => (each?.name === 'value' ? [each.text] : []));
  const value = attributeOf(property, 'value')?.value;
  return {
    texts: value === undefined ? values : [value],
    ref: (inner?.name === 'ref' ? attributeOf(inner, 'bean') : attributeOf(property, 'ref'))?.value,
    inner: inner?.name === 'value' ? undefined : inner,
    position: property.position,
  };
}
