import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const out = '<int:channel id="out"><int:queue/></int:channel>';

describe('a direct channel', () => {
  it('names itself and its line when it has no subscriber', async () => {
    const flow = await start('\n<int:channel id="a"/>\n<int:channel id="orders"/>');
    await assert.rejects(flow.send('orders', 1), /channel "orders" \(.*context\.xml:3:1\) has no subscribers/);
  });

  it('gives each of two unlike endpoints half of the messages', async () => {
    const flow = await start(`${out}
      <int:transformer input-channel="in" expression="'t' + payload" output-channel="out"/>
      <int:bridge input-channel="in" output-channel="out"/>`);
    for (const payload of [1, 2, 3, 4]) await flow.send('in', payload);
    assert.deepEqual(flow.payloads('out'), ['t1', 2, 't3', 4]);
  });

  it('has its subscribers and taps before a source of any phase or place sends', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `<int:inbound-channel-adapter channel="in" expression="1" phase="-2147483648"><int:poller fixed-delay="1000"/></int:inbound-channel-adapter>
      <int:bridge input-channel="in" output-channel="out" phase="100"/>
      <int:wire-tap pattern="in" channel="out"/>${out}`,
      { clock },
    );
    await clock.advance(0);
    assert.deepEqual(flow.payloads('out'), [1, 1]);
  });

  it('fails over when an async subscriber rejects', async () => {
    const flow = await start(
      `${out}<int:channel id="in" dispatcher="failover"/>
      <int:service-activator input-channel="in" ref="down" order="1"/>
      <int:bridge input-channel="in" output-channel="out" order="2"/>`,
      { files: { 'down.js': 'export let calls = 0; export default async () => { throw new Error("down"); };' } },
    );
    await flow.send('in', 1);
    assert.deepEqual(flow.payloads('out'), [1]);
  });

  it('never takes turns under the old dispatcher="failover"', async () => {
    const flow = await start(`${out}<int:channel id="in" dispatcher="failover"/>
      <int:bridge input-channel="in" output-channel="out"/>
      <int:bridge input-channel="in" output-channel="nullChannel"/>`);
    for (const payload of [1, 2]) await flow.send('in', payload);
    assert.deepEqual(flow.payloads('out'), [1, 2]);
    assert.deepEqual(
      flow.context.warnings.map(({ code }) => code),
      ['SI5001'],
    );
  });

  it('fails the sender when its balancer picks nobody', async () => {
    const flow = await start(
      `${out}<int:channel id="in"><int:dispatcher load-balancer-ref="none"/></int:channel>
      <int:bridge input-channel="in" output-channel="out"/><int:bridge input-channel="in" output-channel="out"/>`,
      { files: { 'none.js': 'export default () => [];' } },
    );
    await assert.rejects(flow.send('in', 1), /has no subscribers/);
  });

  it('refuses a second fixed subscriber at load', async () => {
    const { line, message } = await mistake(`<int:channel id="in" fixed-subscriber="true"/>
      <int:bridge input-channel="in"/>
      <int:bridge input-channel="in"/>`);
    assert.equal(line, 4);
    assert.match(message, /allows no more than 1 subscribers/);
  });
});

describe('a publish-subscribe channel', () => {
  it('warns of an error handler that nothing would call', async () => {
    const found = await diagnostics('<int:publish-subscribe-channel id="in" error-handler="h"/>', {
      files: { 'h.js': 'export default () => {};' },
    });
    assert.deepEqual(
      found.map(({ severity, code }) => [severity, code]),
      [['warning', 'SI5020']],
    );
  });

  it('counts the message as failed when the error handler fails too', async () => {
    const flow = await start(
      `<task:executor id="pool"/><int:publish-subscribe-channel id="t" task-executor="pool" error-handler="bad"/>
      <int:service-activator input-channel="t" ref="bad"/>`,
      { files: { 'bad.js': 'export default async () => { throw new Error("no"); };' } },
    );
    await flow.send('t', 1);
    await flow.idle();
    assert.equal(flow.runtime.activity.failed, 1);
  });
});

describe('the error channel', () => {
  it('counts the message as failed when one of its subscribers fails', async () => {
    const flow = await start(`${out}<int:transformer input-channel="errorChannel" expression="null"/>
      <int:bridge input-channel="errorChannel" output-channel="out"/>`);
    await flow.send('errorChannel', new Error('first'));
    assert.deepEqual([flow.payloads('out').length, flow.runtime.activity.failed], [1, 1]);
  });
});

describe('a cron poller', () => {
  it('takes one message a tick from a source', async () => {
    const clock = new ManualClock(0);
    const flow = await start(
      `${out}<int:inbound-channel-adapter channel="out" expression="1"><int:poller cron="0 * * * * *"/></int:inbound-channel-adapter>`,
      { clock },
    );
    await clock.advance(150_000);
    assert.deepEqual(flow.payloads('out'), [1, 1]);
  });
});

describe('a caller behind a filter', () => {
  it('has its timeout logged and counted, and a late reply too', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `<int:filter input-channel="in" expression="false" discard-channel="held"/>
      <int:channel id="held"><int:queue/></int:channel>`,
      { clock },
    );
    assert.equal(await clock.until(flow.request('in', 1, undefined, 500)), undefined);
    const held = await flow.receive('held');
    held.headers.replyChannel.send(held);
    assert.deepEqual(flow.logged('warn'), [
      'the test got no reply within 500 ms',
      'Dropped a reply, since the test has stopped waiting',
    ]);
    assert.deepEqual([flow.runtime.activity.timeouts, flow.runtime.activity.lateReplies], [1, 1]);
  });
});

describe('a channel for each thread', () => {
  it('is one queue under scope="thread"', async () => {
    const flow = await start(`
      <bean class="org.springframework.beans.factory.config.CustomScopeConfigurer">
        <property name="scopes"><map><entry key="thread" value="org.springframework.context.support.SimpleThreadScope"/></map></property>
      </bean>
      <int:channel id="mine" scope="thread"><int:queue/></int:channel>`);
    await flow.send('mine', 1);
    assert.deepEqual(flow.payloads('mine'), [1]);
  });

  it('is one queue as the old thread-local-channel, with a hint', async () => {
    const flow = await start('<int:thread-local-channel id="mine" datatype="java.lang.Integer"/>');
    await flow.send('mine', '1');
    assert.deepEqual(flow.payloads('mine'), [1]);
    assert.equal(flow.context.warnings[0].code, 'SI5001');
  });

  it('has no other scope', async () => {
    assert.equal((await mistake('<int:channel id="a" scope="request"/>')).code, 'SI2003');
  });
});
