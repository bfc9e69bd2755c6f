import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { eventually } from '../../support/servers/process.js';
import { sharedRabbit } from '../../support/servers/rabbitmq.js';
import { relayTo } from '../../support/servers/relay.js';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';

describe('AMQP gateways', () => {
  const rabbit = sharedRabbit();
  let queue, replies;

  beforeEach(async () => ([queue, replies] = [await rabbit.queue(), await rabbit.queue()]));

  const server = (attributes = '', expression = 'payload.toUpperCase()') => `
    <int-amqp:inbound-gateway request-channel="requests" queue-names="${queue}" ${attributes}/>
    <int:transformer input-channel="requests" expression="${expression}"/>`;
  const client = (attributes = '') =>
    `<int-amqp:outbound-gateway request-channel="in" routing-key="${queue}" ${attributes}/>`;

  const ROUTES = {
    'direct reply-to': () => '',
    'temporary queues': () => 'use-temporary-reply-queues="true"',
    'a fixed queue': () => `reply-address="${replies}"`,
    'a header of the user’s': () => `reply-address="${replies}" correlation-key="ticket"`,
  };
  for (const [name, template] of Object.entries(ROUTES)) {
    it(`gives each caller its own reply, by ${name}`, async () => {
      const flow = await start(
        rabbit.xml({ template: `${template()} reply-timeout="20000"` }) +
          server('concurrent-consumers="3" mapped-request-headers="STANDARD_REQUEST_HEADERS, ticket"') +
          client(),
      );
      const answers = await Promise.all(
        [...'abcdef'].map((letter) => flow.request('in', letter, { amqp_correlationId: `own ${letter}` })),
      );
      assert.deepEqual(
        answers.map(({ payload }) => payload),
        [...'ABCDEF'],
      );
      assert.deepEqual([answers[1].headers.amqp_correlationId, answers[1].headers.ticket], ['own b', undefined]);
    });
  }

  it('gets replies on a fixed queue through reloads', async () => {
    const xml = (version) =>
      rabbit.xml({ template: `reply-address="${replies}" reply-timeout="20000"` }) +
      server('', `payload + ${version}`) +
      client();
    const flow = await startReloadable(xml(1));
    assert.equal(await flow.request('in', 'a'), 'a1');
    await flow.reload(xml(2));
    assert.deepEqual([await flow.request('in', 'b'), await flow.request('in', 'c')], ['b2', 'c2']);
  });

  it('maps only the reply headers that the patterns name', async () => {
    const flow = await start(
      rabbit.xml() +
        server('mapped-request-headers="a1, b1" mapped-reply-headers="a*"') +
        client('mapped-reply-headers="*2"'),
    );
    const direct = rabbit.put(queue, 'x', { replyTo: replies, correlationId: '7', headers: { a1: 1, b1: 1 } });
    const [reply] = await Promise.all([flow.request('in', 'x'), direct]);
    assert.deepEqual(Object.keys(reply.shared), []);
    const { text, headers, correlationId, deliveryMode } = await rabbit.take(replies);
    assert.deepEqual([text, headers, correlationId, deliveryMode], ['X', { a1: 1 }, '7', 2]);
  });

  it('fails if no reply comes, unless none is required, and drops a late one', async () => {
    const flow = await start(`${rabbit.xml({ template: 'reply-timeout="30"' })}${client()}
      <int-amqp:outbound-gateway request-channel="optional" routing-key="${queue}" requires-reply="false"/>`);
    await assert.rejects(flow.request('in', 'a'), { name: 'ReplyRequiredException' });
    assert.equal(await flow.request('optional', 'b', {}, 0), undefined);
    const { replyTo, correlationId } = await rabbit.take(queue);
    await rabbit.put(replyTo, 'late', { correlationId });
    await eventually(() => flow.runtime.activity.lateReplies === 1);
  });

  it('stops waiting when its request is returned, or the connection is lost', async () => {
    const relay = await relayTo(Number(rabbit.url.port), rabbit.url.hostname);
    const flow = await start(`${rabbit.xml({ template: 'reply-timeout="-1" mandatory="true"', port: relay.port })}
      <int-amqp:outbound-gateway request-channel="in" routing-key-expression="payload"/>`);
    await assert.rejects(flow.request('in', rabbit.name()), /NO_ROUTE/);
    const lost = assert.rejects(flow.request('in', queue), /before the (reply came|broker confirmed)/);
    await rabbit.take(queue);
    await relay.stop();
    await lost;
  });

  it('replies with what the error flow gives', async () => {
    const flow = await start(`${rabbit.xml()}${server('error-channel="errors"', '1 / 0')}${client()}
      <int:transformer input-channel="errors" expression="'sorry: ' + payload.failedMessage.payload"/>`);
    assert.equal((await flow.request('in', 'a')).payload, 'sorry: a');
  });

  it('sends a reply to the default address, through its own template, with its headers last', async () => {
    await start(`${rabbit.xml({ template: 'message-converter="json"' })}
      <bean id="json" class="org.springframework.amqp.support.converter.JacksonJsonMessageConverter"/>
      <int-amqp:inbound-gateway request-channel="requests" reply-channel="answers" queue-names="${queue}"
        default-reply-to="/${replies}" amqp-template="amqpTemplate" reply-headers-last="true"/>
      <int:channel id="answers"/><int:bridge input-channel="requests" output-channel="answers"/>`);
    await rabbit.put(queue, 'a', { contentType: 'text/csv' });
    const { text, contentType } = await rabbit.take(replies);
    assert.deepEqual([text, contentType], ['"a"', 'text/csv']);
  });

  it('counts a reply to a bad address as failed, and does not take its request again', async () => {
    const flow = await start(rabbit.xml() + server());
    await rabbit.put(queue, 'a', { replyTo: `${rabbit.name()}/key` });
    await rabbit.put(queue, 'b', { replyTo: replies });
    assert.equal((await rabbit.take(replies)).text, 'B');
    await flow.idle();
    await flow.stop();
    assert.deepEqual([flow.runtime.activity.failed, await rabbit.count(queue)], [1, 0]);
  });

  it('lets the sender of an async request go on, and sends a timeout to the error channel', async () => {
    const gateway = (name, wait) => `
      <int-amqp:outbound-async-gateway request-channel="${name}" reply-channel="out" routing-key="${queue}" async-template="${name}Template"/>
      <bean id="${name}Template" class="org.springframework.amqp.rabbit.AsyncRabbitTemplate" p:receiveTimeout="${wait}"><constructor-arg ref="amqpTemplate"/></bean>`;
    const flow = await start(rabbit.xml() + OUT + gateway('in', 20_000) + gateway('hasty', 20));
    await flow.send('in', 'a', { mine: 1 });
    const { replyTo, correlationId } = await rabbit.take(queue);
    await rabbit.put(replyTo, 'done', { correlationId });
    const { payload, headers } = await flow.receive('out');
    assert.deepEqual([payload, headers.mine], ['done', 1]);
    await flow.send('hasty', 'b', { errorChannel: 'out' });
    assert.equal((await flow.receive('out')).payload.name, 'ReplyRequiredException');
  });

  it('calls the beans of a listener container, and replies with their results', async () => {
    const raw = await rabbit.queue();
    const files = {
      'shout.js': 'export const shout = (text) => `${text}!`;',
      'raw.js':
        'export const seen = []; export function onMessage({ body }, channel) { seen.push(String(body)); channel.basicAck(1); }',
    };
    const flow = await start(
      `${rabbit.xml({ template: 'reply-timeout="20000"' })}
      <rabbit:listener-container concurrency="1" max-concurrency="2">
        <rabbit:listener id="loud" queue-names="${queue}" ref="shout" response-routing-key="${replies}"/>
      </rabbit:listener-container>
      <rabbit:listener-container acknowledge="manual"><rabbit:listener queue-names="${raw}" ref="raw" exclusive="true"/></rabbit:listener-container>`,
      { files },
    );
    assert.equal(await (await flow.bean('amqpTemplate')).convertSendAndReceive(queue, 'a'), 'a!');
    await rabbit.put(queue, 'b');
    await rabbit.put(raw, 'c');
    assert.equal((await rabbit.take(replies)).text, 'b!');
    await flow.idle();
    assert.equal(await rabbit.consumers(queue), 2);
    await (await flow.bean('loud')).stop();
    assert.equal(await rabbit.consumers(queue), 0);
    await flow.stop();
    assert.deepEqual([(await flow.bean('raw')).seen, await rabbit.count(raw)], [['c'], 0]);
  });
});
