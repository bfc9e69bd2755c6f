import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { ConfigurationError } from '../config/diagnostics.js';
import type { LoadOptions } from '../config/options.js';
import { displayPath } from '../config/source.js';
import { junitReport, type Suite } from './junit.js';
import { indent } from './matching.js';
import { readTests } from './read-tests.js';
import { type Result, runTest } from './run-test.js';

export interface TestOptions extends LoadOptions {
  /** Real milliseconds for each test. */
  readonly timeout: number;
  readonly junit?: string | undefined;
}

const MARKS = { passed: 'ok   ', failed: 'FAIL ', broken: 'ERROR' };
const OUTPUT_SHOWN = 20;

/** Runs the tests in these files and folders, and prints how each went. Says whether all passed, and there were some. */
export async function runFiles(places: readonly string[], options: TestOptions): Promise<boolean> {
  const found = places.map((place) => ({ place, files: filesIn(place) }));
  const suites: Suite[] = [];
  for (const file of new Set(found.flatMap(({ files }) => files))) {
    const results: Result[] = [];
    suites.push({ file: displayPath(file), results });
    console.log(displayPath(file));
    for await (const result of runFile(file, options)) {
      print(result, results.at(-1));
      results.push(result);
    }
  }
  const empty = found.filter(({ files }) => files.length === 0);
  for (const { place } of empty) console.error(`error: no *.test.yaml file in ${path.resolve(place)}`);
  const results = suites.flatMap((suite) => suite.results);
  const passed = results.filter(({ status }) => status === 'passed').length;
  if (results.length > 0) console.log(`\n${passed} passed, ${results.length - passed} failed`);
  const written = options.junit === undefined || writeReport(options.junit, suites);
  return written && empty.length === 0 && passed === results.length;
}

function filesIn(place: string): string[] {
  if (statSync(place, { throwIfNoEntry: false })?.isDirectory() !== true) return [path.resolve(place)];
  const search = { cwd: place, absolute: true, caseSensitiveMatch: false, ignore: ['**/node_modules', '**/target'] };
  return globSync('**/*.test.{yaml,yml}', search)
    .map((file) => path.resolve(file))
    .sort();
}

async function* runFile(file: string, options: TestOptions): AsyncGenerator<Result> {
  try {
    for (const test of readTests(file, options)) yield await runTest(test, options.timeout);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    yield { name: 'reading the file', status: 'broken', report: error.message, output: [], milliseconds: 0 };
  }
}

function print({ name, status, report, output }: Result, previous: Result | undefined): void {
  console.log('%s', `  ${MARKS[status]} ${name}`);
  // A mistake in the context breaks every test of the file in the same way.
  if (status === 'passed' || (status === 'broken' && report === previous?.report)) return;
  const lines = output.length === 0 ? [report] : [report, 'Output:', ...output.slice(-OUTPUT_SHOWN).map(indent)];
  // A payload must not be able to move the cursor.
  console.log('%s\n', indent(indent(lines.join('\n'))).replace(/[^\P{Cc}\n\t]/gu, '\ufffd'));
}

function writeReport(file: string, suites: readonly Suite[]): boolean {
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, junitReport(suites));
    return true;
  } catch (error) {
    console.error(`error: cannot write ${file}: ${(error as NodeJS.ErrnoException).code}`);
    return false;
  }
}
