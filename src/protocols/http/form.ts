// application/x-www-form-urlencoded, which is also the form of a query.
import { toText } from '../../expression/index.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { MultiValueMap } from './multi-value-map.js';

/** A field takes far more memory than its few bytes on the wire. */
const MOST_FIELDS = 10_000;

/** @throws URIError if a `%` is not followed by two hexadecimal digits. */
export function percentDecode(text: string, charset: Charset = UTF_8): string {
  if (!text.includes('%')) return text;
  if (/%(?![\da-f]{2})/i.test(text)) throw new URIError('a % is not followed by two hexadecimal digits');
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => charset.decode(Buffer.from(run.replaceAll('%', ''), 'hex')));
}

/**
 * @param bare The value of a name that has no `=`.
 * @throws URIError
 */
export function parseForm<B>(text: string, bare: B, charset: Charset = UTF_8): MultiValueMap<string | B> {
  const form = new MultiValueMap<string | B>();
  const decode = (part: string): string => percentDecode(part.replaceAll('+', ' '), charset);
  const pairs = text.split('&', MOST_FIELDS + 1);
  if (pairs.length > MOST_FIELDS) throw new URIError(`there are over ${MOST_FIELDS} fields`);
  for (const pair of pairs) {
    const split = pair.indexOf('=');
    if (split > 0) form.add(decode(pair.slice(0, split)), decode(pair.slice(split + 1)));
    else if (split < 0 && pair !== '') form.add(decode(pair), bare);
  }
  return form;
}

export function formatForm(form: ReadonlyMap<string, readonly unknown[]>, charset: Charset = UTF_8): string {
  const escape = (run: string): string => charset.encode(run).toString('hex').toUpperCase().replace(/../g, '%$&');
  const encode = (text: string): string => text.replace(/[^\w.* -]+/g, escape).replaceAll(' ', '+');
  const pair = (name: string, value: unknown): string =>
    value == null ? encode(name) : `${encode(name)}=${encode(toText(value))}`;
  return [...form].flatMap(([name, values]) => values.map((value) => pair(name, value))).join('&');
}
