import { AddressException } from '../errors.js';
import { decodeWords, unfold, unquote } from './decoding.js';

const TOKEN = /"(?:[^"\\]|\\.)*"?|\((?:[^)\\]|\\.)*\)?|<[^>]*>?|[,:;]|[^"(<,:;]+/gs;
const MAILBOX = /^(?:"[^"\\<>\p{Cc}]+"|[^\s\p{Cc}"(),:;<>@[\\\]]+)(?:@(?:\[[\w.:]+\]|[^\s\p{Cc}"(),:;<>@[\\\]]+))?$/u;

export class InternetAddress {
  readonly #written: string | null;

  /** @param personal As a header has it, perhaps in encoded words. */
  constructor(
    readonly address: string,
    personal: string | null = null,
  ) {
    this.#written = personal;
  }

  get personal(): string | null {
    return this.#written && decodeWords(this.#written);
  }

  get group(): boolean {
    return this.address.endsWith(';') && this.address.includes(':');
  }

  /** As in Java, a name stays encoded. */
  toString(): string {
    return this.#with(this.#written);
  }

  toUnicodeString(): string {
    return this.#with(this.personal);
  }

  equals(other: unknown): boolean {
    return other instanceof InternetAddress && other.address.toLowerCase() === this.address.toLowerCase();
  }

  toJSON(): string {
    return this.toString();
  }

  #with(name: string | null): string {
    if (name === null) return this.address;
    const phrase = /[^ -~]|[()<>@,;:\\".[\]]/.test(name) ? `"${name.replace(/["\\]/g, '\\$&')}"` : name;
    return `${phrase} <${this.address}>`;
  }
}

function addressOf(tokens: readonly string[]): InternetAddress | undefined {
  const at = tokens.findIndex((token) => token.startsWith('<'));
  if (at >= 0) {
    const name = tokens.slice(0, at).join('').trim();
    const personal = /^"(?:[^"\\]|\\.)*"$/.test(name) ? unquote(name) : name;
    return new InternetAddress((tokens[at] as string).replace(/^<|>$/g, '').trim(), personal || null);
  }
  const address = tokens
    .filter((token) => !token.startsWith('('))
    .join('')
    .trim();
  const comment = tokens.find((token) => token.startsWith('('));
  return address === '' ? undefined : new InternetAddress(address, comment?.slice(1, -1) || null);
}

/** The tokens of each address. A group is one token. */
function split(header: string): string[][] {
  const all: string[][] = [[]];
  let isInGroup = false;
  for (const [token] of unfold(header).matchAll(TOKEN)) {
    const current = all.at(-1) as string[];
    if (isInGroup || token === ':') {
      current.splice(0, Infinity, current.join('') + token);
      isInGroup = token !== ';';
    } else if (token === ',' || token === ';') all.push([]);
    else current.push(token);
  }
  return all;
}

/** Reads what a sender wrote, however wrong. */
export const parseAddresses = (header: string): InternetAddress[] =>
  split(header).flatMap((tokens) => addressOf(tokens) ?? []);

/** The mailboxes themselves, with each group replaced by its members. */
export const members = (addresses: readonly InternetAddress[]): InternetAddress[] =>
  addresses.flatMap((each) => (each.group ? parseAddresses(each.address.replace(/^[^:]*:|;$/g, '')) : each));

export const isMailbox = (address: string): boolean => MAILBOX.test(address);

/** For mail that is to be sent. Whatever might be read as more than it seems to be is refused. */
export function strictAddresses(text: string, isList: boolean): InternetAddress[] {
  const refuse = (why: string): never => {
    throw new AddressException(`${JSON.stringify(text.slice(0, 200))} ${why}`);
  };
  if (/\p{Cc}/u.test(text.trim())) refuse('has a line break or a control character');
  const found = split(text.trim()).flatMap((tokens) => {
    const address = addressOf(tokens);
    const at = tokens.findIndex((token) => token.startsWith('<'));
    const hasMore = at >= 0 && tokens.slice(at + 1).some((token) => token.trim() !== '' && !token.startsWith('('));
    if (hasMore || (address !== undefined && !isMailbox(address.address))) refuse('is not a mail address');
    return address ?? [];
  });
  return isList || found.length === 1 ? found : refuse('is not one mail address');
}
