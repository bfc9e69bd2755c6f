// Records what the real Spring Integration gives for each suite whose name has one of the words given, or for all.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { javaArguments } from './referee.js';
import { seal, suites } from './suites.js';

const words = process.argv.slice(2);
const chosen = suites().filter(({ name }) => words.length === 0 || words.some((word) => name.includes(word)));
if (chosen.length === 0) throw new Error(`No suite matches ${words.join(', ')}`);

const scratch = mkdtempSync(path.join(tmpdir(), 'si-run-record-'));
try {
  for (const kind of new Set(chosen.map((suite) => suite.kind))) {
    const group = chosen.filter((suite) => suite.kind === kind);
    const resultsOf = (index) => path.join(scratch, `${kind}-${index}.json`);
    const paths = group.flatMap(({ file }, index) => [file, resultsOf(index)]);
    execFileSync('java', [...javaArguments(kind[0].toUpperCase() + kind.slice(1)), ...paths], { stdio: 'inherit' });
    for (const [index, suite] of group.entries()) {
      // Through JSON once more, which turns -0 into 0, so that the seal is of what the file will hold.
      const results = JSON.parse(JSON.stringify(JSON.parse(readFileSync(resultsOf(index), 'utf8'))));
      const lines = Object.entries(results).map(
        ([name, result]) => `    ${JSON.stringify(name)}: ${JSON.stringify(result)}`,
      );
      writeFileSync(
        suite.recording,
        `{\n  "seal": "${seal(suite, results)}",\n  "results": {\n${lines.join(',\n')}\n  }\n}\n`,
      );
      console.log(`${suite.name}: ${lines.length} ${kind} cases`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
