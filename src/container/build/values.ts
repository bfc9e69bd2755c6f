// The ways in which `beans` and `util` elements give a value: text, a reference, or an element inside.
import { required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { element, many, one, optional, VALUE } from '../../config/element.js';
import { anyValue, bean, javaType, text } from '../../config/kinds.js';
import { BEANS } from '../../config/xml.js';
import { type JavaType, toText } from '../../expression/index.js';

export const valueAttributes = {
  value: anyValue('The value, as text.'),
  ref: bean('The bean that is the value.'),
};
export const valueChildren = { inner: optional(VALUE) };
export const VALUE_FORMS = ['value', 'ref', 'inner'];

/** Null, which `<null/>` gives, is a value; undefined is none. */
export function firstGiven(...values: unknown[]): unknown {
  return values.find((each) => each !== undefined) ?? null;
}

const CLASS = 'java.lang.Class';

/** For the `check` of an element that converts values: text that becomes a class is looked up as any class name is. */
export function needClasses(definition: Definition): void {
  if (!['type', 'value-type'].some((name) => definition.text(name)?.trim() === CLASS)) return;
  const visit = (holder: Definition): void => {
    const attribute = holder.has('value') ? 'value' : '#text';
    const name = holder.text(attribute)?.trim();
    if (name !== undefined && !name.includes('#{')) holder.need({ kind: 'type', name }, holder.at(attribute));
    for (const each of [...holder.children('items'), ...holder.children('inner')])
      if (isUntypedValue(each)) visit(each);
    for (const each of holder.children('entries')) if (!each.has('value-type')) visit(each);
  };
  visit(definition);
}

/** Only text is converted: an object already has its type. With a context, the text may name a class. */
export function converted(value: unknown, type: JavaType | undefined, context?: BuildContext): unknown {
  if (type === undefined || typeof value !== 'string') return value;
  if (type.name === CLASS && context !== undefined) return context.type(value.trim());
  try {
    return type.convert(value);
  } catch (error) {
    throw new Problem('SI2003', (error as Error).message, `Write a value of the type ${type.name}.`);
  }
}

export const itemType = { 'value-type': javaType('The type that text values are converted to.') };
export const items = { items: many(VALUE) };

/** Whether it is a `<value>` that names no type, and so takes one from what it stands in. */
export function isUntypedValue(definition: Definition | undefined): boolean {
  return definition?.element.name === 'value' && !definition.has('type');
}

export function toList(
  values: { items: unknown[]; 'value-type': JavaType | undefined },
  context: BuildContext,
): unknown[] {
  const written = context.definition.children('items');
  return values.items.map((item, at) =>
    isUntypedValue(written[at]) ? converted(item, values['value-type'], context) : item,
  );
}

const key = element('key', {
  summary: 'The key of an entry, as an element.',
  namespace: BEANS,
  attributes: {},
  children: { inner: one(VALUE) },
  build: (values): unknown => values.inner,
});

const entry = element('entry', {
  summary: 'A key and its value.',
  namespace: BEANS,
  attributes: {
    key: anyValue('The key, as text.'),
    'key-ref': bean('The bean that is the key.'),
    value: valueAttributes.value,
    'value-ref': valueAttributes.ref,
    ...itemType,
  },
  children: { keyElement: optional(key), ...valueChildren },
  oneOf: [
    ['key', 'key-ref', 'keyElement'],
    ['value', 'value-ref', 'inner'],
  ],
  check: needClasses,
  build: (values, context): [unknown, unknown] => [
    firstGiven(values.key, values['key-ref'], values.keyElement),
    converted(firstGiven(values.value, values['value-ref'], values.inner), values['value-type'], context),
  ],
});

export const entryTypes = { 'key-type': javaType('The type that text keys are converted to.'), ...itemType };
export const entries = { entries: many(entry) };

/** A plain object if every key is text, else a `Map`. */
export function toMap(
  values: {
    entries: [unknown, unknown][];
    'key-type': JavaType | undefined;
    'value-type': JavaType | undefined;
  },
  context: BuildContext,
): object {
  const pairs = values.entries.map(([name, value], at) => {
    const written = context.definition.children('entries')[at] as Definition;
    const keyIsText = written.has('key') || isUntypedValue(written.children('keyElement')[0]?.children('inner')[0]);
    const valueIsText = written.has('value')
      ? !written.has('value-type')
      : isUntypedValue(written.children('inner')[0]);
    return [
      keyIsText ? converted(name, values['key-type']) : name,
      valueIsText ? converted(value, values['value-type'], context) : value,
    ] as const;
  });
  return pairs.every(([name]) => typeof name === 'string') ? (Object.fromEntries(pairs) as object) : new Map(pairs);
}

const prop = element('prop', {
  summary: 'A key and its text.',
  namespace: BEANS,
  attributes: { key: required(text('The key.')), '#text': text('The value.') },
  build: (values): [string, string] => [values.key, toText(values['#text'] ?? '')],
});

export const props = { props: many(prop) };
