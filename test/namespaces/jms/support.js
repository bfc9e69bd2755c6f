import { start } from '../../support/context.js';

export const CLASSIC = 'org.apache.activemq.ActiveMQConnectionFactory';
export const ARTEMIS = 'org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory';
export const EMBEDDED = { factory: CLASSIC, url: 'vm://test?broker.persistent=false', deadLetters: 'ActiveMQ.DLQ' };

export const properties = (values) =>
  Object.entries(values)
    .map(([name, value]) => `<property name="${name}" value="${String(value).replaceAll('&', '&amp;')}"/>`)
    .join('');

/** Three deliveries in all, with no delay. */
export const QUICK_POLICY = `
  <property name="redeliveryPolicy">
    <bean class="org.apache.activemq.RedeliveryPolicy">
      ${properties({ maximumRedeliveries: 2, initialRedeliveryDelay: 0, redeliveryDelay: 0 })}
    </bean>
  </property>`;

export const factory = ({ factory: Class, url }, inner = '', id = 'jmsConnectionFactory') =>
  `<bean id="${id}" class="${Class}">${properties({ brokerURL: url })}${inner}</bean>`;

export const ALL_HEADERS = `
  <bean id="all" class="org.springframework.integration.jms.DefaultJmsHeaderMapper"><constructor-arg value="*"/></bean>`;

export const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;

let count = 0;

/**
 * Starts a context on a broker. `$Q` is a name that no other test has; `template` is a JmsTemplate that waits for a
 * message; `step` is a bean that calls `options.step`.
 */
export async function startOn(
  broker,
  xml,
  { inner = QUICK_POLICY, step, name = `q${++count}`, files, ...options } = {},
) {
  globalThis.jmsStep = step;
  const flow = await start(
    `${factory(broker, inner)}${ALL_HEADERS}
     <bean id="template" class="org.springframework.jms.core.JmsTemplate"><constructor-arg ref="jmsConnectionFactory"/></bean>
     ${xml.replaceAll('$Q', name)}`,
    { files: { 'step.js': 'export default (...args) => globalThis.jmsStep(...args);', ...files }, ...options },
  );
  const template = flow.bean('template');
  const named = (destination) => destination.replace('$Q', name);
  return Object.assign(flow, {
    name,
    put: (destination, ...rest) => template.convertAndSend(named(destination), ...rest),
    take: (destination) => template.receiveAndConvert(named(destination)),
    /** Waits for the dead letter of a message whose `test` property is this test's name. */
    deadLetter: () => template.receiveSelectedAndConvert(broker.deadLetters, `test = '${name}'`),
    tagged: (message) => message.setStringProperty('test', name),
    next: async (channel = 'out') => (await flow.receive(channel)).payload,
    several: async (length, channel = 'out') => {
      const payloads = [];
      while (payloads.length < length) payloads.push(await flow.next(channel));
      return payloads;
    },
  });
}
