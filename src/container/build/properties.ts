import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { parseProperties, readProperties } from '../../config/properties.js';
import { toText } from '../../expression/index.js';

export type Properties = Record<string, string>;

/** Properties given as `key=value` lines, a `<props>`, a `<map>` or a bean. */
export function properties(summary: string): Attribute<Properties | undefined> {
  return attribute('properties', summary, {
    parse: (text) => parseProperties(text),
    resolve: (parsed) => Object.fromEntries(parsed),
    accept: (value) =>
      Object.fromEntries(
        (value instanceof Map ? [...value] : Object.entries(value as object)).map(([key, each]) => [
          toText(key),
          toText(each),
        ]),
      ),
  });
}

export interface PropertyFiles {
  readonly locations: readonly string[];
  readonly encoding?: string | undefined;
  readonly optional: boolean;
  /** Whether the properties that are written in the XML win over the files'. */
  readonly localOverride: boolean;
}

export function mergeProperties(local: Properties, files: PropertyFiles, { resources }: BuildContext): Properties {
  const read = files.locations
    .flatMap((location) => (files.optional ? resources.findAll(location) : resources.requireAll(location)))
    .flatMap((file) => [...readProperties(file, files.encoding)]);
  return files.localOverride ? { ...Object.fromEntries(read), ...local } : { ...local, ...Object.fromEntries(read) };
}
