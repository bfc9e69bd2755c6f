// What <bean> elements show of their classes: arguments, properties, and the methods that the container calls.
import type { Definition } from '../config/definition.js';
import { isSecretName } from '../messaging/secrets.js';
import { place } from './properties.js';
import { identifier, type Parameter, quoted, type Slot, type Stub } from './stub.js';
import type { Stubs } from './stubs.js';

const TEXT: Slot = { type: 'string', initial: "''" };
const NUMBER: Slot = { type: 'number', initial: '0' };
const BOOLEAN: Slot = { type: 'boolean', initial: 'false' };
const ANYTHING: Slot = { type: 'unknown' };
/** Digits under one of these names are a label, not an amount. */
const LABEL = /(^(id|name|code|key|pin|zip|user|version|phone)|Id|Name|Code|Key|Pin|Zip|User|Version|Phone|Number)$/;

export function readBean(bean: Definition, stubs: Stubs): void {
  const stub = stubs.ofBean(bean);
  if (stub === undefined) return;
  const parameters = parametersOf(bean, stubs);
  const factory = bean.text('factory-method');
  if (factory === undefined) stub.constructions.push(parameters);
  else (stubs.ofName(bean.text('factory-bean') ?? '') ?? stub).factories.set(factory, { parameters, product: stub });
  for (const property of bean.children('properties')) {
    const [name = '', ...inner] = (property.text('name') ?? '').split('.');
    const outer = inner.slice(1).reduce((text, _, index) => `{ ${quoted(inner.at(-2 - index) ?? '')}: ${text} }`, '{}');
    const slot = inner.length > 0 ? { type: 'Record<string, unknown>', initial: outer } : slotOf(property, name, stubs);
    if (name !== '' && name !== 'constructor') stub.instance.addField(name, slot);
  }
  for (const [attribute, when] of [
    ['init-method', 'once its properties are set'],
    ['destroy-method', 'when the context stops'],
  ] as const) {
    const name = bean.text(attribute);
    // A default of <beans> need not exist.
    if (name === undefined || /[?)]$/.test(name)) continue;
    const comment = `Called ${when} (${place(bean.at(attribute))}).`;
    stub.instance.addMethod(name, { parameters: '', returns: 'void', comment, body: '// TODO: not written yet.' });
  }
}

/** Text that `type` converts to a class of the user's is the name of an enum constant. `util:constant` names a static field. */
export function readConstants(definition: Definition, stubs: Stubs): void {
  const [, owner = '', field = ''] = /^(.+)\.(.+)$/.exec(definition.text('static-field') ?? '') ?? [];
  stubs
    .ofClass(owner)
    ?.statics.addField(field, { type: 'unknown', initial: "''", comment: 'TODO: give it its value.' });
  const add = (type: string | undefined, text: string | undefined): void => {
    const stub = stubs.ofClass(type ?? '');
    if (stub === undefined || text === undefined || text.includes('#{')) return;
    stub.kind = 'enum';
    stub.statics.addField(text.trim(), { type: 'string', initial: quoted(text.trim()) });
  };
  const textOf = (each: Definition): string | undefined =>
    each.text('value') ?? each.text('#text') ?? each.children('inner')[0]?.text('#text');
  add(
    definition.text('type') ?? definition.text('value-type') ?? definition.parent?.text('value-type'),
    textOf(definition),
  );
  add(definition.parent?.text('key-type'), definition.text('key'));
}

/** Those with an index are in their places; the rest fill the gaps. */
function parametersOf(bean: Definition, stubs: Stubs): (Parameter | undefined)[] {
  const args = bean.children('args');
  const places: (Definition | undefined)[] = [];
  const indexOf = (each: Definition): number | undefined => each.parsed('index') as number | undefined;
  for (const each of args) if (indexOf(each) !== undefined) places[indexOf(each) as number] = each;
  for (const each of args.filter((one) => indexOf(one) === undefined)) {
    places[[...places, undefined].indexOf(undefined)] = each;
  }
  return Array.from(places, (each, index) => {
    if (each === undefined) return undefined;
    const name = identifier(each.text('name') ?? each.text('ref') ?? `argument${index + 1}`);
    // Only a property has an initial value to go by; an argument is converted by "type" alone.
    return { name, type: slotOf(each, undefined, stubs).type };
  });
}

/** @param name The property's name, if text is converted to the type of its initial value. */
function slotOf(given: Definition, name: string | undefined, stubs: Stubs, outerType?: string): Slot {
  const kind = given.element.name;
  const ref = kind === 'ref' ? (given.text('bean') ?? given.text('local') ?? given.text('parent')) : given.text('ref');
  if (ref !== undefined) return { type: stubs.ofName(ref) ?? 'unknown', comment: `The bean "${ref}".` };
  if (kind === 'bean' || kind === 'gateway') return { type: stubs.ofBean(given) ?? 'unknown' };
  if (kind === 'list' || kind === 'array' || kind === 'set') {
    const types = new Set(
      given.children('items').map((each) => slotOf(each, undefined, stubs, given.text('value-type')).type),
    );
    const [first] = types;
    const item = types.size === 1 && typeof first === 'string' ? first : 'unknown';
    return kind === 'set' ? { type: `Set<${item}>`, initial: 'new Set()' } : { type: `${item}[]`, initial: '[]' };
  }
  if (kind === 'map') return { type: 'Record<string, unknown>', initial: '{}' };
  if (kind === 'props' || kind === 'properties') return { type: 'Record<string, string>', initial: '{}' };
  const type = given.text('type') ?? outerType;
  const [inner] = given.children('inner');
  if (inner !== undefined) return slotOf(inner, name, stubs, type);
  const text = (given.text('value') ?? given.text('#text'))?.trim();
  if (text === undefined || /^#\{[^}]*\}$/.test(text)) return ANYTHING;
  if (type !== undefined) return ofJavaType(type, stubs.ofClass(type));
  if (name === undefined || isSecretName(name) || LABEL.test(name)) return TEXT;
  if (/^(true|false)$/i.test(text)) return BOOLEAN;
  return /^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(text) ? NUMBER : TEXT;
}

function ofJavaType(name: string, stub: Stub | undefined): Slot {
  const simple = name.replace(/^java\.lang\./, '').toLowerCase();
  if (/^(int|integer|long|short|byte|double|float)$/.test(simple)) return NUMBER;
  if (simple === 'boolean') return BOOLEAN;
  return /^(string|char|character)$/.test(simple) ? TEXT : { type: stub ?? 'unknown' };
}
