// From @Autowired, @Value and @Bean to properties and beans.
import type { ClassMethod, Node } from '@babel/types';
import { attribute } from '../attribute.js';
import type { ElementDefinition } from '../element.js';
import { type Options, toAttribute } from '../from-options.js';
import type { Position } from '../source.js';
import { BEANS, INTEGRATION, type XmlElement } from '../xml.js';
import { type Member, type SourceClass, type Use, useOf } from './classes.js';
import { pollerOptions } from './endpoints.js';
import { at, extended, type Reading, renamed } from './reading.js';
import { type Module, positionOf } from './sources.js';

/** What a `@Bean` on a field can declare, by its option. */
const DECLARABLE = new Map([
  ['channel', 'channel'],
  ['publishSubscribeChannel', 'publish-subscribe-channel'],
  ['poller', 'poller'],
]);

export function plainElement(
  namespace: string,
  name: string,
  position: Position,
  given: Readonly<Record<string, string | undefined>>,
): XmlElement {
  const attributes = Object.entries(given).flatMap(([key, value]) =>
    value === undefined ? [] : [toAttribute(key, value, position)],
  );
  return { namespace, name, tag: name, attributes, children: [], text: '', position, parent: undefined };
}

function propertyElement(reading: Reading): ElementDefinition {
  return reading.element(BEANS, 'bean').children.properties?.accepts[0] as ElementDefinition;
}

/** The `<property>` for an `@Autowired` or a `@Value`. */
export function injectionOf(member: Member, reading: Reading): XmlElement[] {
  const [use, second] = member.uses.filter(({ decorator }) => ['Autowired', 'Value', 'Bean'].includes(decorator));
  if (use === undefined || (use.decorator === 'Bean' && second === undefined)) return [];
  const { diagnostics } = reading;
  const { name } = member;
  if (second !== undefined) {
    diagnostics.error('SI2640', second.position, `"${name}" is set by @${use.decorator} already`, 'Remove one.');
    return [];
  }
  if (use.decorator === 'Value') {
    const { value } = use.options;
    if (typeof value === 'string') return [plainElement(BEANS, 'property', use.position, { name, value })];
    diagnostics.error('SI2005', use.position, '@Value needs text', "Write it like @Value('${name:default}').");
    return [];
  }
  const named = { ...use, options: renamed(use.options, 'value', 'name') };
  reading.only(named, '@Autowired', ['name', 'required']);
  const ref = reading.name(named, 'name') ?? name;
  const xml = plainElement(BEANS, 'property', use.position, { name, ref });
  if (use.options.required !== false) return [xml];
  const link: ElementDefinition['link'] = (definition, linker) => {
    if (linker.find(definition.text('ref') ?? '') !== undefined) return;
    const siblings = definition.parent?.slots.get('properties') ?? [];
    siblings.splice(siblings.indexOf(definition), 1);
    definition.needs.length = 0;
  };
  return [{ ...xml, declaration: { ...propertyElement(reading), link } }];
}

/** Each parameter gets the bean of its name, up to the first that is optional. */
export function argumentsByName(method: ClassMethod, module: Module, reading: Reading): XmlElement[] {
  const args: XmlElement[] = [];
  for (const written of method.params) {
    const node = written.type === 'TSParameterProperty' ? written.parameter : written;
    if (node.type === 'AssignmentPattern' || node.type === 'RestElement' || ('optional' in node && node.optional))
      break;
    const position = positionOf({ module, node });
    if (node.type === 'Identifier') args.push(plainElement(BEANS, 'constructor-arg', position, { ref: node.name }));
    else reading.diagnostics.error('SI2642', position, 'this parameter names no bean', 'Give it the name of one.');
  }
  return args;
}

export function constructorArguments({ lineage }: SourceClass, reading: Reading): XmlElement[] {
  for (const { node, module } of lineage) {
    const found = node.body.body.find((each) => each.type === 'ClassMethod' && each.kind === 'constructor');
    if (found !== undefined) return argumentsByName(found as ClassMethod, module, reading);
  }
  return [];
}

