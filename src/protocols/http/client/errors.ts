// What a call can fail with, under Spring's names, so that retry policies and exception routers can tell them apart.
import { JavaType } from '../../../expression/index.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { RuntimeException } from '../../../messaging/exceptions.js';
import { NETWORK_ERRORS } from '../../network-errors.js';
import type { ResponseEntity } from '../entity.js';
import type { HttpHeaders } from '../headers.js';
import { HttpStatus } from '../status.js';

const CLIENT = 'org.springframework.web.client';
const REACTIVE = 'org.springframework.web.reactive.function.client';

type ErrorClass<Args extends unknown[], T> = (new (...args: Args) => T) & { readonly javaName: string };

const classes: ErrorClass<never[], Error>[] = [];

/** A subclass that adds nothing but its Java name. */
function named<Base extends ErrorClass<never[], Error>>(javaName: string, Parent: Base): Base {
  const Class = class extends (Parent as ErrorClass<never[], Error>) {
    static override readonly javaName = javaName;
  };
  classes.push(Class);
  return Class as Base;
}

export const RestClientException = named(`${CLIENT}.RestClientException`, RuntimeException);
export const ResourceAccessException = named(`${CLIENT}.ResourceAccessException`, RestClientException);
export const UnknownContentTypeException = named(`${CLIENT}.UnknownContentTypeException`, RestClientException);
const WebClientException = named(`${REACTIVE}.WebClientException`, RuntimeException);
export const WebClientRequestException = named(`${REACTIVE}.WebClientRequestException`, WebClientException);

export interface StatusError extends Error {
  readonly statusCode: HttpStatus;
}

type StatusErrorClass = ErrorClass<[call: string, response: ResponseEntity<Buffer>], StatusError>;

function carryingResponse(Parent: typeof RuntimeException): StatusErrorClass {
  return class extends Parent {
    readonly statusCode: HttpStatus;
    // Private, so that a log of the error shows no cookie.
    readonly #response: ResponseEntity<Buffer>;

    constructor(call: string, response: ResponseEntity<Buffer>) {
      const { code, reasonPhrase } = response.statusCode;
      super(`${`${code} ${reasonPhrase}`.trim()} from ${call}`);
      this.statusCode = response.statusCode;
      this.#response = response;
    }

    get rawStatusCode(): number {
      return this.statusCode.code;
    }

    get statusText(): string {
      return this.statusCode.reasonPhrase;
    }

    get responseHeaders(): HttpHeaders {
      return this.#response.headers;
    }

    /** WebClient's name for them. */
    get headers(): HttpHeaders {
      return this.#response.headers;
    }

    get responseBodyAsByteArray(): Buffer {
      return this.#response.body ?? Buffer.alloc(0);
    }

    get responseBodyAsString(): string {
      return (this.responseHeaders.getContentType()?.charset ?? UTF_8).decode(this.responseBodyAsByteArray);
    }
  };
}

const ResponseException = named(`${CLIENT}.RestClientResponseException`, carryingResponse(RestClientException));
const StatusCodeException = named(`${CLIENT}.HttpStatusCodeException`, ResponseException);
const ClientError = named(`${CLIENT}.HttpClientErrorException`, StatusCodeException);
const ServerError = named(`${CLIENT}.HttpServerErrorException`, StatusCodeException);
const WebClientResponseException = named(
  `${REACTIVE}.WebClientResponseException`,
  carryingResponse(WebClientException),
);

const WITH_A_CLASS = [400, 401, 403, 404, 405, 406, 409, 410, 415, 422, 429, 500, 501, 502, 503, 504];

export type StatusErrors = (call: string, response: ResponseEntity<Buffer>) => StatusError;

function statusErrors(general: (code: number) => StatusErrorClass): StatusErrors {
  const specific = new Map(
    WITH_A_CLASS.map((code) => {
      const name = HttpStatus.of(code).reasonPhrase.replaceAll(' ', '');
      return [code, named(`${general(code).javaName}$${name}`, general(code))];
    }),
  );
  return (call, response) => {
    const { code } = response.statusCode;
    return new (specific.get(code) ?? general(code))(call, response);
  };
}

export const restStatusError = statusErrors((code) => (code < 500 ? ClientError : ServerError));
export const reactiveStatusError = statusErrors(() => WebClientResponseException);

export const CLIENT_ERROR_TYPES = [...NETWORK_ERRORS, ...classes].map((Class) => JavaType.of(Class.javaName, Class));
