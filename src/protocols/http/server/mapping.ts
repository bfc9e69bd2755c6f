// What a request must be like for an endpoint, besides its path, and which of two endpoints fits it better.
import { UTF_8 } from '../../../messaging/charset.js';
import { parseForm } from '../form.js';
import { ALL, APPLICATION_FORM_URLENCODED, APPLICATION_OCTET_STREAM, byPreference, MediaType } from '../media-type.js';
import type { MultiValueMap } from '../multi-value-map.js';
import { type Call, orBadRequest } from './call.js';

/** `name`, `!name`, `name=value` or `name!=value`. */
interface NameTest {
  readonly name: string;
  readonly value: string | undefined;
  readonly negated: boolean;
}

/** `type/subtype` or `!type/subtype`. */
interface TypeTest {
  readonly type: MediaType;
  readonly negated: boolean;
}

export interface Conditions {
  readonly methods: readonly string[];
  readonly params?: readonly string[] | undefined;
  readonly headers?: readonly string[] | undefined;
  readonly consumes?: readonly string[] | undefined;
  readonly produces?: readonly string[] | undefined;
}

function nameTest(text: string): NameTest {
  const [, name, not, value] = /^([^=]*?)(!?)=(.*)$/s.exec(text) ?? [];
  if (name !== undefined) return { name, value, negated: not === '!' };
  return { name: text.replace(/^!/, ''), value: undefined, negated: text.startsWith('!') };
}

function typeTest(text: string): TypeTest {
  return { type: MediaType.parse(text.replace(/^!/, '')), negated: text.startsWith('!') };
}

const passes = ({ value, negated }: NameTest, actual: string | undefined): boolean =>
  (value === undefined ? actual !== undefined : actual === value) !== negated;

/** A parameter that both name must have the same value. */
const agree = (wanted: MediaType, given: MediaType): boolean =>
  Object.entries(wanted.parameters).every(
    ([name, value]) => (given.getParameter(name) ?? value).toLowerCase() === value.toLowerCase(),
  );

const positive = (tests: readonly TypeTest[]): MediaType[] =>
  tests.flatMap(({ type, negated }) => (negated ? [] : type));

export function isFormPost(call: Call): boolean {
  return (
    call.method === 'POST' &&
    orBadRequest(() => call.contentType)?.equalsTypeAndSubtype(APPLICATION_FORM_URLENCODED) === true
  );
}

/** The fields of a form that was posted and has been read. */
export function postedForm(call: Call): MultiValueMap | undefined {
  const { body } = call;
  if (body === undefined || !isFormPost(call)) return undefined;
  const charset = call.contentType?.charset ?? UTF_8;
  return orBadRequest(() => parseForm(charset.decode(body), '', charset));
}

/** The most wanted first. None means any. */
export function acceptable(call: Call): readonly MediaType[] {
  const { accept } = call;
  if (accept.length === 0) return [ALL];
  return accept.length === 1 ? accept : accept.toSorted(byPreference);
}

export class Mapping {
  readonly methods: readonly string[];
  readonly params: readonly NameTest[];
  readonly #headers: readonly NameTest[];
  readonly #consumes: readonly TypeTest[];
  readonly #produces: readonly TypeTest[];

  constructor({ methods, params = [], headers = [], consumes = [], produces = [] }: Conditions) {
    const tests = headers.map(nameTest).map((test) => ({ ...test, name: test.name.toLowerCase() }));
    const types = (header: string, written: readonly string[]): TypeTest[] =>
      tests
        .flatMap(({ name, value, negated }) =>
          name === header && value ? { type: MediaType.parse(value), negated } : [],
        )
        .concat(written.map(typeTest))
        .sort((a, b) => byPreference(a.type, b.type));
    this.methods = methods;
    this.params = params.map(nameTest);
    this.#headers = tests.filter(({ name }) => name !== 'accept' && name !== 'content-type');
    this.#consumes = types('content-type', consumes);
    this.#produces = types('accept', produces);
  }

