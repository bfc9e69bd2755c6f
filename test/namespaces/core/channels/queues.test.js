import assert from 'node:assert/strict';
import { mistake, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const store = '<bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>';

describe('a priority queue', () => {
  for (const [kind, attributes] of [
    ['in memory of its own', ''],
    ['in a store', 'message-store="store"'],
  ]) {
    it(`gives what a stable sort would, as sends and receives mix, ${kind}`, async () => {
      const flow = await start(`${store}<int:channel id="q"><int:priority-queue ${attributes}/></int:channel>`);
      const waiting = [];
      for (let n = 0, seed = 1; n < 1500 || waiting.length > 0; n++) {
        seed = (seed * 48_271) % 2_147_483_647;
        if (n < 1500 && (seed % 3 > 0 || waiting.length === 0)) {
          waiting.push({ n, priority: (seed % 7) - 3 });
          await flow.send('q', n, { priority: (seed % 7) - 3 });
        } else {
          assert.equal((await flow.receive('q')).payload, waiting.sort((a, b) => b.priority - a.priority).shift().n);
        }
      }
    });
  }

  it('refuses a priority that is no number, and keeps working', async () => {
    const flow = await start('<int:channel id="q"><int:priority-queue/></int:channel>');
    await assert.rejects(flow.send('q', 1, { priority: 'high' }), /the priority header is not a number/);
    await flow.send('q', 2);
    assert.deepEqual(flow.payloads('q'), [2]);
  });

  it('loses nothing when its comparator throws for a sender that waited', async () => {
    const flow = await start('<int:channel id="q"><int:priority-queue capacity="2" comparator="by"/></int:channel>', {
      files: { 'by.js': 'export default (a, b) => a.payload.toFixed() - b.payload.toFixed();' },
    });
    await flow.send('q', 2);
    await flow.send('q', 1);
    const waiting = flow.send('q', 'text');
    assert.equal((await flow.receive('q')).payload, 1);
    await assert.rejects(waiting, { name: 'MessageDeliveryException' });
    assert.deepEqual(flow.payloads('q'), [2]);
  });

  it('says that a comparator cannot be async', async () => {
    const flow = await start('<int:channel id="q"><int:priority-queue comparator="by"/></int:channel>', {
      files: { 'by.js': 'export default async () => { throw new Error("late"); };' },
    });
    await flow.send('q', 1);
    await assert.rejects(flow.send('q', 2), /cannot be async/);
  });
});

describe('a rendezvous', () => {
  for (const [kind, channel] of [
    ['an element', '<int:channel id="q"><int:rendezvous-queue/></int:channel>'],
    ['a channel bean', '<bean id="q" class="org.springframework.integration.channel.RendezvousChannel"/>'],
    [
      'a queue bean',
      '<bean id="s" class="java.util.concurrent.SynchronousQueue"/><int:channel id="q"><int:queue ref="s"/></int:channel>',
    ],
  ]) {
    it(`holds its sender until the message is taken, as ${kind}`, async () => {
      const flow = await start(channel);
      const events = [];
      const sending = flow.send('q', 1).then(() => events.push('sent'));
      await new Promise(setImmediate);
      events.push('taking');
      assert.equal((await flow.receive('q')).payload, 1);
      await sending;
      assert.deepEqual(events, ['taking', 'sent']);
    });
  }

  it('serves a waiting sender at shutdown, long before the next poll', async () => {
    const flow = await start(`<int:channel id="q"><int:rendezvous-queue/></int:channel>
      <int:bridge input-channel="q" output-channel="nullChannel"><int:poller fixed-delay="600000" initial-delay="600000"/></int:bridge>`);
    const sending = flow.send('q', 1);
    assert.equal((await flow.stop()).abandoned, 0);
    await sending;
  });
});

describe('a queue in a store', () => {
  it('is left alone by a reaper, and is reported once at shutdown', async () => {
    const clock = new ManualClock();
    const flow = await start(`${store}<int:channel id="q"><int:queue message-store="store"/></int:channel>`, { clock });
    await flow.send('q', 1);
    await clock.advance(1000);
    await flow.bean('store').expireMessageGroups(1);
    assert.equal((await flow.stop()).abandoned, 1);
  });

  it('fails the sender when the store is full', async () => {
    const flow = await start(`<int:channel id="q"><int:queue message-store="store"/></int:channel>
      <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"><constructor-arg value="1"/></bean>`);
    await flow.send('q', 1);
    await assert.rejects(flow.send('q', 2), /takes 1 messages in a group/);
    assert.deepEqual(flow.payloads('q'), [1]);
  });

  it('says what a ref has to be', async () => {
    const { message } = await mistake(`${store}<int:channel id="q"><int:queue ref="store"/></int:channel>`);
    assert.equal(message, '"store" is a SimpleMessageStore, not a queue');
  });
});

describe('a datatype', () => {
  const typed = (type) => `<int:channel id="q" datatype="${type}"><int:queue/></int:channel>`;

  it('decodes bytes as UTF-8', async () => {
    const flow = await start(typed('java.lang.String'));
    await flow.send('q', Buffer.from('café'));
    assert.deepEqual(flow.payloads('q'), ['café']);
  });

  it('turns a name into a constant of the user’s enum', async () => {
    const flow = await start(typed('Size'), { files: { 'Size.ts': 'export enum Size { SMALL = 1, LARGE }' } });
    await flow.send('q', 'LARGE');
    await assert.rejects(flow.send('q', 'HUGE'), /takes Size, not a string/);
    assert.deepEqual(flow.payloads('q'), [2]);
  });

  it('takes the first converter whose result has the type, async or not', async () => {
    const flow = await start(`${typed('Money')}<int:converter ref="length"/><int:converter ref="./Money.js#parse"/>`, {
      files: {
        'length.js': 'export default (value) => value.length;',
        'Money.js': `export class Money { constructor(cents) { this.cents = cents; } }
          export const parse = async (value) => (typeof value === 'string' ? new Money(value * 100) : undefined);`,
      },
    });
    await flow.send('q', '3');
    assert.equal(flow.payloads('q')[0].cents, 300);
    await assert.rejects(flow.send('q', true), /channel "q" \(.*\) takes Money, not a boolean/);
  });
});
