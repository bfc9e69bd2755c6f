import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../support/context.js';
import { sharedRabbit } from '../../support/servers/rabbitmq.js';

const BRIDGE = '<int:bridge input-channel="in" output-channel="out"/><int:channel id="out"><int:queue/></int:channel>';

describe('AMQP channels', () => {
  const rabbit = sharedRabbit();
  let queue;

  beforeEach(() => (queue = rabbit.name()));

  const channel = (attributes = '', inner = '') =>
    `${rabbit.xml()}<int-amqp:channel id="in" queue-name="${queue}" ${attributes}>${inner}</int-amqp:channel>`;

  it('carries a whole message from a process that only sends to one that consumes', async () => {
    const sender = await start(channel());
    await sender.send('in', { when: new Date(5) }, { tags: new Set([1]), errorChannel: 'nullChannel' });
    assert.deepEqual([await rabbit.count(queue), await rabbit.consumers(queue)], [1, 0]);
    const { payload, shared } = await (await start(channel() + BRIDGE)).receive('out');
    assert.deepEqual([payload, shared], [{ when: new Date(5) }, { tags: new Set([1]) }]);
  });

  it('sends what Java can read with extract-payload', async () => {
    const flow =
      await start(`${channel('extract-payload="true" message-converter="json" default-delivery-mode="NON_PERSISTENT" outbound-header-mapper="mapper"')}
      <bean id="json" class="org.springframework.amqp.support.converter.JacksonJsonMessageConverter"/>
      <bean id="mapper" class="org.springframework.integration.amqp.support.DefaultAmqpHeaderMapper" factory-method="outboundMapper" p:requestHeaderNames="a"/>`);
    await flow.send('in', [1], { a: 1, b: 2 });
    const { text, headers, deliveryMode } = await rabbit.take(queue);
    assert.deepEqual(
      [text, headers, deliveryMode],
      ['[1]', { a: 1, __TypeId__: 'java.util.ArrayList', __ContentTypeId__: 'java.lang.Object' }, 1],
    );
  });

  for (const extracts of [false, true]) {
    it(`brings a reply back by a token, ${extracts ? 'with' : 'without'} extract-payload`, async () => {
      const flow = await start(`${channel(`extract-payload="${extracts}" inbound-header-mapper="all"`)}
        <bean id="all" class="org.springframework.integration.amqp.support.DefaultAmqpHeaderMapper" factory-method="inboundMapper" p:requestHeaderNames="*"/>
        <int:header-enricher input-channel="ask" output-channel="in"><int:header-channels-to-string/></int:header-enricher>
        <int:transformer input-channel="in" expression="payload + '!'"/>`);
      assert.equal((await flow.request('ask', 'a')).payload, 'a!');
    });
  }

  it('leaves alone a queue that has settings of its own, and fails the sender if the queue is gone', async () => {
    await rabbit.channel.assertQueue(queue, { durable: false, messageTtl: 60_000 });
    const flow = await start(channel());
    await flow.send('in', 'a');
    await rabbit.channel.deleteQueue(queue);
    await assert.rejects(flow.send('in', 'b'), /NO_ROUTE/);
  });

  it('begins to listen when its first subscriber starts', async () => {
    const flow = await start(channel() + BRIDGE.replace('<int:bridge', '<int:bridge id="late" auto-startup="false"'));
    await flow.send('in', 'a');
    await (await flow.bean('late')).start();
    assert.equal((await flow.receive('out')).payload, 'a');
  });

  it('leaves the queue to others when its last subscriber stops', async () => {
    const flow = await start(channel() + BRIDGE.replace('<int:bridge', '<int:bridge id="reader"'));
    await flow.idle();
    await (await flow.bean('reader')).stop();
    await flow.idle();
    assert.equal(await rabbit.consumers(queue), 0);
    await flow.send('in', 'a');
    await (await flow.bean('reader')).start();
    assert.equal((await flow.receive('out')).payload, 'a');
  });

  it('runs interceptors on sends and polls', async () => {
    const marks = `export const preSend = (m) => m.withPayload(m.payload + ' sent'), postReceive = (m) => m.withPayload(m.payload + ' taken');`;
    const xml = channel(
      'message-driven="false"',
      '<int-amqp:interceptors><int:ref bean="marks"/></int-amqp:interceptors>',
    );
    const flow = await start(`${xml}${BRIDGE}<int:poller default="true" fixed-delay="10"/>`, {
      files: { 'marks.js': marks },
    });
    await flow.send('in', 'a');
    assert.equal((await flow.receive('out')).payload, 'a sent taken');
    await flow.stop();
    assert.equal(await rabbit.count(queue), 0);
  });

  it('gives a published message to every subscriber of every process', async () => {
    const xml = `${rabbit.xml()}<rabbit:fanout-exchange id="news" name="${queue}" durable="false"/>
      <int-amqp:publish-subscribe-channel id="in" exchange="news"/>${BRIDGE}<int:bridge input-channel="in" output-channel="out"/>`;
    const flows = [await start(xml), await start(xml)];
    await flows[0].send('in', 'a');
    for (const flow of flows) await flow.idle();
    assert.deepEqual(
      flows.map((flow) => flow.payloads('out')),
      [
        ['a', 'a'],
        ['a', 'a'],
      ],
    );
  });

  it('holds a transacted send back until its transaction commits', async () => {
    const flow =
      await start(`${channel('extract-payload="true" template-channel-transacted="true" headers-last="true" amqp-admin="admin"')}
      <bean id="transactionManager" class="org.springframework.amqp.rabbit.transaction.RabbitTransactionManager" c:_0-ref="rabbitConnectionFactory"/>
      <int:service-activator input-channel="work" output-channel="both" expression="payload"><int:transactional/></int:service-activator>
      <int:publish-subscribe-channel id="both"/>
      <int:bridge input-channel="both" output-channel="in" order="1"/>
      <int:filter input-channel="both" output-channel="nullChannel" order="2" expression="payload == 'good'" throw-exception-on-rejection="true"/>`);
    await assert.rejects(flow.send('work', 'bad'));
    await flow.send('work', 'good', { contentType: 'text/csv' });
    const { text, contentType } = await rabbit.take(queue);
    assert.deepEqual([text, contentType, await rabbit.count(queue)], ['good', 'text/csv', 0]);
  });

  it('limits its subscribers', async () => {
    const { message } = await mistake(
      `${channel('max-subscribers="1"')}${BRIDGE}<int:bridge input-channel="in" output-channel="out"/>`,
    );
    assert.match(message, /no more than 1 subscribers/);
  });

  it('draws no warning as the end of an acknowledged flow, though nothing here consumes it', async () => {
    assert.deepEqual(
      await diagnostics(`${channel()}<int-amqp:inbound-channel-adapter channel="in" queue-names="other"/>`),
      [],
    );
  });
});
