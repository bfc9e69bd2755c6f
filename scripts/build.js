// Bundles src into dist. Each namespace becomes a chunk of its own, so a context loads only what it uses.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';

const root = path.resolve(import.meta.dirname, '..');
const dist = path.join(root, 'dist');

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    index: 'src/index.ts',
    cli: 'src/cli/main.ts',
    flow: 'src/flow/index.ts',
    plugin: 'src/plugin.ts',
    testing: 'src/testing/index.ts',
  },
  outdir: dist,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  metafile: true,
});

const current = new Set(Object.keys(metafile.outputs).map((file) => path.basename(file)));
for (const file of readdirSync(dist)) {
  if (file.endsWith('.js') && !current.has(file)) rmSync(path.join(dist, file));
}

// The console runs in a browser, so its one dependency is bundled, and takes its licence along.
const licence = readFileSync(new URL('../LICENSE', import.meta.resolve('@dagrejs/dagre')), 'utf8');
await build({
  absWorkingDir: path.join(root, 'src/admin/console'),
  entryPoints: { index: 'index.html', icon: 'icon.svg', main: 'main.ts', style: 'style/index.css' },
  outdir: path.join(dist, 'console'),
  loader: { '.html': 'copy', '.svg': 'copy' },
  footer: { js: `/* Includes dagre and graphlib:\n${licence}*/` },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
});

if (process.argv.includes('--types')) {
  rmSync(path.join(dist, 'types'), { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--noCheck'], {
    cwd: root,
    stdio: 'inherit',
  });
}
