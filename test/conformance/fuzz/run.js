// Evaluates generated expressions on the real SpEL and on si-run, and prints each on which they differ.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { replay } from '../kinds/expressions.js';
import { javaArguments } from '../referee.js';
import { generate } from './generate.js';

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, count: { type: 'string', default: '10000' } },
});
const [seed, count] = [Number(values.seed), Number(values.count)];
if (!Number.isInteger(seed) || !Number.isInteger(count) || count < 1)
  throw new Error('--seed and --count take whole numbers');

function askSpring(cases) {
  const scratch = mkdtempSync(path.join(tmpdir(), 'si-run-fuzz-'));
  try {
    const [given, results] = [path.join(scratch, 'cases.json'), path.join(scratch, 'results.json')];
    writeFileSync(given, JSON.stringify({ ...cases }));
    execFileSync('java', [...javaArguments('Expressions'), given, results], { stdio: 'inherit' });
    // JSON.parse keeps the sign of zero, which si-run's results do not show.
    return JSON.parse(readFileSync(results, 'utf8'), (_, value) => (value === 0 ? 0 : value));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function difference(spring, ours) {
  if (isDeepStrictEqual(spring, ours)) return undefined;
  if ('value' in spring) return 'value' in ours ? 'another value' : 'only si-run fails';
  return 'value' in ours ? 'only Spring fails' : 'another exception';
}

const cases = generate(seed, count);
const recorded = askSpring(cases);
const differences = {};
let evaluated = 0;
for (const [index, given] of cases.entries()) {
  const [spring, ours] = [recorded[index], replay(undefined, given)];
  if ('value' in spring) evaluated++;
  const kind = difference(spring, ours);
  if (kind === undefined) continue;
  differences[kind] = (differences[kind] ?? 0) + 1;
  console.log(`${kind}: ${given.expression}\n  Spring ${JSON.stringify(spring)}\n  si-run ${JSON.stringify(ours)}`);
}
const differing = Object.values(differences).reduce((total, each) => total + each, 0);
console.log(`Seed ${seed}: ${count - differing} of ${count} agree. Spring gave a value for ${evaluated}.`, differences);
