// The broker URLs of ActiveMQ Classic, Artemis and Qpid JMS.
import { Problem } from '../../config/diagnostics.js';

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly isSecure: boolean;
}

export interface BrokerUrl {
  /** The name of the embedded broker, for `vm://`. */
  readonly embedded: string | undefined;
  readonly addresses: readonly Address[];
  readonly failover: boolean;
  /** By the name of the connection factory's property that each stands for. */
  readonly options: ReadonlyMap<string, string>;
}

const PLAIN = ['tcp', 'nio', 'auto', 'auto+nio', 'amqp', 'amqp+nio'];
const SECURE = ['ssl', 'nio+ssl', 'auto+ssl', 'auto+nio+ssl', 'amqps', 'amqp+ssl'];

/** The three clients' words for one thing, once their prefixes are off. */
const SYNONYMS = new Map([
  ...['username', 'user'].map((name) => [name, 'userName'] as const),
  ...['connectTimeout', 'connect-timeout-millis'].map((name) => [name, 'connectionTimeout'] as const),
  ...['trustStorePath', 'trustStoreLocation'].map((name) => [name, 'trustStore'] as const),
  ...['keyStorePath', 'keyStoreLocation'].map((name) => [name, 'keyStore'] as const),
  ['clientId', 'clientID'],
  ['callTimeout', 'sendTimeout'],
  ['verifyHostName', 'verifyHost'],
  ['maxReconnectAttempts', 'reconnectAttempts'],
  ['maxRetryInterval', 'maxReconnectDelay'],
  ['wireFormat.maxFrameSize', 'maxMessageSize'],
  ['redeliveryPolicy.maxRedeliveries', 'redeliveryPolicy.maximumRedeliveries'],
]);

/** They tune a Java client's sockets, buffers and threads, or a Java broker's housekeeping. */
const TUNING =
  /^(wireFormat\..*|prefetchPolicy\..*|broker\.(useJmx|useShutdownHook|brokerName|enableStatistics|deleteAllMessagesOnStartup)|create|marshal|async|waitForStart|daemon|trace|keepAlive|tcpNoDelay|soTimeout|soWriteTimeout|socketBufferSize|tcp(Send|Receive)BufferSize|useInactivityMonitor|amqp\.idleTimeout|ha|backup|initialReconnectDelay|reconnectDelay|useExponentialBackOff|(reconnect)?[bB]ackOffMultiplier|startupMaxReconnectAttempts|trackMessages|updateURIsSupported|type|protocols)$/;

export const badUrl = (what: string, fix: string): Problem => new Problem('SI2571', `the broker URL ${what}`, fix);

/** No error quotes the URL, which may hold a password. */
export function parseBrokerUrl(text: string): BrokerUrl {
  const failover = /^failover:/i.test(text);
  const rest = text.replace(/^failover:(\/\/)?/i, '');
  const [, list = rest, query = ''] = /^\((.*)\)(?:\?(.*))?$/s.exec(rest) ?? [];
  const options = new Map<string, string>();
  const readQuery = (given: string): void => {
    for (const [key, value] of new URLSearchParams(given.replaceAll(';', '&'))) {
      const name = key.replace(/^(nested\.|failover\.(nested\.)?)?(jms\.|socket\.|transport\.)?/, '');
      options.set(SYNONYMS.get(name) ?? name, value);
    }
  };
  const places = list.split(/,\s*(?=[\w+]+:\/\/)/).map((each) => {
    const [, scheme, authority = '', own = ''] = /^([\w+]+):\/\/([^?/()]*)\/?(?:\?(.*))?$/s.exec(each.trim()) ?? [];
    if (scheme === undefined) {
      throw badUrl(
        'cannot be read',
        'Write it like tcp://host:61616, failover:(tcp://a:61616,tcp://b:61616) or vm://localhost.',
      );
    }
    readQuery(own);
    return { scheme: scheme.toLowerCase(), authority };
  });
  readQuery(query);
  for (const name of options.keys()) if (TUNING.test(name)) options.delete(name);
  const [first] = places;
  if (first?.scheme === 'vm' && places.length === 1)
    return { embedded: first.authority, addresses: [], failover, options };
  const isSecure = options.get('sslEnabled')?.toLowerCase() === 'true';
  options.delete('sslEnabled');
  const addresses = places.map(({ scheme, authority }) => addressOf(scheme, authority, isSecure));
  return { embedded: undefined, addresses, failover, options };
}

function addressOf(scheme: string, authority: string, isSecure: boolean): Address {
  if (![...PLAIN, ...SECURE].includes(scheme)) {
    throw badUrl(
      `has the transport "${scheme}", which si-run lacks here`,
      'Use tcp, ssl, amqp or amqps; or vm by itself.',
    );
  }
  const usual = scheme === 'amqps' ? '5671' : scheme === 'amqp' ? '5672' : '61616';
  const [, bracketed, host = bracketed, port = usual] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(authority) ?? [];
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535) {
    throw badUrl('has no host and port', 'Write host:port after the slashes. A user goes in the userName property.');
  }
  return { host, port: Number(port), isSecure: isSecure || SECURE.includes(scheme) };
}
