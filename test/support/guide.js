// Compiles and runs the code blocks of a page of the manual.
//
// Each "##" section is a project. A block is one of its files, named by a comment on its first line (`// shop/Till.ts`,
// `<!-- context.xml -->`, `# app.properties`), or is `console`: commands after "$ ", each followed by what it prints.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { siRun } from './cli.js';
import { beans, folderWith, root } from './files.js';

function sectionsOf(page) {
  const sections = [{ title: 'The opening', files: {}, commands: [] }];
  const text = readFileSync(path.join(root, 'docs', page), 'utf8');
  for (const [, title, language, body] of text.matchAll(/^## ([^\n]+)|^```(\w*)\n(.*?)^```/gms)) {
    const { files, commands } = sections.at(-1);
    if (title !== undefined) {
      sections.push({ title, files: {}, commands: [] });
    } else if (language === 'console') {
      for (const [, line, output] of body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) commands.push({ line, output });
    } else {
      const name = /^(?:\/\/|<!--|#) (\S+\.\w+)\b/.exec(body)?.[1];
      assert.ok(name, `A block of ${page} does not name its file:\n${body}`);
      // JSON has no comments, so there the name is not part of the file.
      if (name.endsWith('.json')) files[name] = body.slice(body.indexOf('\n') + 1);
      else files[name] = language === 'xml' && !body.includes('xmlns') ? beans(body) : body;
    }
  }
  return sections.filter(({ files, commands }) => Object.keys(files).length + commands.length > 0);
}

/** Parsing si-run and its packages is most of a check, so all the checks of a run share that. */
const parsed = new Map();

/** What a strict compiler says of these files. They see the sources of si-run, which are not checked again. */
export function typeErrorsIn(files, options = {}) {
  const { exports } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(exports).filter(([, { types }]) => types !== undefined);
  const source = (types) => path.join(root, types.replace('dist/types', 'src').replace('.d.ts', '.ts'));
  const settings = {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    types: ['node'],
    typeRoots: [path.join(root, 'node_modules/@types')],
    paths: Object.fromEntries(entries.map(([name, { types }]) => [`si-run${name.slice(1)}`, [source(types)]])),
    ...options,
  };
  const host = ts.createCompilerHost(settings);
  const read = host.getSourceFile;
  host.getSourceFile = (file, ...rest) => {
    if (!file.startsWith(root) && !file.includes('node_modules')) return read(file, ...rest);
    if (!parsed.has(file)) parsed.set(file, read(file, ...rest));
    return parsed.get(file);
  };
  const program = ts.createProgram(files, settings, host);
  return files
    .map((file) => program.getSourceFile(file))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => {
      const line = file.getLineAndCharacterOfPosition(start).line + 1;
      return `${path.basename(file.fileName)}:${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
}

/**
 * Declares the tests of a page.
 * @param programs For commands other than si-run: by name, a function of the arguments and `{ cwd }` that gives `{ stdout, stderr }`.
 */
export function testGuide(page, programs = {}) {
  const sections = sectionsOf(page).map((section) => ({ ...section, folder: folderWith(section.files) }));

  it('has code that a strict compiler accepts', () => {
    const files = sections.flatMap(({ files, folder }) => Object.keys(files).map((name) => path.join(folder, name)));
    const modules = files.filter((file) => /\.m?ts$/.test(file));
    assert.notEqual(modules.length, 0);
    assert.deepEqual(typeErrorsIn(modules), []);
  }).timeout(300_000);

  for (const { title, commands, folder } of sections) {
    it(`prints what "${title}" shows`, async () => {
      assert.notEqual(commands.length, 0, 'No command runs the code of this section');
      for (const { line, output } of commands) {
        const [program, ...args] = Array.from(line.matchAll(/'([^']*)'|\S+/g), ([word, quoted]) => quoted ?? word);
        const { stdout, stderr } = await { 'si-run': siRun, ...programs }[program](args, { cwd: folder });
        assert.equal(stdout, output, `${line}\n${stdout}${stderr}`);
      }
    });
  }
}
