import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { type Command, Option } from 'commander';
import { ConfigurationError } from '../config/diagnostics.js';
import type { Picture } from '../config/graph/picture.js';
import { readGraph } from '../container/context.js';
import { addLoadOptions, examples, type LoadFlags, loadOptions } from './options.js';

const FORMATS = {
  svg: async (picture: Picture) => (await import('../config/graph/draw/svg.js')).toSvg(picture),
  mermaid: async (picture: Picture) => (await import('../config/graph/draw/text.js')).toMermaid(picture),
  dot: async (picture: Picture) => (await import('../config/graph/draw/text.js')).toDot(picture),
  json: (picture: Picture) => `${JSON.stringify(picture, undefined, 2)}\n`,
};

type Format = keyof typeof FORMATS;

const BY_EXTENSION: Partial<Record<string, Format>> = {
  '.mmd': 'mermaid',
  '.mermaid': 'mermaid',
  '.dot': 'dot',
  '.gv': 'dot',
  '.json': 'json',
};

interface Flags extends LoadFlags {
  readonly format?: Format;
  readonly output?: string;
}

export function defineGraph(program: Command): void {
  const command = addLoadOptions(program.command('graph'))
    .description('draw the flows of a context; of user code, only flows files and plug-ins run')
    .argument('<FILE...>', 'context files, drawn as one context')
    .addOption(
      new Option('--format <F>', 'by default, as the name of the output says, else svg').choices(Object.keys(FORMATS)),
    )
    .option('-o, --output <FILE>', 'write to this file, in place of standard output')
    .action(async (files: string[], flags: Flags) => {
      const { output } = flags;
      if (output !== undefined && files.some((file) => path.resolve(file) === path.resolve(output))) {
        command.error('error: the output would replace a context file');
      }
      const { blueprint, graph, diagnostics } = await readGraph(files, loadOptions(flags));
      const errors = diagnostics.filter(({ severity }) => severity === 'error');
      // With a file unread there are no definitions at all.
      if (blueprint.definitions.length === 0) throw new ConfigurationError(errors);
      const { pictureOf } = await import('../config/graph/picture.js');
      const format = flags.format ?? BY_EXTENSION[path.extname(output ?? '').toLowerCase()] ?? 'svg';
      write(await FORMATS[format](pictureOf(graph, blueprint)), output);
      if (errors.length > 0)
        console.error('The context has errors, so parts may be missing; "si-run validate" lists them.');
    });
  examples(command, {
    'Draw a context': 'si-run graph orders.xml -o orders.svg',
    'Print a diagram to paste into Markdown': 'si-run graph orders.xml --format mermaid',
  });
}

function write(text: string, file: string | undefined): void {
  try {
    if (file === undefined) process.stdout.write(text);
    else writeFileSync(file, text);
  } catch (error) {
    console.error(`Cannot write ${file}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
