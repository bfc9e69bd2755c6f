// The static helpers of org.springframework.util that expressions use.
import { IllegalArgumentException, IllegalStateException } from '../../messaging/exceptions.js';
import { setOf } from './collections.js';
import { entriesOf, isCollection, isMap } from './describe.js';
import { javaEquals } from './equality.js';
import { Optional } from './holders.js';
import type { LibraryClass } from './library.js';
import { folded, isWhitespace, single, trim, trimmed } from './strings.js';
import { toText } from './to-text.js';

type Text = string | null;

const orNull =
  <Args extends unknown[]>(run: (text: string, ...args: Args) => unknown) =>
  (text: Text, ...args: Args): unknown =>
    text === null ? null : run(text, ...args);

const hasText = (text: Text): boolean => text !== null && trimmed(text, isWhitespace) !== '';
const withFirst = (change: (character: string) => string) =>
  orNull((text) => single(text.charAt(0), change(text.charAt(0))) + text.slice(1));
const extensionAt = (path: string): number =>
  path.lastIndexOf('.') > path.lastIndexOf('/') ? path.lastIndexOf('.') : -1;
const without = (text: string, drop: (character: string) => boolean): string =>
  text
    .split('')
    .filter((each) => !drop(each))
    .join('');
const delimited = (text: Text, delimiter: Text = ','): string[] =>
  !text ? [] : delimiter === null ? [text] : text.split(delimiter);
const joined = (items: unknown[] | null, delimiter = ',', before = '', after = ''): string =>
  (items ?? []).map((item) => before + toText(item) + after).join(delimiter);

function tokenize(text: Text, delimiters: string): string[] {
  const pieces = [...delimiters].reduce((parts, each) => parts.flatMap((part) => part.split(each)), [text ?? '']);
  return pieces.map(trim).filter((piece) => piece !== '');
}

function isEmpty(value: unknown): boolean {
  if (value instanceof Optional) return value.value == null;
  if (isMap(value)) return entriesOf(value).length === 0;
  if (isCollection(value) || value instanceof Uint8Array) return value[Symbol.iterator]().next().done === true;
  return value === null || value === '';
}

const asserting =
  <T>(test: (value: T) => boolean, Failure = IllegalArgumentException) =>
  (value: T, message: string): void => {
    if (!test(value)) throw new Failure(message);
  };

export const SPRING_HELPERS: LibraryClass[] = [
  {
    names: ['org.springframework.util.StringUtils'],
    statics: {
      'isEmpty(Object)': (value: unknown) => value === null || value === '',
      'hasLength(String?)': Boolean,
      'hasText(String?)': hasText,
      'containsWhitespace(String?)': (text: Text) => [...(text ?? '')].some(isWhitespace),
      'trimWhitespace(String?)': orNull((text) => trimmed(text, isWhitespace)),
      'trimLeadingWhitespace(String?)': orNull((text) => trimmed(text, isWhitespace, 'start')),
      'trimTrailingWhitespace(String?)': orNull((text) => trimmed(text, isWhitespace, 'end')),
      'trimAllWhitespace(String?)': orNull((text) => without(text, isWhitespace)),
      'trimLeadingCharacter(String?,char)': orNull((text, drop: string) =>
        trimmed(text, (each) => each === drop, 'start'),
      ),
      'trimTrailingCharacter(String?,char)': orNull((text, drop: string) =>
        trimmed(text, (each) => each === drop, 'end'),
      ),
      'startsWithIgnoreCase(String?,String?)': (text: Text, part: Text) =>
        text !== null && part !== null && folded(text).startsWith(folded(part)),
      'endsWithIgnoreCase(String?,String?)': (text: Text, part: Text) =>
        text !== null && part !== null && folded(text).endsWith(folded(part)),
      'countOccurrencesOf(String?,String?)': (text: Text, part: Text) =>
        text && part ? text.split(part).length - 1 : 0,
      'replace(String?,String?,String?)': orNull((text, from: Text, to: Text) =>
        from && to !== null ? text.split(from).join(to) : text,
      ),
      'delete(String?,String?)': orNull((text, part: Text) => (part ? text.replaceAll(part, '') : text)),
      'deleteAny(String?,String?)': orNull((text, characters: Text) =>
        without(text, (each) => characters?.includes(each) ?? false),
      ),
      'quote(String?)': orNull((text) => `'${text}'`),
      'unqualify(String)': (text: string) => text.slice(text.lastIndexOf('.') + 1),
      'capitalize(String?)': withFirst((first) => first.toUpperCase()),
      'uncapitalize(String?)': withFirst((first) => first.toLowerCase()),
      'getFilename(String?)': orNull((path) => path.slice(path.lastIndexOf('/') + 1)),
      'getFilenameExtension(String?)': orNull((path) =>
        extensionAt(path) < 0 ? null : path.slice(extensionAt(path) + 1),
      ),
      'stripFilenameExtension(String)': (path: string) =>
        extensionAt(path) < 0 ? path : path.slice(0, extensionAt(path)),
      'split(String?,String?)': orNull((text, delimiter: Text) => {
        const at = delimiter ? text.indexOf(delimiter) : -1;
        return delimiter === null || at < 0 ? null : [text.slice(0, at), text.slice(at + delimiter.length)];
      }),
      'tokenizeToStringArray(String?,String)': tokenize,
      'delimitedListToStringArray(String?,String?)': delimited,
      'commaDelimitedListToStringArray(String?)': delimited,
      'commaDelimitedListToSet(String?)': (text: Text) => setOf(delimited(text)),
      'collectionToCommaDelimitedString|arrayToCommaDelimitedString(Collection?)': joined,
      'collectionToDelimitedString|arrayToDelimitedString(Collection?,String)': joined,
      'collectionToDelimitedString(Collection?,String,String,String)': joined,
      'toStringArray(Collection?)': (items: unknown[] | null) => [...(items ?? [])],
    },
  },
  {
    names: ['org.springframework.util.ObjectUtils'],
    statics: {
      'isEmpty(Object)': isEmpty,
      'nullSafeEquals(Value,Value)': javaEquals,
      'nullSafeToString(Value)': toText,
    },
  },
  {
    names: ['org.springframework.util.CollectionUtils'],
    statics: {
      'isEmpty(Object)': isEmpty,
      'firstElement(Collection?)': (items: unknown[] | null) => items?.[0],
      'lastElement(Collection?)': (items: unknown[] | null) => items?.at(-1),
    },
  },
  {
    names: ['org.springframework.util.Assert'],
    statics: {
      'isTrue(boolean,String)': asserting(Boolean),
      'state(boolean,String)': asserting(Boolean, IllegalStateException),
      'notNull(Object,String)': asserting((value) => value !== null),
      'isNull(Object,String)': asserting((value) => value === null),
      'hasText(String?,String)': asserting(hasText),
      'hasLength(String?,String)': asserting(Boolean),
      'notEmpty(Object,String)': asserting((value) => !isEmpty(value)),
    },
  },
];
