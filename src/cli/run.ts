import type { Command } from 'commander';
import { addRunOptions, examples, type RunFlags } from './options.js';
import { withContext } from './session.js';

export function defineRun(program: Command): void {
  addRunOptions(program, 'info')
    .argument('<FILE...>', 'context files, run as one context until SIGINT or SIGTERM')
    .option('--until-idle', 'exit once every source has come up empty and no message is on its way')
    .action(async (files: string[], flags: RunFlags & { untilIdle?: boolean }) => {
      process.exitCode = await withContext(files, flags, async (context) => {
        await (flags.untilIdle ? context.idle() : new Promise(() => undefined));
        return context.runtime.activity.failed === 0;
      });
    });
  examples(program, {
    'Run a context': 'si-run orders.xml',
    'Two files as one context, with a profile and a property': 'si-run app.xml db.xml --profile prod -D db.host=db1',
    'Work through the input, then exit': 'cat orders.txt | si-run import.xml --until-idle',
    'Check without running': 'si-run validate orders.xml',
  });
}
