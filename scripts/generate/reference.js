// docs/reference: a page for each namespace, from its declarations.
import { acceptedRoles, describeRole, meaningOf, namedChildren, namespaces } from '../../src/container/declarations.ts';
import { cell, GENERATED, table } from './markdown.js';

const anchor = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function attributeRow([name, attribute]) {
  const { state, choices, required, kind } = attribute;
  const value = state !== 'supported' ? `_${state}_` : (choices?.map((each) => `\`${each}\``).join(', ') ?? kind);
  const fallback = required ? 'required' : attribute.default === undefined ? '' : `\`${attribute.default}\``;
  return [name === '#text' ? '(text)' : `\`${name}\``, value, fallback, cell(meaningOf(attribute))];
}

const attributeTable = (heading, entries) =>
  entries.length === 0 ? [] : [table([heading, 'Value', 'Default', 'Meaning'], entries.map(attributeRow))];

/** Attributes that many elements share word for word are listed once, on the index page. */
function commonAttributes() {
  const uses = new Map();
  for (const { attributes } of namespaces.flatMap(({ elements }) => elements)) {
    for (const entry of Object.entries(attributes)) {
      const key = attributeRow(entry).join();
      uses.set(key, { entry, count: (uses.get(key)?.count ?? 0) + 1 });
    }
  }
  return new Map([...uses].filter(([, { count }]) => count >= 14).map(([key, { entry }]) => [key, entry]));
}

export function referencePages() {
  const common = commonAttributes();
  const places = new Map();
  const sections = new Map(namespaces.map(({ prefix }) => [prefix, []]));
  const place = (element, prefix, heading) => {
    if (places.has(element)) return false;
    const taken = sections.get(prefix).filter((each) => anchor(each.heading) === anchor(heading)).length;
    places.set(element, `${prefix}.md#${anchor(heading)}${taken > 0 ? `-${taken}` : ''}`);
    return sections.get(prefix).push({ element, heading });
  };
  const placeChildren = (element, prefix, path) => {
    for (const child of namedChildren(element)) {
      const heading = `${path} / ${child.name}`;
      if (place(child, prefix, heading)) placeChildren(child, prefix, heading);
    }
  };
  for (const { prefix, elements } of namespaces) for (const each of elements) place(each, prefix, each.name);
  for (const { prefix, elements } of namespaces) for (const each of elements) placeChildren(each, prefix, each.name);

  const describeElement = ({ element, heading }) => {
    if (element.refused !== undefined) return [`### ${heading}`, `_Refused._ ${cell(element.refused)}`];
    const entries = Object.entries(element.attributes);
    const isCommon = (entry) => common.has(attributeRow(entry).join());
    const shared = entries.filter(isCommon).map(([name]) => `\`${name}\``);
    const children = [
      ...namedChildren(element).map((child) => `[\`${child.name}\`](${places.get(child)})`),
      ...acceptedRoles(element).map(describeRole),
    ];
    return [
      `### ${heading}`,
      cell(meaningOf(element)),
      ...attributeTable(
        'Attribute',
        entries.filter((entry) => !isCommon(entry)),
      ),
      ...(shared.length > 0 ? [`[Common attributes](README.md#common-attributes): ${shared.join(', ')}.`] : []),
      ...(children.length > 0 ? [`Children: ${children.join(', ')}.`] : []),
    ];
  };
  const describeClass = (Class, owner = '') => [
    `### ${owner}${Class.name}`,
    cell(Class.summary),
    ...attributeTable('Argument', Object.entries(Class.arguments)),
    ...attributeTable('Property', Object.entries(Class.properties)),
    ...Class.factories.flatMap((factory) => describeClass(factory, `${Class.name}.`)),
  ];

  const pages = namespaces.map(({ prefix, uri, classes = [], packages = [] }) => [
    `docs/reference/${prefix}.md`,
    [
      `# ${prefix}`,
      `Namespace \`${uri}\`.`,
      '## Elements',
      ...sections
        .get(prefix)
        .toSorted((a, b) => (a.heading < b.heading ? -1 : Number(a.heading > b.heading)))
        .flatMap(describeElement),
      ...(classes.length > 0
        ? ['## Built-in classes', `Under ${packages.map((each) => `\`${each}\``).join(', ')}.`]
        : []),
      ...classes.flatMap((Class) => describeClass(Class)),
    ],
  ]);
  const index = [
    '# Reference',
    'Every element, attribute and built-in class. An attribute that is not supported either has _no effect_, for the reason given, or is _refused_ with a load error.',
    table(
      ['Prefix', 'Namespace'],
      namespaces.map(({ prefix, uri }) => [`[${prefix}](${prefix}.md)`, `\`${uri}\``]),
    ),
    '## Common attributes',
    ...attributeTable('Attribute', [...common.values()]),
  ];
  return [...pages, ['docs/reference/README.md', index]].map(([file, parts]) => [
    file,
    `${[GENERATED, ...parts].join('\n\n')}\n`,
  ]);
}
