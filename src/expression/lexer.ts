import { ExpressionSyntaxError } from './errors.js';
import { double, Float, whole } from './java/boxes.js';

export interface Token {
  readonly kind: 'number' | 'string' | 'name' | 'symbol' | 'end';
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const RULES = [
  ['number', /0[xX][\da-fA-F]+[lL]?|\d+(?:\.\d+)?(?:[eE][+-]?\d+)?[lLfFdD]?/y],
  ['string', /'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"/y],
  ['symbol', /\?\[|\^\[|\$\[|!\[|\?\.|\?:|[=!<>]=|&&|\|\||\+\+|--|[-+*/%^()[\]{}.,:?!=<>#@&]/y],
  ['name', /[\p{L}_$][\p{L}\d_$]*/uy],
] as const;

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  while (start < text.length) {
    if (' \t\r\n'.includes(text.charAt(start))) {
      start++;
      continue;
    }
    const token = readToken(text, start);
    tokens.push(token);
    start = token.end;
  }
  return [...tokens, { kind: 'end', text: '', start, end: start }];
}

function readToken(text: string, start: number): Token {
  for (const [kind, rule] of RULES) {
    rule.lastIndex = start;
    const match = rule.exec(text);
    if (match !== null) return { kind, text: match[0], start, end: rule.lastIndex };
  }
  const character = text.charAt(start);
  const problem = `'"`.includes(character) ? 'this string has no closing quote' : `"${character}" has no meaning here`;
  throw new ExpressionSyntaxError(problem, start);
}

export function unquote(text: string): string {
  const quote = text.charAt(0);
  return text.slice(1, -1).replaceAll(quote + quote, quote);
}

export function numberLiteral(text: string, offset: number): unknown {
  const long = /l$/i.test(text);
  if (!/^0x/i.test(text) && /[.efd]/i.test(text)) {
    if (long) throw new ExpressionSyntaxError(`${text} has a fraction, so it cannot be a long`, offset);
    const value = Number.parseFloat(text);
    return /f$/i.test(text) ? new Float(value) : double(value);
  }
  const value = BigInt(long ? text.slice(0, -1) : text);
  if (value < 2n ** (long ? 63n : 31n)) return whole(value);
  throw new ExpressionSyntaxError(`${text} is too large for ${long ? 'a long' : 'an int; add L'}`, offset);
}
