import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../support/context.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { factoryAttributes, sharedRabbit } from '../../support/servers/rabbitmq.js';

const EAGER = '<int-amqp:outbound-channel-adapter id="in" lazy-connect="false"/>';
const CORE = 'org.springframework.amqp.core';

describe('the rabbit: elements', () => {
  const rabbit = sharedRabbit();

  it('declares queues, the four kinds of exchange, and bindings between them', async () => {
    const [queue, direct, topic, fanout, headers] = Array.from({ length: 5 }, () => rabbit.name());
    const exchange = (kind, name, bindings) =>
      `<rabbit:${kind}-exchange name="${name}" durable="false"><rabbit:bindings>${bindings}</rabbit:bindings></rabbit:${kind}-exchange>`;
    await start(`${rabbit.xml()}${EAGER}<rabbit:queue id="target" name="${queue}" durable="false"/>
      ${exchange('direct', direct, '<rabbit:binding queue="target"/><rabbit:binding queue="target" key="k"/>')}
      ${exchange('topic', topic, `<rabbit:binding exchange="${fanout}" pattern="a.*"/>`)}
      ${exchange('fanout', fanout, `<rabbit:binding queue="target"/><rabbit:binding exchange="${topic}"/>`)}
      ${exchange('headers', headers, '<rabbit:binding queue="target" key="colour" value="red"/>')}`);
    for (const [to, key] of [
      [direct, queue],
      [direct, 'k'],
      [direct, 'no'],
      [topic, 'a.b'],
      [topic, 'no'],
    ])
      await rabbit.put(key, key, { exchange: to });
    for (const colour of ['red', 'no']) await rabbit.put('', colour, { exchange: headers, headers: { colour } });
    assert.deepEqual(await rabbit.drain(queue), [queue, 'k', 'a.b', 'red']);
  });

  it('passes arguments on, so that an expired message is dead-lettered', async () => {
    const [queue, dead] = [rabbit.name(), await rabbit.queue()];
    await start(`${rabbit.xml()}${EAGER}
      <rabbit:queue name="${queue}" durable="false"><rabbit:queue-arguments>
        <entry key="x-message-ttl" value="1"/><entry key="x-dead-letter-exchange" value=""/><entry key="x-dead-letter-routing-key" value="${dead}"/>
      </rabbit:queue-arguments></rabbit:queue>`);
    await rabbit.put(queue, 'old');
    assert.equal((await rabbit.take(dead)).headers['x-death'][0].reason, 'expired');
  });

  it('takes plain beans for all of it', async () => {
    const [queue, exchange] = [rabbit.name(), rabbit.name()];
    const flow = await start(`
      <bean id="factory" class="org.springframework.amqp.rabbit.connection.CachingConnectionFactory" p:uri="${rabbit.url}" p:channelCacheSize="5"/>
      <bean id="admin" class="org.springframework.amqp.rabbit.core.RabbitAdmin" c:_0-ref="factory"/>
      <bean id="amqpTemplate" class="org.springframework.amqp.rabbit.core.RabbitTemplate" c:_0-ref="factory" p:exchange="${exchange}"/>
      <bean class="${CORE}.Queue" c:_0="${queue}" c:_1="false"/>
      <bean class="${CORE}.TopicExchange" c:_0="${exchange}" c:_1="false"/>
      <bean class="${CORE}.Binding" c:_0="${queue}" c:_1="QUEUE" c:_2="${exchange}" c:_3="#"/>
      <int-amqp:outbound-channel-adapter id="in" wait-for-confirm="true"/>`);
    await flow.send('in', 'a');
    const admin = await flow.bean('admin');
    assert.deepEqual(await admin.getQueueInfo(queue), { name: queue, messageCount: 1, consumerCount: 0 });
    assert.deepEqual(
      [await admin.purgeQueue(queue), await admin.deleteQueue(queue), await admin.getQueueInfo(queue)],
      [1, true, null],
    );
  });

  it('declares only what is an admin’s to declare', async () => {
    const [anyones, theirs, nobodys] = [rabbit.name(), rabbit.name(), rabbit.name()];
    const flow = await start(`${rabbit.xml()}${EAGER}
      <rabbit:admin id="other" connection-factory="rabbitConnectionFactory" auto-startup="false" explicit-declarations-only="true"/>
      <rabbit:queue name="${anyones}"/><rabbit:queue name="${theirs}" declared-by="other"/><rabbit:queue name="${nobodys}" auto-declare="false"/>`);
    const other = await flow.bean('other');
    const existing = () =>
      Promise.all([anyones, theirs, nobodys].map(async (name) => (await other.getQueueInfo(name)) !== null));
    assert.deepEqual(await existing(), [true, false, false]);
    await other.deleteQueue(anyones);
    await other.initialize();
    assert.deepEqual(await existing(), [false, true, false]);
  });

  it('names queues and consumers by the user’s strategies, and prefers the listener with the higher priority', async () => {
    const queue = rabbit.name();
    const own = `export const seen = [];
      export const generateName = () => '${queue}', createConsumerTag = (name) => 'tag of ' + name;
      export const high = (_, { headers }) => void seen.push(headers.amqp_consumerTag), low = () => void seen.push('low');`;
    const flow = await start(
      `${rabbit.xml()}<rabbit:queue id="mine" naming-strategy="own"/>
      <rabbit:listener-container type="direct" consumer-tag-strategy="own">
        <rabbit:listener queues="mine" ref="own" method="low" priority="1"/>
        <rabbit:listener queues="mine" ref="own" method="high" priority="5"/>
      </rabbit:listener-container>`,
      { files: { 'own.js': own } },
    );
    await flow.idle();
    for (const text of 'ab') await rabbit.put(queue, text);
    const { seen } = await flow.bean('own');
    await eventually(() => seen.length === 2);
    assert.deepEqual(seen, [`tag of ${queue}`, `tag of ${queue}`]);
  });

  it('gives an exchange its arguments, and keeps senders off an internal one', async () => {
    const [queue, front, spare] = [rabbit.name(), rabbit.name(), rabbit.name()];
    const flow = await start(`${rabbit.xml()}<rabbit:queue name="${queue}" durable="false"/>
      <rabbit:direct-exchange name="${front}" durable="false">
        <rabbit:exchange-arguments><entry key="alternate-exchange" value="${spare}"/></rabbit:exchange-arguments>
      </rabbit:direct-exchange>
      <rabbit:fanout-exchange name="${spare}" durable="false" internal="true">
        <rabbit:bindings><rabbit:binding queue="${queue}"/></rabbit:bindings>
      </rabbit:fanout-exchange>
      <int-amqp:outbound-channel-adapter id="in" exchange-name-expression="payload" wait-for-confirm="true" mapped-request-headers=""/>`);
    await assert.rejects(flow.send('in', spare), /internal exchange/);
    await flow.send('in', front, { unmapped: 1 });
    const { text, headers } = await rabbit.take(queue);
    assert.deepEqual([text, headers], [front, {}]);
  });

  it('says where a queue differs from the broker’s, unless told to ignore that', async () => {
    const queue = await rabbit.queue();
    const xml = (attributes) => `${rabbit.xml()}${EAGER}\n<rabbit:queue name="${queue}" ${attributes}/>`;
    const { code, line, message } = await mistake(xml(''));
    assert.deepEqual([code, line], ['SI2580', 5]);
    assert.match(message, /inequivalent arg 'durable'/);
    assert.match((await start(xml('ignore-declaration-exceptions="true"'))).logged('warn').join(), /Going on/);
  });

  it('does not start with a wrong password, and does not show it', async () => {
    const url = Object.assign(new URL(rabbit.url), { password: 'wrong-horse' });
    const found = await mistake(`<rabbit:connection-factory id="rabbitConnectionFactory" ${factoryAttributes(url)}/>
      <int-amqp:inbound-channel-adapter channel="nullChannel" queue-names="any"/>`);
    assert.equal(found.code, 'SI2582');
    assert.doesNotMatch(found.message + found.fix, /wrong-horse/);
  });

  it('goes on to the next of its addresses', async () => {
    const { username, password, host } = rabbit.url;
    const flow = await start(`<rabbit:admin id="admin" connection-factory="factory"/>
      <rabbit:connection-factory id="factory" addresses="127.0.0.1:${await freePort()}, ${host}" address-shuffle-mode="NONE" username="${username}" password="${password}"/>`);
    assert.equal(await (await flow.bean('admin')).getQueueInfo(rabbit.name()), null);
  });

  it('starts while the broker is away, says so once, and does not wait for it to be idle', async () => {
    const flow = await start(
      `${rabbit.xml({ port: await freePort() })}<int-amqp:inbound-channel-adapter channel="nullChannel" queue-names="any"/>`,
    );
    await flow.idle();
    await eventually(() => [...flow.runtime.links].some(({ problem }) => /ECONNREFUSED/.test(problem)));
    assert.deepEqual([flow.logged('warn').length, flow.runtime.activity.failed], [1, 1]);
  });

  it('leaves an exclusive queue to the first worker', async () => {
    const queue = rabbit.name();
    const flow = await start(
      `${rabbit.xml()}<rabbit:queue name="${queue}" exclusive="true"/>
      <int-amqp:inbound-channel-adapter channel="nullChannel" queue-names="${queue}"/>`,
      { worker: 2 },
    );
    await flow.idle();
    assert.equal(await (await flow.bean('admin')).getQueueInfo(queue), null);
  });
});