export interface Product {
  /** Its name, then its aliases. */
  readonly names: readonly [string, ...string[]];
  readonly position: Position;
  readonly xml: XmlElement;
  /** For a method: the class of its result, if the source tells. */
  readonly made?: SourceClass | undefined;
  /** For a field: what sets it. */
  readonly property?: XmlElement;
}

export function productOf(member: Member, bean: string, reading: Reading): Product | undefined {
  const given = useOf(member, 'Bean');
  if (given === undefined) return undefined;
  const use = { ...given, options: renamed(given.options, 'value', 'name') };
  const [id = member.name, ...aliases] = reading.list(use, 'name').map(String);
  const names = [id, ...aliases] as const;
  const { position } = use;
  const { method, module } = member;
  if (method === undefined) {
    const xml = declaredBy(use, id, reading);
    return xml && { names, position, xml, property: settingOf(member, id, position, reading) };
  }
  const misplaced = [...DECLARABLE.keys()].find((option) => option in use.options);
  if (misplaced === undefined) {
    reading.only(use, '@Bean', ['name', 'initMethod', 'destroyMethod']);
  } else {
    const fix = `Make "${member.name}" a field: the context creates it.`;
    reading.diagnostics.error('SI2640', at(use, misplaced), `"${misplaced}" does not apply to a method`, fix);
  }
  const xml = plainElement(BEANS, 'bean', position, {
    id,
    'factory-bean': bean,
    'factory-method': member.name,
    'init-method': reading.name(use, 'initMethod'),
    'destroy-method': use.options.destroyMethod === undefined ? '(inferred)' : reading.name(use, 'destroyMethod'),
  });
  const made = resultsOf(method).flatMap((node) => reading.classes.named({ module, node }) ?? [])[0];
  return { names, position, made, xml: { ...xml, children: argumentsByName(method, module, reading) } };
}

/** What may name the class of a method's result: its `return new`, or its type, within a `Promise` or not. */
function resultsOf({ body, returnType }: ClassMethod): Node[] {
  const made = body.body.flatMap((each) =>
    each.type === 'ReturnStatement' && each.argument?.type === 'NewExpression' ? [each.argument.callee] : [],
  );
  const type = returnType?.type === 'TSTypeAnnotation' ? returnType.typeAnnotation : undefined;
  if (type?.type !== 'TSTypeReference') return made;
  const isPromise = type.typeName.type === 'Identifier' && type.typeName.name === 'Promise';
  const result = isPromise ? type.typeParameters?.params[0] : type;
  return result?.type === 'TSTypeReference' ? [...made, result.typeName] : made;
}

function declaredBy(use: Use, id: string, reading: Reading): XmlElement | undefined {
  const option = Object.keys(use.options).find((each) => DECLARABLE.has(each));
  reading.only(use, '@Bean', ['name', ...(option === undefined ? DECLARABLE.keys() : [option])]);
  const given = use.options[option ?? ''];
  if (option === undefined || (given !== true && Object(given) !== given)) {
    const fix = 'Write it like @Bean({ channel: true }). Any other bean is made by a method.';
    if (Object.keys(use.options).every((each) => ['name', 'value', option].includes(each))) {
      reading.diagnostics.error('SI2005', use.position, '@Bean on a field needs a channel or a poller to declare', fix);
    }
    return undefined;
  }
  const own = given === true ? {} : given;
  const options = { ...((option === 'poller' ? pollerOptions(own, reading) : own) as Options), id };
  return reading.write(use, INTEGRATION, reading.element(INTEGRATION, DECLARABLE.get(option) as string), options);
}

/** Whoever holds a channel may use it, which quiets the warnings about it. A field that is never read should not. */
function settingOf({ name, module }: Member, ref: string, position: Position, reading: Reading): XmlElement {
  const xml = plainElement(BEANS, 'property', position, { name, ref });
  if (module.file.text.includes(`this.${name}`)) return xml;
  const unused = attribute('name', '', { parse: (text) => text, resolve: (text, context) => context.bean(text) });
  return { ...xml, declaration: extended(propertyElement(reading), { ref: unused }) };
}
