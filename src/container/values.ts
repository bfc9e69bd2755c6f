// Turns a definition's checked attributes into the values that its `build` receives.
import type { Attribute } from '../config/attribute.js';
import type { BuildContext } from '../config/build-context.js';
import type { Setting } from '../config/definition.js';
import type { Position } from '../config/source.js';
import { type Template, toText } from '../expression/index.js';
import { setOwn } from '../messaging/message.js';
import { asProblem } from './user-code.js';

export async function resolveAttributes(context: BuildContext): Promise<Record<string, unknown>> {
  const { element, settings, position } = context.definition;
  const values: Record<string, unknown> = {};
  for (const [name, attribute] of Object.entries(element.attributes)) {
    const setting = settings.get(name);
    try {
      if (setting !== undefined) values[name] = await resolveSetting(attribute, setting, context);
      else if (attribute.default !== undefined) values[name] = await convert(attribute, undefined, position, context);
    } catch (error) {
      throw asProblem(error, 'SI2003', `cannot use "${name}"`, setting?.position ?? position);
    }
  }
  return values;
}

async function resolveSetting(attribute: Attribute, setting: Setting, context: BuildContext): Promise<unknown> {
  const { template, parsed, position, ready } = setting;
  if (ready !== undefined) return convert(attribute, ready.value, position, context);
  if (template === undefined) return attribute.resolve(parsed, context, position);
  return convert(attribute, await evaluate(template, position, context), position, context);
}

/** Text is parsed as if it stood in the XML; an object is taken as it is where the kind allows. */
export async function convert<T>(
  attribute: Attribute<T>,
  value: unknown,
  position: Position,
  context: BuildContext,
): Promise<T> {
  if (value === null && attribute.kind === 'value') return null as T;
  if (value != null && typeof value !== 'string' && attribute.accept) return attribute.accept(value, context, position);
  let text = value == null ? undefined : Array.isArray(value) ? value.map(toText).join(',') : toText(value);
  if (!attribute.verbatim) text = text?.trim() || undefined;
  text ??= attribute.default;
  if (text === undefined && attribute.required) throw new Error('it has no value');
  if (text === undefined) return undefined as T;
  return attribute.resolve(
    attribute.parse(text, () => undefined),
    context,
    position,
  );
}

/** A lone `#{…}` gives its value as it is; mixed with text, it gives text. */
async function evaluate(template: Template, position: Position, context: BuildContext): Promise<unknown> {
  const values: unknown[] = [];
  for (const part of template) {
    if (typeof part === 'string') {
      values.push(part);
      continue;
    }
    const beans: Record<string, unknown> = {};
    for (const name of part.rootProperties) setOwn(beans, name, await context.bean(name));
    values.push(await context.compile(part, position)(beans));
  }
  return values.length === 1 ? values[0] : values.map((value) => toText(value ?? '')).join('');
}