describe('mistakes in AMQP contexts', () => {
  const FACTORY = '<rabbit:connection-factory id="rabbitConnectionFactory"/>';
  const CASES = [
    ['<rabbit:queue id="q" durable="true"/>', /always exclusive/],
    ['<rabbit:queue/>', /needs "name" or "id"/],
    ['<rabbit:connection-factory addresses="me:secret@host"/>', /^"…@host" is not a host and port/],
    ['<rabbit:connection-factory addresses="a" host="b"/>', /addresses/],
    [
      '<rabbit:direct-exchange name="x"><rabbit:bindings><rabbit:binding queue="q"/></rabbit:bindings></rabbit:direct-exchange>',
      /"q"/,
    ],
    ['<int-amqp:inbound-channel-adapter channel="nullChannel" queue-names="q"/>', /rabbitConnectionFactory/],
    [`${FACTORY}<int-amqp:inbound-channel-adapter channel="nullChannel"/>`, /queue-names/],
    [
      `${FACTORY}<int-amqp:inbound-channel-adapter channel="nullChannel" queue-names="q" prefetch-count="0"/>`,
      /large enough/,
    ],
    [`${FACTORY}<int-amqp:channel id="c" message-driven="false" acknowledge-mode="MANUAL"/>`, /polled/],
  ];

  for (const [xml, wanted] of CASES) {
    it(`validate says ${wanted}`, async () => {
      const [first] = (await diagnostics(xml)).filter(({ severity }) => severity === 'error');
      assert.match(first.message, wanted);
    });
  }
});
