import type { Command } from 'commander';
import { examples } from './options.js';

export function defineInit(program: Command): void {
  const command = program
    .command('init')
    .description('write a starter project that runs, never over a file that exists')
    .argument('[DIR]', 'where to write it', '.')
    .action(async (folder: string) => {
      const { writeStarter } = await import('../scaffold/starter.js');
      process.exitCode = writeStarter(folder) ? 0 : 1;
    });
  examples(command, { 'In a new folder': 'si-run init my-flows' });
}
