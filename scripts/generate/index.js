// npm run generate: writes the files that derive from the declarations. With --check, fails if any is out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { builderTypes } from './builder.js';
import { conformancePage } from './conformance.js';
import { diagnosticsPage } from './diagnostics.js';
import { pictures } from './pictures.js';
import { referencePages } from './reference.js';
import { schemaFiles } from './schemas.js';

const root = path.resolve(import.meta.dirname, '../..');

const generated = [
  ...referencePages(),
  ...diagnosticsPage(),
  ...conformancePage(),
  ...schemaFiles(),
  ...builderTypes(),
  ...(await pictures(root)),
];
const stale = generated.filter(([name, text]) => {
  const file = path.join(root, name);
  return !existsSync(file) || readFileSync(file, 'utf8') !== text;
});

if (process.argv.includes('--check')) {
  for (const [name] of stale) console.error(`${name} is out of date: run "npm run generate".`);
  process.exitCode = stale.length > 0 ? 1 : 0;
} else {
  for (const [name, text] of stale) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), text);
    console.log(`Wrote ${name}`);
  }
}
