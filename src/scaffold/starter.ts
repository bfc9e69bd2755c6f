import { readFileSync } from 'node:fs';
import path from 'node:path';
import { displayPath } from '../config/source.js';
import { NewFiles } from './new-files.js';
import { editorSettings, ownCommand, PACKAGE_ROOT, packageJson, shellWord, tsconfig } from './project.js';

const SAMPLE = 'config-samples/starter';
const FLOW = ['context.xml', 'Greeter.ts', 'app.properties', 'context.test.yaml'];

/** Writes a project that runs, and says what to do next. Says whether all could be written. */
export function writeStarter(target: string): boolean {
  const files = new NewFiles(target);
  const { folder } = files;
  for (const name of FLOW) {
    files.add(name, readFileSync(path.join(PACKAGE_ROOT, SAMPLE, name), 'utf8').replaceAll(`${SAMPLE}/`, ''));
  }
  const project = {
    'package.json': packageJson(folder),
    'tsconfig.json': tsconfig(folder),
    '.gitignore': 'node_modules\n.si-run\n',
    ...editorSettings(folder),
  };
  for (const [name, content] of Object.entries(project)) files.add(name, content);
  if (!files.print()) return false;
  const command = ownCommand();
  const steps = [
    ...(folder === process.cwd() ? [] : [`cd ${shellWord(displayPath(folder))}`]),
    `${command} test`,
    `${command} context.xml --watch`,
    'curl localhost:8080/hello/Ada',
  ];
  console.log(
    '%s',
    [
      '',
      'Next:',
      ...steps.map((step) => `  ${step}`),
      '',
      'Then edit context.xml or Greeter.ts: a save takes effect at once.',
    ].join('\n'),
  );
  return true;
}
