import assert from 'node:assert/strict';
import { mistake } from '../../../support/context.js';
import { part, startWith } from './support.js';

const resequencer = (attributes) =>
  `<int:resequencer input-channel="in" output-channel="out" discard-channel="discards" ${attributes}/>`;

describe('resequencer', () => {
  async function expired(attributes, numbers) {
    const flow = await startWith(resequencer(`group-timeout="100" ${attributes}`));
    for (const number of numbers) await flow.send('in', number, part('k', number, 9));
    await flow.clock.advance(100);
    return { out: flow.payloads('out'), discards: flow.payloads('discards') };
  }

  it('discards what lies behind a gap when it sends a partial result', async () => {
    assert.deepEqual(await expired('send-partial-result-on-expiry="true"', [4, 2, 1]), { out: [1, 2], discards: [4] });
  });

  it('times out what a partial release leaves behind', async () => {
    assert.deepEqual(await expired('release-partial-sequences="true"', [3, 1]), { out: [1], discards: [3] });
  });

  it('logs the messages of a whole sequence that a failure kept from going', async () => {
    const flow = await startWith(`
      <int:resequencer input-channel="in" output-channel="divide"/>
      <int:transformer input-channel="divide" expression="6 / payload" output-channel="out"/>`);
    await flow.send('in', 3, part('k', 3, 3));
    await flow.send('in', 0, part('k', 2, 3));
    await assert.rejects(flow.send('in', 2, part('k', 1, 3)), ({ failedMessage }) => failedMessage.payload === 0);
    assert.deepEqual(flow.logs.find(({ level }) => level === 'warn').payloads, [3]);
  });

  it('keeps the run of an open sequence whose flow fails, and sends it with the next message', async () => {
    let calls = 0;
    const flow = await startWith(
      `<int:resequencer input-channel="in" output-channel="flaky" release-partial-sequences="true"/>
       <int:service-activator input-channel="flaky" ref="once" output-channel="out"/>`,
      { once: (payload) => (calls++ === 0 ? assert.fail('no') : payload) },
    );
    await assert.rejects(flow.send('in', 1, part('k', 1, 3)), /failed: no$/);
    await flow.send('in', 2, part('k', 2, 3));
    assert.deepEqual(flow.payloads('out'), [1, 2]);
  });

  it('refuses a comparator', async () => {
    const found = await mistake('<int:resequencer input-channel="in" comparator="byName"/>');
    assert.equal(found.code, 'SI2007');
    assert.match(found.fix, /sequenceNumber header/);
  });
});
