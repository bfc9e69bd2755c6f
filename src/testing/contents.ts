// Makes the messages and errors that a test describes.
import type { Blueprint } from '../config/blueprint.js';
import type { BuildContext } from '../config/build-context.js';
import { type Diagnostics, Problem } from '../config/diagnostics.js';
import { impliedBean } from '../config/implied.js';
import { findClass, formatTried } from '../config/modules.js';
import { bind } from '../container/build/binding.js';
import { asProblem } from '../container/user-code.js';
import { RuntimeException } from '../messaging/exceptions.js';
import { type Message, message } from '../messaging/message.js';
import type { Content, Failure, Name } from './plan.js';

/** Has the context load the classes that only the test names. */
export async function withTypes(
  blueprint: Blueprint,
  names: readonly Name[],
  diagnostics: Diagnostics,
): Promise<Blueprint> {
  const [types, modules] = [new Map(blueprint.types), new Map(blueprint.modules)];
  for (const { text, position } of names) {
    const found = (await blueprint.vocabulary.type(text)) ?? findClass(text, blueprint.resources.roots);
    if ('tried' in found) {
      const fix = `Write its full name, such as java.io.IOException.\n${formatTried(found.tried)}`;
      diagnostics.error('SI3001', position, `no class named "${text}"`, fix);
      continue;
    }
    types.set(text, found);
    if ('specifier' in found && !modules.has(found.specifier)) modules.set(found.specifier, position);
  }
  return { ...blueprint, types, modules };
}

/** Adds the built-in functions, such as #jsonPath, that only the test's conditions call. */
export async function withFunctions(blueprint: Blueprint, names: readonly Name[]): Promise<Blueprint> {
  const [definitions, byName] = [[...blueprint.definitions], new Map(blueprint.byName)];
  for (const { text, position } of names) {
    const create = byName.has(text) ? undefined : await blueprint.vocabulary.bean(text);
    if (create === undefined) continue;
    const definition = impliedBean(text, position, create);
    definitions.push(definition);
    byName.set(text, definition);
  }
  return { ...blueprint, definitions, byName };
}

/** A new one each time, since a flow may change a payload. */
export function makeMessage({ payload, headers, type }: Content, context: BuildContext): Message {
  const data = structuredClone(payload);
  if (type === undefined) return message(data, structuredClone(headers));
  try {
    // JSON has bytes in Base64; in a test they are more use as text.
    const isBytes = type.text === 'byte[]' && typeof data === 'string';
    return message(isBytes ? Buffer.from(data) : bind(data, context.type(type.text)), structuredClone(headers));
  } catch (error) {
    throw asProblem(error, 'SI6005', `cannot make a ${type.text} of this payload`, type.position);
  }
}

export function makeError({ message: text, type }: Failure, context: BuildContext): Error {
  if (type === undefined) return new RuntimeException(text);
  try {
    const error = context.type(type.text).construct(text === undefined ? [] : [text]);
    if (error instanceof Error) return error;
    throw new Problem('SI6005', `${type.text} is not an error`, 'Name a class that extends Error.');
  } catch (error) {
    throw asProblem(error, 'SI6005', `cannot make a ${type.text}`, type.position);
  }
}
