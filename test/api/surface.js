// The public API as text: each export of each entry point, with its declaration and those of the types that it is made of.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { root } from '../support/files.js';

/** Their members follow the declarations of the elements, which the reference records. */
const GENERATED = 'src/flow/elements.ts';
/** Plug-ins are given the container's own types, of which docs/plug-ins.md says what is promised. */
const NOT_FOLLOWED = ['si-run/plugin'];

const printer = ts.createPrinter({ removeComments: true });

export function surface() {
  const { exports } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(exports)
    .filter(([, { types }]) => types !== undefined)
    .map(([name, { types }]) => [`si-run${name.slice(1)}`, types.replace('dist/types', 'src').replace('.d.ts', '.ts')]);
  const { config } = ts.readConfigFile(path.join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const files = entries.map(([, file]) => path.join(root, file));
  const program = ts.createProgram(files, { ...options, declaration: true, noCheck: true });
  const checker = program.getTypeChecker();
  const emitted = new Map();

  /** The statements of a file's .d.ts that declare a name. */
  function declarationsOf(source, name) {
    if (!emitted.has(source)) {
      const keep = (file, text) => emitted.set(source, ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
      program.emit(source, keep, undefined, true);
    }
    const declares = (each) => (each.declarationList?.declarations ?? [each]).some((one) => one.name?.text === name);
    return emitted.get(source).statements.filter(declares);
  }

  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const shown = new Set();

  function* describe(symbol, follows) {
    const source = symbol.declarations?.[0].getSourceFile();
    if (shown.has(symbol) || source === undefined || source.isDeclarationFile) return;
    shown.add(symbol);
    if (source.fileName.endsWith(GENERATED)) return yield `// ${symbol.name} is generated.`;
    const statements = declarationsOf(source, symbol.name);
    for (const each of statements) {
      const text = printer.printNode(ts.EmitHint.Unspecified, each, each.getSourceFile());
      yield text.replace(/^(export )?(declare )?/, '').replace(/^\s+(#private|private \w[\w ]*);\n/gm, '');
    }
    for (const name of follows ? statements.flatMap(namesIn) : []) {
      const [first, member] = name.split('.');
      const outer = checker.resolveName(first, source, ts.SymbolFlags.All, true);
      const found = outer && member ? checker.tryGetMemberInModuleExports(member, resolved(outer)) : outer;
      if (found !== undefined) yield* describe(resolved(found), follows);
    }
  }

  const sections = entries.map(([name], index) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index])));
    symbols.sort((a, b) => a.name.localeCompare(b.name, 'en'));
    const declarations = symbols.flatMap((each) => [...describe(resolved(each), !NOT_FOLLOWED.includes(name))]);
    return [`=== ${name} ===`, '', ...symbols.map((each) => `export ${each.name}`), '', ...declarations, ''].join('\n');
  });
  return sections.join('\n');
}

function namesIn(node) {
  const name = node.typeName ?? node.exprName ?? (ts.isExpressionWithTypeArguments(node) && node.expression);
  const found = name ? [name.getText()] : [];
  node.forEachChild((child) => void found.push(...namesIn(child)));
  return found;
}
