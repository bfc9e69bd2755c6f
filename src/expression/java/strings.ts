import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { Char } from './boxes.js';
import { charsetNamed } from './codecs.js';
import { toChar } from './conversions.js';
import { compareText } from './equality.js';
import { StringIndexOutOfBoundsException } from './exceptions.js';
import { format } from './format.js';
import { StringBuilder } from './holders.js';
import type { LibraryClass } from './library.js';
import { checkSize, MAX_TEXT } from './limits.js';
import type { Locale } from './locale.js';
import { matchesWhole, Pattern } from './regex.js';
import { convertToText, toText } from './to-text.js';

// Java's white space leaves out the spaces that do not break.
export const isWhitespace = (character: string): boolean =>
  (character >= '\x1c' && character <= ' ') || /[^\S\xa0\u2007\u202f\ufeff]/.test(character);

export function trimmed(
  text: string,
  drop: (character: string) => boolean,
  ends: 'both' | 'start' | 'end' = 'both',
): string {
  let [from, to] = [0, text.length];
  while (ends !== 'end' && from < to && drop(text.charAt(from))) from++;
  while (ends !== 'start' && to > from && drop(text.charAt(to - 1))) to--;
  return text.slice(from, to);
}

const isControlOrSpace = (character: string): boolean => character <= ' ';
export const trim = (text: string): string => trimmed(text, isControlOrSpace);

function substring(text: string, from: number, to = text.length): string {
  if (from >= 0 && from <= to && to <= text.length) return text.slice(from, to);
  throw new StringIndexOutOfBoundsException(`begin ${from}, end ${to}, length ${text.length}`);
}

const charAt = (text: string, index: number): Char => new Char(substring(text, index, index + 1));

/** Changes the case of one character, unless that would make it several. */
export const single = (character: string, changed: string): string =>
  changed.length === character.length ? changed : character;

export const folded = (text: string): string =>
  text.replace(/[^a-z]/gu, (each) => [...single(each, each.toUpperCase()).toLowerCase()][0] as string);

function repeat(text: string, count: number): string {
  if (count < 0) throw new IllegalArgumentException(`count is negative: ${count}`);
  checkSize(text.length * count, MAX_TEXT, 'characters');
  return text.repeat(count);
}

const replace = (text: string, from: string, to: string): string => text.replaceAll(from, () => to);
const indexOf = (text: string, part: string, from?: number): number => text.indexOf(part, from);
const lastIndexOf = (text: string, part: string, from = Infinity): number =>
  from < 0 ? -1 : text.lastIndexOf(part, from);
const point = (code: number): string => (code >= 0 && code <= 0x10ffff ? String.fromCodePoint(code) : '\uffff\uffff');
const decode = (bytes: Uint8Array, charset = UTF_8): string => charset.decode(bytes);
const decodePart = (bytes: Uint8Array, from: number, length: number, charset?: Charset): string => {
  if (from >= 0 && length >= 0 && from + length <= bytes.length)
    return decode(bytes.subarray(from, from + length), charset);
  throw new StringIndexOutOfBoundsException(`offset ${from}, count ${length}, length ${bytes.length}`);
};

