import { deliverySuite } from '../../support/delivery-suite.js';
import { sharedRabbit } from '../../support/servers/rabbitmq.js';
import { relayTo } from '../../support/servers/relay.js';

const SOURCES = {
  'an AMQP adapter': (queue) => `<int-amqp:inbound-channel-adapter channel="in" queue-names="${queue}"/>`,
  'an AMQP gateway': (queue) =>
    `<int-amqp:inbound-gateway request-channel="in" queue-names="${queue}" reply-timeout="0"/>`,
  'an AMQP channel': (queue) => `
    <int-amqp:channel id="shared" queue-name="${queue}" extract-payload="true"/>
    <int:bridge input-channel="shared" output-channel="in"/>`,
  'a polled AMQP channel': (queue) => `
    <int-amqp:channel id="shared" queue-name="${queue}" extract-payload="true" message-driven="false"/>
    <int:bridge input-channel="shared" output-channel="in"><int:poller fixed-delay="10"/></int:bridge>`,
  'an AMQP message source': (queue) => `
    <int:inbound-channel-adapter channel="in">
      <bean class="org.springframework.integration.amqp.inbound.AmqpMessageSource">
        <constructor-arg ref="rabbitConnectionFactory"/>
        <constructor-arg value="${queue}"/>
      </bean>
      <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
    </int:inbound-channel-adapter>`,
};

describe('AMQP sources', () => {
  const rabbit = sharedRabbit();

  for (const [name, source] of Object.entries(SOURCES)) {
    deliverySuite(name, {
      atLeastOnce: true,
      redeliversFailed: true,
      async open() {
        const [queue, relay] = [await rabbit.queue(), await relayTo(Number(rabbit.url.port), rabbit.url.hostname)];
        return {
          xml: rabbit.xml({ port: relay.port }) + source(queue),
          put: (id) => rabbit.put(queue, id),
          leave: relay.stop,
          comeBack: relay.start,
          close: relay.stop,
        };
      },
    });
  }
});
