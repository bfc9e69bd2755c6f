// Spring's path patterns: ?, *, **, {name}, {name:regex} and {*name}.
import type { Attribute } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { listOf, scalar } from '../../../config/kinds.js';
import { percentDecode } from '../form.js';

export type PathVariables = Record<string, string>;

/** Tests one segment, and notes what it captures. */
type SegmentTest = (segment: string, variables: PathVariables) => boolean;

/** With three open-ended parts in one segment, the time that a mismatch takes grows with the cube of its length. */
const LONGEST_AMBIGUOUS = 255;
const VARIABLE_NAME = /^(?!__proto__$)[\p{L}_$][\p{L}\d_$-]*$/u;

/** Decoded, and without their `;name=value` parts. A trailing slash gives an empty last one. */
export function segmentsOf(path: string): string[] {
  const segments = path.slice(1).split('/');
  return /[%;]/.test(path) ? segments.map((segment) => percentDecode(segment.replace(/;.*/s, ''))) : segments;
}

export class PathPattern {
  readonly text: string;
  /** Whether it matches only its own text. */
  readonly isLiteral: boolean;
  /** The segment that each variable is captured from. */
  readonly places = new Map<string, number>();
  readonly #tests: SegmentTest[];
  /** `**` or `{*name}`, which take any number of segments at one end. */
  readonly #rest: { readonly leading: boolean; readonly name: string | undefined } | undefined;
  readonly #rank: readonly number[];
  #ambiguous = false;

  /** @throws Problem */
  constructor(written: string) {
    this.text = written.startsWith('/') ? written : `/${written}`;
    const segments = this.#split();
    const isRest = (pieces: string[]): boolean => /^(\*\*|\{\*.*\})$/.test(pieces.join(''));
    const at = segments.findLastIndex(isRest);
    if (segments.filter(isRest).length > 1 || (at > 0 && at < segments.length - 1)) {
      this.#fail('** and {*name} may stand only once, at the start or the end');
    }
    const pieces = segments.filter((each) => !isRest(each)).flat();
    this.#tests = segments.flatMap((each, index) => (index === at ? [] : this.#compile(each, index)));
    if (at >= 0) {
      const name = /^\{\*(.*)\}$/.exec(segments[at]?.[0] ?? '')?.[1];
      if (name !== undefined) this.#declare(name, at);
      this.#rest = { leading: at < segments.length - 1, name };
    }
    this.isLiteral = !/[*?{]/.test(this.text);
    const wildcards = pieces.filter((piece) => piece === '*').length;
    const length = segments.length + segments.flat().length;
    this.#rank =
      at >= 0 ? [1, -length, wildcards * 100 + this.places.size] : [0, wildcards * 100 + this.places.size, -length];
  }

  /** Negative if this one is the more specific. */
  compare(other: PathPattern): number {
    return this.#rank.reduce((order, value, index) => order || value - (other.#rank[index] as number), 0);
  }

  match(segments: readonly string[]): PathVariables | undefined {
    const tests = this.#tests;
    const rest = this.#rest;
    const spare = segments.length - tests.length;
    if (rest === undefined ? spare !== 0 : spare < 0) return undefined;
    const from = rest?.leading ? spare : 0;
    const variables: PathVariables = {};
    for (let index = 0; index < tests.length; index++) {
      if (!(tests[index] as SegmentTest)(segments[from + index] as string, variables)) return undefined;
    }
    if (rest?.name !== undefined) {
      const taken = rest.leading ? segments.slice(0, spare) : segments.slice(tests.length);
      variables[rest.name] = taken.map((segment) => `/${segment}`).join('');
    }
    return variables;
  }

  /** Whether `match` may give nothing only because a segment is too long to try. */
  cannotJudge(segments: readonly string[]): boolean {
    return this.#ambiguous && segments.some(({ length }) => length > LONGEST_AMBIGUOUS);
  }

  /** Each segment as its characters, with a whole `{…}` as one piece. */
  #split(): string[][] {
    const segments: string[][] = [];
    let depth = 0;
    for (const piece of this.text.match(/\\.|./gsu) ?? []) {
      const current = segments.at(-1) as string[];
      if (depth > 0) current.push(`${current.pop()}${piece}`);
      else if (piece === '/') segments.push([]);
      else current.push(piece);
      depth += Number(piece === '{') - Number(piece === '}');
      if (depth < 0) break;
    }
    if (depth !== 0) this.#fail('its braces do not pair up');
    return segments;
  }

  #compile(pieces: readonly string[], index: number): SegmentTest {
    const written = pieces.join('');
    if (!/[*?{]/.test(written)) return (segment) => segment === written;
    const names: string[] = [];
    const source = pieces.map((piece) => {
      if (piece === '*' || piece === '?') return piece === '*' ? '.*' : '.';
      const [, name, pattern = '.*'] = /^\{([^:]*)(?::(.+))?\}$/s.exec(piece) ?? [];
      if (name === undefined) return piece.replace(/[\\^$.|+()[\]]/g, '\\$&');
      this.#declare(name, index);
      return `(?<v${names.push(name) - 1}>${pattern})`;
    });
    const [only] = names;
    if (written === `{${only}}`) return (segment, variables) => (variables[only as string] = segment) !== '';
    const regex = this.#regex(`^${source.join('')}$`);
    const longest = pieces.filter((piece) => /^[*{]/.test(piece)).length > 2 ? LONGEST_AMBIGUOUS : Infinity;
    this.#ambiguous ||= longest !== Infinity;
    return (segment, variables) => {
      const found = (segment === '' && only !== undefined) || segment.length > longest ? null : regex.exec(segment);
      for (const [at, name] of names.entries()) variables[name] = found?.groups?.[`v${at}`] ?? '';
      return found !== null;
    };
  }

  #regex(source: string): RegExp {
    try {
      return new RegExp(source, source.includes('\\p{') ? 'su' : 's');
    } catch {
      return this.#fail('a regular expression in it is malformed');
    }
  }

  #declare(name: string, index: number): void {
    if (!VARIABLE_NAME.test(name)) this.#fail(`"${name}" cannot name a variable`);
    if (this.places.has(name)) this.#fail(`it has the variable "${name}" twice`);
    this.places.set(name, index);
  }

  #fail(reason: string): never {
    const fix = 'Write it like /orders/{id}, /files/{name:[a-z]+}.txt or /static/**.';
    throw new Problem('SI2003', `"${this.text}" is not a path pattern: ${reason}`, fix);
  }
}

export function pathPatterns(summary: string): Attribute<PathPattern[] | undefined> {
  // A comma inside braces belongs to a regular expression.
  return listOf(
    scalar('path pattern', summary, (text) => new PathPattern(text)),
    /,(?![^{}]*\})/,
  );
}
