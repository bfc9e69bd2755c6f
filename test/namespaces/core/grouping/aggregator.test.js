import assert from 'node:assert/strict';
import { message } from '../../../../src/index.ts';
import { mistake } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';
import { part, RemoteStore, seeded, startWith } from './support.js';

const aggregator = (attributes = '', children = '') =>
  `<int:aggregator id="join" input-channel="in" output-channel="out" ${attributes}>${children}</int:aggregator>`;
const DISCARDING = 'discard-channel="discards"';
const PARTIAL = 'send-partial-result-on-expiry="true"';
const STORE = '<bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>';
const reaper = (properties) =>
  `<bean id="reaper" class="org.springframework.integration.store.MessageGroupStoreReaper" c:_0-ref="store" ${properties}/>`;

describe('aggregator', () => {
  it('joins what a splitter took apart, with no promise on the way', async () => {
    const flow = await startWith(
      '<int:chain input-channel="in" output-channel="out"><int:splitter/><int:aggregator/></int:chain>',
    );
    assert.equal(flow.runtime.channel('in').send(message([1, 2, 3])), undefined);
    assert.deepEqual(flow.payloads('out'), [[1, 2, 3]]);
  });

  it('gives methods lists of payloads and messages that they may change', async () => {
    const ready = (payloads, messages) => messages.splice(0).length + payloads.splice(0).length === 4;
    const combine = (payloads, messages) => [payloads, messages.map(({ headers }) => headers.sequenceNumber)];
    const flow = await startWith(aggregator('ref="combine" release-strategy="ready"'), { ready, combine });
    await flow.send('in', 'b', part('k', 2, 9));
    await flow.send('in', 'a', part('k', 1, 9));
    assert.deepEqual(flow.payloads('out'), [
      [
        ['b', 'a'],
        [2, 1],
      ],
    ]);
  });

  it('keeps no message of a completed group', async () => {
    const flow = await startWith(STORE + aggregator('message-store="store"'));
    await flow.send('in', 'a', part('k', 1, 1));
    const { complete, messages } = (await flow.bean('store')).getMessageGroup('k');
    assert.deepEqual({ complete, messages }, { complete: true, messages: [] });
  });

  it('counts a message twice if it comes twice', async () => {
    const flow = await startWith(aggregator());
    const twice = message('a', part('k', 1, 2));
    for (const each of [twice, twice]) flow.runtime.channel('in').send(each);
    assert.deepEqual(flow.payloads('out'), [['a', 'a']]);
  });

  it('compares keys by content, and never mistakes one type for another', async () => {
    class Id {
      constructor(value) {
        this.value = value;
      }
    }
    const keys = () => [
      new Id(1),
      new Id(2),
      Buffer.from('a'),
      Buffer.from('b'),
      1,
      '1',
      '\u00011',
      [1],
      ['1'],
      '__proto__',
    ];
    const flow = await startWith(aggregator());
    for (const [index, key] of [...keys().entries(), ...keys().entries()])
      await flow.send('in', index, part(key, 1, 2));
    assert.deepEqual(
      flow.payloads('out'),
      keys().map((_, index) => [index, index]),
    );
  });

  it('logs a late message if it has no discard channel', async () => {
    const flow = await startWith(aggregator());
    for (const payload of ['a', 'late']) await flow.send('in', payload, part('k', 1, 1));
    const [{ text, payload }] = flow.logs.filter(({ level }) => level === 'warn');
    assert.match(text, /^aggregator "join" .* its group was already complete; it has no discard-channel$/);
    assert.equal(payload, 'late');
  });

  it('logs the payloads of a group whose method fails', async () => {
    const flow = await startWith(aggregator('ref="combine"'), { combine: () => Promise.reject(new Error('no')) });
    await flow.send('in', 'a', part('k', 1, 2));
    await assert.rejects(flow.send('in', 'b', part('k', 2, 2)), /failed: no$/);
    assert.deepEqual(flow.logs.find(({ level }) => level === 'warn').payloads, ['a', 'b']);
  });

  it('reports an incomplete group at shutdown', async () => {
    const flow = await startWith(aggregator());
    await flow.send('in', 'a', part('k', 1, 2));
    await flow.idle();
    assert.equal((await flow.stop()).abandoned, 1);
    assert.match(flow.logged('error').join(), /^Abandoned 1 message in aggregator "join"/);
  });

  for (const [attributes, code, text] of [
    ['release-strategy-method="ready"', 'SI2005', '"release-strategy-method" has no bean to call'],
    ['expire-duration="5"', 'SI2005', '"expire-duration" needs "expire-timeout"'],
    ['message-store="out"', 'SI2012', '"out" is a QueueChannel, not a message group store'],
    [
      'correlation-strategy-method="key" correlation-strategy-expression="1"',
      'SI2006',
      '"correlation-strategy-method" does not apply to an expression',
    ],
  ]) {
    it(`refuses ${attributes}`, async () => {
      const found = await mistake(`${aggregator(attributes)}<int:channel id="out"><int:queue/></int:channel>`);
      assert.deepEqual([found.code, found.message, found.line], [code, text, 2]);
    });
  }
});

