import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { diagnostics, mistake, start } from '../support/context.js';
import { beans, folderWith } from '../support/files.js';
import { startReloadable } from '../support/reloading.js';
import { eventually } from '../support/servers/process.js';
import { relayTo } from '../support/servers/relay.js';
import { inspect } from './contract/persistence.js';
import { OUT, part, POLLER, QUEUE, take } from './contract/stores.js';
import { TRANSACTIONS } from './crash.js';
import { DATABASES, sqliteAt, sqlStores } from './sql-stores.js';

const PAGE = { offset: 0, limit: 9 };
const range = (length) => Array.from({ length }, (_, index) => index);

for (const [name, use] of Object.entries(DATABASES)) {
  describe(`stores in transactions on ${name}`, () => {
    const server = use();
    const run = (xml, options) =>
      start(`${server.bean()}${sqlStores(randomUUID())}${TRANSACTIONS}${OUT}${xml}`, options);

    it('take back a failed flow’s messages, groups and keys, even if its error is handled', async () => {
      const flow = await run(
        `${QUEUE}
        <int:bridge id="guarded" input-channel="in" output-channel="all"><int:poller fixed-delay="5"><int:transactional/></int:poller></int:bridge>
        <int:idempotent-receiver endpoint="guarded" key-expression="payload" metadata-store="metadata" discard-channel="discards"/>
        <int:publish-subscribe-channel id="all"/>
        <int:bridge input-channel="all" output-channel="next" order="1"/>
        <int:aggregator input-channel="all" output-channel="out" message-store="store" lock-registry="locks" order="2"/>
        <int:transformer input-channel="all" output-channel="nullChannel" expression="12 / payload" order="3"/>
        <int:channel id="next"><int:queue message-store="channelStore"/></int:channel>
        <int:bridge input-channel="errorChannel" output-channel="out"/>`,
        { maxAttempts: 2, retryDelay: 1 },
      );
      for (const number of [0, 1]) await flow.send('in', number, part('k', number + 1, 3));
      await flow.idle();
      assert.deepEqual([flow.payloads('out').length, flow.payloads('discards')], [2, []]);
      assert.deepEqual(
        (await flow.runtime.channel('next').clear()).map(({ payload }) => payload),
        [1],
      );
      assert.deepEqual(
        (await flow.bean('store').getMessageGroup('k')).messages.map(({ payload }) => payload),
        [1],
      );
      assert.deepEqual(
        (await inspect(flow, 'channelStore').deadLetters(undefined, PAGE)).map(({ message }) => message.payload),
        [0],
      );
    });

    it('complete each group once when transactions add to it side by side', async () => {
      const flow = await run(
        `${QUEUE}<task:executor id="pool" pool-size="4"/>
        <int:aggregator input-channel="in" output-channel="whole" message-store="store" expression="[0].payload">
          <int:poller fixed-delay="1" task-executor="pool"><int:transactional/></int:poller>
        </int:aggregator>
        <int:channel id="whole"><int:queue message-store="channelStore"/></int:channel>`,
        { maxAttempts: 1 },
      );
      await Promise.all(
        range(8).flatMap((key) => range(4).map((number) => flow.send('in', key, part(key, number + 1, 4)))),
      );
      await flow.idle();
      assert.deepEqual((await flow.runtime.channel('whole').clear()).map(({ payload }) => payload).sort(), range(8));
    });
  });
}

