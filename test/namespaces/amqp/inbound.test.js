import assert from 'node:assert/strict';
import { mistake, start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { eventually } from '../../support/servers/process.js';
import { sharedRabbit } from '../../support/servers/rabbitmq.js';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';
const AMQP = 'org.springframework.amqp';
/** "flaky" fails for the payloads that start with "bad", as often as the number in them says. */
const files = {
  'flaky.js': `
    export const calls = [];
    export function take(payload) {
      calls.push(payload);
      const tries = calls.filter((each) => each === payload).length;
      if (payload.startsWith('bad') && tries <= Number(payload.slice(3) || Infinity)) throw new Error('no good');
      if (payload.startsWith('Amqp') || payload.startsWith('Immediate')) throw Object.assign(new Error('told'), { name: payload });
      return payload;
    }`,
};
const FLAKY = `<int:service-activator input-channel="in" output-channel="out" ref="flaky" method="take"/>${OUT}`;

describe('the AMQP inbound adapter', () => {
  const rabbit = sharedRabbit();
  let queue, dead;

  beforeEach(async () => {
    dead = await rabbit.queue();
    queue = await rabbit.queue({ deadLetterExchange: '', deadLetterRoutingKey: dead });
  });

  const adapter = (attributes = '', channel = 'in') =>
    `${rabbit.xml()}<int-amqp:inbound-channel-adapter id="adapter" channel="${channel}" queue-names="${queue}" ${attributes}/>`;
  const contained = (properties, attributes = '', channel = 'in') => `${rabbit.xml()}
    <int-amqp:inbound-channel-adapter channel="${channel}" listener-container="container" ${attributes}/>
    <bean id="container" class="${AMQP}.rabbit.listener.SimpleMessageListenerContainer" p:queueNames="${queue}" ${properties}>
      <constructor-arg ref="rabbitConnectionFactory"/>
    </bean>`;
  const put = async (...texts) => {
    for (const text of texts) await rabbit.put(queue, text);
  };
  const calls = async (flow) => (await flow.bean('flaky')).calls;
  const left = async (flow) => (await flow.stop(), rabbit.drain(queue));

  it('decodes text by its encoding, and leaves the rest as bytes', async () => {
    const flow = await start(adapter('', 'out') + OUT);
    await rabbit.put(queue, Buffer.from([0xe9]), { contentType: 'text/x-json', contentEncoding: 'ISO-8859-1' });
    await rabbit.put(queue, Buffer.from('{}'), { contentType: 'application/json' });
    await rabbit.put(queue, '');
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), ['é', Buffer.from('{}'), '']);
    assert.deepEqual(await left(flow), []);
  });

  it('takes only the standard headers unless told otherwise', async () => {
    const flow = await start(adapter('', 'out') + OUT);
    await rabbit.put(queue, 'a', { appId: 'till', headers: { file_name: 'x' } });
    const { headers } = await flow.receive('out');
    assert.deepEqual([headers.amqp_appId, headers.file_name], ['till', undefined]);
  });

  it('maps only the headers that its patterns name', async () => {
    const flow = await start(adapter('mapped-request-headers="shop*, !shopSecret, amqp_appId"', 'out') + OUT);
    await rabbit.put(queue, 'a', { appId: 'till', type: 'sale', headers: { shopId: 7, shopSecret: 's', other: 1 } });
    const { id, timestamp, amqp_consumerTag: tag, ...headers } = (await flow.receive('out')).headers;
    assert.deepEqual(headers, { shopId: 7, amqp_appId: 'till', amqp_consumerQueue: queue });
    assert.ok(id && timestamp && tag);
  });

  it('lets no header from the wire steer a message, or speak for the broker', async () => {
    const flow = await start(adapter('mapped-request-headers="*"', 'out') + OUT);
    const steering = { replyChannel: 'out', ERRORCHANNEL: 'out', routingSlip: 'out', id: 'x', ['__proto__']: { a: 1 } };
    await rabbit.put(queue, 'a', {
      headers: { ...steering, amqp_receivedUserId: 'root', amqp_deliveryTag: 9, kept: 1 },
    });
    const { headers } = await flow.receive('out');
    assert.deepEqual(
      Object.keys(headers).filter((name) => !name.startsWith('amqp_')),
      ['contentType', 'kept', 'id', 'timestamp'],
    );
    assert.deepEqual([headers.amqp_receivedUserId, headers.amqp_deliveryTag, headers.a], [undefined, 1, undefined]);
  });

  it('uses a header mapper and a converter of the user’s', async () => {
    const own = `
      export const toHeadersFromRequest = ({ type }) => ({ kind: type, replyChannel: 'out' });
      export const fromMessage = ({ body }) => body.length;`;
    const flow = await start(adapter('header-mapper="own" message-converter="own"', 'out') + OUT, {
      files: { 'own.js': own },
    });
    await rabbit.put(queue, 'four', { type: 'word' });
    const { payload, shared } = await flow.receive('out');
    assert.deepEqual([payload, shared], [4, { kind: 'word' }]);
  });

  it('holds no more than the prefetch behind a slow flow, and runs as many flows as it has consumers', async () => {
    await put(...'abcdefghij');
    const hold = '<int:outbound-channel-adapter id="in" ref="probe" method="hold"/>';
    const flow = await startReloadable(adapter('prefetch-count="2" concurrent-consumers="3"') + hold);
    await eventually(async () => flow.held().length === 3 && (await rabbit.count(queue)) === 4);
    assert.equal(await rabbit.consumers(queue), 3);
  });

  it('gives each queue its own consumers, and raises the prefetch to the batch size', async () => {
    const second = await rabbit.queue();
    await put(...'abcdefghij');
    const flow = await startReloadable(`${rabbit.xml()}<int:outbound-channel-adapter id="in" ref="probe" method="hold"/>
      <int-amqp:inbound-channel-adapter channel="in" queue-names="${queue}, ${second}" consumers-per-queue="2" prefetch-count="1" batch-size="3"/>`);
    await eventually(async () => (await rabbit.consumers(second)) === 2 && (await rabbit.count(queue)) === 4);
    assert.equal(flow.held().length, 2);
  });

  it('keeps a message that always fails, counts it, and still comes to be idle', async () => {
    await put('bad', 'good');
    const flow = await start(adapter() + FLAKY, { files });
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), ['good']);
    assert.ok(flow.runtime.activity.failed > 1);
    assert.deepEqual(await left(flow), ['bad']);
  });

  it('acknowledges a message whose failure its error flow handles', async () => {
    const flow = await start(
      `${adapter('error-channel="errors"')}${FLAKY}<int:channel id="errors"><int:queue/></int:channel>`,
      { files },
    );
    await put('bad');
    const { payload, headers, originalMessage } = await flow.receive('errors');
    assert.deepEqual(
      [payload.cause.message, String(headers.amqp_raw_message.body), originalMessage.payload],
      ['no good', 'bad', 'bad'],
    );
    assert.deepEqual([await left(flow), flow.runtime.activity.failed], [[], 0]);
  });

  it('requeues a message whose failure only reaches the default logger', async () => {
    const flow = await start(adapter('error-channel="errorChannel"') + FLAKY, { files });
    await put('bad1');
    assert.equal((await flow.receive('out')).headers.amqp_redelivered, true);
    assert.equal(flow.runtime.activity.failed, 1);
  });

  it('dead-letters or acknowledges as the failure asks', async () => {
    const flow = await start(adapter() + FLAKY, { files });
    await put('ImmediateAcknowledgeAmqpException', 'AmqpRejectAndDontRequeueException');
    assert.equal((await rabbit.take(dead)).text, 'AmqpRejectAndDontRequeueException');
    assert.deepEqual([await left(flow), await rabbit.drain(dead), flow.runtime.activity.failed], [[], [], 1]);
  });

  it('dead-letters every failure if the container does not requeue', async () => {
    await start(contained('p:defaultRequeueRejected="false"') + FLAKY, { files });
    await put('bad');
    assert.equal((await rabbit.take(dead)).headers['x-death'][0].reason, 'rejected');
  });

  it('dead-letters a message that it cannot read, and never reads Java’s serialization', async () => {
    const flow = await start(adapter('', 'out') + OUT);
    await rabbit.put(queue, 'a', { contentEncoding: 'no-such-charset' });
    await rabbit.put(queue, Buffer.from([0xac, 0xed, 0, 5]), { contentType: 'application/x-java-serialized-object' });
    assert.deepEqual([(await rabbit.take(dead)).text, (await rabbit.take(dead)).content.length], ['a', 4]);
    assert.match(flow.logged('error').join(), /not a known charset.*Java’s serialization format/);
  });

  it('gives its error flow a message that it cannot read', async () => {
    const flow = await start(adapter('error-channel="out"', 'nullChannel') + OUT);
    await rabbit.put(queue, 'a', { contentEncoding: 'no-such-charset' });
    const { payload } = await flow.receive('out');
    assert.deepEqual(
      [payload.name, payload.cause.name, String(payload.failedMessage.body)],
      ['ListenerExecutionFailedException', 'MessageConversionException', 'a'],
    );
  });

  it('lets an error handler turn a failure into a rejection', async () => {
    const judge = `export function handleError(error) { throw Object.assign(new Error(error.message), { name: 'AmqpRejectAndDontRequeueException' }); }`;
    await start(adapter('error-handler="judge"') + FLAKY, { files: { ...files, 'judge.js': judge } });
    await put('bad');
    assert.equal((await rabbit.take(dead)).text, 'bad');
  });

  for (const kind of ['Stateless', 'Stateful']) {
    it(`retries with a ${kind.toLowerCase()} interceptor, then republishes with the failure`, async () => {
      const flow = await start(
        `${adapter('advice-chain="retry"')}${FLAKY}
        <bean id="retry" class="${AMQP}.rabbit.config.${kind}RetryOperationsInterceptorFactoryBean">
          <property name="messageRecoverer">
            <bean class="${AMQP}.rabbit.retry.RepublishMessageRecoverer">
              <constructor-arg ref="amqpTemplate"/><constructor-arg value=""/><constructor-arg value="${dead}"/>
            </bean>
          </property>
        </bean>`,
        { files },
      );
      await rabbit.put(queue, 'bad2', { messageId: '1' });
      await rabbit.put(queue, 'bad', { messageId: '2' });
      const { text, headers } = await rabbit.take(dead);
      assert.deepEqual(
        [text, headers['x-exception-message'], headers['x-original-routingKey']],
        ['bad', 'no good', queue],
      );
      assert.equal((await flow.receive('out')).headers.amqp_redelivered, kind === 'Stateful');
      assert.equal((await calls(flow)).length, 3 + 4);
      assert.deepEqual(await left(flow), []);
    });
  }

  it('leaves acknowledging to the flow in the mode MANUAL, even past a queue', async () => {
    await put('keep', 'drop', 'done');
    const flow = await start(
      adapter('acknowledge-mode="MANUAL" shutdown-timeout="0"', 'out') +
        OUT +
        `
      <int:outbound-channel-adapter id="ack" expression="headers.amqp_channel.basicAck(headers.amqp_deliveryTag, false)"/>`,
    );
    const [, drop, done] = [await flow.receive('out'), await flow.receive('out'), await flow.receive('out')];
    drop.headers.amqp_channel.basicReject(drop.headers.amqp_deliveryTag, false);
    await flow.send('ack', '', done.headers);
    await assert.rejects(flow.send('ack', '', done.headers), /settled already/);
    assert.deepEqual([await left(flow), (await rabbit.take(dead)).text], [['keep'], 'drop']);
  });

  it('never brings a message back in the mode NONE', async () => {
    const flow = await start(adapter('acknowledge-mode="NONE"') + FLAKY, { files });
    await put('bad', 'good');
    await flow.idle();
    assert.deepEqual([await calls(flow), await left(flow)], [['bad', 'good'], []]);
  });

  it('makes batches, of which the last need not be full', async () => {
    await put(...'abcde');
    const batching = 'p:consumerBatchEnabled="true" p:batchSize="2" p:receiveTimeout="300"';
    const flow = await start(contained(batching, 'batch-mode="EXTRACT_PAYLOADS"', 'out') + OUT);
    await flow.idle();
    assert.deepEqual([flow.payloads('out'), await left(flow)], [[['a', 'b'], ['c', 'd'], ['e']], []]);
  });

  it('unpacks what a batching template packed, and rejects a batch that is cut short', async () => {
    const flow = await start(adapter('', 'out') + OUT);
    const options = { contentType: 'text/plain', headers: { springBatchFormat: 'lengthHeader4' } };
    await rabbit.put(queue, Buffer.from('\0\0\0\x01a\0\0\0\x02bc'), options);
    await rabbit.put(queue, Buffer.from('\x7f\0\0\0a'), options);
    assert.equal((await rabbit.take(dead)).content.length, 5);
    assert.deepEqual([flow.payloads('out'), await left(flow)], [['a', 'bc'], []]);
  });

  it('commits what a transacted template sent only if the flow ends well', async () => {
    const sent = await rabbit.queue();
    const flow = await start(
      `${adapter('channel-transacted="true"', 'both')}${FLAKY}
      <rabbit:template id="transacted" connection-factory="rabbitConnectionFactory" channel-transacted="true"/>
      <int:publish-subscribe-channel id="both"/>
      <int-amqp:outbound-channel-adapter channel="both" order="1" amqp-template="transacted" routing-key="${sent}"/>
      <int:bridge input-channel="both" order="2" output-channel="in"/>`,
      { files },
    );
    await put('bad2');
    await flow.idle();
    assert.deepEqual([await calls(flow), await rabbit.drain(sent)], [['bad2', 'bad2', 'bad2'], ['bad2']]);
  });

  it('runs each flow in a transaction of its manager', async () => {
    const manager = `export const log = [];
      export const getTransaction = () => void log.push('begin'), commit = () => void log.push('commit'), rollback = () => void log.push('rollback');`;
    const flow = await start(adapter('transaction-manager="manager"') + FLAKY, {
      files: { ...files, 'manager.js': manager },
    });
    await put('bad1');
    await flow.idle();
    assert.deepEqual((await flow.bean('manager')).log, ['begin', 'rollback', 'begin', 'commit']);
  });

  it('keeps a message until the broker has taken what its flow sent', async () => {
    const full = await rabbit.queue({ maxLength: 1, overflow: 'reject-publish' });
    await put('first', 'second');
    const flow = await start(`${adapter()}<int-amqp:outbound-channel-adapter id="in" routing-key="${full}"/>`);
    await eventually(() => flow.runtime.activity.failed > 0);
    assert.deepEqual([(await rabbit.take(full)).text, (await rabbit.take(full)).text], ['first', 'second']);
  });

  it('waits to be started, and stops taking when it is stopped', async () => {
    await put('a');
    const flow = await start(adapter('auto-startup="false"', 'out') + OUT);
    await flow.idle();
    assert.equal(await rabbit.consumers(queue), 0);
    const bean = await flow.bean('adapter');
    await bean.start();
    assert.equal((await flow.receive('out')).payload, 'a');
    await bean.stop();
    await put('b');
    assert.deepEqual([await rabbit.consumers(queue), await rabbit.count(queue)], [0, 1]);
    await bean.start();
    assert.equal((await flow.receive('out')).payload, 'b');
  });

  it('does not start without its queue, unless told to wait for it', async () => {
    queue = rabbit.name();
    assert.equal((await mistake(adapter('', 'out') + OUT)).code, 'SI2581');
    const flow = await start(adapter('missing-queues-fatal="false" recovery-interval="100"', 'out') + OUT);
    await eventually(() => flow.logged('warn').join().includes('there is no queue'));
    await rabbit.channel.assertQueue(queue, { durable: false });
    await put('late');
    assert.equal((await flow.receive('out')).payload, 'late');
    await eventually(() => [...flow.runtime.links].every(({ problem }) => problem === undefined));
  });

  it('declares its queue again if it is deleted', async () => {
    queue = rabbit.name();
    const flow = await start(`${adapter('', 'out')}${OUT}<rabbit:queue name="${queue}" durable="false"/>`);
    await flow.idle();
    await rabbit.channel.deleteQueue(queue);
    await eventually(async () => (await put('again'), flow.payloads('out').length > 0));
  });

  it('keeps an anonymous queue, its messages and their order through a reload', async () => {
    const exchange = rabbit.name();
    const xml = (version) => `${rabbit.xml()}<rabbit:queue id="mine"/>
      <rabbit:fanout-exchange name="${exchange}" durable="false"><rabbit:bindings><rabbit:binding queue="mine"/></rabbit:bindings></rabbit:fanout-exchange>
      <int-amqp:inbound-channel-adapter channel="in" queue-names="#{mine.name}" prefetch-count="2"/>
      <int:chain input-channel="in">
        <int:transformer expression="payload == 'a' ? @probe.hold(payload) : payload"/>
        <int:outbound-channel-adapter expression="@probe.note(payload + ${version})"/>
      </int:chain>`;
    const flow = await startReloadable(xml(1));
    for (const text of 'abcd') await rabbit.put('', text, { exchange });
    await flow.holding('a');
    await flow.reload(xml(2));
    await flow.release('a');
    assert.deepEqual(await flow.noted(4), ['a1', 'b2', 'c2', 'd2']);
  });

  it('gives its messages back when a reload stops it', async () => {
    const flow = await startReloadable(adapter('', 'nullChannel'));
    await eventually(() => rabbit.consumers(queue));
    await flow.reload(adapter('auto-startup="false"', 'nullChannel'));
    await flow.settled();
    assert.equal(await rabbit.consumers(queue), 0);
  });
});
