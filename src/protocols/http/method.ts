export const METHOD_NAMES = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE'] as const;

export class HttpMethod {
  static readonly #standard = new Map<string, HttpMethod>(METHOD_NAMES.map((name) => [name, new HttpMethod(name)]));
  readonly #name: string;

  private constructor(name: string) {
    this.#name = name;
  }

  /** Takes a method or its name. */
  static of(value: unknown): HttpMethod {
    if (value instanceof HttpMethod) return value;
    return HttpMethod.#standard.get(String(value)) ?? new HttpMethod(String(value));
  }

  name(): string {
    return this.#name;
  }

  matches(name: string): boolean {
    return this.#name === name;
  }

  toString(): string {
    return this.#name;
  }

  toJSON(): string {
    return this.#name;
  }
}
