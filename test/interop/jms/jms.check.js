// si-run speaks AMQP 1.0, and Spring Integration speaks OpenWire or Artemis core, to the same broker.
import assert from 'node:assert/strict';
import path from 'node:path';
import { buildJava } from '../../../scripts/java.js';
import { queue, startOn } from '../../namespaces/jms/support.js';
import { BROKERS, needsBroker, prepareBrokers, SMALL_JVM } from '../../support/servers/activemq.js';
import { serverProcess } from '../../support/servers/process.js';

const here = import.meta.dirname;
const pick = (all, like) => Object.fromEntries(Object.keys(like).map((name) => [name, all[name]]));
const flat = { name: 'Zoë', count: 3, exact: 2n ** 62n + 1n, rate: 1.5, paid: true, raw: Buffer.from([1]) };
const own = { word: 'é', count: 7, big: 2n ** 60n, rate: 0.25, urgent: true, contentType: 'text/plain' };
const standard = { jms_correlationId: 'c-1', jms_type: 'order', priority: 7 };

const WAYS = {
  temporary: {},
  messageId: { named: true },
  correlationId: { named: true, key: 'JMSCorrelationID' },
  listener: { shared: true },
  property: { named: true, key: 'ticket', shared: true },
};

prepareBrokers();
const { classes, jars } = buildJava(here);

for (const [kind, { title }] of Object.entries(BROKERS)) {
  describe(`JMS with Spring Integration on ${title}`, () => {
    const broker = needsBroker(kind);
    let spring;

    before(async function () {
      this.timeout(240_000);
      const options = [
        ...SMALL_JVM,
        '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
        '-cp',
        `${classes}${path.delimiter}${jars}`,
      ];
      const args = [...options, 'Peer', path.join(here, 'peer.xml'), kind, String(broker.ownPort)];
      spring = serverProcess('java', args, {
        ready: ({ output }) => output.includes('The peer is ready'),
        limit: 200_000,
      });
      await spring.start();
    });
    afterEach(function () {
      if (this.currentTest.state === 'failed') console.log(spring.output.replaceAll(/^\s+at .*\n/gm, '').slice(-1000));
    });
    after(() => spring?.stop());

    const sending =
      '<int-jms:outbound-channel-adapter id="in" destination-expression="headers.jms_to" explicit-qos-enabled="true"/>';

    it('sends payloads that Java reads as its own types', async () => {
      const flow = await startOn(broker, sending);
      const seen = async (payload) => (
        await flow.send('in', payload, { jms_to: 'describe' }),
        (await flow.take('results')).payload
      );
      assert.equal(await seen('héllo ☃'), 'String héllo ☃');
      assert.deepEqual([await seen(42), await seen(true)], ['Integer 42', 'Boolean true']);
      assert.equal(await seen(Buffer.from([0, 255])), 'byte[] [0, -1]');
      assert.equal(
        await seen(flat),
        'Map {count=Integer 3, exact=Long 4611686018427387905, name=String Zoë, paid=Boolean true, rate=Double 1.5, raw=byte[] [1]}',
      );
      assert.equal(await seen('é'.repeat(400_000)), `String ${'é'.repeat(400_000)}`);
    });

    it('sends headers that Java reads as its own types', async () => {
      const flow = await startOn(broker, sending);
      const replyTo = { domain: 'topic', name: 'answers' };
      await flow.send('in', 'x', { ...own, ...standard, JMSXGroupID: 'g1', jms_replyTo: replyTo, jms_to: 'describe' });
      const expected = {
        word: 'String é',
        count: 'Integer 7',
        big: 'Long 1152921504606846976',
        rate: 'Double 0.25',
        urgent: 'Boolean true',
        contentType: 'String text/plain',
        priority: 'Integer 7',
        JMSXGroupID: 'String g1',
        jms_correlationId: 'String c-1',
        jms_type: 'String order',
        jms_replyTo: 'Topic answers',
        jms_destination: 'Queue describe',
        jms_redelivered: 'Boolean false',
      };
      assert.deepEqual(pick(await flow.take('results'), expected), expected);
    });

    it('reaches a Java subscriber of a topic', async () => {
      const flow = await startOn(broker, sending);
      await flow.send('in', 'news', { jms_to: 'topic://describe.topic' });
      const expected = { payload: 'String news', jms_destination: 'Topic describe.topic' };
      assert.deepEqual(pick(await flow.take('results'), expected), expected);
    });

    it('maps by default the very headers that Spring does', async () => {
      const flow = await startOn(
        broker,
        `${sending}${queue('out')}<int-jms:message-driven-channel-adapter destination-name="$Q" channel="out"/>`,
      );
      for (const to of ['describe.usual', flow.name]) await flow.send('in', 'x', { ...own, ...standard, jms_to: to });
      const theirs = Object.keys(await flow.take('results')).filter((name) => name !== 'payload');
      assert.deepEqual(Object.keys((await flow.receive('out')).headers).sort(), theirs.sort());
    });

    it('reads Java’s payloads and headers, and refuses its serialized objects', async () => {
      const flow = await startOn(
        broker,
        `${queue('out')}${queue('errors')}
         <int-jms:message-driven-channel-adapter destination-name="made" channel="out" header-mapper="all" error-channel="errors"
           selector="JMSType = 'order' AND count = 7"/>`,
      );
      for (const [kind, payload] of Object.entries({
        text: 'héllo ☃',
        bytes: Buffer.from([0, 255]),
        map: flat,
        number: 2n ** 62n,
        large: 'é'.repeat(400_000),
      })) {
        await flow.put('make', kind);
        const message = await flow.receive('out');
        const expected = { ...own, ...standard, small: 2, jms_redelivered: false };
        assert.deepEqual([message.payload, pick(message.headers, expected)], [payload, expected]);
        assert.equal(String(message.headers.jms_destination), 'queue://made');
      }
      await flow.put('make', 'object');
      assert.match((await flow.next('errors')).message, /Java’s serialization format/);
    });

    it('rolls back a send with its receive, as Spring does', async () => {
      const flow = await startOn(broker, '');
      for (const payload of ['once', 'end']) await flow.put('fail.once', payload);
      assert.deepEqual([await flow.take('results'), await flow.take('results')].sort(), ['end', 'once']);
    });

    for (const [way, { named, key, shared }] of Object.entries(WAYS)) {
      const correlation = key ? `correlation-key="${key}"` : '';

      it(`asks Spring, and gets the reply: ${way}`, async () => {
        const flow = await startOn(
          broker,
          `<int-jms:outbound-gateway request-channel="in" request-destination-name="spring.${way}" receive-timeout="30000"
             ${named ? 'reply-destination-name="$Q"' : ''} ${correlation}>${shared ? '<int-jms:reply-listener/>' : ''}</int-jms:outbound-gateway>`,
        );
        const replies = await Promise.all(['a', 'b', 'c'].map((payload) => flow.request('in', payload)));
        assert.deepEqual(
          replies.map(({ payload }) => payload),
          ['Spring answers a', 'Spring answers b', 'Spring answers c'],
        );
      });

      it(`is asked by Spring, and replies: ${way}`, async () => {
        const flow = await startOn(
          broker,
          `<int-jms:inbound-gateway request-destination-name="node.${way}" request-channel="serve" ${correlation}/>
           <int:transformer input-channel="serve" expression="'si-run answers ' + payload"/>`,
        );
        await flow.put('ask', way);
        assert.equal(await flow.take('results'), `si-run answers ${way}`);
      });
    }
  });
}
