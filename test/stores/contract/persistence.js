// What flows can expect of a store that outlives them. Two contexts on one region stand for two runs, or two processes.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { start } from '../../support/context.js';
import { OUT, part, POLLER, QUEUE, take } from './stores.js';

const PAGE = { offset: 0, limit: 100 };
const FILES = { 'handler.js': 'export default (payload, message) => globalThis.storedHandler(payload, message);' };
const CONSUMER = '<int:service-activator input-channel="in" output-channel="out" ref="handler"/>';
const THEN_HANDLER = '<int:service-activator input-channel="next" output-channel="out" ref="handler"/>';
const aggregator = (
  more = '',
) => `<int:aggregator id="join" input-channel="in" output-channel="next" discard-channel="discards"
  message-store="store" send-partial-result-on-expiry="true" ${more}/>${THEN_HANDLER}`;

const handleWith = (handler) => (globalThis.storedHandler = handler);
const failing = (payload) => {
  throw new Error(`cannot do ${payload}`);
};
export const inspect = (flow, name) => [...flow.runtime.stores].find((store) => store.name === name);

/** Call inside a `describe`, with the `beans` of `storesContract`. */
export function persistenceContract(beans) {
  let region;
  const run = (xml, options) =>
    start(`${beans(region)}${OUT}${POLLER}${xml}`, { files: FILES, maxAttempts: 3, retryDelay: 1, ...options });
  beforeEach(() => {
    region = randomUUID();
    handleWith((payload) => payload);
  });

  it('keeps a queue across a stop, which neither waits for it nor abandons it', async () => {
    const first = await run(QUEUE);
    for (const each of 'abc') await first.send('in', each);
    assert.equal((await first.stop()).abandoned, 0);
    const second = await run(QUEUE + CONSUMER);
    await second.idle();
    assert.deepEqual(second.payloads('out'), ['a', 'b', 'c']);
  });

  it('keeps a message whose flow has not ended, ahead of the rest', async () => {
    const began = new Promise((resolve) => handleWith(() => (resolve(), new Promise(() => undefined))));
    const first = await run(QUEUE + CONSUMER);
    for (const each of 'ab') await first.send('in', each);
    await began;
    await first.stop(0);
    handleWith((payload) => payload);
    assert.deepEqual(await take(await run(QUEUE + CONSUMER), 2), ['a', 'b']);
  });

  it('tries a failing message again, sets it aside with its error, and replays or deletes it', async () => {
    const tries = [];
    handleWith((payload) => (tries.push(payload), payload.startsWith('bad') ? failing(payload) : payload));
    const flow = await run(QUEUE + CONSUMER);
    await Promise.all(['bad 1', 'good', 'bad 2'].map((each) => flow.send('in', each, { kept: 1 })));
    await flow.idle();
    assert.deepEqual([flow.payloads('out'), tries.length], [['good'], 7]);
    const store = inspect(flow, 'channelStore');
    assert.deepEqual(await store.queues(), [{ queue: 'channelStore:in', waiting: 0, claimed: 0, dead: 2 }]);
    const [one, two] = await store.deadLetters('channelStore:in', PAGE);
    assert.deepEqual([one.message.payload, one.message.headers.kept, one.failures], ['bad 1', 1, 3]);
    assert.match(
      (await store.deadLetter(one.id)).error,
      /^MessageHandlingException: .*\nCaused by Error: cannot do bad 1$/,
    );
    handleWith((payload) => payload);
    assert.deepEqual(
      [await store.replay(one.id), await store.discard(two.id), await store.replay('x')],
      [true, true, false],
    );
    await flow.idle();
    assert.deepEqual([flow.payloads('out'), await store.deadLetters(undefined, PAGE)], [['bad 1'], []]);
  });

  it('goes on with the rest while a failed message waits for its next try', async () => {
    handleWith((payload) => (payload === 'bad' ? failing(payload) : payload));
    const flow = await run(QUEUE + CONSUMER, { retryDelay: 200_000 });
    for (const each of ['bad', 'good']) await flow.send('in', each);
    assert.deepEqual(await take(flow, 1), ['good']);
    await flow.stop();
    const [waiting, ...others] = await inspect(await run(QUEUE), 'channelStore').browse('channelStore:in', PAGE);
    assert.deepEqual([waiting.message.payload, waiting.failures, others], ['bad', 1, []]);
  });

  it('ends a message whose failure an error flow handles', async () => {
    handleWith(failing);
    const flow = await run(`${QUEUE}${CONSUMER}<int:bridge input-channel="errorChannel" output-channel="discards"/>`);
    await flow.send('in', 'a');
    await flow.idle();
    assert.equal(flow.payloads('discards').length, 1);
    assert.deepEqual(await inspect(flow, 'channelStore').queues(), [
      { queue: 'channelStore:in', waiting: 0, claimed: 0, dead: 0 },
    ]);
  });

  it('fails the sender of a payload that cannot be stored, and nobody else', async () => {
    const flow = await run(QUEUE);
    const [bad, good] = await Promise.allSettled([flow.send('in', { f() {} }), flow.send('in', 'a', { f() {} })]);
    assert.match(bad.reason.message, /^channel "in".* a function cannot be serialized/);
    assert.deepEqual([good.status, await take(flow, 1, 'in')], ['fulfilled', ['a']]);
    assert.deepEqual(flow.logged('warn'), ['The header "f" cannot be stored, and is left out']);
  });

  it('runs a flow to its end though its caller has gone', async () => {
    const first = await run(QUEUE);
    assert.equal(await first.request('in', 'a', {}, 0), undefined);
    await first.send('in', 'b', { replyChannel: first.runtime.channel('out') });
    await first.stop();
    const second = await run(`${QUEUE}<int:bridge input-channel="in"/>`);
    await second.idle();
    assert.deepEqual(
      [second.payloads('out'), second.runtime.activity.failed, second.runtime.activity.lateReplies],
      [['b'], 0, 1],
    );
  });

  it('keeps a group across a stop, and takes no part of it twice', async () => {
    const first = await run(aggregator());
    await first.send('in', 'a', part('k', 1, 3));
    await first.send('in', 'b', part('k', 2, 3));
    const [{ space }] = await inspect(first, 'store').groupCounts();
    const [{ key, groupId, size }] = await inspect(first, 'store').groups(space, undefined, 9);
    assert.deepEqual(
      [groupId, size, (await inspect(first, 'store').groupMessages(space, key))[1].payload],
      ['k', 2, 'b'],
    );
    await first.stop();
    const second = await run(aggregator());
    await second.send('in', 'a again', part('k', 1, 3));
    await second.send('in', 'c', part('k', 3, 3));
    assert.deepEqual([second.payloads('out'), second.payloads('discards')], [[['a', 'b', 'c']], ['a again']]);
  });

  for (const early of [false, true]) {
    it(`keeps a group whose release is cut short, with release-lock-before-send="${early}"`, async () => {
      const xml = aggregator(`release-lock-before-send="${early}"`);
      const first = await run(xml);
      await first.send('in', 'a', part('k', 1, 2));
      handleWith(failing);
      await assert.rejects(first.send('in', 'b', part('k', 2, 2)), /cannot do a,b/);
      const began = new Promise((resolve) => handleWith(() => (resolve(), new Promise(() => undefined))));
      void first.send('in', 'b', part('k', 2, 2));
      await began;
      await first.stop(0);
      handleWith((payload) => payload);
      const second = await run(xml);
      await second.send('in', 'b', part('k', 2, 2));
      assert.deepEqual(second.payloads('out'), [['a', 'b']]);
    });
  }

  it('completes each group once when two contexts share its parts', async () => {
    const flows = [await run(aggregator()), await run(aggregator())];
    const keys = Array.from({ length: 10 }, (_, index) => index);
    await Promise.all(
      keys.flatMap((key) => [1, 2, 3, 4].map((number) => flows[number % 2].send('in', key, part(key, number, 4)))),
    );
    assert.deepEqual(
      flows.flatMap((flow) => flow.payloads('out')).sort(),
      keys.map((key) => [key, key, key, key]),
    );
  });

  it('acts on the deadlines of groups and delays that an earlier run has left', async () => {
    const xml = `${aggregator('group-timeout="60000"')}
      <int:delayer id="wait" input-channel="later" output-channel="out" message-store="store" default-delay="60000"/>`;
    const first = await run(xml, { clock: { now: () => Date.now() - 59_950, schedule: () => () => undefined } });
    await first.send('in', 'a', part('k', 1, 2));
    await first.send('later', 'b');
    assert.deepEqual([(await first.stop(1000)).abandoned, first.payloads('out')], [0, []]);
    const second = await run(xml);
    await second.idle();
    assert.deepEqual(second.payloads('out').sort(), [['a'], 'b']);
  });

  it('makes dead letters of an expired group and of a delayed message that keep failing', async () => {
    handleWith(failing);
    const flow = await run(`${aggregator('group-timeout="1"')}
      <int:delayer id="wait" input-channel="later" output-channel="next" message-store="store" default-delay="1"/>`);
    await flow.send('in', 'a', part('k', 1, 2));
    await flow.send('later', 'b');
    await flow.idle();
    const store = inspect(flow, 'store');
    const letters = await store.deadLetters(undefined, PAGE);
    assert.deepEqual(letters.map(({ queue, message }) => `${queue} ${message.payload}`).sort(), [
      'delayer/wait b',
      'groups/join a',
    ]);
    handleWith((payload) => payload);
    for (const { id } of letters) await store.replay(id);
    await flow.idle();
    assert.deepEqual(flow.payloads('out').sort(), [['a'], 'b']);
  });

  it('remembers a key, and gives up a checked message, only once the flow has succeeded', async () => {
    const xml = `<int:claim-check-in input-channel="check" message-store="store"/>${THEN_HANDLER}
      <int:claim-check-out id="guarded" input-channel="in" output-channel="next" message-store="store" remove-message="true"/>
      <int:idempotent-receiver endpoint="guarded" key-expression="payload" metadata-store="metadata" discard-channel="discards"/>`;
    const flow = await run(xml);
    const { payload: check } = await flow.request('check', 'a');
    handleWith(failing);
    await assert.rejects(flow.send('in', check), /cannot do a/);
    handleWith((payload) => payload);
    await flow.send('in', check);
    const second = await run(xml);
    await second.send('in', check);
    assert.deepEqual([flow.payloads('out'), second.payloads('discards')], [['a'], [check]]);
  });

  it('keeps two contexts from holding one lock', async () => {
    const registries = [(await run('')).bean('locks'), (await run('')).bean('locks')];
    let [inside, most] = [0, 0];
    const work = async () => {
      most = Math.max(most, ++inside);
      await new Promise((resolve) => setTimeout(resolve, 5));
      inside--;
    };
    await Promise.all([0, 1, 0, 1, 0, 1].map((index) => registries[index].executeLocked('k', work)));
    assert.equal(most, 1);
  });
}
