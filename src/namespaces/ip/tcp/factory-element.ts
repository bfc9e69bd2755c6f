import { type Attributes, noEffect, required, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { element } from '../../../config/element.js';
import { beanOf, choice, flag, instanceOf, integer, text } from '../../../config/kinds.js';
import { hasMethod } from '../../../container/build/methods.js';
import { portNumber } from '../addresses.js';
import { checkReaders } from './checks.js';
import { TcpClient } from './client.js';
import type { Settings } from './factory.js';
import { crlf, deserializer, serializer } from './framing-beans.js';
import { InterceptorChain } from './interceptors.js';
import { Mapper, mapper } from './mapper.js';
import { securityAttributes, securityOf } from './security.js';
import { TcpServer } from './server.js';

const NO_THREADS = 'Connections need no threads. Each has its frames handled in order, and apart from the others.';
const SYSTEM_BUFFERS = noEffect('Node cannot size a TCP socket’s buffers; the system fits them to the traffic.');
const LONGEST_TIMER = 2 ** 31 - 1;

const shared = {
  port: required(portNumber('The port to listen on, where 0 takes a free one, or to connect to.')),
  serializer,
  deserializer,
  mapper,
  'interceptor-factory-chain': beanOf(
    'a TcpConnectionInterceptorFactoryChain',
    instanceOf(InterceptorChain),
    'Puts your interceptors on each connection.',
  ),
  'single-use': flag(false, 'Whether a connection is closed after one message, or one request and its reply.'),
  'lookup-host': flag(true, 'Whether ip_hostname and ip_connectionId have the peer’s name, rather than its address.'),
  'so-timeout': withDefault(
    0,
    integer('Milliseconds that a peer may stay silent, or not read; 0 is no limit.', { max: LONGEST_TIMER }),
  ),
  'so-tcp-no-delay': flag(false, 'Sends small frames at once, even while earlier ones are unconfirmed.'),
  'so-keep-alive': flag(false, 'Has the system probe a silent peer.'),
  'so-linger': withDefault(
    -1,
    integer('Seconds that a close may take to get its last bytes out; 0 resets the connection.', { max: 65535 }),
  ),
  'so-receive-buffer-size': SYSTEM_BUFFERS,
  'so-send-buffer-size': SYSTEM_BUFFERS,
  'so-traffic-class': noEffect('Node cannot mark packets. A firewall rule on the port can.'),
  'task-executor': noEffect(NO_THREADS),
  'using-direct-buffers': noEffect('It chooses where a JVM keeps its buffers.'),
  'read-delay': noEffect(NO_THREADS),
  ...securityAttributes,
};

const serverOnly = {
  'local-address': text('The address that a server listens on; by default that of --host, else all.'),
  backlog: integer('How many connections the system keeps waiting to be taken; by default 511.', { min: 0 }),
};

const clientOnly = {
  host: text('The server that a client connects to.'),
  'connect-timeout': withDefault(
    60,
    integer('Seconds that connecting may take; 0 is no limit.', { min: 0, max: 2_000_000 }),
  ),
};

type Given = Values<typeof shared> &
  Partial<Values<typeof serverOnly & typeof clientOnly>> & { 'apply-sequence'?: boolean };

function settingsOf(values: Given): Settings {
  const support = values['socket-support'];
  const mapping = values.mapper instanceof Mapper ? values.mapper : new Mapper(values.mapper);
  return {
    serializer: values.serializer ?? crlf(),
    deserializer: values.deserializer ?? crlf(),
    mapper: mapping,
    interceptors: values['interceptor-factory-chain'],
    security: securityOf(values),
    adjustSocket: hasMethod(support, 'postProcessSocket') ? (socket) => support.postProcessSocket(socket) : undefined,
    singleUse: values['single-use'],
    applySequence: values['apply-sequence'] ?? mapping.applySequence,
    lookupHost: values['lookup-host'],
    noDelay: values['so-tcp-no-delay'],
    keepAlive: values['so-keep-alive'],
    timeout: Math.max(values['so-timeout'], 0),
    linger: values['so-linger'],
  };
}

async function server(values: Given, context: BuildContext): Promise<TcpServer> {
  const { port, backlog } = values;
  const host = values['local-address'] ?? context.options.host;
  const made = new TcpServer(settingsOf(values), { host, port, backlog }, context);
  // For a client of this context with port="#{server.port}", a free port has to be found now.
  const mentions = context.definition.names.map((name) => `${name}.port`);
  const isAsked = context.definitions.some((other) => {
    const setting = other.settings.get('port');
    return setting?.template !== undefined && mentions.some((mention) => setting.text.includes(mention));
  });
  if (port === 0 && isAsked && made.port === 0) await made.bind();
  return made;
}

function client(values: Given, context: BuildContext): TcpClient {
  const { host, port } = values;
  if (host === undefined) throw needsHost();
  return new TcpClient(
    settingsOf(values),
    { host, port, connectTimeout: (values['connect-timeout'] ?? 0) * 1000 },
    context,
  );
}

const needsHost = (): Problem => new Problem('SI2005', 'a client factory needs "host"', 'Add host="…".');

export const connectionFactory = element('tcp-connection-factory', {
  summary: 'A port that takes TCP connections, or the way to a server, with the framing of its messages.',
  attributes: {
    id: text('The name of the factory.'),
    type: required(choice(['client', 'server'], 'Whether it connects or listens.')),
    ...shared,
    ...serverOnly,
    ...clientOnly,
    'apply-sequence': flag(false, 'Numbers the messages of each connection, with correlationId and sequenceNumber.'),
    'using-nio': noEffect(NO_THREADS),
    'pool-size': noEffect(NO_THREADS),
  },
  check(definition, diagnostics) {
    if (definition.parsed('type') !== 'client') return;
    if (!definition.has('host')) diagnostics.record(needsHost(), definition.position);
    for (const name of Object.keys(serverOnly).filter((each) => definition.has(each))) {
      diagnostics.warning('SI5561', definition.at(name), `"${name}" does nothing on a client`, 'Remove it.');
    }
  },
  link: checkReaders,
  build: (values, context): unknown => (values.type === 'server' ? server(values, context) : client(values, context)),
});

const RENAMED: Readonly<Record<string, string>> = {
  'socket-support': 'tcpSocketSupport',
  'socket-factory-support': 'tcpSocketFactorySupport',
  'nio-connection-support': 'tcpNioConnectionSupport',
  'net-connection-support': 'tcpNetConnectionSupport',
};

const propertyName = (name: string): string =>
  RENAMED[name] ?? name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** The same factory as a `<bean>`, whose properties are the element's attributes. */
function factoryClass(name: string, isServer: boolean): Builtin {
  const all: Attributes = {
    ...shared,
    ...(isServer ? serverOnly : clientOnly),
    'lookup-host': flag(false, shared['lookup-host'].summary),
  };
  const args: Attributes = isServer ? { port: shared.port } : { host: required(clientOnly.host), port: shared.port };
  const names = Object.keys(all).filter((each) => each !== 'ssl-context-support');
  return builtin(name, {
    summary: `The same as <tcp-connection-factory type="${isServer ? 'server' : 'client'}">.`,
    arguments: args,
    properties: Object.fromEntries(names.map((each) => [propertyName(each), all[each]])) as Attributes,
    create: (values, context) =>
      (isServer ? server : client)(
        Object.fromEntries(names.map((each) => [each, values[propertyName(each)]])) as Given,
        context,
      ),
  });
}

export const factoryClasses: readonly Builtin[] = ['Net', 'Nio'].flatMap((kind) => [
  factoryClass(`Tcp${kind}ServerConnectionFactory`, true),
  factoryClass(`Tcp${kind}ClientConnectionFactory`, false),
]);
