// Which headers cross the wire, by the patterns of `mapped-request-headers` and `mapped-reply-headers`.
import { matchesPattern } from '../messaging/patterns.js';
import { isAllowedFromWire } from '../messaging/wire.js';

/** What the three words that are not patterns stand for in one protocol. */
export interface StandardHeaders {
  /** Names that do not start with it are the `NON_STANDARD_HEADERS`. */
  readonly prefix: string;
  readonly request: readonly string[];
  readonly reply: readonly string[];
}

/** A peer chooses the names, so only so many answers are kept. */
const REMEMBERED = 1000;

/**
 * Tests a header's name, in any case. A pattern with `!` wins over the others, wherever it stands. The headers that steer
 * a message never pass, nor do `id` and `timestamp`.
 * @param tokens Steering headers that do pass, since the caller takes only this context's tokens as their values.
 */
export function headerMatcher(
  patterns: readonly string[],
  standard: StandardHeaders,
  tokens: readonly string[] = [],
): (name: string) => boolean {
  const fits = (pattern: string, name: string): boolean => {
    const isName = (each: string): boolean => each.toLowerCase() === name.toLowerCase();
    if (pattern === 'STANDARD_REQUEST_HEADERS') return standard.request.some(isName);
    if (pattern === 'STANDARD_REPLY_HEADERS') return standard.reply.some(isName);
    if (pattern === 'NON_STANDARD_HEADERS') return !name.startsWith(standard.prefix);
    return matchesPattern(pattern.replace(/^\\?!/, (mark) => mark.slice(1)).toLowerCase(), name.toLowerCase());
  };
  const decide = (name: string): boolean => {
    if (name.trim() === '' || name === 'id' || name === 'timestamp') return false;
    if (!isAllowedFromWire(name) && !tokens.includes(name)) return false;
    const fitting = patterns.filter((pattern) => fits(pattern, name));
    return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith('!'));
  };
  const answers = new Map<string, boolean>();
  return (name) => {
    let answer = answers.get(name);
    if (answer === undefined) {
      answer = decide(name);
      if (answers.size < REMEMBERED && name.length < 256) answers.set(name, answer);
    }
    return answer;
  };
}
