// What is known of Kafka's beans with no broker.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { recordsOf } from '../../../src/namespaces/kafka/client/fetched.ts';
import { partitionOfKey, share } from '../../../src/namespaces/kafka/client/partitioning.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { consuming, container, producing, queue } from './peer.js';

const said = async (xml) => (await diagnostics(xml)).map(({ code, message, fix }) => `${code} ${message} ${fix}`);
const STOPPED = `${queue('in')}
  <int-kafka:message-driven-channel-adapter listener-container="container" channel="in" auto-startup="false"/>`;

describe('the settings of a Kafka factory', () => {
  for (const [entries, expected] of [
    [{ 'auto.ofset.reset': 'earliest' }, /^SI2600 .*Did you mean "auto.offset.reset"/],
    [{ 'auto.offset.reset': 'earlist' }, /^SI2003 .*Did you mean "earliest"/],
    [{ 'bootstrap.servers': 'localhost' }, /^SI2003 "localhost" is not a host and port/],
    [{ 'group.instance.id': 'a' }, /^SI2601 .*never static/],
    [{ 'interceptor.classes': 'a.B' }, /^SI2007 /],
    [{ 'sasl.mechanism': 'GSSAPI' }, /^SI2003 .*PLAIN, SCRAM-SHA-256/],
    [{ 'partition.assignment.strategy': 'a.StickyAssignor' }, /^SI2003 .*Add RangeAssignor/],
    [{ 'value.deserializer': 'com.acme.Missing' }, /^SI\d+ .*com.acme.Missing/],
    [
      { 'value.deserializer': 'org.apache.kafka.common.serialization.StringDeserialiser' },
      /Did you mean "StringDeserializer"/,
    ],
  ]) {
    it(`are checked by validate: ${Object.entries(entries)[0].join('=')}`, async () => {
      const found = await said(consuming(1, entries));
      assert.equal(found.length, 1, found.join('\n'));
      assert.match(found[0], expected);
    });
  }

  it('refuse transactions, and warn of a compression that is not written', async () => {
    const found = await said(producing(1, { 'transactional.id': 't', 'compression.type': 'zstd', 'linger.ms': 5 }));
    assert.deepEqual(found.map((line) => line.slice(0, 6)).sort(), ['SI2007', 'SI2601']);
  });

  for (const [what, xml, expected] of [
    ['no broker', producing(1, { 'bootstrap.servers': '' }), /names no broker/],
    ['no serializer', producing(1, { 'value.serializer': '' }), /has no value.serializer/],
    ['SASL with no login', producing(1, { 'security.protocol': 'SASL_SSL', 'sasl.mechanism': 'PLAIN' }), /a password/],
    ['no group', consuming(1) + container('t').replace(/<property name="groupId".*?>/, '') + STOPPED, /has no group/],
    [
      'a gateway on a plain template',
      `${producing(1)}<int-kafka:outbound-gateway request-channel="in" kafka-template="template"/>`,
      /reads no replies/,
    ],
  ]) {
    it(`stop a start with ${what}`, async () => assert.match((await mistake(xml)).message, expected));
  }
});

describe('Kafka’s client', () => {
  it('says so when the port is not a broker’s', async () => {
    const server = createServer((socket) =>
      socket
        .on('error', () => undefined)
        .resume()
        .end(Buffer.alloc(16, 0xff)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const flow = await start(`${producing(server.address().port, { 'max.block.ms': 0 })}
        <int-kafka:outbound-channel-adapter id="in" kafka-template="template" topic="t"/>`);
      await assert.rejects(flow.send('in', 'a'), /is not a Kafka broker, or needs another security.protocol/);
    } finally {
      server.close();
    }
  });

  it('goes past a batch that compaction has emptied, and not past one that is cut off', () => {
    const empty = Buffer.alloc(61);
    empty.writeBigInt64BE(5n);
    empty.writeInt32BE(49, 8);
    empty.writeInt8(2, 16);
    empty.writeInt32BE(3, 23);
    const read = (batches) => recordsOf({ topic: 't', partition: 0, aborted: [], batches }, 5);
    assert.deepEqual(read(empty), { records: [], next: 9 });
    assert.deepEqual(read(empty.subarray(0, 60)), { records: [], next: 5 });
  });
});

describe('Kafka’s partitions', () => {
  it('are chosen for keys as by Java', () => {
    const keys = ['', 'a', 'ab', 'abc', 'abcd', 'grüße', 'order-12345'];
    assert.deepEqual(
      keys.map((key) => partitionOfKey(Buffer.from(key), 1000)),
      [681, 524, 434, 107, 100, 148, 329],
    );
  });

  const members = [
    { id: 'b', topics: ['t', 'u'] },
    { id: 'a', topics: ['t'] },
  ];
  const shared = (strategy) =>
    Array.from(
      share(
        strategy,
        members,
        new Map([
          ['t', 5],
          ['u', 2],
        ]),
      ),
      ([id, own]) => [id, Object.fromEntries(own)],
    );

  it('are shared out in ranges', () => {
    assert.deepEqual(shared('range'), [
      ['a', { t: [0, 1, 2] }],
      ['b', { t: [3, 4], u: [0, 1] }],
    ]);
  });

  it('are shared out in turn', () => {
    assert.deepEqual(shared('roundrobin'), [
      ['a', { t: [0, 2, 4] }],
      ['b', { t: [1, 3], u: [0, 1] }],
    ]);
  });
});
