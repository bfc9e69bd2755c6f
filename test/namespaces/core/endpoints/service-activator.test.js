import assert from 'node:assert/strict';
import { start } from '../../../support/context.js';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';

describe('a service activator whose handler returns a promise', () => {
  const files = {
    'slow.ts':
      'export default async (n: number) => { await new Promise(setImmediate); if (n < 0) throw new Error("no"); return n; };',
  };
  const activator = (async) =>
    `${OUT}<int:service-activator input-channel="in" output-channel="out" ref="slow" async="${async}"/>`;

  it('keeps the sender until the reply has gone, and fails it', async () => {
    const flow = await start(activator(false), { files });
    await flow.send('in', 1);
    assert.deepEqual(flow.payloads('out'), [1]);
    await assert.rejects(flow.send('in', -1), /failed: no/);
  });

  it('lets the sender go with async, and sends a failure to the error channel', async () => {
    const flow = await start(activator(true), { files });
    await flow.send('in', 1);
    assert.deepEqual(flow.payloads('out'), []);
    await flow.send('in', -1, { errorChannel: 'out' });
    await flow.idle();
    const [reply, failure] = flow.payloads('out');
    assert.deepEqual([reply, failure.failedMessage.payload, failure.cause.message], [1, -1, 'no']);
  });
});

describe('a bean as a step of a chain', () => {
  it('is called as a service activator would call it', async () => {
    const flow = await start(
      '<int:chain input-channel="in"><bean class="Add" p:by="2"/><int:transformer expression="payload * 10"/></int:chain>',
      {
        files: { 'Add.ts': 'export class Add { by = 0; handleMessage(n: number) { return n + this.by; } other() {} }' },
      },
    );
    assert.equal((await flow.request('in', 1)).payload, 30);
  });
});
