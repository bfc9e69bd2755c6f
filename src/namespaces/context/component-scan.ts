import { refused, required } from '../../config/attribute.js';
import { foldersOf, PACKAGE_SEPARATORS, subfoldersOf } from '../../config/decorators/scan.js';
import { Problem } from '../../config/diagnostics.js';
import { element, many } from '../../config/element.js';
import { badValue, choice, flag, listOf, scalar, text, wholeMatch } from '../../config/kinds.js';
import { formatTried } from '../../config/modules.js';
import { displayPath } from '../../config/source.js';

const filter = (name: string, summary: string) =>
  element(name, {
    summary,
    attributes: {
      type: required(choice(['annotation', 'assignable', 'regex'], 'What the expression is.')),
      expression: required(
        text('A decorator; a class or interface; or a pattern for the whole of a name such as com.acme.Pricing.'),
      ),
    },
    check(definition, diagnostics) {
      const pattern = definition.parsed('expression') as string | undefined;
      if (definition.parsed('type') !== 'regex' || pattern === undefined) return;
      diagnostics.guard(definition.at('expression'), () => wholeMatch(pattern));
    },
  });

// The scan comes before anything is checked, in config/decorators; this declares what it reads.
export const componentScan = element('component-scan', {
  summary:
    'Makes a bean of each class in these packages that has @Component or its like. A name that no bean has is also looked for among their modules.',
  attributes: {
    'base-package': required(
      listOf(text('Packages, each a folder of a root, with their subfolders. "." is the root.'), PACKAGE_SEPARATORS),
    ),
    'use-default-filters': flag(true, 'Takes the classes that have @Component or its like, besides those included.'),
    'resource-pattern': text('Which modules of a package are read, as an Ant pattern. Its extension does not count.'),
    'annotation-config': flag(true, 'Also does what <context:annotation-config> does.'),
    'name-generator': scalar(
      'class',
      'FullyQualifiedAnnotationBeanNameGenerator names beans like com.acme.Pricing.',
      (name) => {
        if (/^org\.springframework\..*\.(FullyQualified)?AnnotationBeanNameGenerator$/.test(name)) return name;
        throw badValue(
          name,
          'one of Spring’s name generators',
          "Give the names in the decorators: @Component('name').",
        );
      },
    ),
    'scoped-proxy': choice(['no'], 'Every scanned bean is a singleton, and needs no proxy.'),
    'scope-resolver': refused('Every scanned bean is a singleton. Declare a prototype with <bean>.'),
  },
  children: {
    filters: many(
      filter('include-filter', 'Makes a bean of each exported class that matches, decorated or not.'),
      filter('exclude-filter', 'Leaves out each class that matches.'),
    ),
  },
  link(definition, { beanFolders, resources }) {
    for (const name of (definition.parsed('base-package') ?? []) as string[]) {
      const tried = foldersOf(name, resources);
      const found = tried.filter(({ exists }) => exists);
      if (found.length === 0) {
        const folders = tried.map(({ folder }) => displayPath(folder));
        const fix = `Make the folder, or add its root with --classpath.\n${formatTried(folders)}`;
        throw new Problem('SI1007', `no folder for the package "${name}"`, fix, definition.at('base-package'));
      }
      for (const { folder } of found) beanFolders.push(folder, ...subfoldersOf(folder, resources));
    }
  },
});
