import type { Namespace, NamespaceEntry } from './vocabulary.js';

export interface PluginSpec
  extends Pick<NamespaceEntry, 'uri' | 'prefix' | 'packages'>, Partial<Pick<Namespace, 'elements' | 'classes'>> {}

/** What a plug-in's module exports as its default. */
export class Plugin {
  /** @internal */
  constructor(
    /** @internal */
    readonly spec: PluginSpec,
  ) {}
}

/** Declares a namespace. `packages` are the Java packages under which `<bean class>` finds its classes. */
export function plugin(spec: PluginSpec): Plugin {
  if (!/^[a-z][\w-]*$/i.test(spec.prefix ?? '') || !spec.uri) {
    throw new TypeError('A plug-in needs a "uri", and a "prefix" of letters, digits and dashes');
  }
  if (spec.classes?.length && !spec.packages?.length) {
    throw new TypeError('A plug-in with "classes" needs the "packages" that they are found under');
  }
  return new Plugin(spec);
}