describe('a store on a server', () => {
  const server = DATABASES.PostgreSQL();
  let relay;
  beforeEach(async () => (relay = await relayTo(server.settings.port, server.settings.host)));
  afterEach(() => relay.stop());
  const stores = (properties) => server.bean('dataSource', relay.port) + sqlStores(randomUUID(), properties);

  it('fails senders while that is away, and then delivers again what it could not remove', async () => {
    const files = { 'handler.js': 'export default (payload) => globalThis.inOutage(payload);' };
    const flow = await start(
      `${stores()}${QUEUE}${OUT}${POLLER}<int:service-activator input-channel="in" output-channel="out" ref="handler"/>`,
      { files },
    );
    globalThis.inOutage = async (payload) => ((globalThis.inOutage = (each) => each), await relay.stop(), payload);
    await flow.send('in', 'a');
    assert.deepEqual(await take(flow, 1), ['a']);
    await assert.rejects(flow.send('in', 'refused'), { name: 'MessageDeliveryException' });
    await eventually(() => flow.logged('warn').some((text) => /will be tried again/.test(text)));
    await relay.start();
    await flow.send('in', 'b');
    await flow.idle();
    assert.deepEqual([flow.payloads('out').sort(), flow.logged('error')], [['a', 'b'], []]);
  });

  it('keeps what a serializer makes of each message', async () => {
    const files = {
      'Reversed.js': `import { message } from 'si-run';
        export class Reversed {
          serialize({ payload }) { return Buffer.from(payload).reverse(); }
          deserialize(bytes) { return message(bytes.reverse().toString(), { restored: true }); }
        }`,
    };
    const xml = (pair) => `${server.bean()}${QUEUE}<bean id="reversed" class="Reversed"/>
      <int-jdbc:message-store id="channelStore" data-source="dataSource" region="own" ${pair}/>`;
    assert.equal((await mistake(xml('serializer="reversed"'), { files })).code, 'SI2005');
    const flow = await start(xml('serializer="reversed" deserializer="reversed"'), { files });
    await flow.send('in', 'abc');
    const [{ body }] = await server.query("SELECT body FROM int_sirun_queue WHERE region = 'own'");
    const { payload, headers } = await flow.receive('in');
    const custom = { bytes: { $: 'bytes', value: btoa('cba') }, id: headers.id, timestamp: headers.timestamp };
    assert.deepEqual([body, payload, headers.restored], [`si-run/1 ${JSON.stringify({ custom })}`, 'abc', true]);
  });

  it('is found through a JdbcTemplate too', async () => {
    const flow =
      await start(`${server.bean()}${QUEUE}<int-jdbc:message-store id="channelStore" jdbc-operations="template" region="template"/>
      <bean id="template" class="org.springframework.jdbc.core.JdbcTemplate" p:dataSource-ref="dataSource"/>`);
    await flow.send('in', 'a');
    assert.deepEqual(await server.query("SELECT queue FROM int_sirun_queue WHERE region = 'template'"), [
      { queue: 'channelStore:in' },
    ]);
  });

  it('fails the start if that is away, unless it is told not to check', async () => {
    const store = (check) => `${server.bean('dataSource', relay.port)}${QUEUE}
      <bean id="channelStore" class="org.springframework.integration.jdbc.store.JdbcChannelMessageStore"
        p:dataSource-ref="dataSource" p:checkDatabaseOnStart="${check}" p:priorityEnabled="true"/>`;
    await relay.stop();
    assert.equal((await mistake(store(true))).code, 'SI2520');
    const flow = await start(store(false));
    await relay.start();
    for (const priority of [1, 2]) await flow.send('in', priority, { priority });
    assert.deepEqual(await take(flow, 2, 'in'), [2, 1]);
  });
});

describe('a context that is durable', () => {
  const IN = '<int:channel id="in"><int:queue/></int:channel>';

  it('keeps its state beside its file, and the groups of two aggregators apart', async () => {
    const flow = await start(
      `<int:aggregator input-channel="in" output-channel="second" expression="[0].payload + [1].payload" pop-sequence="false"/>
       <int:aggregator input-channel="second" release-strategy-expression="true" output-channel="out"/>${OUT}`,
      { durable: true },
    );
    for (const number of [1, 2]) await flow.send('in', number, part('k', number, 2));
    assert.deepEqual(await take(flow, 1), [[3]]);
    assert.ok(existsSync(path.join(flow.folder, '.si-run/store.db')));
  });

  it('tells expressions how long a queue is', async () => {
    const flow = await start(
      '<int:channel id="waiting"><int:queue capacity="5"/></int:channel><int:transformer input-channel="in" expression="{@waiting.queueSize, @waiting.remainingCapacity}"/>',
      { durable: true },
    );
    await flow.send('waiting', 'a');
    assert.deepEqual((await flow.request('in', '')).payload, [1, 4]);
  });

  for (const [how, before, strategy] of [
    ['a release strategy of its own', '', 'release-strategy-expression="size() == 3"'],
    [
      'a key of its own, and a new id',
      '<int:transformer expression="payload"/>',
      'correlation-strategy-expression="1"',
    ],
  ]) {
    it(`takes each part once when a message is split again, with ${how}`, async () => {
      const files = {
        'once.js':
          "let failed; export default (part) => { if (part === 'c' && !failed) throw (failed = new Error('once')); return part; };",
      };
      const flow = await start(
        `${IN}${OUT}${POLLER}<int:chain input-channel="in" output-channel="out">${before}<int:splitter/><int:transformer ref="once"/>
          <int:aggregator ${strategy} discard-channel="discards"/></int:chain>`,
        { durable: true, retryDelay: 1, files },
      );
      await flow.send('in', ['a', 'b', 'c']);
      assert.deepEqual([await take(flow, 1), await take(flow, 2, 'discards')], [[['a', 'b', 'c']], ['a', 'b']]);
    });
  }

  it('keeps the capacity of a queue', async () => {
    const flow = await start(
      '<int:channel id="full"><int:queue capacity="2"/></int:channel><int:bridge input-channel="in" output-channel="full" send-timeout="0"/>',
      { durable: true },
    );
    const sent = await Promise.allSettled(range(3).map((each) => flow.send('in', each)));
    assert.match(sent[2].reason.message, /had no room within 0 ms/);
    const waiting = flow.send('full', 3);
    assert.deepEqual([await take(flow, 3, 'full'), await waiting], [[0, 1, 3], undefined]);
  });

  it('hands a queue to the next version in order, with nothing twice', async () => {
    const xml = (
      mark,
    ) => `${IN}<int:service-activator input-channel="in" output-channel="noted" ref="probe" method="${mark}">
      <int:poller fixed-delay="1"/></int:service-activator><int:outbound-channel-adapter id="noted" ref="probe" method="note"/>`;
    const files = {
      'probe.js': `export const note = (n) => void probe.notes.push(n), pass = (n) => n, hold = (n) => (n === 30 ? probe.hold(n) : n);`,
    };
    const flow = await startReloadable(xml('hold'), { durable: true, files });
    await Promise.all(range(100).map((each) => flow.send('in', each)));
    await flow.holding(30);
    await flow.reload(xml('pass'));
    await flow.release(30);
    await flow.settled();
    await flow.versions.current.idle();
    assert.deepEqual(flow.notes, range(100));
  });
});

