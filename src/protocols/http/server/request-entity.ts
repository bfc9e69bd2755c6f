// The request as expressions, views and authenticators see it.
import type { Variables } from '../../../expression/index.js';
import { percentDecode } from '../form.js';
import { HttpHeaders } from '../headers.js';
import { HttpMethod } from '../method.js';
import { MultiValueMap } from '../multi-value-map.js';
import { type Call, orBadRequest } from './call.js';

class RequestUrl {
  readonly #call: Call;

  constructor(call: Call) {
    this.#call = call;
  }

  get scheme(): string {
    return this.#call.host.scheme;
  }

  get host(): string {
    return this.#call.origin.replace(/^\w+:\/\/|:\d+$/g, '');
  }

  get port(): number {
    return Number(/:(\d+)$/.exec(this.#call.origin)?.[1] ?? -1);
  }

  get rawPath(): string {
    return this.#call.target.replace(/\?.*/s, '');
  }

  get path(): string {
    return percentDecode(this.rawPath);
  }

  get rawQuery(): string | null {
    return this.#call.query ?? null;
  }

  get query(): string | null {
    const { rawQuery } = this;
    return rawQuery && orBadRequest(() => percentDecode(rawQuery));
  }

  toString(): string {
    return this.#call.url;
  }

  toJSON(): string {
    return this.#call.url;
  }
}

/** The root object of an inbound endpoint's expressions. Each part is made when it is first read. */
export class RequestEntity<T = unknown> {
  readonly #call: Call;
  #headers: HttpHeaders | undefined;

  /** @param charset Added to a Content-Type that names none, as the servlet container does. */
  constructor(
    call: Call,
    readonly body: T | null = null,
    private readonly charset?: string,
  ) {
    this.#call = call;
  }

  get headers(): HttpHeaders {
    if (this.#headers !== undefined) return this.#headers;
    this.#headers = HttpHeaders.fromRaw(this.#call.request.rawHeaders);
    const type = this.charset === undefined ? undefined : this.#call.contentType;
    if (type && !type.charset) this.#headers.set('Content-Type', String(type.withCharset(this.charset as string)));
    return this.#headers;
  }

  get method(): HttpMethod {
    return HttpMethod.of(this.#call.method);
  }

  get url(): RequestUrl {
    return new RequestUrl(this.#call);
  }

  get remoteAddress(): string | undefined {
    return this.#call.request.socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '');
  }

  hasBody(): boolean {
    return this.body !== null;
  }
}

export interface Sources {
  readonly call: Call;
  readonly entity: RequestEntity;
  parameters(): MultiValueMap<unknown>;
}

function pathVariables({ call: { variables, pattern } }: Sources): object | null {
  return pattern?.places.size ? { ...variables } : null;
}

/** For each path variable whose segment has `;name=value` parts, those parts. */
function matrixVariables({ call }: Sources): object | null {
  const segments = call.path.slice(1).split('/');
  const entries = [...(call.pattern?.places ?? [])].flatMap(([variable, index]) => {
    const parts = new MultiValueMap();
    for (const part of segments[index]?.split(';').slice(1) ?? []) {
      const [, name = '', values = ''] = /^([^=]*)=?(.*)$/s.exec(part) ?? [];
      if (name === '') continue;
      for (const value of values.split(',')) orBadRequest(() => parts.add(percentDecode(name), percentDecode(value)));
    }
    return parts.size === 0 ? [] : [[variable, parts] as const];
  });
  return entries.length === 0 ? null : Object.fromEntries(entries);
}

function cookies({ call }: Sources): object | null {
  const found = new MultiValueMap<{ name: string; value: string }>();
  for (const pair of call.request.headers.cookie?.split(';') ?? []) {
    const [, name, value = ''] = /^([^=\s]+)=(.*)$/s.exec(pair.trim()) ?? [];
    if (name !== undefined) found.add(name, { name, value });
  }
  return found.size === 0 ? null : found;
}

/** Spring's attributes of a mapped request, and the parts of the servlet request that expressions reach through them. */
function requestAttributes(sources: Sources): object {
  const { call, entity } = sources;
  const attributes: Record<string, unknown> = {};
  for (const owner of ['servlet', 'reactive'].map((stack) => `org.springframework.web.${stack}.HandlerMapping`)) {
    attributes[`${owner}.bestMatchingPattern`] = call.pattern?.text;
    attributes[`${owner}.pathWithinHandlerMapping`] = call.path;
    attributes[`${owner}.uriTemplateVariables`] = { ...call.variables };
  }
  const getAttribute = (name: string): unknown => (Object.hasOwn(attributes, name) ? attributes[name] : null);
  const request = {
    method: call.method,
    scheme: call.host.scheme,
    secure: call.host.scheme === 'https',
    serverName: entity.url.host,
    serverPort: call.request.socket.localPort,
    requestURI: entity.url.rawPath,
    requestURL: call.origin + entity.url.rawPath,
    queryString: entity.url.rawQuery,
    remoteAddr: entity.remoteAddress,
    remoteHost: entity.remoteAddress,
    remotePort: call.request.socket.remotePort,
    userPrincipal: call.principal ?? null,
    getHeader: (name: string) => entity.headers.getFirst(name),
    getParameter: (name: string) => sources.parameters().getFirst(name),
    getAttribute,
  };
  return { ...attributes, request, getAttribute };
}

const VARIABLES: Readonly<Record<string, (sources: Sources) => unknown>> = {
  pathVariables,
  matrixVariables,
  cookies,
  requestAttributes,
  requestParams: (sources) => sources.parameters(),
  requestHeaders: ({ entity }) => entity.headers,
};

/** Gives the way to make just those variables that these expressions mention. */
export function variablesFor(expressions: readonly string[]): (sources: Sources) => Variables {
  const mentions = (name: string): boolean => expressions.some((text) => text.includes(name) || text.includes('#{'));
  const used = Object.entries(VARIABLES).filter(([name]) => mentions(name));
  return (sources) => {
    const variables: Record<string, unknown> = {};
    for (const [name, make] of used) variables[name] = make(sources);
    return variables;
  };
}
