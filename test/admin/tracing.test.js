import assert from 'node:assert/strict';
import { ManualClock } from '../../src/testing/manual-clock.ts';
import { startOperated } from '../support/admin.js';
import { eventually } from '../support/servers/process.js';

async function followed(xml, { tracing, ...options } = {}) {
  const flow = await startOperated(xml, options);
  await flow.admin.put('/api/tracing', { on: true, ...tracing });
  /** Every trace in full, oldest first. */
  const traces = async () => {
    const { items } = await flow.admin.get('/api/traces?limit=500');
    return Promise.all(items.reverse().map(({ id }) => flow.admin.get(`/api/traces/${id}`)));
  };
  const only = async () => {
    const all = await traces();
    assert.equal(all.length, 1, all.map(paths).join('\n'));
    return all[0];
  };
  return { ...flow, traces, only, settled: () => flow.versions.current.idle() };
}

/** The way to each step that nothing follows, with the endings on it. */
function paths({ steps }) {
  const wayTo = ({ parent, name, element, ending }) =>
    `${parent === undefined ? '' : `${wayTo(steps[parent])} > `}${name ?? element}${ending ? ` (${ending})` : ''}`;
  return steps.filter(({ id }) => !steps.some(({ parent }) => parent === id)).map(wayTo);
}

const POLLER = '<int:poller default="true" fixed-delay="1"/>';

