// What RestTemplate, RestClient and WebClient all come to here: settings around a request factory.
import { Readable } from 'node:stream';
import { hasMethod, type Method } from '../../../container/build/methods.js';
import { describe, type JavaType, toBoolean } from '../../../expression/index.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { IllegalStateException, IOException } from '../../../messaging/exceptions.js';
import { bytesConverter, type Converter, formConverter, jsonConverter, textConverter } from '../converters.js';
import { ResponseEntity } from '../entity.js';
import { HttpHeaders, indexOfHeader } from '../headers.js';
import { HttpMethod } from '../method.js';
import { HttpStatus } from '../status.js';
import { reactiveStatusError, ResourceAccessException, restStatusError, WebClientRequestException } from './errors.js';
import { type Reading, readWhole, type WireResponse } from './exchange.js';
import type { Body, RequestFactory, WireRequest } from './request-factory.js';
import { describeTarget, type EncodingMode, toTarget } from './uri-template.js';

export type Flavour = 'RestTemplate' | 'RestClient' | 'WebClient';

export interface ClientSettings {
  readonly factory: RequestFactory;
  readonly converters?: readonly Converter[] | undefined;
  /** Has `hasError(response)`, `handleError(response, request)` or both. */
  readonly errorHandler?: object | undefined;
  /** Each has `intercept(request, body, execution)`. The first is the outermost. */
  readonly interceptors?: readonly Interceptor[] | undefined;
  readonly encodingMode?: EncodingMode | undefined;
  readonly baseUrl?: string | undefined;
  readonly defaultHeaders?: HttpHeaders | undefined;
}

export type Interceptor = Record<'intercept', Method>;

/** A request as interceptors see it, and may change it. */
export interface OutgoingRequest {
  method: HttpMethod;
  uri: string;
  headers: HttpHeaders;
  readonly attributes: Readonly<Record<string, unknown>>;
}

export class RestClient {
  readonly converters: readonly Converter[];
  readonly encodingMode: EncodingMode;

  constructor(
    readonly flavour: Flavour,
    readonly settings: ClientSettings,
  ) {
    const text = textConverter(flavour === 'WebClient' ? UTF_8 : undefined);
    this.converters = settings.converters ?? [bytesConverter(), text, formConverter(), jsonConverter()];
    this.encodingMode = settings.encodingMode ?? (flavour === 'RestTemplate' ? 'URI_COMPONENT' : 'TEMPLATE_AND_VALUES');
  }

  /** The Accept header of a request that has none. */
  accept(type: JavaType | undefined): string | undefined {
    if (this.flavour !== 'RestTemplate') return this.flavour === 'WebClient' ? '*/*' : undefined;
    const readers = type === undefined ? [jsonConverter()] : this.converters.filter((each) => each.canRead(type));
    const types = new Set(
      readers.flatMap(({ mediaTypes }) => mediaTypes.map((each) => String(each.without('charset')))),
    );
    const breadth = (text: string): number => text.split('*').length;
    return [...types].sort((a, b) => breadth(a) - breadth(b)).join(', ') || undefined;
  }

  /** Gives a response that is not an error, or that the error handler let pass. */
  async exchange(request: WireRequest, reading: Reading, attributes?: object): Promise<WireResponse> {
    const { factory, interceptors, errorHandler, defaultHeaders } = this.settings;
    for (const [name, values] of defaultHeaders ?? []) {
      if (indexOfHeader(request.headers, name.toLowerCase()) >= 0) continue;
      for (const value of values) request.headers.push(name, value);
    }
    const hooked = errorHandler !== undefined || interceptors !== undefined;
    const wanted = hooked && reading === 'discard' ? 'whole' : reading;
    let response;
    try {
      response = await (interceptors === undefined
        ? factory.send(request, wanted)
        : intercepted(request, attributes ?? {}, interceptors, (final) => factory.send(final, wanted)));
      if (response.status >= 400) {
        response = { ...response, body: await readWhole(response.body, factory.receiving.maxResponseSize) };
      }
    } catch (error) {
      if (!(error instanceof IOException)) throw error;
      const Failure = this.flavour === 'WebClient' ? WebClientRequestException : ResourceAccessException;
      throw new Failure(`${describeCall(request)} failed: ${error.message}`, error);
    }
    if (errorHandler !== undefined && (await this.#handled(errorHandler, request, response))) return response;
    if (response.status < 400 || response.status >= 600) return response;
    const failure = this.flavour === 'WebClient' ? reactiveStatusError : restStatusError;
    throw failure(describeCall(request), toEntity(response) as ResponseEntity<Buffer>);
  }

  /** A RestTemplate's handler has the last word. A RestClient's leaves what it does not claim to the usual rule. */
  async #handled(handler: object, request: WireRequest, response: WireResponse): Promise<boolean> {
    const entity = toEntity(response);
    const claimed = hasMethod(handler, 'hasError') ? toBoolean(await handler.hasError(entity)) : response.status >= 400;
    if (!claimed) return this.flavour === 'RestTemplate';
    if (!hasMethod(handler, 'handleError')) return false;
    await handler.handleError(entity, outgoing(request, {}));
    return true;
  }
}

const describeCall = ({ method, target }: WireRequest): string => `${method} ${describeTarget(target)}`;

export function toEntity({ status, headers, body }: WireResponse): ResponseEntity<Buffer | Readable> {
  return new ResponseEntity(HttpStatus.of(status), body, HttpHeaders.fromRaw(headers));
}

function outgoing({ method, target, headers }: WireRequest, attributes: object): OutgoingRequest {
  return {
    method: HttpMethod.of(method),
    uri: target.origin + target.path,
    headers: HttpHeaders.fromRaw(headers),
    attributes: attributes instanceof Map ? Object.fromEntries(attributes) : attributes,
  };
}

async function intercepted(
  first: WireRequest,
  attributes: object,
  interceptors: readonly Interceptor[],
  send: (request: WireRequest) => Promise<WireResponse>,
): Promise<WireResponse> {
  const execute = async (index: number, request: OutgoingRequest, body: Body | undefined): Promise<unknown> => {
    const execution = { execute: (next: OutgoingRequest, bytes?: Body) => execute(index + 1, next, bytes) };
    const interceptor = interceptors[index];
    if (interceptor !== undefined) return interceptor.intercept(request, body, execution);
    const target = toTarget(String(request.uri));
    const userInfo = target.userInfo ?? (target.origin === first.target.origin ? first.target.userInfo : undefined);
    const headers = request.headers.toRaw();
    return toEntity(await send({ method: String(request.method), target: { ...target, userInfo }, headers, body }));
  };
  const bytes = typeof first.body === 'string' ? Buffer.from(first.body) : first.body;
  const result = await execute(0, outgoing(first, attributes), bytes);
  if (!(result instanceof ResponseEntity)) {
    throw new IllegalStateException(`an interceptor gave ${describe(result)}, not the response of execution.execute`);
  }
  const body: unknown = result.body ?? '';
  const headers = result.headers.toRaw();
  return {
    status: result.statusCode.code,
    headers,
    body: body instanceof Readable ? body : Buffer.from(body as string),
  };
}
