// Bundles src into dist. Each namespace becomes a chunk of its own, so a context loads only what it uses.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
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

if (process.argv.includes('--types')) {
  rmSync(path.join(dist, 'types'), { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--noCheck'], {
    cwd: root,
    stdio: 'inherit',
  });
}
