import assert from 'node:assert/strict';
import { sleep } from '../../../../src/messaging/clock.ts';
import { SimpleMessageStore } from '../../../../src/stores/simple-message-store.ts';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';
import { part, RemoteStore, seeded, startWith } from './support.js';

const SEEDS = 5;
const GROUPS = 8;
const SIZE = 4;
const STORES = {
  memory: (clock) => new SimpleMessageStore('memory', clock),
  remote: (clock) => new RemoteStore(clock),
};

/** Senders, strategies, the store, the flow downstream, timeouts and a reaper all take seeded, random turns. */
async function race(seed, kind, element, attributes, copies) {
  const random = seeded(seed);
  const clock = new ManualClock();
  const pause = async () => {
    if (random(4) === 0) await sleep(clock, random(8));
    for (let turns = random(4); turns > 0; turns--) await undefined;
  };
  const slowly =
    (work) =>
    async (...args) => (await pause(), work(...args));
  const released = [];
  const store = STORES[kind](clock);
  const flow = await startWith(
    `<int:${element} input-channel="in" output-channel="released" discard-channel="discards" message-store="store"
       correlation-strategy="key" ${attributes}/>
     <int:outbound-channel-adapter id="released" ref="sink"/>`,
    {
      store,
      key: slowly((_, { headers }) => headers.correlationId),
      ready: slowly((payloads) => payloads.length >= SIZE),
      combine: slowly((payloads) => payloads),
      sink: slowly((payload) => void released.push(payload)),
    },
    clock,
  );
  store.pause = pause;
  const sent = [];
  const flows = [];
  for (let group = 0; group < GROUPS; group++) {
    for (let index = 0; index < SIZE * copies; index++) {
      const payload = `${group}:${index}`;
      sent.push(payload);
      const send = () => flow.send('in', payload, part(group, (index % SIZE) + 1, SIZE));
      flows.push(sleep(clock, random(10) * 10).then(send));
    }
  }
  if (attributes.includes('group-timeout')) flows.push(sleep(clock, 60).then(() => store.expireMessageGroups(40)));
  await clock.advance(10_000);
  await Promise.all(flows);
  assert.deepEqual([...flow.logged('warn'), ...flow.logged('error')], []);
  return { sent: sent.sort(), released, discarded: flow.payloads('discards') };
}

const groupOf = (payload) => Number.parseInt(payload);
const everyGroup = Array.from({ length: GROUPS }, (_, index) => index);
const ASYNC = 'ref="combine" release-strategy="ready"';

for (const kind of Object.keys(STORES)) {
  describe(`concurrent flows on a ${kind} store`, () => {
    for (const early of [false, true]) {
      const lock = `release-lock-before-send="${early}"`;

      it(`release each group once, and discard the rest, with ${lock}`, async () => {
        for (let seed = 1; seed <= SEEDS; seed++) {
          const { sent, released, discarded } = await race(seed, kind, 'aggregator', `${ASYNC} ${lock}`, 2);
          const groups = released.map(([first]) => groupOf(first)).sort((a, b) => a - b);
          assert.deepEqual(groups, everyGroup, `seed ${seed}`);
          assert.deepEqual(new Set(released.map(({ length }) => length)), new Set([SIZE]), `seed ${seed}`);
          assert.deepEqual([...released.flat(), ...discarded].sort(), sent, `seed ${seed}`);
        }
      });

      it(`send each message on once while timeouts and a reaper race them, with ${lock}`, async () => {
        const sizes = new Set();
        const expiry = 'group-timeout="20" send-partial-result-on-expiry="true" expire-groups-upon-completion="true"';
        for (let seed = 1; seed <= SEEDS; seed++) {
          const { sent, released } = await race(seed, kind, 'aggregator', `${ASYNC} ${lock} ${expiry}`, 2);
          assert.deepEqual(released.flat().sort(), sent, `seed ${seed}`);
          for (const { length } of released) sizes.add(length);
        }
        assert.deepEqual([...sizes].sort(), [1, 2, 3, 4]);
      });
    }

    it('keep each sequence in order through a resequencer', async () => {
      for (let seed = 1; seed <= SEEDS; seed++) {
        const { released } = await race(seed, kind, 'resequencer', 'release-partial-sequences="true"', 1);
        assert.deepEqual(
          everyGroup.map((group) => released.filter((each) => groupOf(each) === group)),
          everyGroup.map((group) => [0, 1, 2, 3].map((index) => `${group}:${index}`)),
          `seed ${seed}`,
        );
      }
    });
  });
}

