import path from 'node:path';
import type { JavaType } from '../expression/index.js';
import { Checker } from './checker.js';
import { checkCycles } from './cycles.js';
import { withDecorators } from './decorators/declare.js';
import type { Definition } from './definition.js';
import type { Diagnostics } from './diagnostics.js';
import { Documents, type InCode } from './documents.js';
import type { Inputs } from './inputs.js';
import { splitList } from './kinds.js';
import type { ModuleExport } from './modules.js';
import type { LoadOptions } from './options.js';
import { Placeholders } from './placeholders.js';
import { addPropertySources } from './property-sources.js';
import { References } from './references.js';
import { Resources } from './resources.js';
import { type Position, SourceFile } from './source.js';
import type { Vocabulary } from './vocabulary.js';

/** A context that has been read and checked, and of which nothing has run. */
export interface Blueprint {
  /** The top-level definitions, implied ones included, in the order in which they are built. */
  readonly definitions: readonly Definition[];
  readonly byName: ReadonlyMap<string, Definition>;
  /** Sketches of the top-level elements that could not be checked, each of which is an error. */
  readonly unchecked?: readonly Definition[];
  readonly types: ReadonlyMap<string, JavaType | ModuleExport>;
  /** Each module, with the first place that names it. */
  readonly modules: ReadonlyMap<string, Position>;
  readonly resources: Resources;
  readonly placeholders: Placeholders;
  readonly vocabulary: Vocabulary;
}

/** Reads the files as one context. The result is fit to build only if `diagnostics` gained no error. */
export async function readBlueprint(
  files: readonly string[],
  options: LoadOptions,
  vocabulary: Vocabulary,
  diagnostics: Diagnostics,
  inputs?: Inputs,
  code?: InCode,
): Promise<Blueprint> {
  const roots = [...files.map((file) => path.dirname(file)), ...(options.classpath ?? [])];
  const resources = new Resources(roots, inputs);
  const placeholders = new Placeholders(options);
  const profiles = activeProfiles(options, placeholders);
  const documents = new Documents(diagnostics, { resources, placeholders, profiles, code });
  for (const file of files) await documents.add(file);
  if (code !== undefined) documents.addFromCode(await code.given());
  const { elements, complete } = documents;
  addPropertySources(elements, placeholders, resources, diagnostics);

  // With a file missing, every name and property that it might have declared would be reported too.
  const checker = new Checker(vocabulary, diagnostics, complete ? placeholders : undefined);
  const surroundings = { resources, placeholders, vocabulary };
  const checked = await checker.check(complete ? await withDecorators(elements, surroundings, diagnostics) : elements);
  if (!complete) return { ...surroundings, definitions: [], byName: new Map(), types: new Map(), modules: new Map() };
  const linked = await linkBlueprint(checked, surroundings, diagnostics, checker.doubtfulNames);
  return { ...linked, unchecked: checker.unchecked };
}

/** Resolves what checked definitions name, wherever they came from. */
export async function linkBlueprint(
  checked: readonly Definition[],
  { resources, placeholders, vocabulary }: Pick<Blueprint, 'resources' | 'placeholders' | 'vocabulary'>,
  diagnostics: Diagnostics,
  doubtfulNames: ReadonlySet<string> = new Set(),
): Promise<Blueprint> {
  const references = new References(checked, vocabulary, resources, diagnostics, doubtfulNames);
  await references.link((checked[0]?.position.file ?? new SourceFile('', '')).at(0));
  const all = [...references.implied.filter(isChannel), ...references.definitions];
  const definitions = [
    ...all.filter(({ creation }) => creation === 'early'),
    ...all.filter(({ creation }) => creation !== 'early'),
    ...references.implied.filter((each) => !isChannel(each)),
  ];
  const { byName, types, modules } = references;
  checkCycles(definitions, byName, diagnostics);
  return { definitions, byName, types, modules, resources, placeholders, vocabulary };
}

/** Checks one file alone: its XML, vocabulary, values and expression syntax, under every profile. */
export async function checkSyntax(file: string, vocabulary: Vocabulary, diagnostics: Diagnostics): Promise<void> {
  const documents = new Documents(diagnostics);
  await documents.add(file);
  await new Checker(vocabulary, diagnostics).check(documents.elements);
}

function isChannel({ kind }: Definition): boolean {
  return kind === 'channel';
}

export function activeProfiles({ profiles = [] }: LoadOptions, placeholders: Placeholders): Set<string> {
  const candidates = [
    profiles.join(','),
    placeholders.lookup('spring.profiles.active'),
    placeholders.lookup('spring.profiles.default'),
  ];
  return new Set(splitList(candidates.find(Boolean) ?? 'default'));
}
