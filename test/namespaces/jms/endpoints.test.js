// What does not depend on the broker, and what only the embedded one does.
import assert from 'node:assert/strict';
import { Destination } from '../../../src/namespaces/jms/destination.ts';
import { JmsMessage } from '../../../src/namespaces/jms/jms-message.ts';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { startReloadable } from '../../support/reloading.js';
import { eventually } from '../../support/servers/process.js';
import { ARTEMIS, EMBEDDED, factory, properties, queue, startOn } from './support.js';

const run = (xml, options) => startOn(EMBEDDED, xml + queue('out'), options);
const listener = (attributes = '', channel = 'out') =>
  `<int-jms:message-driven-channel-adapter id="listener" destination-name="$Q" channel="${channel}" ${attributes}/>`;
const sender = (attributes = '') => `<int-jms:outbound-channel-adapter id="in" destination-name="$Q" ${attributes}/>`;
const RAW = listener('extract-payload="false"');
const WORK = '<int:service-activator input-channel="work" ref="step" output-channel="out"/>';
const refuse = () => Promise.reject(new Error('refused on purpose'));
const bean = (id, name, inner = '') => `<bean id="${id}" class="org.springframework.${name}">${inner}</bean>`;
const destination = (id, kind, name) =>
  `<bean id="${id}" class="org.apache.activemq.command.ActiveMQ${kind}"><constructor-arg value="${name}"/></bean>`;
const manager = {
  'manager.js': `const note = (what) => () => void globalThis.jmsStep(what);
    export default { getTransaction: note('begin'), commit: note('commit'), rollback: note('rollback') };`,
};

