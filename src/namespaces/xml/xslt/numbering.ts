// <xsl:number>
import type { Node } from '../../../protocols/xml/index.js';
import { AXES } from '../xpath/axes.js';
import { asNumber, asString } from '../xpath/values.js';
import { grouped } from './format-number.js';
import type { Compute, Instruction } from './model.js';
import { anyOf } from './patterns.js';
import type { Place } from './place.js';
import { addText } from './result.js';

export function number(place: Place): Instruction {
  const setting = (name: string, fallback = ''): Compute<string> => place.template(place.optional(name) ?? fallback);
  const [format, separator, size] = [setting('format', '1'), setting('grouping-separator'), setting('grouping-size')];
  // Only Latin letters are known, which these two would choose among others.
  for (const name of ['lang', 'letter-value']) place.optional(name);
  const source = place.optional('value');
  const [value, count] = [source === undefined ? undefined : place.expression(source), counting(place)];
  return (context, out) => {
    const numbers = value === undefined ? count(context) : [Math.round(asNumber(value(context)))];
    const group = (digits: string): string => grouped(digits, Number(size(context)), separator(context));
    addText(out, formatList(numbers, format(context), group));
  };
}

function counting(place: Place): Compute<number[]> {
  const level = place.optional('level') ?? 'single';
  if (!/^(single|multiple|any)$/.test(level)) throw place.error('"level" has to be single, multiple or any');
  const sources = [place.optional('count'), place.optional('from')];
  const [counted, from] = sources.map((each) => (each === undefined ? undefined : anyOf(place.pattern(each))));
  const isStable = !sources.join().includes('$');
  return (context) => {
    const { node, host } = context;
    const isLike = (other: Node): boolean =>
      other.nodeType === node.nodeType &&
      other.localName === node.localName &&
      other.namespaceURI === node.namespaceURI;
    const counts = (other: Node): boolean => (counted === undefined ? isLike(other) : counted(other, context));
    const stops = (other: Node): boolean => from?.(other, context) ?? false;
    // Counting back only as far as a node that is already numbered keeps a long list linear.
    const known = isStable
      ? host.run.remember(place, place.element, () => new Map<Node, number>())
      : new Map<Node, number>();
    const tally = (start: Node, previous: (node: Node) => Node | null, ends: (node: Node) => boolean): number => {
      let total = 0;
      for (let each: Node | null = start; each !== null; each = previous(each)) {
        const earlier = counts(each) ? known.get(each) : undefined;
        total += earlier ?? Number(counts(each));
        if (earlier !== undefined || ends(each)) break;
      }
      if (counts(start)) known.set(start, total);
      return total;
    };
    if (level === 'any') return [tally(node, nodeBefore, stops)];
    const numbers: number[] = [];
    AXES['ancestor-or-self'](node, (each) => {
      if (counts(each))
        numbers.unshift(
          tally(
            each,
            ({ previousSibling }) => previousSibling,
            () => false,
          ),
        );
      return stops(each) || (level === 'single' && numbers.length > 0);
    });
    return numbers;
  };
}

function nodeBefore(node: Node): Node | null {
  let before = node.previousSibling;
  while (before?.lastChild) before = before.lastChild;
  return before ?? node.parent;
}

function formatList(numbers: readonly number[], format: string, group: (digits: string) => string): string {
  const [prefix = '', ...rest] = format.split(/([\p{L}\p{N}]+)/u);
  const suffix = rest.pop() ?? '';
  const parts = numbers.map((value, index) => {
    const at = Math.min(index * 2, rest.length - 1);
    return (index === 0 ? '' : (rest[at - 1] ?? '.')) + formatOne(value, rest[at] ?? '1', group);
  });
  return prefix + parts.join('') + suffix;
}

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

function formatOne(value: number, token: string, group: (digits: string) => string): string {
  if (!Number.isFinite(value) || value < 0) return asString(value);
  if (value === 0 || !/^[ai]$/i.test(token) || (/i/i.test(token) && value > 4000)) {
    return group(asString(value).padStart(/^0+1$/.test(token) ? token.length : 1, '0'));
  }
  let text = '';
  let left = value;
  if (/a/i.test(token))
    for (; left > 0; left = Math.floor((left - 1) / 26)) text = String.fromCharCode(97 + ((left - 1) % 26)) + text;
  else for (const [letters, worth] of ROMAN) for (; left >= worth; left -= worth) text += letters;
  return token === token.toUpperCase() ? text.toUpperCase() : text;
}