const STRING: LibraryClass = {
  names: ['java.lang.String'],
  classes: [String],
  is: (value) => typeof value === 'string',
  convert: (value) => (value instanceof Uint8Array ? decode(value) : convertToText(value)),
  statics: {
    'new()': () => '',
    'new(Text)': String,
    'new(bytes)': decode,
    'new(String)': String,
    'new(Collection)': (characters: unknown[]) => characters.map(toChar).join(''),
    'new(bytes,String)': (bytes: Uint8Array, charset: string) => decode(bytes, charsetNamed(charset)),
    'new(bytes,Charset)': decode,
    'new(bytes,int,int)': decodePart,
    'new(bytes,int,int,Charset)': decodePart,
    'valueOf(Value)': toText,
    'format(String,Value...)': format,
    'format(Locale,String,Value...)': (locale: Locale, template: string, args: unknown[]) =>
      format(template, args, locale),
    'join(Text,String?...)': (separator: string, items: unknown[]) => items.map(toText).join(separator),
  },
  methods: {
    'length()': (self: string) => self.length,
    'isEmpty()': (self: string) => self === '',
    'isBlank()': (self: string) => trimmed(self, isWhitespace) === '',
    'toString|intern()': (self: string) => self,
    'toUpperCase()': (self: string) => self.toUpperCase(),
    'toLowerCase()': (self: string) => self.toLowerCase(),
    'toUpperCase(Locale)': (self: string, { tag }: Locale) => (tag ? self.toLocaleUpperCase(tag) : self.toUpperCase()),
    'toLowerCase(Locale)': (self: string, { tag }: Locale) => (tag ? self.toLocaleLowerCase(tag) : self.toLowerCase()),
    'trim()': trim,
    'strip()': (self: string) => trimmed(self, isWhitespace),
    'stripLeading()': (self: string) => trimmed(self, isWhitespace, 'start'),
    'stripTrailing()': (self: string) => trimmed(self, isWhitespace, 'end'),
    'charAt(int)': charAt,
    'codePointAt(int)': (self: string, index: number) => charAt(self, index) && self.codePointAt(index),
    'codePointCount(int,int)': (self: string, from: number, to: number) => [...substring(self, from, to)].length,
    'substring(int)': substring,
    'substring|subSequence(int,int)': substring,
    'contains(Text)': (self: string, part: string) => self.includes(part),
    'startsWith(String)': (self: string, part: string) => self.startsWith(part),
    'startsWith(String,int)': (self: string, part: string, at: number) =>
      at >= 0 && at <= self.length && self.startsWith(part, at),
    'endsWith(String)': (self: string, part: string) => self.endsWith(part),
    'indexOf(String)': indexOf,
    'indexOf(int)': (self: string, code: number) => self.indexOf(point(code)),
    'indexOf(String,int)': indexOf,
    'indexOf(int,int)': (self: string, code: number, from: number) => self.indexOf(point(code), from),
    'lastIndexOf(String)': lastIndexOf,
    'lastIndexOf(int)': (self: string, code: number) => self.lastIndexOf(point(code)),
    'lastIndexOf(String,int)': lastIndexOf,
    'equals(Value)': (self: string, other: unknown) => self === other,
    'equalsIgnoreCase(String?)': (self: string, other: string | null) =>
      other !== null && self.length === other.length && folded(self) === folded(other),
    'contentEquals(Text)': (self: string, other: string) => self === other,
    'compareTo(String)': compareText,
    'compareToIgnoreCase(String)': (self: string, other: string) => compareText(folded(self), folded(other)),
    'regionMatches(int,String,int,int)': (self: string, at: number, other: string, from: number, length: number) =>
      at >= 0 &&
      from >= 0 &&
      from + length <= other.length &&
      at + length <= self.length &&
      self.startsWith(other.slice(from, from + Math.max(length, 0)), at),
    'concat(String)': (self: string, other: string) => self + other,
    'repeat(int)': repeat,
    'replace(Text,Text)': replace,
    'replace(char,char)': replace,
    'replaceAll(String,String)': (self: string, pattern: string, by: string) =>
      Pattern.of(pattern).replace(self, by, Infinity),
    'replaceFirst(String,String)': (self: string, pattern: string, by: string) =>
      Pattern.of(pattern).replace(self, by, 1),
    'matches(String)': matchesWhole,
    'split(String)': (self: string, pattern: string) => Pattern.of(pattern).split(self, 0),
    'split(String,int)': (self: string, pattern: string, limit: number) => Pattern.of(pattern).split(self, limit),
    'formatted(Value...)': format,
    'toCharArray()': (self: string) => self.split(''),
    'getBytes()': (self: string) => Buffer.from(self),
    'getBytes(String)': (self: string, charset: string) => charsetNamed(charset).encode(self),
    'getBytes(Charset)': (self: string, charset: Charset) => charset.encode(self),
  },
};

