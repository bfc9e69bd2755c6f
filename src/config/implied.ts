// Definitions that no file holds, but that a context has all the same.
import { NullChannel } from '../messaging/channel.js';
import { DirectChannel } from '../messaging/direct-channel.js';
import { defaultErrorChannel } from '../messaging/publish-subscribe-channel.js';
import type { BuildContext } from './build-context.js';
import { Definition } from './definition.js';
import { element } from './element.js';
import type { Pattern } from './flow.js';
import { type ModuleExport, pickExport } from './modules.js';
import type { Position } from './source.js';

export function impliedBean(
  name: string,
  position: Position,
  create: (context: BuildContext) => unknown,
  pattern: Pattern = 'bean',
): Definition {
  const kind = pattern === 'bean' ? 'bean' : 'channel';
  const build = (_: unknown, context: BuildContext): unknown => create(context);
  const definition = new Definition(
    element(kind, { summary: 'Implied.', attributes: {}, flow: { pattern }, build }),
    position,
  );
  definition.names = [name];
  definition.implied = true;
  return definition;
}

export function impliedChannel(name: string, position: Position): Definition {
  return impliedBean(name, position, ({ definition }) => new DirectChannel(name, definition.origin), 'channel');
}

export function standardChannels(position: Position): Definition[] {
  return [
    impliedBean('errorChannel', position, ({ runtime }) => defaultErrorChannel(runtime), 'publish-subscribe'),
    impliedBean('nullChannel', position, () => new NullChannel('nullChannel'), 'null channel'),
  ];
}

export function moduleBean(name: string, position: Position, found: ModuleExport): Definition {
  const definition = impliedBean(name, position, (context) =>
    beanOfModule(name, context.module(found.specifier), found),
  );
  definition.module = found;
  return definition;
}

/**
 * A module that stands in for a bean: its default export, else its functions as methods, else the class of the bean's
 * name. A class is instantiated.
 */
export function beanOfModule(name: string, exported: Readonly<Record<string, unknown>>, found: ModuleExport): unknown {
  const namesake = exported[name.charAt(0).toUpperCase() + name.slice(1)];
  const fallback = isClass(namesake) && !Object.values(exported).some(isPlainFunction) ? namesake : { ...exported };
  const chosen = found.exports.length > 0 ? pickExport(exported, found) : (exported.default ?? fallback);
  return isClass(chosen) ? new chosen() : chosen;
}

const isPlainFunction = (value: unknown): boolean => typeof value === 'function' && !isClass(value);

export function isClass(value: unknown): value is new (...args: unknown[]) => unknown {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}