describe('group timeouts', () => {
  it('keep the context from being idle, which a marker does not', async () => {
    const flow = await startWith(aggregator(`group-timeout="100" empty-group-min-timeout="500" ${PARTIAL}`));
    await flow.send('in', 'whole', part('j', 1, 1));
    await flow.send('in', 'half', part('k', 1, 2));
    await flow.clock.advance(99);
    assert.equal(flow.runtime.activity.isIdle(), false);
    await flow.clock.advance(1);
    assert.equal(flow.runtime.activity.isIdle(), true);
    assert.deepEqual(flow.payloads('out'), [['whole'], ['half']]);
  });

  it('fall due in order, however they were set, moved and cancelled', async () => {
    const flow = await startWith(
      aggregator(
        `group-timeout-expression="messages[size() - 1].payload" expression="[0].headers.correlationId" ${PARTIAL}`,
      ),
    );
    const random = seeded(7);
    const deadlines = new Map();
    const counts = new Map();
    for (let step = 0; step < 3000; step++) {
      const [key, wait] = [random(1500), 1 + random(200)];
      const count = (counts.get(key) ?? 0) + 1;
      if (count > 3) continue;
      counts.set(key, count);
      deadlines.delete(key);
      if (count < 3) deadlines.set(key, wait);
      await flow.send('in', wait, part(key, count, 3));
    }
    flow.messages('out');
    await flow.clock.advance(200);
    assert.deepEqual(
      flow.payloads('out'),
      [...deadlines].sort((a, b) => a[1] - b[1]).map(([key]) => key),
    );
  });

  it('of 100,000 open groups all fall due', async () => {
    const flow = await startWith(aggregator(`group-timeout="100" ${DISCARDING}`));
    const channel = flow.runtime.channel('in');
    for (let key = 0; key < 100_000; key++) channel.send(message(key, part(key, 1, 2)));
    await flow.clock.advance(100);
    assert.equal(flow.runtime.channel('discards').queueSize, 100_000);
    assert.equal((await flow.bean('join')).getMessageStore().getMessageGroupCount(), 0);
    flow.messages('discards');
  });

  it('are armed again from the store by the next version of the context', async () => {
    const clock = new ManualClock();
    const store = new RemoteStore(clock);
    const xml = aggregator(`message-store="store" group-timeout="100" ${PARTIAL}`);
    const first = await startWith(xml, { store }, clock);
    await first.send('in', 'a', part('k', 1, 2));
    await first.send('in', 'x', part('j', 1, 2));
    assert.equal((await first.stop(0)).abandoned, 0);
    await clock.advance(60);
    const second = await startWith(xml, { store }, clock);
    await second.send('in', 'y', part('j', 2, 2));
    await clock.advance(39);
    assert.deepEqual(second.payloads('out'), [['x', 'y']]);
    await clock.advance(1);
    assert.deepEqual(second.payloads('out'), [['a']]);
  });

  it('go on when the release strategy throws', async () => {
    const flow = await startWith(aggregator(`group-timeout="100" release-strategy="ready" ${DISCARDING}`), {
      ready: (payloads) => payloads.length === 2 && flow.clock.now() === began && assert.fail('no'),
    });
    const began = flow.clock.now();
    await flow.send('in', 'a', part('k', 1, 3));
    await assert.rejects(flow.send('in', 'b', part('k', 2, 3)), /failed: no$/);
    await flow.clock.advance(100);
    assert.deepEqual(flow.payloads('discards'), ['a', 'b']);
  });

  it('try again with only the messages that a full channel refused', async () => {
    const flow = await startWith(
      `${aggregator('group-timeout="100" discard-channel="narrow" send-timeout="0"')}
       <int:channel id="narrow"><int:queue capacity="2"/></int:channel>`,
    );
    for (const payload of ['a', 'b', 'c']) await flow.send('in', payload, part('k', 1, 9));
    await flow.clock.advance(100);
    assert.deepEqual(flow.payloads('narrow'), ['a', 'b']);
    await flow.clock.advance(100);
    assert.deepEqual(flow.payloads('narrow'), ['c']);
    assert.match(flow.logged('warn').join(), /keeps an expired group, to try again: channel "narrow"/);
  });

  it('run inside the expire-advice-chain, which can retry', async () => {
    const tries = [];
    const twice = { advise: (next) => async (request) => next(request).catch(() => next(request)) };
    const sink = async (payload) => void (tries.push(payload) === 2 && assert.fail('no'));
    const flow = await startWith(
      `${aggregator('group-timeout="100" discard-channel="flaky"', '<int:expire-advice-chain><int:ref bean="twice"/></int:expire-advice-chain>')}
       <int:outbound-channel-adapter id="flaky" ref="sink"/>`,
      { twice, sink },
    );
    for (const payload of ['a', 'b']) await flow.send('in', payload, part('k', 1, 9));
    await flow.clock.advance(100);
    assert.deepEqual(tries, ['a', 'b', 'b']);
    assert.deepEqual(flow.logged('error'), []);
  });

  it('take turns on the scheduler', async () => {
    const begun = [];
    const flow = await startWith(
      `${aggregator('group-timeout="100" discard-channel="slow" scheduler="one"')}<task:scheduler id="one"/>
       <int:outbound-channel-adapter id="slow" ref="sink"/>`,
      { sink: (payload) => (begun.push(payload), new Promise((done) => flow.clock.schedule(10, done))) },
    );
    for (const key of ['a', 'b']) await flow.send('in', key, part(key, 1, 2));
    await flow.clock.advance(100);
    assert.deepEqual(begun, ['a']);
    await flow.clock.advance(20);
    assert.deepEqual(begun, ['a', 'b']);
  });

  it('remove a marker on time, whatever its key and its late messages', async () => {
    const flow = await startWith(aggregator(`empty-group-min-timeout="100" ${DISCARDING}`));
    for (const payload of ['a', 'late', 'b']) {
      await flow.send('in', payload, part('k', 1, 1));
      await flow.clock.advance(50);
    }
    assert.deepEqual([flow.payloads('out'), flow.payloads('discards')], [[['a'], ['b']], ['late']]);
  });

  it('purge the old groups of a store at the start, with expire-timeout', async () => {
    const clock = new ManualClock();
    const store = new RemoteStore(clock);
    const first = await startWith(aggregator('message-store="store"'), { store }, clock);
    await first.send('in', 'old', part('k', 1, 2));
    await clock.advance(100);
    await first.send('in', 'young', part('j', 1, 2));
    const second = await startWith(
      aggregator(`message-store="store" expire-timeout="100" ${DISCARDING}`),
      { store },
      clock,
    );
    assert.deepEqual(second.payloads('discards'), ['old']);
    await clock.advance(100);
    await (await second.bean('join')).purgeOrphanedGroups();
    assert.deepEqual(second.payloads('discards'), ['young']);
  });
});

