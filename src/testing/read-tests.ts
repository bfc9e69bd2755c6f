import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { Diagnostics, Problem } from '../config/diagnostics.js';
import type { LoadOptions } from '../config/options.js';
import { displayPath, SourceFile } from '../config/source.js';
import { suggest } from '../config/suggest.js';
import type { FlowTest, Name, Pattern, Replacement, Setup, Step } from './plan.js';
import { readReplacement, readStep, required, some } from './read-steps.js';
import { type Fields, readYaml, type Value } from './yaml.js';

/** What a file says for all its tests, and each test may add to. */
const SETTINGS = ['context', 'classpath', 'properties', 'profiles', 'now', 'replace'] as const;

/**
 * @param given What the command line says. The file's own settings win over it.
 * @throws ConfigurationError with the first mistake of each setting and step.
 */
export function readTests(file: string, given: LoadOptions): FlowTest[] {
  const diagnostics = new Diagnostics();
  const start = new SourceFile(path.resolve(file), '').at(0);
  const tests = diagnostics.guard(start, () => {
    const root = readYaml(start.file.path, diagnostics);
    if (root === undefined) return [];
    const fields = root.fields([...SETTINGS, 'tests']);
    const common = readSetup(fields, { ...given, files: [], replacements: [], types: [], functions: [] }, diagnostics);
    const items = some(required(fields, 'tests', root, 'List them under "tests:".'));
    const names = new Set<string>();
    return items.flatMap((item) => diagnostics.guard(start, () => readTest(item, common, names, diagnostics)) ?? []);
  });
  if (!diagnostics.hasErrors) {
    for (const { position } of tests?.filter(({ setup }) => setup.files.length === 0).slice(0, 1) ?? []) {
      diagnostics.error('SI6004', position, 'this test has no context', 'Put "context: FILE.xml" at the top.');
    }
  }
  diagnostics.throwIfErrors();
  return tests ?? [];
}

function readTest(item: Value, common: Setup, names: Set<string>, diagnostics: Diagnostics): FlowTest {
  const { position } = item;
  const fields = item.fields(['name', ...SETTINGS, 'steps']);
  const title = required(fields, 'name', item, 'Say what the test shows: "name: rejects an empty order".');
  const name = title.text().trim().replace(/\s+/g, ' ');
  if (names.has(name)) diagnostics.error('SI6003', title.position, 'an earlier test has this name', 'Rename one.');
  names.add(name);
  const setup = readSetup(fields, common, diagnostics);
  const steps = some(required(fields, 'steps', item, 'List them under "steps:".')).flatMap(
    (step) => diagnostics.guard(position, () => readStep(step)) ?? [],
  );
  const types = [...setup.replacements.flatMap(typesOfReplacement), ...steps.flatMap(typesOfStep)];
  const functions = steps
    .flatMap(patternsOf)
    .flatMap(
      ({ where }) => where?.parsed.functions.map((each) => ({ text: `#${each}`, position: where.position })) ?? [],
    );
  return { name, position, steps, setup: { ...setup, functions, types: types.filter((each) => each !== undefined) } };
}

function readSetup(fields: Fields<(typeof SETTINGS)[number]>, outer: Setup, diagnostics: Diagnostics): Setup {
  const read = <T>(value: Value | undefined, how: (value: Value) => T): T | undefined =>
    value && diagnostics.guard(value.position, () => how(value));
  const properties = read(fields.properties, (all) => all.entries().map(([key, each]) => [key, each.text()] as const));
  const own = (read(fields.replace, (all) => all.entries()) ?? []).flatMap(
    (entry) => read(entry[1], () => readReplacement(entry)) ?? [],
  );
  const kept = outer.replacements.filter(({ target }) => !own.some((each) => each.target.text === target.text));
  return {
    ...outer,
    files: read(fields.context, (all) => some(all).map(readPath)) ?? outer.files,
    classpath: [...(read(fields.classpath, (all) => all.list().map(readPath)) ?? []), ...(outer.classpath ?? [])],
    defines: { ...outer.defines, ...Object.fromEntries(properties ?? []) },
    profiles: read(fields.profiles, (all) => all.list().map((each) => each.text())) ?? outer.profiles,
    now: read(fields.now, readTime) ?? outer.now,
    replacements: [...kept, ...own],
  };
}

function readPath(value: Value): string {
  const { position } = value;
  const file = path.resolve(path.dirname(position.file.path), value.text());
  if (existsSync(file)) return file;
  const neighbours = existsSync(path.dirname(file)) ? readdirSync(path.dirname(file)) : [];
  const fix = suggest(path.basename(file), neighbours, 'A path is relative to the test file.');
  throw new Problem('SI1007', `cannot find ${displayPath(file)}`, fix, position);
}

function readTime(value: Value): number {
  const text = value.text();
  const day = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/.exec(text)?.[1];
  // JavaScript takes 30 February for a day in March.
  if (day !== undefined && !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day)) {
    return Date.parse(text);
  }
  throw value.wrong('a date and time with a zone', 'Write it like 2030-01-31T09:00:00Z.');
}

function typesOfReplacement({ outcomes }: Replacement): (Name | undefined)[] {
  return typeof outcomes !== 'object' ? [] : outcomes.flatMap(({ reply, error }) => [reply?.type, error?.type]);
}

export function patternsOf(step: Step): readonly Pattern[] {
  if (step.kind === 'expect') return step.messages;
  return step.kind !== 'advance' && typeof step.reply === 'object' ? [step.reply] : [];
}

function typesOfStep(step: Step): (Name | undefined)[] {
  return [
    ...patternsOf(step).flatMap(({ error, where }) => [
      error?.type,
      ...(where?.parsed.types.map((text) => ({ text, position: where.position })) ?? []),
    ]),
    ...('errors' in step ? step.errors.map(({ type }) => type) : []),
    'content' in step ? step.content.type : undefined,
  ];
}
