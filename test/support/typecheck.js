import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

/** What the compiler says of a folder, by its own tsconfig.json. */
export function typeErrors(folder) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const { stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: 'utf8' });
  return (stdout + stderr).split('\n').filter(Boolean);
}
