// Rewrites a Java regular expression as a JavaScript one for the `u` flag. Java's flags are applied here, part by part,
// since JavaScript cannot switch them inside a pattern and means other things by `i`, `.`, `$` and `\s`.
import { PatternSyntaxException } from './exceptions.js';
import { escapeClass, namedClass } from './regex-classes.js';

export interface Translation {
  readonly source: string;
  /** JavaScript's number for each of Java's groups. They differ once a group stands in for an atomic part. */
  readonly groups: readonly number[];
}

const CONTROLS: Record<string, number> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const BREAKS = '\\n\\r\\x85\\u2028\\u2029';
const WORD = '[\\p{L}\\p{Nd}_]';
const MAX_DEPTH = 200;

const escaped = (code: number): string =>
  /\w/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;

export function translate(pattern: string, flags: string): Translation {
  // \Q…\E is spelt out first, so that nothing else needs to know of it.
  const unquoted = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (all, quoted?: string) =>
    quoted === undefined ? all : [...quoted].map((each) => `\\x{${each.codePointAt(0)?.toString(16)}}`).join(''),
  );
  return new Translator(unquoted, flags).run();
}

class Translator {
  #at = 0;
  #depth = 0;
  #groups = 0;
  #atomics = 0;

  constructor(
    private readonly pattern: string,
    private flags: string,
  ) {}

