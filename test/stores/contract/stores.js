// What flows can expect of any store, in memory or not.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { message } from '../../../src/messaging/message.ts';
import { start } from '../../support/context.js';

export const OUT =
  '<int:channel id="out"><int:queue/></int:channel><int:channel id="discards"><int:queue/></int:channel>';
export const POLLER = '<int:poller default="true" fixed-delay="5"/>';
export const QUEUE = '<int:channel id="in"><int:queue message-store="channelStore"/></int:channel>';
export const part = (correlationId, sequenceNumber, sequenceSize) => ({ correlationId, sequenceNumber, sequenceSize });

export async function take(flow, count, channel = 'out') {
  const payloads = [];
  while (payloads.length < count) payloads.push((await flow.receive(channel)).payload);
  return payloads;
}

const ORDER = 'export class Order { total() { return this.price * 2; } }';

/**
 * Call inside a `describe`. `beans(region)` gives XML that declares "channelStore", "store", "metadata" and "locks", and
 * keeps their data apart from that of any other region.
 */
export function storesContract(beans) {
  const run = (xml, options) => start(`${beans(randomUUID())}${OUT}${POLLER}${xml}`, options);

  it('queues messages in the order of sending, and counts them', async () => {
    const flow = await run(
      `${QUEUE}<int:bridge id="reader" input-channel="in" output-channel="out" auto-startup="false"/>`,
    );
    const sent = Array.from({ length: 300 }, (_, index) => index);
    await Promise.all(sent.map((each) => flow.send('in', each)));
    assert.equal(await flow.bean('channelStore').messageGroupSize('channelStore:in'), 300);
    await flow.bean('reader').start();
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), sent);
    assert.equal(await flow.bean('channelStore').messageGroupSize('channelStore:in'), 0);
  });

  it('gives the highest priority first, and equals in order', async () => {
    const flow = await run('<int:channel id="in"><int:priority-queue message-store="channelStore"/></int:channel>');
    for (const [name, priority] of Object.entries({ a: 1, b: undefined, c: 7, d: -2, e: 7 }))
      await flow.send('in', name, { priority });
    assert.deepEqual(await take(flow, 5, 'in'), ['c', 'e', 'a', 'b', 'd']);
    assert.equal(await flow.runtime.channel('in').receive(0), undefined);
  });

  it('keeps every kind of payload, the headers and the id', async () => {
    const flow = await run(`${QUEUE}<bean id="order" class="Order"/>`, { files: { 'Order.js': ORDER } });
    const payloads = [
      'é😀 \0 \ud800 \\ " \'',
      '',
      true,
      1.5,
      2n ** 70n,
      Buffer.from([0, 255]),
      [1, { a: [null], $: 'x' }],
      new Map([[1, new Date(5)]]),
      Object.assign(flow.bean('order'), { price: 4 }),
    ];
    for (const payload of payloads) {
      const sent = message(payload, { count: 3, big: 2n ** 60n });
      await flow.runtime.channel('in').send(sent);
      const received = await flow.receive('in');
      assert.deepEqual([received.payload, received.headers], [payload, sent.headers]);
    }
  });

  it('brings a reply, or a failure, back to a caller', async () => {
    const flow = await run(`${QUEUE}<int:service-activator input-channel="in" expression="12 / payload"/>`);
    assert.equal((await flow.request('in', 4)).payload, 3);
    await assert.rejects(flow.request('in', 0), /by zero/);
    await flow.idle();
    assert.equal(flow.runtime.activity.failed, 0);
  });

  it('aggregates messages that come at once, and turns away a late one', async () => {
    const flow = await run(
      '<int:aggregator input-channel="in" output-channel="out" discard-channel="discards" message-store="store"/>',
    );
    const keys = ['a', 'A', 'a ', 1, '1', 'é'.repeat(300)];
    await Promise.all(
      [1, 2, 3].flatMap((number) => keys.map((key, index) => flow.send('in', index, part(key, number, 3)))),
    );
    assert.deepEqual(
      flow.payloads('out').sort(),
      keys.map((_, index) => [index, index, index]),
    );
    await flow.send('in', 'late', part(1, 1, 3));
    assert.deepEqual(flow.payloads('discards'), ['late']);
    assert.equal(await flow.bean('store').getMessageGroupCount(), 6);
  });

  it('lets an output lead back to its own group', async () => {
    const flow = await run(`
      <int:aggregator input-channel="in" output-channel="again" message-store="store" expire-groups-upon-completion="true"
        expression="[0].payload + 1"/>
      <int:claim-check-in input-channel="again" output-channel="checked" message-store="store"/>
      <int:claim-check-out input-channel="checked" output-channel="check" message-store="store"/>
      <int:filter input-channel="check" expression="payload lt 3" output-channel="in" discard-channel="out"/>`);
    await flow.send('in', 0, part('k', 1, 1));
    assert.deepEqual([flow.payloads('out'), await flow.bean('store').getMessageGroupCount()], [[3], 0]);
  });

  it('resequences, a run at a time, under the locks of a registry', async () => {
    const flow = await run(
      '<int:resequencer input-channel="in" output-channel="out" message-store="store" lock-registry="locks" release-partial-sequences="true"/>',
    );
    const runs = [];
    for (const number of [2, 5, 1, 4, 3])
      runs.push((await flow.send('in', number, part('k', number, 5)), flow.payloads('out')));
    assert.deepEqual(runs, [[], [], [1, 2], [], [3, 4, 5]]);
  });

  it('times a group out, and then sweeps a marker away', async () => {
    const flow = await run(`<int:aggregator input-channel="in" output-channel="out" message-store="store"
      group-timeout-expression="one.payload == 'alone' ? 20 : null" send-partial-result-on-expiry="true" empty-group-min-timeout="20"/>`);
    await flow.send('in', 'whole', part('a', 1, 1));
    await flow.send('in', 'alone', part('b', 1, 2));
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), [['whole'], ['alone']]);
    while ((await flow.bean('store').getMessageGroupCount()) > 0)
      await new Promise((resolve) => setTimeout(resolve, 10));
  });

  it('shows its groups, and lets a reaper expire them', async () => {
    const flow = await run(
      '<int:aggregator input-channel="in" output-channel="out" discard-channel="discards" message-store="store"/>',
    );
    const store = flow.bean('store');
    for (const [key, number] of [
      ['a', 1],
      ['a', 2],
      ['b', 1],
      ['c', 1],
    ])
      await flow.send('in', `${key}${number}`, part(key, number, 3));
    assert.deepEqual(
      (await store.getMessageGroup('a')).messages.map(({ payload }) => payload),
      ['a1', 'a2'],
    );
    assert.deepEqual([await store.messageGroupSize('a'), await store.getMessageCountForAllMessageGroups()], [2, 4]);
    await store.removeMessageGroup('c');
    assert.deepEqual([await store.expireMessageGroups(3_600_000), await store.expireMessageGroups(0)], [0, 2]);
    assert.deepEqual(flow.payloads('discards').sort(), ['a1', 'a2', 'b1']);
  });

  it('delays each message until its time', async () => {
    const flow = await run(
      '<int:delayer id="wait" input-channel="in" output-channel="out" message-store="store" expression="payload"/>',
    );
    await flow.send('in', 3_600_000);
    await flow.send('in', 20);
    assert.deepEqual(await take(flow, 1), [20]);
    while ((await flow.bean('wait.handler').getDelayedMessageCount()) !== 1) await new Promise(setImmediate);
    assert.deepEqual(flow.payloads('out'), []);
  });

  it('gives a checked message back once', async () => {
    const flow = await run(`<int:claim-check-in input-channel="in" message-store="store"/>
      <int:claim-check-out input-channel="claim" message-store="store" remove-message="true"/>`);
    const { payload: check } = await flow.request('in', { large: true }, { kept: 1 });
    assert.equal(await flow.bean('store').getMessageCount(), 1);
    const { payload, headers } = await flow.request('claim', check);
    assert.deepEqual([payload, headers.kept], [{ large: true }, 1]);
    await assert.rejects(flow.request('claim', check), /no message with the id/);
  });

  it('lets one of several equal messages through an idempotent receiver', async () => {
    const flow = await run(`<int:bridge id="guarded" input-channel="in" output-channel="out"/>
      <int:idempotent-receiver endpoint="guarded" key-expression="payload" metadata-store="metadata" discard-channel="discards"/>`);
    await Promise.all(['a', 'a', 'A', 'a'].map((each) => flow.send('in', each)));
    assert.deepEqual(
      [flow.payloads('out').sort(), flow.payloads('discards')],
      [
        ['A', 'a'],
        ['a', 'a'],
      ],
    );
  });

  it('changes metadata in single steps', async () => {
    const store = (await run('')).bean('metadata');
    const key = `${'k'.repeat(500)}\0`;
    const firsts = await Promise.all(['a', 'b', 'c'].map((value) => store.putIfAbsent(key, value)));
    const winner = 'abc'[firsts.indexOf(null)];
    assert.deepEqual(firsts.filter(Boolean), [winner, winner]);
    await store.put(key, '');
    assert.deepEqual([await store.get(key), await store.get(`${key}x`)], ['', null]);
    assert.deepEqual([await store.replace(key, ' ', 'x'), await store.replace(key, '', '\0😀')], [false, true]);
    assert.deepEqual([await store.remove(key), await store.remove(key)], ['\0😀', null]);
  });

  it('holds a lock until its work has ended, even in failure', async () => {
    const locks = (await run('')).bean('locks');
    const steps = [];
    const work = (name) => async () => {
      steps.push(name);
      await locks.executeLocked('another', () => undefined);
      steps.push(name);
      if (name === 'a') throw new Error('failed');
      return name;
    };
    const [a, b] = await Promise.allSettled(['a', 'b'].map((name) => locks.executeLocked('k', work(name))));
    assert.deepEqual([steps.join(''), a.reason.message, b.value], ['aabb', 'failed', 'b']);
  });
}
