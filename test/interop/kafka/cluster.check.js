// Two brokers, of which one is killed. A second JVM is too dear for `npm test`.
import assert from 'node:assert/strict';
import { consuming, container, kafkaPeer, producing, queue } from '../../namespaces/kafka/peer.js';
import { start } from '../../support/context.js';
import { kafkaProcess, needsKafka } from '../../support/servers/kafka.js';
import { eventually } from '../../support/servers/process.js';

describe('a Kafka cluster', function () {
  this.timeout(300_000);
  const broker = needsKafka();
  const peer = kafkaPeer(broker);
  let second;
  after(() => second?.remove());

  it('is written and read once and in order, though the leader of a partition is killed', async () => {
    // The topic of offsets has one replica, and the peer has had it made on the broker that stays.
    await (second = await kafkaProcess(broker)).start();
    const [admin, topic] = [peer.client.admin(), 'replicated'];
    const replicaAssignment = [
      [2, 1],
      [1, 2],
    ].map((replicas, partition) => ({ partition, replicas }));
    await admin.createTopics({ topics: [{ topic, replicaAssignment }], waitForLeaders: false });
    await admin.disconnect();
    // It knows only of the broker that is to be killed.
    const flow = await start(`${producing(second.port)}${consuming(second.port)}${container(topic)}${queue('out')}
      <int-kafka:outbound-channel-adapter id="in" kafka-template="template" topic="${topic}" partition-id-expression="headers.to"/>
      <int-kafka:message-driven-channel-adapter listener-container="container" channel="out"/>`);
    const values = Array.from({ length: 400 }, (_, index) => String(index));
    const out = flow.runtime.channel('out');
    const write = async (to) => {
      for (const value of values) {
        const sending = flow.send('in', value, { to });
        if (to === 0 && value === '100') await eventually(() => out.queueSize > 0).then(() => second.stop());
        await sending;
      }
    };
    await Promise.all([write(0), write(1)]);
    await peer.commits(topic, [400, 400]);
    const all = flow.messages('out');
    for (const partition of [0, 1]) {
      const own = all.filter(({ headers }) => headers.kafka_receivedPartitionId === partition);
      assert.deepEqual(
        own.map(({ payload }) => payload),
        values,
      );
    }
    await eventually(() => [...flow.runtime.links].every(({ problem }) => problem === undefined), 'readiness');
  });
});
