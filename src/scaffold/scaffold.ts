import { existsSync } from 'node:fs';
import path from 'node:path';
import { ConfigurationError } from '../config/diagnostics.js';
import type { LoadOptions } from '../config/options.js';
import { displayPath, formatPosition } from '../config/source.js';
import { validate } from '../container/context.js';
import { maskSecrets } from '../messaging/secrets.js';
import { readBean, readConstants } from './from-beans.js';
import { readCalls } from './from-calls.js';
import { readExpressions } from './from-expressions.js';
import { NewFiles } from './new-files.js';
import { ownCommand, shellWord, tsconfig } from './project.js';
import { missingProperties } from './properties.js';
import { ModuleText } from './render.js';
import { obstacles } from './report.js';
import type { Stub } from './stub.js';
import { Stubs, usedIn } from './stubs.js';
import { type Survey, survey } from './survey.js';

/**
 * Writes what the context lacks, then reports what cannot run. Says whether all could be written.
 * @param target By default, the folder of the first file.
 * @throws ConfigurationError if one of the files themselves cannot be read.
 */
export async function scaffold(
  files: readonly string[],
  target: string | undefined,
  given: LoadOptions,
): Promise<boolean> {
  const out = new NewFiles(target ?? path.dirname(files[0] as string));
  // What this shell happens to have set must not decide which keys a properties file gets.
  const options = { ...given, env: {}, classpath: [...(given.classpath ?? []), out.folder] };
  const first = await survey(files, options);
  const read = new Set(first.elements.map(({ position }) => position.file.path));
  const unread = files.map((file) => path.resolve(file)).filter((file) => !read.has(file));
  const fatal = first.diagnostics.filter(({ position }) => unread.includes(position.file.path));
  if (fatal.length > 0) throw new ConfigurationError(fatal);

  for (const [name, content] of await missingProperties(first)) out.add(name, content);
  const hasMadeUpValues = out.written.length > 0;
  const context = await survey(files, options);
  const modules = modulesFor(context, out);
  for (const [name, stubs] of modules) out.add(name, new ModuleText(stubs).toString());
  if (modules.size > 0 && !existsSync(path.join(out.folder, 'tsconfig.json')))
    out.add('tsconfig.json', tsconfig(out.folder));
  const notes = addScannedFolders(context, out);
  if (out.written.length + out.failures.length === 0) console.log('There is nothing to write.');
  if (!out.print()) {
    console.error('  Name another folder with --out.');
    return false;
  }

  const found = obstacles(await survey(files, options), await validate(files, options));
  const next = [ownCommand(), 'validate', ...commandLine(files, out.folder, given).map(shellWord)].join(' ');
  const lines = [
    ...(found.length === 0
      ? ['', 'Nothing was found that cannot run here.']
      : ['', 'What cannot run here yet', ...found]),
    ...notes,
    '',
    'Next:',
    ...(modules.size > 0 ? ['  Fill in the stubs: look for "not written yet" and TODO.'] : []),
    ...(hasMadeUpValues ? ['  Replace the made-up values in the properties files.'] : []),
    `  ${next}`,
  ];
  console.log('%s', lines.join('\n'));
  return true;
}

function modulesFor(context: Survey, out: NewFiles): Map<string, Stub[]> {
  const stubs = new Stubs(context);
  const used = usedIn(context);
  // Calls come first, as they find the beans that nothing declares, which properties may then refer to.
  for (const each of used) readCalls(each, stubs);
  for (const each of used) readExpressions(each, stubs);
  for (const each of used) readConstants(each, stubs);
  for (const each of used) if (each.element.name === 'bean') readBean(each, stubs);
  const modules = new Map<string, Stub[]>();
  for (const stub of stubs.all) {
    if (out.locate(stub.file) !== undefined) modules.set(stub.file, [...(modules.get(stub.file) ?? []), stub]);
  }
  return modules;
}

/** A scanned package needs its folder. What was in it, the XML does not say, so that is left to the user. */
function addScannedFolders(context: Survey, out: NewFiles): string[] {
  return usedIn(context)
    .filter(({ element }) => element.name === 'component-scan')
    .flatMap((scan) => {
      for (const name of (scan.parsed('base-package') ?? []) as string[]) {
        const folder = name.replaceAll('.', '/');
        if (!/[*?]/.test(name) && !context.resources.roots.some((root) => existsSync(path.join(root, folder))))
          out.add(folder);
      }
      return [
        '',
        `${formatPosition(scan.position)}: the classes that Spring would find in ${scan.text('base-package')} are not in the XML.`,
        '  Only those that it refers to have stubs. Port the others into that folder, with decorators for their annotations.',
      ];
    });
}

function commandLine(
  files: readonly string[],
  folder: string,
  { classpath = [], profiles = [], defines = {} }: LoadOptions,
): string[] {
  const isRoot = [...files.map((file) => path.dirname(file)), ...classpath].some(
    (root) => path.resolve(root) === folder,
  );
  return [
    ...files,
    ...[...classpath, ...(isRoot ? [] : [displayPath(folder)])].flatMap((root) => ['--classpath', root]),
    ...profiles.flatMap((name) => ['--profile', name]),
    ...Object.entries(defines).flatMap(([key, value]) => ['-D', maskSecrets(`${key}=${value}`)]),
  ];
}
