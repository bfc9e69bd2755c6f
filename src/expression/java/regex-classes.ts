// Java's named sets of characters, as the insides of JavaScript classes.

const ESCAPES: Record<string, string> = {
  d: '0-9',
  w: 'a-zA-Z0-9_',
  s: ' \\t-\\r',
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: '\\n-\\r\\x85\\u2028\\u2029',
};
const UNICODE_ESCAPES: Record<string, string> = {
  ...ESCAPES,
  d: '\\p{Nd}',
  w: '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}',
  s: '\\p{White_Space}',
};

const NAMED = new Map(
  Object.entries({
    ...{ Lower: 'a-z', Upper: 'A-Z', ASCII: '\\x00-\\x7f', Alpha: 'a-zA-Z', Digit: '0-9', Alnum: 'a-zA-Z0-9' },
    ...{ Punct: '!-\\/:-@\\[-`\\{-~', Graph: '!-~', Print: ' -~', Blank: ' \\t', Cntrl: '\\x00-\\x1f\\x7f' },
    ...{ XDigit: '0-9a-fA-F', Space: ' \\t-\\r', javaLowerCase: '\\p{Lowercase}', javaUpperCase: '\\p{Uppercase}' },
    ...{ javaLetter: '\\p{L}', javaDigit: '\\p{Nd}', javaLetterOrDigit: '\\p{L}\\p{Nd}', IsDigit: '\\p{Nd}' },
    javaWhitespace: '\\t-\\r\\x1c- \\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000',
    ...{ InBasicLatin: '\\x00-\\x7f', InCombiningDiacriticalMarks: '\\u0300-\\u036f', InGreek: '\\u0370-\\u03ff' },
    ...{ InCyrillic: '\\u0400-\\u04ff', InArabic: '\\u0600-\\u06ff', InCJKUnifiedIdeographs: '\\u4e00-\\u9fff' },
  }),
);

/** For `\d`, `\w` and the like, by their lower-case letter. */
export const escapeClass = (letter: string, unicode: boolean): string | undefined =>
  (unicode ? UNICODE_ESCAPES : ESCAPES)[letter];

/** For `\p{name}`. */
export function namedClass(name: string): string | undefined {
  if (NAMED.has(name) || !/^[\w=]+$/.test(name)) return NAMED.get(name);
  const bare = name.replace(/^Is|^(script|sc|general_category|gc)=/, '');
  return [`\\p{${bare}}`, `\\p{Script=${bare}}`].find((source) => {
    try {
      return new RegExp(source, 'u');
    } catch {
      return false;
    }
  });
}
