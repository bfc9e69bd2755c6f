// Reads a context with what code adds to it: the namespaces of plug-ins, and the flows of the builder.
import { type Blueprint, readBlueprint } from '../config/blueprint.js';
import { Diagnostics } from '../config/diagnostics.js';
import type { InCode } from '../config/documents.js';
import { Inputs } from '../config/inputs.js';
import type { LoadOptions } from '../config/options.js';
import type { Position } from '../config/source.js';
import type { LoadedModules } from './load-modules.js';
import { noteSources } from './module-sources.js';
import { vocabularyFor } from './plug-ins.js';

export interface Reading {
  readonly blueprint: Blueprint;
  readonly diagnostics: Diagnostics;
  /** Set if flows files had to be run. */
  readonly modules?: LoadedModules | undefined;
}

export interface Purpose {
  readonly inputs?: Inputs | undefined;
  /** Whether it is going to be built. Otherwise flows files and what they import are all that may run. */
  readonly toBuild?: boolean;
  /** Those of the version before. */
  readonly running?: LoadedModules | undefined;
  /** Adds what the reader needs besides, such as modules. */
  readonly amend?: (blueprint: Blueprint, diagnostics: Diagnostics) => Promise<Blueprint>;
}

export async function readContext(
  files: readonly string[],
  options: LoadOptions,
  { inputs = new Inputs(), toBuild = false, running, amend }: Purpose = {},
): Promise<Reading> {
  const diagnostics = new Diagnostics();
  const vocabulary = await vocabularyFor(files[0], diagnostics, inputs);
  if (diagnostics.hasErrors) {
    return { blueprint: await readBlueprint([], options, vocabulary, new Diagnostics(), inputs), diagnostics };
  }
  const wanted = new Map<string, Position>();
  const noting: InCode = { file: (file, position) => (wanted.set(file, position), []), given: () => [] };
  const { parts = [] } = options;
  const read = async (code: InCode, into: Diagnostics): Promise<Blueprint> => {
    const written = await readBlueprint(files, options, vocabulary, into, inputs, code);
    return amend?.(written, into) ?? written;
  };
  let blueprint = await read(noting, diagnostics);
  if (wanted.size === 0 && parts.length === 0) return { blueprint, diagnostics };

  // Flows and handlers are one bundle, so that a class or a variable which both import is the same to both. The handlers
  // that only flows name are known only once those have run, and then call for a second round.
  const { FlowsFiles } = await import('./flows/flows-files.js');
  const hasFiles = wanted.size > 0;
  const wantMore = (): boolean => {
    const more = toBuild && hasFiles ? [...blueprint.modules].filter(([each]) => !wanted.has(each)) : [];
    for (const [specifier, position] of more) wanted.set(specifier, position);
    return more.length > 0;
  };
  wantMore();
  for (;;) {
    const found = new Diagnostics();
    const flows = new FlowsFiles(vocabulary, found, parts);
    await flows.run(wanted, running);
    if (flows.modules.sources !== undefined) noteSources(flows.modules.sources, inputs);
    blueprint = await read(flows, found);
    if (!found.hasErrors && wantMore()) continue;
    if (!found.hasErrors) flows.reportUnexported();
    return { blueprint, diagnostics: found, modules: hasFiles ? flows.modules : undefined };
  }
}
