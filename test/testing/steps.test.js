import assert from 'node:assert/strict';
import { breaks, fails, passes, run, runAll } from './support.js';

const sink = '<int:channel id="out"><int:queue/></int:channel>';
const upper = `<int:transformer input-channel="in" output-channel="out" expression="payload.toUpperCase()"/>${sink}`;
const echo = '<int:bridge input-channel="in"/>';
const service = (source, attributes = '') => [
  `<int:service-activator input-channel="in" ref="work" ${attributes}/>`,
  { files: { 'work.ts': source } },
];

describe('flow tests: expect', () => {
  it('sees each message once, in order', () =>
    passes(upper, [
      'send: in, payload: a',
      'send: in, payload: b',
      'expect: out, messages: [{ payload: A }, { payload: B }]',
      'expect: out, messages: none',
    ]));

  it('lists the messages when there are too many', async () => {
    const [first, second] = await fails(upper, ['send: in, payload: a', 'expect: out, messages: none']);
    assert.deepEqual([first, second], ['a.test.yaml:6:7: expected no message on "out", but got 1', '  "A"']);
  });

  it('checks the order unless told not to, and then gives a strict pattern its message', async () => {
    const sends = ['send: in, payload: a', 'send: in, payload: b'];
    const messages = `messages: [{ where: 'payload.length() == 1' }, { payload: A }]`;
    await passes(upper, [...sends, `expect: out, order: any, ${messages}`]);
    assert.equal(
      (await fails(upper, [...sends, `expect: out, ${messages}`]))[1],
      '  payload: expected "A", but got "B"',
    );
    await fails(upper, [...sends, 'expect: out, order: any, messages: [{ payload: A }, { payload: A }]']);
  });

  it('names each place where a reply differs', async () => {
    const step = `send: in, payload: { n: 1, items: [a, b], more: true, password: x }, headers: { h: 1, g: 2 },
      reply: { payload: { n: '1', items: [a, c], less: 2, password: y }, headers: { h: 2, g: null }, where: payload.n > 1 }`;
    assert.deepEqual(await fails(echo, [step]), [
      'a.test.yaml:5:7: the reply differs',
      '  payload.n: expected "1", but got 1 (one is text, and the other is not)',
      '  payload.items[1]: expected "c", but got "b"',
      '  payload.less: expected 2, but got nothing',
      '  payload.password: differs, and is not shown as it may be a secret',
      '  payload.more: expected nothing, but got true',
      '  headers.h: expected 2, but got 1',
      '  headers.g: expected nothing, but got 2',
      '  payload.n > 1 is false for {"n":1,"items":["a","b"],"more":true,"password":"******"}',
    ]);
  });

  it('points at the first character that differs in a long text', async () => {
    const start = 'x'.repeat(60);
    const lines = await fails(echo, [`send: in, payload: ${start}abc, reply: { payload: ${start}abd }`]);
    assert.equal(lines[1], '  payload: differs at character 63');
    assert.equal(lines[3][lines[4].indexOf('^')], 'c');
  });

  it('compares bytes, dates, maps, sets and instances as data', () => {
    const [xml, options] = service(`class Box { n = 1; unset?: string; }
      export default () => [Buffer.from('é'), new Date(0), new Map([[1, new Set(['a'])]]), new Box(), 5n];`);
    return passes(
      xml,
      [`send: in, payload: x, reply: { payload: [é, '1970-01-01T00:00:00Z', { 1: [a] }, { n: 1 }, 5] }`],
      options,
    );
  });

  it('does not take an object with only private fields for any text or number', async () => {
    const [xml, options] = service('class Box { #n = 1; }\nexport default () => new Box();');
    await fails(xml, ['send: in, payload: x, reply: { payload: 1 }'], options);
    await fails(xml, ['send: in, payload: x, reply: { payload: a }'], options);
  });

  it('judges a message as it was before the flow changed it', () => {
    const [xml, options] = service('export default (order) => void (order.total = 2);');
    const expect = 'expect: in, messages: { payload: { total: 1 }, where: payload.total == 1 }';
    return passes(xml, ['send: in, payload: { total: 1 }', expect], options);
  });

  it('binds a payload to a class that only the test names', () =>
    passes(
      '<int:transformer input-channel="in" expression="payload.twice()"/>',
      ['send: in, type: shop.Order, payload: { n: 4 }, reply: { payload: 8 }'],
      {
        files: { 'shop/Order.ts': 'export class Order { n = 0; twice() { return this.n * 2; } }' },
      },
    ));

  it('offers the built-in functions to conditions', async () => {
    const step = (id) => `send: in, payload: '<a id="7"/>', reply: { where: "#xpath(payload, '/a/@id') == '${id}'" }`;
    await passes(echo, [step(7)]);
    assert.match((await fails(echo, [step(8)]))[1], /is false for/);
    await passes(echo, [`send: in, payload: '{"a":1}', reply: { where: "#jsonPath(payload, '$.a') == 1" }`]);
  });

  it('checks every name before the first step runs', async () => {
    assert.deepEqual(await breaks(upper, ['expect: out, messages: { payload: A }', 'send: im, payload: a']), [
      'a.test.yaml:6:9: error SI2004: no channel named "im"',
      'Did you mean "in"?',
    ]);
  });

  it('tells a reply from none', async () => {
    assert.equal(
      (await fails(upper, ['send: in, payload: a, reply: {}']))[0],
      'a.test.yaml:5:7: expected a reply, but got none',
    );
    assert.match((await fails(echo, ['send: in, payload: a, reply: none']))[0], /expected no reply, but got "a"$/);
    await passes(upper, ['send: in, payload: a, reply: none']);
  });
});

