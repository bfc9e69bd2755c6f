import type { BinaryOperator, Node, NodeBody, ParsedExpression } from './ast.js';
import { ExpressionSyntaxError } from './errors.js';
import { numberLiteral, type Token, tokenize, unquote } from './lexer.js';

const MAX_LENGTH = 10_000;
const MAX_DEPTH = 200;

const WORDS = new Map(
  Object.entries({
    ...{ eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=', div: '/', mod: '%' },
    ...{ not: '!', and: '&&', or: '||', instanceof: 'instanceof', matches: 'matches', between: 'between' },
  }),
);
const RELATIONS = ['==', '!=', '<', '<=', '>', '>=', 'instanceof', 'matches', 'between'];
const SELECTIONS = { '?[': 'all', '^[': 'first', '$[': 'last' } as const;
const KEYWORDS = new Map<string, unknown>(Object.entries({ true: true, false: false, null: null }));

/** @throws ExpressionSyntaxError */
export function parseExpression(text: string): ParsedExpression {
  if (text.length > MAX_LENGTH) throw new ExpressionSyntaxError(`it is longer than ${MAX_LENGTH} characters`, 0);
  return new Parser(text).parse();
}

class Parser {
  readonly #tokens: Token[];
  #index = 0;
  #depth = 0;
  /** Above 0 where a bare name is not, or may not be, a property of the root. */
  #nested = 0;
  readonly #types: string[] = [];
  readonly #beans: string[] = [];
  readonly #functions: string[] = [];
  readonly #rootProperties: string[] = [];

  constructor(private readonly text: string) {
    this.#tokens = tokenize(text);
  }

  parse(): ParsedExpression {
    const root = this.#expression();
    if (this.#peek().kind !== 'end') throw this.#unexpected('an operator or the end');
    const [types, beans, functions, rootProperties] = [this.#types, this.#beans, this.#functions, this.#rootProperties];
    return { text: this.text, root, types, beans, functions, rootProperties };
  }

  #peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#index + ahead, this.#tokens.length - 1)] as Token;
  }

  /** Takes the next token if it is one of these symbols, or a word that stands for one. */
  #accept(...symbols: string[]): string | undefined {
    const { kind, text } = this.#peek();
    const symbol = kind === 'name' ? WORDS.get(text.toLowerCase()) : kind === 'symbol' ? text : undefined;
    if (symbol === undefined || !symbols.includes(symbol)) return undefined;
    this.#index++;
    return symbol;
  }

  #expect(symbol: string): void {
    if (this.#accept(symbol) === undefined) throw this.#unexpected(`"${symbol}"`);
  }

  #unexpected(wanted: string): ExpressionSyntaxError {
    const { kind, text, start } = this.#peek();
    return new ExpressionSyntaxError(
      `expected ${wanted}, but ${kind === 'end' ? 'it ends' : `found "${text}"`}`,
      start,
    );
  }

  #node(start: number, body: NodeBody): Node {
    return Object.assign(body, { start, end: this.#peek(-1).end });
  }

  #deeper(parse: () => Node): Node {
    if (this.#depth++ > MAX_DEPTH) throw new ExpressionSyntaxError('it is nested too deeply', this.#peek().start);
    const node = parse();
    this.#depth--;
    return node;
  }

  #expression(): Node {
    return this.#deeper(() => {
      const left = this.#or();
      if (this.#accept('=')) return this.#node(left.start, { kind: 'assign', place: left, value: this.#or() });
      if (this.#accept('?:')) return this.#node(left.start, { kind: 'elvis', left, right: this.#expression() });
      if (!this.#accept('?')) return left;
      const yes = this.#expression();
      this.#expect(':');
      return this.#node(left.start, { kind: 'ternary', test: left, yes, no: this.#expression() });
    });
  }

  #or(): Node {
    let left = this.#and();
    while (this.#accept('||')) left = this.#node(left.start, { kind: 'or', left, right: this.#and() });
    return left;
  }

  #and(): Node {
    let left = this.#relation();
    while (this.#accept('&&')) left = this.#node(left.start, { kind: 'and', left, right: this.#relation() });
    return left;
  }

  #binary(operators: string[], repeats: boolean, operand: () => Node): Node {
    const { start } = this.#peek();
    let left = operand();
    do {
      const operator = this.#accept(...operators) as BinaryOperator | undefined;
      if (operator === undefined) break;
      left = this.#node(start, { kind: 'binary', operator, left, right: operand() });
    } while (repeats);
    return left;
  }

  #relation(): Node {
    const product = (): Node => this.#binary(['*', '/', '%'], true, () => this.#power());
    return this.#binary(RELATIONS, false, () => this.#binary(['+', '-'], true, product));
  }

  #power(): Node {
    const { start } = this.#peek();
    const left = this.#unary();
    const operator = this.#accept('^', '++', '--');
    if (operator === undefined) return left;
    if (operator === '^') return this.#node(start, { kind: 'binary', operator, left, right: this.#unary() });
    return this.#node(start, { kind: 'increment', place: left, by: operator === '++' ? 1 : -1, prefix: false });
  }

  #unary(): Node {
    const { start } = this.#peek();
    const operator = this.#accept('+', '-', '!', '++', '--');
    if (operator === undefined) return this.#primary();
    const operand = this.#deeper(() => this.#unary());
    if (operator.length === 1)
      return this.#node(start, { kind: 'unary', operator: operator as '+' | '-' | '!', operand });
    return this.#node(start, { kind: 'increment', place: operand, by: operator === '++' ? 1 : -1, prefix: true });
  }

  #primary(): Node {
    const { start } = this.#peek();
    let node = this.#start();
    for (;;) {
      const dot = this.#accept('.', '?.');
      if (dot === undefined && this.#peek().text !== '[') return node;
      node = this.#step(start, node, dot === '?.');
    }
  }

  #step(start: number, target: Node | undefined, safe: boolean): Node {
    if (this.#peek().text === '#') return this.#node(start, { kind: 'within', target, safe, inner: this.#start() });
    const bracket = this.#accept('[', '![', '?[', '^[', '$[');
    if (bracket !== undefined) {
      this.#nested++;
      const inner = this.#expression();
      this.#nested--;
      this.#expect(']');
      if (bracket === '[') return this.#node(start, { kind: 'index', target, safe, index: inner });
      if (bracket === '![') return this.#node(start, { kind: 'project', target, safe, each: inner });
      const which = SELECTIONS[bracket as keyof typeof SELECTIONS];
      return this.#node(start, { kind: 'select', target, safe, which, test: inner });
    }
    const name = this.#name();
    if (this.#accept('(')) return this.#node(start, { kind: 'method', target, safe, name, args: this.#items(')') });
    if (target === undefined && this.#nested === 0) this.#rootProperties.push(name);
    return this.#node(start, { kind: 'property', target, safe, name });
  }

  #start(): Node {
    const { kind, text, start } = this.#peek();
    const literal = (value: unknown): Node => {
      this.#index++;
      return this.#node(start, { kind: 'literal', value, int: /^(\d+|0x[\da-f]+)$/i.test(text) });
    };
    if (kind === 'number') return literal(numberLiteral(text, start));
    if (kind === 'string') return literal(unquote(text));
    if (kind === 'name') {
      if (KEYWORDS.has(text.toLowerCase())) return literal(KEYWORDS.get(text.toLowerCase()));
      if (text === 'T' && this.#peek(1).text === '(') return this.#type();
      if (text.toLowerCase() === 'new' && this.#peek(1).text !== ']') return this.#construction();
    }
    if (this.#accept('(')) {
      const inner = this.#expression();
      this.#expect(')');
      return inner;
    }
    if (this.#accept('{')) return this.#collection(start);
    if (this.#accept('#')) {
      const name = this.#name();
      if (!this.#accept('(')) return this.#node(start, { kind: 'variable', name });
      this.#functions.push(name);
      return this.#node(start, { kind: 'function', name, args: this.#items(')') });
    }
    if (this.#accept('@', '&')) {
      const name = this.#peek().kind === 'string' ? unquote((this.#tokens[this.#index++] as Token).text) : this.#name();
      this.#beans.push(name);
      return this.#node(start, { kind: 'bean', name });
    }
    if (kind === 'name' || text.endsWith('[')) return this.#step(start, undefined, false);
    throw this.#unexpected('a value');
  }

  #name(): string {
    const { kind, text } = this.#peek();
    if (kind !== 'name') throw this.#unexpected('a name');
    this.#index++;
    return text;
  }

  #typeName(): string {
    let name = this.#name();
    while (this.#accept('.')) name += `.${this.#name()}`;
    return name;
  }

  #type(): Node {
    const { start } = this.#peek();
    this.#index += 2;
    const name = this.#typeName();
    let dimensions = 0;
    for (; this.#accept('['); dimensions++) this.#expect(']');
    this.#expect(')');
    this.#types.push(name);
    return this.#node(start, { kind: 'type', name, dimensions });
  }

  #construction(): Node {
    const { start } = this.#peek();
    this.#index++;
    const type = this.#typeName();
    this.#types.push(type);
    if (this.#accept('(')) return this.#node(start, { kind: 'new', type, args: this.#items(')') });
    this.#expect('[');
    const sizes: (Node | undefined)[] = [];
    do {
      sizes.push(this.#peek().text === ']' ? undefined : this.#expression());
      this.#expect(']');
    } while (this.#accept('['));
    const items = this.#accept('{') ? this.#items('}') : undefined;
    return this.#node(start, { kind: 'array', type, sizes, items });
  }

  #items(close: string): Node[] {
    const items: Node[] = [];
    if (this.#accept(close)) return items;
    do items.push(this.#expression());
    while (this.#accept(',') && !(close === ')' && this.#peek().text === ')'));
    this.#expect(close);
    return items;
  }

  #collection(start: number): Node {
    if (this.#accept(':')) {
      this.#expect('}');
      return this.#node(start, { kind: 'map', entries: [] });
    }
    if (this.#accept('}')) return this.#node(start, { kind: 'list', items: [] });
    const key = (): Node => {
      if (this.#peek().kind !== 'name' || this.#peek(1).text !== ':') return this.#expression();
      if (KEYWORDS.has(this.#peek().text.toLowerCase())) return this.#start();
      return this.#node(this.#peek().start, { kind: 'literal', value: this.#name() });
    };
    const first = key();
    if (!this.#accept(':')) {
      const more = this.#accept(',');
      if (!more) this.#expect('}');
      else if (this.#peek().text === '}') throw this.#unexpected('a value');
      return this.#node(start, { kind: 'list', items: more ? [first, ...this.#items('}')] : [first] });
    }
    const entries: [Node, Node][] = [[first, this.#expression()]];
    while (this.#accept(',')) {
      const next = key();
      this.#expect(':');
      entries.push([next, this.#expression()]);
    }
    this.#expect('}');
    return this.#node(start, { kind: 'map', entries });
  }
}
