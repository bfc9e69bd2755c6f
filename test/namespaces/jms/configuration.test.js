import assert from 'node:assert/strict';
import { parseBrokerUrl } from '../../../src/namespaces/jms/broker-url.ts';
import { diagnostics, mistake, start } from '../../support/context.js';
import { ARTEMIS, CLASSIC, EMBEDDED, factory, properties, queue } from './support.js';

const BROKER = factory(EMBEDDED) + queue('out');
const listener = (attributes) =>
  `<int-jms:message-driven-channel-adapter channel="out" destination-name="q" ${attributes}/>`;
const sender = (attributes) => `<int-jms:outbound-channel-adapter id="in" destination-name="q" ${attributes}/>`;
const gateway = (attributes, inner = '') =>
  `<int-jms:outbound-gateway request-channel="in" request-destination-name="q" ${attributes}>${inner}</int-jms:outbound-gateway>`;
const ours = async (xml) =>
  (await diagnostics(xml)).filter(({ code }) => !/^SI51/.test(code)).map(({ code, message }) => `${code} ${message}`);

describe('JMS configuration', () => {
  const shared = '<int-jms:reply-listener/>';
  for (const [xml, expected] of [
    [listener('selector="a == 1"'), /^SI2570 bad selector: expected a name or a value/],
    [listener('container-class="com.acme.Container"'), /^SI2003 .* is not one of Spring’s listener containers/],
    [listener('pub-sub-domain="true" concurrent-consumers="2"'), /^SI5571 each of these consumers gets a copy/],
    [sender('priority="7"'), /^SI5570 "priority" has no effect/],
    [sender('jms-template="out" priority="7"'), /^SI2006 .* both "jms-template" and "priority"/],
    ['<int-jms:outbound-channel-adapter id="in"/>', /^SI2005 this adapter has no destination/],
    [gateway('async="true"'), /^SI5572 "async" has no effect/],
    [gateway('reply-destination-name="r"', shared), /^SI5572 .* the reply listener is not used/],
    [gateway('correlation-key="JMSCorrelationID*"', shared), /^SI2006 a reply listener needs correlation ids/],
    [gateway('correlation-key="my-key"'), /^SI2003 "my-key" is not a name that a selector can hold/],
    [
      '<int-jms:channel id="c" queue-name="q" message-driven="false" concurrency="2"/>',
      /^SI2006 "concurrency" does not apply/,
    ],
    ['<jms:annotation-driven/>', /^SI2007 /],
    [
      factory({ factory: CLASSIC, url: 'tcp://broker:1?jms.pasword=hidden' }, '', 'f'),
      /^SI2571 .* unknown option "pasword"$/,
    ],
    [
      factory({ factory: CLASSIC, url: 'tcp://broker:1?trustAll=true' }, '', 'f'),
      /^SI2571 .* "trustAll", which is not supported/,
    ],
    [factory({ factory: CLASSIC, url: 'stomp://broker:1' }, '', 'f'), /^SI2571 .* the transport "stomp"/],
    [factory({ factory: CLASSIC, url: 'broker:61616' }, '', 'f'), /^SI2571 the broker URL cannot be read/],
    [
      factory({ factory: CLASSIC, url: 'vm://x?broker.persistent=true' }, '', 'f'),
      /^SI2571 .* a persistent vm:\/\/ broker/,
    ],
  ]) {
    it(`validate says ${expected.source}`, async () => {
      const found = await ours(BROKER + xml);
      assert.equal(found.length, 1, found.join('\n'));
      assert.match(found[0], expected);
    });
  }

  it('says that there is no connection factory, and finds one by its old name', async () => {
    assert.deepEqual(await ours(sender('')), ['SI2572 <outbound-channel-adapter> has no connection factory']);
    const flow = await start(factory(EMBEDDED, '', 'connectionFactory') + queue('out') + sender('') + listener(''));
    await flow.send('in', 'x');
    assert.equal((await flow.receive('out')).payload, 'x');
  });

  it('refuses a durable subscription with no client id, and a trust store with no TLS', async () => {
    assert.equal(
      (await mistake(BROKER + listener('subscription-durable="true"'))).message,
      'a durable subscription needs a client id',
    );
    const plain = factory({ factory: CLASSIC, url: 'tcp://127.0.0.1:1' }, properties({ trustStore: 'ca.pem' }));
    assert.match((await mistake(plain, { files: { 'ca.pem': '' } })).message, /does not use TLS/);
  });

  it('warns that vm:// is not persistent, unless the URL says so', async () => {
    assert.match(
      (await start(factory({ factory: CLASSIC, url: 'vm://x' }))).logged('warn')[0],
      /keeps its messages in memory/,
    );
    assert.deepEqual((await start(BROKER)).logged('warn'), []);
  });

  it('reads the URLs of the three clients', () => {
    const read = (url) => {
      const { addresses, failover, options } = parseBrokerUrl(url);
      const places = addresses.map(({ host, port, isSecure }) => `${host} ${port}${isSecure ? ' tls' : ''}`);
      return [places, failover, Object.fromEntries(options)];
    };
    assert.deepEqual(
      read('failover:(tcp://a:1?wireFormat.maxInactivityDuration=0,ssl://b:2)?timeout=9&jms.userName=u'),
      [['a 1', 'b 2 tls'], true, { timeout: '9', userName: 'u' }],
    );
    assert.deepEqual(read('failover://tcp://a'), [['a 61616'], true, {}]);
    assert.deepEqual(read('(tcp://a:1,tcp://[::1]:2)?ha=true;sslEnabled=true;reconnectAttempts=-1'), [
      ['a 1 tls', '::1 2 tls'],
      false,
      { reconnectAttempts: '-1' },
    ]);
    assert.deepEqual(read('amqps://a?transport.verifyHost=false&jms.password=p%26q'), [
      ['a 5671 tls'],
      false,
      { verifyHost: 'false', password: 'p&q' },
    ]);
  });

  it('takes constructor arguments in each class’s order, and credentials and a client id from wrappers', async () => {
    const made = (id, Class, ...args) =>
      `<bean id="${id}" class="${Class}">${args.map((value) => `<constructor-arg value="${value}"/>`).join('')}</bean>`;
    const flow = await start(`
      ${made('classic', CLASSIC, 'u', 'p', EMBEDDED.url)}${made('artemis', ARTEMIS, 'vm://test', 'u', 'p')}
      <bean id="wrapped" class="org.apache.activemq.pool.PooledConnectionFactory" init-method="start" destroy-method="stop">
        <property name="connectionFactory">
          <bean class="org.springframework.jms.connection.SingleConnectionFactory">
            <property name="clientId" value="me"/>
            <property name="targetConnectionFactory">
              <bean class="org.springframework.jms.connection.UserCredentialsConnectionFactoryAdapter">
                <property name="targetConnectionFactory" ref="classic"/>${properties({ username: 'v', password: 'q' })}
              </bean>
            </property>
          </bean>
        </property>
      </bean>`);
    const login = (id) => ['embedded', 'user', 'password', 'clientId'].map((name) => flow.bean(id).access[name]);
    assert.deepEqual(['classic', 'artemis', 'wrapped'].map(login), [
      ['test', 'u', 'p', undefined],
      ['test', 'u', 'p', undefined],
      ['test', 'v', 'q', 'me'],
    ]);
  });
});