describe('a flow test', () => {
  it('runs on stores in memory, and leaves the database alone', async () => {
    const file = path.join(folderWith(), 'never.db');
    const folder = folderWith({
      'context.xml': beans(`${sqliteAt(file).bean()}${sqlStores('DEFAULT')}${QUEUE}${OUT}${POLLER}
        <int:delayer id="wait" input-channel="in" output-channel="out" message-store="store" default-delay="3600000"/>`),
      'delay.test.yaml': `context: context.xml
tests:
  - name: delays
    steps: [{ send: in, payload: a }, { advance: 2h }, { expect: out, messages: [{ payload: a }] }]`,
    });
    const { status, stdout } = await siRun(['test', folder]);
    assert.deepEqual([status, existsSync(file)], [0, false], stdout);
  });
});

describe('validate, on persistent stores,', () => {
  const STORE = `${sqliteAt('unused.db').bean()}<int-jdbc:message-store id="store" data-source="dataSource"/>${POLLER}`;
  const ADAPTER = '<int-http:inbound-channel-adapter channel="in" path="/"/>';
  const codes = async (xml, options) =>
    (await diagnostics(STORE + xml, options))
      .map(({ code }) => code)
      .filter((code) => /SI(5107|5130|552.|2...)/.test(code));
  const queue = (inner) => `<int:channel id="in">${inner}</int:channel>`;
  const aggregator = (store) => `<int:aggregator input-channel="in" output-channel="nullChannel" ${store}/>`;

  it('warns of a buffer in memory only where there is one', async () => {
    const flow = (inner) => `${ADAPTER}${queue(inner)}<int:bridge input-channel="in" output-channel="nullChannel"/>`;
    const ordered = flow('<int:priority-queue comparator="store"/>');
    assert.deepEqual(await codes(flow('<int:queue/>')), ['SI5107']);
    assert.deepEqual(await codes(flow('<int:queue/>'), { durable: true }), []);
    assert.deepEqual(await codes(flow('<int:queue message-store="store"/>')), []);
    const thenDelayed = `${queue('<int:queue message-store="store"/>')}<int:delayer id="wait" input-channel="in" output-channel="nullChannel" default-delay="1"/>`;
    assert.deepEqual(await codes(thenDelayed), ['SI5107']);
    assert.deepEqual((await codes(ordered, { durable: true })).sort(), ['SI5107', 'SI5520']);
  });

  it('knows what workers share', async () => {
    const [stored, workers] = ['message-store="store"', 2];
    assert.deepEqual(await codes(ADAPTER + aggregator(stored), { workers }), []);
    assert.deepEqual(await codes(ADAPTER + aggregator(''), { workers, durable: true }), []);
    assert.deepEqual(await codes(queue(`<int:queue ${stored}/>`) + aggregator(''), { workers }), ['SI5107', 'SI5130']);
    const asking = `<int-http:inbound-gateway request-channel="in" path="/"/>${queue(`<int:queue ${stored}/>`)}<int:bridge input-channel="in"/>`;
    assert.deepEqual([await codes(asking, { workers }), await codes(asking)], [['SI5521'], []]);
  });

  it('refuses a prefix that is no identifier', async () => {
    const store = (attribute) => `<int-jdbc:message-store data-source="dataSource" ${attribute}/>`;
    assert.deepEqual(await codes(store('table-prefix="a; DROP"')), ['SI2003']);
  });
});
