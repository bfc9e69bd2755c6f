// The files of the console. They tell nothing of the context, so they need no token: the page asks for it.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Reply, type Route } from '../route.js';

const TYPES = {
  'index.html': 'text/html; charset=utf-8',
  'main.js': 'text/javascript; charset=utf-8',
  'style.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
};

export const consoleRoutes: readonly Route[] = Object.entries(TYPES).map(([name, type]) => ({
  route: name === 'index.html' ? 'GET /' : `GET /console/${name}`,
  open: true,
  async merge() {
    const root = path.dirname(createRequire(import.meta.url).resolve('si-run/package.json'));
    return new Reply(await readFile(path.join(root, 'dist/console', name)), type);
  },
}));