describe('flow tests: failures', () => {
  const throwing = "export default () => { throw new TypeError('no stock'); };";
  const behindQueue = '<int:channel id="in"><int:queue/></int:channel><int:poller default="true" fixed-delay="10"/>';
  const [xml, options] = service(throwing);

  it('fails on an error that reaches the sender, and says where it was thrown', async () => {
    assert.deepEqual(await fails(xml, ['send: in, payload: a'], options), [
      'a.test.yaml:5:7: the sender got an error',
      '  service-activator (context.xml:2:1) failed: no stock',
      '  TypeError thrown at work.ts:1:30',
    ]);
  });

  it('passes only on the error that is expected', async () => {
    await passes(
      xml,
      ['send: in, payload: a, error: { message: no stock, type: java.lang.RuntimeException }'],
      options,
    );
    await fails(xml, ['send: in, payload: a, error: no money'], options);
    await fails(xml, ['send: in, payload: a, error: { type: java.io.IOException }'], options);
    assert.match(
      (await fails(upper, ['send: in, payload: a, error: x']))[0],
      /expected an error that says "x", but there was none/,
    );
  });

  it('fails on an error past a queue, even if an error flow handles it', async () => {
    const handled = `${xml}${behindQueue}<int:bridge input-channel="errorChannel" output-channel="nullChannel"/>`;
    assert.equal(
      (await fails(handled, ['send: in, payload: a'], options))[0],
      'a.test.yaml:5:7: a failure that the test does not expect',
    );
    await passes(handled, ['send: in, payload: a', 'expect: errorChannel, messages: { error: no stock }'], options);
  });

  it('does not let one expected error excuse a later one', () =>
    fails(xml + behindQueue, ['send: in, payload: a, error: no stock', 'send: in, payload: b'], options));

  it('gives each test a fresh context and fresh modules', async () => {
    const [counting, files] = service('let count = 0;\nexport default () => ++count;');
    const test = (name) => `  - { name: ${name}, steps: [{ send: in, payload: x, reply: { payload: 1 } }] }`;
    const results = await runAll(counting, `context: context.xml\ntests:\n${test('a')}\n${test('b')}`, files);
    assert.deepEqual(
      results.map(({ status }) => status),
      ['passed', 'passed'],
    );
  });

  it('reports a mistake in the context as such', async () => {
    const [first] = await breaks('<int:bridge input-channel="in" output-channel="nowhere"/>', ['advance: 1s']);
    assert.equal(first, 'context.xml:2:32: error SI2004: no channel named "nowhere"');
  });

  it('ends a test whose handler never does', async () => {
    const [stuck, files] = service('export default () => new Promise(() => {});');
    assert.match(
      (await fails(stuck, ['send: in, payload: a'], files))[0],
      /waits, with no timeout, for something that cannot happen/,
    );
    const polling =
      '<int:channel id="q"><int:queue/></int:channel><int:bridge input-channel="q"><int:poller fixed-delay="9"/></int:bridge>';
    const { report } = await run(stuck + polling, ['send: in, payload: a'], { ...files, limit: 1500 });
    assert.match(report, /after 1500 ms/);
  });
});

