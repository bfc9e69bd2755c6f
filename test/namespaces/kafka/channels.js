import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { eventually } from '../../support/servers/process.js';
import { consuming, containerFactory, producing, queue, SPRING } from './peer.js';

export function channels(broker, peer) {
  const beans = () => producing(broker.port) + consuming(broker.port) + containerFactory;
  const channel = (kind, topic, more = '') =>
    `<int-kafka:${kind} id="in" topic="${topic}" kafka-template="template" container-factory="containers" ${more}/>`;
  const bridge = (to) => `${queue(to)}<int:bridge input-channel="in" output-channel="${to}"/>`;

  describe('a channel', () => {
    it('carries a message with its headers from a process that only sends', async () => {
      const topic = await peer.topic();
      const xml = beans() + channel('channel', topic, `group-id="${topic}"`);
      const sender = await start(xml);
      await sender.send('in', 'a', { n: 1, when: new Date(5), quoted: '"q"' });
      const { payload, headers } = await (await start(xml + bridge('out'))).receive('out');
      assert.deepEqual([payload, headers.n, headers.when, headers.quoted], ['a', 1, new Date(5), '"q"']);
      assert.equal((await peer.members(topic)).length, 1);
    });

    it('gives up its partitions when its last subscriber stops', async () => {
      const topic = await peer.topic();
      const xml = beans() + channel('channel', topic, `group-id="${topic}"`);
      const first = await start(xml + bridge('out').replace('<int:bridge', '<int:bridge id="reader"'));
      await first.send('in', 'a');
      await first.receive('out');
      await (await first.bean('reader')).stop();
      await eventually(async () => (await peer.members(topic)).length === 0);
      await first.send('in', 'b');
      await (await first.bean('reader')).start();
      assert.equal((await first.receive('out')).payload, 'b');
    });

    it('brings a reply back by a token of the sender’s own', async () => {
      const topic = await peer.topic();
      const flow = await start(`${beans()}${channel('channel', topic, `group-id="${topic}"`)}
        <int:header-enricher input-channel="ask" output-channel="in"><int:header-channels-to-string/></int:header-enricher>
        <int:transformer input-channel="in" expression="payload + '!'"/>`);
      assert.equal((await flow.request('ask', 'a')).payload, 'a!');
    });

    it('publishes to every subscriber, in the group of its id, once it is started', async () => {
      const topic = await peer.topic();
      const flow = await start(
        beans() + channel('publish-subscribe-channel', topic, 'auto-startup="false"') + bridge('a') + bridge('b'),
      );
      await flow.send('in', 'x');
      assert.deepEqual(await peer.members('in'), []);
      await (await flow.bean('in')).start();
      const [a, b] = [await flow.receive('a'), await flow.receive('b')];
      assert.deepEqual([a.payload, b.payload, a.headers.kafka_groupId], ['x', 'x', 'in']);
    });

    it('is polled, through its interceptors', async () => {
      const topic = await peer.topic();
      const files = {
        'loud.js': 'export const postReceive = (message) => message.withPayload(message.payload + "!");',
      };
      const flow = await start(
        `${beans()}${queue('out')}
        <bean id="source" class="org.springframework.integration.kafka.inbound.KafkaMessageSource">
          <constructor-arg ref="cf"/>
          <constructor-arg><bean class="${SPRING}.listener.ConsumerProperties" c:topics="${topic}"/></constructor-arg>
        </bean>
        <int-kafka:pollable-channel id="in" kafka-template="template" message-source="source" group-id="${topic}">
          <int-kafka:interceptors><ref bean="loud"/></int-kafka:interceptors>
        </int-kafka:pollable-channel>
        <int:bridge input-channel="in" output-channel="out"><int:poller fixed-delay="5"/></int:bridge>`,
        { files },
      );
      await flow.send('in', 'a');
      assert.equal((await flow.receive('out')).payload, 'a!');
      await peer.commits(topic, [1]);
    });
  });
}
