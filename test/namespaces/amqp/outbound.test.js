import assert from 'node:assert/strict';
import { message } from '../../../src/messaging/message.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { eventually } from '../../support/servers/process.js';
import { sharedRabbit } from '../../support/servers/rabbitmq.js';
import { relayTo } from '../../support/servers/relay.js';

const CONVERTERS = 'org.springframework.amqp.support.converter';
const queues = (...names) => names.map((name) => `<int:channel id="${name}"><int:queue/></int:channel>`).join('');
const HEARING =
  'confirm-correlation-expression="payload" confirm-ack-channel="acks" confirm-nack-channel="nacks" return-channel="returns"';
const CORRELATED = { factory: 'confirm-type="CORRELATED"', template: 'mandatory="true"' };

describe('the AMQP outbound adapter', () => {
  const rabbit = sharedRabbit();
  let queue, relay;

  beforeEach(async () => (queue = await rabbit.queue()));
  afterEach(() => relay?.stop());

  const adapter = (attributes = `routing-key="${queue}"`, settings) =>
    `${rabbit.xml(settings)}<int-amqp:outbound-channel-adapter id="in" amqp-template="amqpTemplate" ${attributes}/>`;
  const relayed = async () => ({ port: (relay = await relayTo(Number(rabbit.url.port), rabbit.url.hostname)).port });

  it('sends text and bytes as persistent messages, with their headers', async () => {
    const flow = await start(adapter());
    const kept = { n: 1, half: 0.5, yes: true, list: [1, 'a'], map: { a: 'x' } };
    await flow.send('in', 'é', {
      ...kept,
      'x-death': 1,
      amqp_type: 'word',
      amqp_expiration: 60_000,
      contentType: 'text/xml',
    });
    await flow.send('in', Buffer.from([1]), { amqp_deliveryMode: 'NON_PERSISTENT', priority: 3 });
    const [text, bytes] = [await rabbit.take(queue), await rabbit.take(queue)];
    assert.deepEqual(
      [text.text, text.contentType, text.contentEncoding, text.deliveryMode, text.type, text.expiration, text.headers],
      ['é', 'text/plain', 'UTF-8', 2, 'word', '60000', kept],
    );
    assert.deepEqual(
      [bytes.content, bytes.contentType, bytes.deliveryMode, bytes.priority],
      [Buffer.from([1]), 'application/octet-stream', 1, 3],
    );
  });

  it('takes its address, delay, mode and headers from its attributes', async () => {
    const exchange = rabbit.name();
    await rabbit.channel.assertExchange(exchange, 'direct', { durable: false });
    await rabbit.channel.bindQueue(queue, exchange, 'key.a');
    const flow = await start(
      adapter(`exchange-name-expression="headers.to" routing-key-expression="'key.' + payload" delay-expression="42"
      default-delivery-mode="NON_PERSISTENT" headers-last="true" mapped-request-headers="contentType, shop*"`),
    );
    await flow.send('in', 'a', { to: exchange, shopId: 7, contentType: 'text/xml' });
    const { headers, contentType, deliveryMode } = await rabbit.take(queue);
    assert.deepEqual([headers, contentType, deliveryMode], [{ shopId: 7, 'x-delay': 42 }, 'text/xml', 1]);
  });

  it('sets the delivery time from an instant, a date or a number, over the header', async () => {
    const flow = await start(
      adapter(
        `routing-key="${queue}" delivery-time-expression="payload == 'instant' ? T(java.time.Instant).ofEpochMilli(5) : headers['due']"`,
      ),
    );
    for (const [payload, due, expected] of [
      ['instant', null, 5],
      ['a', new Date(6), 6],
      ['a', 7.5, 7],
      ['a', null, 9],
    ]) {
      await flow.send('in', payload, { due, 'x-opt-delivery-time': 9 });
      assert.equal((await rabbit.take(queue)).headers['x-opt-delivery-time'], expected);
    }
    await assert.rejects(flow.send('in', 'a', { due: 'soon' }), /not an Instant, a Date or a number/);
  });

  it('falls back on the template’s address, and lets it name the user', async () => {
    const flow = await start(
      adapter('', { template: `exchange="" routing-key="${queue}" user-id-expression="'${rabbit.url.username}'"` }),
    );
    await flow.send('in', 'a');
    assert.equal((await rabbit.take(queue)).userId, rabbit.url.username);
  });

  it('sends each message of a list', async () => {
    const flow = await start(adapter(`routing-key="${queue}" multi-send="true" wait-for-confirm="true"`));
    await flow.send('in', [message('a'), message('b')]);
    assert.deepEqual(await rabbit.drain(queue), ['a', 'b']);
    await assert.rejects(flow.send('in', ['a']), /every item of the payload must be a message/);
  });

  it('tells of acks, returns and nacks, and a nack harms no other message', async () => {
    const address = `exchange-name-expression="payload == 'nack' ? '${rabbit.name()}' : ''" routing-key-expression="payload == 'lost' ? '${rabbit.name()}' : '${queue}'"`;
    const flow = await start(adapter(`${address} ${HEARING}`, CORRELATED) + queues('acks', 'nacks', 'returns'));
    await flow.send('in', 'lost');
    await flow.idle();
    await Promise.all(['nack', 'good'].map((payload) => flow.send('in', payload)));
    await flow.idle();
    assert.deepEqual(
      flow.messages('acks').map(({ payload, headers }) => [payload, headers.amqp_publishConfirm]),
      [
        ['lost', true],
        ['good', true],
      ],
    );
    const [[nack], [returned]] = [flow.payloads('nacks'), flow.payloads('returns')];
    assert.deepEqual(
      [nack.name, nack.correlationData, nack.failedMessage.payload],
      ['NackedAmqpMessageException', 'nack', 'nack'],
    );
    assert.match(nack.nackReason, /no exchange/);
    assert.deepEqual(
      [returned.replyCode, returned.replyText, returned.failedMessage.payload],
      [312, 'NO_ROUTE', 'lost'],
    );
    assert.deepEqual([await rabbit.drain(queue), flow.runtime.activity.failed], [['good'], 0]);
  });

  it('finds the one message that the broker closed the channel over', async () => {
    const flow = await start(adapter());
    await flow.send('in', 'first');
    await flow.idle();
    await Promise.all([
      flow.send('in', 'bad', { amqp_expiration: 'soon' }),
      flow.send('in', 'a'),
      flow.send('in', 'b'),
    ]);
    await flow.idle();
    assert.deepEqual(await rabbit.drain(queue), ['first', 'a', 'b']);
    assert.deepEqual(
      flow.logs.filter(({ level }) => level === 'error').map(({ payload }) => payload),
      ['bad'],
    );
  });

  it('lets a strategy make the message for a return', async () => {
    const files = { 'strategy.js': 'export const buildErrorMessage = (error) => error.replyText;' };
    const xml = adapter(
      `routing-key="${rabbit.name()}" return-channel="returns" error-message-strategy="strategy"`,
      CORRELATED,
    );
    const flow = await start(xml + queues('returns'), { files });
    await flow.send('in', 'a');
    assert.equal((await flow.receive('returns')).payload, 'NO_ROUTE');
  });

  it('tells the template’s callbacks what no channel hears', async () => {
    const files = {
      'ears.js': `export const heard = [];
      export const confirm = (_, ack) => void heard.push(ack), returnedMessage = ({ replyText }) => void heard.push(replyText);`,
    };
    const template = 'mandatory-expression="body.length == 1" confirm-callback="ears" returns-callback="ears"';
    const flow = await start(adapter(`routing-key="${rabbit.name()}"`, { template }), { files });
    await flow.send('in', 'a');
    await flow.send('in', 'ab');
    await flow.idle();
    assert.deepEqual((await flow.bean('ears')).heard, ['NO_ROUTE', true, true]);
  });

  it('fails the sender that waits for a confirm, and counts a failure otherwise', async () => {
    const full = await rabbit.queue({ maxLength: 0, overflow: 'reject-publish' });
    const flow = await start(`${adapter('routing-key-expression="payload" wait-for-confirm="true"', CORRELATED)}
      <int-amqp:outbound-channel-adapter id="unheard" routing-key-expression="payload"/>`);
    await assert.rejects(flow.send('in', full), /the queue refused it/);
    await assert.rejects(flow.send('in', rabbit.name()), /NO_ROUTE/);
    assert.equal(flow.runtime.activity.failed, 0);
    await flow.send('unheard', full);
    await flow.send('unheard', rabbit.name());
    await flow.idle();
    assert.equal(flow.runtime.activity.failed, 2);
  });

  it('takes a confirm that is late for a nack', async () => {
    const flow = await start(
      adapter(`routing-key="${queue}" confirm-timeout="50" ${HEARING}`, CORRELATED) +
        queues('acks', 'nacks', 'returns'),
    );
    await flow.send('in', 'first');
    await flow.idle();
    flow.payloads('nacks');
    const { socket } = (await flow.bean('rabbitConnectionFactory')).broker.current;
    socket.cork();
    await flow.send('in', 'late');
    assert.equal((await flow.receive('nacks')).payload.nackReason, 'Confirm timed out');
    socket.uncork();
  });

  it('sends again what was unconfirmed when the connection broke', async () => {
    const flow = await start(adapter(undefined, await relayed()));
    const texts = Array.from({ length: 1500 }, (_, index) => `m${index}`);
    await flow.send('in', 'm0');
    relay.cutAfter(20_000);
    for (const text of texts) await flow.send('in', text);
    await flow.idle();
    const seen = new Set();
    const { consumerTag } = await rabbit.channel.consume(queue, ({ content }) => seen.add(String(content)), {
      noAck: true,
    });
    await eventually(() => seen.size === texts.length);
    await rabbit.channel.cancel(consumerTag);
    assert.match(flow.logged('warn').join(), /has no connection/);
    assert.equal(flow.runtime.activity.failed, 0);
  });

  it('fails the sender while the broker is away, unless its template retries', async () => {
    const settings = await relayed();
    const flow = await start(`${adapter(undefined, settings)}
      <rabbit:template id="patient" connection-factory="rabbitConnectionFactory" retry-template="policy" routing-key="${queue}"/>
      <bean id="policy" class="org.springframework.retry.support.RetryTemplate">
        <property name="retryPolicy"><bean class="org.springframework.retry.policy.SimpleRetryPolicy" p:maxAttempts="1000"/></property>
        <property name="backOffPolicy"><bean class="org.springframework.retry.backoff.FixedBackOffPolicy" p:backOffPeriod="20"/></property>
      </bean>
      <int-amqp:outbound-channel-adapter id="retried" amqp-template="patient"/>`);
    await relay.stop();
    const retried = flow.send('retried', 'b');
    await assert.rejects(flow.send('in', 'a'), ({ cause }) => cause.name === 'AmqpConnectException');
    await relay.start();
    await retried;
    assert.equal((await rabbit.take(queue)).text, 'b');
  });

  it('connects at the start only if told to', async () => {
    const isConnected = async (xml) => (await (await start(xml)).bean('rabbitConnectionFactory')).broker.hasConnected;
    assert.deepEqual(
      [await isConnected(adapter('')), await isConnected(adapter('lazy-connect="false"'))],
      [false, true],
    );
  });

  it('writes JSON with type headers, and reads only the classes that the configuration names', async () => {
    const flow = await start(
      `${adapter(undefined, { template: 'message-converter="json"' })}${queues('out')}
      <bean id="json" class="${CONVERTERS}.JacksonJsonMessageConverter"><property name="classMapper" ref="classes"/></bean>
      <bean id="classes" class="${CONVERTERS}.DefaultClassMapper">
        <property name="idClassMapping"><map><entry key="parcel" value="com.acme.Parcel"/></map></property>
      </bean>
      <int:transformer input-channel="make" output-channel="in" expression="new com.acme.Parcel()"/>
      <int-amqp:inbound-channel-adapter channel="out" error-channel="out" queue-names="${queue}" message-converter="json"/>`,
      { files: { 'Parcel.js': 'export class Parcel { grams = 5; }' } },
    );
    await flow.send('make', '');
    const { payload, headers } = await flow.receive('out');
    assert.deepEqual(
      [payload.constructor.name, payload.grams, headers.json__TypeId__, headers.contentType],
      ['Parcel', 5, 'parcel', 'application/json'],
    );
    for (const __TypeId__ of ['node:fs', 'com.acme.Parcel'])
      await rabbit.put(queue, '{"a":1}', { contentType: 'application/json', headers: { __TypeId__ } });
    assert.deepEqual((await flow.receive('out')).payload, { a: 1 });
    assert.match((await flow.receive('out')).payload.message, /not in the trusted packages/);
  });

  it('picks a converter by content type, and sends other objects in its own format', async () => {
    const flow =
      await start(`${adapter(undefined, { template: `message-converter="picker" queue="${queue}" receive-timeout="20000"` })}
      <bean id="picker" class="${CONVERTERS}.ContentTypeDelegatingMessageConverter">
        <property name="delegates"><map><entry key="application/json"><bean class="${CONVERTERS}.Jackson2JsonMessageConverter"/></entry></map></property>
      </bean>`);
    await flow.send('in', { a: [1] }, { contentType: 'application/json' });
    assert.equal((await rabbit.take(queue)).text, '{"a":[1]}');
    const template = await flow.bean('amqpTemplate');
    await template.convertAndSend(queue, { when: new Date(5) });
    assert.deepEqual(
      [await template.receiveAndConvert(), await template.receiveAndConvert(queue, 0)],
      [{ when: new Date(5) }, null],
    );
  });

  it('points out a source that is acknowledged before the confirm', async () => {
    const HTTP = '<int-http:inbound-channel-adapter channel="in" path="/"/>';
    const AMQP = '<int-amqp:inbound-channel-adapter channel="in" queue-names="q"/>';
    const send = (more = '', channel = 'in') => `<int-amqp:outbound-channel-adapter channel="${channel}" ${more}/>`;
    const warnings = async (xml, { template, ...options } = {}) =>
      (await diagnostics(rabbit.xml({ template }) + xml, options)).filter(({ code }) => code === 'SI5670').length;
    const grouped = `${AMQP}<int:aggregator input-channel="in" output-channel="whole"/><int:channel id="whole"/>${send('', 'whole')}`;
    assert.deepEqual(
      [
        await warnings(HTTP + send()),
        await warnings(`${AMQP}${HTTP}<int:chain input-channel="in"><int-amqp:outbound-channel-adapter/></int:chain>`),
        await warnings(grouped, { durable: true }),
        await warnings(AMQP + send()),
        await warnings(HTTP + send('wait-for-confirm="true"')),
        await warnings(HTTP + send(), { template: 'channel-transacted="true"' }),
      ],
      [1, 1, 1, 0, 0, 0],
    );
  });

  it('points out confirms and returns that cannot work', async () => {
    const channels = queues('acks', 'nacks', 'returns');
    const found = await diagnostics(adapter(HEARING) + channels);
    assert.equal(found.filter(({ code }) => code === 'SI5580').length, 2);
    assert.match(
      (await mistake(adapter('confirm-ack-channel="acks"') + channels)).message,
      /needs a confirm-correlation-expression/,
    );
  });
});
