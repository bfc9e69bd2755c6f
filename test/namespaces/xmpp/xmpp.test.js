import assert from 'node:assert/strict';
import { mistake, start } from '../../support/context.js';
import { deliverySuite } from '../../support/delivery-suite.js';
import { eventually } from '../../support/servers/process.js';
import { DOMAIN, needsProsody, ownProsody, PASSWORD } from '../../support/servers/prosody.js';
import { relayTo } from '../../support/servers/relay.js';

const QUEUES = '<int:channel id="out"><int:queue/></int:channel><int:channel id="errors"><int:queue/></int:channel>';
const inbound = (attributes = '') => `<int-xmpp:inbound-channel-adapter id="chat" channel="out" ${attributes}/>`;
const outbound = (attributes = '') => `<int-xmpp:outbound-channel-adapter id="in" ${attributes}/>`;
const PROPERTIES = 'http://www.jivesoftware.com/xmlns/xmpp/properties';
const property = (name, type, value) =>
  `<property><name>${name}</name><value type="${type}">${value}</value></property>`;
const because = (pattern) => (error) => pattern.test(error.cause.message);

describe('the XMPP connection, with no server', () => {
  it('needs a domain, and a connection by the default name', async () => {
    const { message } = await mistake('<int-xmpp:xmpp-connection user="bot" auto-startup="false"/>');
    assert.equal(message, 'the user "bot" has no domain');
    assert.match((await mistake(outbound())).message, /xmppConnection/);
  });

  it('fails a sender until it is started', async () => {
    const flow = await start(`<int-xmpp:xmpp-connection user="bot@${DOMAIN}" auto-startup="false"/>${outbound()}`);
    await assert.rejects(flow.send('in', 'early', { xmpp_to: `a@${DOMAIN}` }), because(/not started/));
  });
});

