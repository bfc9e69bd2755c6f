import type { Command } from 'commander';
import { evaluateAlone } from '../container/evaluate.js';
import { stringifyJson } from '../messaging/json.js';
import {
  addLoadOptions,
  addMessageOptions,
  examples,
  type LoadFlags,
  loadOptions,
  type MessageFlags,
  messageFrom,
} from './options.js';
import { createLog } from './log.js';

export function defineEval(program: Command): void {
  const command = addLoadOptions(addMessageOptions(program.command('eval')))
    .description('evaluate an expression on a message, and print the result as JSON')
    .argument('<EXPRESSION>', 'a SpEL expression; put -- before one that starts with a minus sign')
    .action(async (text: string, flags: MessageFlags & LoadFlags) => {
      const options = { ...loadOptions(flags), classpath: ['.', ...(flags.classpath ?? [])] };
      console.log(stringifyJson(await evaluateAlone(text, messageFrom(flags), { ...options, log: createLog('warn') })));
    });
  examples(command, {
    'On text': 'si-run eval "payload.toUpperCase()" --payload hello',
    'On JSON, with a header': `si-run eval "payload.total > 10 ? headers.region : 'none'" --json '{"total":12}' --header region=north`,
  });
}