describe('the lock of a group', () => {
  const slowSink = (attributes) => `
    <int:aggregator input-channel="in" output-channel="slow" expire-groups-upon-completion="true" ${attributes}/>
    <int:outbound-channel-adapter id="slow" ref="sink"/>`;

  async function begunAtOnce(attributes) {
    const begun = [];
    const sink = ([payload]) => (begun.push(payload), sleep(flow.clock, 100));
    const flow = await startWith(slowSink(attributes), { sink });
    const flows = ['a', 'a', 'b'].map((key, index) => flow.send('in', `${key}${index}`, part(key, 1, 1)));
    await flow.clock.advance(0);
    const atOnce = [...begun];
    await flow.clock.until(Promise.all(flows));
    return atOnce;
  }

  it('holds back the same key while its output is sent, and no other', async () => {
    assert.deepEqual(await begunAtOnce(''), ['a0', 'b2']);
  });

  it('ends before the send with release-lock-before-send', async () => {
    assert.deepEqual(await begunAtOnce('release-lock-before-send="true"'), ['a0', 'a1', 'b2']);
  });

  it('is taken from the lock-registry, under the name of the store', async () => {
    const keys = [];
    const locks = { executeLocked: (key, work) => (keys.push(key), work()) };
    const flow = await startWith('<int:aggregator id="join" input-channel="in" lock-registry="locks"/>', { locks });
    await flow.send('in', 'a', part('k', 1, 2));
    assert.deepEqual(keys, ['join:k']);
  });

  const loop = `
    <int:aggregator input-channel="in" output-channel="again" expire-groups-upon-completion="true" expression="[0].payload"/>
    <int:service-activator input-channel="again" ref="next" output-channel="check"/>
    <int:filter input-channel="check" expression="payload lt 3" output-channel="in" discard-channel="out"/>`;

  it('lets an output lead back to its own group', async () => {
    const flow = await startWith(loop, { next: (count) => count + 1 });
    await flow.send('in', 0, part('k', 1, 1));
    await flow.idle();
    assert.deepEqual(flow.payloads('out'), [3]);
    assert.deepEqual(flow.logged('warn'), []);
  });

  it('lets it lead back past an await, and keeps the first sender until the last round has ended', async () => {
    const flow = await startWith(loop, { next: async (count) => count + 1 });
    await flow.send('in', 0, part('k', 1, 1));
    assert.deepEqual(flow.payloads('out'), [3]);
    assert.deepEqual(flow.logged('warn'), []);
  });

  it('gives the first sender the failure of a later round', async () => {
    const next = async (count) => (count === 2 ? Promise.reject(new Error('third round')) : count + 1);
    const flow = await startWith(loop, { next });
    await assert.rejects(flow.send('in', 0, part('k', 1, 1)), /third round/);
  });

  it('keeps another sender waiting for as long as the output takes', async () => {
    const flow = await startWith(slowSink(''), { sink: () => sleep(flow.clock, 40_000) });
    const ended = [];
    for (const name of ['a', 'b']) void flow.send('in', name, part('k', 1, 1)).then(() => ended.push(name));
    await flow.clock.advance(79_000);
    assert.deepEqual(ended, ['a']);
    await flow.clock.advance(1000);
    assert.deepEqual(ended, ['a', 'b']);
    assert.match(flow.logged('warn').join(), /^aggregator .* 30000 ms; a sender still waits$/);
  });

  it('fails a flow when two each wait for the group of the other', async () => {
    const flow = await startWith(
      `<int:aggregator input-channel="in" output-channel="again" expire-groups-upon-completion="true"
         correlation-strategy-expression="payload" release-strategy-expression="true" expression="[0].payload"/>
       <int:service-activator input-channel="again" ref="cross" output-channel="in"/>`,
      { cross: async (key) => (left-- > 0 ? (await sleep(flow.clock, 1), { a: 'b', b: 'a' }[key]) : undefined) },
    );
    let left = 2;
    const [first] = await flow.clock.until(Promise.allSettled([flow.send('in', 'a'), flow.send('in', 'b')]));
    assert.match(first.reason.message, /the flow that waits for it holds another/);
  });
});
