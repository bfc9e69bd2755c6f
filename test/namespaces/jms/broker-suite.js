// What must hold on every broker: the embedded one, ActiveMQ Classic and Artemis.
import assert from 'node:assert/strict';
import { eventually } from '../../support/servers/process.js';
import { queue, startOn } from './support.js';

const listener = (attributes = '', channel = 'out') =>
  `<int-jms:message-driven-channel-adapter id="listener" destination-name="$Q" channel="${channel}" ${attributes}/>`;
const sender = (attributes = '') => `<int-jms:outbound-channel-adapter id="in" destination-name="$Q" ${attributes}/>`;
const STEP = `${queue('out')}<int:service-activator input-channel="work" ref="step" output-channel="out"/>`;
const refuse = () => Promise.reject(new Error('refused on purpose'));

export function brokerSuite(broker) {
  const run = (xml, options) => startOn(broker, xml, options);

  describe('messages', () => {
    it('carries text, bytes, maps, numbers and objects as they were', async () => {
      const flow = await run(`${sender()}${listener()}${queue('out')}`);
      const flat = {
        name: 'Zoë',
        count: 3,
        debt: -(2 ** 40),
        exact: 2n ** 62n + 1n,
        rate: 1.5,
        paid: true,
        raw: Buffer.from([1]),
      };
      const payloads = [
        'héllo ☃',
        '',
        Buffer.from([0, 255]),
        Buffer.alloc(0),
        flat,
        {},
        42,
        false,
        [1, 'a'],
        { a: { b: [1] } },
      ];
      for (const payload of [...payloads, 'x'.repeat(1_500_000)]) await flow.send('in', payload);
      assert.deepEqual(await flow.several(payloads.length), payloads);
      assert.equal((await flow.next()).length, 1_500_000);
    });

    it('maps headers to properties and back, with their types', async () => {
      const flow = await run(`${sender()}${listener('header-mapper="all"')}${queue('out')}`);
      const own = {
        word: 'é',
        count: 7,
        big: 2n ** 60n,
        rate: 0.25,
        urgent: true,
        contentType: 'text/plain',
        JMSXGroupID: 'g1',
      };
      const standard = { jms_correlationId: 'c-1', jms_type: 'order' };
      const replyTo = { domain: 'topic', name: 'answers' };
      await flow.send('in', 'x', { ...own, ...standard, jms_replyTo: replyTo, list: [1], replyChannel: 'out' });
      const { headers } = await flow.receive('out');
      const expected = {
        ...own,
        ...standard,
        jms_redelivered: false,
        priority: 4,
        list: undefined,
        replyChannel: undefined,
      };
      assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, headers[name]])), expected);
      assert.deepEqual([headers.jms_destination, headers.jms_replyTo].map(String), [
        `queue://${flow.name}`,
        'topic://answers',
      ]);
      assert.match(headers.jms_messageId, /^ID:/);
      assert.ok(headers.jms_timestamp > 1e12);
    });

    it('sets priority, persistence and time to live', async () => {
      const quality = 'explicit-qos-enabled="true" priority="7" delivery-persistent="false" time-to-live="600000"';
      const expressions = 'delivery-mode-expression="headers[mode]" time-to-live-expression="headers[life]"';
      const flow = await run(
        `${sender(`${quality} ${expressions}`)}${listener('extract-payload="false"')}${queue('out')}`,
      );
      const seen = async (headers) => {
        await flow.send('in', 'x', headers);
        const message = await flow.next();
        const minutes = Math.round((message.getJMSExpiration() - message.getJMSTimestamp()) / 60_000);
        return [message.getText(), message.getJMSPriority(), message.getJMSDeliveryMode(), minutes];
      };
      assert.deepEqual(await seen({}), ['x', 7, 1, 10]);
      assert.deepEqual(await seen({ priority: 2, mode: 2, life: 1_200_000 }), ['x', 2, 2, 20]);
    });

    it('leaves at the broker what a selector does not match', async () => {
      const flow = await run(`${sender()}${listener(`selector="kind = 'rush' AND total &gt; 10"`)}${queue('out')}`);
      await flow.send('in', 'small', { kind: 'rush', total: 5 });
      await flow.send('in', 'large', { kind: 'rush', total: 50 });
      assert.equal(await flow.next(), 'large');
      assert.equal(await flow.take('$Q'), 'small');
    });

    it('takes more sends at once than a session holds, and keeps their order', async () => {
      const flow = await run(
        `${sender('explicit-qos-enabled="true" delivery-persistent="false"')}${listener(`selector="n &gt; 2096"`)}${queue('out')}`,
      );
      await Promise.all(Array.from({ length: 2100 }, (_, n) => flow.send('in', `m${n}`, { n: n < 3 ? 2097 + n : 0 })));
      assert.deepEqual(await flow.several(3), ['m0', 'm1', 'm2']);
    });
  });

  describe('a message-driven adapter', () => {
    it('has a failed message come again before later ones, then makes it a dead letter', async () => {
      const seen = [];
      const step = (payload, { headers }) => (
        seen.push([payload, headers.jms_redelivered]),
        payload === 'bad' ? refuse() : payload
      );
      const flow = await run(`${listener('auto-startup="false"', 'work')}${STEP}`, { step });
      await flow.put('$Q', 'bad', flow.tagged);
      await flow.put('$Q', 'good');
      await flow.bean('listener').start();
      assert.equal(await flow.next(), 'good');
      assert.deepEqual(seen, [
        ['bad', false],
        ['bad', true],
        ['bad', true],
        ['good', false],
      ]);
      assert.equal(await flow.deadLetter(), 'bad');
    });

    it('keeps the order while messages fail and others arrive', async () => {
      const step = (payload, { headers }) => (headers.jms_redelivered ? payload : refuse());
      const flow = await run(`${listener('', 'work')}${STEP}`, { step });
      const payloads = Array.from({ length: 25 }, (_, n) => `m${n}`);
      for (const payload of payloads) await flow.put('$Q', payload);
      assert.deepEqual(await flow.several(payloads.length), payloads);
    });

    it('with acknowledge="auto", runs a failing message once and keeps it as a dead letter', async () => {
      let runs = 0;
      const flow = await run(`${listener('acknowledge="auto"', 'work')}${STEP}`, { step: () => (runs++, refuse()) });
      await flow.put('$Q', 'bad', flow.tagged);
      assert.equal(await flow.deadLetter(), 'bad');
      assert.equal(runs, 1);
    });

    it('rolls back what the flow sent, and sends it once when the flow ends well', async () => {
      let runs = 0;
      const flow = await run(
        `${listener('', 'both')}<int:publish-subscribe-channel id="both"/>${queue('out')}
         <int-jms:outbound-channel-adapter channel="both" destination-name="$Q.next" order="1"/>
         <int:outbound-channel-adapter channel="both" ref="step" order="2"/>
         <int-jms:message-driven-channel-adapter destination-name="$Q.next" channel="out"/>`,
        { step: () => (++runs === 1 ? refuse() : undefined) },
      );
      const large = 'z'.repeat(300_000);
      for (const payload of ['first', 'second', large]) await flow.put('$Q', payload);
      assert.deepEqual(await flow.several(3), ['first', 'second', large]);
      await flow.idle();
      assert.deepEqual([runs, flow.payloads('out')], [4, []]);
    });

    it('has no more in flight than it has consumers, and leaves the rest to others', async () => {
      const held = [];
      const step = (payload) => new Promise((resolve) => held.push(() => resolve(payload)));
      const flow = await run(`${listener('concurrent-consumers="2" max-concurrent-consumers="3"', 'work')}${STEP}`, {
        step,
      });
      await flow.idle();
      for (const payload of ['a', 'b', 'c']) await flow.put('$Q', payload);
      await eventually(() => held.length === 3);
      await flow.put('$Q', 'd');
      assert.equal(await flow.take('$Q'), 'd');
      for (const release of held) release();
      assert.deepEqual((await flow.several(3)).sort(), ['a', 'b', 'c']);
    });

    it('is idle only once the queue is empty', async () => {
      const flow = await run(`${listener('auto-startup="false"')}${queue('out')}`);
      for (let n = 0; n < 20; n++) await flow.put('$Q', `m${n}`);
      await flow.bean('listener').start();
      await flow.idle();
      assert.equal(flow.payloads('out').length, 20);
    });

    it('gives every subscriber of a topic a copy, and keeps a durable one’s while it is stopped', async () => {
      const durable = 'subscription-durable="true" subscription-name="audit" client-id="$Q"';
      const flow = await run(
        `${sender('pub-sub-domain="true"')}${listener(durable)}${queue('out')}${queue('live')}
         <int-jms:message-driven-channel-adapter destination-name="$Q" pub-sub-domain="true" channel="live"/>`,
      );
      await flow.send('in', 'one');
      assert.deepEqual([await flow.next(), await flow.next('live')], ['one', 'one']);
      await flow.bean('listener').stop();
      await flow.send('in', 'two');
      assert.equal(await flow.next('live'), 'two');
      await flow.send('in', 'three');
      await flow.bean('listener').start();
      assert.deepEqual(await flow.several(2), ['two', 'three']);
    });
  });

  describe('a polled adapter', () => {
    const polled = (attributes, inner = '') =>
      `<int-jms:inbound-channel-adapter destination-name="$Q" channel="work" ${attributes}><int:poller fixed-delay="5">${inner}</int:poller></int-jms:inbound-channel-adapter>`;

    it('wakes for a message while it waits, and is idle meanwhile', async () => {
      const flow = await run(`${polled('receive-timeout="0"')}${STEP}`, { step: (payload) => payload });
      await flow.idle();
      await flow.put('$Q', 'one');
      assert.equal(await flow.next(), 'one');
      await flow.idle();
      assert.deepEqual(await flow.stop(), { abandoned: 0, failed: 0, orderly: true });
    });

    it('with a JmsTransactionManager, undoes the receive and the sends of a flow that fails', async () => {
      let runs = 0;
      const flow = await run(
        `<bean id="transactionManager" class="org.springframework.jms.connection.JmsTransactionManager">
           <property name="connectionFactory" ref="jmsConnectionFactory"/>
         </bean>
         ${polled('receive-timeout="-1"', '<int:transactional/>')}<int:publish-subscribe-channel id="work"/>${queue('out')}
         <int-jms:outbound-channel-adapter channel="work" destination-name="$Q.next" order="1"/>
         <int:outbound-channel-adapter channel="work" ref="step" order="2"/>
         <int-jms:message-driven-channel-adapter destination-name="$Q.next" channel="out"/>`,
        { step: () => (++runs === 1 ? refuse() : undefined) },
      );
      for (const payload of ['first', 'second']) await flow.put('$Q', payload);
      assert.deepEqual(await flow.several(2), ['first', 'second']);
      assert.equal(runs, 3);
    });
  });

  describe('gateways', () => {
    const server = (attributes = '') => `
      <int-jms:inbound-gateway request-destination-name="$Q" request-channel="serve" concurrent-consumers="3" ${attributes}/>
      <int:service-activator input-channel="serve" ref="step"/>`;
    const client = (attributes, inner = '') =>
      `<int-jms:outbound-gateway request-channel="in" request-destination-name="$Q" receive-timeout="30000" ${attributes}>${inner}</int-jms:outbound-gateway>`;
    const [named, shared] = ['reply-destination-name="$Q.replies"', '<int-jms:reply-listener/>'];
    const [byId, byProperty] = ['correlation-key="JMSCorrelationID"', 'correlation-key="ticket"'];

    for (const [way, attributes, inner, key] of [
      ['a temporary queue each', '', '', ''],
      ['a temporary topic each', 'reply-pub-sub-domain="true"', '', ''],
      ['a temporary queue and a property', byProperty, '', byProperty],
      ['a named queue and the message id', named, '', ''],
      ['a named queue and the correlation id', `${named} ${byId}`, '', byId],
      ['a reply listener on a temporary queue', '', shared, ''],
      ['a reply listener on a named queue, and the correlation id', `${named} ${byId}`, shared, byId],
      ['a reply listener on a named queue, and a property', `${named} ${byProperty}`, shared, byProperty],
    ]) {
      it(`gives each caller its own reply, by ${way}`, async () => {
        // The first is answered last.
        let last;
        const gate = new Promise((resolve) => (last = resolve));
        const step = async (payload) => (payload === 'a' && (await gate), payload.toUpperCase());
        const flow = await run(server(key) + client(attributes, inner), { step });
        const ask = (payload) => flow.request('in', payload, { mine: payload });
        const first = ask('a');
        const others = await Promise.all([ask('b'), ask('c')]);
        last();
        const replies = [await first, ...others].map(({ payload, headers }) => payload + headers.mine);
        assert.deepEqual(replies, ['Aa', 'Bb', 'Cc']);
      });
    }

    it('keeps a request’s correlation id with JMSCorrelationID*, whatever is in it', async () => {
      const step = (payload, { headers }) => `${payload} ${headers.jms_correlationId}`;
      const flow = await run(server(byId) + client(`${named} correlation-key="JMSCorrelationID*"`), { step });
      await flow.put('$Q.replies', 'not mine', (message) => message.setJMSCorrelationID('other'));
      const { payload } = await flow.request('in', 'x', { jms_correlationId: "a' OR 'b'='b" });
      assert.equal(payload, "x a' OR 'b'='b");
    });

    it('goes on after a reply whose caller has gone', async () => {
      let release;
      const gate = new Promise((resolve) => (release = resolve));
      const flow = await run(
        `${server()}${client('')}
         <int-jms:outbound-gateway request-channel="hasty" request-destination-name="$Q" receive-timeout="1"/>`,
        { step: async (payload) => (await gate, payload) },
      );
      await assert.rejects(flow.request('hasty', 'late'), { name: 'MessageTimeoutException' });
      release();
      assert.equal((await flow.request('in', 'next')).payload, 'next');
      await flow.idle();
    });
  });

  describe('channels', () => {
    it('carries whole messages through a queue, polled or not, and through a topic', async () => {
      const flow = await run(
        `<int-jms:channel id="in" queue-name="$Q"/><int:bridge input-channel="in" output-channel="polled"/>
         <int-jms:channel id="polled" queue-name="$Q.polled" message-driven="false"/>
         <int:bridge input-channel="polled" output-channel="news"><int:poller fixed-delay="5"/></int:bridge>
         <int-jms:publish-subscribe-channel id="news" topic-name="$Q.news"/>${queue('out')}
         <int:bridge input-channel="news" output-channel="out"/><int:bridge input-channel="news" output-channel="out"/>`,
      );
      const [payload, route] = [{ lines: [{ price: 1.5 }], placed: new Date(0) }, ['north', 'east']];
      await flow.send('in', payload, { route, errorChannel: 'out' });
      for (const copy of [await flow.receive('out'), await flow.receive('out')]) {
        assert.deepEqual([copy.payload, copy.headers.route, copy.headers.errorChannel], [payload, route, undefined]);
      }
    });
  });
}