describe('flow tests: time', () => {
  const delayed = `<int:delayer id="wait" input-channel="in" output-channel="out" default-delay="3600000"/>${sink}`;

  it('moves only when told to', () =>
    passes(delayed, [
      'send: in, payload: a',
      'advance: 3599999ms',
      'expect: out, messages: none',
      'advance: 1ms',
      'expect: out, messages: { payload: a }',
    ]));

  it('says where a missing message waits', async () => {
    const lines = await fails(delayed, ['send: in, payload: a', 'expect: out, messages: { payload: a }']);
    assert.match(lines[1], /^Still waiting: 1 in delayer "wait"/);
  });

  it('starts at the time that the test names', () =>
    passes(
      '<int:transformer input-channel="in" expression="T(System).currentTimeMillis()"/>',
      ['advance: 1s', 'send: in, payload: a, reply: { payload: 61000 }'],
      {
        settings: 'now: "1970-01-01T01:01:00+01:00"',
      },
    ));

  it('stands still while a handler waits for something real', () => {
    const [xml, options] = service(`import { setTimeout as wait } from 'node:timers/promises';
      export default async () => { await wait(80); return 'late'; };`);
    const executor =
      '<task:executor id="pool"/><int:channel id="in"><int:dispatcher task-executor="pool"/></int:channel>';
    return passes(xml + executor, ['send: in, payload: a, reply: { payload: late }'], options);
  });

  it('starts no source, even through the control bus', () =>
    passes(
      `<int:inbound-channel-adapter id="ticks" channel="out" expression="1"><int:poller fixed-delay="1000"/></int:inbound-channel-adapter>
       <int:control-bus input-channel="control"/>${sink}`,
      ['send: control, payload: ticks.start', 'advance: 5s', 'expect: out, messages: none'],
    ));

  it('applies profiles and properties', () =>
    passes(
      `<beans profile="loud"><int:transformer input-channel="in" expression="'\${word}'"/></beans>`,
      ['send: in, payload: a, reply: { payload: HEY }'],
      {
        settings: 'profiles: loud, properties: { word: HEY }',
      },
    ));
});

describe('flow tests: call', () => {
  const xml = `<int-http:inbound-gateway id="get" path="/a" supported-methods="GET" request-channel="in" reply-channel="back" error-channel="oops" reply-timeout="500"/>
    <int-http:inbound-channel-adapter path="/a" supported-methods="POST" channel="out"/>${sink}
    <int:channel id="back"/>
    <int:service-activator input-channel="in" output-channel="back" expression="payload == 1 ? null : 10 / payload"/>
    <int:transformer input-channel="oops" expression="'sorry'"/>`;

  it('takes an endpoint by id or request channel, with its reply channel', () =>
    passes(xml, [
      'call: get, payload: 5, reply: { payload: 2 }',
      'call: in, payload: 2, reply: { payload: 5 }',
      'call: out, payload: a',
      'expect: out, messages: {}',
    ]));

  it('goes through its error channel, on a failure and on a timeout', () =>
    passes(xml, [
      'call: get, payload: 0, error: by zero, reply: { payload: sorry }',
      'call: get, payload: 1, error: no reply, reply: { payload: sorry }',
    ]));

  it('refuses a path that several endpoints have', async () => {
    assert.match(
      (await breaks(xml, ['call: /a, payload: 5']))[0],
      /^a.test.yaml:5:9: error SI6005: "\/a" fits several/,
    );
  });
});
