import { toText } from '../../expression/index.js';
import { HttpHeaders } from './headers.js';
import type { HttpStatus } from './status.js';

/** A body, or null, with its HTTP headers. */
export class HttpEntity<T = unknown> {
  constructor(
    readonly body: T | null = null,
    readonly headers: HttpHeaders = new HttpHeaders(),
  ) {}

  hasBody(): boolean {
    return this.body !== null;
  }
}

export class ResponseEntity<T = unknown> extends HttpEntity<T> {
  constructor(
    readonly statusCode: HttpStatus,
    body: T | null = null,
    headers?: HttpHeaders,
  ) {
    super(body, headers);
  }

  getStatusCodeValue(): number {
    return this.statusCode.code;
  }

  override toString(): string {
    const headers = [...this.headers].map(([name, values]) => `${name}:"${values.join('", "')}"`);
    return `<${String(this.statusCode)} ${this.statusCode.reasonPhrase},${this.hasBody() ? `${toText(this.body)},` : ''}[${headers.join(', ')}]>`;
  }
}
