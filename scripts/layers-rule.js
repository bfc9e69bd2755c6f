// An ESLint rule that holds the import direction described in docs/architecture.md.
import path from 'node:path';

const source = path.resolve(import.meta.dirname, '../src');
const lower = ['messaging/', 'expression/', 'config/'];
const allowed = {
  messaging: [],
  expression: ['messaging/'],
  config: ['messaging/', 'expression/'],
  stores: lower,
  flow: lower,
  container: [...lower, 'stores/', 'flow/', 'namespaces/registry.js', 'index.js'],
  protocols: [...lower, 'stores/', 'container/build/'],
  namespaces: [...lower, 'stores/', 'protocols/', 'container/build/'],
  admin: [...lower, 'stores/', 'container/'],
  embedding: [...lower, 'flow/', 'container/', 'cli/log.js'],
  testing: [...lower, 'flow/', 'container/'],
  scaffold: [...lower, 'container/'],
  cli: [...lower, 'stores/', 'container/', 'admin/', 'testing/', 'scaffold/'],
};

const inSource = (file) => path.relative(source, file).split(path.sep).join('/');

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const from = inSource(context.filename);
    const [layer, folder] = from.split('/');
    if (!(layer in allowed)) return {};
    const own = layer === 'namespaces' && from !== 'namespaces/registry.ts' ? `${layer}/${folder}/` : `${layer}/`;
    const check = (node) => {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string' || !specifier.startsWith('.')) return;
      const to = inSource(path.resolve(path.dirname(context.filename), specifier));
      if (![own, ...allowed[layer]].some((prefix) => to.startsWith(prefix))) {
        context.report({ node: node.source, message: `${own} may not import ${to}` });
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