describe('the XMPP adapters', () => {
  needsProsody();
  let server, person, bot;
  before(async () => (server = await ownProsody()));
  after(() => server?.stop());
  beforeEach(async () => ([bot, person] = [server.account(), await server.person()]));
  afterEach(() => person?.leave());

  const connection = (attributes = '', port = server.port, password = PASSWORD) =>
    `<int-xmpp:xmpp-connection user="${bot}" password="${password}" host="127.0.0.1" port="${port}" ${attributes}/>`;
  const run = (xml, files) =>
    start(xml + QUEUES, { files, defines: { 'javax.net.ssl.trustStore': server.trustStore } });
  const payload = async (flow) => (await flow.receive('out')).payload;
  const presence = (test) =>
    person.next(({ name, attrs }) => name === 'presence' && attrs.from?.startsWith(bot) && test(attrs));

  it('sends the body with the standard headers, and passes over a message with none', async () => {
    const flow = await run(connection() + inbound());
    person.write(
      `<message to="${bot}" type="chat"><composing xmlns="http://jabber.org/protocol/chatstates"/></message>`,
    );
    person.say(bot, `a &lt; ${'€'.repeat(30_000)}`, '<subject>Sums</subject><thread>t1</thread>');
    const { payload: text, headers } = await flow.receive('out');
    assert.equal(text, `a < ${'€'.repeat(30_000)}`);
    assert.deepEqual(
      [headers.xmpp_from, headers.xmpp_subject, headers.xmpp_thread, headers.xmpp_type],
      [`${person.address}/desk`, 'Sums', 't1', 'chat'],
    );
  });

  it('reports a stanza that is nested too deep to read, and goes on', async () => {
    const flow = await run(connection() + inbound('error-channel="errors"'));
    person.say(bot, 'deep', `<x xmlns="urn:x">${'<a>'.repeat(12_000)}${'</a>'.repeat(12_000)}</x>`);
    person.say(bot, 'next');
    assert.equal(await payload(flow), 'next');
    assert.match(flow.payloads('errors')[0].message, /cannot read what it received/);
  });

  it('counts white space towards the size of a stanza', async () => {
    const defines = { 'javax.net.ssl.trustStore': server.trustStore };
    const flow = await start(connection() + inbound() + QUEUES, { defines, maxBodySize: 50_000 });
    await flow.idle();
    person.say(bot, `a${' '.repeat(200_000)}z`);
    const refused = () => flow.logs.some(({ text }) => text.includes('larger than --max-body-size'));
    await eventually(() => refused() || flow.runtime.channel('out').queueSize > 0);
    assert.equal(flow.payloads('out').length, 0);
  });

  it('maps properties, but none that steers a message or poses as its sender', async () => {
    const flow = await run(connection() + inbound('mapped-request-headers="*, !xmpp_type"'));
    const given = [
      ['count', 'integer', 3],
      ['replyChannel', 'string', 'errors'],
      ['xmpp_subject', 'string', 'x'],
      ['blob', 'java-object', 'AA=='],
    ];
    person.say(
      bot,
      'hi',
      `<properties xmlns="${PROPERTIES}">${given.map((each) => property(...each)).join('')}</properties>`,
    );
    const { headers } = await flow.receive('out');
    assert.deepEqual(Object.keys(headers).sort(), ['count', 'id', 'timestamp', 'xmpp_from', 'xmpp_to']);
    assert.equal(headers.count, 3);
  });

  it('filters stanzas, evaluates the payload, and reports a failure without blocking the next', async () => {
    const attributes = 'stanza-filter="./wanted.js" payload-expression="#extension.json + body" error-channel="errors"';
    const flow = await run(connection() + inbound(attributes), {
      'wanted.js': "export const accept = ({ body }) => body !== 'no';",
    });
    // A stored message would gain a second extension, its delay.
    await flow.idle();
    const json = '<json xmlns="urn:xmpp:json:0">{}</json>';
    for (const [body, more] of [['no', json], ['bare'], ['yes', json]]) person.say(bot, body, more);
    assert.equal(await payload(flow), '{}yes');
    assert.match(
      flow
        .payloads('errors')
        .map(({ message }) => message)
        .join('|'),
      /^[^|]*cannot read "json" of null[^|]*$/,
    );
  });

  it('gives the whole stanza, which can be sent on', async () => {
    const flow = await run(connection() + inbound('extract-payload="false"') + outbound());
    person.say(bot, 'whole', '<x xmlns="urn:example"><y n="1"/></x>');
    await flow.send('in', await payload(flow), { xmpp_to: person.address });
    const stanza = await person.message();
    assert.deepEqual(
      [stanza.getChildText('body'), stanza.getChild('x', 'urn:example').getChild('y').attrs.n],
      ['whole', '1'],
    );
  });

  it('leaves messages with the server while no adapter takes them', async () => {
    const flow = await run(connection() + inbound('auto-startup="false"') + outbound());
    for (const text of ['first', 'second']) {
      await flow.send('in', 'online', { xmpp_to: person.address });
      await person.message();
      person.say(bot, text);
      await person.flush();
      await flow.bean('chat').start();
      assert.equal(await payload(flow), text);
      await flow.bean('chat').stop();
    }
  });

  it('keeps the order of more messages than it holds, behind a full queue', async () => {
    const flow = await run(`${connection()}<int:channel id="narrow"><int:queue capacity="1"/></int:channel>
      <int-xmpp:inbound-channel-adapter channel="narrow"/>`);
    const texts = Array.from({ length: 400 }, (_, index) => `${index}`.padEnd(500, '.'));
    for (const text of texts) person.say(bot, text);
    await person.flush();
    for (const text of texts) assert.equal((await flow.receive('narrow')).payload, text);
  });

  it('sends to the address that the header enricher sets, from its resource', async () => {
    const flow = await run(`${connection('resource="relay"')}
      <int:chain input-channel="in">
        <int-xmpp:header-enricher>
          <int-xmpp:chat-to value="${person.address}"/><int-xmpp:chat-thread-id expression="'t' + 2"/>
        </int-xmpp:header-enricher>
        <int-xmpp:outbound-channel-adapter mapped-request-headers="STANDARD_REQUEST_HEADERS, order*"/>
      </int:chain>`);
    await flow.send('in', '</body> & "more"', { xmpp_type: 'chat', orderId: 7, other: 1 });
    const stanza = await person.message();
    assert.deepEqual(
      [stanza.attrs.from, stanza.attrs.type, stanza.getChildText('body'), stanza.getChildText('thread')],
      [`${bot}/relay`, 'chat', '</body> & "more"', 't2'],
    );
    assert.equal(stanza.getChild('properties', PROPERTIES).children.join(''), property('orderId', 'integer', 7));
  });

  it('fails what cannot be sent, and stays connected', async () => {
    const flow = await run(connection() + outbound());
    const headers = { xmpp_to: person.address };
    await assert.rejects(flow.send('in', 'x'), because(/no xmpp_to header/));
    await assert.rejects(flow.send('in', 'x', { xmpp_to: 'two words' }), because(/not an XMPP address/));
    await assert.rejects(flow.send('in', 5, headers), because(/transform it to text/));
    await assert.rejects(flow.send('in', '\0', headers), because(/cannot carry the character/));
    await flow.send('in', 'fine', headers);
    assert.deepEqual([(await person.message()).getChildText('body'), flow.logged('warn')], ['fine', []]);
  });

  it('is a bean too, and uses a header mapper and extension providers', async () => {
    const flow = await run(
      `<bean id="own" class="org.springframework.integration.xmpp.config.XmppConnectionFactoryBean"
             p:user="${bot.split('@')[0]}" p:serviceName="${DOMAIN}" p:password="${PASSWORD}" p:port="${server.port}"/>
       <bean id="gcm" class="org.jivesoftware.smackx.gcm.provider.GcmExtensionProvider"/>
       <bean id="mapper" class="org.springframework.integration.xmpp.support.DefaultXmppHeaderMapper" p:requestHeaderNames="xmpp_thread"/>
       ${outbound('xmpp-connection="own" extension-provider="gcm" header-mapper="mapper"')}
       <int-xmpp:outbound-channel-adapter id="raw" xmpp-connection="own" extension-provider="./provider.js"/>`,
      { 'provider.js': 'export const parse = (text) => text;' },
    );
    const headers = { xmpp_to: person.address, xmpp_thread: 't', xmpp_subject: 's' };
    await flow.send('in', '{"a":"<"}', headers);
    const stanza = await person.message();
    assert.deepEqual(
      ['gcm', 'thread', 'subject'].map((name) => stanza.getChildText(name)),
      ['{"a":"<"}', 't', null],
    );
    await assert.rejects(flow.send('raw', '<a/></message>', headers), because(/malformed XML/));
    await flow.send('raw', '<a xmlns="urn:example">b</a>', headers);
    assert.equal((await person.message()).getChildText('a', 'urn:example'), 'b');
  });

  const PRESENCE =
    '<int-xmpp:presence-inbound-channel-adapter channel="out"/><int-xmpp:presence-outbound-channel-adapter id="in"/>';

  for (const [attribute, answer] of [
    ['', 'subscribed'],
    ['subscription-mode="reject_all"', 'unsubscribed'],
    ['subscription-mode=""', 'unsubscribed'],
  ]) {
    it(`answers ${answer} with ${attribute || 'no mode'}`, async () => {
      await run(connection(attribute));
      person.write(`<presence type="subscribe" to="${bot}"/>`);
      assert.equal((await presence(({ type }) => /subscribed$/.test(type))).attrs.type, answer);
    });
  }

  it('leaves a request to the flow in manual mode, and shows the presence that it is given', async () => {
    const flow = await run(`${connection('subscription-mode="manual"')}${PRESENCE}
      <int:transformer input-channel="status" output-channel="in" expression="new org.jivesoftware.smack.packet.Presence(
        T(org.jivesoftware.smack.packet.Presence.Type).available, payload, 1, T(org.jivesoftware.smack.packet.Presence$Mode).dnd)"/>`);
    person.write(`<presence type="subscribe" to="${bot}"/>`);
    const { type, from } = await payload(flow);
    assert.deepEqual([type, from], ['subscribe', person.address]);
    await flow.send('in', { type: 'subscribed', to: from });
    await flow.send('status', 'busy');
    assert.equal((await person.next((each) => each.getChildText('status') === 'busy')).getChildText('show'), 'dnd');
    await assert.rejects(flow.send('in', 'away'), because(/not a Presence/));
  });

  it('sends the changes in a contact’s presence', async () => {
    const flow = await run(connection() + PRESENCE);
    await flow.send('in', { type: 'subscribe', to: person.address });
    await presence(({ type }) => type === 'subscribe');
    person.write(
      `<presence type="subscribed" to="${bot}"/><presence><show>away</show><status>Lunch</status></presence>`,
    );
    let seen;
    do seen = await payload(flow);
    while (seen.mode === 'available');
    assert.deepEqual([seen.from, seen.mode, seen.status, seen.away], [`${person.address}/desk`, 'away', 'Lunch', true]);
    person.leave();
    assert.equal((await payload(flow)).type, 'unavailable');
  });

  it('reports a failed login once, without the password, and tries again', async () => {
    const flow = await run(connection('', server.port, 'not-the-word') + outbound());
    const [link] = flow.runtime.links;
    await eventually(() => link.delay > 200);
    await assert.rejects(
      flow.send('in', 'x', { xmpp_to: person.address }),
      because(/login of u\w+ failed: not-authorized/),
    );
    assert.equal(flow.logged('warn').length, 1);
    assert.doesNotMatch(JSON.stringify(flow.logs), /not-the-word/);
  });

  it('does not log in without TLS, or to a server that it does not trust', async () => {
    assert.match((await start(connection())).logged('warn')[0], /self.signed certificate/);
    const plain = await ownProsody({ tls: false });
    try {
      assert.match((await run(connection('', plain.port))).logged('warn')[0], /does not offer TLS/);
    } finally {
      await plain.stop();
    }
  });

  for (const [only, other] of [
    ['SCRAM-SHA-1', 'PLAIN'],
    ['PLAIN', 'SCRAM-SHA-1'],
  ]) {
    it(`logs in to a server that has only ${only}`, async () => {
      const older = await ownProsody({ more: `disable_sasl_mechanisms = { "SCRAM-SHA-256", "${other}" }` });
      try {
        bot = older.account();
        const flow = await run(connection('', older.port) + inbound() + outbound());
        await flow.send('in', 'to myself', { xmpp_to: bot });
        assert.equal(await payload(flow), 'to myself');
      } finally {
        await older.stop();
      }
    });
  }

  it('drops a connection that brings too large a stanza, and comes back', async () => {
    const defines = { 'javax.net.ssl.trustStore': server.trustStore };
    const flow = await start(connection() + inbound() + QUEUES, { defines, maxBodySize: 5000 });
    person.say(bot, 'x'.repeat(50_000));
    await eventually(() => flow.logged('info').some((text) => text.includes('connected again')));
    assert.match(flow.logged('warn')[0], /larger than --max-body-size/);
    person.say(bot, 'small');
    assert.equal(await payload(flow), 'small');
  });

  deliverySuite('XMPP', {
    atLeastOnce: false,
    redeliversFailed: false,
    async open() {
      const relay = await relayTo(server.port);
      return {
        xml: `<context:property-placeholder location="classpath:trust.properties"/>
          ${connection('', relay.port)}<int-xmpp:inbound-channel-adapter channel="in"/>`,
        files: { 'trust.properties': `javax.net.ssl.trustStore=${server.trustStore}` },
        put: (id) => person.say(bot, id),
        leave: relay.stop,
        comeBack: relay.start,
        close: relay.stop,
      };
    },
  });
});
