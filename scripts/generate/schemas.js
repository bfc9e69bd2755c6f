// schemas/: an XSD for each namespace, from its declarations, and one for the values and attributes that they share.
import { BEANS, SPRING } from '../../src/config/xml.ts';
import {
  childrenOf,
  describeRole,
  describeValue,
  listed,
  meaningOf,
  namedChildren,
  namespaces,
  placeIn,
  playersOf,
  tagOf,
} from '../../src/container/declarations.ts';
import { catalog, CATALOG_PROPERTIES } from './catalog.js';
import { GENERATED } from './markdown.js';
import { documentation, xs } from './markup.js';
import { valueType } from './schema-values.js';

const COMMON = { prefix: 'common', uri: 'urn:si-run:schema:common' };
const ALL = [...namespaces, COMMON];
const beans = namespaces.find(({ uri }) => uri === BEANS);
const XML = 'http://www.w3.org/XML/1998/namespace';
const ANY_NUMBER = { minOccurs: 0, maxOccurs: 'unbounded' };
const DESCRIPTION = xs('element', { ref: 'beans:description' });

const isUsable = ({ element }) => element.refused === undefined;
const isListed = ({ element, namespace }) => namespace.elements.includes(element);

/** For each schema, its named types and groups, by their content. */
const components = new Map(ALL.map((namespace) => [namespace, new Map()]));

