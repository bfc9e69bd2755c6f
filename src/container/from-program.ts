// What a program that embeds or tests a context gives, as the container takes it.
import type { LoadOptions } from '../config/options.js';
import { suggest } from '../config/suggest.js';
import { stepsOf } from '../flow/parts.js';
import type { MessageChannel } from '../messaging/channel.js';
import { DestinationResolutionException } from '../messaging/exceptions.js';
import { Message, message } from '../messaging/message.js';
import type { Runtime } from '../messaging/runtime.js';

interface Given extends Pick<LoadOptions, 'profiles' | 'classpath'> {
  readonly properties?: LoadOptions['defines'];
}

export function toLoad(sources: unknown, given: Given): LoadOptions & { readonly files: string[] } {
  const all = [sources].flat();
  const files = all.filter((each) => typeof each === 'string');
  const parts = all.filter((each) => stepsOf(each) !== undefined);
  if (all.length === 0 || files.length + parts.length < all.length) {
    throw new TypeError(`A context is made of the paths of files, and of what 'si-run/flow' gives`);
  }
  const defines = Object.fromEntries(
    Object.entries(given.properties ?? {}).map(([key, value]) => [key, String(value)]),
  );
  const classpath = [...(files.length === 0 ? ['.'] : []), ...(given.classpath ?? [])];
  return { files, parts, defines, classpath, profiles: given.profiles };
}

/** Plain JavaScript has no compiler to catch a misspelt option. */
export function checkOptions(given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new TypeError(`There is no option "${unknown}". ${suggest(unknown, known)}`);
}

export const toMessage = (given: unknown): Message => (given instanceof Message ? given : message(given));

export function channelOf(runtime: Runtime, name: string): MessageChannel {
  const channel = runtime.channels.get(name);
  if (channel !== undefined) return channel;
  throw new DestinationResolutionException(`no channel named "${name}". ${suggest(name, runtime.channels.keys())}`);
}
