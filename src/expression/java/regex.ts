import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { IndexOutOfBoundsException, PatternSyntaxException } from './exceptions.js';
import { translate } from './regex-syntax.js';

const MAX_CACHED = 256;
const cache = new Map<string, Pattern>();

export class Pattern {
  readonly source: string;
  readonly groups: readonly number[];
  /** Shared, so whoever uses it sets `lastIndex` first. */
  readonly finder: RegExp;
  #whole: RegExp | undefined;
  /** The text that it stands for, if it is as simple as `,` or `\|`. */
  readonly #literal: string | undefined;

  /** @param flags Java's, as the letters of `(?i)`. */
  constructor(
    readonly pattern: string,
    flags = '',
  ) {
    ({ source: this.source, groups: this.groups } = translate(pattern, flags));
    this.#literal = flags === '' ? /^\\([^\w])$|^([\w ,;:=/@-]+)$/.exec(pattern)?.slice(1).join('') : undefined;
    try {
      this.finder = new RegExp(this.source, 'gu');
    } catch (error) {
      throw new PatternSyntaxException((error as Error).message.replace(/.*: /s, ''));
    }
  }

  static of(pattern: string): Pattern {
    let found = cache.get(pattern);
    if (found === undefined) {
      if (cache.size >= MAX_CACHED) cache.clear();
      cache.set(pattern, (found = new Pattern(pattern)));
    }
    return found;
  }

  get whole(): RegExp {
    return (this.#whole ??= new RegExp(`^(?:${this.source})$`, 'u'));
  }

  find(text: string, from: number): RegExpExecArray | null {
    this.finder.lastIndex = from;
    return this.finder.exec(text);
  }

  /** Where to look after a match: an empty one must not be found again. */
  static next({ index, 0: found, input }: RegExpExecArray): number {
    return index + (found.length || ((input.codePointAt(index) ?? 0) > 0xffff ? 2 : 1));
  }

  group(match: RegExpExecArray, group: number | string): string | null {
    if (typeof group === 'string') {
      if (match.groups === undefined || !(group in match.groups))
        throw new IllegalArgumentException(`No group with name <${group}>`);
      return match.groups[group] ?? null;
    }
    const index = this.groups[group];
    if (index === undefined) throw new IndexOutOfBoundsException(`No group ${group}`);
    return match[index] ?? null;
  }

  replace(text: string, replacement: string, limit: number): string {
    const literal = !/[\\$]/.test(replacement);
    let [result, from] = ['', 0];
    for (
      let match = this.find(text, 0), count = 0;
      match !== null;
      match = ++count < limit ? this.find(text, Pattern.next(match)) : null
    ) {
      result += text.slice(from, match.index) + (literal ? replacement : this.#expand(replacement, match));
      from = match.index + match[0].length;
    }
    return result + text.slice(from);
  }

  #expand(replacement: string, match: RegExpExecArray): string {
    return replacement.replace(
      /\\(.)|\$\{([a-zA-Z][a-zA-Z\d]*)\}|\$(\d+)|[\\$]/gs,
      (_, quoted?: string, name?: string, digits?: string) => {
        if (quoted !== undefined) return quoted;
        if (name !== undefined) return this.group(match, name) ?? '';
        if (digits === undefined)
          throw new IllegalArgumentException('Illegal group reference or escape in the replacement');
        // $12 is group 1 and then a 2, unless there are twelve groups.
        let length = 1;
        while (length < digits.length && Number(digits.slice(0, length + 1)) < this.groups.length) length++;
        return (this.group(match, Number(digits.slice(0, length))) ?? '') + digits.slice(length);
      },
    );
  }

  /** With a limit of 0, empty pieces at the end are dropped. */
  split(text: string, limit: number): string[] {
    const pieces = this.#literal !== undefined && limit <= 0 ? text.split(this.#literal) : this.#pieces(text, limit);
    while (limit === 0 && text !== '' && pieces.at(-1) === '') pieces.pop();
    return pieces;
  }

  #pieces(text: string, limit: number): string[] {
    const pieces: string[] = [];
    let from = 0;
    for (
      let match = this.find(text, 0);
      match !== null && pieces.length !== limit - 1;
      match = this.find(text, Pattern.next(match))
    ) {
      const end = match.index + match[0].length;
      if (end > 0) pieces.push(text.slice(from, match.index));
      from = end;
    }
    if (from === 0) return [text];
    pieces.push(text.slice(from));
    return pieces;
  }

  toString(): string {
    return this.pattern;
  }
}

export const matchesWhole = (text: string, pattern: string): boolean => Pattern.of(pattern).whole.test(text);

/**
 * A regular expression in Java's syntax. It must match the whole text, as Java's `matches` asks, unless `whole` is false.
 * It has no `g` flag, so `test` keeps no state.
 * @throws PatternSyntaxException, which is an IllegalArgumentException
 */
export function javaRegex(pattern: string, { whole = true } = {}): RegExp {
  return whole ? Pattern.of(pattern).whole : new RegExp(Pattern.of(pattern).source, 'u');
}
