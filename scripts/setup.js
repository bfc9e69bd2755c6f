// Makes a checkout runnable: installs the locked dependencies if they are missing or out of date, then builds.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

const root = path.resolve(import.meta.dirname, '..');
const readJson = (file) => JSON.parse(readFileSync(path.join(root, file), 'utf8'));

const installed = Object.entries(readJson('package-lock.json').packages).every(([folder, { version, optional }]) => {
  if (folder === '' || optional) return true;
  const manifest = path.join(folder, 'package.json');
  return existsSync(path.join(root, manifest)) && readJson(manifest).version === version;
});

// Standard output belongs to the command that follows, so the installer writes to standard error.
if (!installed) execSync('npm ci --include=dev --no-audit --no-fund', { cwd: root, stdio: ['ignore', 2, 2] });
await import('./build.js');
