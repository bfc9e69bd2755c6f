// Definitions that no file holds, but that a context has all the same.
import { NullChannel } from '../messaging/channel.js';
import { DirectChannel } from '../messaging/direct-channel.js';
import { defaultErrorChannel } from '../messaging/publish-subscribe-channel.js';
import type { BuildContext } from './build-context.js';
import { Definition } from './definition.js';
import { element } from './element.js';
import { type ModuleExport, pickExport } from './modules.js';
import type { Position } from './source.js';

export function impliedBean(
  name: string,
  position: Position,
  create: (context: BuildContext) => unknown,
  kind = 'bean',
): Definition {
  const build = (_: unknown, context: BuildContext): unknown => create(context);
  const definition = new Definition(element(kind, { summary: 'Implied.', attributes: {}, build }), position);
  definition.names = [name];
  return definition;
}

export function impliedChannel(name: string, position: Position): Definition {
  return impliedBean(name, position, ({ definition }) => new DirectChannel(name, definition.origin), 'channel');
}

export function standardChannels(position: Position): Definition[] {
  return [
    impliedBean('errorChannel', position, ({ runtime }) => defaultErrorChannel(runtime), 'channel'),
    impliedBean('nullChannel', position, () => new NullChannel('nullChannel'), 'channel'),
  ];
}

/**
 * A module that stands in for a bean: its default export, else its functions as methods, else the class of the bean's
 * name. A class is instantiated.
 */
export function moduleBean(name: string, position: Position, found: ModuleExport): Definition {
  return impliedBean(name, position, (context) => {
    const exported = context.module(found.specifier);
    const namesake = exported[name.charAt(0).toUpperCase() + name.slice(1)];
    const fallback = isClass(namesake) && !Object.values(exported).some(isPlainFunction) ? namesake : { ...exported };
    const chosen = found.exports.length > 0 ? pickExport(exported, found) : (exported.default ?? fallback);
    return isClass(chosen) ? new chosen() : chosen;
  });
}

const isPlainFunction = (value: unknown): boolean => typeof value === 'function' && !isClass(value);

export function isClass(value: unknown): value is new (...args: unknown[]) => unknown {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}
