// A project that has si-run installed, as the build in dist.
import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { siRun } from './cli.js';
import { root } from './files.js';

export function withSiRun(folder) {
  mkdirSync(path.join(folder, 'node_modules'), { recursive: true });
  symlinkSync(root, path.join(folder, 'node_modules/si-run'));
  return folder;
}

/** For `testGuide`: runs `node --import tsx …` in a section's folder. */
export function node([first, ...args], { cwd }) {
  symlinkSync(path.join(root, 'node_modules/tsx'), path.join(withSiRun(cwd), 'node_modules/tsx'));
  return siRun(args, { cwd, command: first });
}
