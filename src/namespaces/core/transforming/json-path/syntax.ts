// The JSONPath dialect of Jayway's library, which Spring's #jsonPath uses.
import { javaRegex } from '../../../../expression/index.js';
import { RuntimeException } from '../../../../messaging/exceptions.js';
import { parseJson } from '../../../../messaging/json.js';

export class JsonPathException extends RuntimeException {
  static override readonly javaName: string = 'com.jayway.jsonpath.JsonPathException';
}

export class InvalidJsonException extends JsonPathException {
  static override readonly javaName: string = 'com.jayway.jsonpath.InvalidJsonException';
}

export class InvalidPathException extends JsonPathException {
  static override readonly javaName: string = 'com.jayway.jsonpath.InvalidPathException';
}

export class PathNotFoundException extends InvalidPathException {
  static override readonly javaName: string = 'com.jayway.jsonpath.PathNotFoundException';
}

export type Selector =
  | { readonly kind: 'names'; readonly names: readonly string[] }
  | { readonly kind: 'indexes'; readonly indexes: readonly number[] }
  | { readonly kind: 'slice'; readonly from: number | undefined; readonly to: number | undefined }
  | { readonly kind: 'wildcard' }
  | { readonly kind: 'filter'; readonly test: Test };

/** `deep` is a step after `..`. */
export type Step = Selector & { readonly deep: boolean };

export interface Path {
  readonly start: '$' | '@';
  readonly steps: readonly Step[];
  readonly call?: { readonly name: string; readonly args: readonly Operand[] };
}

export type Operand = { readonly path: Path } | { readonly value: unknown };

export type Test =
  | { readonly kind: 'or' | 'and'; readonly parts: readonly Test[] }
  | { readonly kind: 'not'; readonly test: Test }
  | { readonly kind: 'exists'; readonly path: Path }
  | { readonly kind: 'given'; readonly index: number }
  | { readonly kind: 'compare'; readonly operator: string; readonly left: Operand; readonly right: Operand };

const DEEPEST = 50;
const QUOTED = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy;
const OPERATOR = /===?|!==?|<=?|>=?|=~|(?:n?in|subsetof|anyof|noneof|size|empty|contains|all)\b/iy;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** @throws InvalidPathException */
export function parsePath(written: string): Path {
  const trimmed = written.trim();
  const text = /^[$@]/.test(trimmed) ? trimmed : `$${trimmed.startsWith('[') ? '' : '.'}${trimmed}`;
  let [at, depth, placeholders] = [0, 0, 0];

  const fail = (wanted: string): never => {
    throw new InvalidPathException(`expected ${wanted} at position ${at} of the path ${text}`);
  };
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const token = (pattern: RegExp): string | undefined => (take(/\s*/y), take(pattern));
  const separated = <T>(separator: RegExp, item: () => T): T[] => {
    if (++depth > DEEPEST) fail('less nesting');
    const items = [item()];
    while (token(separator) !== undefined) items.push(item());
    depth--;
    return items;
  };
  const closed = <T>(inside: T, end: RegExp, shown: string): T =>
    token(end) === undefined ? fail(`"${shown}"`) : inside;

  function quoted(): string {
    return (token(QUOTED) ?? fail('a quoted name'))
      .slice(1, -1)
      .replace(/\\(u[\da-f]{4}|.)/gis, (_, code: string) =>
        code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
      );
  }

  function path(name: RegExp): Path {
    const start = token(/[$@]/y) as Path['start'];
    const steps: Step[] = [];
    for (;;) {
      const dots = take(/\.{1,2}/y);
      const deep = dots === '..';
      if (take(/\[/y) !== undefined) steps.push({ ...closed(bracket(), /\]/y, ']'), deep });
      else if (dots === undefined) return { start, steps };
      else if (take(/\*/y) !== undefined) steps.push({ kind: 'wildcard', deep });
      else {
        const word = take(name) ?? fail('a name');
        if (take(/\(/y) === undefined) steps.push({ kind: 'names', names: [word], deep });
        else {
          const args = token(/\)/y) === undefined ? closed(separated(/,/y, operand), /\)/y, ')') : [];
          return { start, steps, call: { name: word, args } };
        }
      }
    }
  }

  function bracket(): Selector {
    if (token(/\*/y) !== undefined) return { kind: 'wildcard' };
    if (take(/\?\s*\(/y) !== undefined) return { kind: 'filter', test: closed(disjunction(), /\)/y, ')') };
    if (take(/(?=\?)/y) !== undefined) {
      const parts = separated(/,/y, (): Test => closed({ kind: 'given', index: placeholders++ }, /\?/y, '?'));
      return { kind: 'filter', test: { kind: 'and', parts } };
    }
    if (take(/(?=['"])/y) !== undefined) return { kind: 'names', names: separated(/,/y, quoted) };
    const slice = take(/(-?\d+\s*)?:(\s*-?\d+)?/y);
    if (slice === undefined) {
      return { kind: 'indexes', indexes: separated(/,/y, () => Number(token(/-?\d+/y) ?? fail('an index'))) };
    }
    const [from, to] = slice.split(':').map((bound) => (bound === '' ? undefined : Number(bound)));
    return { kind: 'slice', from, to };
  }

  function disjunction(): Test {
    return { kind: 'or', parts: separated(/\|\|/y, (): Test => ({ kind: 'and', parts: separated(/&&/y, condition) })) };
  }

  function condition(): Test {
    const negated = token(/!/y) !== undefined;
    const test = token(/\(/y) === undefined ? comparison() : closed(disjunction(), /\)/y, ')');
    return negated ? { kind: 'not', test } : test;
  }

  function comparison(): Test {
    const left = operand();
    const operator = token(OPERATOR)?.toLowerCase();
    if (operator !== undefined) return { kind: 'compare', operator, left, right: operand() };
    return 'path' in left ? { kind: 'exists', path: left.path } : fail('an operator');
  }

  function operand(): Operand {
    return token(/(?=[$@])/y) === undefined ? { value: literal() } : { path: path(/[^\s.[\](),<>=!~&|]+/y) };
  }

  function literal(): unknown {
    if (token(/(?=['"])/y) !== undefined) return quoted();
    if (take(/\[/y) !== undefined)
      return token(/\]/y) === undefined ? closed(separated(/,/y, literal), /\]/y, ']') : [];
    const pattern = take(/\/(?:[^/\\]|\\.)*\/[imsux]*/y);
    if (pattern === undefined) {
      return parseJson(take(/true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y) ?? fail('a value'));
    }
    const end = pattern.lastIndexOf('/');
    try {
      const flags = pattern.slice(end + 1);
      return javaRegex(`${flags && `(?${flags})`}${pattern.slice(1, end)}`);
    } catch {
      return fail('a valid regular expression');
    }
  }

  const whole = path(/[^\s.[(]+/y);
  return at === text.length ? whole : fail('"." or "["');
}
