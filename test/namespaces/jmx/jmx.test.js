import assert from 'node:assert/strict';
import { ObjectName } from '../../../src/container/build/mbeans/object-name.ts';
import { MBeanServer } from '../../../src/container/build/mbeans/server.ts';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { startOperated } from '../../support/admin.js';
import { siRun } from '../../support/cli.js';
import { diagnostics, mistake, start } from '../../support/context.js';

const files = {
  'com/acme/Counter.ts': `
    import { Component, ManagedAttribute, ManagedOperation, ManagedResource } from 'si-run';
    @Component() @ManagedResource({ description: 'Counts.' })
    export class Counter {
      @ManagedAttribute() count = 0;
      @ManagedAttribute() password = 'hunter2';
      @ManagedAttribute() get nothing() { return null; }
      @ManagedAttribute() getBroken() { throw new RangeError('out of order'); }
      @ManagedOperation() add(amount: number, times: number) { return (this.count += amount * times); }
      @ManagedOperation() reset() { this.count = 0; }
      hidden() { return 'hidden'; }
      setNotificationPublisher(publisher: unknown) { (this as any).publisher = publisher; }
    }
    @ManagedResource('\${own.name:own:name=fixed}') export class Named {}
    export class Plain { size = 3; grow(by: number) { return (this.size += by); } }`,
  'alarms.js': 'export const isNotificationEnabled = ({ type }) => type.startsWith("alarm");',
  'names.js': 'export const convert = (server, { objectName }) => server.getAttribute(objectName, "Count");',
  'namer.js': 'export const getObjectName = (bean, name) => `${name},named=yes`;',
};
const NAME = 'com.acme:type=Counter,name=orders';
const EXPORTED = `<context:mbean-server/><context:mbean-export server="mbeanServer"/>
  <bean id="orders" class="com.acme.Counter"/><int:channel id="out"><int:queue/></int:channel>`;
const POLLER = '<int:poller fixed-delay="1000"/>';
const JMX = 'org.springframework.integration.jmx';

async function run(xml, options) {
  const clock = new ManualClock();
  const flow = await start(xml, { files, clock, ...options });
  const names = (pattern) =>
    MBeanServer.of(flow.runtime)
      .query(new ObjectName(pattern))
      .map(({ objectName }) => String(objectName));
  return { ...flow, names, after: async (time) => (await clock.advance(time), flow.payloads('out')) };
}

describe('an object name', () => {
  it('has its keys in any order, and may quote a value', () => {
    assert.equal(new ObjectName('d:type=A,name="x,y=\\"z"').canonicalName, 'd:name="x,y=\\"z",type=A');
    assert.equal(new ObjectName(`d:name=${ObjectName.quote('a*')}`).pattern, false);
  });

  it('matches as a pattern', () => {
    const fits = (pattern) => new ObjectName(pattern).apply(new ObjectName('com.acme:type=Counter,name=orders'));
    assert.deepEqual(
      ['*:*', 'com.*:type=Counter,*', 'com.acme:name=ord?rs,type=*', '*:*,name=o*s'].filter((each) => !fits(each)),
      [],
    );
    assert.deepEqual(['com.acme:type=Counter', 'org.*:*', '*:name=ord,*', '*:size=*,*'].filter(fits), []);
  });

  it('is refused if it is malformed', () => {
    for (const text of ['plain', 'd:', 'd:a', 'd:a=1,', 'd:a=1,a=2', 'd:a="open', 'd:a=b=c']) {
      assert.throws(() => new ObjectName(text), /is not an object name/, text);
    }
  });
});

