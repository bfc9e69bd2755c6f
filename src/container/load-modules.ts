import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { digest, readCache, writeCache } from '../config/cache.js';
import type { Diagnostics } from '../config/diagnostics.js';
import type { Position } from '../config/source.js';
import * as api from '../index.js';
import { toError } from '../messaging/failures.js';
import { isFresh, type Sources } from './module-sources.js';
import { thrownAt } from './user-code.js';

export type Exports = Readonly<Record<string, unknown>>;

// A handler's `import … from 'si-run'` reads this, and so gets the copy that is running.
Object.assign(globalThis, { [Symbol.for('si-run')]: api });
const API_SOURCE = `export const { ${Object.keys(api).join(', ')} } = globalThis[Symbol.for('si-run')];`;

export interface LoadedModules {
  /** Each module's exports, by its specifier. */
  readonly exports: ReadonlyMap<string, Exports>;
  readonly sources?: Sources;
}

let loads = 0;

/** The modules' bundle, compiled now unless the cache has it. Nothing runs. It has no URL if errors were reported. */
export async function compileModules(
  modules: ReadonlyMap<string, Position>,
  diagnostics: Diagnostics,
): Promise<{ url: string | undefined; sources: Sources }> {
  // This file's own URL changes with each build of si-run, and with it the way that bundles are made.
  const manifest = `${digest(JSON.stringify([import.meta.url, API_SOURCE, ...modules.keys()]))}.json`;
  const cached = cachedBundle(manifest);
  if (cached !== undefined) return cached;
  const { code, sources } = await (await import('./bundle.js')).bundle(modules, API_SOURCE, diagnostics);
  if (code === undefined) return { url: undefined, sources };
  const name = digest(code);
  const file = writeCache(`${name}.mjs`, code);
  if (file === undefined) return { url: uncached(code), sources };
  writeCache(manifest, JSON.stringify({ name, sources }));
  return { url: pathToFileURL(file).href, sources };
}

/**
 * Compiles and runs the modules, or reports why not.
 * @param running Those of the version before. They serve again if they can, since Node never unloads a module.
 */
export async function loadModules(
  modules: ReadonlyMap<string, Position>,
  diagnostics: Diagnostics,
  running?: LoadedModules,
): Promise<LoadedModules> {
  const [first] = modules.values();
  const specifiers = [...modules.keys()];
  if (first === undefined) return { exports: new Map() };
  if (running?.sources && specifiers.every((each) => running.exports.has(each)) && isFresh(running.sources)) {
    return running;
  }
  const { url, sources } = await compileModules(modules, diagnostics);
  if (url === undefined) return { exports: new Map(), sources };
  process.setSourceMapsEnabled(true);
  try {
    // The fragment gives each context its own instance of every module.
    const loaded = (await import(loads++ === 0 ? url : `${url}#${loads}`)) as Record<string, Exports>;
    return { exports: new Map(specifiers.map((each, index) => [each, loaded[`m${index}`] as Exports])), sources };
  } catch (thrown) {
    const error = toError(thrown);
    const fix = 'The top level of a module runs when the context loads, and must not throw.';
    diagnostics.error('SI3005', thrownAt(error) ?? first, `a module failed to load: ${error.message}`, fix);
    return { exports: new Map(), sources };
  }
}

/** Node maps stack traces only for a file, so a private temporary one comes before a URL that holds the code itself. */
function uncached(code: string): string {
  try {
    const folder = mkdtempSync(path.join(tmpdir(), 'si-run-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    writeFileSync(path.join(folder, 'handlers.mjs'), code);
    return pathToFileURL(path.join(folder, 'handlers.mjs')).href;
  } catch {
    return `data:text/javascript;base64,${Buffer.from(`${code}\n//# sourceURL=file:///handlers.mjs`).toString('base64')}`;
  }
}

function cachedBundle(manifest: string): { url: string; sources: Sources } | undefined {
  try {
    const { name, sources } = JSON.parse(readCache(manifest)?.text ?? '') as { name: string; sources: Sources };
    const cached = readCache(`${name}.mjs`);
    if (cached === undefined || digest(cached.text) !== name || !isFresh(sources)) return undefined;
    return { url: pathToFileURL(cached.file).href, sources };
  } catch {
    return undefined;
  }
}
