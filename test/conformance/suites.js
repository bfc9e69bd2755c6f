// A suite is AREA/NAME.KIND.json, a map of cases by name, with NAME.xml as its context if its kind needs one.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

export const folder = import.meta.dirname;

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

export function suites() {
  return readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith('referee') && /^[^.]+\.[a-z]+\.json$/.test(name))
    .sort()
    .map((name) => {
      const [stem, kind] = name.split('.');
      const file = path.join(folder, name);
      const recording = file.replace(/json$/, 'recorded.json');
      return {
        name: stem,
        kind,
        file,
        context: path.join(folder, `${stem}.xml`),
        cases: readJson(file),
        recording,
        recorded: existsSync(recording) ? readJson(recording) : undefined,
      };
    });
}

/** Ties results to the cases and context that they came from, so that a stale or edited recording fails. */
export function seal({ cases, context }, results) {
  const inputs = Object.entries(cases).map(([name, given]) => [name, { ...given, departure: undefined }]);
  const textOf = (file) => (existsSync(file) ? readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : '');
  const xml = textOf(context) + textOf(context.replace(/xml$/, 'sql'));
  return createHash('sha256')
    .update(JSON.stringify([inputs, xml, results]))
    .digest('hex')
    .slice(0, 16);
}
