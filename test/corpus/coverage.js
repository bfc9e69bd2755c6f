// Holds the element declarations against the vocabulary of Spring Integration's schemas, which stands beside the corpus.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { cell, table } from '../../scripts/generate/markdown.js';
import { INTEGRATION } from '../../src/config/xml.ts';
import { acceptedRoles, namedChildren, namespaces } from '../../src/container/declarations.ts';
import { corpus } from './locations.js';

const folder = path.join(corpus, '../vocabulary');

/** The declarations that a key such as `gateway/method/header` may mean. A key with no parent may be a shared child. */
function declarationsOf(key, { elements }) {
  const everywhere = new Set(elements);
  for (const element of everywhere) for (const child of namedChildren(element)) everywhere.add(child);
  const [first, ...rest] = key.split('/');
  const listed = elements.filter(({ name }) => name === first);
  let found = listed.length > 0 ? listed : [...everywhere].filter(({ name }) => name === first);
  for (const step of rest) found = found.flatMap((parent) => (parent.refused ? [parent] : childrenNamed(parent, step)));
  return found;
}

function childrenNamed(parent, wanted) {
  const named = namedChildren(parent).filter(({ name }) => name === wanted);
  if (named.length > 0) return named;
  const plays = ({ name, roles = [] }) => name === wanted && roles.some((role) => acceptedRoles(parent).includes(role));
  return namespaces.flatMap(({ elements }) => elements.filter(plays));
}

/** For each vocabulary file: the state of each attribute, and the children that are not taken. */
export const coverage = readdirSync(folder)
  .filter((file) => file.endsWith('.json'))
  .map((file) => {
    const name = path.basename(file, '.json');
    const namespace = namespaces.find(({ uri }) => uri === (name === 'core' ? INTEGRATION : `${INTEGRATION}/${name}`));
    const [attributes, missingChildren] = [[], []];
    for (const [key, entry] of Object.entries(JSON.parse(readFileSync(path.join(folder, file), 'utf8')))) {
      const declarations = namespace === undefined ? [] : declarationsOf(key, namespace);
      const refusal =
        declarations.length > 0 && declarations.every(({ refused }) => refused) && declarations[0].refused;
      for (const [attribute, { uses }] of Object.entries(entry.attributes ?? {})) {
        const declared = declarations.map((each) => each.attributes[attribute]).find(Boolean);
        const { state, summary } = refusal ? { state: 'refused', summary: refusal } : (declared ?? {});
        attributes.push({ key, attribute, uses, state, summary });
      }
      for (const child of refusal ? [] : (entry.children ?? [])) {
        if (!declarations.some((each) => childrenNamed(each, child).length > 0))
          missingChildren.push(`${key}/${child}`);
      }
    }
    return { name, attributes, missingChildren };
  });

export function coveragePage() {
  const count = (attributes, state) => attributes.filter((each) => each.state === state).length;
  const rows = coverage.map(({ name, attributes }) => {
    const used = attributes.filter(({ uses }) => uses > 0);
    const states = ['supported', 'no effect', 'refused'].map((state) => count(attributes, state));
    return [name, attributes.length, ...states, `${count(used, 'supported')} of ${used.length}`];
  });
  const exceptions = new Map();
  for (const { name, attributes } of coverage) {
    for (const { key, attribute, uses, state, summary = '' } of attributes) {
      if (uses === 0 || state === 'supported') continue;
      const same = [name, key, summary].join();
      const names = [exceptions.get(same)?.[2] ?? [], `\`${attribute}\``].flat().join(', ');
      exceptions.set(same, [name, `\`${key}\``, names, state, cell(summary)]);
    }
  }
  const parts = [
    '<!-- Made by the corpus command with UPDATE_COVERAGE=1. Edit the declarations in src, not this. -->',
    '# Coverage',
    'The attributes of Spring Integration’s schemas, releases 2.0 to 7.2, by their state here. “In use” are those that appear in the [public context files](testing.md#the-corpus).',
    table(['Namespace', 'Attributes', 'Supported', 'No effect', 'Refused', 'Supported of those in use'], rows),
    '## In use, and not supported',
    table(['Namespace', 'Element', 'Attributes', 'State', 'Reason'], [...exceptions.values()]),
  ];
  return `${parts.join('\n\n')}\n`;
}
