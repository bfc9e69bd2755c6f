// What only a broker in another process can show: outages, logins, TLS and limits.
import assert from 'node:assert/strict';
import { certificate } from '../../support/certificates.js';
import { mistake } from '../../support/context.js';
import { deliverySuite } from '../../support/delivery-suite.js';
import { eventually } from '../../support/servers/process.js';
import { relayTo } from '../../support/servers/relay.js';
import { factory, properties, queue, QUICK_POLICY, startOn } from './support.js';

const SOURCES = {
  'a message-driven adapter': (name) =>
    `<int-jms:message-driven-channel-adapter destination-name="${name}" channel="in" recovery-interval="200"/>`,
  'an inbound gateway': (name) =>
    `<int-jms:inbound-gateway request-destination-name="${name}" request-channel="in" reply-timeout="0" recovery-interval="200"/>`,
  'a polled adapter': (name) =>
    `<int-jms:inbound-channel-adapter destination-name="${name}" channel="in" acknowledge="transacted">
       <int:poller fixed-delay="50" max-messages-per-poll="-1"/>
     </int-jms:inbound-channel-adapter>`,
  'a channel': (name) =>
    `<int-jms:channel id="backed" queue-name="${name}"/><int:bridge input-channel="backed" output-channel="in"/>`,
};

/** The long form: the broker is killed under every source, and the polled channel is one of them. */
const THOROUGH = process.env.SI_RUN_TEST_JMS === 'all';

if (THOROUGH) {
  SOURCES['a polled channel'] = (name) =>
    `<int-jms:channel id="backed" queue-name="${name}" message-driven="false"/>
     <int:bridge input-channel="backed" output-channel="in"><int:poller fixed-delay="50"/></int:bridge>`;
}

const sender = '<int-jms:outbound-channel-adapter id="in" destination-name="$Q"/>';
const listener = `<int-jms:message-driven-channel-adapter destination-name="$Q" channel="out"/>${queue('out')}`;
const problems = ({ runtime }) => [...runtime.links].map(({ problem }) => problem).filter(Boolean);