  get consumable(): MediaType[] {
    return positive(this.#consumes);
  }

  get producible(): MediaType[] {
    return positive(this.#produces);
  }

  get requiredHeaders(): string[] {
    return this.#headers.flatMap(({ name, negated }) => (negated ? [] : name));
  }

  fits(call: Call): boolean {
    return (
      this.takesMethod(call.method) &&
      this.takesBody(call) &&
      this.canProduce(call) &&
      this.hasParams(call) &&
      this.#hasHeaders(call)
    );
  }

  takesMethod(method: string): boolean {
    return this.methods.includes(method) || (method === 'HEAD' && this.methods.includes('GET'));
  }

  takesBody(call: Call): boolean {
    return this.#consumes.length === 0 || this.#consumed(call) !== undefined;
  }

  canProduce(call: Call): boolean {
    if (this.#produces.length === 0) return true;
    const wanted = unlessMalformed(() => acceptable(call)) ?? [];
    return this.#produced(wanted).length > 0 || wanted.some((type) => type.isWildcardType());
  }

  hasParams(call: Call): boolean {
    if (this.params.length === 0) return true;
    const [query, form] = [call.parameters(''), postedForm(call)];
    return this.params.every((test) => passes(test, query.get(test.name)?.[0] ?? form?.get(test.name)?.[0]));
  }

  /** Of two that both fit: negative if this one is the more specific. */
  compare(other: Mapping, call: Call): number {
    const byTests = (a: readonly NameTest[], b: readonly NameTest[]): number => {
      const valued = (tests: readonly NameTest[]): number =>
        tests.filter((each) => each.value !== undefined && !each.negated).length;
      return b.length - a.length || valued(b) - valued(a);
    };
    const [mine, theirs] = [this.#consumed(call), other.#consumed(call)];
    return (
      byTests(this.params, other.params) ||
      byTests(this.#headers, other.#headers) ||
      (mine && theirs ? byPreference(mine, theirs) : Number(!mine) - Number(!theirs)) ||
      this.#compareProduced(other, unlessMalformed(() => acceptable(call)) ?? []) ||
      this.compareMethods(other, call.method)
    );
  }

  compareMethods(other: Mapping, method: string): number {
    return Number(other.methods.includes(method)) - Number(this.methods.includes(method));
  }

  #hasHeaders({ request }: Call): boolean {
    return (
      this.#headers.length === 0 || this.#headers.every((test) => passes(test, request.headersDistinct[test.name]?.[0]))
    );
  }

  #consumed(call: Call): MediaType | undefined {
    const given = unlessMalformed(() => call.contentType ?? APPLICATION_OCTET_STREAM);
    return (
      given &&
      this.#consumes.find(({ type, negated }) => (type.includes(given) && agree(type, given)) !== negated)?.type
    );
  }

  #produced(wanted: readonly MediaType[]): MediaType[] {
    if (wanted.length === 0) return [];
    const fits = (type: MediaType): boolean => wanted.some((each) => type.isCompatibleWith(each) && agree(type, each));
    return this.#produces.filter(({ type, negated }) => fits(type) !== negated).map(({ type }) => type);
  }

  /** For each accepted type in turn, an endpoint that names that very type wins, then one that it covers. */
  #compareProduced(other: Mapping, wanted: readonly MediaType[]): number {
    const [mine = [], theirs = []] = [this, other].map((each) =>
      each.#produces.length === 0 ? [ALL] : each.#produced(wanted),
    );
    for (const accepted of wanted) {
      const exact = (type: MediaType): boolean => accepted.equalsTypeAndSubtype(type);
      for (const test of [exact, (type: MediaType) => accepted.includes(type)]) {
        const [a, b] = [mine.find(test), theirs.find(test)];
        const order = a && b ? byPreference(a, b) || String(a).localeCompare(String(b), 'en') : Number(!a) - Number(!b);
        if (order !== 0) return order;
      }
    }
    return 0;
  }
}

function unlessMalformed<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}
