// AMQP against a live Spring Integration, through a real RabbitMQ. Both sides run the same XML.
import assert from 'node:assert/strict';
import { start } from '../../support/context.js';
import { sharedRabbit } from '../../support/servers/rabbitmq.js';
import { liveSpring } from '../ip/spring.js';

const ALL = 'mapped-request-headers="*"';
const OUT = '<int:channel id="out"><int:queue/></int:channel>';
const JSON_CONVERTER = `<bean id="json" class="org.springframework.amqp.support.converter.JacksonJsonMessageConverter">
  <constructor-arg type="java.lang.String[]" value="peer"/></bean>`;
const files = {
  'Parcel.js': 'export class Parcel { constructor(code, grams) { Object.assign(this, { code, grams }); } }',
};
const HEADERS =
  `{text: 'grüße', small: 7, large: 5000000000L, half: 0.5, yes: true, list: {1, 'a'}, map: {k: 'v'}, priority: 3,
  when: new java.util.Date(5000L), price: new java.math.BigDecimal('-1.25'), 'x-own': 1,
  amqp_appId: 'shop', amqp_type: 'sale', amqp_correlationId: 'c1', amqp_expiration: '60000', amqp_messageId: 'm1',
  amqp_timestamp: new java.util.Date(9000L), amqp_replyTo: 'back'}`.replaceAll(/\s+/g, ' ');
const build = (payload, headers = '{:}') =>
  `T(org.springframework.messaging.support.MessageBuilder).withPayload(${payload}).copyHeaders(${headers}).build()`;

/** A ResolvableType leads to all of Java's reflection, which has no end as JSON. */
const RECEIVE = `T(org.springframework.messaging.support.MessageBuilder).fromMessage(@out.receive(10000)).removeHeader('json_resolvableType').build()`;

/** As JSON, without what differs from one run to the next. */
function comparable(value) {
  const skipped = ['id', 'timestamp', 'amqp_consumerTag', 'json_resolvableType'];
  const replace = (key, each) =>
    skipped.includes(key) ? undefined : each?.type === 'Buffer' ? Buffer.from(each.data).toString('base64') : each;
  return JSON.parse(
    JSON.stringify(value, replace)
      .replaceAll('.000+00:00', '.000Z')
      .replaceAll(/(:\d\d)Z/g, '$1.000Z'),
  );
}