describe('JMS endpoints', () => {
  describe('the embedded broker', () => {
    it('redelivers as ActiveMQ does: six times, a second apart', async () => {
      const clock = new ManualClock(0);
      const times = [];
      const flow = await run(listener('', 'work') + WORK, {
        inner: '',
        clock,
        step: () => (times.push(clock.now()), refuse()),
      });
      await flow.put('$Q', 'bad', flow.tagged);
      assert.equal(await clock.until(flow.deadLetter()), 'bad');
      assert.deepEqual(times, [0, 1000, 2000, 3000, 4000, 5000, 6000]);
    });

    it('backs off by the policy', async () => {
      const clock = new ManualClock(0);
      const times = [];
      const policy = {
        maximumRedeliveries: 4,
        initialRedeliveryDelay: 500,
        useExponentialBackOff: true,
        backOffMultiplier: 2,
        maximumRedeliveryDelay: 3000,
      };
      const inner = `<property name="redeliveryPolicy"><bean class="org.apache.activemq.RedeliveryPolicy">${properties(policy)}</bean></property>`;
      const flow = await run(listener('', 'work') + WORK, {
        inner,
        clock,
        step: () => (times.push(clock.now()), refuse()),
      });
      await flow.put('$Q', 'bad', flow.tagged);
      await clock.until(flow.deadLetter());
      assert.deepEqual(times, [0, 500, 1500, 3500, 6500]);
    });

    it('under Artemis’s class, goes by priority and makes a dead letter after ten deliveries', async () => {
      const seen = [];
      const broker = { factory: ARTEMIS, url: 'vm://0', deadLetters: 'DLQ' };
      const xml =
        sender('explicit-qos-enabled="true"') + listener('auto-startup="false"', 'work') + WORK + queue('out');
      const flow = await startOn(broker, xml, {
        inner: '',
        step: (payload) => (seen.push(payload), payload === 'bad' ? refuse() : payload),
      });
      for (const [payload, priority] of Object.entries({ bad: 1, usual: null, urgent: 9 }))
        await flow.send('in', payload, { priority, test: flow.name });
      await flow.bean('listener').start();
      assert.equal(await flow.deadLetter(), 'bad');
      assert.deepEqual(seen, ['urgent', 'usual', ...Array(10).fill('bad')]);
    });

    it('makes a dead letter of what has expired', async () => {
      const clock = new ManualClock(0);
      const flow = await run(sender('explicit-qos-enabled="true" time-to-live="100"'), { clock });
      await flow.send('in', 'stale', { test: flow.name });
      await clock.advance(100);
      await flow.send('in', 'fresh');
      assert.deepEqual([await flow.take('$Q'), await flow.deadLetter()], ['fresh', 'stale']);
    });

    it('keeps a message group to one consumer', async () => {
      let release;
      const gate = new Promise((resolve) => (release = resolve));
      const flow = await run(sender() + listener('concurrent-consumers="3"', 'work') + WORK, {
        step: async (payload) => (payload === 'a1' && (await gate), payload),
      });
      for (const payload of ['a1', 'a2', 'b1']) await flow.send('in', payload, { JMSXGroupID: payload[0] });
      assert.equal(await flow.next(), 'b1');
      release();
      assert.deepEqual(await flow.several(2), ['a1', 'a2']);
    });

    it('shares a subscription', async () => {
      const shared = listener('subscription-shared="true" subscription-name="s" max-concurrent-consumers="3"');
      const flow = await run(sender('pub-sub-domain="true"') + shared);
      for (const payload of ['a', 'b']) await flow.send('in', payload);
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), ['a', 'b']);
    });

    it('works off its queues at a stop, and reports what nobody reads', async () => {
      const done = [];
      const step = (payload) => new Promise(setImmediate).then(() => void done.push(payload));
      const flow = await run(listener('', 'work') + WORK, { step });
      for (const payload of ['a', 'b', 'c']) await flow.put('$Q', payload);
      await flow.put('unread', 'left');
      assert.equal((await flow.stop(20_000)).abandoned, 1);
      assert.deepEqual([done, flow.logs.at(-1).payloads], [['a', 'b', 'c'], ['left']]);
    });

    it('makes a sender wait while a queue is full, for no longer than sendTimeout', async () => {
      const flow = await run('', { inner: properties({ sendTimeout: 20 }) });
      const connection = await flow.bean('jmsConnectionFactory').client.connect();
      const filler = Object.assign(new JmsMessage({ kind: 'text', value: 'old' }), {
        destination: new Destination('queue', 'full'),
      });
      await connection.commit(Array(100_000).fill(filler), []);
      await assert.rejects(flow.put('full', 'x'), { name: 'JmsTimeoutException' });
      assert.deepEqual([await flow.take('full'), await flow.take('full')], ['old', 'old']);
      await flow.put('full', 'fits');
    });

    it('refuses names that only a real broker understands', async () => {
      await assert.rejects((await run('')).put('a,b', 'x'), /needs a real broker/);
    });

    it('keeps its queues across a reload, and a topic’s subscriber misses and repeats nothing', async () => {
      const xml = (more = '') => `${factory(EMBEDDED)}${more}
        <int-jms:outbound-channel-adapter id="in" destination-expression="headers.to"/>
        <int-jms:message-driven-channel-adapter id="news" destination-name="news" pub-sub-domain="true"/>
        <int:chain input-channel="news"><int:service-activator ref="probe" method="hold"/><int:service-activator ref="probe" method="note"/></int:chain>`;
      const flow = await startReloadable(xml());
      await flow.send('in', 'queued', { to: 'later' });
      for (const payload of ['one', 'two']) await flow.send('in', payload, { to: 'topic://news' });
      await flow.holding('one');
      await flow.reload(xml('<int-jms:message-driven-channel-adapter destination-name="later" channel="news"/>'));
      await flow.send('in', 'three', { to: 'topic://news' });
      for (const payload of ['queued', 'one', 'two', 'three']) await flow.release(payload);
      await flow.settled();
      await flow.versions.current.idle();
      assert.deepEqual(flow.notes, ['queued', 'one', 'two', 'three']);
    });
  });

  describe('headers', () => {
    const mapper = (argument, values) =>
      bean(
        'mapper',
        'integration.jms.DefaultJmsHeaderMapper',
        `<constructor-arg value="${argument}"/>${properties(values)}`,
      );

    it('maps no property by default, and says so once', async () => {
      const flow = await run(sender() + listener());
      for (const payload of ['a', 'b']) await flow.send('in', payload, { tenant: 'north' });
      await flow.idle();
      assert.deepEqual(
        flow.messages('out').map(({ headers }) => headers.tenant),
        [undefined, undefined],
      );
      assert.deepEqual(
        flow.logged('warn').map((text) => /left out the JMS property "tenant"/.test(text)),
        [true],
      );
    });

    it('follows the mapper’s patterns, prefixes and switches', async () => {
      const settings = {
        outboundHeaderNames: '!secret,*',
        outboundPrefix: 'o_',
        inboundPrefix: 'i_',
        mapInboundPriority: false,
        mapInboundDeliveryMode: true,
        mapInboundExpiration: true,
      };
      const flow = await run(
        mapper('!o_b,o_*', settings) + sender('header-mapper="mapper"') + listener('header-mapper="mapper"'),
      );
      await flow.send('in', 'x', { a: 1, b: 2, secret: 3 });
      const { i_o_a, i_o_b, i_o_secret, priority, jms_deliveryMode, jms_expiration } = (await flow.receive('out'))
        .headers;
      assert.deepEqual(
        [i_o_a, i_o_b, i_o_secret, priority, jms_deliveryMode, jms_expiration],
        [1, undefined, undefined, undefined, 2, 0],
      );
    });

    it('lets a peer steer nothing, but takes back a token of its own', async () => {
      const flow = await run(`
        <int:chain input-channel="ask">
          <int:header-enricher><int:header-channels-to-string/></int:header-enricher>
          <int-jms:outbound-channel-adapter destination-name="$Q"/>
        </int:chain>
        ${sender()}${listener('header-mapper="all"', 'arrived')}
        <int:recipient-list-router input-channel="arrived">
          <int:recipient channel="out" selector-expression="payload == 'steered'"/><int:recipient channel="answer" selector-expression="payload == 'asked'"/>
        </int:recipient-list-router>
        <int:transformer input-channel="answer" expression="payload + '!'"/>`);
      await flow.send('in', 'steered', { replyChannel: 'out', ERRORCHANNEL: 'out', routingSlip: 'out', kept: 'yes' });
      assert.deepEqual(
        Object.keys((await flow.receive('out')).headers).filter((name) => /channel|slip|kept/i.test(name)),
        ['kept'],
      );
      assert.equal((await flow.request('ask', 'asked')).payload, 'asked!');
    });

    it('sets JMSReplyTo and JMSCorrelationID with the header enricher', async () => {
      const flow = await run(`${destination('answers', 'Topic', 'a')}${sender()}${RAW}
        <int-jms:header-enricher input-channel="enrich" output-channel="in">
          <int-jms:reply-to ref="answers"/><int-jms:correlation-id expression="100 + 23"/>
        </int-jms:header-enricher>`);
      await flow.send('enrich', 'x');
      const message = await flow.next();
      assert.deepEqual([message.getJMSReplyTo().getTopicName(), message.getJMSCorrelationID()], ['a', '123']);
    });
  });

  describe('conversion', () => {
    const both = (attributes) => sender(attributes) + listener(attributes);
    const json = (values) => bean('converter', 'jms.support.converter.MappingJackson2MessageConverter', values);
    const order = { 'Order.js': 'export class Order { total = 0; }' };

    it('calls a converter, a header mapper and a resolver of the user’s', async () => {
      const files = {
        'own.js': `export default {
          toMessage: async (payload, session) => session.createMapMessage({ wrapped: payload }),
          fromMessage: (message) => message.getObject('wrapped') + '!',
          fromHeaders: (headers, message) => message.setStringProperty('P', headers.h),
          toHeaders: (message) => ({ h: message.getStringProperty('P'), at: String(message.getJMSDestination()), replyChannel: 'out' }),
          resolveDestinationName: (session) => session.createQueue('resolved'),
        };`,
      };
      const flow = await run(both('message-converter="own" header-mapper="own" destination-resolver="own"'), { files });
      await flow.send('in', 'x', { h: 1 });
      const { payload, shared } = await flow.receive('out');
      assert.deepEqual([payload, shared], ['x!', { h: '1', at: 'queue://resolved' }]);
    });

    it('does the usual in the direction that a converter or a mapper leaves out', async () => {
      const files = {
        'own.js':
          'export default { fromMessage: (m) => m.getText().length, toHeaders: (m) => ({ n: m.getObjectProperty("h") }) };',
      };
      const flow = await run(both('message-converter="own" header-mapper="own"'), { files });
      await flow.send('in', 'four', { h: 1 });
      const { payload, shared } = await flow.receive('out');
      assert.deepEqual([payload, shared], [4, { n: 1 }]);
    });

    it('writes JSON with its type id, and binds only to a class that the context names', async () => {
      const mappings = '<property name="typeIdMappings"><map><entry key="order" value="shop.Order"/></map></property>';
      const flow = await run(
        `<bean id="order" class="shop.Order"/>${json(properties({ targetType: 'TEXT', typeIdPropertyName: '_type' }) + mappings)}
         ${sender('message-converter="converter"')}${listener('message-converter="converter" header-mapper="all"')}`,
        { files: order },
      );
      await flow.send('in', flow.bean('order'));
      const { payload, headers } = await flow.receive('out');
      assert.deepEqual([payload, headers._type], [flow.bean('order'), 'order']);
      await flow.put('$Q', '{"path":"x"}', (message) => message.setStringProperty('_type', 'java.io.File'));
      assert.deepEqual(await flow.next(), { path: 'x' });
    });

    it('writes JSON as bytes in the charset that it names', async () => {
      const flow = await run(
        json(properties({ encoding: 'ISO-8859-1', encodingPropertyName: 'cs' })) +
          sender('message-converter="converter"') +
          RAW,
      );
      await flow.send('in', 'é');
      const message = await flow.next();
      assert.deepEqual([[...message.getBytes()], message.getStringProperty('cs')], [[34, 0xe9, 34], 'ISO-8859-1']);
    });

    it('marshals and unmarshals XML', async () => {
      const files = {
        'xml.js':
          'export default { marshal: (n) => `<n>${n}</n>`, unmarshal: (node) => node.documentElement.textContent };',
      };
      const converter = bean(
        'converter',
        'jms.support.converter.MarshallingMessageConverter',
        '<constructor-arg ref="xml"/>',
      );
      const flow = await run(converter + both('message-converter="converter"'), { files });
      await flow.send('in', 7);
      assert.equal(await flow.next(), '7');
    });

    it('sends what cannot be converted to the error channel, and is done with it', async () => {
      const flow = await run(json('') + listener('message-converter="converter" error-channel="out"'));
      await flow.put('$Q', '{not json');
      assert.equal((await flow.next()).name, 'MessageConversionException');
      assert.equal((await flow.stop()).abandoned, 0);
    });

    it('sends the whole message with extract-payload="false"', async () => {
      const flow = await run(sender('extract-payload="false"') + listener());
      await flow.send('in', 'x', { list: [1] });
      const { payload, headers } = await flow.receive('out');
      assert.deepEqual([payload, headers.list], ['x', [1]]);
    });
  });

  describe('transactions', () => {
    it('runs each delivery in the transaction-manager’s transaction', async () => {
      const seen = [];
      const step = (what) => (seen.push(what), what === 'x' && seen.length < 3 ? refuse() : what);
      const flow = await run(listener('transaction-manager="manager" acknowledge="auto"', 'work') + WORK, {
        files: manager,
        step,
      });
      await flow.put('$Q', 'x');
      await flow.idle();
      assert.deepEqual(seen, ['begin', 'x', 'rollback', 'begin', 'x', 'commit']);
    });

    it('with session-transacted, sends only if the transaction around it commits', async () => {
      const flow = await run(
        `<int:service-activator input-channel="begin" output-channel="in" expression="payload"><int:transactional transaction-manager="manager"/></int:service-activator>
         <int:publish-subscribe-channel id="in"/>${listener()}
         <int-jms:outbound-channel-adapter channel="in" destination-name="$Q" session-transacted="true" order="1"/>
         <int:filter input-channel="in" output-channel="nullChannel" expression="payload == 'good'" throw-exception-on-rejection="true" order="2"/>`,
        { files: manager, step() {} },
      );
      await assert.rejects(flow.send('begin', 'bad'));
      await flow.send('begin', 'good');
      assert.equal(await flow.next(), 'good');
    });

    it('ends a polled message whose failure an error flow handles, and buries one that nothing handles', async () => {
      const polled = (name, errors) =>
        `<int-jms:inbound-channel-adapter destination-name="${name}" channel="work" selector="test IS NOT NULL"><int:poller fixed-delay="5" ${errors}/></int-jms:inbound-channel-adapter>`;
      const flow = await run(polled('handled', 'error-channel="out"') + polled('unhandled', '') + WORK, {
        step: refuse,
      });
      await flow.put('handled', 'a', flow.tagged);
      assert.equal((await flow.next()).failedMessage.payload, 'a');
      await flow.put('unhandled', 'b', flow.tagged);
      assert.equal(await flow.deadLetter(), 'b');
      assert.equal((await flow.stop()).abandoned, 0);
    });
  });

  describe('gateways', () => {
    const server = (attributes = '') =>
      `<int-jms:inbound-gateway request-destination-name="$Q" request-channel="serve" ${attributes}/><int:service-activator input-channel="serve" ref="step"/>`;
    const client = (attributes, inner = '') =>
      `<int-jms:outbound-gateway request-channel="in" ${attributes}>${inner}</int-jms:outbound-gateway>`;
    const to = 'request-destination-name="$Q"';

    it('replies to the default place, with its own quality of service', async () => {
      const quality =
        'explicit-qos-enabled-for-replies="true" reply-priority="8" reply-time-to-live="60000" reply-delivery-persistent="false"';
      const flow = await run(
        `${server(`default-reply-topic-name="answers" extract-request-payload="false" ${quality}`)}
         <int-jms:message-driven-channel-adapter destination-name="answers" pub-sub-domain="true" extract-payload="false" channel="out"/>`,
        { step: (request) => request.getJMSMessageID() },
      );
      await flow.put('$Q', 'x');
      const reply = await flow.next();
      assert.deepEqual(
        [reply.getJMSCorrelationID(), reply.priority, reply.persistent, reply.expiration - reply.timestamp],
        [reply.getText(), 8, false, 60_000],
      );
    });

    it('makes a dead letter of a request whose reply has nowhere to go', async () => {
      const flow = await run(server(), { step: (payload) => payload });
      await flow.put('$Q', 'x', flow.tagged);
      assert.equal(await flow.deadLetter(), 'x');
      assert.match(flow.logged('error')[0], /has no JMSReplyTo/);
    });

    it('answers from the error flow', async () => {
      const errors = '<int:transformer input-channel="errors" expression="payload.cause.message"/>';
      const flow = await run(server('error-channel="errors"') + errors + client(to), { step: refuse });
      assert.equal((await flow.request('in', 'x')).payload, 'refused on purpose');
    });

    it('takes both destinations from expressions, and sends whole messages both ways', async () => {
      const places = 'request-destination-expression="headers.to" reply-destination-expression="@answers"';
      const flow = await run(
        destination('answers', 'Queue', 'a') +
          server('extract-reply-payload="false"') +
          client(`${places} extract-request-payload="false" explicit-qos-enabled="true" priority="6"`),
        {
          step: (_, message) =>
            message.withHeaders({
              seen: [message.headers.list, message.headers.priority, String(message.headers.jms_replyTo)],
            }),
        },
      );
      assert.deepEqual((await flow.request('in', 'x', { to: flow.name, list: [1] })).headers.seen, [
        [1],
        6,
        'queue://a',
      ]);
    });

    it('asks through a topic, with its quality of service, and gives the reply as a JMS message', async () => {
      const topic = 'request-pub-sub-domain="true"';
      const flow = await run(
        server(`${topic} extract-request-payload="false"`) +
          client(
            `${to} ${topic} explicit-qos-enabled="true" delivery-mode="1" time-to-live="9000" extract-reply-payload="false"`,
          ),
        {
          step: ({ destination, persistent, expiration, timestamp }) =>
            `${destination.domain} ${persistent} ${expiration - timestamp}`,
        },
      );
      assert.equal((await flow.request('in', 'x')).payload.getText(), 'topic false 9000');
    });

    it('fails after five seconds with no reply, unless requires-reply is false', async () => {
      const clock = new ManualClock(0);
      const flow = await run(
        `${client(to)}<int-jms:outbound-gateway request-channel="lax" ${to} requires-reply="false"/>`,
        { clock },
      );
      await assert.rejects(clock.until(flow.send('in', 'x')), { name: 'MessageTimeoutException' });
      assert.equal(clock.now(), 5000);
      await clock.until(flow.send('lax', 'x'));
      assert.equal(flow.runtime.activity.timeouts, 2);
    });

    it('with async, lets the sender go on, and sends a timeout to the error channel and counts the late reply', async () => {
      const clock = new ManualClock(0);
      const held = [];
      const flow = await run(
        server('correlation-key="k"') +
          client(`${to} async="true" correlation-key="k" reply-channel="out"`, '<int-jms:reply-listener/>'),
        { clock, step: (payload) => new Promise((resolve) => held.push(() => resolve(`${payload}!`))) },
      );
      const release = async () => (await eventually(() => held.shift()))();
      await flow.send('in', 'a');
      await release();
      assert.equal(await flow.next(), 'a!');
      await flow.send('in', 'b', { errorChannel: 'out' });
      assert.equal((await clock.until(flow.next())).cause.name, 'JmsTimeoutException');
      await release();
      await eventually(() => flow.runtime.activity.lateReplies === 1);
    });

    it('closes an idle reply listener, and opens another for the next request', async () => {
      const clock = new ManualClock(0);
      const flow = await run(server() + client(`${to} idle-reply-listener-timeout="2"`, '<int-jms:reply-listener/>'), {
        clock,
        step: (_, { headers }) => headers.jms_replyTo.getQueueName(),
      });
      const places = [];
      for (const pause of [1999, 2000, 0]) {
        places.push((await flow.request('in', 'x')).payload);
        await clock.advance(pause);
      }
      assert.deepEqual([places[0] === places[1], places[1] === places[2]], [true, false]);
    });
  });

  describe('beans', () => {
    const withFactory = '<property name="connectionFactory" ref="jmsConnectionFactory"/>';

    it('takes an adapter’s settings from a JmsTemplate, and from a listener container', async () => {
      const flow = await run(`
        ${destination('named', 'Queue', 'real')}${bean('resolver', 'jms.support.destination.BeanFactoryDestinationResolver')}
        ${bean('t', 'jms.core.JmsTemplate', `${withFactory}<property name="destinationResolver" ref="resolver"/>${properties({ defaultDestinationName: 'named', explicitQosEnabled: true, priority: 7 })}`)}
        ${bean('c', 'jms.listener.DefaultMessageListenerContainer', withFactory + properties({ destinationName: 'real', messageSelector: 'n = 1' }))}
        <int-jms:outbound-channel-adapter id="in" jms-template="t"/>
        <int-jms:message-driven-channel-adapter container="c" channel="out"/>
        <int-jms:inbound-channel-adapter jms-template="t" selector="n = 2" channel="polled"><int:poller fixed-delay="5"/></int-jms:inbound-channel-adapter>${queue('polled')}`);
      for (const n of [2, 1]) await flow.send('in', `m${n}`, { n, priority: 1 });
      const { payload, headers } = await flow.receive('out');
      assert.deepEqual([payload, headers.priority, await flow.next('polled')], ['m1', 7, 'm2']);
    });

    it('calls a container’s own messageListener, and its errorHandler', async () => {
      const seen = [];
      const files = {
        'own.js': `export default { onMessage: (m) => globalThis.jmsStep(m.getText()), handleError: (e) => void globalThis.jmsStep(e.message) };`,
      };
      const inner = `${withFactory}<property name="messageListener" ref="own"/><property name="errorHandler" ref="own"/>`;
      const flow = await run(
        bean(
          'c',
          'jms.listener.DefaultMessageListenerContainer',
          inner + properties({ destinationName: 'q', sessionTransacted: true }),
        ),
        {
          files,
          step: (what) => (seen.push(what) === 1 ? refuse() : undefined),
        },
      );
      await flow.put('q', 'x');
      await flow.idle();
      assert.deepEqual(seen, ['x', 'refused on purpose', 'x']);
    });

    it('calls the beans of <jms:listener-container>, and sends what they return', async () => {
      const flow = await run(
        `<jms:listener-container acknowledge="transacted" concurrency="1-2">
           <jms:listener destination="q" ref="step" response-destination="answers" selector="JMSType IS NULL"/>
           <jms:listener destination="other" ref="own" method="twice" response-destination="answers"/>
         </jms:listener-container>`,
        {
          step: (payload) => `${payload}!`,
          files: { 'own.js': 'export const twice = (text) => text + text; export const not = () => 0;' },
        },
      );
      await flow.put('q', 'passed over', (message) => message.setJMSType('t'));
      await flow.put('q', 'a');
      assert.equal(await flow.take('answers'), 'a!');
      await flow.put('other', 'b');
      assert.equal(await flow.take('answers'), 'bb');
    });
  });

  describe('channels', () => {
    it('takes from its queue only while it has a subscriber', async () => {
      const flow = await run(`<int-jms:channel id="in" queue-name="q"/>
        <int:bridge id="reader" input-channel="in" output-channel="out" auto-startup="false"/>`);
      for (const payload of ['a', 'b']) {
        await flow.send('in', payload);
        await flow.idle();
        assert.deepEqual(flow.logged('error'), []);
        await flow.bean('reader').start();
        assert.equal(await flow.next(), payload);
        await flow.bean('reader').stop();
      }
    });

    it('gives a polled message back if an interceptor fails once it has been received', async () => {
      let calls = 0;
      const files = { 'after.js': 'export const afterReceiveCompletion = (m) => m && globalThis.jmsStep();' };
      const flow = await run(
        `<int-jms:channel id="in" queue-name="q" message-driven="false">
           <int-jms:interceptors><ref bean="after"/></int-jms:interceptors>
         </int-jms:channel>
         <int:bridge input-channel="in" output-channel="out"><int:poller fixed-delay="5"/></int:bridge>`,
        { files, step: () => (calls++ === 0 ? refuse() : undefined) },
      );
      await flow.send('in', 'a');
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), ['a']);
    });

    it('can be stopped, shares its messages among its subscribers, and intercepts', async () => {
      const files = {
        'mark.js':
          'export default { preSend: (m) => m.withPayload(m.payload + "s"), postReceive: (m) => m.withPayload(m.payload + "r") };',
      };
      const marked = '<int-jms:interceptors><ref bean="mark"/></int-jms:interceptors>';
      const flow = await run(
        `${destination('q', 'Queue', 'q')}<int-jms:channel id="in" queue="q" auto-startup="false">${marked}</int-jms:channel>
         <int:transformer input-channel="in" output-channel="polled" expression="payload + 1"/>
         <int:transformer input-channel="in" output-channel="polled" expression="payload + 2"/>
         <int-jms:channel id="polled" queue-name="p" message-driven="false">${marked}</int-jms:channel>
         <int:bridge input-channel="polled" output-channel="out"><int:poller fixed-delay="5"/></int:bridge>`,
        { files },
      );
      for (const payload of ['a', 'b']) await flow.send('in', payload);
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), []);
      await flow.bean('in').start();
      assert.deepEqual(await flow.several(2), ['as1sr', 'bs2sr']);
    });

    it('has a selector, a converter, a quality of service, a transaction and an error handler', async () => {
      const seen = [];
      const files = {
        ...manager,
        'own.js': `export default { toMessage: (m, session) => session.createTextMessage(m.payload), handleError: (e) => void globalThis.jmsStep(e.cause.message) };`,
      };
      const flow = await run(
        `<int-jms:channel id="in" queue-name="q" selector="JMSPriority = 7" message-converter="own" explicit-qos-enabled="true" priority="7"
           transaction-manager="manager" error-handler="own" concurrency="2"/>
         <int:outbound-channel-adapter channel="in" ref="step"/>`,
        { files, step: (what) => (seen.push(what) === 2 ? refuse() : undefined) },
      );
      await flow.send('in', 'passed over', { priority: 1 });
      await flow.send('in', 'x');
      await flow.idle();
      assert.deepEqual(seen, ['begin', 'x', 'rollback', 'refused on purpose', 'begin', 'x', 'commit']);
      assert.equal(await flow.take('q'), 'passed over');
    });

    it('keeps a durable subscription while it is stopped, and limits its subscribers', async () => {
      const flow = await run(`
        <int-jms:publish-subscribe-channel id="in" topic-name="t" durable="true" subscription="s" client-id="me" max-subscribers="1"/>
        <int:bridge input-channel="in" output-channel="out"/>`);
      await flow.bean('in').stop();
      await flow.send('in', 'kept');
      await flow.bean('in').start();
      assert.equal(await flow.next(), 'kept');
      assert.throws(() => flow.bean('in').subscribe(() => undefined), /no more than 1 subscribers/);
    });
  });
});
