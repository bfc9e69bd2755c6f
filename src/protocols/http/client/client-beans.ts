// RestTemplate, RestClient and WebClient as beans, and the small classes that set them up.
import { type Attribute, required } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin, type Builtin } from '../../../config/builtin.js';
import { beanOf, charset, choice, instanceOf, listOf, text, verbatim } from '../../../config/kinds.js';
import { hasMethod } from '../../../container/build/methods.js';
import { describe } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { asConverters, convertersBean } from '../converter-beans.js';
import { HttpHeaders } from '../headers.js';
import { onlyByFactory, requestFactory } from './factory-beans.js';
import { basicAuthorization } from './proxy.js';
import { defaultFactory, RequestFactory, simpleFactory } from './request-factory.js';
import {
  type ClientSettings,
  type Flavour,
  type Interceptor,
  type OutgoingRequest,
  RestClient,
} from './rest-client.js';
import { ENCODING_MODES, type EncodingMode } from './uri-template.js';

export function clientBean(flavour: Flavour, summary: string): Attribute<RestClient | undefined> {
  const is = (value: unknown): value is RestClient =>
    value instanceof RestClient && (value.flavour === 'WebClient') === (flavour === 'WebClient');
  return beanOf(`a ${flavour}`, is, summary);
}

export function errorHandler(summary: string): Attribute<object | undefined> {
  const is = (value: unknown): value is object => hasMethod(value, 'hasError') || hasMethod(value, 'handleError');
  return beanOf('a bean with a hasError or handleError method', is, summary);
}

const isInterceptor = (value: unknown): value is Interceptor => hasMethod(value, 'intercept');

class UriSettings {
  constructor(
    readonly baseUrl: string | undefined,
    readonly encodingMode: EncodingMode | undefined,
  ) {}
}

function checked<T>(value: unknown, is: (value: unknown) => value is T, wanted: string): T {
  if (is(value)) return value;
  throw new IllegalArgumentException(`${describe(value)} is not ${wanted}`);
}

/** For `factory-bean`, and for `#{builder.baseUrl('…').build()}`. */
class ClientBuilder {
  #settings: ClientSettings;

  constructor(
    private readonly flavour: Flavour,
    context: BuildContext,
  ) {
    this.#settings = { factory: context.service(defaultFactory) };
  }

  baseUrl(url: unknown): this {
    return this.#with({ baseUrl: String(url) });
  }

  defaultHeader(name: string, ...values: unknown[]): this {
    const defaultHeaders = HttpHeaders.fromRaw(this.#settings.defaultHeaders?.toRaw() ?? []);
    return this.#with({ defaultHeaders: defaultHeaders.set(name, values.flat().map(String)) });
  }

  requestFactory(factory: unknown): this {
    return this.#with({ factory: checked(factory, instanceOf(RequestFactory), 'a built-in request factory') });
  }

  clientConnector(connector: unknown): this {
    return this.requestFactory(connector);
  }

  requestInterceptor(interceptor: unknown): this {
    const added = checked(interceptor, isInterceptor, 'a bean with an intercept method');
    return this.#with({ interceptors: [...(this.#settings.interceptors ?? []), added] });
  }

  filter(interceptor: unknown): this {
    return this.requestInterceptor(interceptor);
  }

  uriBuilderFactory(factory: unknown): this {
    return this.#with(checked(factory, instanceOf(UriSettings), 'a DefaultUriBuilderFactory'));
  }

  build(): RestClient {
    return new RestClient(this.flavour, this.#settings);
  }

  #with(changes: Partial<ClientSettings>): this {
    this.#settings = { ...this.#settings, ...changes };
    return this;
  }
}

export function builtClient(flavour: 'RestClient' | 'WebClient'): Builtin {
  return onlyByFactory(flavour, 'A client that endpoints share.', [
    builtin('create', {
      summary: 'A client with the usual settings.',
      arguments: { baseUrl: text('Goes before each URL that names no host.') },
      create: ({ baseUrl }, context) => new RestClient(flavour, { factory: context.service(defaultFactory), baseUrl }),
    }),
    builtin('builder', {
      summary:
        'Has baseUrl, defaultHeader, requestFactory or clientConnector, requestInterceptor or filter, uriBuilderFactory and build.',
      create: (_, context) => new ClientBuilder(flavour, context),
    }),
  ]);
}

const factory = requestFactory('Has the timeouts, proxy and TLS settings.');

export const clientClasses: readonly Builtin[] = [
  builtClient('RestClient'),
  builtin('RestTemplate', {
    summary: 'A client that endpoints share.',
    arguments: { requestFactory: factory },
    properties: {
      requestFactory: factory,
      messageConverters: convertersBean('Replace the usual converters.'),
      errorHandler: errorHandler('Says which responses are errors, and what to do with them.'),
      interceptors: listOf(beanOf('a bean with an intercept method', isInterceptor, 'Run around each request.')),
      uriTemplateHandler: beanOf(
        'a DefaultUriBuilderFactory',
        instanceOf(UriSettings),
        'Has the base URL and encoding.',
      ),
    },
    create: (values, context) =>
      new RestClient('RestTemplate', {
        ...values.uriTemplateHandler,
        factory: values.requestFactory ?? context.service(simpleFactory),
        converters: values.messageConverters && asConverters(values.messageConverters),
        errorHandler: values.errorHandler,
        interceptors: values.interceptors,
      }),
  }),
  builtin('DefaultUriBuilderFactory', {
    summary: 'The base URL and encoding mode of a client.',
    arguments: { baseUriTemplate: text('Goes before each URL that names no host.') },
    properties: { encodingMode: choice(ENCODING_MODES, 'By default TEMPLATE_AND_VALUES.') },
    create: (values) => new UriSettings(values.baseUriTemplate, values.encodingMode ?? 'TEMPLATE_AND_VALUES'),
  }),
  ...['BasicAuthenticationInterceptor', 'BasicAuthorizationInterceptor'].map((name) =>
    builtin(name, {
      summary: 'Adds Basic credentials to a request that has no Authorization header.',
      arguments: {
        username: required(text('The user’s name.')),
        password: required(verbatim('The password.')),
        charset: charset('How they are encoded; by default ISO-8859-1.'),
      },
      create(values) {
        const authorization = basicAuthorization(values.username, values.password, values.charset);
        return {
          intercept(request: OutgoingRequest, body: unknown, execution: { execute(...args: unknown[]): unknown }) {
            if (!request.headers.has('Authorization')) request.headers.set('Authorization', authorization);
            return execution.execute(request, body);
          },
        };
      },
    }),
  ),
  builtin('NoOpResponseErrorHandler', {
    summary: 'On a RestTemplate, makes no status an error.',
    create: () => ({ hasError: () => false }),
  }),
  builtin('DefaultResponseErrorHandler', {
    summary: 'Makes 4xx and 5xx errors, as having no handler does.',
    create: () => ({ hasError: ({ statusCode }: { statusCode: { isError(): boolean } }) => statusCode.isError() }),
  }),
];