/** Adds a named component to a schema, unless it has one with the same content. Gives the name to refer to it by. */
function share(namespace, kind, wanted, content, attributes = {}) {
  const known = components.get(namespace);
  const key = xs(kind, attributes, ...content);
  if (!known.has(key)) {
    const taken = new Set([...known.values()].filter((each) => each.kind === kind).map(({ name }) => name));
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}.${count}`;
    known.set(key, { kind, name, text: xs(kind, { name, ...attributes }, ...content) });
  }
  return `${namespace.prefix}:${known.get(key).name}`;
}

function attributesOf({ attributes }) {
  const usable = Object.entries(attributes).filter(([name, { state }]) => name !== '#text' && state !== 'refused');
  return usable.map(([name, attribute]) => {
    const value = valueType(attribute);
    const type = value === undefined ? 'xs:string' : share(COMMON, 'simpleType', value.name, [value.body]);
    const use = attribute.required ? 'required' : undefined;
    const meaning = documentation(`${meaningOf(attribute)} (${describeValue(attribute)})`);
    return { name, text: xs('attribute', { name, type, use }, meaning) };
  });
}

/** For the text of each attribute, the elements that have it. */
function findUsers() {
  const users = new Map();
  const visit = (placed) => {
    if (!isUsable(placed)) return;
    for (const { text } of attributesOf(placed.element))
      users.set(text, (users.get(text) ?? new Set()).add(tagOf(placed)));
    for (const child of namedChildren(placed.element)) visit(placeIn(placed, child));
  };
  listed.forEach(visit);
  return users;
}
const users = findUsers();

/** Attributes that always go together, on more than one element, become a group. */
function attributeUses({ element, namespace }) {
  const together = new Map();
  for (const attribute of attributesOf(element)) {
    const key = [...users.get(attribute.text)].join(' ');
    together.set(key, [...(together.get(key) ?? []), attribute]);
  }
  return [...together].flatMap(([key, group]) => {
    const tags = key.split(' ');
    if (tags.length === 1) return group.map(({ text }) => text);
    const home = tags.every((each) => each.startsWith(`${namespace.prefix}:`)) ? namespace : COMMON;
    const texts = group.map(({ text }) => text).sort();
    return xs('attributeGroup', { ref: share(home, 'attributeGroup', group.map(({ name }) => name).sort()[0], texts) });
  });
}

const declaration = (placed) =>
  xs('element', { name: placed.element.name, type: typeOf(placed) }, documentation(meaningOf(placed.element)));

function particle(child, parent) {
  if (isListed(child)) return xs('element', { ref: tagOf(child) });
  if (child.namespace === parent?.namespace) return declaration(child);
  // A schema can declare elements of its own namespace only; a group carries one into another without making it global.
  const content = [xs('sequence', {}, declaration(child))];
  return xs('group', { ref: share(child.namespace, 'group', child.element.name, content) });
}

function groupOf(name, meaning, members) {
  const content = [documentation(meaning), xs('choice', {}, ...members.map((each) => particle(each)))];
  return xs('group', { ref: share(beans, 'group', name, content) });
}

function slotParticles(parent, { accepts }) {
  const children = childrenOf(parent).filter(isUsable);
  return accepts.flatMap((offer) => {
    const brought = children.filter((child) => child.offer === offer);
    // Where a name has taken the place of one of a role's players, the role's own group would be ambiguous.
    const whole = 'role' in offer && brought.length > 1 && brought.length === playersOf(offer).filter(isUsable).length;
    if (!whole) return brought.map((child) => particle(child, parent));
    return groupOf(`any-${offer.role.replaceAll(' ', '-')}`, `What may stand for ${describeRole(offer)}.`, brought);
  });
}

/** Children come in any order, and XSD 1.0 can then count those of one slot only: the required one, or the only one. */
function contentOf(placed) {
  if (tagOf(placed) === 'beans:beans') {
    const top = listed.filter((each) => isUsable(each) && !each.element.nested);
    return xs('choice', ANY_NUMBER, DESCRIPTION, ...top.map((each) => particle(each)));
  }
  const slots = Object.values(placed.element.children)
    .map((slot) => ({ ...slot, particles: slotParticles(placed, slot) }))
    .filter(({ particles }) => particles.length > 0);
  const counted = slots.find(({ min, max }) => min > 0 || (slots.length === 1 && max === 1));
  const rest = slots.filter((slot) => slot !== counted).flatMap(({ particles }) => particles);
  const others =
    rest.length === 0
      ? xs('element', { ref: 'beans:description', ...ANY_NUMBER })
      : xs('choice', ANY_NUMBER, DESCRIPTION, ...rest);
  if (counted === undefined) return rest.length === 0 ? xs('sequence', {}, others) : others;
  const occurs = { minOccurs: counted.min, maxOccurs: counted.max === Infinity ? 'unbounded' : counted.max };
  return xs('sequence', {}, others, xs('sequence', occurs, xs('choice', {}, ...counted.particles), others));
}

function typeOf(placed) {
  const { element, namespace } = placed;
  const foreign = tagOf(placed) === 'beans:bean' ? `${XML} ${SPRING}p ${SPRING}c` : XML;
  const content = [
    contentOf(placed),
    ...attributeUses(placed),
    xs('anyAttribute', { namespace: foreign, processContents: 'skip' }),
  ];
  return share(namespace, 'complexType', element.name, content, { mixed: '#text' in element.attributes || undefined });
}

const description = xs(
  'element',
  { name: 'description' },
  documentation('A note for the reader. It may stand in any element.'),
  xs(
    'complexType',
    { mixed: true },
    xs('sequence', {}, xs('any', { ...ANY_NUMBER, processContents: 'skip' })),
    xs('anyAttribute', { processContents: 'skip' }),
  ),
);

function schema(namespace, elements) {
  const body = [...elements, ...[...components.get(namespace).values()].map(({ text }) => text).sort()];
  const text = body.join();
  const imported = ALL.filter((each) => each !== namespace && new RegExp(` (ref|type)="${each.prefix}:`).test(text));
  return xs(
    'schema',
    {
      'xmlns:xs': 'http://www.w3.org/2001/XMLSchema',
      ...Object.fromEntries([namespace, ...imported].map(({ prefix, uri }) => [`xmlns:${prefix}`, uri])),
      targetNamespace: namespace.uri,
      elementFormDefault: 'qualified',
    },
    ...imported.map(({ prefix, uri }) => xs('import', { namespace: uri, schemaLocation: `${prefix}.xsd` })),
    ...body,
  );
}

/** beans.xsd imports all the others, so it alone validates a context file. */
export function schemaFiles() {
  // Declaring an element can add to any schema, so all are declared before one is written.
  const globals = new Map(ALL.map((namespace) => [namespace, namespace === beans ? [description] : []]));
  for (const placed of listed.filter(isUsable)) globals.get(placed.namespace).push(declaration(placed));
  const documents = [
    ...ALL.map((namespace) => [`${namespace.prefix}.xsd`, schema(namespace, globals.get(namespace))]),
    ['catalog.xml', catalog()],
  ].map(([name, text]) => [`schemas/${name}`, `<?xml version="1.0" encoding="UTF-8"?>\n${GENERATED}\n${text}\n`]);
  return [...documents, ['schemas/catalog.properties', CATALOG_PROPERTIES]];
}
