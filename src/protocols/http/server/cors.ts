import { withDefault } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { element } from '../../../config/element.js';
import { choice, flag, integer, list, listOf, splitList } from '../../../config/kinds.js';
import { matchesPattern } from '../../../messaging/patterns.js';
import type { RawHeaders } from '../headers.js';
import { METHOD_NAMES } from '../method.js';
import type { Call } from './call.js';
import type { Mapping } from './mapping.js';

/** Gives the headers that allow a cross-origin request or its preflight, or undefined if it is not allowed. */
export type Cors = (call: Call, mapping: Mapping) => RawHeaders | undefined;

export const VARY = ['Origin', 'Access-Control-Request-Method', 'Access-Control-Request-Headers'].flatMap((name) => [
  'Vary',
  name,
]);

/** The method that a preflight asks about, if this is one. */
export function preflightMethod({ method, request: { headers } }: Call): string | undefined {
  return method === 'OPTIONS' && headers.origin !== undefined ? headers['access-control-request-method'] : undefined;
}

export function isCrossOrigin(call: Call): boolean {
  const { origin } = call.request.headers;
  if (origin === undefined) return false;
  const bare = (text: string): string => text.toLowerCase().replace(/^(http:.*):80$|^(https:.*):443$/, '$1$2');
  return bare(origin) !== bare(call.origin);
}

const trimSlash = (origin: string): string => origin.replace(/\/$/, '');

/** A pattern may end in `:[*]` for any port or none, or `:[8080]` for that one. */
function matchesOrigin(pattern: string, origin: string): boolean {
  const [, host = pattern, port] = /^(.*):\[(\*|\d+)\]$/.exec(pattern) ?? [];
  if (port === '*') return matchesPattern(host, origin.replace(/:\d+$/, ''));
  return matchesPattern(port === undefined ? trimSlash(host) : `${host}:${port}`, origin);
}

export const crossOrigin = element('cross-origin', {
  summary: 'Lets pages from other origins call the endpoint.',
  attributes: {
    origin: list('The origins that may call; by default, any.'),
    'origin-patterns': list('Patterns for the origins that may call, such as https://*.example.com.'),
    method: listOf(choice(METHOD_NAMES, 'The methods that they may use; by default, those of the endpoint.')),
    'allowed-headers': list('The request headers that they may send; by default, those of the mapping, else any.'),
    'exposed-headers': list('The response headers that their scripts may read.'),
    'allow-credentials': flag(false, 'Whether they may send cookies and credentials.'),
    'max-age': withDefault(
      1800,
      integer('For how many seconds a browser may keep a preflight; -1 leaves the default.'),
    ),
  },
  check(definition) {
    const origins = definition.has('origin')
      ? definition.parsed('origin')
      : definition.has('origin-patterns')
        ? []
        : ['*'];
    if (definition.parsed('allow-credentials') === true && Array.isArray(origins) && origins.includes('*')) {
      const fix = 'List the origins in origin="…" or origin-patterns="…".';
      throw new Problem(
        'SI2006',
        'credentials cannot be allowed for every origin',
        fix,
        definition.at('allow-credentials'),
      );
    }
  },
  build(values): Cors {
    const patterns = values['origin-patterns'] ?? [];
    const origins = (values.origin ?? (patterns.length > 0 ? [] : ['*'])).map((each) => trimSlash(each).toLowerCase());
    const maxAge = String(values['max-age'] === -1 ? 1800 : values['max-age']);
    const common: RawHeaders = [
      ...(values['exposed-headers'] ? ['Access-Control-Expose-Headers', values['exposed-headers'].join(', ')] : []),
      ...(values['allow-credentials'] ? ['Access-Control-Allow-Credentials', 'true'] : []),
    ];
    return (call, mapping) => {
      const { origin = '', 'access-control-request-headers': requested = '' } = call.request.headers;
      const bare = trimSlash(origin);
      const listed = origins.includes(bare.toLowerCase()) || patterns.some((each) => matchesOrigin(each, bare));
      const asked = preflightMethod(call);
      const methods: readonly string[] = values.method ?? mapping.methods;
      if (!(listed || origins.includes('*')) || !methods.includes(asked ?? call.method)) return undefined;
      const headers = ['Access-Control-Allow-Origin', origins.includes('*') ? '*' : origin, ...common];
      if (asked === undefined) return headers;
      const known = (values['allowed-headers'] ?? mapping.requiredHeaders).map((name) => name.toLowerCase());
      const any = known.length === 0 || known.includes('*');
      const allowed = splitList(requested).filter((name) => any || known.includes(name.toLowerCase()));
      if (allowed.length > 0) headers.push('Access-Control-Allow-Headers', allowed.join(', '));
      else if (requested !== '') return undefined;
      return [...headers, 'Access-Control-Allow-Methods', methods.join(','), 'Access-Control-Max-Age', maxAge];
    };
  },
});
