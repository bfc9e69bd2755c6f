import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');

const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'si-run-test-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
process.env.SI_RUN_CACHE = path.join(scratch, 'cache');

/** Writes files, given by relative path, into a folder: by default a new one, which goes when the tests end. */
export function folderWith(files = {}, folder = mkdtempSync(path.join(scratch, 'case-'))) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** The text of every file under a folder, by relative path. */
export function filesIn(folder, encoding = 'utf8') {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(path.join(folder, name), encoding)]));
}

const SPRING = 'http://www.springframework.org/schema';

/** Wraps elements in <beans>, declaring each prefix that they use. The body starts on line 2. */
export function beans(body, attributes = '') {
  const prefixes = new Set(Array.from(body.matchAll(/<([\w-]+):|\s([pc]):[\w-]+=/g), (match) => match[1] ?? match[2]));
  const uri = (prefix) =>
    `${SPRING}/${prefix.replace(/^int(-|$)/, (_, dash) => (dash ? 'integration/' : 'integration'))}`;
  const declarations = [...prefixes].map((prefix) => ` xmlns:${prefix}="${uri(prefix)}"`).join('');
  return `<beans xmlns="${SPRING}/beans"${declarations} ${attributes}>\n${body.replace(/^\n/, '')}\n</beans>\n`;
}
