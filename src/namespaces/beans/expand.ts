// Rewrites a <bean> so that it says everything itself: its shorthand, what its parent gives, and the defaults of <beans>.
import type { Expansion } from '../../config/element.js';
import { attributeOf, BEANS, isElement, SPRING, type XmlAttribute, type XmlElement } from '../../config/xml.js';

const INHERITED = ['class', 'scope', 'factory-method', 'factory-bean', 'init-method', 'destroy-method'];
const COLLECTIONS = ['list', 'set', 'array', 'map', 'props'];

export function expandBean(xml: XmlElement, expansion: Expansion): XmlElement {
  const bean = inherit(xml, expansion, []);
  // A default method need not exist, which the "?" says.
  const defaults = Object.entries({ 'lazy-init': '', 'init-method': '?', 'destroy-method': '?' }).flatMap(
    ([name, mark]) => {
      const own = attributeOf(bean, name)?.value;
      const given = own === undefined || own === 'default' ? sectionDefault(xml, name) : undefined;
      return given === undefined ? [] : [{ ...given, name, value: given.value && given.value + mark }];
    },
  );
  return { ...bean, attributes: [...bean.attributes, ...defaults] };
}

function sectionDefault(xml: XmlElement, name: string): XmlAttribute | undefined {
  for (let outer = xml.parent; outer !== undefined; outer = outer.parent) {
    const given = isElement(outer, BEANS, 'beans') ? attributeOf(outer, `default-${name}`) : undefined;
    if (given !== undefined && given.value !== 'default') return given;
  }
  return undefined;
}

function inherit(xml: XmlElement, expansion: Expansion, descendants: readonly XmlElement[]): XmlElement {
  const { find, diagnostics } = expansion;
  const bean = expandShorthand(xml);
  const reference = attributeOf(xml, 'parent');
  if (reference === undefined || find === undefined) return bean;
  const written = find(reference.value.trim());
  if (written === undefined || !isElement(written, BEANS, 'bean')) {
    diagnostics.error('SI2009', reference.position, `no <bean> named "${reference.value}"`, 'Declare the parent.');
    return bean;
  }
  if (written === xml || descendants.includes(written) || descendants.length > 100) {
    diagnostics.error(
      'SI2011',
      reference.position,
      'circular reference: this bean is its own ancestor',
      'Remove one parent.',
    );
    return bean;
  }
  const parent = inherit(written, expansion, [...descendants, xml]);
  const attributes = INHERITED.flatMap((name) => (attributeOf(bean, name) ? [] : (attributeOf(parent, name) ?? [])));
  const kept = parent.children.filter((child) => !bean.children.some((own) => overrides(own, child)));
  const own = bean.children.map((child) =>
    merged(
      child,
      parent.children.find((each) => overrides(child, each)),
    ),
  );
  return { ...bean, attributes: [...bean.attributes, ...attributes], children: [...kept, ...own] };
}

function overrides(own: XmlElement, inherited: XmlElement): boolean {
  const same = (name: string): boolean =>
    attributeOf(own, name) !== undefined && attributeOf(own, name)?.value === attributeOf(inherited, name)?.value;
  return own.name === inherited.name && (same('name') || same('index'));
}

/** A collection with `merge` starts with the parent's items. */
function merged(property: XmlElement, inherited: XmlElement | undefined): XmlElement {
  const children = property.children.map((child) => {
    const written = attributeOf(child, 'merge')?.value ?? 'default';
    const merge = written === 'default' ? sectionDefault(child, 'merge')?.value : written;
    const base = inherited?.children.find(({ name }) => name === child.name && COLLECTIONS.includes(name));
    return merge === 'true' && base !== undefined
      ? { ...child, children: [...base.children, ...child.children] }
      : child;
  });
  return { ...property, children };
}

/** `p:rate="2"` is a `<property>`, `c:_0-ref="x"` a `<constructor-arg>`. */
function expandShorthand(xml: XmlElement): XmlElement {
  const isShorthand = ({ namespace }: XmlAttribute): boolean =>
    namespace === `${SPRING}p` || namespace === `${SPRING}c`;
  const children = xml.attributes.filter(isShorthand).map((written): XmlElement => {
    const name = written.namespace === `${SPRING}p` ? 'property' : 'constructor-arg';
    const key = written.name.replace(/-ref$/, '').replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const indexed = name === 'constructor-arg' && key.startsWith('_');
    const plain = { ...written, namespace: '' };
    const attributes = [
      { ...plain, name: indexed ? 'index' : 'name', value: indexed ? key.slice(1) : key },
      { ...plain, name: written.name.endsWith('-ref') ? 'ref' : 'value' },
    ];
    const { position } = written;
    return { namespace: BEANS, name, tag: name, attributes, children: [], text: '', position, parent: xml };
  });
  return {
    ...xml,
    attributes: xml.attributes.filter((each) => !isShorthand(each)),
    children: [...children, ...xml.children],
  };
}
