// What is said of each sort of topic.
import type { Attribute, Attributes } from '../../config/attribute.js';
import { type Code, CODES } from '../../config/codes.js';
import {
  acceptedRoles,
  type Declared,
  describeRole,
  describeValue,
  meaningOf,
  namedChildren,
  namespaces,
  placeIn,
  playersOf,
  tagOf,
} from '../../container/declarations.js';
import type { Block, Entry, Page } from './layout.js';
import type { ClassSubject, ElementSubject, Subject } from './subjects.js';

const FEW = 8;

const byTerm = (entries: Entry[]): Entry[] => entries.sort(([a], [b]) => a.localeCompare(b, 'en'));

const gist = (element: ElementSubject['element']): string =>
  element.refused === undefined ? meaningOf(element) : `Refused. ${element.refused}`;

function attributeLists(heading: string, attributes: Attributes): Block[] {
  const list = (title: string, wanted: Attribute['state']): Block => ({
    heading: title,
    entries: Object.entries(attributes)
      .filter(([, { state }]) => state === wanted)
      .map(([name, each]) => [wanted === 'supported' ? `${name} (${describeValue(each)})` : name, meaningOf(each)]),
  });
  return [
    list(`${heading}:`, 'supported'),
    list(`${heading} with no effect:`, 'no effect'),
    list(`${heading} that are refused:`, 'refused'),
  ];
}

/** The groups of attributes and children that exclude each other; those with `only` in them, if it is given. */
function rules({ element }: ElementSubject, only?: string): string[] {
  const show = (name: string): string =>
    element.children[name]?.accepts
      .map((each) => ('role' in each ? describeRole(each) : `<${each.name}>`))
      .join(' or ') ?? name;
  const say = (lead: string, groups: readonly (readonly string[])[] = []): string[] =>
    groups
      .filter((group) => group.includes(only ?? group[0] ?? ''))
      .map((group) => `${lead}: ${group.map(show).join(', ')}.`);
  return [...say('Exactly one of', element.oneOf), ...say('At most one of', element.exclusive)];
}

function elementPage(subject: ElementSubject): Page {
  const { element, namespace, path } = subject;
  if (element.refused !== undefined) return [path, gist(element)];
  const named = namedChildren(element).map((child): Entry => [tagOf(placeIn(subject, child)), gist(child)]);
  const byRole = acceptedRoles(element).map((role): Entry => {
    const tags = playersOf(role).flatMap((each) => (each.element.refused === undefined ? [tagOf(each)] : []));
    const more = tags.length > FEW ? `, and ${tags.length - FEW} more` : '';
    return [describeRole(role), `${tags.slice(0, FEW).join(', ')}${more}.`];
  });
  return [
    `${path} (${namespace.uri})`,
    gist(element),
    ...rules(subject),
    ...attributeLists('Attributes', element.attributes),
    { heading: 'Children:', entries: [...named, ...byRole] },
  ];
}

function classPage({ Class, path }: ClassSubject): Page {
  return [
    `${path} (a built-in class)`,
    Class.summary,
    'Name it in <bean class="…"> by its full Java name.',
    ...attributeLists('Constructor arguments', Class.arguments),
    ...attributeLists('Properties', Class.properties),
    { heading: 'Factory methods:', entries: Class.factories.map(({ name, summary }) => [`${path}.${name}`, summary]) },
  ];
}

export const subjectPage = (subject: Subject): Page => ('Class' in subject ? classPage(subject) : elementPage(subject));

export function attributePage(subject: Subject, name: string): Page {
  const attribute = subject.attributes[name] as Attribute;
  return [
    `${subject.path}@${name} (${describeValue(attribute)})`,
    meaningOf(attribute),
    ...('Class' in subject ? [] : rules(subject, name)),
  ];
}

/** Each meaning that an attribute has, with the elements and classes on which it has it. */
export function meaningsPage(owners: readonly Subject[], name: string): Page {
  const meanings = new Map<string, string[]>();
  for (const { path, attributes } of owners) {
    const attribute = attributes[name] as Attribute;
    const meaning = `${meaningOf(attribute)} (${describeValue(attribute)})`;
    meanings.set(meaning, [...(meanings.get(meaning) ?? []), path]);
  }
  return [{ heading: `${name}, on:`, entries: [...meanings].map(([meaning, paths]) => [paths.join(', '), meaning]) }];
}

export function choicesPage(topic: string, found: readonly Subject[]): Page {
  const entries = found.map((each): Entry => {
    if (!('Class' in each)) return [each.path, gist(each.element)];
    return [`${each.namespace.prefix}:${each.path}`, each.summary];
  });
  return [{ heading: `"${topic}" can mean any of these:`, entries }];
}

export function namespacePage({ prefix, uri, elements, classes = [] }: Declared): Page {
  return [
    `xmlns:${prefix}="${uri}"`,
    { heading: 'Elements:', entries: byTerm(elements.map((each) => [`${prefix}:${each.name}`, gist(each)])) },
    { heading: 'Built-in classes:', entries: byTerm(classes.map(({ name, summary }) => [name, summary])) },
  ];
}

export function codePage(code: Code): Page {
  const { what, why, mend } = CODES[code];
  return [`${code}: ${what}`, why, mend];
}

export function overviewPage(): Page {
  return [
    { heading: 'Namespaces:', entries: namespaces.map(({ prefix, uri }) => [prefix, uri]) },
    'Name one of these, an element (int:channel/queue), an attribute (filter@discard-channel), a built-in class or a diagnostic code.',
  ];
}
