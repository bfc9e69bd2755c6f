import { DEFAULT_TIMEOUT } from '../messaging/runtime.js';
import { readTests } from './read-tests.js';
import { runTest } from './run-test.js';

/** The tests of a YAML file, for any runner. `run` rejects with the report of a test that fails. */
export function flowTests(
  file: string,
  { timeout = DEFAULT_TIMEOUT }: { readonly timeout?: number } = {},
): { readonly name: string; readonly run: () => Promise<void> }[] {
  return readTests(file, {}).map((test) => ({
    name: test.name,
    async run() {
      const { status, report, output } = await runTest(test, timeout);
      if (status !== 'passed')
        throw new Error([report, ...(output.length > 0 ? ['Output:', ...output] : [])].join('\n'));
    },
  }));
}
