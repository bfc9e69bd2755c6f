// Puts one mistake into a file that has none. The seed is the file's text, so a failure can be repeated.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { attributeOf, isElement, readXml } from '../../src/config/xml.ts';
import { childrenOf, listed } from '../../src/container/declarations.ts';
import { folderWith } from '../support/files.js';
import { compare, startTagOf } from './agreement.js';

/** Each element below this one, with its declaration. */
function declared(parent, placed) {
  return parent.children.flatMap((xml) => {
    const offered = parent.name === 'beans' ? listed : childrenOf(placed);
    const found = offered.find(({ element, namespace }) => isElement(xml, namespace.uri, element.name));
    return found === undefined ? [] : [{ xml, attributes: found.element.attributes }, ...declared(xml, found)];
  });
}

const insert = (offset, text) => [{ from: offset, to: offset, text }];
const afterName = ({ position, tag }) => position.offset + 1 + tag.length;

/** Sets an attribute, or with no value removes it. */
function set(xml, name, value) {
  const text = value === undefined ? '' : ` ${name}="${value}"`;
  const given = attributeOf(xml, name);
  if (given === undefined) return insert(afterName(xml), text);
  const { file, offset } = given.valuePosition;
  return [{ from: given.position.offset, to: file.text.indexOf(file.text[offset - 1], offset) + 1, text }];
}

function rename(xml) {
  const edits = insert(afterName(xml), 'x');
  if (startTagOf(xml).endsWith('/>')) return edits;
  const { file, offset } = xml.position;
  const marks = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(?:[^>"']|"[^"]*"|'[^']*')*>/gs;
  let depth = 0;
  for (const { 0: mark, index } of file.text.slice(offset).matchAll(marks)) {
    if (!/^<[!?]|\/>$/.test(mark)) depth += mark.startsWith('</') ? -1 : 1;
    if (depth === 0) return [...edits, ...insert(offset + index + 2 + xml.tag.length, 'x')];
  }
}

const whereAttribute = (test, value) => (each) =>
  Object.entries(each.attributes)
    .filter(([name, attribute]) => name !== '#text' && test(attribute))
    .map(([name]) => set(each.xml, name, value));
const ofKind = (kinds) => (attribute) => attribute.state === 'supported' && kinds.includes(attribute.kind);

/** For each sort of mistake, the ways to make it in an element. */
export const MUTATIONS = {
  'misspelt element': ({ xml }) => [rename(xml)],
  'unknown attribute': ({ xml }) => [set(xml, 'colour', 'red')],
  'bad choice': whereAttribute(({ state, choices }) => state === 'supported' && choices, 'neither'),
  'bad boolean': whereAttribute(ofKind(['boolean']), 'ture'),
  'bad number': whereAttribute(ofKind(['integer', 'milliseconds', 'number']), '5s'),
  'missing required attribute': whereAttribute(({ required }) => required, undefined),
  'refused attribute': whereAttribute(({ state }) => state === 'refused', 'x'),
};

/** Makes each mistake that the file has room for, `times` over. Gives `{ kind, missed }` for each; both must refuse it. */
export async function compareMutants(file, times = 1) {
  const root = await readXml(file);
  const { text } = root.position.file;
  const elements = declared(root);
  const folder = folderWith();
  const results = [];
  for (const [kind, ways] of Object.entries(MUTATIONS)) {
    const candidates = elements.flatMap(ways);
    for (let round = 0; round < times && candidates.length > 0; round++) {
      const seed = createHash('sha256').update(`${kind} ${round} ${text}`).digest().readUInt32BE();
      const [edits] = candidates.splice(seed % candidates.length, 1);
      const mutant = edits
        .reduceRight((result, { from, to, text }) => result.slice(0, from) + text + result.slice(to), text)
        .replace(/^(<\?xml[^>]*?encoding=.)[\w-]+/, '$1UTF-8');
      const { refused, disagreement } = await compare(
        path.join(folderWith({ 'mutant.xml': mutant }, folder), 'mutant.xml'),
      );
      const where = `${kind} at ${file}:${root.position.file.locate(edits[0].from).line}`;
      results.push({
        kind,
        missed: disagreement ? `${where}: ${disagreement}` : !refused && `${where}: neither refuses it`,
      });
    }
  }
  return results;
}
