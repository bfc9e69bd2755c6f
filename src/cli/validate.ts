import { type Command, Option } from 'commander';
import { diagnosticToJson, formatDiagnostic } from '../config/diagnostics.js';
import { validate, validateSyntax, withImports } from '../container/context.js';
import { addLoadOptions, examples, type LoadFlags, loadOptions, workerCount } from './options.js';

interface Flags extends LoadFlags {
  readonly syntaxOnly?: boolean;
  readonly strict?: boolean;
  readonly xsd?: boolean;
  readonly format: 'text' | 'json';
}

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

export function defineValidate(program: Command): void {
  const command = addLoadOptions(program.command('validate'))
    .description('check a context without starting or connecting; of user code, only flows files and plug-ins run')
    .argument('<FILE...>', 'context files, checked as one context')
    .option('--syntax-only', 'check each file alone; resolve no imports, references, classes or placeholders')
    .option('--workers <N>', 'also warn of state in memory that this many processes would split', workerCount)
    .option('--durable', 'check it as it would run with --durable')
    .option('--strict', 'fail on warnings too')
    .option('--xsd', 'also check against the generated schemas, as an editor would; needs Java')
    .addOption(new Option('--format <F>', 'how to print the diagnostics').choices(['text', 'json']).default('text'))
    .action(async (files: string[], flags: Flags) => {
      const found = await (flags.syntaxOnly ? validateSyntax(files) : validate(files, loadOptions(flags)));
      if (flags.xsd) {
        const { validateXsd } = await import('./xsd.js');
        found.push(...(await validateXsd(flags.syntaxOnly ? files : await withImports(files, loadOptions(flags)))));
      }
      const errors = found.filter(({ severity }) => severity === 'error').length;
      const warnings = found.length - errors;
      if (flags.format === 'json') {
        console.log(JSON.stringify({ errors, warnings, diagnostics: found.map(diagnosticToJson) }, undefined, 2));
      } else {
        for (const diagnostic of found) console.log(formatDiagnostic(diagnostic));
        console.log(`${count(errors, 'error')}, ${count(warnings, 'warning')}`);
      }
      process.exitCode = errors > 0 || (flags.strict && warnings > 0) ? 1 : 0;
    });
  examples(command, {
    'Check a context as it would run in production': 'si-run validate orders.xml --profile prod',
    'Check files whose classes are not ported yet': 'si-run validate --syntax-only legacy/*.xml',
  });
}