describe('following a message', () => {
  it('shows each step with its time, what changed, and the reply', async () => {
    const flow = await followed(
      `
      <int:chain id="price" input-channel="in" output-channel="priced">
        <int:header-enricher><int:header name="region" value="north" overwrite="true"/><int:header name="rate" value="2"/></int:header-enricher>
        <int:header-filter header-names="draft"/>
        <int:service-activator ref="slow"/>
      </int:chain>
      <int:transformer id="wrap" input-channel="priced" expression="{total: payload}"/>`,
      { files: { 'slow.ts': 'export default async (n: number) => (await new Promise(setImmediate), n * 2);' } },
    );
    await flow.request('in', 21, { region: 'south', draft: true });
    const trace = await flow.only();
    assert.deepEqual(paths(trace), [
      'in > price > header-enricher > header-filter > service-activator > priced > wrap (replied)',
    ]);
    assert.deepEqual(
      trace.steps.map(({ changes }) => changes),
      [
        ...[undefined, undefined, undefined],
        { payload: false, added: ['rate'], changed: ['region'], removed: [] },
        { payload: false, added: [], changed: [], removed: ['draft'] },
        { payload: true, added: [], changed: [], removed: [] },
        undefined,
      ],
    );
    const last = trace.steps.at(-1);
    assert.deepEqual([last.message.payload, last.reply.message.payload], ['42', '{"total":42}']);
    assert.match(last.origin, /context\.xml:7:7$/);
    assert.deepEqual([trace.outcome, trace.endings, trace.node], ['replied', { replied: 1 }, 'in']);
    const { nodes } = await flow.admin.get('/api/live');
    for (const [index, step] of trace.steps.entries()) {
      assert.ok(step.node in nodes, step.node);
      assert.ok(step.start >= (trace.steps[index - 1]?.start ?? 0) && step.milliseconds >= 0);
    }
  });

  it('tells a filtered message, with and without a discard channel', async () => {
    const flow = await followed(`
      <int:filter id="big" input-channel="in" output-channel="next" expression="payload > 1"/>
      <int:filter id="huge" input-channel="next" output-channel="nullChannel" discard-channel="small" expression="payload > 2"/>
      <int:logging-channel-adapter channel="small"/><int:channel id="small"/>`);
    for (const payload of [1, 2, 3]) await flow.send('in', payload);
    const traces = await flow.traces();
    assert.deepEqual(traces.flatMap(paths), [
      'in > big (filtered)',
      'in > big > next > huge (filtered) > small > logging-channel-adapter (handled)',
      'in > big > next > huge > nullChannel (discarded)',
    ]);
    assert.deepEqual(
      traces.map(({ outcome }) => outcome),
      ['filtered', 'filtered', 'discarded'],
    );
  });

  it('keeps messages apart through a splitter, a queue, an executor and an aggregator', async () => {
    const flow = await followed(
      `
      ${POLLER}<task:executor id="pool" pool-size="2"/>
      <int:splitter id="split" input-channel="in" output-channel="queue"/>
      <int:channel id="queue"><int:queue/></int:channel>
      <int:transformer id="upper" input-channel="queue" output-channel="pooled" expression="payload.toUpperCase()"/>
      <int:channel id="pooled"><int:dispatcher task-executor="pool"/></int:channel>
      <int:service-activator id="slow" input-channel="pooled" output-channel="parts" ref="./slow.ts"/>
      <int:aggregator id="join" input-channel="parts"/>`,
      { files: { 'slow.ts': 'export default async (text: string) => (await new Promise(setImmediate), text);' } },
    );
    await Promise.all(['a', 'b', 'c'].map((each) => flow.request('in', [`${each}1`, `${each}2`])));
    await flow.settled();
    const way = 'in > split > queue > upper > pooled > slow > parts > join';
    const traces = await flow.traces();
    assert.deepEqual(traces.map(paths), Array(3).fill([`${way} (joined)`, `${way} (replied)`]));
    assert.deepEqual(
      traces.map(({ steps }) => steps.filter(({ node }) => node === 'join').map(({ message }) => message.payload)),
      [
        ['A1', 'A2'],
        ['B1', 'B2'],
        ['C1', 'C2'],
      ],
    );
    const [first, second] = traces[0].steps.filter(({ node }) => node === 'join');
    assert.deepEqual(first.joined, { trace: traces[0].id, step: second.id });
    assert.equal(second.reply.message.payload, '["A1","A2"]');
  });

  it('shows a message as waiting in its group until another trace takes it along', async () => {
    const flow = await followed(`
      <int:aggregator id="pair" input-channel="in" output-channel="out" correlation-strategy-expression="'all'" release-strategy-expression="size() == 2"/>
      <int:channel id="out"><int:queue/></int:channel>`);
    await flow.send('in', 'left');
    assert.equal((await flow.only()).outcome, 'grouped');
    await flow.send('in', 'right');
    const [left, right] = await flow.traces();
    assert.deepEqual([paths(left), paths(right)], [['in > pair (joined)'], ['in > pair > out (queued)']]);
    assert.deepEqual([left.outcome, left.steps[1].joined], ['joined', { trace: right.id, step: 1 }]);
  });

  it('follows what a timer lets go: a delay, a partial group and a discarded one', async () => {
    const clock = new ManualClock();
    const group = 'correlation-strategy-expression="1" release-strategy-expression="false" group-timeout="100"';
    const flow = await followed(
      `
      <int:delayer id="hold" input-channel="in" output-channel="both" default-delay="50"/>
      <int:publish-subscribe-channel id="both"/>
      <int:aggregator id="partial" input-channel="both" output-channel="nullChannel" ${group} send-partial-result-on-expiry="true"/>
      <int:aggregator id="strict" input-channel="both" output-channel="nullChannel" ${group}/>`,
      { clock },
    );
    await flow.send('in', 'a');
    await flow.send('in', 'b');
    assert.deepEqual(
      (await flow.traces()).map(({ outcome }) => outcome),
      ['delayed', 'delayed'],
    );
    await clock.advance(500);
    assert.deepEqual((await flow.traces()).map(paths), [
      ['in > hold > both > partial (joined)', 'in > hold > both > strict (discarded)'],
      ['in > hold > both > strict (discarded)', 'in > hold > both > partial > nullChannel (discarded)'],
    ]);
  });

  it('gives each message of a resequencer back to its own trace', async () => {
    const flow = await followed(`
      <int:resequencer id="order" input-channel="in" output-channel="out" release-partial-sequences="true"/>
      <int:channel id="out"><int:queue/></int:channel>`);
    for (const n of [2, 1]) await flow.send('in', n, { correlationId: 'c', sequenceNumber: n, sequenceSize: 2 });
    assert.deepEqual(
      (await flow.traces()).map(({ steps }) => steps.map(({ node, message }) => `${node} ${message.payload}`)),
      [
        ['in 2', 'order 2', 'out 2'],
        ['in 1', 'order 1', 'out 1'],
      ],
    );
  });

  for (const sequence of [false, true]) {
    it(`follows each subscriber on an executor, with apply-sequence="${sequence}"`, async () => {
      const flow = await followed(`
        <task:executor id="pool" pool-size="1"/>
        <int:publish-subscribe-channel id="in" task-executor="pool" apply-sequence="${sequence}"/>
        <int:bridge id="one" input-channel="in" output-channel="nullChannel"/>
        <int:bridge id="two" input-channel="in" output-channel="nullChannel"/>`);
      await flow.send('in', 'x');
      await flow.settled();
      assert.deepEqual(paths(await flow.only()), [
        'in > one > nullChannel (discarded)',
        'in > two > nullChannel (discarded)',
      ]);
    });
  }

  it('puts a failure where it arose, with its error flow behind it', async () => {
    const flow = await followed(
      `
      ${POLLER}<int:channel id="in"><int:queue/></int:channel>
      <int:bridge id="pass" input-channel="in" output-channel="next"/>
      <int:service-activator id="book" input-channel="next" ref="./book.ts"/>
      <int:outbound-channel-adapter id="alarm" channel="errorChannel" ref="probe" method="note"/>`,
      {
        files: {
          'book.ts': 'const full = new Error("no seats, password=hunter2"); export default () => { throw full; };',
        },
      },
    );
    await flow.send('in', 'x');
    await flow.send('in', 'y');
    await flow.settled();
    const traces = await flow.traces();
    assert.deepEqual(
      traces.flatMap(paths),
      Array(2).fill('in > pass > next > book (failed) > errorChannel > alarm (handled)'),
    );
    assert.deepEqual(
      traces[0].steps.map(({ threw }) => threw === true),
      [false, true, true, true, false, false],
    );
    assert.equal(traces[0].outcome, 'failed');
    assert.match(traces[0].error, /"book".* failed: no seats, password=\*+$/);
  });

  it('does not take the reply to an enricher for the end', async () => {
    const flow = await followed(`
      <int:enricher id="add" input-channel="in" output-channel="next" request-channel="ask"><int:header name="n" expression="payload"/></int:enricher>
      <int:transformer id="look" input-channel="ask" expression="7"/>
      <int:filter id="never" input-channel="next" expression="false"/>`);
    await flow.send('in', 'x');
    const trace = await flow.only();
    assert.deepEqual(paths(trace), ['in > add > ask > look (replied)', 'in > add > next > never (filtered)']);
    assert.equal(trace.outcome, 'filtered');
  });

  it('follows a gateway whose replies come by a queue, and an async service', async () => {
    const flow = await followed(
      `
      <int:gateway id="door" default-request-channel="in" default-reply-channel="back"/>
      <int:service-activator id="later" async="true" input-channel="in" output-channel="back" ref="./later.ts"/>
      <int:channel id="back"><int:queue/></int:channel>`,
      { files: { 'later.ts': 'export default async (text: string) => (await new Promise(setImmediate), text);' } },
    );
    await (await flow.bean('door')).ask('x');
    assert.deepEqual(paths(await flow.only()), ['door > in > later > back (replied)']);
  });

  it('follows a message through a persistent queue', async () => {
    const flow = await followed(
      `
      ${POLLER}<int:channel id="in"><int:queue/></int:channel>
      <int:bridge id="pass" input-channel="in" output-channel="nullChannel"/>`,
      { durable: true },
    );
    await flow.send('in', 'x');
    await flow.settled();
    assert.deepEqual(paths(await flow.only()), ['in > pass > nullChannel (discarded)']);
  });

  it('goes on through a reload', async () => {
    const xml = (more) => `${POLLER}<int:channel id="in"><int:queue/></int:channel>${more}`;
    const flow = await followed(xml(''));
    await flow.send('in', 'x');
    await flow.reload(xml('<int:bridge id="fresh" input-channel="in" output-channel="nullChannel"/>'));
    await flow.settled();
    assert.deepEqual(paths(await flow.only()), ['in > fresh > nullChannel (discarded)']);
  });

  describe('its limits', () => {
    const SIMPLE =
      '<int:splitter id="split" input-channel="in" output-channel="parts"/><int:filter id="odd" input-channel="parts" output-channel="nullChannel" expression="payload != 0"/>';

    it('masks secrets, in what it shows and in what it searches', async () => {
      const flow = await followed(SIMPLE);
      const secret = [
        { user: 'ada', password: 'hunter2' },
        { Authorization: 'Bearer hunter2', url: 'http://a:hunter2@b/' },
      ];
      await flow.send('in', ...secret);
      const trace = await flow.only();
      assert.equal(trace.message.payload, '{"user":"ada","password":"******"}');
      assert.doesNotMatch(JSON.stringify(trace), /hunter2/);
      await flow.admin.delete('/api/traces');
      await flow.admin.put('/api/tracing', { on: true, contains: 'hunter' });
      await flow.send('in', ...secret);
      assert.deepEqual(await flow.traces(), []);
    });

    it('keeps 200 traces, 500 steps of each and 1000 characters of a payload, and counts every ending', async () => {
      const flow = await followed(SIMPLE);
      for (let n = 1; n <= 200; n++) await flow.send('in', n);
      await flow.send('in', [...Array(999).fill(1), 0]);
      const { total, items } = await flow.admin.get('/api/traces?limit=500');
      assert.deepEqual([total, items.at(-1).message.payload], [200, '2']);
      const { steps, stepCount, endings, message } = await flow.admin.get(`/api/traces/${items[0].id}`);
      assert.deepEqual([steps.length, stepCount, endings], [500, 3001, { discarded: 999, filtered: 1 }]);
      assert.deepEqual([message.payload.length, message.truncated], [1000, true]);
    });

    it('survives channels that lead round in a circle', async () => {
      const flow = await followed('<int:router input-channel="in" expression="payload"/>');
      await assert.rejects(flow.send('in', 'in'), /Maximum call stack/);
      assert.equal((await flow.only()).outcome, 'failed');
    });

    it('follows only from a node, or what contains a text', async () => {
      const flow = await followed(SIMPLE, { tracing: { node: 'odd', contains: '7' } });
      await flow.send('in', [6, 77]);
      await flow.admin.put('/api/tracing', { on: true, contains: 'order-x' });
      await flow.send('in', 'order-x');
      await flow.send('in', 'order-y');
      const traces = (await flow.traces()).filter(({ message }) => message.payload !== '6');
      assert.deepEqual(
        traces.map(({ node, message }) => `${node} ${message.payload}`),
        ['odd 77', 'in order-x'],
      );
      const found = await flow.admin.get(`/api/traces?messageId=${traces[1].steps[2].message.id}`);
      assert.deepEqual(
        found.items.map(({ id }) => id),
        [traces[1].id],
      );
    });

    it('records nothing until it is on, nor once its time is up', async () => {
      const flow = await startOperated(SIMPLE);
      await flow.send('in', 1);
      assert.deepEqual(await flow.admin.get('/api/tracing'), { on: false });
      await flow.admin.put('/api/tracing', { on: true, seconds: 1 });
      await eventually(async () => !(await flow.admin.get('/api/tracing')).on);
      await flow.send('in', 2);
      assert.equal((await flow.admin.get('/api/traces')).total, 0);
      assert.equal(flow.versions.current.runtime.observation.witnesses, undefined);
    });

    it('refuses a bad request', async () => {
      const { admin } = await startOperated(SIMPLE);
      const refusal = async (body) => Object.values(await admin.call('PUT', '/api/tracing', body));
      assert.deepEqual(await refusal({ on: 'yes' }), [400, { error: '"on" must be true or false' }]);
      assert.deepEqual(await refusal({ on: true, node: 'splt' }), [
        404,
        { error: 'Nothing is named "splt". Did you mean "split"?' },
      ]);
      assert.equal((await refusal({ on: true, second: 5 }))[0], 400);
      assert.equal((await admin.call('GET', '/api/traces?outcome=lost')).status, 400);
      assert.equal((await admin.call('GET', '/api/traces/none')).status, 404);
    });
  });
});
