// XPath's four types, and how each turns into the others.
import { isText, type Node } from '../../../protocols/xml/index.js';
import { XPathException } from './parse.js';

/** A list of nodes is always in document order. */
export type Value = string | number | boolean | readonly Node[];

export const isNodes = (value: Value): value is readonly Node[] => typeof value === 'object';

export function textOf(node: Node): string {
  let text = node.textContent;
  if (!isText(node)) return text;
  for (let next = node.nextSibling; next !== null && isText(next); next = next.nextSibling) text += next.textContent;
  return text;
}

export function asString(value: Value): string {
  if (isNodes(value)) return value[0] === undefined ? '' : textOf(value[0]);
  const text = String(value);
  if (typeof value !== 'number' || !text.includes('e')) return text;
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)\.?(\d*)e(.*)$/.exec(text) as string[];
  const power = Number(exponent);
  return power > 0 ? `${sign}${first}${rest.padEnd(power, '0')}` : `${sign}0.${'0'.repeat(-power - 1)}${first}${rest}`;
}

export function asNumber(value: Value): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  const text = asString(value);
  return /^[ \t\r\n]*-?(\d+(\.\d*)?|\.\d+)[ \t\r\n]*$/.test(text) ? Number(text) : NaN;
}

export function asBoolean(value: Value): boolean {
  return isNodes(value) ? value.length > 0 : Boolean(value);
}

export function asNodes(value: Value): readonly Node[] {
  if (isNodes(value)) return value;
  throw new XPathException(`the XPath gives a ${typeof value} where nodes are needed`);
}

type Atom = string | number | boolean;

function equal(a: Atom, b: Atom): boolean {
  if (typeof a === 'boolean' || typeof b === 'boolean') return Boolean(a) === Boolean(b);
  return typeof a === typeof b ? a === b : asNumber(a) === asNumber(b);
}

const RELATIONS: Record<string, (a: Atom, b: Atom) => boolean> = {
  '=': equal,
  '!=': (a, b) => !equal(a, b),
  '<': (a, b) => asNumber(a) < asNumber(b),
  '<=': (a, b) => asNumber(a) <= asNumber(b),
  '>': (a, b) => asNumber(a) > asNumber(b),
  '>=': (a, b) => asNumber(a) >= asNumber(b),
};

/** A comparison with nodes holds if it holds for any of them. */
export function comparison(operator: string): ((a: Value, b: Value) => boolean) | undefined {
  const holds = RELATIONS[operator];
  if (holds === undefined) return undefined;
  return (a, b) => {
    if (typeof a === 'boolean' || typeof b === 'boolean')
      return holds(isNodes(a) ? a.length > 0 : a, isNodes(b) ? b.length > 0 : b);
    if (!isNodes(b)) return isNodes(a) ? a.some((node) => holds(textOf(node), b)) : holds(a, b);
    if (!isNodes(a)) return b.some((node) => holds(a, textOf(node)));
    const others = new Set(b.map(textOf));
    return a
      .map(textOf)
      .some((text) => (operator === '=' ? others.has(text) : [...others].some((other) => holds(text, other))));
  };
}
