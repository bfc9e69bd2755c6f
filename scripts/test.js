// Runs the tests in a few mocha processes at once, since many spend their time waiting for a server. Arguments go to each.
// Mocha's own --parallel would give the root hooks of test/support to only the first file of each worker.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';

const root = path.resolve(import.meta.dirname, '..');
const lanes = Number(process.env.SI_RUN_TEST_LANES ?? Math.min(availableParallelism() + 1, 6));
const files = readdirSync(path.join(root, 'test'), { recursive: true })
  .filter((name) => name.endsWith('.test.js') && !name.split(path.sep).includes('node_modules'))
  .map((name) => path.join('test', name))
  .sort();

async function run(lane) {
  const own = files.filter((_, index) => index % lanes === lane);
  const mocha = path.join(root, 'node_modules/mocha/bin/mocha.js');
  const child = spawn(process.execPath, [mocha, ...process.argv.slice(2), ...own], {
    cwd: root,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  // Dots show progress as they come. The closing report is held back, so that those of two lanes do not mix.
  let report = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    const start = report === '' ? text.search(/^.{0,12}\d+ passing /m) : 0;
    process.stdout.write(start < 0 ? text : text.slice(0, start));
    if (start >= 0) report += text.slice(start);
  });
  const [status] = await once(child, 'close');
  return { report, isSound: status === 0 && report !== '' };
}

const results = await Promise.all(Array.from({ length: lanes }, (_, lane) => run(lane)));
const total = (word) =>
  results.reduce((sum, { report }) => sum + Number(new RegExp(`(\\d+) ${word}`).exec(report)?.[1] ?? 0), 0);
for (const { report } of results) console.log(report || '\nA mocha process ended without a report.');
console.log(`${total('passing')} passed, ${total('failing')} failed, ${total('pending')} skipped`);
process.exitCode = results.every(({ isSound }) => isSound) ? 0 : 1;
