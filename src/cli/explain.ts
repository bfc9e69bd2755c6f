import type { Command } from 'commander';
import { examples } from './options.js';

const WIDTHS = { least: 40, most: 120, unknown: 80 };

export function defineExplain(program: Command): void {
  const command = program
    .command('explain')
    .description('describe an element, attribute, built-in class, namespace or diagnostic code')
    .argument('[TOPIC]', 'what to describe; without it, the namespaces are listed')
    .argument('[ATTRIBUTE]', 'an attribute of that element, or a property of that class')
    .action(async (topic: string | undefined, attribute: string | undefined) => {
      // This loads every namespace, which no other command should pay for.
      const { explain, layOut } = await import('./explain/index.js');
      const { found, page } = explain(topic, attribute);
      const columns = process.stdout.columns || Number(process.env.COLUMNS) || WIDTHS.unknown;
      const text = layOut(page, Math.max(WIDTHS.least, Math.min(columns, WIDTHS.most)));
      (found ? console.log : console.error)(text);
      process.exitCode = found ? 0 : 1;
    });
  examples(command, {
    'An element': 'si-run explain int:filter',
    'A child element': 'si-run explain int:channel/queue',
    'An attribute': 'si-run explain filter@discard-channel',
    'A built-in class': 'si-run explain RequestHandlerRetryAdvice',
    'A namespace': 'si-run explain int-http',
    'A diagnostic': 'si-run explain SI2004',
  });
}
