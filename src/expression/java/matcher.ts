import { IllegalStateException } from '../../messaging/exceptions.js';
import type { LibraryClass } from './library.js';
import { matchesWhole, Pattern } from './regex.js';

class Matcher {
  #match: RegExpExecArray | null = null;
  #from = 0;

  constructor(
    readonly pattern: Pattern,
    readonly text: string,
  ) {}

  get match(): RegExpExecArray {
    if (this.#match === null) throw new IllegalStateException('No match found');
    return this.#match;
  }

  find(from = this.#from): boolean {
    return this.found(this.pattern.find(this.text, from));
  }

  found(match: RegExpExecArray | null): boolean {
    this.#match = match;
    if (match !== null) this.#from = Pattern.next(match);
    return match !== null;
  }
}

const FLAGS = {
  UNIX_LINES: 1,
  CASE_INSENSITIVE: 2,
  COMMENTS: 4,
  MULTILINE: 8,
  LITERAL: 16,
  DOTALL: 32,
  UNICODE_CASE: 64,
  UNICODE_CHARACTER_CLASS: 256,
};
const LETTERS = [...'dixm-su-U'];
const quote = (text: string): string => `\\Q${text.replaceAll('\\E', '\\E\\\\E\\Q')}\\E`;

export const REGEX: LibraryClass[] = [
  {
    names: ['java.util.regex.Pattern'],
    classes: [Pattern],
    convert: (value) => Pattern.of(String(value)),
    fields: FLAGS,
    statics: {
      'compile(String)': Pattern.of,
      'compile(String,int)': (pattern: string, flags: number) =>
        new Pattern(
          flags & FLAGS.LITERAL ? quote(pattern) : pattern,
          LETTERS.filter((_, bit) => flags & (1 << bit)).join(''),
        ),
      'matches(String,Text)': (pattern: string, text: string) => matchesWhole(text, pattern),
      'quote(String)': quote,
    },
    methods: {
      'pattern()': String,
      'matcher(Text)': (self: Pattern, text: string) => new Matcher(self, text),
      'split(Text)': (self: Pattern, text: string) => self.split(text, 0),
      'split(Text,int)': (self: Pattern, text: string, limit: number) => self.split(text, limit),
    },
  },
  {
    names: ['java.util.regex.Matcher'],
    classes: [Matcher],
    statics: { 'quoteReplacement(String)': (text: string) => text.replace(/[\\$]/g, '\\$&') },
    methods: {
      'matches()': (self: Matcher) => self.found(self.pattern.whole.exec(self.text)),
      'lookingAt()': (self: Matcher) => self.find(0) && (self.match.index === 0 || self.found(null)),
      'find()': (self: Matcher) => self.find(),
      'find(int)': (self: Matcher, from: number) => self.find(from),
      'group()': (self: Matcher) => self.match[0],
      'group(int)': (self: Matcher, group: number) => self.pattern.group(self.match, group),
      'group(String)': (self: Matcher, name: string) => self.pattern.group(self.match, name),
      'groupCount()': (self: Matcher) => self.pattern.groups.length - 1,
      'start()': (self: Matcher) => self.match.index,
      'end()': (self: Matcher) => self.match.index + self.match[0].length,
      'replaceAll(String)': (self: Matcher, by: string) => self.pattern.replace(self.text, by, Infinity),
      'replaceFirst(String)': (self: Matcher, by: string) => self.pattern.replace(self.text, by, 1),
    },
  },
];
