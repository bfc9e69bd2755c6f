// The grammar of XPath 1.0.
import { RuntimeException } from '../../../messaging/exceptions.js';
import { LOCAL_NAME } from '../../../protocols/xml/names.js';
import { type Axis, isAxis } from './axes.js';

export class XPathException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.xml.xpath.XPathException';
}

export type NodeTest =
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'node' | 'text' | 'comment' | 'processing-instruction'; readonly name?: string | undefined };

export interface Step {
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Syntax[];
}

export type Syntax =
  | { readonly type: 'literal'; readonly value: string | number }
  | { readonly type: 'variable'; readonly name: string }
  | { readonly type: 'call'; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly type: 'binary'; readonly operator: string; readonly left: Syntax; readonly right: Syntax }
  | { readonly type: 'filter'; readonly base: Syntax; readonly predicates: readonly Syntax[] }
  | { readonly type: 'path'; readonly start: 'root' | 'context' | Syntax; readonly steps: readonly Step[] };

/** What `//` stands for. */
export const ANY_DEPTH: Step = { axis: 'descendant-or-self', test: { kind: 'node' }, predicates: [] };

const TOKEN = new RegExp(
  String.raw`[ \t\r\n]*("[^"]*"|'[^']*'|\d+(?:\.\d*)?|\.\d+|\$?${LOCAL_NAME}(?::(?:\*|${LOCAL_NAME}))?|\.\.|::|//|[!<>]=|[^ \t\r\n])`,
  'guy',
);
const NAME = new RegExp(`^(?:\\*$|${LOCAL_NAME})`, 'u');
const NODE_TYPE = /^(node|text|comment|processing-instruction)$/;
const LEVELS = [['or'], ['and'], ['=', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', 'div', 'mod']];

/** @throws XPathException */
export function parseXPath(source: string): Syntax {
  const parser = new Parser(Array.from(source.matchAll(TOKEN), (match) => match[1] as string));
  const syntax = parser.binary(0);
  parser.expect('');
  return syntax;
}

class Parser {
  #at = 0;

  constructor(private readonly tokens: readonly string[]) {}

  binary(level: number): Syntax {
    const operators = LEVELS[level];
    if (operators === undefined) return this.#unary();
    let left = this.binary(level + 1);
    while (operators.includes(this.#peek())) {
      left = { type: 'binary', operator: this.#next(), left, right: this.binary(level + 1) };
    }
    return left;
  }

  expect(token: string): void {
    if (!this.#take(token)) throw this.#unexpected(token === '' ? 'an operator' : `"${token}"`);
  }

  #unary(): Syntax {
    if (this.#take('-'))
      return { type: 'binary', operator: '*', left: { type: 'literal', value: -1 }, right: this.#unary() };
    let left = this.#path();
    while (this.#take('|')) left = { type: 'binary', operator: '|', left, right: this.#path() };
    return left;
  }

  #path(): Syntax {
    const token = this.#peek();
    if (token === '/' && !NAME.test(this.#peek(1)) && !['.', '..', '@'].includes(this.#peek(1))) {
      return (this.#next(), { type: 'path', start: 'root', steps: [] });
    }
    if (token === '/' || token === '//') return { type: 'path', start: 'root', steps: this.#steps([]) };
    const base = this.#primary();
    if (base === undefined) return { type: 'path', start: 'context', steps: this.#steps([this.#step()]) };
    const predicates = this.#predicates();
    const start: Syntax = predicates.length === 0 ? base : { type: 'filter', base, predicates };
    const steps = this.#steps([]);
    return steps.length === 0 ? start : { type: 'path', start, steps };
  }

  #primary(): Syntax | undefined {
    const token = this.#peek();
    if (/^["']./s.test(token)) return { type: 'literal', value: this.#next().slice(1, -1) };
    if (/^\.?\d/.test(token)) return { type: 'literal', value: Number(this.#next()) };
    if (/^\$./.test(token)) return { type: 'variable', name: this.#next().slice(1) };
    if (this.#take('(')) {
      const inner = this.binary(0);
      return (this.expect(')'), inner);
    }
    if (this.#peek(1) !== '(' || !NAME.test(token) || NODE_TYPE.test(token)) return undefined;
    this.#at += 2;
    const args: Syntax[] = [];
    if (this.#peek() !== ')') {
      do args.push(this.binary(0));
      while (this.#take(','));
    }
    return (this.expect(')'), { type: 'call', name: token, args });
  }

  #steps(steps: Step[]): Step[] {
    while (this.#peek() === '/' || this.#peek() === '//') {
      if (this.#next() === '//') steps.push(ANY_DEPTH);
      steps.push(this.#step());
    }
    return steps;
  }

  #step(): Step {
    if (this.#take('.')) return { axis: 'self', test: { kind: 'node' }, predicates: this.#predicates() };
    if (this.#take('..')) return { axis: 'parent', test: { kind: 'node' }, predicates: this.#predicates() };
    let axis: Axis = this.#take('@') ? 'attribute' : 'child';
    if (axis === 'child' && this.#peek(1) === '::') {
      const name = this.#peek();
      if (!isAxis(name)) throw this.#unexpected('an axis');
      axis = name;
      this.#at += 2;
    }
    return { axis, test: this.#test(), predicates: this.#predicates() };
  }

  #test(): NodeTest {
    if (!NAME.test(this.#peek())) throw this.#unexpected('a name or a value');
    const name = this.#next();
    if (!NODE_TYPE.test(name) || !this.#take('(')) return { kind: 'name', name };
    const named = name === 'processing-instruction' && /^["']./s.test(this.#peek());
    const test = { kind: name as 'node', name: named ? this.#next().slice(1, -1) : undefined };
    return (this.expect(')'), test);
  }

  #predicates(): Syntax[] {
    const predicates: Syntax[] = [];
    while (this.#take('[')) {
      predicates.push(this.binary(0));
      this.expect(']');
    }
    return predicates;
  }

  #peek(ahead = 0): string {
    return this.tokens[this.#at + ahead] ?? '';
  }

  #next(): string {
    return this.tokens[this.#at++] ?? '';
  }

  #take(token: string): boolean {
    return this.#peek() === token && (this.#at++, true);
  }

  #unexpected(wanted: string): Error {
    return new XPathException(`expected ${wanted}, but found ${this.#peek() === '' ? 'the end' : `"${this.#peek()}"`}`);
  }
}
