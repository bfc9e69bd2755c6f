import type { Command } from 'commander';
import { addLoadOptions, examples, type LoadFlags, loadOptions, period } from './options.js';

interface Flags extends LoadFlags {
  readonly junit?: string;
  readonly timeout: number;
}

export function defineTest(program: Command): void {
  const command = addLoadOptions(program.command('test'))
    .description('run flow tests, each in a fresh context whose sources do not start')
    .argument('[FILE|FOLDER...]', 'test files, or folders to search for *.test.yaml (default: the current one)')
    .option('--junit <FILE>', 'also write the results as JUnit XML')
    .option('--timeout <MS>', 'how much real time each test may take', period, 30_000)
    .action(async (places: string[], flags: Flags) => {
      const { runFiles } = await import('../testing/run-files.js');
      const options = { ...loadOptions(flags), junit: flags.junit, timeout: flags.timeout };
      process.exitCode = (await runFiles(places.length === 0 ? ['.'] : places, options)) ? 0 : 1;
    });
  examples(command, {
    'Every test under this folder': 'si-run test',
    'One file, with a report for CI': 'si-run test orders.test.yaml --junit reports/flows.xml',
  });
}
