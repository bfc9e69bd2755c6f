// Stubs as TypeScript.
import path from 'node:path';
import { place } from './properties.js';
import {
  memberName,
  type Members,
  type Method,
  type Parameter,
  quoted,
  type Slot,
  type Stub,
  type Type,
} from './stub.js';

const FROM_SI_RUN = ['File', 'Message', 'MessageHeaders'];
const INFERRED = new Set(['string', 'number', 'boolean']);

const doc = (text: string): string => `/** ${text.replaceAll('*/', '* /').replace(/\s+/g, ' ')} */`;
const indent = (line: string): string => (line === '' ? '' : `  ${line}`);
const spaced = (blocks: readonly string[][]): string[] =>
  blocks.filter((block) => block.length > 0).flatMap((block, index) => (index === 0 ? block : ['', ...block]));

/** One file, which holds these stubs. */
export class ModuleText {
  readonly #own = new Set<string>();
  readonly #imported = new Map<Stub, string>();

  constructor(private readonly stubs: readonly Stub[]) {}

  toString(): string {
    const declarations = this.stubs.map((stub) => this.#declaration(stub));
    const from = path.posix.dirname(this.stubs[0]?.file ?? '');
    const imports = [...this.#imported].map(([{ name, file, isDefaultExport }, alias]) => {
      const relative = path.posix.relative(from, file).replace(/\.ts$/, '.js');
      const names = isDefaultExport ? alias : `{ ${name === alias ? name : `${name} as ${alias}`} }`;
      return `import type ${names} from ${quoted(relative.startsWith('.') ? relative : `./${relative}`)};`;
    });
    const names = [...this.#own].sort();
    const onlyTypes = names.every((name) => name.startsWith('type '));
    const own = onlyTypes ? `type { ${names.join(', ').replaceAll('type ', '')} }` : `{ ${names.join(', ')} }`;
    const header = [...(names.length === 0 ? [] : [`import ${own} from 'si-run';`]), ...imports];
    return `${spaced([header, ...declarations]).join('\n')}\n`;
  }

  #declares(name: string): boolean {
    return this.stubs.some((each) => each.name === name);
  }

