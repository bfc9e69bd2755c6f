// The keys of a factory's map of settings. None is passed over in silence: each is used, has no effect, or is refused.
import { type Attribute, noEffect, refused, withDefault } from '../../config/attribute.js';
import { choice, flag, integer, list, scalar, badValue, splitList, text, verbatim } from '../../config/kinds.js';
import type { Address } from './client/driver.js';

const count = (fallback: number, min = 0): Attribute<number> => withDefault(fallback, integer('', { min }));
const oneOf = <const C extends readonly string[]>(choices: C): Attribute<C[number]> =>
  withDefault(choices[0] as string, choice(choices, ''));
const each = (names: string, how: Attribute<undefined>): Record<never, never> =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, how]));

const servers = scalar('servers', '', (value) =>
  splitList(value).map((server): Address => {
    const [, host, port] = /^(?:\w+:\/\/)?\[?([^\s[\]]+?)\]?:(\d{1,5})$/.exec(server) ?? [];
    if (host === undefined || Number(port) > 65_535)
      throw badValue(server, 'a host and port', 'Write it as host:9092.');
    return { host, port: Number(port) };
  }),
);

/** A class, by its name or as such. */
const codec: Attribute<unknown> = { ...text(''), accept: (value) => value };

const STRATEGIES: Partial<Record<string, string>> = { RangeAssignor: 'range', RoundRobinAssignor: 'roundrobin' };
const simpleName = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

const strategies = scalar('classes', '', (value) => {
  const known = splitList(value).flatMap((name) => STRATEGIES[simpleName(name)] ?? []);
  if (known.length > 0) return known;
  throw badValue(value, 'a way to share partitions that is built in', 'Add RangeAssignor, for Java’s members too.');
});

const partitioner = scalar('class', '', (value) => {
  if (/(^|\.)(RoundRobin|Default)Partitioner$/.test(value)) return simpleName(value);
  throw badValue(value, 'a partitioner that is built in', 'Choose the partition with partition-id-expression.');
});

const COMMON = {
  'bootstrap.servers': servers,
  'client.id': text(''),
  'request.timeout.ms': count(30_000, 1),
  'socket.connection.setup.timeout.ms': count(10_000, 1),
  'metadata.max.age.ms': count(300_000),
  'reconnect.backoff.max.ms': count(1000, 1),
  'retry.backoff.ms': count(100),
  'security.protocol': oneOf(['PLAINTEXT', 'SSL', 'SASL_PLAINTEXT', 'SASL_SSL']),
  'sasl.mechanism': choice(['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'], ''),
  'sasl.jaas.config': text(''),
  'ssl.truststore.location': text(''),
  'ssl.truststore.password': verbatim(''),
  'ssl.truststore.certificates': text(''),
  'ssl.keystore.location': text(''),
  'ssl.keystore.password': verbatim(''),
  'ssl.keystore.key': text(''),
  'ssl.keystore.certificate.chain': text(''),
  'ssl.key.password': verbatim(''),
  'ssl.enabled.protocols': list(''),
  'ssl.endpoint.identification.algorithm': verbatim(''),
  'spring.json.type.mapping': list(''),
  ...each('ssl.truststore.type ssl.keystore.type', noEffect('The file says what it is.')),
  ...each(
    `send.buffer.bytes receive.buffer.bytes connections.max.idle.ms reconnect.backoff.ms retry.backoff.max.ms
    socket.connection.setup.timeout.max.ms client.dns.lookup metric.reporters metrics.num.samples ssl.protocol
    metrics.recording.level metrics.sample.window.ms enable.metrics.push metadata.recovery.strategy`,
    noEffect('It tunes Java’s client.'),
  ),
  ...each('interceptor.classes', refused('Put an interceptor on the channel instead.')),
  ...each(
    'ssl.cipher.suites ssl.engine.factory.class sasl.login.callback.handler.class sasl.client.callback.handler.class',
    refused('TLS is Node’s, and SASL is PLAIN or SCRAM with sasl.jaas.config.'),
  ),
};

export const PRODUCER_KEYS = {
  ...COMMON,
  'key.serializer': codec,
  'value.serializer': codec,
  acks: oneOf(['all', '-1', '0', '1']),
  'enable.idempotence': flag(true, ''),
  'compression.type': oneOf(['none', 'gzip', 'snappy', 'lz4', 'zstd']),
  'partitioner.class': partitioner,
  'partitioner.ignore.keys': flag(false, ''),
  retries: count(2 ** 31 - 1),
  'batch.size': count(16_384),
  'max.request.size': count(1_048_576, 1),
  'buffer.memory': count(33_554_432, 1),
  'max.block.ms': count(60_000),
  'delivery.timeout.ms': count(120_000),
  'spring.json.add.type.headers': flag(true, ''),
  ...each('linger.ms', noEffect('A batch is whatever has gathered while the last one was on its way.')),
  ...each('max.in.flight.requests.per.connection', noEffect('A partition has one batch in flight.')),
  ...each('transactional.id transaction.timeout.ms', refused('Kafka’s transactions are not supported.')),
};

export const CONSUMER_KEYS = {
  ...COMMON,
  'key.deserializer': codec,
  'value.deserializer': codec,
  'spring.deserializer.key.delegate.class': codec,
  'spring.deserializer.value.delegate.class': codec,
  'spring.json.key.default.type': codec,
  'spring.json.value.default.type': codec,
  'spring.json.trusted.packages': list(''),
  'spring.json.use.type.headers': flag(true, ''),
  'spring.json.remove.type.headers': flag(true, ''),
  'group.id': text(''),
  'auto.offset.reset': oneOf(['latest', 'earliest', 'none']),
  'isolation.level': oneOf(['read_uncommitted', 'read_committed']),
  'allow.auto.create.topics': flag(true, ''),
  'partition.assignment.strategy': withDefault('RangeAssignor', strategies),
  'session.timeout.ms': count(45_000, 1),
  'heartbeat.interval.ms': count(3000, 1),
  'max.poll.interval.ms': count(300_000, 1),
  'max.poll.records': count(500, 1),
  'fetch.min.bytes': count(1),
  'fetch.max.bytes': count(52_428_800),
  'fetch.max.wait.ms': count(500),
  'max.partition.fetch.bytes': count(1_048_576),
  ...each('enable.auto.commit auto.commit.interval.ms', noEffect('An offset is committed after its flow.')),
  ...each('default.api.timeout.ms client.rack', noEffect('It tunes Java’s client.')),
};

/** Settings that are not followed to the letter: each gives, for a value, what happens instead. */
export const APPROXIMATED: Partial<Record<string, (value: string) => string | false>> = {
  'compression.type': (value) => !/^(none|gzip)$/i.test(value) && `${value} is read, but gzip is written in its place`,
  'group.protocol': (value) => !/^classic$/i.test(value) && 'the group is joined by the classic protocol',
  'group.instance.id': () => 'membership is never static, so a restart rebalances the group',
  'check.crcs': (value) => /^true$/i.test(value) && 'the checksums of fetched batches are not checked',
};