  run(): Translation {
    const marked = this.#alternatives();
    if (this.#at < this.pattern.length) this.#fail('Unmatched closing )');
    // Groups are written as (#id; and references as #id!, and get their numbers only now.
    const order = [...marked.matchAll(/#(\w+);/g)].map((match) => match[1]);
    const number = (id: string): number => order.indexOf(id) + 1;
    return {
      source: marked.replace(/#(\w+)([;!])/g, (_, id: string, mark) =>
        mark === ';' ? '' : number(id) === 0 ? '(?!)' : `(?:\\${number(id)})`,
      ),
      groups: Array.from({ length: this.#groups + 1 }, (_, group) => number(String(group))),
    };
  }

  #fail(problem: string): never {
    throw new PatternSyntaxException(`${problem} near index ${this.#at} of the pattern`);
  }

  #take(rule: RegExp): RegExpExecArray | undefined {
    rule.lastIndex = this.#at;
    const match = rule.exec(this.pattern) ?? undefined;
    if (match !== undefined) this.#at = rule.lastIndex;
    return match;
  }

  #on(flag: string): boolean {
    return this.flags.includes(flag);
  }

  /** The next character that counts, or '' at the end. */
  #peek(): string {
    if (this.#on('x')) this.#take(/(?:\s|#.*)*/y);
    return this.pattern.charAt(this.#at);
  }

  #alternatives(): string {
    let source = '';
    while (this.#peek() !== '' && this.#peek() !== ')') source += this.#take(/\|/y) ? '|' : this.#quantified();
    return source;
  }

  #quantified(): string {
    let source = this.#atom();
    for (this.#peek(); source !== ''; this.#peek()) {
      const [, quantifier, mode] = this.#take(/([*+?]|\{\d+(?:,\d*)?\})([?+]?)/y) ?? [];
      if (quantifier === undefined) break;
      source = mode === '+' ? this.#atomic(`(?:${source})${quantifier}`) : `(?:${source})${quantifier}${mode}`;
      if (this.#peek() !== '{') break;
    }
    return source;
  }

  #atomic(source: string): string {
    const id = `a${this.#atomics++}`;
    return `(?=(#${id};${source}))#${id}!`;
  }

  #atom(): string {
    const breaks = this.#on('d') ? '\\n' : BREAKS;
    if (this.#take(/\(/y)) return this.#nested(() => this.#group());
    if (this.#take(/\[/y)) return this.#set();
    if (this.#take(/\./y)) return this.#on('s') ? '[^]' : `[^${breaks}]`;
    if (this.#take(/\^/y)) return this.#on('m') ? `(?<![^${breaks}])(?!(?<=\\r)\\n|$)` : '^';
    if (this.#take(/\$/y)) return this.#on('m') ? `(?![^${breaks}])(?!(?<=\\r)\\n)` : this.#endOfText(breaks);
    if (this.#take(/[*+?{]/y)) this.#fail('There is nothing to repeat');
    const anchor = this.#take(/\\([AzZbBR])/y)?.[1];
    if (anchor === 'A' || anchor === 'z') return anchor === 'A' ? '^' : '$';
    if (anchor === 'Z') return this.#endOfText(breaks);
    if (anchor === 'R') return '(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])';
    if (anchor === 'b') return `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
    if (anchor === 'B') return `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`;
    const [, digits, name] = this.#take(/\\(?:([1-9]\d?)|k<([a-zA-Z][a-zA-Z\d]*)>)/y) ?? [];
    if (name !== undefined) return `\\k<${name}>`;
    if (digits !== undefined) {
      if (digits.length === 1 || Number(digits) <= this.#groups) return `#${digits}!`;
      this.#at--;
      return `#${digits[0]}!`;
    }
    const named = this.#namedSet();
    if (named !== undefined) return `[${named.negated ? '^' : ''}${named.inside}]`;
    const code = this.#character();
    return this.#on('i') ? `[${this.#range(code, code)}]` : escaped(code);
  }

  #endOfText(breaks: string): string {
    return `(?=(?:\\r\\n|[${breaks}])?$)(?!(?<=\\r)\\n)`;
  }

  #nested(read: () => string): string {
    if (++this.#depth > MAX_DEPTH) this.#fail('It is nested too deeply');
    const source = read();
    this.#depth--;
    return source;
  }

  #group(): string {
    const outer = this.flags;
    const [, on = '', off = '', end] = this.#take(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y) ?? [];
    this.flags = [...(this.flags + on)].filter((flag) => !off.includes(flag)).join('');
    if (end === ')') return '';
    const kind = end === ':' ? '?:' : (this.#take(/\?(?:<?[=!]|>)/y)?.[0] ?? this.#capture());
    const inside = this.#alternatives();
    if (!this.#take(/\)/y)) this.#fail('Unclosed group');
    this.flags = outer;
    return kind === '?>' ? this.#atomic(inside) : `(${kind}${inside})`;
  }

  #capture(): string {
    return `#${++this.#groups};${this.#take(/\?<[a-zA-Z][a-zA-Z\d]*>/y)?.[0] ?? ''}`;
  }

  #namedSet(): { inside: string; negated: boolean } | undefined {
    const [, letter, sign, braced, single] = this.#take(/\\(?:([dwshvDWSHV])|([pP])(?:\{([^}]*)\}|(\w)))/y) ?? [];
    const key = letter ?? sign;
    if (key === undefined) return undefined;
    const name = braced ?? single ?? '';
    const inside =
      letter === undefined
        ? namedClass(this.#on('i') && /^(Lower|Upper)$/.test(name) ? 'Alpha' : name)
        : escapeClass(letter.toLowerCase(), this.#on('U'));
    return { inside: inside ?? this.#fail('Unknown character property'), negated: key !== key.toLowerCase() };
  }

  /** After `[`. JavaScript's classes do not nest, so unions become alternatives and intersections lookaheads. */
  #set(): string {
    const negated = this.#take(/\^/y) !== undefined;
    const conditions: string[] = [];
    let [plain, others] = ['', [] as string[]];
    const union = (): string =>
      others.length === 0 ? `[${plain}]` : `(?:(?=${[`[${plain}]`, ...others].join('|')})[^])`;
    for (let first = true; first || this.#peek() !== ']'; first = false) {
      if (this.#peek() === '') this.#fail('Unclosed character class');
      const named = this.#namedSet();
      if (named?.negated) others.push(`[^${named.inside}]`);
      else if (named !== undefined) plain += named.inside;
      else if (this.#take(/\[/y)) others.push(this.#nested(() => this.#set()));
      else if (this.#take(/&&/y)) {
        conditions.push(`(?=${union()})`);
        [plain, others] = ['', []];
      } else {
        const from = this.#character();
        const to = this.#take(/-(?=[^\][])/y) ? this.#character() : from;
        plain += to < from ? this.#fail('Illegal character range') : this.#range(from, to);
      }
    }
    this.#at++;
    if (conditions.length === 0 && others.length === 0) return `[${negated ? '^' : ''}${plain}]`;
    const members = conditions.join('') + union();
    return negated ? `(?:(?!${members})[^])` : `(?:${members})`;
  }

  #range(from: number, to: number): string {
    let inside = from === to ? escaped(from) : `${escaped(from)}-${escaped(to)}`;
    const lastCased = !this.#on('i') ? -1 : this.#on('u') || this.#on('U') ? 0x24ff : 0x7f;
    for (let code = from; code <= Math.min(to, lastCased); code++) {
      const letter = String.fromCodePoint(code);
      for (const other of [letter.toLowerCase(), letter.toUpperCase()]) {
        if (other !== letter && other.length === 1) inside += escaped(other.charCodeAt(0));
      }
    }
    return inside;
  }

  #character(): number {
    const pairs = this.#take(/\\u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
    if (pairs)
      return String.fromCharCode(...pairs.slice(1).map((half) => Number.parseInt(half, 16))).codePointAt(0) as number;
    const [, ...hex] =
      this.#take(/\\(?:x([\da-fA-F]{2})|x\{(10[\da-fA-F]{4}|[\da-fA-F]{1,5})\}|u([\da-fA-F]{4}))/y) ?? [];
    if (hex.length > 0) return Number.parseInt(hex.join(''), 16);
    const [, octal, control, letter] = this.#take(/\\(?:0([0-3][0-7]{2}|[0-7]{1,2})|c(.)|([tnfrae]))/y) ?? [];
    if (octal !== undefined) return Number.parseInt(octal, 8);
    if (control !== undefined) return control.charCodeAt(0) ^ 64;
    if (letter !== undefined) return CONTROLS[letter] as number;
    const [, bare, quoted] = this.#take(/([^\\])|\\([^a-zA-Z\d])/uy) ?? this.#fail('Illegal or unsupported escape');
    return (bare ?? quoted)?.codePointAt(0) as number;
  }
}