  /** Imports what it names of si-run's. A user's class may have one of those names. */
  #withImports(text: string): string {
    return text.replace(new RegExp(`\\b(${FROM_SI_RUN.join('|')})\\b(?!:)`, 'g'), (name) =>
      this.#fromSiRun(name, 'type '),
    );
  }

  #fromSiRun(name: string, modifier = ''): string {
    this.#own.add(`${modifier}${name}${this.#declares(name) ? ` as SiRun${name}` : ''}`);
    return this.#declares(name) ? `SiRun${name}` : name;
  }

  #type(type: Type): string {
    if (typeof type === 'string') return this.#withImports(type);
    if (this.stubs.includes(type)) return type.name;
    if (!this.#imported.has(type)) {
      const isTaken = this.#declares(type.name) || [...FROM_SI_RUN, ...this.#imported.values()].includes(type.name);
      this.#imported.set(type, isTaken ? `${type.name}${this.#imported.size + 2}` : type.name);
    }
    return this.#imported.get(type) as string;
  }

  #declaration(stub: Stub): string[] {
    const { name, kind, statics } = stub;
    const heading = `Stands for ${stub.origin} (${place(stub.position)}).`;
    const block = (comment: string, opening: string, lines: string[]): string[] => [
      doc(comment),
      `export ${stub.isDefaultExport && kind !== 'enum' ? 'default ' : ''}${opening} {`,
      ...lines.map(indent),
      '}',
    ];
    if (kind === 'enum') {
      const constants = [...statics.fields.keys()].map((each) => `${memberName(each)} = ${quoted(each)},`);
      return block(heading, `enum ${name}`, ['// TODO: add the constants that the XML does not name.', ...constants]);
    }
    if (kind === 'interface') {
      const methods = [...stub.instance.methods].flatMap(([each, { parameters, comment }]) => [
        doc(comment),
        `${memberName(each)}(${this.#withImports(parameters)}): Promise<unknown>;`,
      ]);
      const hints = [
        '// A gateway has any method that is called on it; list here those that your code calls.',
        '// If the Java interface has @Gateway annotations, make this a class with the @Gateway of si-run.',
      ];
      return block(heading, `interface ${name}`, [...hints, ...methods]);
    }
    const isError = /(Exception|Error)$/.test(name) && stub.instance.methods.size === 0;
    const members = spaced([
      this.#fields(statics, 'static '),
      this.#fields(stub.instance, ''),
      isError ? [] : this.#construction(stub),
      ...[...stub.factories.keys()].map((each) => this.#factory(stub, each)),
      ...[...statics.methods].map(([each, method]) => this.#method(stub, each, method, 'static ')),
      ...[...stub.instance.methods].map(([each, method]) => this.#method(stub, each, method, '')),
    ]);
    const empty = isError
      ? []
      : ['// TODO: add its members. Give each field an initial value: data is converted to that type.'];
    const opening = `class ${name}${isError ? ` extends ${this.#fromSiRun('RuntimeException')}` : ''}`;
    return block(heading, opening, members.length > 0 ? members : empty);
  }

  #fields({ fields, methods }: Members, modifier: string): string[] {
    const line = (name: string, { type, initial }: Slot): string => {
      if (initial === undefined)
        return `${name}${modifier === '' && type !== 'unknown' ? '!' : ''}: ${this.#type(type)};`;
      return INFERRED.has(type as string) ? `${name} = ${initial};` : `${name}: ${this.#type(type)} = ${initial};`;
    };
    return [...fields]
      .filter(([name]) => !methods.has(name))
      .flatMap(([name, slot]) => [
        ...(slot.comment ? [doc(slot.comment)] : []),
        modifier + line(memberName(name), slot),
      ]);
  }

  /** One list that fits every call: a parameter that some call leaves out is optional, as are those after it. */
  #parameters(calls: readonly (readonly (Parameter | undefined)[])[]): { name: string; text: string }[] {
    const names: string[] = [];
    let isOptional = false;
    return Array.from({ length: Math.max(0, ...calls.map(({ length }) => length)) }, (_, index) => {
      const given = calls.flatMap((call) => call[index] ?? []);
      const wanted = given.find(({ name }) => !/^argument\d/.test(name))?.name ?? `argument${index + 1}`;
      const name = names.includes(wanted) ? `${wanted}_${index + 1}` : wanted;
      const types = new Set(given.map(({ type }) => this.#type(type)));
      names.push(name);
      isOptional ||= given.length < calls.length;
      const type = types.size === 0 || types.has('unknown') ? 'unknown' : [...types].join(' | ');
      return { name, text: `${name}${isOptional ? '?' : ''}: ${type}` };
    });
  }

  #construction(stub: Stub): string[] {
    const { fields, methods } = stub.instance;
    const isMade = [...this.stubs].some((each) => [...each.factories.values()].some(({ product }) => product === stub));
    const parameters = this.#parameters([...stub.constructions, ...(isMade ? [[]] : [])]).map(({ name, text }) =>
      fields.has(name) || methods.has(name) ? text : `readonly ${text}`,
    );
    if (parameters.length < 2) return parameters.map((only) => `constructor(${only}) {}`);
    return ['constructor(', ...parameters.map((each) => `  ${each},`), ') {}'];
  }

  #factory(stub: Stub, name: string): string[] {
    const { parameters = [], product = stub } = stub.factories.get(name) ?? {};
    const list = this.#parameters([parameters])
      .map(({ text }) => text)
      .join(', ');
    const opening = `${product === stub ? 'static ' : ''}${memberName(name)}(${list}): ${product.name} {`;
    return [
      doc('TODO: not written yet. It makes a bean during the load.'),
      opening,
      `  return new ${product.name}();`,
      '}',
    ];
  }

  #method(stub: Stub, name: string, { parameters, returns, comment, body }: Method, modifier: string): string[] {
    return [
      doc(comment),
      `${modifier}${memberName(name)}(${this.#withImports(parameters)}): ${this.#withImports(returns)} {`,
      indent(body ?? `throw new Error(${quoted(`${stub.name}.${name} is not written yet`)});`),
      '}',
    ];
  }
}
