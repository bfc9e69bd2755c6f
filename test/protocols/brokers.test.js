// What the namespaces of the brokers have in common, as far as it shows with no broker.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:tls';
import { consuming, containerFactory, producing, queue } from '../namespaces/kafka/peer.js';
import { certificate, clientKeyStore, trustStore } from '../support/certificates.js';
import { diagnostics, start } from '../support/context.js';

const STORES = 'p:trustStore="trusted.p12" p:keyStore="client.p12"';
const PASSWORDS = 'p:trustStorePassword="changeit" p:keyStorePassword="changeit"';

/** Each sends what comes to the channel "in". */
const SECURE_SENDERS = {
  JMS: (port) => `
    <bean id="jmsConnectionFactory" class="org.apache.activemq.ActiveMQSslConnectionFactory"
      p:brokerURL="ssl://127.0.0.1:${port}" ${STORES} ${PASSWORDS}/>
    <int-jms:outbound-channel-adapter id="in" destination-name="q"/>`,
  AMQP: (port) => `
    <bean id="tls" class="org.springframework.amqp.rabbit.connection.RabbitConnectionFactoryBean" p:useSSL="true"
      ${STORES} ${PASSWORDS.replaceAll('Password', 'Passphrase')}/>
    <rabbit:connection-factory id="rabbit" connection-factory="tls" host="127.0.0.1" port="${port}"/>
    <rabbit:template id="amqpTemplate" connection-factory="rabbit"/>
    <int-amqp:outbound-channel-adapter id="in"/>`,
  Kafka: (port) => `
    ${producing(port, {
      'security.protocol': 'SSL',
      'ssl.truststore.location': 'classpath:trusted.p12',
      'ssl.truststore.password': 'changeit',
      'ssl.keystore.location': 'classpath:client.p12',
      'ssl.keystore.password': 'changeit',
      'max.block.ms': 0,
    })}
    <int-kafka:outbound-channel-adapter id="in" kafka-template="template" topic="t"/>`,
  MQTT: (port) => `
    <bean id="paho" class="org.springframework.integration.mqtt.core.DefaultMqttPahoClientFactory">
      <property name="connectionOptions">
        <bean class="org.eclipse.paho.client.mqttv3.MqttConnectOptions">
          <property name="SSLProperties"><props>
            <prop key="com.ibm.ssl.trustStore">classpath:trusted.p12</prop>
            <prop key="com.ibm.ssl.trustStorePassword">changeit</prop>
            <prop key="com.ibm.ssl.keyStore">classpath:client.p12</prop>
            <prop key="com.ibm.ssl.keyStorePassword">changeit</prop>
          </props></property>
        </bean>
      </property>
    </bean>
    <int-mqtt:outbound-channel-adapter id="in" client-factory="paho" client-id="c" url="ssl://127.0.0.1:${port}" default-topic="t"/>`,
  Redis: (port) => `
    <bean id="redisConnectionFactory" class="org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory"
      p:hostName="127.0.0.1" p:port="${port}" p:useSsl="true" ${STORES} ${PASSWORDS}/>
    <int-redis:outbound-channel-adapter id="in" topic="t"/>`,
};

describe('TLS to a broker', () => {
  for (const [name, sender] of Object.entries(SECURE_SENDERS)) {
    it(`opens both stores with their passwords, and shows the client’s certificate: ${name}`, async () => {
      const clients = [];
      const options = { ...certificate('server'), requestCert: true, ca: certificate('client').cert };
      const server = createServer(options, (socket) => {
        clients.push(socket.getPeerCertificate().subject.CN);
        socket.on('error', () => undefined).once('data', () => socket.destroy());
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      try {
        const files = { 'trusted.p12': trustStore(), 'client.p12': clientKeyStore() };
        const flow = await start(sender(server.address().port), { files });
        await assert.rejects(flow.send('in', 'a'));
        assert.equal(clients[0], 'client');
      } finally {
        server.close();
      }
    });
  }
});

describe('the checks of a channel that a broker backs', () => {
  const JMS = '<bean id="jmsConnectionFactory" class="org.apache.activemq.ActiveMQConnectionFactory"/>';
  const RABBIT = '<rabbit:connection-factory id="rabbitConnectionFactory"/>';
  const REDIS = `<bean id="redisConnectionFactory" class="org.springframework.data.redis.connection.jedis.JedisConnectionFactory"/>`;
  const KAFKA = producing(1) + consuming(1) + containerFactory;
  const KEEPING = {
    'a JMS queue': '<int-jms:channel id="c" queue-name="q"/>',
    'a durable JMS topic':
      '<int-jms:publish-subscribe-channel id="c" topic-name="t" durable="true" subscription="s" client-id="i"/>',
    'an AMQP queue': `${RABBIT}<int-amqp:channel id="c"/>`,
    'a Kafka topic': `${KAFKA}<int-kafka:channel id="c" topic="t" kafka-template="template" container-factory="containers"/>`,
  };
  const FORGETTING = {
    'a JMS topic': '<int-jms:publish-subscribe-channel id="c" topic-name="t"/>',
    'an AMQP fanout': `${RABBIT}<int-amqp:publish-subscribe-channel id="c"/>`,
    'a Redis topic': `${REDIS}<int-redis:publish-subscribe-channel id="c" topic-name="t"/>`,
  };
  const SOURCE = '<int-jms:message-driven-channel-adapter destination-name="in" channel="c"/>';
  const codes = async (xml) => (await diagnostics(JMS + xml)).map(({ code }) => code);

  for (const [what, channel] of Object.entries(KEEPING)) {
    it(`let a process only send to ${what}, and warn of a queue in memory behind it`, async () => {
      assert.deepEqual(await codes(channel + SOURCE), []);
      const onward = `<int:bridge input-channel="c" output-channel="q"/>${queue('q')}
        <int:bridge input-channel="q" output-channel="nullChannel"><int:poller fixed-delay="5"/></int:bridge>`;
      assert.deepEqual(await codes(channel + onward), ['SI5107']);
    });
  }

  for (const [what, channel] of Object.entries(FORGETTING)) {
    it(`warn that ${what} does not keep what a source has acknowledged`, async () => {
      assert.deepEqual(await codes(channel + SOURCE), ['SI5107']);
    });
  }
});