describe('AMQP, with a live Spring', () => {
  const rabbit = sharedRabbit();
  const spring = liveSpring(import.meta.dirname);
  let queue;

  beforeEach(async () => (queue = await rabbit.queue()));
  afterEach(() => spring.load(''));

  const entry = (payload, headers) =>
    `<int:transformer input-channel="go" output-channel="in" expression="${build(payload, headers)}"/>`;

  /** Each starts a context in which "go" sends one message to "in", and gives the same few ways to drive it. */
  const SIDES = {
    async Spring(xml) {
      await spring.load(xml);
      return {
        go: () => spring.evaluate(`@go.send(${build("''")})`),
        receive: async () => comparable(await spring.evaluate(RECEIVE)),
      };
    },
    async 'si-run'(xml) {
      const flow = await start(xml, { files });
      return {
        go: () => flow.send('go', ''),
        receive: async () => comparable(await flow.receive('out')),
        stop: flow.stop,
      };
    },
  };

  /** Runs the same on both, and gives what they agree on. */
  async function onBoth(xml, work) {
    const results = [];
    for (const side of Object.values(SIDES)) {
      const running = await side(xml);
      results.push(await work(running));
      await (running.stop ?? (() => spring.load('')))();
    }
    assert.deepEqual(results[1], results[0]);
    return results[0];
  }

  const sender = (
    payload,
    headers,
    { attributes = '', ...settings } = {},
  ) => `${rabbit.xml(settings)}${JSON_CONVERTER}${entry(payload, headers)}
    <int-amqp:outbound-channel-adapter id="in" routing-key="${queue}" ${attributes}/>`;
  const receiver = (attributes = '') =>
    `${rabbit.xml()}${JSON_CONVERTER}${OUT}<int-amqp:inbound-channel-adapter channel="out" queue-names="${queue}" ${attributes}/>`;

  const json = { template: 'message-converter="json"' };
  const SENT = {
    'text, with headers of every type': ["'grüße'", HEADERS],
    bytes: ["'ab'.bytes", "{amqp_messageId: 'm', contentType: 'image/png'}"],
    'headers last': [
      "'a'",
      "{amqp_messageId: 'm', contentType: 'text/xml'}",
      { attributes: 'headers-last="true" default-delivery-mode="NON_PERSISTENT" delay-expression="42"' },
    ],
    'named headers only': [
      "'a'",
      HEADERS,
      { attributes: 'mapped-request-headers="STANDARD_REQUEST_HEADERS, l*, !list"' },
    ],
    'an object as JSON': ["new peer.Parcel('é', 5)", "{amqp_messageId: 'm'}", json],
    'a list as JSON': ['new java.util.ArrayList({1, 2})', "{amqp_messageId: 'm'}", json],
    'a map as JSON': ['new java.util.LinkedHashMap({a: 1})', "{amqp_messageId: 'm'}", json],
    'a delivery time': ["'a'", "{amqp_messageId: 'm', 'x-opt-delivery-time': new java.util.Date(5000L)}"],
    'JSON type headers': ["'{}'", "{amqp_messageId: 'm', json__TypeId__: T(peer.Parcel)}"],
  };
  for (const [name, given] of Object.entries(SENT)) {
    it(`puts the same on the wire: ${name}`, async () => {
      const sent = await onBoth(sender(...given), async ({ go }) => {
        await go();
        const { deliveryTag, timestamp, ...message } = await rabbit.take(queue);
        return { ...message, hasTime: timestamp > 0 && deliveryTag > 0 };
      });
      assert.equal(sent.routingKey, queue);
    });
  }

  const properties = {
    appId: 'a',
    type: 't',
    correlationId: 'c',
    replyTo: 'r',
    expiration: '60000',
    messageId: 'm',
    timestamp: 9,
    priority: 2,
    persistent: true,
  };
  const RECEIVED = {
    'every property': [
      'grüße',
      { ...properties, headers: { a: 1, b: { c: [true] }, 'x-delay': -5, __TypeId__: 'no.Such' } },
      ALL,
    ],
    'the standard headers only, by default': ['a', { ...properties, headers: { a: 1, 'x-opt-delivery-time': 5e12 } }],
    'bare bytes': [Buffer.from([1, 2]), {}],
    'named headers only': [
      'a',
      { ...properties, headers: { a: 1, b: 2 } },
      'mapped-request-headers="STANDARD_REQUEST_HEADERS, a"',
    ],
    JSON: [
      '{"code":"a","grams":5}',
      { contentType: 'application/json', headers: { __TypeId__: 'peer.Parcel' } },
      'message-converter="json"',
    ],
  };
  for (const [name, [body, options, attributes]] of Object.entries(RECEIVED)) {
    it(`makes the same message of: ${name}`, async () => {
      const got = await onBoth(
        receiver(attributes),
        async ({ receive }) => (await rabbit.put(queue, body, options), receive()),
      );
      assert.equal(got.headers.amqp_consumerQueue, queue);
    });
  }

  for (const [payload, name] of [
    ['good', 'an ack'],
    ['nack', 'a nack'],
    ['lost', 'a return'],
  ]) {
    it(`tells the same of ${name}`, async () => {
      const [exchange, key] = [payload === 'nack' ? rabbit.name() : '', payload === 'lost' ? rabbit.name() : queue];
      const tell = (channel, expression) =>
        `<int:transformer input-channel="${channel}" output-channel="out" expression="${expression}"/>`;
      const xml = `${rabbit.xml({ factory: 'confirm-type="CORRELATED" publisher-returns="true"', template: 'mandatory="true"' })}${OUT}${entry(`'${payload}'`)}
        <int-amqp:outbound-channel-adapter id="in" amqp-template="amqpTemplate" exchange-name="${exchange}" routing-key="${key}"
          confirm-correlation-expression="payload + '!'" confirm-ack-channel="${payload === 'lost' ? 'nullChannel' : 'out'}" confirm-nack-channel="nacks" return-channel="returns"/>
        ${tell('nacks', "payload.class.name + payload.correlationData + payload.failedMessage.payload + payload.nackReason.contains('no exchange')")}
        ${tell('returns', 'payload.class.name + payload.replyCode + payload.replyText + payload.routingKey + payload.failedMessage.payload')}`;
      const told = await onBoth(xml, async ({ go, receive }) => (await go(), receive()));
      assert.ok(told.payload.includes(payload));
    });
  }

  for (const [from, to] of [
    ['si-run', 'Spring'],
    ['Spring', 'si-run'],
  ]) {
    it(`passes payload and headers from ${from} to ${to}, with their types`, async () => {
      const types = ['small', 'large', 'half', 'when', 'price']
        .map((name) => `headers.${name}.class.simpleName`)
        .join(" + ' ' + ");
      const taker = await SIDES[to](`${receiver(ALL).replace('channel="out" queue', 'channel="typed" queue')}
        <int:transformer input-channel="typed" output-channel="out" expression="payload + ' ' + headers.price + ' ' + ${types}"/>`);
      await (await SIDES[from](sender("'grüße'", HEADERS))).go();
      const { payload, headers } = await taker.receive();
      assert.equal(payload, 'grüße -1.25 Integer Long Double Date BigDecimal');
      const { text, small, large, list, map, when, priority, amqp_correlationId: correlation } = headers;
      assert.deepEqual(
        [text, small, large, list, map, when, priority, correlation],
        ['grüße', 7, 5e9, [1, 'a'], { k: 'v' }, '1970-01-01T00:00:05.000Z', 3, 'c1'],
      );
    });

    const ROUTES = { 'direct reply-to': () => '', 'a temporary queue': () => 'use-temporary-reply-queues="true"' };
    for (const [route, attributes] of Object.entries(ROUTES)) {
      it(`gets ${from} a reply from ${to}, by ${route}, as objects`, async () => {
        await SIDES[to](`${rabbit.xml()}${JSON_CONVERTER}
          <int-amqp:inbound-gateway request-channel="requests" queue-names="${queue}" message-converter="json" ${ALL}/>
          <int:chain input-channel="requests">
            <int:transformer expression="new peer.Parcel(payload.code + headers.mark, payload.grams + 1)"/>
            <int:header-enricher><int:header name="weighedBy" value="${to}"/></int:header-enricher>
          </int:chain>`);
        const asker = await SIDES[
          from
        ](`${rabbit.xml({ template: `${attributes()} message-converter="json" reply-timeout="10000"` })}${JSON_CONVERTER}${OUT}
          ${entry("new peer.Parcel('é', 5)", "{mark: '!'}")}
          <int-amqp:outbound-gateway request-channel="in" reply-channel="out" routing-key="${queue}"/>`);
        await asker.go();
        const { payload, headers } = await asker.receive();
        assert.deepEqual(
          [payload, headers.weighedBy, headers.json__TypeId__],
          [{ code: 'é!', grams: 6 }, to, 'peer.Parcel'],
        );
      });
    }

    it(`carries a channel’s message from ${from} to ${to}`, async () => {
      const channel = `${rabbit.xml()}
        <bean id="all" class="org.springframework.integration.amqp.support.DefaultAmqpHeaderMapper" factory-method="inboundMapper">
          <property name="requestHeaderNames" value="*"/>
        </bean>
        <int-amqp:channel id="in" queue-name="${queue}" extract-payload="true" inbound-header-mapper="all"`;
      await (await SIDES[from](`${channel} auto-startup="false"/>${entry("'a'", '{n: 1}')}`)).go();
      const { payload, headers } = await (
        await SIDES[to](`${channel}/>${OUT}<int:bridge input-channel="in" output-channel="out"/>`)
      ).receive();
      assert.deepEqual([payload, headers.n], ['a', 1]);
    });
  }

  it('declares queues and exchanges that the other finds equal to its own', async () => {
    const [name, exchange] = [rabbit.name(), rabbit.name()];
    const xml = `${rabbit.xml()}${OUT}${entry("'a'")}
      <rabbit:queue name="${name}"><rabbit:queue-arguments><entry key="x-message-ttl" value="60000" value-type="java.lang.Long"/></rabbit:queue-arguments></rabbit:queue>
      <rabbit:topic-exchange name="${exchange}"><rabbit:bindings><rabbit:binding queue="${name}" pattern="#"/></rabbit:bindings></rabbit:topic-exchange>
      <int-amqp:outbound-channel-adapter id="in" exchange-name="${exchange}"/>`;
    assert.equal(await onBoth(xml, async ({ go }) => (await go(), (await rabbit.take(name)).text)), 'a');
  });
});
