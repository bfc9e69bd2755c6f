import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { deliverySuite } from '../../support/delivery-suite.js';
import { startReloadable } from '../../support/reloading.js';
import { eventually } from '../../support/servers/process.js';
import { consuming, container, containerFactory, producing, properties, property, queue } from './peer.js';

const DRIVEN = '<int-kafka:message-driven-channel-adapter listener-container="container" channel="in"/>';

export function delivery(broker, peer) {
  const relayed = { leave: () => broker.relay.stop(), comeBack: () => broker.relay.start() };
  const restarted = {
    leave: () => peer.disconnect().then(() => broker.stop()),
    comeBack: () => broker.start().then(() => peer.connect()),
  };
  let title;
  beforeEach(function () {
    ({ title } = this.currentTest);
  });

  /** @param underLoad How the broker goes away in that test. A restart takes seconds, so the others cut the connection. */
  const suite = (name, underLoad, xml) =>
    deliverySuite(name, {
      atLeastOnce: true,
      redeliversFailed: true,
      async open() {
        const [topic, { port }] = [await peer.topic(), broker.relay];
        // A member that is killed keeps its partitions until its session ends.
        const settings = { 'session.timeout.ms': /kill/.test(title) ? 1500 : 20_000, 'reconnect.backoff.max.ms': 200 };
        const outage = /under load/.test(title) ? underLoad : relayed;
        return { ...outage, xml: consuming(port, settings) + xml(topic, port), put: (id) => peer.put(topic, id) };
      },
    });

  describe('a group', () => {
    const WORKER = { 'work.js': 'export const work = (payload, message) => globalThis.kafkaWork(payload, message);' };
    const member = (topic, name) =>
      start(
        `${consuming(broker.port)}${container(topic, { inner: property('concurrency', 2) })}${DRIVEN}
        <int:chain input-channel="in">
          <int:header-enricher><int:header name="member" value="${name}"/></int:header-enricher>
          <int:outbound-channel-adapter ref="./work.js" method="work"/>
        </int:chain>`,
        { files: WORKER },
      );
    afterEach(() => delete globalThis.kafkaWork);

    it('neither loses, repeats nor reorders a record as members come and go', async () => {
      const topic = await peer.topic(4);
      const [seen, busy, members, overlaps] = [[[], [], [], []], new Set(), new Set(), []];
      let sent = 0;
      globalThis.kafkaWork = async (payload, { headers: { member: name, kafka_receivedPartitionId: partition } }) => {
        if (busy.has(partition)) overlaps.push(payload);
        busy.add(partition);
        await new Promise((resolve) => setTimeout(resolve, 2));
        busy.delete(partition);
        members.add(name);
        seen[partition].push(Number(payload));
      };
      const feedUntil = (name) =>
        eventually(async () => {
          const first = (sent += 40) - 40;
          await peer.put(
            topic,
            ...Array.from({ length: 40 }, (_, at) => ({ partition: at % 4, value: `${first + at}` })),
          );
          return members.has(name);
        });
      const a = await member(topic, 'a');
      await feedUntil('a');
      const b = await member(topic, 'b');
      await feedUntil('b');
      await Promise.all([a.stop(20_000), member(topic, 'c')]);
      await feedUntil('c');
      await b.stop(20_000);
      await peer.commits(topic, Array(4).fill(sent / 4));
      assert.deepEqual(overlaps, []);
      assert.deepEqual(
        seen,
        [0, 1, 2, 3].map((first) => Array.from({ length: sent / 4 }, (_, at) => first + at * 4)),
      );
    });

    it('keeps a partition from a newcomer until its flow has ended, and commits only then', async () => {
      const topic = await peer.topic();
      const begun = [];
      let release;
      globalThis.kafkaWork = (payload) => (
        begun.push(payload),
        payload === 'slow' ? new Promise((end) => (release = end)) : undefined
      );
      await peer.put(topic, 'quick', 'slow', 'last');
      await member(topic, 'a');
      await peer.commits(topic, [1]);
      await member(topic, 'b');
      await eventually(async () => (await peer.members(topic)).length === 2);
      assert.deepEqual([begun, await peer.committed(topic)], [['quick', 'slow'], [1]]);
      release();
      await peer.commits(topic, [3]);
      assert.deepEqual(begun, ['quick', 'slow', 'last']);
    });

    it('is left at once by a member that stops while it is still joining', async () => {
      const topic = await peer.topic();
      let release;
      globalThis.kafkaWork = () => new Promise((end) => (release = end));
      await peer.put(topic, 'slow');
      await member(topic, 'a');
      await eventually(() => release);
      const newcomer = await member(topic, 'b');
      await eventually(async () => (await peer.members(topic)).length === 2);
      await newcomer.stop(0);
      assert.equal((await peer.members(topic)).length, 1);
      release();
    });

    it('is not rebalanced by a reload', async () => {
      const topic = await peer.topic();
      const xml = (more) => `${consuming(broker.port)}${container(topic)}${DRIVEN}${queue('in')}${more}`;
      const flow = await startReloadable(xml(''));
      await peer.commits(topic, [0]);
      const [{ memberId }] = await peer.members(topic);
      await flow.reload(xml('<int:channel id="more"/>'));
      await peer.put(topic, 'a');
      await peer.commits(topic, [1]);
      assert.deepEqual(
        (await peer.members(topic)).map((each) => each.memberId),
        [memberId],
      );
      await flow.versions.stop(0);
      assert.deepEqual(await peer.members(topic), []);
    });
  });

  it('writes each record once and in order, though its connection keeps breaking', async () => {
    const topic = await peer.topic();
    const flow = await start(`${producing(broker.relay.port, { 'batch.size': 500, 'retry.backoff.ms': 5 })}
      <int-kafka:outbound-channel-adapter id="in" kafka-template="template" topic="${topic}"/>`);
    const values = Array.from({ length: 200 }, (_, index) => String(index));
    const first = values.map((value) => flow.send('in', value));
    // Some of these cuts fall between a batch and its acknowledgement.
    for (let at = 0; at < 180; at += 10) await first[at].then(() => broker.relay.cutAfter(150 + at));
    await Promise.all(first);
    broker.relay.cutAfter(Infinity);
    await flow.send('in', 'end');
    assert.deepEqual(
      (await peer.read(topic, 201)).map(({ value }) => String(value)),
      [...values, 'end'],
    );
    assert.match(flow.logged('warn').join(), /has no connection/);
  });

  suite(
    'a polled adapter',
    relayed,
    (topic) => `${properties(topic, '', 'ConsumerProperties', 'cp')}
      <int-kafka:inbound-channel-adapter channel="in" consumer-factory="cf" consumer-properties="cp">
        <int:poller fixed-delay="5" max-messages-per-poll="50"/>
      </int-kafka:inbound-channel-adapter>`,
  );

  suite(
    'a channel',
    relayed,
    (topic, port) => `${producing(port)}${containerFactory}
      <int-kafka:channel id="${topic}" topic="${topic}" kafka-template="template" container-factory="containers"/>
      <int:bridge input-channel="${topic}" output-channel="in"/>`,
  );

  suite('a message-driven adapter, whose broker is killed', restarted, (topic) => container(topic) + DRIVEN);
}
