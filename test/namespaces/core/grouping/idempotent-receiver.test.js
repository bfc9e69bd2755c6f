import assert from 'node:assert/strict';
import { diagnostics } from '../../../support/context.js';
import { startWith } from './support.js';

const guarded = (attributes) => `
  <int:bridge id="pass" input-channel="in" output-channel="out"/>
  <int:idempotent-receiver endpoint="pass" discard-channel="discards" ${attributes}/>`;

describe('idempotent receiver', () => {
  it('turns a key that is a number into text', async () => {
    const flow = await startWith(guarded('key-expression="payload"'));
    for (const payload of [1, '1', 2]) await flow.send('in', payload);
    assert.deepEqual([flow.payloads('out'), flow.payloads('discards')], [[1, 2], ['1']]);
  });

  it('lets one of several concurrent duplicates through', async () => {
    const flow = await startWith(guarded('key-strategy="key"'), { key: async () => 'same' });
    await Promise.all([1, 2, 3].map((payload) => flow.send('in', payload)));
    assert.deepEqual([flow.payloads('out'), flow.payloads('discards')], [[1], [2, 3]]);
  });

  it('compares again if the value changed during an async comparison', async () => {
    const flow = await startWith(guarded(`key-expression="'k'" value-expression="payload" compare-values="newer"`), {
      newer: async (known, given) => given > known,
    });
    await flow.send('in', 'a');
    await Promise.all(['c', 'd', 'b'].map((payload) => flow.send('in', payload)));
    assert.deepEqual([flow.payloads('out'), flow.payloads('discards')], [['a', 'c', 'd'], ['b']]);
  });

  it('guards an adapter, and an endpoint that polls', async () => {
    const flow = await startWith(`
      <int:idempotent-receiver endpoint="log, poll" key-expression="payload" discard-channel="discards"/>
      <int:logging-channel-adapter id="log" level="WARN"/>
      <int:channel id="queued"><int:queue/></int:channel>
      <int:bridge id="poll" input-channel="queued" output-channel="out"><int:poller fixed-delay="10"/></int:bridge>`);
    for (const channel of ['log', 'log', 'queued', 'queued']) await flow.send(channel, channel);
    await flow.clock.advance(10);
    assert.deepEqual(
      [flow.logged('warn'), flow.payloads('out'), flow.payloads('discards')],
      [['log'], ['queued'], ['log', 'queued']],
    );
  });

  it('warns of a name that matches no endpoint', async () => {
    const found = await diagnostics(`
      <int:bridge id="orders" input-channel="in" output-channel="nullChannel"/>
      <int:idempotent-receiver endpoint="ordres" key-expression="payload"/>`);
    const { severity, line, message, fix } = found.find(({ code }) => code === 'SI5030');
    assert.deepEqual([severity, line, message], ['warning', 3, 'no endpoint matches "ordres"']);
    assert.match(fix, /"orders"/);
  });
});
