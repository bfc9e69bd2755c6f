// The beans with which real files set up connections. Whichever Java client they name, each gives a pool of undici's.
import { type Attribute, attribute, noEffect, required, withDefault } from '../../../config/attribute.js';
import { builtin, type Builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { beanOf, choice, instanceOf, integer, text } from '../../../config/kinds.js';
import { period, toMilliseconds } from '../../../container/build/scheduling.js';
import { HttpProxy } from './proxy.js';
import { type FactorySettings, RequestFactory } from './request-factory.js';
import { tlsProperties } from '../../tls.js';

/** Milliseconds or a duration. As in Java, 0 and -1 are no limit. */
export function networkTimeout(summary: string): Attribute<number | undefined> {
  const length = period(summary);
  return attribute('period', summary, {
    parse: (value, needs) => (value === '-1' ? 0 : toMilliseconds(length.parse(value, needs) as never)),
    resolve: (milliseconds) => milliseconds,
  });
}

export function requestFactory(summary: string): Attribute<RequestFactory | undefined> {
  return beanOf('one of the built-in request factories', instanceOf(RequestFactory), summary);
}

const proxy = beanOf('a proxy', instanceOf(HttpProxy), 'The HTTP proxy that requests go through.');

export const connectionProperties = {
  readTimeout: networkTimeout('The longest that the server may stay silent; by default, any time.'),
  maxResponseSize: integer('The most bytes of a response that are held in memory; by default 64 MiB.', { min: 0 }),
  proxy,
  ...tlsProperties,
};

export const connectTimeout = networkTimeout('The longest wait for a connection; by default, the system’s.');

/** What Apache's client, its builder and its pool say about connections. */
class HttpClient {
  constructor(readonly settings: FactorySettings) {}

  build(): HttpClient {
    return this;
  }
}

export const httpClient = beanOf('an HttpClient', instanceOf(HttpClient), 'Has the pool’s size and the proxy.');

const BUFFERS = 'Bodies are streamed or not by what they are.';
const TOTAL = 'Connections are limited for each host, and idle ones close by themselves.';
export const perHost = integer('The most connections to one host. Further requests wait their turn.', { min: 1 });

const streaming = {
  bufferRequestBody: noEffect(BUFFERS),
  outputStreaming: noEffect(BUFFERS),
  chunkSize: noEffect(BUFFERS),
};

function factoryClass(name: string, summary: string, habits: FactorySettings): Builtin {
  return builtin(name, {
    summary,
    properties: { ...connectionProperties, connectTimeout, ...streaming },
    create: (values, context) => new RequestFactory({ ...habits, ...values }, context),
  });
}

const factories = [
  factoryClass('SimpleClientHttpRequestFactory', 'Connections that follow the redirects of a GET.', {
    followsRedirects: true,
  }),
  ...['JdkClientHttpRequestFactory', 'JdkClientHttpConnector'].map((name) =>
    factoryClass(name, 'Connections like those of an endpoint that names none.', { lowerCase: true }),
  ),
  ...['ReactorClientHttpRequestFactory', 'ReactorClientHttpConnector', 'JettyClientHttpRequestFactory'].map((name) =>
    factoryClass(name, 'Connections that follow no redirect.', {}),
  ),
  ...['HttpComponentsClientHttpRequestFactory', 'CommonsClientHttpRequestFactory'].map((name) =>
    builtin(name, {
      summary: 'Connections that follow the redirects of a GET, set up by an Apache HttpClient.',
      arguments: { httpClient },
      properties: {
        ...connectionProperties,
        connectTimeout,
        httpClient,
        bufferRequestBody: streaming.bufferRequestBody,
        connectionRequestTimeout: noEffect('A request that waits for a connection holds no thread.'),
      },
      create: (values, context) =>
        new RequestFactory({ followsRedirects: true, ...values.httpClient?.settings, ...values }, context),
    }),
  ),
  builtin('BufferingClientHttpRequestFactory', {
    summary: 'The factory that it is given: an interceptor can always read a response.',
    arguments: { requestFactory: required(requestFactory('The factory that it stands for.')) },
    create: (values) => values.requestFactory,
  }),
];

const builder = (name: string): Builtin =>
  builtin(name, {
    summary: 'A builder, whose build method gives the client.',
    properties: {
      maxConnPerRoute: perHost,
      maxConnTotal: noEffect(TOTAL),
      connectionManager: httpClient,
      proxy,
    },
    create: (values) =>
      new HttpClient({
        maxConnections: values.maxConnPerRoute,
        ...values.connectionManager?.settings,
        proxy: values.proxy,
      }),
  });

const plainClient = (name: string): Builtin =>
  builtin(name, { summary: 'A client with the usual settings.', create: () => new HttpClient({}) });

export function onlyByFactory(name: string, summary: string, methods: readonly Builtin[]): Builtin {
  return builtin(name, {
    summary,
    factories: methods,
    create() {
      throw new Problem('SI2005', `${name} needs "factory-method"`, `Add factory-method="${methods[0]?.name}".`);
    },
  });
}

const apache = [
  onlyByFactory('HttpClientBuilder', 'Sets up an Apache HttpClient.', [builder('create')]),
  onlyByFactory('HttpClients', 'Makes Apache HttpClients.', [
    plainClient('createDefault'),
    plainClient('createSystem'),
    builder('custom'),
  ]),
  builtin('DefaultHttpClient', {
    summary: 'An Apache HttpClient.',
    arguments: { conman: httpClient },
    create: ({ conman }) => conman ?? new HttpClient({}),
  }),
  ...['PoolingHttpClientConnectionManager', 'PoolingClientConnectionManager'].map((name) =>
    builtin(name, {
      summary: 'The size of a pool of connections.',
      properties: { defaultMaxPerRoute: withDefault(5, perHost), maxTotal: noEffect(TOTAL) },
      create: (values) => new HttpClient({ maxConnections: values.defaultMaxPerRoute }),
    }),
  ),
];

const proxies = [
  ...['InetSocketAddress', 'HttpHost'].map((name) =>
    builtin(name, {
      summary: 'The address of a proxy.',
      arguments: {
        hostname: required(text('Its name or address.')),
        port: required(integer('Its port.', { min: 1, max: 65535 })),
      },
      create: ({ hostname, port }) => new HttpProxy(hostname, port),
    }),
  ),
  builtin('Proxy', {
    summary: 'An HTTP proxy.',
    arguments: { type: required(choice(['HTTP'], 'SOCKS is not supported.')), sa: required(proxy) },
    create: ({ sa }) => sa,
  }),
];

export const factoryClasses: readonly Builtin[] = [...factories, ...apache, ...proxies];
