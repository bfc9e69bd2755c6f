import { noEffect, refused, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { integer, list, text } from '../../../config/kinds.js';
import { readProperties } from '../../../config/properties.js';
import { bundleFiles, EXPRESSION_BUNDLE } from '../../../container/build/dynamic-expression.js';

const ONLY_FILES = 'Bundles are always properties files, found by basename; add a root with --classpath.';

export const expressionBundle = builtin(EXPRESSION_BUNDLE, {
  summary: 'Expressions by key, from properties files, for <expression key="…">.',
  properties: {
    basename: text('The location of a file, without ".properties".'),
    basenames: list('Several such locations; the first that has a key wins.'),
    defaultEncoding: text('The encoding of the files.'),
    cacheSeconds: withDefault(-1, integer('How long before the files are read again; by default, never.')),
    fallbackToSystemLocale: noEffect('A message has no locale, so that of the system is the only one.'),
    fileEncodings: refused('Save the files in one encoding, and name it with defaultEncoding.'),
    propertiesPersister: refused(ONLY_FILES),
    resourceLoader: refused(ONLY_FILES),
  },
  create({ basename, basenames, defaultEncoding, cacheSeconds }, { resources, runtime }) {
    const names = basenames ?? (basename === undefined ? [] : [basename]);
    const read = (): Map<string, string> =>
      new Map(
        bundleFiles(names, resources)
          .reverse()
          .flatMap((file) => [...readProperties(file, defaultEncoding)]),
      );
    let cache: { entries: Map<string, string>; readAt: number } | undefined;
    return {
      getExpression(key: string): string | undefined {
        const now = runtime.clock.now();
        if (cache === undefined || (cacheSeconds >= 0 && now - cache.readAt >= cacheSeconds * 1000)) {
          cache = { entries: read(), readAt: now };
        }
        return cache.entries.get(key);
      },
      clearCache(): void {
        cache = undefined;
      },
    };
  },
});
