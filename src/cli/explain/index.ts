import { type Code, CODES } from '../../config/codes.js';
import { nearest, suggest } from '../../config/suggest.js';
import { namespaces, tagOf } from '../../container/declarations.js';
import type { Page } from './layout.js';
import {
  attributePage,
  choicesPage,
  codePage,
  meaningsPage,
  namespacePage,
  overviewPage,
  subjectPage,
} from './pages.js';
import { childSubjects, distinct, findClasses, findElements, type Subject, subjects } from './subjects.js';

export { layOut } from './layout.js';

export interface Answer {
  readonly found: boolean;
  readonly page: Page;
}

const answer = (page: Page): Answer => ({ found: true, page });
const miss = (...page: Page): Answer => ({ found: false, page });

const didYouMean = (names: string[]): string => `Did you mean ${names.map((each) => `"${each}"`).join(' or ')}?`;

const MOST_HINTS = 12;
const HOW_TO_BROWSE = '"si-run explain" lists the namespaces, and "si-run explain int" what one has.';

export function explain(written: string | undefined, member?: string): Answer {
  // A tag may be pasted from a file or a diagnostic, brackets and all.
  const [topic = '', attribute = member] = (written ?? '')
    .replace(/^\s*<\/?|\/?>/g, '')
    .trim()
    .split(/\/?@|\s+/);
  if (topic === '') return attribute === undefined ? answer(overviewPage()) : explainAttribute(subjects, attribute, '');
  if (/^si\d+$/i.test(topic)) return explainCode(topic.toUpperCase());
  const namespace = namespaces.find(({ prefix, uri }) => [prefix, `${prefix}:`, uri].includes(topic));
  if (namespace !== undefined && attribute === undefined) return answer(namespacePage(namespace));
  // Of an element and a class with one name, a capital means the class.
  const kinds: Subject[][] = [findElements(topic), findClasses(topic)];
  const found = distinct((/(^|:)[A-Z]/.test(topic) ? kinds.reverse() : kinds).find(({ length }) => length > 0) ?? []);
  const [first] = found;
  if (first === undefined) {
    const isAttribute = attribute === undefined && subjects.some((each) => Object.hasOwn(each.attributes, topic));
    return isAttribute ? explainAttribute(subjects, topic, '') : unknown(topic);
  }
  if (attribute !== undefined) return explainAttribute(found, attribute, topic);
  return answer(found.length === 1 ? subjectPage(first) : choicesPage(topic, found));
}

function explainCode(code: string): Answer {
  if (Object.hasOwn(CODES, code)) return answer(codePage(code as Code));
  const kin = Object.entries(CODES).filter(([each]) => each.startsWith(code.slice(0, 3)));
  return miss(`There is no diagnostic ${code}.`, {
    heading: 'These start the same:',
    entries: kin.map(([each, { what }]) => [each, what]),
  });
}

function explainAttribute(among: readonly Subject[], name: string, topic: string): Answer {
  const owners = distinct(among.filter(({ attributes }) => Object.hasOwn(attributes, name)));
  const [first] = owners;
  if (first !== undefined) return answer(owners.length === 1 ? attributePage(first, name) : meaningsPage(owners, name));
  const names = new Set(among.flatMap(({ attributes }) => Object.keys(attributes)));
  if (topic === '') return miss(`Nothing has an attribute "${name}". ${suggest(name, names, HOW_TO_BROWSE)}`);
  const noun = among.every((each) => 'Class' in each) ? 'property' : 'attribute';
  const wider = [...names].filter((each) => name.length > 2 && each.includes(name));
  const otherwise = wider.length > 0 ? didYouMean(wider) : `"si-run explain ${topic}" says what it has.`;
  return miss(`${topic} has no ${noun} "${name}". ${suggest(name, names, otherwise)}`);
}

function unknown(topic: string): Answer {
  if (topic.includes('://')) return miss(`The namespace ${topic} is not offered.`, ...overviewPage().slice(0, 1));
  const cut = topic.lastIndexOf('/');
  const parents = cut < 0 ? [] : findElements(topic.slice(0, cut));
  const step = topic.slice(cut + 1);
  if (parents.length > 0) {
    const parent = topic.slice(0, cut);
    const names = parents.flatMap(childSubjects).map((each) => (step.includes(':') ? tagOf(each) : each.element.name));
    return miss(
      `${parent} has no child "${step}". ${suggest(step, names, `"si-run explain ${parent}" says what it has.`)}`,
    );
  }
  if (cut > 0) return unknown(topic.slice(0, cut));
  return miss(`Nothing is called "${topic}". ${hint(topic)}`);
}

function hint(topic: string): string {
  const name = topic.replace(/.*[:.]/, '');
  const known = subjects.filter(({ path }) => !/[/.]/.test(path));
  const namesakes = distinct([...findElements(name), ...findClasses(name)]).map(({ path }) => path);
  if (namesakes.length > 0) return didYouMean(namesakes);
  const names = subjects.map((each) => ('Class' in each ? each.path : each.element.name));
  const near =
    nearest(name, names) ??
    nearest(topic, [
      ...namespaces.map(({ prefix }) => prefix),
      ...subjects.flatMap((each) => Object.keys(each.attributes)),
    ]);
  if (near !== undefined) {
    const prefixed = topic.replace(/[^:]*$/, near);
    return didYouMean([findElements(prefixed).length > 0 ? prefixed : near]);
  }
  const wider = known.filter(({ path }) => name.length > 2 && path.toLowerCase().includes(name.toLowerCase()));
  if (wider.length === 0) return HOW_TO_BROWSE;
  const shown = wider.slice(0, MOST_HINTS).map(({ path }) => path);
  return `These have it in their name: ${shown.join(', ')}${wider.length > MOST_HINTS ? ', and more' : ''}.`;
}