const edit =
  <Args extends unknown[]>(change: (text: string, ...args: Args) => string) =>
  (self: StringBuilder, ...args: Args): StringBuilder =>
    Object.assign(self, { text: change(self.text, ...args) });
const splice = (text: string, from: number, to: number, insert = ''): string => {
  substring(text, from, Math.min(to, text.length));
  return text.slice(0, from) + insert + text.slice(to);
};

const STRING_BUILDER: LibraryClass = {
  names: ['java.lang.StringBuilder', 'java.lang.StringBuffer'],
  classes: [StringBuilder],
  statics: {
    'new()': () => new StringBuilder(),
    'new(Text)': (text: string) => new StringBuilder(text),
    'new(int)': () => new StringBuilder(),
  },
  methods: {
    'append(Value)': edit((text, value: unknown) => text + toText(value)),
    'insert(int,Value)': edit((text, at: number, value: unknown) => splice(text, at, at, toText(value))),
    'delete(int,int)': edit(splice),
    'replace(int,int,String)': edit(splice),
    'deleteCharAt(int)': edit((text, at: number) => charAt(text, at) && splice(text, at, at + 1)),
    'reverse()': edit((text) => [...text].reverse().join('')),
    'setLength(int)': (self: StringBuilder, length: number) =>
      void (self.text = substring(self.text.padEnd(checkSize(length, MAX_TEXT, 'characters'), '\0'), 0, length)),
    'length()': ({ text }: StringBuilder) => text.length,
    'isEmpty()': ({ text }: StringBuilder) => text === '',
    'charAt(int)': ({ text }: StringBuilder, index: number) => charAt(text, index),
    'indexOf(String)': ({ text }: StringBuilder, part: string) => text.indexOf(part),
    'lastIndexOf(String)': ({ text }: StringBuilder, part: string) => text.lastIndexOf(part),
    'substring(int)': ({ text }: StringBuilder, from: number) => substring(text, from),
    'substring(int,int)': ({ text }: StringBuilder, from: number, to: number) => substring(text, from, to),
  },
};

const tests = {
  isDigit: /\p{Nd}/u,
  isLetter: /\p{L}/u,
  isLetterOrDigit: /[\p{L}\p{Nd}]/u,
  isAlphabetic: /\p{Alphabetic}/u,
  isUpperCase: /\p{Uppercase}/u,
  isLowerCase: /\p{Lowercase}/u,
};

const CHARACTER: LibraryClass = {
  names: ['java.lang.Character', 'char'],
  classes: [Char],
  convert: toChar,
  statics: {
    ...Object.fromEntries(
      Object.entries(tests).map(([name, test]) => [`${name}(char)`, (character: string) => test.test(character)]),
    ),
    'isWhitespace(char)': isWhitespace,
    'new|valueOf(char)': (character: string) => new Char(character),
    'toUpperCase(char)': (character: string) => new Char(single(character, character.toUpperCase())),
    'toLowerCase(char)': (character: string) => new Char(single(character, character.toLowerCase())),
    'toString(char)': String,
    'toString(int)': (code: number) => String.fromCodePoint(code),
    'getNumericValue(char)': (character: string) => (/[\da-z]/i.test(character) ? Number.parseInt(character, 36) : -1),
  },
  methods: {
    'charValue()': (self: Char) => self,
    'equals(Value)': (self: Char, other: unknown) => other instanceof Char && other.value === self.value,
  },
};

export const STRINGS: LibraryClass[] = [
  STRING,
  STRING_BUILDER,
  CHARACTER,
  { names: ['java.lang.CharSequence'], is: (value) => typeof value === 'string' || value instanceof StringBuilder },
];
