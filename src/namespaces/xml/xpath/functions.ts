import { Element, type Node, NODE } from '../../../protocols/xml/index.js';
import { AXES, rootOf } from './axes.js';
import type { Context } from './compile.js';
import { asBoolean, asNodes, asNumber, asString, isNodes, textOf, type Value } from './values.js';

export type XPathFunction = readonly [
  fewest: number,
  most: number,
  call: (context: Context, ...args: Value[]) => Value,
];

const onText = (count: number, call: (...texts: string[]) => Value): XPathFunction => [
  count,
  count,
  (_, ...args) => call(...args.map(asString)),
];
const onOwnText = (call: (text: string) => Value): XPathFunction => [
  0,
  1,
  ({ node }, value = [node]) => call(asString(value)),
];
const onNumber = (call: (value: number) => number): XPathFunction => [1, 1, (_, value) => call(asNumber(value))];
const onName = (call: (node: Node) => string): XPathFunction => [
  0,
  1,
  ({ node }, value = [node]) => {
    const [first] = asNodes(value);
    return first === undefined || first.nodeName.startsWith('#') ? '' : call(first);
  },
];

const words = (text: string): string[] => text.split(/[ \t\r\n]+/).filter(Boolean);

/** XPath counts characters, where JavaScript counts halves of some. */
const characters = (text: string): string | string[] => (/[\ud800-\udbff]/.test(text) ? [...text] : text);

function substring(text: string, from: number, length: number | undefined): string {
  const start = Math.round(from);
  const end = length === undefined ? Infinity : start + Math.round(length);
  if (!(end > start && end > 1)) return '';
  const part = characters(text).slice(Math.max(start, 1) - 1, end - 1);
  return typeof part === 'string' ? part : part.join('');
}

function translate(text: string, from: string, to: string): string {
  const [keys, replacements] = [[...from], [...to]];
  return Array.from(text, (each) => (keys.includes(each) ? (replacements[keys.indexOf(each)] ?? '') : each)).join('');
}

function isInLanguage({ node }: Context, wanted: Value): boolean {
  let language: string | undefined;
  AXES['ancestor-or-self'](node, (each) => {
    if (each instanceof Element && each.hasAttribute('xml:lang')) language = each.getAttribute('xml:lang');
    return language !== undefined;
  });
  return language !== undefined && `${language}-`.toLowerCase().startsWith(`${asString(wanted)}-`.toLowerCase());
}

/** With no DTD, only `xml:id` makes an attribute an id. */
function byId({ node }: Context, value: Value): Node[] {
  const ids = new Set((isNodes(value) ? value.map(textOf) : [asString(value)]).flatMap(words));
  const found: Node[] = [];
  AXES.descendant(rootOf(node), (each) => {
    if (each.nodeType === NODE.element && ids.delete((each as Element).getAttribute('xml:id'))) found.push(each);
    return ids.size === 0;
  });
  return found;
}

export const FUNCTIONS = new Map<string, XPathFunction>([
  ['last', [0, 0, ({ size }) => size]],
  ['position', [0, 0, ({ position }) => position]],
  ['count', [1, 1, (_, nodes) => asNodes(nodes).length]],
  ['id', [1, 1, byId]],
  ['local-name', onName((node) => node.localName)],
  ['namespace-uri', onName((node) => node.namespaceURI ?? '')],
  ['name', onName((node) => node.nodeName)],
  ['string', onOwnText((text) => text)],
  ['concat', [2, Infinity, (_, ...parts) => parts.map(asString).join('')]],
  ['starts-with', onText(2, (text, part) => text.startsWith(part))],
  ['contains', onText(2, (text, part) => text.includes(part))],
  ['substring-before', onText(2, (text, part) => text.slice(0, Math.max(text.indexOf(part), 0)))],
  [
    'substring-after',
    onText(2, (text, part) => (text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '')),
  ],
  [
    'substring',
    [
      2,
      3,
      (_, text, from, length?: Value) =>
        substring(asString(text), asNumber(from), length === undefined ? undefined : asNumber(length)),
    ],
  ],
  ['string-length', onOwnText((text) => characters(text).length)],
  ['normalize-space', onOwnText((text) => words(text).join(' '))],
  ['translate', onText(3, translate)],
  ['boolean', [1, 1, (_, value) => asBoolean(value)]],
  ['not', [1, 1, (_, value) => !asBoolean(value)]],
  ['true', [0, 0, () => true]],
  ['false', [0, 0, () => false]],
  ['lang', [1, 1, isInLanguage]],
  ['number', [0, 1, ({ node }, value = [node]) => asNumber(value)]],
  ['sum', [1, 1, (_, nodes) => asNodes(nodes).reduce((total, node) => total + asNumber(textOf(node)), 0)]],
  ['floor', onNumber(Math.floor)],
  ['ceiling', onNumber(Math.ceil)],
  ['round', onNumber(Math.round)],
]);
