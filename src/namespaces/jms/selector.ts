// JMS message selectors: checked at load, and evaluated by the embedded broker. Undefined is SQL's unknown.
import type { JmsMessage } from './jms-message.js';

type Term = (message: JmsMessage) => unknown;

export type Selector = (message: JmsMessage) => boolean;

export class SelectorSyntaxError extends Error {}

const TOKEN =
  /\s*('(?:[^']|'')*'|"(?:[^"]|"")*"|0x[\da-f]+l?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?[lfd]?|[\p{L}_$][\p{L}\d_$]*|<>|<=|>=|\S)/giuy;
const RESERVED = /^(NOT|AND|OR|BETWEEN|LIKE|IN|IS|ESCAPE)$/i;

const FIELDS = new Map<string, Term>([
  ['JMSMessageID', (message) => message.messageId],
  ['JMSCorrelationID', (message) => message.correlationId],
  ['JMSType', (message) => message.type],
  ['JMSPriority', (message) => message.priority],
  ['JMSTimestamp', (message) => message.timestamp],
  ['JMSExpiration', (message) => message.expiration],
  ['JMSDeliveryMode', (message) => (message.persistent ? 'PERSISTENT' : 'NON_PERSISTENT')],
]);

const isNumber = (value: unknown): value is number => typeof value === 'number' || typeof value === 'bigint';
const truth = (value: unknown): boolean | undefined => (typeof value === 'boolean' ? value : undefined);
const opposite = (value: unknown): boolean | undefined => (typeof value === 'boolean' ? !value : undefined);

function compared(operator: string, left: unknown, right: unknown): boolean | undefined {
  if (left === undefined || right === undefined) return undefined;
  if (!isNumber(left) || !isNumber(right)) {
    return typeof left === typeof right && (left === right ? operator === '=' : operator === '<>');
  }
  return operator.includes(left < right ? '<' : left > right ? '>' : '=');
}

function calculated(operator: string, left: unknown, right: unknown): number | undefined {
  if (!isNumber(left) || !isNumber(right)) return undefined;
  const [a, b] = [Number(left), Number(right)];
  return { '+': a + b, '-': a - b, '*': a * b, '/': a / b, '%': a % b }[operator];
}

/** `decisive` is false for AND, and true for OR. */
function joined(decisive: boolean, left: unknown, right: unknown): boolean | undefined {
  if (left === decisive || right === decisive) return decisive;
  return truth(left) === undefined || truth(right) === undefined ? undefined : !decisive;
}

const [ANY_RUN, ANY_ONE] = [Symbol('%'), Symbol('_')];

/** With no regular expression, which a long value could make backtrack without end. */
function like(pattern: string, escape: string | undefined): (text: string) => boolean {
  const parts: (string | symbol)[] = [];
  const letters = [...pattern];
  for (let letter; (letter = letters.shift()) !== undefined;) {
    if (letter === escape) parts.push(letters.shift() ?? letter);
    else parts.push(letter === '%' ? ANY_RUN : letter === '_' ? ANY_ONE : letter);
  }
  return (text) => {
    const given = [...text];
    let [part, at, run, runEnd] = [0, 0, -1, 0];
    while (at < given.length) {
      if (parts[part] === ANY_RUN) [run, runEnd] = [part++, at];
      else if (parts[part] === ANY_ONE || parts[part] === given[at]) [part, at] = [part + 1, at + 1];
      else if (run < 0) return false;
      else [part, at] = [run + 1, ++runEnd];
    }
    return parts.slice(part).every((each) => each === ANY_RUN);
  };
}

class Parser {
  readonly #tokens: string[];

  constructor(source: string) {
    this.#tokens = Array.from(source.matchAll(TOKEN), (match) => match[1] as string);
  }

