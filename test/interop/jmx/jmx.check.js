// Runs one context on Spring and on si-run, and compares what is registered, polled and published.
import assert from 'node:assert/strict';
import { ObjectName } from '../../../src/container/build/mbeans/object-name.ts';
import { MBeanServer } from '../../../src/container/build/mbeans/server.ts';
import { start } from '../../support/context.js';
import { liveSpring } from '../ip/spring.js';

const NEVER = '<int:poller fixed-delay="100000"/>';
const FLOW = `
  <bean id="mbeanServer" class="org.springframework.jmx.support.MBeanServerFactoryBean"/>
  <context:mbean-export server="mbeanServer" default-domain="beans"/>
  <int-jmx:mbean-export id="exporter" default-domain="d"/>
  <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>
  <int:channel id="out"><int:queue capacity="5"/></int:channel>
  <int:channel id="heard"><int:queue/></int:channel>
  <int:channel id="my-channel"/>
  <int:inbound-channel-adapter id="ticks" channel="my-channel" expression="1" auto-startup="false">${NEVER}</int:inbound-channel-adapter>
  <int:inbound-channel-adapter channel="steps" expression="1" auto-startup="false">${NEVER}</int:inbound-channel-adapter>
  <int:bridge input-channel="my-channel" output-channel="steps"/>
  <int:bridge input-channel="my-channel" output-channel="steps"/>
  <int:chain id="chain" input-channel="steps" output-channel="out"><int:filter id="f" expression="true"/></int:chain>
  <int:header-value-router id="router" input-channel="routed" header-name="h"/>
  <int-jmx:notification-publishing-channel-adapter id="news" object-name="news:name=desk" default-notification-type="plain"/>
  <int-jmx:notification-listening-channel-adapter id="ears" channel="heard" object-name="news:*"/>
  <int-jmx:attribute-polling-channel-adapter id="room" channel="out" object-name="d:type=MessageChannel,name=out" attribute-name="RemainingCapacity" auto-startup="false">${NEVER}</int-jmx:attribute-polling-channel-adapter>
  <int-jmx:operation-invoking-channel-adapter id="map" object-name="d:type=MessageHandler,name=router,bean=endpoint" operation-name="setChannelMapping"/>`;

const NAMES = [
  'd:b=1,a=2',
  'd:a="x,\\"y"',
  'd:a=',
  'd:*,a=1',
  'd*:a=?',
  'd:a="\\*"',
  'd',
  'd:',
  'd:a',
  'd:a=1,a=2',
  'd:a=b=c',
  'd:a="x',
  'd:=1',
  'd:a*=1',
];

describe('int-jmx, beside a live Spring', function () {
  this.timeout(120_000);
  const spring = liveSpring(import.meta.dirname);
  const send = (channel, payload) =>
    spring.evaluate(`@${channel}.send(new org.springframework.messaging.support.GenericMessage(${payload}))`);

  before(() => spring.load(FLOW));

  it('registers the same names', async () => {
    const theirs = await spring.evaluate('@mbeanServer.queryNames(null, null).![canonicalName]');
    const ours = MBeanServer.of((await start(FLOW)).runtime)
      .query()
      .map(({ objectName }) => objectName.canonicalName);
    // What Spring keeps for itself, and the platform's, which its new server lacks.
    const shared = (names) =>
      names.filter((name) => !/^(JMImplementation|java\.lang):|internal|errorLogger/.test(name)).sort();
    assert.deepEqual(shared(ours), shared(theirs));
  });

  it('reads object names alike', async () => {
    const [theirs, ours] = [[], []];
    for (const text of NAMES) {
      const name = `new javax.management.ObjectName('${text}')`;
      theirs.push(await spring.evaluate(`${name}.canonicalName + ' ' + ${name}.pattern`).catch(() => `bad ${text}`));
      try {
        ours.push(`${new ObjectName(text).canonicalName} ${new ObjectName(text).pattern}`);
      } catch {
        ours.push(`bad ${text}`);
      }
    }
    assert.deepEqual(ours, theirs);
  });

  it('polls, invokes and notifies alike', async () => {
    const flow = await start(FLOW);
    await Promise.all([spring.evaluate('@room.start()'), flow.bean('room').start()]);
    assert.equal((await flow.receive('out')).payload, await spring.evaluate('@out.receive(20000).payload'));

    await Promise.all([send('map', "{'a', 'out'}"), flow.send('map', ['a', 'out'])]);
    const router = 'd:type=MessageHandler,name=router,bean=endpoint';
    assert.deepEqual(
      JSON.parse(
        JSON.stringify(await MBeanServer.of(flow.runtime).getAttribute(router, 'ChannelMappings'), (_, value) =>
          value instanceof Map ? Object.fromEntries(value) : value,
        ),
      ),
      await spring.evaluate(
        `@mbeanServer.getAttribute(new javax.management.ObjectName('${router}'), 'ChannelMappings')`,
      ),
    );

    for (const [expression, payload] of [
      ["'hello'", 'hello'],
      ['7', 7],
    ]) {
      await Promise.all([send('news', expression), flow.send('news', payload)]);
      const { type, message, userData, sequenceNumber, source } = (await flow.receive('heard')).payload;
      assert.deepEqual(
        [[type, message, userData, sequenceNumber, String(source)]],
        await spring.evaluate(
          '{@heard.receive(20000).payload}.![{type, message, userData, sequenceNumber, source.toString()}]',
        ),
      );
    }
  });
});
