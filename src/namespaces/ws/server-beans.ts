// The beans that Spring WS looks for on the server: endpoint mappings, fault mappings and WSDL files.
import { readFileSync } from 'node:fs';
import { type Attribute, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, badValue, flag, integer, resource, scalar } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { properties } from '../../container/build/properties.js';
import { describe, toText } from '../../expression/index.js';
import { causeChain } from '../../messaging/failures.js';
import type { Call } from '../../protocols/http/server/call.js';
import { unquote } from '../../protocols/http/media-type.js';
import type { AttachmentStore } from './attachments.js';
import { QName } from './fault.js';
import { interceptors, listed, type MessageContext } from './interceptors.js';
import type { SoapMessage } from './soap-message.js';

/** An inbound gateway, or a bean of the user's with `invoke(messageContext)`. */
export interface Endpoint {
  readonly store?: AttachmentStore | undefined;
  invoke(context: MessageContext): unknown;
}

type Keys = (request: SoapMessage, call: Call) => readonly string[];

export class EndpointMapping {
  readonly endpoints = new Map<string, Endpoint>();
  fallback: Endpoint | undefined;

  constructor(
    private readonly keys: Keys,
    readonly order = Infinity,
    readonly interceptors: readonly object[] = [],
  ) {}

  /** Whether some endpoint of it can be reached on any path at all. */
  get answersAnywhere(): boolean {
    return this.fallback !== undefined || ![byPath, byOwnPath, byUrl].includes(this.keys);
  }

  find(request: SoapMessage, call: Call): Endpoint | undefined {
    const key = this.keys(request, call).find((each) => this.endpoints.has(each));
    return key === undefined ? this.fallback : this.endpoints.get(key);
  }
}

export const byOwnPath: Keys = (_, { path }) => [path];

const byUrl: Keys = (_, { url }) => [url];

/** A key may leave out the base path. One that starts with it has it, or else two paths would lead to one gateway. */
const byPath: Keys = (_, { target, path }) => {
  const whole = target.replace(/\?.*/s, '');
  const base = whole.endsWith(path) ? whole.slice(0, -path.length) : whole;
  return `${path}/`.startsWith(`${base}/`) ? [whole] : [whole, path];
};

const order = integer('Among several, the lowest is asked first.');

const common = {
  mappings: properties('Each key with the name of its gateway.'),
  endpointMap: anyValue('A map from each key to its gateway.'),
  defaultEndpoint: anyValue('The gateway for a request that no key matches.'),
  interceptors: interceptors('Run around each request that it maps.'),
  order,
};

async function asEndpoint(given: unknown, context: BuildContext): Promise<Endpoint> {
  if (typeof given === 'string' && context.find(given) === undefined) {
    throw new Problem('SI2009', `no bean named "${given}"`, 'Give the id of a SOAP inbound gateway.');
  }
  const bean: unknown = typeof given === 'string' ? await context.bean(given) : given;
  if (hasMethod(bean, 'invoke')) return bean;
  throw new Problem('SI2012', `an endpoint is ${describe(bean)}, not a SOAP inbound gateway`, 'Name such a gateway.');
}

function mappingClass(
  name: string,
  summary: string,
  keys: (usePath: boolean | undefined) => Keys,
  own: { usePath?: Attribute<boolean> } = {},
): Builtin {
  return builtin(name, {
    summary,
    properties: { ...common, ...own } as typeof common & { usePath: Attribute<boolean | undefined> },
    async create(values, context) {
      const { mappings = {}, endpointMap = {}, defaultEndpoint } = values;
      const mapping = new EndpointMapping(keys(values.usePath), values.order, listed(values.interceptors));
      const entries = endpointMap instanceof Map ? [...endpointMap] : Object.entries(endpointMap as object);
      for (const [key, endpoint] of [...Object.entries(mappings), ...entries]) {
        mapping.endpoints.set(toText(key), await asEndpoint(endpoint, context));
      }
      if (defaultEndpoint !== undefined) mapping.fallback = await asEndpoint(defaultEndpoint, context);
      return mapping;
    },
  });
}

export interface FaultDefinition {
  readonly code: string;
  readonly reason?: string | undefined;
  readonly language?: string | undefined;
}

function parseFault(text: string): FaultDefinition {
  const [code = '', reason, language] = text.split(',').map((each) => each.trim());
  if (/^(CLIENT|SENDER|SERVER|RECEIVER|\{.+\}[\w.:-]+)$/.test(code)) return { code, reason, language };
  throw badValue(text, 'a fault', 'Write CLIENT, SERVER or {namespace}prefix:name, then a comma and the reason.');
}

export class FaultMapping {
  constructor(
    private readonly faults: readonly (readonly [className: string, FaultDefinition])[],
    private readonly fallback: FaultDefinition | undefined,
    readonly order = Infinity,
  ) {}

  /** The innermost cause that has a mapping decides, and of its classes the nearest. Its message is the usual reason. */
  find(error: unknown): FaultDefinition | undefined {
    for (const cause of causeChain(error).reverse()) {
      for (let Class = cause.constructor; Class.name !== ''; Class = Object.getPrototypeOf(Class) as typeof Class) {
        const name = Object.hasOwn(Class, 'javaName') ? (Class as { javaName?: string }).javaName : Class.name;
        const found = this.faults.find(([wanted]) => name?.includes(wanted) || wanted.endsWith(`.${name}`))?.[1];
        if (found !== undefined) return { ...found, reason: found.reason ?? cause.message };
      }
    }
    return this.fallback;
  }
}

export class Wsdl {
  constructor(readonly content: Buffer) {}
}

const wsdl = required(resource('The WSDL file.'));

export const serverClasses: readonly Builtin[] = [
  mappingClass(
    'UriEndpointMapping',
    'Chooses a gateway by the URL of the request.',
    (usePath) => (usePath ? byPath : byUrl),
    { usePath: flag(false, 'Makes the keys paths, not whole URLs.') },
  ),
  mappingClass('SoapActionEndpointMapping', 'Chooses a gateway by the action of the request.', () => (request) => [
    unquote(request.soapAction),
  ]),
  mappingClass(
    'PayloadRootQNameEndpointMapping',
    'Chooses a gateway by the first element of the body, written {namespace}name.',
    () =>
      ({ payload }) =>
        payload === null ? [] : [String(QName.of(payload))],
  ),
  builtin('SoapFaultMappingExceptionResolver', {
    summary: 'Chooses the fault that a failure becomes. Each is written code,reason,language; only the code is needed.',
    properties: {
      exceptionMappings: properties('Each class name, or part of one, with its fault.'),
      defaultFault: scalar('fault', 'The fault for any other failure.', parseFault),
      order,
    },
    create: (values) =>
      new FaultMapping(
        Object.entries(values.exceptionMappings ?? {}).map(([name, fault]) => [name, parseFault(fault)]),
        values.defaultFault,
        values.order,
      ),
  }),
  builtin('SimpleWsdl11Definition', {
    summary: 'Serves a WSDL file at /ID.wsdl.',
    arguments: { wsdl },
    properties: { wsdl },
    create: (values) => new Wsdl(readFileSync(values.wsdl)),
  }),
];
