import assert from 'node:assert/strict';
import { mistake } from '../../../support/context.js';
import { startWith } from './support.js';

const barrier = (attributes = '') => `
  <int:barrier id="gate" input-channel="in" output-channel="out" discard-channel="discards" timeout="100" ${attributes}/>
  <int:outbound-channel-adapter id="go" ref="gate.handler" method="trigger"/>`;
const KEY = { correlationId: 'k' };

describe('barrier', () => {
  it('logs a request that no trigger came for', async () => {
    const flow = await startWith(barrier());
    await flow.clock.until(flow.send('in', 'a', KEY));
    const { text, payload } = flow.logs.find(({ level }) => level === 'warn');
    assert.match(text, /^barrier "gate" .* no trigger came within 100 ms$/);
    assert.equal(payload, 'a');
  });

  it('keeps each waiting trigger for the next request, until trigger-timeout', async () => {
    const flow = await startWith(barrier('trigger-timeout="500"'));
    const triggers = [1, 2, 3].map((number) => flow.send('go', number, KEY));
    await flow.clock.advance(499);
    for (const payload of ['a', 'b']) await flow.send('in', payload, KEY);
    await flow.clock.advance(1);
    await Promise.all(triggers);
    assert.deepEqual([flow.payloads('out').join(' '), flow.payloads('discards')], ['a,1 b,2', [3]]);
  });

  it('takes its key from a method', async () => {
    const flow = await startWith(barrier('correlation-strategy="keys" correlation-strategy-method="initial"'), {
      keys: { initial: async (payload) => payload[0], other() {} },
    });
    await Promise.all([flow.send('in', 'ask'), flow.send('go', 'answer')]);
    assert.deepEqual(flow.payloads('out'), [['ask', 'answer']]);
  });

  it('needs an id', async () => {
    const { code, message } = await mistake('<int:barrier input-channel="in" timeout="1"/>');
    assert.deepEqual([code, message], ['SI2005', '<barrier> needs "id"']);
  });
});
