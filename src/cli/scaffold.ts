import type { Command } from 'commander';
import { addLoadOptions, examples, type LoadFlags, loadOptions } from './options.js';

export function defineScaffold(program: Command): void {
  const command = addLoadOptions(program.command('scaffold'))
    .description('write stubs for the Java classes of a Spring context, and report what cannot run here')
    .argument('<FILE...>', 'context files, read as one context')
    .option('--out <DIR>', 'where to write; no file is overwritten (default: the folder of the first file)')
    .action(async (files: string[], flags: LoadFlags & { readonly out?: string }) => {
      const { scaffold } = await import('../scaffold/scaffold.js');
      process.exitCode = (await scaffold(files, flags.out, loadOptions(flags))) ? 0 : 1;
    });
  examples(command, {
    'Beside the context': 'si-run scaffold orders.xml',
    'Apart from it; then run with --classpath handlers': 'si-run scaffold app.xml services.xml --out handlers',
  });
}