describe('MessageGroupStoreReaper', () => {
  const stored = aggregator(`message-store="store" ${PARTIAL}`);

  it('keeps the context from being idle only if it is scheduled', async () => {
    const schedule =
      '<task:scheduled-tasks><task:scheduled ref="reaper" method="run" fixed-rate="60"/></task:scheduled-tasks>';
    const unscheduled = await startWith(STORE + stored + reaper('p:timeout="100"'));
    const scheduled = await startWith(STORE + stored + reaper('p:timeout="100"') + schedule);
    for (const flow of [unscheduled, scheduled]) await flow.send('in', 'a', part('k', 1, 2));
    await scheduled.clock.advance(119);
    assert.deepEqual([unscheduled.runtime.activity.isIdle(), scheduled.runtime.activity.isIdle()], [true, false]);
    await scheduled.clock.advance(1);
    assert.equal(scheduled.runtime.activity.isIdle(), true);
    assert.deepEqual(scheduled.payloads('out'), [['a']]);
  });

  it('expires what is left at shutdown, after the flows under way have joined', async () => {
    const got = [];
    const flow = await startWith(
      `${STORE}${reaper('p:expireOnDestroy="true"')}
       <int:service-activator input-channel="slowly" ref="slow" output-channel="in"/>
       <int:aggregator input-channel="in" output-channel="end" message-store="store" ${PARTIAL}/>
       <int:outbound-channel-adapter id="end" ref="sink"/>`,
      { slow: (payload) => new Promise((done) => setImmediate(done, payload)), sink: (each) => void got.push(each) },
    );
    await flow.send('in', 'a', part('k', 1, 3));
    void flow.send('slowly', 'b', part('k', 2, 3));
    assert.deepEqual(await flow.stop(), { abandoned: 0, failed: 0, orderly: true });
    assert.deepEqual(got, [['a', 'b']]);
  });

  it('gives each group of a shared store to its own endpoint, and leaves delays alone', async () => {
    const seen = [];
    const flow = await startWith(
      `<bean id="store" class="org.springframework.integration.store.SimpleMessageStore" p:expiryCallbacks-ref="note"/>
       ${stored}${reaper('p:timeout="0"')}
       <int:aggregator input-channel="other" message-store="store" ${DISCARDING}/>
       <int:delayer id="wait" input-channel="delayed" default-delay="50" message-store="store" output-channel="out"/>`,
      { note: (_, group) => seen.push(group.one.payload) },
    );
    for (const channel of ['other', 'in', 'delayed']) await flow.send(channel, channel, part(channel, 1, 2));
    await (await flow.bean('reaper')).run();
    assert.deepEqual([flow.payloads('out'), flow.payloads('discards')], [[['in']], ['other']]);
    assert.deepEqual(seen, ['other', 'in']);
    await flow.clock.advance(50);
    assert.deepEqual(flow.payloads('out'), ['delayed']);
  });
});

describe('SimpleMessageStore', () => {
  it('expires its groups when the control bus says so', async () => {
    const flow = await startWith(
      `${STORE}${aggregator(`message-store="store" ${PARTIAL}`)}<int:control-bus input-channel="bus"/>`,
    );
    await flow.send('in', 'a', part('k', 1, 2));
    assert.equal((await flow.request('bus', '@store.expireMessageGroups(0)')).payload, 1);
    assert.deepEqual(flow.payloads('out'), [['a']]);
  });
});

describe('TimeoutCountSequenceSizeReleaseStrategy', () => {
  it('releases a group that is old enough when its next message comes', async () => {
    const flow = await startWith(
      `${aggregator('release-strategy="old"')}
       <bean id="old" class="org.springframework.integration.aggregator.TimeoutCountSequenceSizeReleaseStrategy"
         c:_0="9" c:_1="600000"/>`,
    );
    await flow.send('in', 'a', { correlationId: 'k' });
    await flow.clock.advance(1_200_000);
    assert.deepEqual(flow.payloads('out'), []);
    await flow.send('in', 'b', { correlationId: 'k' });
    assert.deepEqual(flow.payloads('out'), [['a', 'b']]);
  });
});
