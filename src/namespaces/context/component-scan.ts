import { readdirSync } from 'node:fs';
import path from 'node:path';
import { refused, required } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { element, many, refusedElement } from '../../config/element.js';
import { listOf, text } from '../../config/kinds.js';
import { formatTried } from '../../config/modules.js';
import { displayPath } from '../../config/source.js';

const BY_NAME_ONLY = 'A module becomes a bean only when the XML refers to its name. Declare the others with <bean>.';

function withSubfolders(folder: string): string[] {
  const inner = readdirSync(folder, { withFileTypes: true }).filter((each) => each.isDirectory());
  return [
    folder,
    ...inner.flatMap(({ name }) => (name === 'node_modules' ? [] : withSubfolders(path.join(folder, name)))),
  ];
}

export const componentScan = element('component-scan', {
  summary:
    'Has a name that no bean has looked for among the modules of these packages. It declares no endpoints: write those in XML.',
  attributes: {
    'base-package': required(listOf(text('Packages, each a folder of a root, with their subfolders.'), /[,;\s]+/)),
    'use-default-filters': refused(BY_NAME_ONLY),
    'resource-pattern': refused(BY_NAME_ONLY),
    'name-generator': refused(BY_NAME_ONLY),
  },
  children: {
    filters: many(refusedElement('include-filter', BY_NAME_ONLY), refusedElement('exclude-filter', BY_NAME_ONLY)),
  },
  link(definition, { roots, beanFolders, resources: { inputs } }) {
    for (const name of (definition.parsed('base-package') ?? []) as string[]) {
      const tried = roots.map((root) => path.join(root, ...name.split('.')));
      const found = tried.filter((folder) => inputs.place(folder) === 'folder');
      if (found.length === 0) {
        const fix = `Make the folder, or add its root with --classpath.\n${formatTried(tried.map(displayPath))}`;
        throw new Problem('SI1007', `no folder for the package "${name}"`, fix, definition.at('base-package'));
      }
      for (const folder of found)
        beanFolders.push(...inputs.listing(folder, '**/', Infinity, () => withSubfolders(folder)));
    }
  },
});
