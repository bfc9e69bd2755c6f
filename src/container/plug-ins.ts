// The plug-ins of a project: those that the nearest package.json lists under "si-run".
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { type Diagnostics, Problem } from '../config/diagnostics.js';
import type { Inputs } from '../config/inputs.js';
import { findClass, formatTried, type ModuleExport, moduleName, pickExport } from '../config/modules.js';
import { Plugin } from '../config/plug-in.js';
import { type Position, SourceFile } from '../config/source.js';
import { type NamespaceEntry, Vocabulary } from '../config/vocabulary.js';
import { NAMESPACES } from '../namespaces/registry.js';
import { type LoadedModules, loadModules } from './load-modules.js';
import { noteSources } from './module-sources.js';

/** By package.json. Node never unloads a module, so they serve each load until their sources change. */
const loaded = new Map<string, LoadedModules>();

/**
 * The built-in namespaces, and those of the plug-ins, whose modules this runs.
 * @param file The first of the context. Without one, the project is that of the working directory.
 */
export async function vocabularyFor(
  file: string | undefined,
  diagnostics: Diagnostics,
  inputs?: Inputs,
): Promise<Vocabulary> {
  const manifest = nearestManifest(path.resolve(file === undefined ? '.' : path.dirname(file)));
  const listed = manifest === undefined ? [] : listedIn(manifest, diagnostics, inputs);
  if (manifest === undefined || listed.length === 0) return new Vocabulary(NAMESPACES);
  const wanted = new Map(listed.map(({ found, position }) => [found.specifier, position]));
  const modules = await loadModules(wanted, diagnostics, loaded.get(manifest.path));
  loaded.set(manifest.path, modules);
  if (modules.sources !== undefined && inputs !== undefined) noteSources(modules.sources, inputs);
  const entries = [...NAMESPACES];
  for (const { found, position } of listed) {
    const exported = modules.exports.get(found.specifier);
    if (exported === undefined) continue;
    diagnostics.guard(position, () => entries.push(entryOf(pickExport(exported, found), found, entries)));
  }
  return new Vocabulary(entries);
}

function nearestManifest(folder: string): SourceFile | undefined {
  const file = path.join(folder, 'package.json');
  if (!existsSync(file)) return folder === path.dirname(folder) ? undefined : nearestManifest(path.dirname(folder));
  try {
    return new SourceFile(file, readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
  } catch {
    // It may be some other user's, in a folder far above.
    return undefined;
  }
}

function listedIn(
  manifest: SourceFile,
  diagnostics: Diagnostics,
  inputs: Inputs | undefined,
): { found: ModuleExport; position: Position }[] {
  const start = manifest.text.search(/"si-run"\s*:\s*[[{]/);
  if (start < 0) return [];
  inputs?.file(manifest.path);
  const names = diagnostics.guard(manifest.at(start), () => namesIn(manifest.text)) ?? [];
  return names.flatMap((name) => {
    const position = manifest.at(Math.max(start, manifest.text.indexOf(JSON.stringify(name), start)));
    const found = findClass(name.includes('#') ? name : `${name}#default`, [path.dirname(manifest.path)], inputs);
    if ('specifier' in found) return [{ found, position }];
    const fix = `Install it, or take it off the list.\n${formatTried(found.tried)}`;
    diagnostics.error('SI2670', position, `the plug-in "${name}" is not found`, fix);
    return [];
  });
}

function namesIn(text: string): string[] {
  const fix = 'Write it like "si-run": { "plugins": ["some-package", "./plugin.ts"] }.';
  let settings: Record<string, unknown>;
  try {
    settings = (JSON.parse(text) as Record<string, typeof settings | undefined>)['si-run'] ?? {};
  } catch (error) {
    throw new Problem('SI2670', `this is not JSON: ${(error as Error).message}`, fix);
  }
  const { plugins = [], ...others } = settings;
  const isList = Array.isArray(plugins) && plugins.every((each) => typeof each === 'string');
  if (isList && Object.keys(others).length === 0) return [...new Set(plugins)];
  throw new Problem('SI2670', '"si-run" takes a list of "plugins", and nothing else', fix);
}

function entryOf(exported: unknown, { specifier }: ModuleExport, others: readonly NamespaceEntry[]): NamespaceEntry {
  const name = moduleName(specifier);
  if (!(exported instanceof Plugin)) {
    if (Object.hasOwn(Object(exported), 'spec')) {
      const fix = 'Run the copy that the project has, with "npx si-run". A plug-in lists si-run as a peer dependency.';
      throw new Problem('SI2671', `${name} uses another copy of si-run than the one that is running`, fix);
    }
    throw new Problem('SI2671', `${name} is not a plug-in`, `Export what plugin() from 'si-run/plugin' gives.`);
  }
  const { uri, prefix, packages, elements = [], classes } = exported.spec;
  const clash = others.find((each) => each.uri === uri || each.prefix === prefix);
  if (clash !== undefined) {
    const what = clash.uri === uri ? `namespace ${uri}` : `prefix "${prefix}"`;
    throw new Problem('SI2671', `the ${what} of ${name} is taken`, 'Give the plug-in one of its own.');
  }
  return { uri, prefix, packages, load: () => Promise.resolve({ namespace: { elements, classes } }) };
}