describe('int-jmx', () => {
  describe('polling', () => {
    const adapter = (attribute, name = NAME) =>
      `<int-jmx:attribute-polling-channel-adapter channel="out" server="mbeanServer" object-name="${name}" attribute-name="${attribute}">${POLLER}</int-jmx:attribute-polling-channel-adapter>`;
    const tree = (attributes, inner = '') =>
      `<int-jmx:tree-polling-channel-adapter channel="out" ${attributes}>${POLLER}${inner}</int-jmx:tree-polling-channel-adapter>`;
    const KEY = 'com.acme:name=orders,type=Counter';

    it('sends an attribute at each poll, and nothing for null', async () => {
      const flow = await run(EXPORTED + adapter('Count') + adapter('Nothing'));
      assert.deepEqual(await flow.after(0), [0]);
      flow.bean('orders').count = 5;
      assert.deepEqual(await flow.after(1000), [5]);
    });

    it('reads this process as the platform', async () => {
      const flow = await run(
        EXPORTED + adapter('Pid', 'java.lang:type=Runtime') + adapter('HeapMemoryUsage', 'java.lang:type=Memory'),
      );
      const [pid, { used, committed, max }] = await flow.after(0);
      assert.equal(pid, process.pid);
      assert.ok(used > 0 && used <= committed && committed <= max);
    });

    it('warns at the start of a name that is wrong, and fails each poll', async () => {
      const flow = await run(EXPORTED + adapter('count') + adapter('Count', 'com.acme:type=Counter,name=order'));
      await flow.after(0);
      const [attribute, bean] = flow.logged('warn');
      assert.match(attribute, /has no attribute "count"\. Did you mean "Count"\?$/);
      assert.match(bean, /no managed bean is named .*name=order\. Did you mean "com.acme:name=orders,type=Counter"\?$/);
      assert.equal(flow.runtime.activity.failed, 2);
    });

    it('names a scanned class by its folders', async () => {
      const flow = await run(
        `<context:mbean-export/><int:channel id="out"><int:queue/></int:channel>
        ${adapter('Count', 'com.acme:type=Counter,name=counter')}<context:mbean-server/><context:component-scan base-package="com"/>`,
        { files: { 'com/acme/Counter.ts': files['com/acme/Counter.ts'] } },
      );
      assert.deepEqual(await flow.after(0), [0]);
    });

    it('sends a tree of those that both patterns match', async () => {
      const flow = await run(EXPORTED + tree('query-name="*:name=*,*" query-expression="com.*:*"'));
      assert.deepEqual(await flow.after(0), [
        { [KEY]: { Count: 0, Password: 'hunter2', Nothing: null, Broken: 'RangeError[out of order]' } },
      ]);
    });

    it('takes patterns as beans, a converter and attribute filters', async () => {
      const filtered = (Class, fields) =>
        `<bean class="${JMX}.inbound.DefaultMBeanObjectConverter"><constructor-arg><bean class="${JMX}.inbound.${Class}"><constructor-arg value="${fields}"/></bean></constructor-arg></bean>`;
      const flow =
        await run(`${EXPORTED}<bean id="ours" class="javax.management.ObjectName"><constructor-arg value="com.acme:*"/></bean>
        ${tree('query-name-ref="ours" converter="names"')}
        ${tree('query-expression-ref="ours"', filtered('NamedFieldsMBeanAttributeFilter', 'Count'))}
        ${tree('query-name-ref="ours"', filtered('NotNamedFieldsMBeanAttributeFilter', 'Count,Password,Broken'))}`);
      assert.deepEqual(await flow.after(0), [{ [KEY]: 0 }, { [KEY]: { Count: 0 } }, { [KEY]: { Nothing: null } }]);
    });
  });

  describe('operations', () => {
    const gateway = (more = '') =>
      `${EXPORTED}<int-jmx:operation-invoking-outbound-gateway request-channel="in" reply-channel="out" object-name="${NAME}" operation-name="add" ${more}/>`;

    it('takes arguments from a list, or from a map by name or by place', async () => {
      const flow = await run(gateway());
      for (const payload of [
        [2, 3],
        { times: 2, amount: 5 },
        new Map([
          ['p1', 1],
          ['p2', 4],
        ]),
      ])
        await flow.send('in', payload);
      assert.deepEqual(flow.payloads('out'), [6, 16, 20]);
      await assert.rejects(flow.send('in', 7), /takes add\(amount, times\), and the payload is 1 value$/);
      await assert.rejects(flow.send('in', { amount: 1, time: 2 }), /the payload is a map of amount, time$/);
    });

    it('requires a reply unless told otherwise', async () => {
      const reset = async (more) => (await run(gateway(more))).send('in', 'ignored', { jmx_operationName: 'reset' });
      await assert.rejects(reset(), { name: 'ReplyRequiredException' });
      assert.equal(await reset('requires-reply="false"'), undefined);
    });

    it('lets headers choose, but only among what is managed', async () => {
      const flow = await run(`${EXPORTED}<int-jmx:operation-invoking-channel-adapter id="in"/>`);
      const call = (jmx_operationName, jmx_objectName = NAME) =>
        flow.send('in', [2, 2], { jmx_objectName, jmx_operationName });
      await call('add');
      assert.equal(flow.bean('orders').count, 4);
      assert.match(flow.logged('warn')[0], /ignored the result/);
      for (const name of ['hidden', 'constructor', '__proto__']) await assert.rejects(call(name), /has no operation/);
      await assert.rejects(call('add', 'nonsense'), /is not an object name/);
      await assert.rejects(flow.send('in', 1), /no jmx_objectName header/);
    });
  });

  describe('notifications', () => {
    const PUBLISHING = `${EXPORTED}<int-jmx:notification-publishing-channel-adapter id="in" object-name="news:name=desk" default-notification-type="plain"/>`;
    const listening = (name, more = 'channel="out"') =>
      `<int-jmx:notification-listening-channel-adapter object-name="${name}" ${more}/>`;

    it('publishes text as the message, and anything else as user data', async () => {
      const flow = await run(PUBLISHING + listening('news:name=desk'));
      await flow.send('in', 'hello');
      await flow.send('in', { n: 1 }, { jmx_notificationType: 'own' });
      assert.deepEqual(
        flow
          .payloads('out')
          .map(({ type, message, userData, sequenceNumber, source }) => [
            type,
            message,
            userData,
            sequenceNumber,
            String(source),
          ]),
        [
          ['plain', 'hello', null, 1, 'news:name=desk'],
          ['own', null, { n: 1 }, 2, 'news:name=desk'],
        ],
      );
    });

    it('hears a list of patterns, through a filter and with a handback, until it is stopped', async () => {
      const flow =
        await run(`${PUBLISHING}<bean id="tag" class="java.lang.String"><constructor-arg value="mine"/></bean>
        ${listening("#{ {'com.acme:*', 'other:*'} }", 'id="ears" channel="out" notification-filter="alarms" handback="tag"')}`);
      const publish = (type) => flow.bean('orders').publisher.sendNotification({ type });
      await publish('alarm.high');
      await publish('info');
      await flow.send('in', 'x', { jmx_notificationType: 'alarm.elsewhere' });
      await flow.bean('ears').stop();
      await publish('alarm.late');
      assert.deepEqual(
        flow.messages('out').map(({ payload, headers }) => [payload.type, headers.jmx_notificationHandback]),
        [['alarm.high', 'mine']],
      );
    });

    it('counts a failure of a listener, and keeps it from the publisher', async () => {
      const flow = await run(`${PUBLISHING}<int:channel id="small"><int:queue capacity="1"/></int:channel>
        ${listening('news:*', 'channel="small" send-timeout="0"')}${listening('news:*')}`);
      for (const text of ['a', 'b']) await flow.send('in', text);
      assert.deepEqual([flow.payloads('out').length, flow.runtime.activity.failed], [2, 1]);
    });
  });

  describe('exporting', () => {
    const FLOW = `<int:channel id="out"><int:queue capacity="5"/></int:channel>
      <int:inbound-channel-adapter id="ticks" channel="my-channel" expression="1">${POLLER}</int:inbound-channel-adapter>
      <int:bridge input-channel="my-channel" output-channel="steps"/><int:bridge input-channel="my-channel" output-channel="steps"/>
      <int:chain id="chain" input-channel="steps" output-channel="out"><int:filter id="f" expression="true"/></int:chain>`;

    it('names channels and endpoints', async () => {
      const flow = await run(`<int-jmx:mbean-export default-domain="d"/>${FLOW}`);
      assert.deepEqual(
        flow.names('d:*').sort(),
        [
          'd:type=ManagedEndpoint,name=ticks.adapter,bean=endpoint',
          ...['"my-channel"', 'errorChannel', 'nullChannel', 'out', 'steps'].map(
            (name) => `d:type=MessageChannel,name=${name}`,
          ),
          'd:type=MessageHandler,name="my-channel",bean=anonymous',
          'd:type=MessageHandler,name="my-channel#2",bean=anonymous',
          'd:type=MessageHandler,name=chain$child.f,bean=handler',
          'd:type=MessageHandler,name=chain,bean=endpoint',
          'd:type=MessageSource,name=ticks,bean=endpoint',
        ].sort(),
      );
    });

    it('takes patterns, more keys and a naming strategy, as an element or as a bean', async () => {
      const flow = await run(`${FLOW}<util:properties id="keys"><prop key="site">north</prop></util:properties>
        <int-jmx:mbean-export managed-components="!my-*, *t" object-name-static-properties="keys" object-naming-strategy="namer"/>
        <bean class="org.springframework.integration.monitor.IntegrationMBeanExporter" p:defaultDomain="org.b" p:componentNamePatterns="steps"/>`);
      assert.deepEqual(flow.names('org.*:*'), [
        'org.b:type=MessageChannel,name=steps',
        'org.springframework.integration:type=MessageChannel,name=out,site=north,named=yes',
      ]);
    });

    it('lets operations stop and start a source', async () => {
      const flow = await run(`<int-jmx:mbean-export id="exporter" default-domain="d"/><context:mbean-export/>${FLOW}
        <int-jmx:operation-invoking-channel-adapter id="in"/>`);
      const call = (jmx_objectName, jmx_operationName) => flow.send('in', '', { jmx_objectName, jmx_operationName });
      const exporter = 'org.springframework.integration.monitor:type=IntegrationMBeanExporter,name=exporter';
      await call(exporter, 'stopMessageSources');
      assert.deepEqual(await flow.after(3000), []);
      await call('d:type=MessageSource,name=ticks,bean=endpoint', 'start');
      assert.deepEqual(await flow.after(0), [1]);
      await flow.send('out', 2);
      const read = (...args) => MBeanServer.of(flow.runtime).getAttribute(...args);
      assert.deepEqual(
        [read(exporter, 'QueuedMessageCount'), read('d:type=MessageChannel,name=out', 'RemainingCapacity')],
        [1, 4],
      );
    });

    it('lets an operation change the mappings of a router', async () => {
      const flow = await run(`<int-jmx:mbean-export default-domain="d"/><int:channel id="out"><int:queue/></int:channel>
        <int:router id="router" input-channel="routed" expression="payload"/>
        <int-jmx:operation-invoking-channel-adapter id="in" object-name="d:type=MessageHandler,name=router,bean=endpoint" operation-name="setChannelMapping"/>`);
      await flow.send('in', ['a', 'out']);
      await flow.send('in', { p2: 'out', p1: 'b' });
      for (const payload of ['a', 'b']) await flow.send('routed', payload);
      assert.deepEqual(flow.payloads('out'), ['a', 'b']);
    });

    it('names a bean by its decorator, its id or its class, and leaves out what is not marked', async () => {
      const flow = await run(`<context:mbean-export default-domain="own"/>
        <bean id="a" class="com.acme.Counter$Named"/><bean name="own:by=id" class="com.acme.Counter"/>
        <bean id="plain" class="com.acme.Counter$Plain"/><bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>`);
      assert.deepEqual(flow.names('own:*'), ['own:by=id', 'own:name=fixed', 'own:name=store,type=SimpleMessageStore']);
    });

    it('opens all of a bean that an MBeanExporter lists', async () => {
      const flow = await run(`<bean id="plain" class="com.acme.Counter$Plain"/>
        <bean class="org.springframework.jmx.export.MBeanExporter"><property name="beans"><map><entry key="a:b=c" value-ref="plain"/></map></property></bean>
        <int-jmx:operation-invoking-outbound-gateway request-channel="in" object-name="a:b=c" operation-name="grow"/>`);
      assert.equal((await flow.request('in', 2)).payload, 5);
      assert.equal(MBeanServer.of(flow.runtime).getAttribute('a:b=c', 'Size'), 5);
    });

    it('refuses two beans of one name, unless told which to keep', async () => {
      const twins = (more) =>
        `<context:mbean-export ${more}/><bean id="a" class="com.acme.Counter$Named"/><bean id="b" class="com.acme.Counter$Named"/>`;
      assert.equal((await mistake(twins(''), { files })).code, 'SI2681');
      for (const [policy, kept] of [
        ['ignoreExisting', 'a'],
        ['replaceExisting', 'b'],
      ]) {
        const flow = await run(twins(`registration="${policy}"`));
        assert.equal(MBeanServer.of(flow.runtime).find('own:name=fixed').target, flow.bean(kept));
      }
    });
  });

  it('tells validate of a remote server, and of a bad name', async () => {
    const found = await diagnostics(`
      <bean id="far" class="org.springframework.jmx.support.MBeanServerConnectionFactoryBean" p:serviceUrl="service:jmx:rmi://localhost"/>
      <int-jmx:operation-invoking-channel-adapter id="in" object-name="com.acme:type"/>`);
    assert.deepEqual(found.map(({ code, line }) => `${code} ${line}`).sort(), ['SI2003 3', 'SI2680 2']);
  });

  it('is read through the admin port, by object name', async () => {
    const { admin, send } = await startOperated(`${EXPORTED}<int-jmx:mbean-export default-domain="d"/>`, { files });
    await send('out', 'x');
    const read = (name) => admin.call('GET', `/api/mbeans/${encodeURIComponent(name)}`);
    assert.deepEqual((await read(NAME)).body, {
      name: 'com.acme:name=orders,type=Counter',
      className: 'com.acme.Counter',
      description: 'Counts.',
      attributes: { Count: 0, Password: '******', Nothing: null },
      errors: { Broken: 'out of order' },
      operations: ['add(amount, times)', 'getBroken()', 'reset()'],
    });
    assert.equal((await read('d:type=MessageChannel,name=out')).body.attributes.QueueSize, 1);
    assert.equal((await admin.get('/api/mbeans?name=java.lang:*')).total, 3);
    assert.deepEqual(
      await Promise.all(['a:b=c', 'nonsense', '*:*'].map(async (name) => (await read(name)).status)),
      [404, 400, 400],
    );
  });

  it('runs the sample of managed beans', async () => {
    const { stdout, stderr, status } = await siRun(['config-samples/managed-beans/context.xml', '--until-idle'], {
      input: '60\n50\n30\n80\n',
    });
    assert.deepEqual([stdout, status], ['Drained 110 litres\nDrained 110 litres\n', 0], stderr);
  });
});
