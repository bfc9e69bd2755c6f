import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { ConfigurationError, Problem } from '../config/diagnostics.js';
import { defineCtl } from './ctl.js';
import { defineEval } from './eval.js';
import { defineExplain } from './explain.js';
import { defineGraph } from './graph.js';
import { defineInit } from './init.js';
import { defineRun } from './run.js';
import { defineScaffold } from './scaffold.js';
import { defineSend } from './send.js';
import { defineTest } from './test.js';
import { defineValidate } from './validate.js';

/** Runs the command line, then ends the process: a handler's stray timer must not keep a stopped context alive. */
export async function main(argv: readonly string[]): Promise<never> {
  const { version } = createRequire(import.meta.url)('si-run/package.json') as { version: string };
  const program = new Command('si-run')
    .description('Runs Spring Integration XML context files, with beans written in TypeScript.')
    .usage('[options] FILE...\n       si-run COMMAND [options]')
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError('Run it with --help for the options and examples.')
    .exitOverride();
  for (const define of [
    defineValidate,
    defineGraph,
    defineEval,
    defineSend,
    defineTest,
    defineInit,
    defineScaffold,
    defineExplain,
    defineCtl,
    defineRun,
  ])
    define(program);
  // A reader that has gone, as with "| head", is heard of by the write that fails.
  process.stdout.on('error', () => undefined);
  try {
    if (argv.length <= 2) program.help({ error: true });
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      if (error instanceof Problem) console.error(`error ${error.code}: ${error.message}\n  ${error.fix}`);
      else console.error(error instanceof ConfigurationError ? error.message : error);
      process.exitCode = 1;
    }
  }
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  return process.exit();
}
