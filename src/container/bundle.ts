// Compiles the user's modules into one ES module. One bundle, so that a module which several beans import runs once.
import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import esbuild, { type BuildFailure, type Message, type Plugin } from 'esbuild';
import { digest } from '../config/cache.js';
import type { Diagnostics } from '../config/diagnostics.js';
import { splitPackage } from '../config/modules.js';
import { type Position, SourceFile } from '../config/source.js';
import { placesOf, type Sources } from './module-sources.js';

export interface Bundle {
  /** Exports each module's exports as `m0`, `m1` and so on. Undefined if errors were reported. */
  readonly code: string | undefined;
  readonly sources: Sources;
}

const META = '__siRunMeta';
const LOADERS = { '.ts': 'ts', '.mts': 'ts', '.cts': 'ts', '.js': 'js', '.mjs': 'js', '.cjs': 'js' } as const;

/** The other entry points of the running copy, which is the sources under test, or else the build. */
const ENTRIES = new Map(
  Object.entries({ flow: 'flow/index', plugin: 'plugin', testing: 'testing/index' }).map(([name, source]) => [
    `si-run/${name}`,
    new URL(import.meta.url.endsWith('.ts') ? `../${source}.ts` : `${name}.js`, import.meta.url).href,
  ]),
);

let builds = 0;

/** Starts the compiler, and keeps it for the builds to come. */
export async function keepCompiler(): Promise<void> {
  builds++;
  await esbuild.transform('', { loader: 'ts' });
}

/** @param api What `import … from 'si-run'` offers, as source text. */
export async function bundle(
  modules: ReadonlyMap<string, Position>,
  api: string,
  diagnostics: Diagnostics,
): Promise<Bundle> {
  const inputs: Record<string, string> = {};
  const externals = new Set<string>();
  const specifiers = [...modules.keys()];
  const root = path.parse(process.cwd()).root;
  const places = Object.assign({}, ...specifiers.map((each) => placesOf(each, root))) as Record<string, string>;
  const made = (code?: string): Bundle => ({ code, sources: { inputs, places, externals: [...externals] } });
  builds++;
  try {
    const { outputFiles, metafile } = await esbuild.build({
      stdin: {
        contents: specifiers.map((each, index) => `export * as m${index} from ${JSON.stringify(each)};`).join('\n'),
        resolveDir: root,
      },
      absWorkingDir: root,
      outfile: 'bundle.mjs',
      write: false,
      metafile: true,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      conditions: [],
      mainFields: ['main'],
      keepNames: true,
      sourcemap: 'inline',
      sourcesContent: false,
      sourceRoot: pathToFileURL(root).href,
      logLevel: 'silent',
      define: { 'import.meta': META, __dirname: `${META}.dirname`, __filename: `${META}.filename` },
      banner: {
        js: `import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(${JSON.stringify(path.join(root, 'bundle.mjs'))});`,
      },
      plugins: [packages(api, externals), sources(inputs)],
    });
    for (const [name, { imports }] of Object.entries(metafile.inputs)) {
      const file = path.resolve(root, name);
      if (!existsSync(file)) continue;
      inputs[file] ??= digest(readFileSync(file));
      for (const { original = '' } of imports) Object.assign(places, placesOf(original, path.dirname(file)));
    }
    return made(outputFiles[0]?.text ?? '');
  } catch (failure) {
    const { errors } = failure as Partial<BuildFailure>;
    if (errors === undefined) throw failure;
    for (const error of errors) report(error, root, [...modules.values()], diagnostics);
    for (const { text, location } of errors) {
      const file = path.resolve(root, location?.file ?? '');
      if (location === null || !existsSync(file)) continue;
      inputs[file] ??= digest(readFileSync(file));
      Object.assign(places, placesOf(/^Could not resolve "(.*)"/.exec(text)?.[1] ?? '', path.dirname(file)));
    }
    return made();
  } finally {
    // The compiler's process would otherwise sit on its memory for as long as the context runs.
    if (--builds === 0) await esbuild.stop();
  }
}

function report({ text, location }: Message, root: string, named: readonly Position[], diagnostics: Diagnostics): void {
  const file = path.resolve(root, location?.file ?? '');
  let position = named[location?.file === '<stdin>' ? location.line - 1 : 0] as Position;
  if (location !== null && existsSync(file)) {
    const source = new SourceFile(file, readFileSync(file, 'utf8'));
    const column = Buffer.from(location.lineText).toString('utf8', 0, location.column).length;
    const added = location.line === 1 ? location.lineText.length - source.line(1).length : 0;
    position = source.atLine(location.line, column - added + 1);
  }
  const fix = text.startsWith('Could not resolve')
    ? 'Check the path, or install the package in or above the folder of this file.'
    : 'Correct the module.';
  diagnostics.error('SI3002', position, text.replace('running:si-run', 'si-run'), fix);
}

/** Leaves installed packages out of the bundle, under their full paths, since the bundle is kept elsewhere. */
function packages(api: string, externals: Set<string>): Plugin {
  return {
    name: 'packages',
    setup(build) {
      build.onLoad({ filter: /.*/, namespace: 'running' }, () => ({ contents: api }));
      build.onResolve({ filter: /^[^./]|\/\?/ }, async (request) => {
        const { from = request.resolveDir, name = request.path } = splitPackage(request.path) ?? {};
        if (request.pluginData === 'inner' || path.isAbsolute(name)) return undefined;
        if (name === 'si-run') return { path: name, namespace: 'running' };
        const entry = ENTRIES.get(name);
        if (entry !== undefined) return { path: entry, external: true };
        if (isBuiltin(name)) return { path: name, external: true };
        const found = await build.resolve(name, { resolveDir: from, kind: request.kind, pluginData: 'inner' });
        if (found.errors.length > 0 || found.external) return undefined;
        if (!found.path.split(path.sep).includes('node_modules') || /\.([mc]?ts|json)$/.test(found.path)) {
          return { path: found.path };
        }
        externals.add(found.path);
        const required = request.kind.startsWith('require');
        return { path: required ? found.path : pathToFileURL(found.path).href, external: true };
      });
    },
  };
}

/** Notes what each source held when it was read, and lets it keep its own `import.meta` and `__dirname`. */
function sources(inputs: Record<string, string>): Plugin {
  return {
    name: 'sources',
    setup(build) {
      build.onLoad({ filter: /\.[mc]?[jt]s$/, namespace: 'file' }, ({ path: filename }) => {
        const bytes = readFileSync(filename);
        inputs[filename] = digest(bytes);
        const settings = nearestTsconfig(path.dirname(filename));
        if (settings !== undefined) inputs[settings] ??= digest(readFileSync(settings));
        let contents = bytes.toString().replace(/^\ufeff/, '');
        if (/import\s*\.\s*meta|__dirname|__filename/.test(contents)) {
          const meta = { url: pathToFileURL(filename).href, filename, dirname: path.dirname(filename) };
          // On the first line, so that every line keeps its number.
          contents = `const ${META} = ${JSON.stringify(meta)};${contents.replace(/^#!/, '//')}`;
        }
        return { contents, loader: LOADERS[path.extname(filename) as keyof typeof LOADERS] };
      });
    },
  };
}

function nearestTsconfig(folder: string): string | undefined {
  const file = path.join(folder, 'tsconfig.json');
  if (existsSync(file)) return file;
  return folder === path.dirname(folder) ? undefined : nearestTsconfig(path.dirname(folder));
}
