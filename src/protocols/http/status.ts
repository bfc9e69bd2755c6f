import { STATUS_CODES } from 'node:http';
import { IllegalArgumentException } from '../../messaging/exceptions.js';

const REASONS: Readonly<Record<string, string | undefined>> = {
  ...STATUS_CODES,
  413: 'Content Too Large',
  416: 'Requested range not satisfiable',
  418: "I'm a teapot",
  422: 'Unprocessable Content',
  505: 'HTTP Version not supported',
};
const FORMER_NAMES = {
  MOVED_TEMPORARILY: 302,
  PAYLOAD_TOO_LARGE: 413,
  REQUEST_ENTITY_TOO_LARGE: 413,
  REQUEST_URI_TOO_LONG: 414,
  UNPROCESSABLE_ENTITY: 422,
};

/** There is one instance for each code, so statuses compare by identity, as Java's enum does. */
export class HttpStatus {
  static readonly #byCode = new Map<number, HttpStatus>();

  private constructor(readonly code: number) {}

  /** Takes a status, or its code as a number or text. */
  static of(value: unknown): HttpStatus {
    if (value instanceof HttpStatus) return value;
    const code = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
    if (typeof code !== 'number' || !Number.isInteger(code) || code < 100 || code > 999) {
      throw new IllegalArgumentException(`${String(value)} is not an HTTP status code`);
    }
    if (!HttpStatus.#byCode.has(code)) HttpStatus.#byCode.set(code, new HttpStatus(code));
    return HttpStatus.#byCode.get(code) as HttpStatus;
  }

  get reasonPhrase(): string {
    return REASONS[this.code] ?? '';
  }

  value(): number {
    return this.code;
  }

  name(): string {
    return this.reasonPhrase.toUpperCase().replace("'M", ' AM').replace(/\W/g, '_');
  }

  is1xxInformational(): boolean {
    return this.code < 200;
  }

  is2xxSuccessful(): boolean {
    return this.code >= 200 && this.code < 300;
  }

  is3xxRedirection(): boolean {
    return this.code >= 300 && this.code < 400;
  }

  is4xxClientError(): boolean {
    return this.code >= 400 && this.code < 500;
  }

  is5xxServerError(): boolean {
    return this.code >= 500 && this.code < 600;
  }

  isError(): boolean {
    return this.is4xxClientError() || this.is5xxServerError();
  }

  toString(): string {
    return `${this.code} ${this.name()}`.trim();
  }

  toJSON(): string {
    return this.toString();
  }
}

/** By the names of Spring's constants. */
export function namedStatuses(): Record<string, HttpStatus> {
  const current = Object.keys(REASONS).map((code) => [HttpStatus.of(code).name(), code] as const);
  const all = [...current, ...Object.entries(FORMER_NAMES)];
  return Object.fromEntries(all.map(([name, code]) => [name, HttpStatus.of(code)]));
}
