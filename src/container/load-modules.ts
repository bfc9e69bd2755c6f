import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { digest, readCache, writeCache } from '../config/cache.js';
import type { Diagnostics } from '../config/diagnostics.js';
import type { Position } from '../config/source.js';
import * as api from '../index.js';
import { toError } from '../messaging/failures.js';
import type { Bundle } from './bundle.js';
import { thrownAt } from './user-code.js';

export type Exports = Readonly<Record<string, unknown>>;

// A handler's `import … from 'si-run'` reads this, and so gets the copy that is running.
Object.assign(globalThis, { [Symbol.for('si-run')]: api });
const API_SOURCE = `export const { ${Object.keys(api).join(', ')} } = globalThis[Symbol.for('si-run')];`;

let loads = 0;

/** The URL of the modules' bundle, compiled now unless the cache has it. Nothing runs. Undefined if errors were reported. */
export async function compileModules(
  modules: ReadonlyMap<string, Position>,
  diagnostics: Diagnostics,
): Promise<string | undefined> {
  // This file's own URL changes with each build of si-run, and with it the way that bundles are made.
  const manifest = `${digest(JSON.stringify([import.meta.url, API_SOURCE, ...modules.keys()]))}.json`;
  const cached = cachedBundle(manifest);
  if (cached !== undefined) return pathToFileURL(cached).href;
  const made = await (await import('./bundle.js')).bundle(modules, API_SOURCE, diagnostics);
  if (made === undefined) return undefined;
  const code = digest(made.code);
  const file = writeCache(`${code}.mjs`, made.code);
  if (file === undefined) return uncached(made.code);
  writeCache(manifest, JSON.stringify({ ...made, code }));
  return pathToFileURL(file).href;
}

/** Compiles and runs the modules. Gives each one's exports by its specifier, or reports why not. */
export async function loadModules(
  modules: ReadonlyMap<string, Position>,
  diagnostics: Diagnostics,
): Promise<Map<string, Exports>> {
  const [first] = modules.values();
  const url = first && (await compileModules(modules, diagnostics));
  if (first === undefined || url === undefined) return new Map();
  process.setSourceMapsEnabled(true);
  try {
    // The fragment gives each context its own instance of every module.
    const loaded = (await import(loads++ === 0 ? url : `${url}#${loads}`)) as Record<string, Exports>;
    return new Map([...modules.keys()].map((specifier, index) => [specifier, loaded[`m${index}`] as Exports]));
  } catch (thrown) {
    const error = toError(thrown);
    const fix = 'The top level of a module runs when the context loads, and must not throw.';
    diagnostics.error('SI3005', thrownAt(error) ?? first, `a module failed to load: ${error.message}`, fix);
    return new Map();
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

function cachedBundle(manifest: string): string | undefined {
  try {
    const { code, inputs, externals } = JSON.parse(readCache(manifest)?.text ?? '') as Bundle;
    const cached = readCache(`${code}.mjs`);
    const fresh = Object.entries(inputs).every(([file, expected]) => digest(readFileSync(file)) === expected);
    return fresh && externals.every(existsSync) && cached && digest(cached.text) === code ? cached.file : undefined;
  } catch {
    return undefined;
  }
}
