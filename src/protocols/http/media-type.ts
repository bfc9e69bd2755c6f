import { type Charset, findCharset } from '../../messaging/charset.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { memoize } from './memoize.js';

export class InvalidMediaTypeException extends IllegalArgumentException {
  static override readonly javaName: string = 'org.springframework.http.InvalidMediaTypeException';
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

export const unquote = (value: string): string => (/^(["']).*\1$/s.test(value) ? value.slice(1, -1) : value);

/** A Content-Type, or one entry of Accept. Immutable. */
export class MediaType {
  readonly #text: string;
  #charset: Charset | undefined;
  #lastVariant: MediaType | undefined;

  /** @param parameters Names in lower case; values as written, quotes included. */
  constructor(
    readonly type: string,
    readonly subtype = '*',
    readonly parameters: Readonly<Record<string, string>> = {},
  ) {
    const pairs = Object.entries(parameters).map(([name, value]) => `;${name}=${value}`);
    this.#text = `${type}/${subtype}${pairs.join('')}`;
  }

  /** @throws InvalidMediaTypeException */
  static readonly parse = memoize(parse);

  /** Takes a comma-separated list. */
  static readonly parseList = memoize((text: string): readonly MediaType[] =>
    splitOutsideQuotes(text, ',').map(MediaType.parse),
  );

  /** Takes a media type or its text, as a message header may hold either. */
  static from(value: unknown): MediaType {
    return value instanceof MediaType ? value : MediaType.parse(String(value));
  }

  get charset(): Charset | undefined {
    const name = this.parameters.charset;
    return name === undefined ? undefined : (this.#charset ??= findCharset(unquote(name)));
  }

  get qualityValue(): number {
    return Number(unquote(this.parameters.q ?? '1'));
  }

  get subtypeSuffix(): string | undefined {
    return /\+([^+]+)$/.exec(this.subtype)?.[1];
  }

  getParameter(name: string): string | undefined {
    return Object.hasOwn(this.parameters, name.toLowerCase()) ? this.parameters[name.toLowerCase()] : undefined;
  }

  isWildcardType(): boolean {
    return this.type === '*';
  }

  isWildcardSubtype(): boolean {
    return this.subtype === '*' || this.subtype.startsWith('*+');
  }

  isConcrete(): boolean {
    return !this.isWildcardType() && !this.isWildcardSubtype();
  }

  /** Whether this is the other, or a range that covers it. Parameters do not count. */
  includes(other: MediaType): boolean {
    if (this.type === '*') return true;
    if (this.type !== other.type) return false;
    if (this.subtype === other.subtype || this.subtype === '*') return true;
    return this.subtype.startsWith('*+') && other.subtype.endsWith(this.subtype.slice(1));
  }

  isCompatibleWith(other: MediaType): boolean {
    if (this.includes(other) || other.includes(this)) return true;
    return this.type === other.type && (this.subtype === `*+${other.subtype}` || other.subtype === `*+${this.subtype}`);
  }

  equalsTypeAndSubtype(other: MediaType): boolean {
    return this.type === other.type && this.subtype === other.subtype;
  }

  equals(other: unknown): boolean {
    return other instanceof MediaType && this.#text.toLowerCase() === other.#text.toLowerCase();
  }

  withCharset(name: string): MediaType {
    if (this.#lastVariant?.parameters.charset !== name) {
      this.#lastVariant = new MediaType(this.type, this.subtype, { ...this.parameters, charset: name });
    }
    return this.#lastVariant;
  }

  without(parameter: string): MediaType {
    if (!Object.hasOwn(this.parameters, parameter)) return this;
    const kept = Object.entries(this.parameters).filter(([name]) => name !== parameter);
    return new MediaType(this.type, this.subtype, Object.fromEntries(kept));
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}

/** Gives the trimmed pieces that are not empty. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let quoted = false;
  let from = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') quoted = !quoted;
    else if (text[at] === '\\' && quoted) at++;
    else if (text[at] === separator && !quoted) {
      pieces.push(text.slice(from, at));
      from = at + 1;
    }
  }
  return [...pieces, text.slice(from)].map((piece) => piece.trim()).filter(Boolean);
}

function parse(text: string): MediaType {
  const fail = (reason: string): never => {
    throw new InvalidMediaTypeException(`${JSON.stringify(text)} is not a media type: ${reason}`);
  };
  const [full = '', ...rest] = splitOutsideQuotes(text, ';');
  const [type = '', subtype = '', extra] = (full === '*' ? '*/*' : full.toLowerCase()).split('/');
  if (!TOKEN.test(type) || !TOKEN.test(subtype) || extra !== undefined || (type === '*' && subtype !== '*')) {
    fail('it must be written type/subtype');
  }
  const pairs = rest
    .filter((pair) => pair.includes('='))
    .map((pair): [string, string] => {
      const split = pair.indexOf('=');
      const [name, value] = [pair.slice(0, split).trim().toLowerCase(), pair.slice(split + 1).trim()];
      if (!TOKEN.test(name) || !(TOKEN.test(value) || /^".*"$/.test(value))) fail(`its ${name} is malformed`);
      return [name, value];
    });
  const parsed = new MediaType(type, subtype, Object.fromEntries(pairs));
  if (!(parsed.qualityValue >= 0 && parsed.qualityValue <= 1)) fail('its quality must be from 0 to 1');
  if (parsed.parameters.charset !== undefined && parsed.charset === undefined) fail('its charset is unknown');
  return parsed;
}

/** For sorting: the higher quality first, then the narrower range, then the one with more parameters. */
export function byPreference(a: MediaType, b: MediaType): number {
  const breadth = (type: MediaType): number => Number(type.isWildcardType()) + Number(type.isWildcardSubtype());
  const size = (type: MediaType): number => Object.keys(type.parameters).length;
  return (
    b.qualityValue - a.qualityValue || breadth(a) - breadth(b) || (a.equalsTypeAndSubtype(b) ? size(b) - size(a) : 0)
  );
}

export const ALL = new MediaType('*');
export const APPLICATION_JSON = new MediaType('application', 'json');
export const APPLICATION_ANY_JSON = new MediaType('application', '*+json');
export const APPLICATION_NDJSON = new MediaType('application', 'x-ndjson');
export const APPLICATION_JSONL = new MediaType('application', 'jsonl');
export const APPLICATION_OCTET_STREAM = new MediaType('application', 'octet-stream');
export const APPLICATION_FORM_URLENCODED = new MediaType('application', 'x-www-form-urlencoded');
export const MULTIPART_FORM_DATA = new MediaType('multipart', 'form-data');
export const TEXT_PLAIN = new MediaType('text', 'plain');
export const TEXT_EVENT_STREAM = new MediaType('text', 'event-stream');

export const isJson = (type: MediaType): boolean =>
  APPLICATION_JSON.includes(type) || APPLICATION_ANY_JSON.includes(type);

export const isJsonLines = (type: MediaType): boolean =>
  type.type === 'application' && /^(x-ndjson|jsonl|stream\+json)$/.test(type.subtype);