export function realBrokerSuite(broker, kind) {
  const at = (url) => ({ ...broker, url });

  describe('connections', () => {
    let relay;
    beforeEach(async () => (relay = await relayTo(broker.port)));
    afterEach(() => relay.stop());
    const relayed = () => `tcp://127.0.0.1:${relay.port}`;

    it('logs in, and keeps a refused password out of the log', async () => {
      const login = (password) => ({ inner: properties({ userName: 'shop', password }) });
      const flow = await startOn(broker, sender + listener, login('open sésame'));
      await flow.send('in', 'x');
      assert.equal(await flow.next(), 'x');
      await flow.idle();
      assert.deepEqual(flow.logged('warn'), []);
      for (const password of ['not-this-one', '']) {
        const refused = await startOn(broker, sender + listener, login(password));
        await assert.rejects(refused.send('in', 'x'), ({ cause }) => cause.name === 'JmsSecurityException');
        assert.match(refused.logged('warn')[0], /does not let in the user "shop"/);
        assert.doesNotMatch(JSON.stringify(refused.logs), /not-this-one/);
      }
    });

    it('speaks TLS to a broker that it trusts, and to no other', async () => {
      const secure = (name) =>
        startOn(at(`ssl://127.0.0.1:${broker.tlsPort}`), sender, {
          inner: name ? properties({ trustStore: 'trusted.pem' }) : '',
          files: name && { 'trusted.pem': certificate(name).cert },
        });
      const flow = await secure('client');
      await flow.send('in', 'x');
      assert.equal(await flow.take('$Q'), 'x');
      // That connector is as Classic ships it.
      if (kind === 'classic') await eventually(() => /raw AMQP bytes.*transformer=jms/.test(flow.logged('warn')[0]));
      for (const name of ['stranger', undefined])
        await assert.rejects((await secure(name)).send('in', 'x'), /self.signed certificate/);
    });

    it('checks the host name of the certificate, unless verifyHost is false', async () => {
      const options = {
        inner: properties({ trustStore: 'trusted.pem' }),
        files: { 'trusted.pem': certificate('client').cert },
      };
      const send = async (query) =>
        (await startOn(at(`ssl://localhost:${broker.tlsPort}${query}`), sender, options)).send('in', 'x');
      await assert.rejects(send(''), /does not match certificate/);
      await send('?verifyHost=false');
    });

    it('gives up a held send after timeout or reconnectAttempts', async () => {
      await relay.stop();
      for (const limit of ['timeout=50', 'maxReconnectAttempts=1']) {
        const flow = await startOn(at(`failover:(${relayed()})?${limit}`), sender);
        await assert.rejects(flow.send('in', 'x'), /cannot connect to the broker/);
      }
    });

    it('in a second worker, reads a queue but not a topic', async () => {
      const topic =
        '<int-jms:message-driven-channel-adapter destination-name="$Q" pub-sub-domain="true" channel="out"/>';
      const flow = await startOn(broker, listener + topic, { worker: 2 });
      await flow.put('topic://$Q', 'for the first');
      await flow.put('$Q', 'for any');
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), ['for any']);
    });

    it('says which setting to change when the port does not serve AMQP', async () => {
      const own = at(`tcp://127.0.0.1:${broker.ownPort}?connectionTimeout=${kind === 'classic' ? 30_000 : 300}`);
      if (kind === 'artemis')
        return assert.rejects((await startOn(own, sender)).send('in', 'x'), /add AMQP to the "protocols"/);
      const { code, message, fix } = await mistake(factory(own) + listener);
      assert.equal(code, 'SI2573');
      assert.match(message, /speaks only OpenWire/);
      assert.match(fix, /transportConnector's uri from tcp:\/\/ to auto:\/\//);
    });

    it('fails a send while the broker is away, and is ready again with nobody asking', async () => {
      const flow = await startOn(at(relayed()), sender);
      await flow.send('in', 'before');
      await relay.stop();
      await eventually(() => problems(flow).length > 0);
      await assert.rejects(flow.send('in', 'during'), /cannot connect to the broker at 127.0.0.1/);
      await relay.start();
      await eventually(() => problems(flow).length === 0);
    });

    it('with failover:, passes over a broker that is away, and holds a send until one is back', async () => {
      const away = await relayTo(broker.port);
      await away.stop();
      const flow = await startOn(at(`failover:(tcp://127.0.0.1:${away.port},${relayed()})`), sender);
      await flow.send('in', 'before');
      await relay.stop();
      await eventually(() => problems(flow).length > 0);
      const held = flow.send('in', 'during');
      await relay.start();
      await held;
      assert.deepEqual([await flow.take('$Q'), await flow.take('$Q')], ['before', 'during']);
    });

    it('passes each message on exactly once, though the connection breaks in the middle of transactions', async () => {
      const direct = await startOn(broker, '');
      const ids = Array.from({ length: 40 }, (_, n) => `m${n}`);
      for (const id of ids) await direct.put('$Q', id);
      let runs = 0;
      const flow = await startOn(
        at(relayed()),
        `<int-jms:message-driven-channel-adapter id="work" destination-name="$Q"/>
         <int:service-activator input-channel="work" ref="step" output-channel="next"/>
         <int-jms:outbound-channel-adapter id="next" destination-name="$Q.next"/>`,
        {
          name: direct.name,
          inner: '',
          step: (id) => (++runs % 7 === 0 && runs < 40 && relay.cutAfter(runs * 18), id),
        },
      );
      const moved = [];
      while (new Set(moved).size < ids.length) moved.push(await direct.take('$Q.next'));
      await flow.idle();
      await direct.put('$Q.next', 'end');
      for (let id; (id = await direct.take('$Q.next')) !== 'end';) moved.push(id);
      assert.deepEqual(moved.sort(), ids.sort());
      assert.ok(runs > ids.length, 'no transaction was cut');
    });

    it('fails a request whose temporary queue is lost, and serves the next', async () => {
      let cuts = 1;
      const server = await startOn(
        broker,
        `<int-jms:inbound-gateway request-destination-name="$Q" request-channel="serve" reply-timeout="0"/>
         <int:service-activator input-channel="serve" ref="step"/>`,
      );
      const flow = await startOn(
        at(relayed()),
        `<int-jms:outbound-gateway request-channel="in" request-destination-name="$Q" receive-timeout="-1"><int-jms:reply-listener/></int-jms:outbound-gateway>`,
        { name: server.name, step: (payload) => (cuts-- > 0 ? relay.cut() : payload) },
      );
      await assert.rejects(flow.request('in', 'lost'), /the connection to the broker .* ended/);
      assert.equal((await flow.request('in', 'next')).payload, 'next');
    });
  });

  describe('what a peer sends', () => {
    it('makes a dead letter of a message that is too large, and goes on', async () => {
      const direct = await startOn(broker, '');
      const flow = await startOn(broker, listener, { name: direct.name, inner: properties({ maxMessageSize: 2000 }) });
      await direct.put('$Q', 'x'.repeat(3000), direct.tagged);
      await direct.put('$Q', 'small');
      assert.equal(await flow.next(), 'small');
      assert.equal((await direct.deadLetter()).length, 3000);
      assert.match(flow.logged('error')[0], /maxMessageSize is 2000/);
    });

    it('reads a File only if its package is trusted', async () => {
      const xml = `<int:transformer input-channel="file" output-channel="in" expression="new java.io.File(payload)"/>${sender}
        <int-jms:message-driven-channel-adapter destination-name="$Q" channel="out" error-channel="out"/>${queue('out')}`;
      const arrival = async (inner) => {
        const flow = await startOn(broker, xml, { inner });
        await flow.send('file', 'notes.txt');
        return flow.next();
      };
      assert.match((await arrival('')).message, /java.io.File is not trusted/);
      for (const trust of [{ trustAllPackages: true }, { trustedPackages: 'java.lang,java.io' }]) {
        assert.equal((await arrival(properties(trust))).path, 'notes.txt');
      }
    });
  });

  it(`makes a dead letter after ${broker.deliveries} deliveries by default`, async () => {
    let runs = 0;
    const hurried =
      kind === 'classic' ? '?jms.redeliveryPolicy.initialRedeliveryDelay=0&jms.redeliveryPolicy.redeliveryDelay=0' : '';
    const flow = await startOn(
      at(broker.url + hurried),
      '<int-jms:message-driven-channel-adapter id="work" destination-name="$Q"/><int:outbound-channel-adapter channel="work" ref="step"/>',
      { inner: '', step: () => (runs++, Promise.reject(new Error('refused on purpose'))) },
    );
    await flow.put('$Q', 'bad', flow.tagged);
    assert.deepEqual([await flow.deadLetter(), runs], ['bad', broker.deliveries]);
  });

  it(
    kind === 'artemis' ? 'shares a subscription among its consumers' : 'says that it has no shared subscriptions',
    async () => {
      const shared = `<int-jms:message-driven-channel-adapter destination-name="$Q" channel="out" concurrent-consumers="2"
      subscription-shared="true" subscription-durable="true" subscription-name="$Q.all"/>`;
      const flow = await startOn(broker, shared + shared + queue('out'));
      if (kind === 'classic') return eventually(() => /no shared subscriptions/.test(flow.logged('warn')[0]));
      for (const payload of ['a', 'b', 'c']) await flow.put('topic://$Q', payload);
      await flow.idle();
      assert.deepEqual(flow.payloads('out').sort(), ['a', 'b', 'c']);
    },
  );

  describe('sources', () => {
    // A restart takes seconds, so the broker is killed under load, and otherwise only cut off. Gateways and channels take
    // messages as the two adapters do.
    let kills;
    beforeEach(function () {
      kills = this.currentTest.title.endsWith('under load');
    });

    for (const [title, source] of Object.entries(SOURCES)) {
      deliverySuite(title, {
        atLeastOnce: true,
        redeliversFailed: true,
        async open() {
          const relay = await relayTo(broker.port);
          const outside = await startOn(at(`failover:(${broker.url})?maxReconnectDelay=100`), '');
          const peer = kills && (THOROUGH || title.endsWith('adapter')) ? broker : relay;
          let isAway = false;
          const comeBack = async () => (await peer.start(), (isAway = false));
          return {
            xml:
              factory(at(`tcp://127.0.0.1:${relay.port}?maxReconnectDelay=200`), QUICK_POLICY) + source(outside.name),
            put: (id) => outside.put('$Q', id),
            leave: () => ((isAway = true), peer.stop()),
            comeBack,
            close: async () => (isAway && (await comeBack()), relay.stop()),
          };
        },
      });
    }
  });
}