  whole(): Term {
    const term = this.#or();
    if (this.#tokens.length > 0) throw this.#unexpected('an operator');
    return term;
  }

  #or(): Term {
    const and = (): Term =>
      this.#chain(
        ['AND'],
        () => this.#not(),
        (_, a, b) => joined(false, a, b),
      );
    return this.#chain(['OR'], and, (_, a, b) => joined(true, a, b));
  }

  #not(): Term {
    if (!this.#take('NOT')) return this.#comparison();
    const term = this.#not();
    return (message) => opposite(term(message));
  }

  #comparison(): Term {
    const left = this.#sum();
    const operator = this.#take('=', '<>', '<', '<=', '>', '>=');
    if (operator !== undefined) {
      const right = this.#sum();
      return (message) => compared(operator, left(message), right(message));
    }
    if (this.#take('IS')) {
      const wanted = !this.#take('NOT');
      this.#expect('NULL');
      return (message) => (left(message) === undefined) === wanted;
    }
    if (!this.#take('NOT')) return this.#test(left) ?? left;
    const test = this.#test(left);
    if (test === undefined) throw this.#unexpected('BETWEEN, IN or LIKE');
    return (message) => opposite(test(message));
  }

  #test(left: Term): Term | undefined {
    const onText =
      (test: (text: string) => boolean): Term =>
      (message) => {
        const value = left(message);
        return value === undefined ? undefined : typeof value === 'string' && test(value);
      };
    if (this.#take('LIKE')) return onText(like(this.#text(), this.#take('ESCAPE') && this.#text()));
    if (this.#take('IN')) {
      this.#expect('(');
      const choices = [this.#text()];
      while (this.#take(',')) choices.push(this.#text());
      this.#expect(')');
      return onText((text) => choices.includes(text));
    }
    if (!this.#take('BETWEEN')) return undefined;
    const low = this.#sum();
    this.#expect('AND');
    const high = this.#sum();
    return (message) =>
      joined(false, compared('>=', left(message), low(message)), compared('<=', left(message), high(message)));
  }

  #sum(): Term {
    return this.#chain(['+', '-'], () => this.#chain(['*', '/', '%'], () => this.#operand(), calculated), calculated);
  }

  #operand(): Term {
    const sign = this.#take('+', '-');
    if (sign !== undefined) {
      const term = this.#operand();
      return (message) => calculated(sign, 0, term(message));
    }
    if (this.#take('(')) {
      const term = this.#or();
      this.#expect(')');
      return term;
    }
    const constant =
      (value: unknown): Term =>
      () =>
        value;
    const word = this.#take('TRUE', 'FALSE', 'NULL');
    if (word !== undefined) return constant(word === 'NULL' ? undefined : word === 'TRUE');
    const token = this.#tokens[0] ?? '';
    if (token.startsWith("'")) return constant(this.#text());
    if (!/^([\p{L}\d_$]|\.\d|".)/u.test(token) || RESERVED.test(token)) throw this.#unexpected('a name or a value');
    this.#tokens.shift();
    if (/^(0x[\da-f]+|\d+)l?$/i.test(token)) return constant(BigInt(token.replace(/l$/i, '')));
    if (/^[\d.]/.test(token)) return constant(Number.parseFloat(token));
    const name = token.startsWith('"') ? token.slice(1, -1).replaceAll('""', '"') : token;
    return FIELDS.get(name) ?? ((message) => message.properties.get(name));
  }

  #chain(operators: string[], next: () => Term, apply: (operator: string, a: unknown, b: unknown) => unknown): Term {
    let term = next();
    for (;;) {
      const operator = this.#take(...operators);
      if (operator === undefined) return term;
      const [left, right] = [term, next()];
      term = (message) => apply(operator, left(message), right(message));
    }
  }

  #text(): string {
    if (!/^'./s.test(this.#tokens[0] ?? '')) throw this.#unexpected('text between single quotes');
    return (this.#tokens.shift() as string).slice(1, -1).replaceAll("''", "'");
  }

  #take(...choices: string[]): string | undefined {
    return choices.includes(this.#tokens[0]?.toUpperCase() ?? '') ? this.#tokens.shift()?.toUpperCase() : undefined;
  }

  #expect(token: string): void {
    if (!this.#take(token)) throw this.#unexpected(token);
  }

  #unexpected(wanted: string): Error {
    const [found] = this.#tokens;
    return new SelectorSyntaxError(`expected ${wanted}, but found ${found === undefined ? 'the end' : `"${found}"`}`);
  }
}

/** @throws SelectorSyntaxError */
export function parseSelector(source: string): Selector {
  const term = new Parser(source).whole();
  return (message) => term(message) === true;
}

/** Whether it uses what only a real broker has, and so only that broker can check. */
export function isExtended(source: string): boolean {
  return /^\s*\w+:|\b(XPATH|XQUERY)\s*'|\b(?!(?:IN|AND|OR|NOT|BETWEEN)\b)[a-z_]\w*\s*\(/i.test(source);
}

/** A value from a message, as a literal that cannot change what the selector means. */
export const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
