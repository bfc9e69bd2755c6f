import { IllegalStateException } from '../../../messaging/exceptions.js';
import type { RawHeaders } from '../headers.js';
import { readBody } from './body.js';
import { type Call, orBadRequest } from './call.js';
import { type Cors, isCrossOrigin, preflightMethod, VARY } from './cors.js';
import { isFormPost, type Mapping } from './mapping.js';
import { type PathPattern, type PathVariables, segmentsOf } from './path-pattern.js';
import { Refusal } from './refusal.js';

export interface Route {
  readonly label: string;
  readonly paths: readonly PathPattern[];
  readonly mapping: Mapping;
  readonly cors?: Cors | undefined;
  /** The headers of every answer to a preflight, besides those of `cors`. */
  readonly preflightHeaders?: RawHeaders;
  /** Must see to it that the call gets a response. If it fails, now or later, the failure becomes one. */
  handle(call: Call): unknown;
}

interface Match {
  readonly route: Route;
  readonly pattern: PathPattern;
  readonly variables: PathVariables;
}

/** @throws Refusal */
export function checkedSegments({ path }: Call): string[] {
  // Once decoded, these could not be told from the separators that they spell.
  if (/%(2f|5c|00)|\\/i.test(path)) throw new Refusal(400, 'The path has a backslash, or an encoded slash or NUL.');
  return orBadRequest(() => segmentsOf(path));
}

/** Decides which endpoint gets a request. It knows nothing of sockets. */
export class Routes {
  readonly #routes: Route[] = [];
  /** For the paths that some endpoint spells out, what `#search` gave. */
  readonly #literal = new Map<string, readonly Match[] | null>();

  add(route: Route): void {
    this.#routes.push(route);
    const plain = route.paths.filter(({ isLiteral, text }) => isLiteral && !/[%;\\]/.test(text));
    for (const path of [...this.#literal.keys(), ...plain.map(({ text }) => text)]) this.#literal.set(path, null);
  }

  /** Whether any endpoint has this path, whatever else it asks of a request. */
  has(path: string): boolean {
    try {
      return this.#search(segmentsOf(path)).length > 0;
    } catch {
      return false;
    }
  }

  dispatch(call: Call): unknown {
    const matches = this.#matches(call);
    if (matches.length === 0) throw notFound();
    const asked = preflightMethod(call);
    if (asked !== undefined) return preflight(call, matches, asked);
    if (matches.some(readsParams) && isFormPost(call)) return readBody(call, () => deliver(call, matches));
    return deliver(call, matches);
  }

  #matches(call: Call): readonly Match[] {
    const known = this.#literal.get(call.path);
    if (known) return known;
    const found = this.#search(checkedSegments(call));
    if (known === null) this.#literal.set(call.path, found);
    return found;
  }

  #search(segments: readonly string[]): Match[] {
    const matches: Match[] = [];
    for (const route of this.#routes) {
      let best: Match | undefined;
      for (const pattern of route.paths) {
        const variables = pattern.match(segments);
        if (variables && (best === undefined || pattern.compare(best.pattern) < 0))
          best = { route, pattern, variables };
      }
      if (best !== undefined) matches.push(best);
    }
    return matches;
  }
}

const readsParams = ({ route }: Match): boolean => route.mapping.params.length > 0;

export const notFound = (): Refusal => new Refusal(404, 'No endpoint matches the request.');

function deliver(call: Call, matches: readonly Match[]): unknown {
  let best: Match | undefined;
  let tied: Match | undefined;
  for (const match of matches) {
    if (!match.route.mapping.fits(call)) continue;
    const order = best === undefined ? -1 : compare(match, best, call);
    if (order < 0) [best, tied] = [match, undefined];
    else if (order === 0) tied = match;
  }
  if (best === undefined) return explainMismatch(call, matches);
  const { route } = best;
  if (tied !== undefined) {
    throw new IllegalStateException(
      `${route.label} and ${tied.route.label} match ${call.method} ${call.path} equally well`,
    );
  }
  call.pattern = best.pattern;
  call.variables = best.variables;
  if (route.cors !== undefined) {
    const allowing = isCrossOrigin(call) ? route.cors(call, route.mapping) : [];
    if (allowing === undefined) return forbid(call);
    call.extraHeaders = [...VARY, ...allowing];
  }
  return route.handle(call);
}

function compare(a: Match, b: Match, call: Call): number {
  const [first, second] = [a.route.mapping, b.route.mapping];
  const byHead = call.method === 'HEAD' ? first.compareMethods(second, 'HEAD') : 0;
  return byHead || a.pattern.compare(b.pattern) || first.compare(second, call);
}

const forbid = (call: Call): void => call.send(403, [...VARY], 'Invalid CORS request');

/** A preflight has none of the headers or body of the request to come, so any endpoint for its method may allow it. */
function preflight(call: Call, matches: readonly Match[], method: string): void {
  const candidates = matches.filter(({ route }) => route.mapping.takesMethod(method));
  const [closest] = candidates.sort((a, b) => a.pattern.compare(b.pattern));
  const routes = candidates.filter(({ pattern }) => pattern.compare((closest as Match).pattern) === 0);
  const common = (closest ?? matches[0])?.route.preflightHeaders ?? [];
  if (!routes.some(({ route }) => route.cors)) return call.send(200, [...common]);
  const allowing = routes.map(({ route }) => route.cors?.(call, route.mapping)).find(Boolean);
  return allowing === undefined ? forbid(call) : call.send(200, [...VARY, ...allowing, ...common]);
}

/** The first condition that rules out every endpoint of the path decides the status. */
function explainMismatch(call: Call, matches: readonly Match[]): void {
  let left = matches.map(({ route }) => route.mapping);
  const all = (of: (mapping: Mapping) => readonly unknown[]): string[] => [...new Set(left.flatMap(of).map(String))];
  const narrow = (
    test: (mapping: Mapping) => boolean,
    status: number,
    text: string,
    header = '',
    offers: string[] = [],
  ): void => {
    left = left.filter(test);
    if (left.length === 0) throw new Refusal(status, text, offers.length > 0 ? [header, offers.join(', ')] : []);
  };
  const methods = all((mapping) => mapping.methods);
  if (call.method === 'OPTIONS' && !methods.includes('OPTIONS')) {
    const allowed = new Set([
      ...methods.flatMap((method) => (method === 'GET' ? [method, 'HEAD'] : method)),
      'OPTIONS',
    ]);
    const patches = all((mapping) => (mapping.takesMethod('PATCH') ? mapping.consumable : [])).join(', ');
    return call.send(200, ['Allow', [...allowed].join(','), ...(patches ? ['Accept-Patch', patches] : [])]);
  }
  narrow((mapping) => mapping.takesMethod(call.method), 405, 'The method is not allowed here.', 'Allow', methods);
  const consumable = all((mapping) => mapping.consumable);
  narrow((mapping) => mapping.takesBody(call), 415, 'The Content-Type is not supported here.', 'Accept', consumable);
  const producible = all((mapping) => mapping.producible);
  narrow((mapping) => mapping.canProduce(call), 406, 'No accepted media type is produced here.', 'Accept', producible);
  narrow((mapping) => mapping.hasParams(call), 400, 'The parameters are not those that are required here.');
  throw notFound();
}
