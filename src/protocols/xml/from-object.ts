import { describe, isMap, isPlainObject, toText } from '../../expression/index.js';
import { type BoundClass, elementNameOf, type MappingRules, type Origin, origins } from './binding.js';
import { Document, Element, Node, textNode } from './dom.js';
import { MarshallingFailureException } from './marshaller.js';
import { isName, SCHEMA_INSTANCE } from './names.js';

const DEEPEST = 256;

/**
 * The root is named by the element that the object was read from, else by its class. A plain object of the user's own has
 * one key, which is the root; in it, `@name` is an attribute, `@xmlns` the namespace and `#text` the text.
 */
export function fromObject(value: unknown, rules: MappingRules): Document {
  const document = new Document();
  const name = isScalar(value) || Array.isArray(value) ? undefined : rootName(value as object, rules);
  const entries = name === undefined && isMap(value) ? fieldsOf(value) : [];
  const [root = name, content = value] = entries.length === 1 ? (entries[0] as [string, unknown]) : [];
  if (root === undefined || (Array.isArray(content) && !rules.wrapsLists)) {
    const fix = 'give an instance of a class, or an object with one key such as { order: { … } }';
    throw new MarshallingFailureException(`${describe(value)} does not say what its root element is; ${fix}`);
  }
  const namespace = isScalar(content) ? null : (bindingOf(content as object).namespace ?? null);
  document.adopt(toElement(root, namespace, content, rules, 0));
  return document;
}

function rootName(value: object, { roots, aliases }: MappingRules): string | undefined {
  for (const [name, Class] of roots) if (value.constructor === Class) return name;
  if (isMap(value)) return origins.get(value)?.name;
  return aliases?.get(value.constructor.name) ?? elementNameOf(value.constructor as BoundClass);
}

function bindingOf(value: object): Origin {
  return { ...origins.get(value), ...(isPlainObject(value) ? undefined : (value.constructor as BoundClass).xml) };
}

function fieldsOf(value: object): [string, unknown][] {
  return value instanceof Map ? [...value].map(([key, item]) => [toText(key), item]) : Object.entries(value);
}

function isScalar(value: unknown): boolean {
  return typeof value !== 'object' || value === null || value instanceof Date || value instanceof Uint8Array;
}

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return value instanceof Uint8Array ? Buffer.from(value).toString('base64') : toText(value);
}

function checked(name: string): string {
  if (isName(name) && !name.includes(':')) return name;
  throw new MarshallingFailureException(`the key ${JSON.stringify(name)} cannot be an XML name`);
}

function toElement(name: string, uri: string | null, value: unknown, rules: MappingRules, depth: number): Element {
  if (depth > DEEPEST) throw new MarshallingFailureException('the object contains itself, or is nested too deep');
  const own = isPlainObject(value) ? value['@xmlns'] : undefined;
  const element = new Element(checked(name), typeof own === 'string' ? own || null : uri);
  const add = (field: string, namespace: string | null, item: unknown): unknown =>
    element.adopt(toElement(field, namespace, item, rules, depth + 1));
  if (value == null) element.setAttributeNS(SCHEMA_INSTANCE, 'xsi:nil', 'true');
  else if (isScalar(value)) element.adopt(textNode(textOf(value)));
  else if (value instanceof Node) element.appendChild(((value as Document).documentElement ?? value).cloneNode(true));
  else if (Array.isArray(value) || value instanceof Set) {
    for (const item of value) add(itemName(item, rules), element.namespaceURI, item);
  } else {
    const { attributes = [], text, namespaces, qualified = true } = bindingOf(value);
    for (const [field, item] of fieldsOf(value)) {
      if (item == null || typeof item === 'function' || field === '@xmlns') continue;
      const known = namespaces?.get(field);
      if (field === text || field === '#text') element.adopt(textNode(textOf(item)));
      else if (field.startsWith('@') || attributes.includes(field)) {
        element.setAttributeNS(known ?? null, checked(field.replace(/^@/, '')), textOf(item));
      } else {
        const namespace = known === undefined && qualified ? element.namespaceURI : (known ?? null);
        const repeats = (Array.isArray(item) || item instanceof Set) && !rules.wrapsLists;
        for (const each of repeats ? item : [item]) add(field, namespace, each);
      }
    }
  }
  return element;
}

function itemName(item: unknown, rules: MappingRules): string {
  if (item == null) return 'null';
  if (typeof item === 'number') return Number.isInteger(item) ? 'int' : 'double';
  return isScalar(item) ? (typeof item === 'boolean' ? 'boolean' : 'string') : (rootName(item, rules) ?? 'item');
}
