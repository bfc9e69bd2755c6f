import { MediaType } from './media-type.js';
import { MultiValueMap } from './multi-value-map.js';

/** Headers as they are on the wire: name, value, name, value… A name may come more than once. */
export type RawHeaders = string[];

/** @param name In lower case. */
export function indexOfHeader(raw: readonly string[], name: string): number {
  for (let at = 0; at < raw.length; at += 2) {
    const each = raw[at] as string;
    if (each.length === name.length && (each === name || each.toLowerCase() === name)) return at;
  }
  return -1;
}

/** @param name In lower case. */
export function firstHeader(raw: readonly string[], name: string): string | undefined {
  const at = indexOfHeader(raw, name);
  return at < 0 ? undefined : raw[at + 1];
}

/** HTTP headers as expressions and handlers see them. Names ignore case, and keep the spelling that came first. */
export class HttpHeaders extends MultiValueMap {
  readonly #spellings = new Map<string, string>();

  static fromRaw(raw: readonly string[]): HttpHeaders {
    const headers = new HttpHeaders();
    for (let at = 0; at < raw.length; at += 2) headers.add(raw[at] as string, raw[at + 1] as string);
    return headers;
  }

  toRaw(): RawHeaders {
    return [...this].flatMap(([name, values]) => values.flatMap((value) => [name, String(value)]));
  }

  override get(name: string): string[] | undefined {
    return super.get(this.#spelling(name));
  }

  override has(name: string): boolean {
    return super.has(this.#spelling(name));
  }

  override set(name: string, value: string | string[]): this {
    const spelling = this.#spelling(name);
    this.#spellings.set(name.toLowerCase(), spelling);
    return super.set(spelling, Array.isArray(value) ? value : [value]);
  }

  override delete(name: string): boolean {
    return super.delete(this.#spelling(name));
  }

  containsHeader(name: string): boolean {
    return this.has(name);
  }

  getContentType(): MediaType | null {
    const text = this.getFirst('content-type');
    return text ? MediaType.parse(text) : null;
  }

  getContentLength(): number {
    return Number(this.getFirst('content-length') ?? -1);
  }

  getAccept(): MediaType[] {
    return [...MediaType.parseList(this.get('accept')?.join(',') ?? '')];
  }

  getLocation(): string | null {
    return this.getFirst('location');
  }

  getETag(): string | null {
    return this.getFirst('etag');
  }

  #spelling(name: string): string {
    return this.#spellings.get(String(name).toLowerCase()) ?? name;
  }
}
