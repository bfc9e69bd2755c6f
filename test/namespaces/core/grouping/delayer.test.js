import assert from 'node:assert/strict';
import path from 'node:path';
import { siRun } from '../../../support/cli.js';
import { mistake, start } from '../../../support/context.js';
import { beans, folderWith } from '../../../support/files.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';
import { RemoteStore, startWith } from './support.js';

const delayer = (attributes, children = '') =>
  `<int:delayer id="wait" input-channel="in" output-channel="out" ${attributes}>${children}</int:delayer>`;

describe('delayer', () => {
  it('keeps the order of messages with the same deadline', async () => {
    const flow = await startWith(delayer('default-delay="100"'));
    const numbers = Array.from({ length: 50 }, (_, index) => index);
    for (const number of numbers) await flow.send('in', number);
    await flow.clock.advance(99);
    assert.deepEqual(flow.payloads('out'), []);
    await flow.clock.advance(1);
    assert.deepEqual(flow.payloads('out'), numbers);
  });

  it('takes the delay from the old delay-header-name', async () => {
    const flow = await startWith(delayer('delay-header-name="wait" default-delay="50"'));
    await flow.send('in', 'header', { wait: 100 });
    await flow.send('in', 'default');
    await flow.clock.advance(100);
    assert.deepEqual(flow.payloads('out'), ['default', 'header']);
  });

  it('takes the delay from an expression source', async () => {
    const expressionSource = { getExpression: () => 'payload * 10' };
    const flow = await startWith(delayer('', '<int:expression key="wait"/>'), { expressionSource });
    for (const number of [2, 1, 3]) await flow.send('in', number);
    await flow.clock.advance(20);
    assert.deepEqual(flow.payloads('out'), [1, 2]);
  });

  it('runs only the delayed flow inside its advice-chain', async () => {
    const mark = { advise: (next) => (message) => next(message.withPayload('advised')) };
    const chain = '<int:advice-chain><int:ref bean="mark"/></int:advice-chain>';
    const flow = await startWith(delayer('expression="payload"', chain), { mark });
    for (const delay of [0, 10]) await flow.send('in', delay);
    await flow.clock.advance(10);
    assert.deepEqual(flow.payloads('out'), [0, 'advised']);
  });

  it('holds a message whose flow failed until a later try succeeds', async () => {
    let calls = 0;
    const flow = await startWith(
      `<int:delayer id="wait" input-channel="in" output-channel="flaky" default-delay="10"/>
       <int:service-activator input-channel="flaky" ref="third" output-channel="out"/>`,
      { third: async (payload) => (++calls < 3 ? assert.fail('no') : payload) },
    );
    const endpoint = await flow.bean('wait.handler');
    await flow.send('in', 'a');
    await flow.clock.advance(2009);
    assert.deepEqual([calls, endpoint.getDelayedMessageCount()], [2, 1]);
    await flow.clock.advance(1);
    assert.deepEqual([flow.payloads('out'), endpoint.getDelayedMessageCount()], [['a'], 0]);
    assert.deepEqual([flow.logged('warn').length, flow.runtime.activity.failed], [2, 0]);
  });

  it('releases what an earlier version stored, at its time and once', async () => {
    const clock = new ManualClock();
    const store = new RemoteStore(clock);
    const xml = delayer('expression="payload" message-store="store"');
    const first = await startWith(xml, { store }, clock);
    for (const delay of [100, 10]) await first.send('in', delay);
    await first.stop(0);
    await clock.advance(60);
    const [second, third] = [await startWith(xml, { store }, clock), await startWith(xml, { store }, clock)];
    const released = () => [...second.payloads('out'), ...third.payloads('out')];
    await (await second.bean('wait')).reschedulePersistedMessages();
    await clock.advance(39);
    assert.deepEqual(released(), [10]);
    await clock.advance(1);
    assert.deepEqual(released(), [100]);
  });

  it('waits at shutdown for a delay that ends in time, and reports one that does not', async () => {
    const flow = await start(`${delayer('expression="payload"')}<int:logging-channel-adapter id="out" level="WARN"/>`);
    for (const delay of [3_600_000, 30]) await flow.send('in', delay);
    assert.equal((await flow.stop()).abandoned, 1);
    assert.deepEqual(flow.logged('warn'), ['30']);
    assert.deepEqual(flow.logs.find(({ level }) => level === 'error').payloads, [3_600_000]);
  });

  it('keeps --until-idle waiting, as a group timeout does', async () => {
    const xml = beans(`
      <int-stream:stdin-channel-adapter id="in"><int:poller fixed-delay="1"/></int-stream:stdin-channel-adapter>
      <int:chain input-channel="in" output-channel="out">
        <int:delayer id="wait" default-delay="100"/>
        <int:aggregator correlation-strategy-expression="1" group-timeout="100" send-partial-result-on-expiry="true"/>
      </int:chain>
      <int-stream:stdout-channel-adapter id="out"/>`);
    const file = path.join(folderWith({ 'context.xml': xml }), 'context.xml');
    const { status, stdout } = await siRun([file, '--until-idle'], { input: 'a\n' });
    assert.deepEqual({ status, stdout }, { status: 0, stdout: '[a]' });
  });

  it('needs an id', async () => {
    const { code, message } = await mistake('<int:delayer input-channel="in" default-delay="1"/>');
    assert.deepEqual([code, message], ['SI2005', '<delayer> needs "id"']);
  });
});
