// A <bean> whose class is built in: its arguments and properties are checked as an element's attributes are.
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Builtin } from '../../config/builtin.js';
import type { Definition } from '../../config/definition.js';
import { type Diagnostics, Problem } from '../../config/diagnostics.js';
import type { Position } from '../../config/source.js';
import { suggest } from '../../config/suggest.js';
import { arrange } from './arguments.js';
import type { Member } from './members.js';

/** The class itself, or the factory method of it that the bean names. */
export function chooseFactory(Class: Builtin, definition: Definition): Builtin {
  const name = definition.text('factory-method');
  if (name === undefined) return Class;
  const factory = Class.factories.find((each) => each.name === name);
  if (factory !== undefined) return factory;
  const fix = suggest(
    name,
    Class.factories.map((each) => each.name),
  );
  throw new Problem('SI3004', `${Class.name} has no factory method "${name}"`, fix, definition.at('factory-method'));
}

type Named = Pick<Member, 'name' | 'index' | 'position'>;

/** Pairs each argument and property with its declaration. */
function match<T extends Named>(
  Class: Builtin,
  args: readonly T[],
  properties: readonly T[],
  report: (problem: Problem) => void,
): { name: string; attribute: Attribute; given: T }[] {
  const parameters = Object.keys(Class.arguments);
  const pairs = [];
  for (const [index, given] of arrange(args, () => parameters).entries()) {
    if (given === undefined) continue;
    const name = parameters[index];
    if (name !== undefined) pairs.push({ name, attribute: Class.arguments[name] as Attribute, given });
    else {
      const fix = parameters.length === 0 ? 'It takes none.' : `It takes ${parameters.join(', ')}.`;
      report(new Problem('SI3006', `too many arguments for ${Class.name}`, fix, given.position));
    }
  }
  for (const given of properties) {
    const { name = '', position } = given;
    if (Object.hasOwn(Class.properties, name))
      pairs.push({ name, attribute: Class.properties[name] as Attribute, given });
    else {
      const fix = suggest(name, Object.keys(Class.properties));
      report(new Problem('SI3006', `${Class.name} has no property "${name}"`, fix, position));
    }
  }
  return pairs;
}

export function checkBuiltin(Class: Builtin, definition: Definition, diagnostics: Diagnostics): void {
  const named = (member: Definition): Named & { member: Definition } => ({
    name: member.text('name'),
    index: member.parsed('index') as number | undefined,
    position: member.position,
    member,
  });
  const [args, properties] = ['args', 'properties'].map((slot) => definition.children(slot).map(named));
  let whole = true;
  const pairs = match(Class, args ?? [], properties ?? [], (problem) => {
    whole = false;
    diagnostics.record(problem, definition.position);
  });
  for (const { name, attribute, given } of pairs) {
    const { member, position } = given;
    if (attribute.state === 'refused') {
      diagnostics.error('SI2007', position, `"${name}" is not supported on ${Class.name}`, attribute.summary);
    }
    for (const text of literalTexts(member, attribute)) {
      diagnostics.guard(position, () => attribute.parse(text, (need) => member.need(need, position, name)));
    }
  }
  for (const [name, attribute] of Object.entries({ ...Class.arguments, ...Class.properties })) {
    if (pairs.some((pair) => pair.name === name)) continue;
    if (attribute.default !== undefined) attribute.parse(attribute.default, (need) => definition.need(need));
    if (whole && attribute.required) {
      const how = name in Class.arguments ? 'a <constructor-arg>' : `<property name="${name}">`;
      diagnostics.error(
        'SI2005',
        definition.position,
        `${Class.name} needs "${name}"`,
        `Add ${how}. ${attribute.summary}`,
      );
    }
  }
}

/** The texts that will be parsed for a member: its own, or for a list those of its items. */
function literalTexts(member: Definition, attribute: Attribute): string[] {
  const inner = member.children('inner');
  const items = attribute.kind.startsWith('list of') ? inner.flatMap((each) => each.children('items')) : [];
  const texts = [member.parsed('value'), ...[...inner, ...items].map((each) => each.parsed('#text'))];
  return texts
    .flatMap((text) => (typeof text === 'string' ? [attribute.verbatim ? text : text.trim()] : []))
    .filter(Boolean);
}

export async function createBuiltin(
  Class: Builtin,
  args: readonly Member[],
  properties: readonly Member[],
  context: BuildContext,
): Promise<unknown> {
  const values: Record<string, unknown> = {};
  const set = async (name: string, attribute: Attribute, value: unknown, position: Position): Promise<void> => {
    try {
      values[name] = await context.convert(attribute, value, position);
    } catch (error) {
      if (error instanceof Problem) error.position ??= position;
      throw error;
    }
  };
  const pairs = match(Class, args, properties, (problem) => {
    throw problem;
  });
  for (const { name, attribute, given } of pairs) await set(name, attribute, given.value, given.position);
  for (const [name, attribute] of Object.entries({ ...Class.arguments, ...Class.properties })) {
    if (!(name in values) && attribute.default !== undefined)
      await set(name, attribute, undefined, context.definition.position);
  }
  return Class.create(values as never, context);
}
