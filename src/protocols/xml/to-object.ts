import { isPlainObject } from '../../expression/index.js';
import { setOwn } from '../../messaging/message.js';
import { type BoundClass, type MappingRules, origins } from './binding.js';
import { Document, Element, isText, type Node } from './dom.js';
import { UnmarshallingFailureException } from './marshaller.js';
import { isBlank, SCHEMA_INSTANCE } from './names.js';

type Fields = Record<string, unknown>;

const NOT_FIELDS = new Set(['__proto__', 'constructor', 'prototype']);

/** The root element as an object: its attributes and children are fields, and a name that repeats is a list. */
export function toObject(node: Node, rules: MappingRules): unknown {
  const root = node instanceof Document ? node.documentElement : node;
  if (!(root instanceof Element)) throw new UnmarshallingFailureException('there is no element to unmarshal');
  return readObject(root, rules.roots.get(root.localName), rules);
}

function readObject(element: Element, Class: BoundClass | undefined, rules: MappingRules): object {
  const target = (Class === undefined ? {} : new Class()) as Fields;
  const { children } = element;
  const attributes = element.attrs.filter(({ namespaceURI }) => namespaceURI !== SCHEMA_INSTANCE);
  const groups = new Map<string, Node[]>();
  const elementNames = new Set(children.map(({ localName }) => localName));
  const fieldOf = (attribute: Node): string => (elementNames.has(attribute.localName) ? '@' : '') + attribute.localName;
  for (const each of [...attributes, ...children]) {
    const field = each instanceof Element ? each.localName : fieldOf(each);
    if (groups.get(field)?.push(each) === undefined) groups.set(field, [each]);
  }
  for (const [field, nodes] of groups) {
    if (Class !== undefined && (NOT_FIELDS.has(field) || typeof target[field] === 'function')) {
      throw new UnmarshallingFailureException(`"${field}" cannot be a field of ${Class.name}`);
    }
    const initial = Class === undefined ? undefined : target[field];
    const types = Class?.xml?.types ?? {};
    const type = Object.hasOwn(types, field) ? types[field] : Array.isArray(initial) ? undefined : typeOf(initial);
    const items =
      rules.wrapsLists && Array.isArray(initial) ? nodes.flatMap((each) => (each as Element).children ?? []) : nodes;
    const values = items.map((each) => readValue(each, type, rules));
    setOwn(target, field, Array.isArray(initial) || values.length > 1 ? values : values[0]);
  }
  const text = element.kids.filter(isText).reduce((all, each) => all + each.textContent, '');
  const textField = Class?.xml?.text ?? (groups.has('value') ? '#text' : 'value');
  if (!isBlank(text)) target[textField] = convert(text, typeOf(target[textField]), element);
  origins.set(target, {
    name: element.localName,
    namespace: element.namespaceURI,
    attributes: attributes.map(fieldOf),
    ...(!isBlank(text) && { text: textField }),
    namespaces: new Map(Array.from(groups, ([field, nodes]) => [field, nodes[0]?.namespaceURI ?? null])),
  });
  return target;
}

function typeOf(initial: unknown): unknown {
  if (initial == null || isPlainObject(initial)) return undefined;
  return Buffer.isBuffer(initial) ? Buffer : (Object(initial) as object).constructor;
}

const SCALARS = new Set<unknown>([String, Number, BigInt, Boolean, Date, Buffer]);

function readValue(node: Node, type: unknown, rules: MappingRules): unknown {
  if (!(node instanceof Element)) return convert(node.textContent, type, node);
  if (/^(true|1)$/.test(node.getAttributeNS(SCHEMA_INSTANCE, 'nil'))) return null;
  const isSimple = node.children.length === 0 && node.attrs.every((each) => each.namespaceURI === SCHEMA_INSTANCE);
  if (type === undefined ? isSimple : SCALARS.has(type)) return convert(node.textContent, type, node);
  const aliased = rules.wrapsLists ? rules.roots.get(node.localName) : undefined;
  return readObject(node, (type as BoundClass | undefined) ?? aliased, rules);
}

/** Text stays text unless a class says what it is: `007` may be a number or a code. */
function convert(text: string, type: unknown, node: Node): unknown {
  const token = text.trim();
  const whole = /^[+-]?\d+$/.test(token);
  if (type === Number || type === BigInt) {
    if (whole && (type === BigInt || !Number.isSafeInteger(Number(token)))) return BigInt(token);
    if (type === Number && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(token)) return Number(token);
  } else if (type === Boolean) {
    if (/^(true|false|1|0)$/.test(token)) return token === 'true' || token === '1';
  } else if (type === Date) {
    if (/^\d{4}-\d\d-\d\d/.test(token) && !Number.isNaN(Date.parse(token))) return new Date(token);
  } else if (type === Buffer) {
    if (/^[A-Za-z\d+/=\s]*$/.test(token)) return Buffer.from(token, 'base64');
  } else return text;
  const wanted = type === Buffer ? 'Base64' : `a ${(type as BoundClass).name.toLowerCase()}`;
  throw new UnmarshallingFailureException(`the text of "${node.nodeName}" is not ${wanted}`);
}
