// URLs with {variables}, expanded and encoded by the rules of Spring's four encoding modes.
import { toText } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';

export const ENCODING_MODES = ['TEMPLATE_AND_VALUES', 'VALUES_ONLY', 'URI_COMPONENT', 'NONE'] as const;
export type EncodingMode = (typeof ENCODING_MODES)[number];

/** Gives a variable's value, or undefined if there is no such variable. */
export type UriVariables = (name: string) => unknown;

/** An encoded URL, in the pieces that a request needs. */
export interface Target {
  /** Scheme, host and port. */
  readonly origin: string;
  /** With the query. */
  readonly path: string;
  readonly userInfo: string | undefined;
}

type Encode = (text: string) => string;

const percent = (run: string): string => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&');

function keeping(characters: string): Encode {
  const others = new RegExp(`[^\\w.~${characters}-]+`, 'g');
  return (text) => text.replace(others, percent);
}

const asItIs: Encode = (text) => text;
const strictly = keeping('');
const COMPONENTS = {
  authority: keeping("!$&'()*+,;=:@[\\]"),
  segment: keeping("!$&'()*+,;=:@"),
  parameter: keeping("!$'()*+,;:@/?"),
};

interface Variable {
  readonly name: string;
  readonly component: keyof typeof COMPONENTS;
  readonly encode: Encode;
}

const VARIABLE = /\{([^{}:]+)(?::(?:[^{}]|\{[^{}]*\})*)?\}/g;
const PARTS = /^(?:([^:/?#]+:\/\/)([^/?#]*))?([^?#]*)(?:\?([^#]*))?/;
const ABSOLUTE = /^(https?:\/\/)(?:([^/?#]*)@)?((?:[\w.-]+|\[[\da-f:.]+\])(?::\d*)?)([/?][^#]*)?(?:#|$)/i;
const ILLEGAL = /[\0- "<>\\^`{|}\x7f]|%(?![\da-f]{2})/i;
const DOT_DOT = /\/(?:\.|%2e){2}(?=\/|$)/gi;

/** Takes a URL that is already encoded. Errors never show it, as it may hold a secret. */
export function toTarget(url: string): Target {
  const [, scheme, userInfo, host, rest = ''] = ABSOLUTE.exec(url) ?? [];
  if (scheme === undefined) {
    throw new IllegalArgumentException('the URL must start with http:// or https:// and the name of a host');
  }
  const illegal = ILLEGAL.exec(rest);
  if (illegal !== null) {
    throw new IllegalArgumentException(`the URL has a ${JSON.stringify(illegal[0])} that is not encoded`);
  }
  const path = rest.replace(/[^ -~]+/g, percent);
  return { origin: `${scheme}${host}`.toLowerCase(), path: path.startsWith('/') ? path : `/${path}`, userInfo };
}

/** For errors and logs: without the query and the user's name, which often hold secrets. */
export function describeTarget({ origin, path }: Target): string {
  return origin + path.replace(/\?.*/s, '');
}

const climbs = (url: string): number => url.replace(/\?.*/s, '').match(DOT_DOT)?.length ?? 0;

export class UriTemplate {
  readonly variableNames: readonly string[];
  readonly #pieces: (string | Variable)[] = [];
  /** How many `..` segments the template itself has. */
  readonly #climbs: number;
  #fixed: Target | undefined;

  /** @param base Goes before a template that names no host. */
  constructor(template: string, mode: EncodingMode, base = '') {
    const whole = base === '' || /^[^:/?#]+:\/\//.test(template) ? template : base + template;
    const names: string[] = [];
    // A variable's pattern may hold any of the characters that separate the parts of a URL.
    const marked = whole.replaceAll('\0', '%00').replace(VARIABLE, (_, name: string) => `\0${names.push(name) - 1}\0`);
    const [, scheme = '', authority = '', path = '', query = ''] = PARTS.exec(marked) ?? [];
    const add = (text: string, component: Variable['component'], before = ''): void => {
      const literal = mode === 'TEMPLATE_AND_VALUES' || mode === 'URI_COMPONENT' ? COMPONENTS[component] : asItIs;
      const encode = mode === 'NONE' || mode === 'URI_COMPONENT' ? literal : strictly;
      this.#pieces.push(before);
      for (const [index, piece] of text.split('\0').entries()) {
        this.#pieces.push(index % 2 === 0 ? literal(piece) : { name: names[Number(piece)] ?? '', component, encode });
      }
    };
    add(scheme.replace('://', ''), 'authority');
    add(authority, 'authority', scheme && '://');
    for (const [index, segment] of path.split(/\/+/).entries()) add(segment, 'segment', index === 0 ? '' : '/');
    for (const [index, [name, value]] of parameters(query).entries()) {
      add(name, 'parameter', index === 0 ? '?' : '&');
      if (value !== undefined) add(value, 'parameter', '=');
    }
    this.variableNames = this.#pieces.flatMap((piece) => (typeof piece === 'string' ? [] : [piece.name]));
    this.#climbs = climbs(marked);
  }

  expand(variables: UriVariables): Target {
    if (this.#fixed !== undefined) return this.#fixed;
    let url = '';
    let varies = false;
    for (const piece of this.#pieces) {
      if (typeof piece === 'string') url += piece;
      else {
        url += piece.encode(valueOf(piece, variables));
        varies = true;
      }
    }
    if (!varies) return (this.#fixed = toTarget(url));
    if (climbs(url) > this.#climbs) {
      throw new IllegalArgumentException('a URI variable would lead out of its path with ".."');
    }
    return toTarget(url);
  }
}

function valueOf({ name, component }: Variable, variables: UriVariables): string {
  const value = variables(name);
  if (value === undefined) throw new IllegalArgumentException(`the URL has a variable "${name}", which has no value`);
  if (value === null) return '';
  return component === 'parameter' && Array.isArray(value) ? value.map(toText).join(',') : toText(value);
}

/** Spring holds a query as a map, so the values of one name end up side by side. */
function parameters(query: string): [name: string, value: string | undefined][] {
  const byName = new Map<string, [string, string | undefined][]>();
  for (const [, name = '', value] of query.matchAll(/([^&=]+)(?:=([^&]*))?/g)) {
    if (!byName.has(name)) byName.set(name, []);
    byName.get(name)?.push([name, value]);
  }
  return [...byName.values()].flat();
}
