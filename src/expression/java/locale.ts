import type { LibraryClass } from './library.js';

export class Locale {
  constructor(
    readonly language: string,
    readonly country = '',
  ) {}

  /** For `Intl`. English needs none, and so does not pay for loading it. */
  get tag(): string | undefined {
    return /^(en)?$/.test(this.language) ? undefined : this.toString().replace('_', '-');
  }

  /** The marks between thousands and before the fraction. */
  get marks(): { group: string; decimal: string } {
    const parts = this.tag === undefined ? [] : new Intl.NumberFormat(this.tag).formatToParts(1234567.5);
    const mark = (type: string): string | undefined => parts.find((part) => part.type === type)?.value;
    return { group: mark('group') ?? ',', decimal: mark('decimal') ?? '.' };
  }

  equals(other: unknown): boolean {
    return other instanceof Locale && String(other) === String(this);
  }

  toString(): string {
    return this.country === '' ? this.language : `${this.language}_${this.country}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

export const US = new Locale('en', 'US');
const of = (language: string, country = ''): Locale => new Locale(language.toLowerCase(), country.toUpperCase());
const parse = (text: unknown): Locale => of(...(String(text).split(/[-_]/, 2) as [string, string?]));
const KNOWN = {
  ...{
    ROOT: '',
    ENGLISH: 'en',
    US: 'en_US',
    UK: 'en_GB',
    CANADA: 'en_CA',
    GERMAN: 'de',
    GERMANY: 'de_DE',
    FRENCH: 'fr',
  },
  ...{ FRANCE: 'fr_FR', ITALIAN: 'it', ITALY: 'it_IT', JAPANESE: 'ja', JAPAN: 'ja_JP', CHINESE: 'zh', CHINA: 'zh_CN' },
};

export const LOCALE: LibraryClass = {
  names: ['java.util.Locale'],
  classes: [Locale],
  convert: parse,
  fields: Object.fromEntries(Object.entries(KNOWN).map(([name, text]) => [name, parse(text)])),
  statics: {
    'new|of(String)': of,
    'new|of(String,String)': of,
    'forLanguageTag(String)': parse,
    'getDefault()': () => US,
  },
  methods: {
    'getLanguage()': (self: Locale) => self.language,
    'getCountry()': (self: Locale) => self.country,
    'toLanguageTag()': (self: Locale) => String(self).replace('_', '-') || 'und',
  },
};
