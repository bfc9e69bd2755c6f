import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { filePath } from '../../config/resources.js';
import { toText } from '../../expression/index.js';

/** A path or a `file:` location, which need not exist yet, or a `classpath:` location, which must. */
export function directory(summary: string): Attribute<string | undefined> {
  const locate = (location: string, { resources }: BuildContext): string =>
    location.startsWith('classpath:') ? resources.require(location) : filePath(location);
  return attribute('directory', summary, {
    parse(name, needs) {
      if (name.startsWith('classpath:')) needs({ kind: 'resource', name });
      return name;
    },
    resolve: locate,
    accept: (value, context) => locate(toText(value), context),
  });
}

/** Says what keeps a directory from being used, if anything does. */
export function directoryFault(folder: string, create: boolean, use: 'read' | 'write'): string | undefined {
  const name = `the directory ${path.resolve(folder)}`;
  try {
    const found = statSync(folder, { throwIfNoEntry: false });
    if (found === undefined && !create) return `${name} does not exist`;
    if (found === undefined) mkdirSync(folder, { recursive: true });
    else if (!found.isDirectory()) return `${path.resolve(folder)} is not a directory`;
    accessSync(folder, use === 'read' ? constants.R_OK : constants.W_OK);
    return undefined;
  } catch (error) {
    return `cannot ${use} ${name}: ${(error as NodeJS.ErrnoException).code}`;
  }
}

export function requireDirectory(folder: string, create: boolean, use: 'read' | 'write', context: BuildContext): void {
  const fault = directoryFault(folder, create, use);
  if (fault === undefined) return;
  const fix = create ? 'Check the path and its permissions.' : 'Create it, or set auto-create-directory="true".';
  throw new Problem('SI4002', fault, fix, context.definition.at('directory'));
}
