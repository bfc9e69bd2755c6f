// Paho's factory and options, and what both adapters say of their client.
import { noEffect, refused, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import type { Linker } from '../../config/element.js';
import {
  anyValue,
  beanOf,
  choice,
  flag,
  instanceOf,
  integer,
  listOf,
  scalar,
  text,
  verbatim,
} from '../../config/kinds.js';
import { HTTP_DEFAULTS } from '../../config/options.js';
import { isPlainObject, toText } from '../../expression/index.js';
import { tlsOptions, tlsProperties } from '../../protocols/tls.js';
import type { Publication, Settings } from './connection.js';
import { qosLevel, topicName } from './topics.js';
import { DEFAULT_PORTS, isSecure } from './transport.js';

const brokerUrl = (summary: string): ReturnType<typeof scalar<URL>> =>
  scalar('URL', summary, (given) => {
    const url = URL.canParse(given) ? new URL(given) : undefined;
    if (url?.username || url?.password) {
      throw new Problem(
        'SI2003',
        'a broker’s address cannot hold credentials',
        'Set userName and password in MqttConnectOptions.',
      );
    }
    if (url?.hostname && Object.hasOwn(DEFAULT_PORTS, url.protocol)) return url;
    const fix = 'Write it like tcp://localhost:1883; the other schemes are ssl, ws and wss.';
    throw new Problem('SI2003', 'this is not the address of an MQTT broker', fix);
  });

class Will {
  constructor(readonly publication: Publication) {}
}

class Persistence {
  constructor(readonly isDurable: boolean) {}
}

const map = (summary: string): ReturnType<typeof beanOf<Record<string, unknown>>> =>
  beanOf('a map', isPlainObject, summary);

/** Those that the factory itself had, up to Spring Integration 5.0. */
const basics = {
  serverURIs: listOf(brokerUrl('Brokers, tried in turn, in place of the adapter’s url.')),
  userName: text('The user.'),
  password: verbatim('The password.'),
  cleanSession: flag(undefined, 'If false, the broker keeps messages for a subscriber that is away. By default true.'),
  keepAliveInterval: integer('Seconds between pings; 60 by default, and 0 for none.', { min: 0, max: 65_535 }),
  connectionTimeout: integer('Seconds to wait for a broker to accept; 30 by default.', { min: 0, max: 2_000_000 }),
  will: beanOf('a will', instanceOf(Will), 'What the broker publishes if this client vanishes.'),
  socketFactory: refused('Use an ssl:// address, with trustStore and keyStore in MqttConnectOptions.'),
};

const options = {
  ...basics,
  maxInflight: integer('How many messages may await the broker’s answer before senders wait; 10 by default.', {
    min: 1,
    max: 65_000,
  }),
  automaticReconnect: noEffect('It always connects again.'),
  maxReconnectDelay: integer('The longest pause between two tries, in milliseconds; 10,000 by default.', { min: 1 }),
  mqttVersion: choice(['0', '3', '4'], '3 is MQTT 3.1; the others are 3.1.1.'),
  httpsHostnameVerificationEnabled: flag(undefined, 'Whether the certificate must name the host. By default true.'),
  SSLProperties: map('com.ibm.ssl.trustStore, keyStore and their passwords, in place of the four below.'),
  ...tlsProperties,
  SSLHostnameVerifier: refused('The certificate must name the host, unless httpsHostnameVerificationEnabled is false.'),
  customWebSocketHeaders: map('Headers for the request that opens a WebSocket.'),
  executorServiceTimeout: noEffect('There are no threads to wait for.'),
};

type Options = Partial<Values<typeof options>>;

/** The field is private, so that an expression or a log cannot show a password. */
class ConnectOptions {
  readonly #values: Options;

  constructor(values: Options) {
    this.#values = values;
  }

  static valuesOf(given: ConnectOptions | undefined): Options {
    return given === undefined ? {} : given.#values;
  }
}

export class ClientFactory {
  constructor(
    readonly options: ConnectOptions,
    readonly persistence: Persistence | undefined,
  ) {}
}

/** These only say what a file is. */
const HARMLESS = /^com\.ibm\.ssl\.((trust|key)Store(Type|Provider)|contextProvider)$/;

function storesIn(properties: Record<string, unknown> = {}, { resources }: BuildContext): Options {
  const stores: Record<string, string> = {};
  for (const [key, value] of Object.entries(properties)) {
    const name = /^com\.ibm\.ssl\.((?:trust|key)Store(?:Password)?)$/.exec(key)?.[1];
    const given = toText(value);
    if (name?.endsWith('Password')) stores[name] = given;
    else if (name !== undefined) stores[name] = resources.require(given.replace(/^(?!\w+:)/, 'file:'));
    else if (!HARMLESS.test(key) && !(key === 'com.ibm.ssl.protocol' && /^(TLS|TLSv1\.2)$/.test(given))) {
      throw new Problem(
        'SI2007',
        `"${key}" is not supported in SSLProperties`,
        'Remove it. TLS is 1.2 or later, with Node’s ciphers.',
      );
    }
  }
  return stores;
}

export const clientClasses = [
  builtin('MqttConnectOptions', {
    summary: 'Where the broker is, who the client is, and whether its session lasts.',
    properties: options,
    create: (values, context) => new ConnectOptions({ ...values, ...storesIn(values.SSLProperties, context) }),
  }),
  builtin('DefaultMqttPahoClientFactory', {
    summary: 'Gives adapters their connection options.',
    properties: {
      connectionOptions: beanOf('MqttConnectOptions', instanceOf(ConnectOptions), 'The options.'),
      persistence: beanOf(
        'a persistence',
        instanceOf(Persistence),
        'Not needed: nothing is confirmed before it is safe.',
      ),
      ...basics,
    },
    create: ({ connectionOptions, persistence, ...own }) =>
      new ClientFactory(new ConnectOptions({ ...ConnectOptions.valuesOf(connectionOptions), ...own }), persistence),
  }),
  builtin('DefaultMqttPahoClientFactory$Will', {
    summary: 'What the broker publishes if a client vanishes.',
    arguments: {
      topic: required(topicName('The topic.')),
      payload: required(anyValue('Text or bytes.')),
      qos: withDefault(0, qosLevel('Its QoS.')),
      retained: flag(false, 'Whether the broker retains it.'),
    },
    create: ({ topic, payload, qos, retained }) =>
      new Will({
        topic,
        payload: Buffer.from(payload instanceof Uint8Array ? payload : (toText(payload) as never)),
        qos,
        retain: retained,
      }),
  }),
  builtin('MemoryPersistence', { summary: 'Accepted for a client factory.', create: () => new Persistence(false) }),
  builtin('MqttDefaultFilePersistence', {
    summary: 'Accepted for a client factory, unless an adapter that is async would rely on it.',
    arguments: {
      directory: noEffect('A sender waits for the broker, and the broker for the flow, so no file is written.'),
    },
    create: () => new Persistence(true),
  }),
];

export const clientAttributes = {
  url: brokerUrl('The broker: tcp://, ssl://, ws:// or wss://.'),
  'client-id': required(text('Names this client to the broker. No two may share one.')),
  'client-factory': beanOf('an MQTT client factory', instanceOf(ClientFactory), 'Has the connection options.'),
};

const NO_BROKER = 'Add url="tcp://…", or a client-factory whose options have serverURIs.';

export function checkClient(definition: Definition): void {
  if (definition.has('url') || definition.has('client-factory')) return;
  throw new Problem('SI2005', 'this adapter has no broker', NO_BROKER);
}

export function linkClient(definition: Definition, { definitions, diagnostics }: Linker): void {
  const clientOf = (each: Definition): string | undefined =>
    each.element.attributes['client-factory'] !== clientAttributes['client-factory'] ||
    each.parsed('auto-startup') === false
      ? undefined
      : `${each.text('client-id')} at ${each.text('url') ?? each.text('client-factory')}`;
  const own = clientOf(definition);
  if (own === undefined || definition.parsed('client-id') === undefined) return;
  const first = definitions.flatMap((each) => [...each.walk()]).find((each) => clientOf(each) === own);
  if (first === undefined || first === definition) return;
  diagnostics.warning(
    'SI5590',
    definition.at('client-id'),
    `${first.label} has this client id too`,
    'Give each its own.',
  );
}

export function settingsOf(values: Values<typeof clientAttributes>, context: BuildContext): Settings {
  const given = ConnectOptions.valuesOf(values['client-factory']?.options);
  const urls = given.serverURIs?.length ? given.serverURIs : values.url && [values.url];
  if (urls === undefined) throw new Problem('SI2005', 'this adapter has no broker', NO_BROKER);
  if ((given.trustStore ?? given.keyStore) !== undefined && !urls.every(isSecure)) {
    const problem = 'its options have a trust store or a key store, but it would connect without TLS';
    throw new Problem('SI2590', problem, 'Use an ssl:// or wss:// address.');
  }
  const headers = given.customWebSocketHeaders && Object.entries(given.customWebSocketHeaders);
  return {
    urls,
    clientId: values['client-id'],
    username: given.userName,
    password: given.password,
    clean: given.cleanSession ?? true,
    keepAlive: given.keepAliveInterval ?? 60,
    connectTimeout: given.connectionTimeout ?? 30,
    version: given.mqttVersion === '3' ? 3 : 4,
    will: given.will?.publication,
    maxInflight: given.maxInflight ?? 10,
    longestDelay: given.maxReconnectDelay ?? 10_000,
    maxSize: context.options.maxBodySize ?? HTTP_DEFAULTS.maxBodySize,
    tls: (urls.some(isSecure) && tlsOptions(given, context)) || {},
    checksName: given.httpsHostnameVerificationEnabled ?? true,
    webSocketHeaders: headers && Object.fromEntries(headers.map(([name, value]) => [name, toText(value)])),
  };
}

export const brokersOf = ({ urls }: Settings): string => urls.map(({ host }) => host).join(', ');
