// npm run corpus -- FOLDER: runs the checks that need the public context files, which are not part of this repository.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const [folder, ...mochaOptions] = process.argv.slice(2);
const corpus = path.resolve(process.env.INIT_CWD ?? '.', folder ?? '');
if (folder === undefined || !existsSync(path.join(corpus, 'samples'))) {
  console.error(
    'Usage: npm run corpus -- FOLDER [mocha options]\nFOLDER holds samples/ and framework/; see docs/testing.md.',
  );
  process.exit(2);
}

const mocha = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
const options = [
  '--extension',
  '.corpus.js',
  '--reporter',
  'spec',
  ...mochaOptions,
  path.join(import.meta.dirname, 'runs'),
];
const { status } = spawnSync(process.execPath, [mocha, ...options], {
  stdio: 'inherit',
  env: { ...process.env, SI_RUN_CORPUS: corpus },
});
process.exit(status ?? 1);
