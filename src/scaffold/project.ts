// The files that let an editor and npm work in a project, wherever si-run itself is installed.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);

export const PACKAGE_ROOT = path.dirname(require.resolve('si-run/package.json'));

const json = (value: object): string => `${JSON.stringify(value, undefined, 2)}\n`;

/** Relative for a copy that the project has installed, so that the setting holds on other machines. */
function reach(folder: string, file: string): string {
  const at = file.indexOf(`${path.sep}node_modules${path.sep}`);
  const isInstalledHere = at >= 0 && `${folder}${path.sep}`.startsWith(file.slice(0, at + 1));
  const written = (isInstalledHere ? path.relative(folder, file) : file).split(path.sep).join('/');
  return isInstalledHere && !written.startsWith('.') ? `./${written}` : written;
}

export function tsconfig(folder: string): string {
  const built = 'dist/types/index.d.ts';
  // A checkout that was built without its types has the sources.
  const own = path.join(PACKAGE_ROOT, existsSync(path.join(PACKAGE_ROOT, built)) ? built : 'src/index.ts');
  const typeRoot = path.resolve(require.resolve('@types/node/package.json'), '../..');
  return json({
    compilerOptions: {
      target: 'ES2023',
      lib: ['ES2023'],
      module: 'Preserve',
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      allowImportingTsExtensions: true,
      types: ['node'],
      typeRoots: [...new Set(['./node_modules/@types', reach(folder, typeRoot)])],
      paths: { 'si-run': [...new Set([`./node_modules/si-run/${built}`, reach(folder, own)])] },
    },
  });
}

export function packageJson(folder: string): string {
  const name = path
    .basename(folder)
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '');
  return json({
    name: name === '' || name === 'si-run' ? 'flows' : name,
    private: true,
    type: 'module',
    scripts: { start: 'si-run context.xml', validate: 'si-run validate --strict context.xml', test: 'si-run test' },
    // A version range would have npm fetch whatever the registry has under this name, which need not be this package.
    dependencies: { 'si-run': `file:${reach(folder, PACKAGE_ROOT)}` },
  });
}

export function editorSettings(folder: string): Record<string, string> {
  return {
    '.vscode/settings.json': json({ 'xml.catalogs': [reach(folder, path.join(PACKAGE_ROOT, 'schemas/catalog.xml'))] }),
    '.vscode/extensions.json': json({ recommendations: ['redhat.vscode-xml'] }),
  };
}

/** For a line that the user will paste into a shell. */
export function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

/** How to start si-run again, from any folder. */
export function ownCommand(): string {
  if (PACKAGE_ROOT.split(path.sep).includes('node_modules') && process.env.npm_command === 'exec') return 'npx si-run';
  const isOnPath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .some((folder) => folder !== '' && existsSync(path.join(folder, 'si-run')));
  return isOnPath ? 'si-run' : `node ${shellWord(path.join(PACKAGE_ROOT, 'bin/si-run.js'))}`;
}
