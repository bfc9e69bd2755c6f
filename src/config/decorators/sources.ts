// What a name in a module stands for, found by following declarations and imports. Nothing here runs a module.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Identifier, Node, Statement, StringLiteral } from '@babel/types';
import type { Inputs } from '../inputs.js';
import { type Position, SourceFile } from '../source.js';
import { statementsOf } from './syntax.js';

/** A piece of syntax, with the module in which its names are looked up. */
export interface Located<T extends Node = Node> {
  readonly module: Module;
  readonly node: T;
}

/** Syntax, an export of si-run, or all the exports of a module or of si-run. */
export type Meaning = Located | { readonly api: string } | { readonly all: Module | 'si-run' };

interface Import {
  readonly from: string;
  readonly name: string;
}

export const positionOf = ({ module, node }: Located): Position => module.file.at(node.start ?? 0);

const nameOf = (node: Identifier | StringLiteral): string => (node.type === 'Identifier' ? node.name : node.value);

export class Module {
  readonly #locals = new Map<string, Node | Import>();
  readonly #exports = new Map<string, Node | Import>();
  readonly #stars: string[] = [];
  #declared: Node[] | undefined;

  constructor(
    readonly file: SourceFile,
    private readonly sources: Sources,
  ) {}

  /** A look at the text, which spares most modules the parser. It may say yes wrongly. */
  get mayHaveDecorators(): boolean {
    return /^(?![ \t]*(\*(?!\/)|\/\/)).*(?<![\w'"`])@[\w$(]/m.test(this.file.text.replace(/\/\*\*.*?\*\//g, ''));
  }

  /**
   * What its top level declares, in order.
   * @throws Problem if it cannot be parsed.
   */
  get declared(): readonly Node[] {
    if (this.#declared !== undefined) return this.#declared;
    this.#declared = [];
    for (const statement of statementsOf(this.file)) this.#read(statement);
    return this.#declared;
  }

  /** Whether it declares or imports this name. */
  binds(name: string): boolean {
    return this.declared && this.#locals.has(name);
  }

  /** The name under which it exports something that it declares. */
  exportOf(node: Node): string | undefined {
    const names = [...this.#exports.keys()].filter((name) => (this.exported(name) as Located)?.node === node);
    return names.find((name) => name !== 'default') ?? names[0];
  }

  exported(name: string, seen = new Set<unknown>()): Meaning | undefined {
    const own = this.declared && this.#exports.get(name);
    if (own !== undefined) return this.#follow(own, seen);
    for (const from of seen.has(this.#stars) ? [] : this.#stars) {
      const found = this.#follow({ from, name }, new Set(seen).add(this.#stars));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Looks through names and type assertions. Undefined if the source does not tell. */
  meaningOf(node: Node, seen = new Set<unknown>()): Meaning | undefined {
    switch (node.type) {
      case 'Identifier':
        return this.#follow(this.#locals.get(node.name), seen);
      case 'TSAsExpression':
      case 'TSSatisfiesExpression':
      case 'TSNonNullExpression':
      case 'TSTypeAssertion':
        return this.meaningOf(node.expression, seen);
      case 'MemberExpression': {
        const owner = this.meaningOf(node.object, seen);
        if (owner === undefined || !('all' in owner) || node.computed) return { module: this, node };
        const { name } = node.property as Identifier;
        return owner.all === 'si-run' ? { api: name } : owner.all.exported(name, seen);
      }
      default:
        return { module: this, node };
    }
  }

  #follow(binding: Node | Import | undefined, seen: Set<unknown>): Meaning | undefined {
    if (binding === undefined || seen.has(binding)) return undefined;
    const further = new Set(seen).add(binding);
    if ('type' in binding) return this.meaningOf(binding, further);
    const { from, name } = binding;
    if (from === 'si-run') return name === '*' ? { all: from } : { api: name };
    const module = this.sources.imported(from, this);
    return name === '*' ? module && { all: module } : module?.exported(name, further);
  }

  #read(statement: Statement): void {
    if (statement.type === 'ImportDeclaration') {
      for (const each of statement.specifiers) {
        const whole = each.type === 'ImportDefaultSpecifier' ? 'default' : '*';
        const name = each.type === 'ImportSpecifier' ? nameOf(each.imported) : whole;
        this.#locals.set(each.local.name, { from: statement.source.value, name });
      }
    } else if (statement.type === 'ExportAllDeclaration') {
      this.#stars.push(statement.source.value);
    } else if (statement.type === 'ExportDefaultDeclaration') {
      this.#declare(statement.declaration);
      this.#exports.set('default', statement.declaration);
    } else if (statement.type === 'ExportNamedDeclaration') {
      for (const [name, node] of this.#declare(statement.declaration)) this.#exports.set(name, node);
      for (const each of statement.specifiers) {
        const local = each.type === 'ExportSpecifier' ? each.local : undefined;
        const source = statement.source && { from: statement.source.value, name: local ? nameOf(local) : '*' };
        this.#exports.set(nameOf(each.exported), source ?? (local as Identifier));
      }
    } else {
      this.#declare(statement);
    }
  }

  /** A `let` may change, so it is known only by name. */
  #declare(node: Node | null | undefined): [string, Node][] {
    const found: [string, Node][] = [];
    if (node?.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) {
        if (id.type === 'Identifier') found.push([id.name, (node.kind === 'const' && init) || node]);
      }
    } else if (['ClassDeclaration', 'TSEnumDeclaration', 'FunctionDeclaration'].includes(node?.type ?? '')) {
      found.push([(node as { id?: Identifier }).id?.name ?? 'default', node as Node]);
    }
    for (const [name, each] of found) {
      this.#locals.set(name, each);
      this.#declared?.push(each);
    }
    return found;
  }
}

/** The modules of one load, each read once. */
export class Sources {
  readonly #modules = new Map<string, Module | undefined>();

  constructor(private readonly inputs: Inputs) {}

  /** Undefined if it cannot be read, which is for the compiler to report. */
  module(file: string): Module | undefined {
    if (!this.#modules.has(file)) {
      this.inputs.file(file);
      let text;
      try {
        text = readFileSync(file, 'utf8').replace(/^\ufeff/, '');
      } catch {
        text = undefined;
      }
      this.#modules.set(file, text === undefined ? text : new Module(new SourceFile(file, text), this));
    }
    return this.#modules.get(file);
  }

  /** Only relative imports are followed. */
  imported(specifier: string, importer: Module): Module | undefined {
    if (!/^\.\.?(\/|$)/.test(specifier)) return undefined;
    const stem = path.resolve(path.dirname(importer.file.path), specifier);
    const guesses = /\.[mc]?[jt]s$/.test(stem)
      ? [stem, stem.replace(/js$/, 'ts')]
      : [stem, path.join(stem, 'index')].flatMap((each) => [`${each}.ts`, `${each}.js`]);
    const found = guesses.find((file) => this.inputs.place(file) === 'file');
    return found === undefined ? undefined : this.module(found);
  }
}
